//! `cargo xtask`: the workspace's chores.

use anyhow::{Result, ensure};
use clap::Parser;
use std::path::PathBuf;
use std::process::{Command, ExitCode};
use xtask::bundle::bundle;
use xtask::{cargo, demo, dist, install, kemar, standalone, target_dir, workspace_root};

#[derive(Parser)]
#[command(bin_name = "cargo xtask", about = "Chores for the Tragus workspace")]
enum Task {
    /// Build the plugins, fly a sound around the head through the CLAP, and write demo.wav
    Demo {
        /// The file to write
        #[arg(default_value = "demo.wav")]
        output: PathBuf,
    },
    /// Build the VST3 and CLAP plugins into target/bundled
    Bundle,
    /// Build the plugins and copy them to this user's plugin folders
    Install,
    /// Build and start the standalone program
    #[command(disable_help_flag = true)]
    Standalone {
        /// Passed on to the program; try --help
        #[arg(allow_hyphen_values = true)]
        arguments: Vec<String>,
    },
    /// Pack the plugins, the programs and their licences into an archive in target/dist
    Dist,
    /// Measure Tragus beside other renderers
    #[command(disable_help_flag = true)]
    Bench {
        /// Passed on to the benchmark; try --help
        #[arg(allow_hyphen_values = true)]
        arguments: Vec<String>,
    },
    /// Derive the built-in head's data from the MIT KEMAR SOFA file
    Kemar {
        /// The SOFA file
        #[arg(default_value = kemar::DEBIAN_FILE)]
        source: PathBuf,
    },
}

fn run(task: Task) -> Result<()> {
    match task {
        Task::Demo { output } => {
            let output = std::path::absolute(output)?;
            demo::demo(&bundle()?.insert.clap, &output)?;
            println!("Wrote {}. Listen on headphones: {}.", output.display(), demo::DESCRIPTION);
        }
        Task::Bundle => drop(bundle()?),
        Task::Install => {
            for path in install::install(&bundle()?)? {
                println!("Installed {}", path.display());
            }
        }
        Task::Standalone { arguments } => {
            let status = Command::new(standalone::build()?).args(arguments).status()?;
            ensure!(status.success(), "the standalone ended with {status}");
        }
        Task::Dist => {
            let missing = standalone::check_packages().err();
            let program = missing.is_none().then(standalone::build).transpose()?;
            let archive = dist::pack(&bundle()?, program, &target_dir()?.join("dist"))?;
            println!("Wrote {}", archive.display());
            missing
                .iter()
                .for_each(|why| eprintln!("warning: it lacks the standalone, since {why}"));
        }
        Task::Bench { arguments } => {
            let run = ["run", "--release", "--package", "tragus-bench", "--"];
            cargo(
                &run.into_iter().chain(arguments.iter().map(String::as_str)).collect::<Vec<_>>(),
            )?;
        }
        Task::Kemar { source } => kemar::write(&source, &workspace_root().join("dsp/data"))?,
    }
    Ok(())
}

fn main() -> ExitCode {
    match run(Task::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("xtask: {error:#}");
            ExitCode::FAILURE
        }
    }
}
