//! `tragus simulate`: from a head mesh to a SOFA file.

mod arguments;
mod head;

use crate::terminal::{ProgressBar, say, warn};
use anyhow::{Result, ensure};
pub use arguments::Arguments;
use head::HeadScans;
use std::collections::HashSet;
use tragus_bem::{
    DISTANCES, Observer, Part, Posing, Request, ScanOptions, Simulation, full_sphere,
};
use tragus_dsp::Position;
use tragus_files::output::Output;

/// A grid's distances that differ by less than this share are meant to be the same.
const SAME_DISTANCE: f64 = 0.01;
/// Directions are the same if their unit vectors agree to one part in this many.
const DIRECTION_STEPS: f64 = 1e5;

pub fn run(arguments: &Arguments) -> Result<()> {
    check_paths(arguments)?;
    rayon::ThreadPoolBuilder::new()
        .num_threads(arguments.threads.map_or(0, usize::from))
        .build_global()?;
    let request = Request {
        frequencies: arguments.frequencies(),
        positions: wanted_positions(arguments)?,
        options: arguments.options(),
        folder: arguments.checkpoint_folder(),
    };
    let head = read_head(arguments, &request)?;
    head.describe(arguments);
    let simulation = Simulation::new(&head.ears(arguments)?, &request)?;

    let takes = |place: usize| arguments.shard.is_some_and(|shard| shard.takes(place));
    let part = match (arguments.check, arguments.shard, arguments.merge) {
        (true, ..) => Part::Check,
        (_, Some(_), _) => Part::Shard(&takes),
        (.., true) => Part::Merge,
        _ => Part::Whole,
    };
    let responses = simulation.run(part, &mut Terminal(None)).inspect_err(|_| {
        if let Some(folder) = simulation.kept_in().filter(|_| !arguments.merge) {
            say(&format!(
                "what is solved is kept in {}, and the same command goes on from there",
                folder.display()
            ));
        }
    })?;
    if matches!(part, Part::Shard(_)) {
        say("this shard is done; when all are, run the command with --merge in place of --shard");
    }
    let Some(responses) = responses else { return Ok(()) };
    let name = arguments.mesh.file_stem().unwrap_or_default().to_string_lossy();
    let bytes = simulation.sofa(&responses, &name)?;
    Output::create(&arguments.output, &arguments.inputs())?.finish_with(&bytes)?;
    if arguments.checkpoints.is_none() {
        simulation.clean_up();
    }
    say(&format!("wrote {} with {}", arguments.output.display(), simulation.contents()));
    Ok(())
}

/// The first release always kept the pose, so a run that it has begun goes on that way.
fn read_head(arguments: &Arguments, request: &Request) -> Result<HeadScans> {
    let options = arguments.scan_options();
    let head = HeadScans::read(arguments, &options)?;
    let is_begun = |head: &HeadScans| {
        let ears: Result<Vec<_>> = head.find_ears(arguments).into_iter().collect();
        ears.and_then(|ears| Simulation::new(&ears, request)).is_ok_and(|run| run.is_begun())
    };
    if options.posing == Posing::Auto && request.folder.is_dir() && !is_begun(&head) {
        let kept = HeadScans::read(arguments, &ScanOptions { posing: Posing::Keep, ..options });
        if let Some(kept) = kept.ok().filter(is_begun) {
            warn(&format!(
                "the checkpoints in {} are for the mesh as it lies, so this run goes on as with --pose keep; \
                 move them away to have the pose and the ears found",
                request.folder.display()
            ));
            return Ok(kept);
        }
    }
    Ok(head)
}

/// Has the task that is under way, and its bar.
struct Terminal(Option<(&'static str, ProgressBar)>);

impl Observer for Terminal {
    fn say(&mut self, message: &str) {
        self.0 = None;
        say(message);
    }

    fn warn(&mut self, message: &str) {
        self.0 = None;
        warn(message);
    }

    fn progress(&mut self, task: &'static str, share: f64) -> Result<()> {
        const STEPS: u64 = 1000;
        self.0.take_if(|(shown, _)| *shown != task);
        let (_, bar) = self.0.get_or_insert_with(|| (task, ProgressBar::new(task, Some(STEPS))));
        bar.set((share * STEPS as f64) as u64)
    }
}

/// Finds out before the work, rather than after it, that its results cannot be written.
fn check_paths(arguments: &Arguments) -> Result<()> {
    let (output, picture, folder) =
        (&arguments.output, arguments.picture(), arguments.checkpoint_folder());
    for (path, extension) in [(output, "sofa"), (&picture, "png")] {
        Output::create(path, &arguments.inputs())?;
        let is_named = path.extension().is_some_and(|given| given.eq_ignore_ascii_case(extension));
        ensure!(is_named, "{} should end in .{extension}", path.display());
    }
    ensure!(
        folder.is_dir() || !folder.exists(),
        "{} is not a folder, so it cannot hold checkpoints",
        folder.display()
    );
    Ok(())
}

/// The grid's positions, or each of its directions at each distance.
fn wanted_positions(arguments: &Arguments) -> Result<Vec<Position>> {
    let mut grid = match &arguments.grid {
        Some(path) => {
            let (positions, warnings) = tragus_sofa::read_positions(path)?;
            crate::head::warn(path, &warnings);
            positions
        }
        None => full_sphere(1.0),
    };
    let mut distances = match (&arguments.distance[..], &arguments.grid) {
        ([], Some(_)) => return Ok(grid),
        ([], None) => DISTANCES.to_vec(),
        (given, _) => given.to_vec(),
    };
    let mut seen = HashSet::new();
    distances.retain(|distance| seen.insert(distance.to_bits()));
    if grid
        .iter()
        .any(|position| (position.distance / grid[0].distance - 1.0).abs() > SAME_DISTANCE)
    {
        // A grid with several distances repeats its directions.
        let mut seen = HashSet::new();
        grid.retain(|position| {
            seen.insert(
                position
                    .direction()
                    .to_cartesian()
                    .map(|part| (part * DIRECTION_STEPS).round() as i32),
            )
        });
    }
    Ok(distances
        .iter()
        .flat_map(|&distance| grid.iter().map(move |&position| Position { distance, ..position }))
        .collect())
}
