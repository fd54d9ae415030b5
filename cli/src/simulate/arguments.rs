//! The flags of `tragus simulate`.

use clap::builder::{PossibleValuesParser, TypedValueParser};
use std::path::{Path, PathBuf};
use tragus_bem::{
    EarSource, Elements, Frequencies, MAX_FREQUENCY, Options, Posing, ScanOptions, Side,
    TOP_FREQUENCIES, Unit,
};
use tragus_dsp::Ears;
use tragus_files::quantity::{self, Quantity};
use tragus_flags::number;

#[derive(clap::Args)]
pub struct Arguments {
    /// A scan of a head, in any pose: a GLB, glTF, PLY, STL or OBJ file
    #[arg(value_name = "MESH")]
    pub mesh: PathBuf,
    /// The result: impulse responses at 48 kHz
    #[arg(value_name = "OUT.sofa")]
    pub output: PathBuf,

    /// Which ears to solve. Impulse responses of one ear get its mirror image as the other
    #[arg(long, help_heading = "Head", ignore_case = true, default_value = "both",
        value_parser = one_of([("left", &[Side::Left][..]), ("right", &[Side::Right]), ("both", &[Side::Left, Side::Right])]))]
    pub ear: &'static [Side],
    /// The left ear canal, in the file's coordinates [default: found]
    #[arg(long, help_heading = "Head", value_name = "X,Y,Z", allow_hyphen_values = true, value_parser = point)]
    left_ear: Option<[f64; 3]>,
    /// The right ear canal, in the file's coordinates [default: found]
    #[arg(long, help_heading = "Head", value_name = "X,Y,Z", allow_hyphen_values = true, value_parser = point)]
    right_ear: Option<[f64; 3]>,
    /// Another mesh for the right ear, as when each is graded for its own
    #[arg(long, help_heading = "Head", value_name = "MESH")]
    pub right_mesh: Option<PathBuf>,
    /// The mesh's units [default: told by its size and its ears]
    #[arg(long, help_heading = "Head", ignore_case = true,
        value_parser = one_of(Unit::ALL.map(|unit| (unit.symbol(), unit))))]
    units: Option<Unit>,
    /// Multiply the mesh's coordinates by this first, as a scan from photographs needs
    #[arg(long, help_heading = "Head", value_name = "FACTOR", default_value_t = 1.0, allow_hyphen_values = true, value_parser = factor)]
    scale: f64,
    /// Find the pose and the ear canals, or keep the mesh as it lies: x to the front, z up, and the ears
    /// on the y axis
    #[arg(long, help_heading = "Head", ignore_case = true, default_value = "auto",
        value_parser = one_of([("auto", Posing::Auto), ("keep", Posing::Keep)]))]
    pose: Posing,
    /// Where to draw the mesh with its axes and ears [default: OUT.pose.png]
    #[arg(long, help_heading = "Head", value_name = "FILE.png")]
    picture: Option<PathBuf>,
    /// Check and draw the mesh, estimate the time and memory, and stop
    #[arg(long, help_heading = "Head", conflicts_with = "merge")]
    pub check: bool,

    /// The top frequency, 300 to 24000
    #[arg(long, help_heading = "Result", value_name = "HZ", default_value_t = MAX_FREQUENCY, allow_hyphen_values = true,
        value_parser = number(Quantity::Frequency, TOP_FREQUENCIES))]
    max_frequency: f64,
    /// Solve every frequency up to the top one, and interpolate none
    #[arg(long, help_heading = "Result", conflicts_with = "frequencies")]
    every_frequency: bool,
    /// Solve just these, 20 to 24000, and write them as SimpleFreeFieldHRTF
    #[arg(long, help_heading = "Result", value_name = "HZ[,HZ...]", value_delimiter = ',', allow_hyphen_values = true,
        conflicts_with = "max_frequency", value_parser = number(Quantity::Frequency, 20.0..=24_000.0))]
    frequencies: Vec<f64>,
    /// Metres from the centre of the head [default: the grid's own, or 0.25,0.5,1,2]
    #[arg(long, help_heading = "Result", value_name = "M[,M...]", value_delimiter = ',', allow_hyphen_values = true,
        value_parser = number(Quantity::Length, 0.05..=1000.0))]
    pub distance: Vec<f64>,
    /// Take the directions from this file [default: the whole sphere, 5 degrees apart]
    #[arg(long, help_heading = "Result", value_name = "FILE.sofa")]
    pub grid: Option<PathBuf>,

    /// Solve only every Nth frequency, starting with the Ith, and leave them as checkpoints
    #[arg(long, help_heading = "Long runs", value_name = "I/N", value_parser = Shard::parse, conflicts_with = "merge")]
    pub shard: Option<Shard>,
    /// Write the result from the shards' checkpoints, and solve nothing
    #[arg(long, help_heading = "Long runs")]
    pub merge: bool,
    /// Keep the checkpoints in this folder, even after the end [default: OUT.checkpoints, until the end]
    #[arg(long, help_heading = "Long runs", value_name = "FOLDER")]
    pub checkpoints: Option<PathBuf>,
    /// How many threads to use [default: one for each core]
    #[arg(long, help_heading = "Long runs", value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,

    /// The source at the ear: a small vibrating patch, or a point whose singular field is subtracted
    #[arg(long, help_heading = "Solver", ignore_case = true, default_value = "patch",
        value_parser = one_of([("patch", EarSource::Patch), ("subtracted", EarSource::Subtracted)]))]
    source: EarSource,
    /// Solve the mesh's own faces at every frequency
    #[arg(long, help_heading = "Solver")]
    no_coarsen: bool,
    /// Give up on a frequency that has not converged after this many
    #[arg(long, help_heading = "Solver", value_name = "N", default_value_t = Options::default().max_iterations)]
    max_iterations: usize,
}

impl Arguments {
    pub fn given_ears(&self) -> Ears<Option<[f64; 3]>> {
        Ears::new(self.left_ear, self.right_ear)
    }

    pub fn scan_options(&self) -> ScanOptions {
        ScanOptions {
            unit: self.units,
            scale: self.scale,
            posing: self.pose,
            ears: self.given_ears(),
        }
    }

    pub fn frequencies(&self) -> Frequencies {
        match (self.frequencies.is_empty(), self.every_frequency) {
            (false, _) => Frequencies::Only(self.frequencies.clone()),
            (true, true) => Frequencies::EveryUpTo(self.max_frequency),
            (true, false) => Frequencies::UpTo(self.max_frequency),
        }
    }

    pub fn options(&self) -> Options {
        let elements = if self.no_coarsen { Elements::AsGiven } else { Elements::Coarsened };
        Options { source: self.source, elements, max_iterations: self.max_iterations }
    }

    /// The files that are read, which nothing may replace.
    pub fn inputs(&self) -> Vec<&Path> {
        [Some(&self.mesh), self.right_mesh.as_ref(), self.grid.as_ref()]
            .into_iter()
            .flatten()
            .map(PathBuf::as_path)
            .collect()
    }

    pub fn picture(&self) -> PathBuf {
        self.picture.clone().unwrap_or_else(|| self.output.with_extension("pose.png"))
    }

    pub fn checkpoint_folder(&self) -> PathBuf {
        self.checkpoints.clone().unwrap_or_else(|| self.output.with_extension("checkpoints"))
    }
}

fn one_of<T: Copy + Send + Sync + 'static, const N: usize>(
    values: [(&'static str, T); N],
) -> impl TypedValueParser<Value = T> {
    PossibleValuesParser::new(values.map(|(name, _)| name)).map(move |text| {
        values.iter().find(|(name, _)| name.eq_ignore_ascii_case(&text)).unwrap_or(&values[0]).1
    })
}

fn factor(text: &str) -> Result<f64, &'static str> {
    ScanOptions::parse_scale(text).ok_or("it must be a positive number, such as 0.85")
}

fn point(text: &str) -> Result<[f64; 3], &'static str> {
    let numbers: Option<Vec<f64>> =
        text.trim_matches(['(', ')', '[', ']', ' ']).split(',').map(quantity::number).collect();
    numbers
        .and_then(|numbers| numbers.try_into().ok())
        .ok_or("it must be three numbers, such as 0,72.5,-1")
}

/// One of several runs that share the frequencies.
#[derive(Clone, Copy)]
pub struct Shard {
    index: usize,
    count: usize,
}

impl Shard {
    fn parse(text: &str) -> Result<Self, &'static str> {
        let numbers =
            text.split_once('/').map(|(index, count)| (index.trim().parse(), count.trim().parse()));
        match numbers {
            Some((Ok(index), Ok(count @ 1..))) if index <= count => Ok(Self { index, count }),
            _ => Err("it must be such as 3/8, for the third of eight"),
        }
    }

    /// Whether the frequency at `place`, from 0, is this shard's. Shard 0 is the last, so that a
    /// scheduler may count from either 0 or 1.
    pub fn takes(self, place: usize) -> bool {
        (place + 1) % self.count == self.index % self.count
    }
}
