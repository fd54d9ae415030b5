//! `tragus simulate`: from a head mesh to a SOFA file.

mod arguments;
mod head;
mod work;

use crate::terminal::{say, warn};
use anyhow::{Result, ensure};
pub use arguments::Arguments;
use head::HeadScans;
use num_complex::{Complex32, Complex64};
use std::collections::{BTreeMap, HashSet};
use tragus_bem::{Checkpoints, Ear, ImpulseSynthesis, Model, Side, full_sphere};
use tragus_dsp::{Ears, HrtfSet, Measurement, Position};
use tragus_files::output::Output;
use tragus_sofa::write::{self, Description};
use work::EarModel;

const DISTANCES: [f64; 4] = [0.25, 0.5, 1.0, 2.0];
/// A grid's distances that differ by less than this share are meant to be the same.
const SAME_DISTANCE: f64 = 0.01;
/// Directions are the same if their unit vectors agree to one part in this many.
const DIRECTION_STEPS: f64 = 1e5;

pub fn run(arguments: &Arguments) -> Result<()> {
    check_paths(arguments)?;
    rayon::ThreadPoolBuilder::new()
        .num_threads(arguments.threads.map_or(0, usize::from))
        .build_global()?;
    let synthesis =
        arguments.frequencies.is_empty().then(|| ImpulseSynthesis::new(arguments.max_frequency));
    let mut frequencies =
        synthesis.as_ref().map_or(arguments.frequencies.clone(), ImpulseSynthesis::frequencies);
    frequencies.sort_by(f64::total_cmp);
    frequencies.dedup();
    let wanted = wanted_positions(arguments)?;
    let head = HeadScans::read(arguments)?;
    let ears = head.ears(arguments)?;

    // Impulse responses need two ears. The other hears what a lone one hears from the mirror image.
    let is_mirrored = synthesis.is_some() && ears.len() == 1;
    let with_images = |positions: &[Position]| -> Vec<Position> {
        let image = |position: &Position| Position { azimuth: -position.azimuth, ..*position };
        positions
            .iter()
            .copied()
            .chain(positions.iter().filter(|_| is_mirrored).map(image))
            .collect()
    };
    let positions = in_the_air(&wanted, &with_images(&wanted), &ears)?;
    let ear_model = |&ear| {
        let model = Model::new(ear, with_images(&positions), arguments.options());
        model.coarseness(frequencies[frequencies.len() - 1]).as_deref().map(warn);
        EarModel { checkpoints: Checkpoints::new(&arguments.checkpoint_folder(), &model), model }
    };
    let ear_models: Vec<EarModel> = ears.iter().map(ear_model).collect();

    let is_mine =
        |(place, _): &(usize, f64)| arguments.shard.is_none_or(|shard| shard.takes(*place));
    let mine: Vec<f64> =
        frequencies.iter().copied().enumerate().filter(is_mine).map(|(_, hz)| hz).collect();
    work::complete(&ear_models, &mine, arguments)?;
    if arguments.check {
        return Ok(());
    }
    if arguments.shard.is_some() {
        say("this shard is done; when all are, run the command with --merge in place of --shard");
        return Ok(());
    }

    let solved: Vec<_> = ear_models
        .iter()
        .map(|ear_model| work::responses(ear_model, &frequencies))
        .collect::<Result<_>>()?;
    // What the first or the second receiver hears from a position, at each frequency.
    let heard = |receiver: usize, position: usize| -> Vec<Complex32> {
        let is_image = is_mirrored && receiver != ears[0].side as usize;
        let position = position + if is_image { positions.len() } else { 0 };
        solved[receiver.min(solved.len() - 1)].iter().map(|responses| responses[position]).collect()
    };
    let (attributes, history) = (attributes(arguments), history(&ears, &frequencies, is_mirrored));
    let head_radius = ears.iter().map(Ear::distance).sum::<f64>() / ears.len() as f64;
    let description = Description { attributes: &attributes, history: &history, head_radius };
    let bytes = if let Some(synthesis) = synthesis {
        let measurement = |(index, &position): (usize, &Position)| Measurement {
            position,
            responses: Ears::new(0, 1)
                .map(|receiver| synthesis.impulse_response(&heard(receiver, index))),
            delays: Ears::default(),
        };
        let receivers = Side::BOTH.map(|side| match ears.iter().find(|ear| ear.side == side) {
            Some(ear) => ear.position(),
            None => {
                let [front, left, up] = ears[0].position();
                [front, -left, up]
            }
        });
        let set = HrtfSet::new(
            "",
            ImpulseSynthesis::SAMPLE_RATE,
            positions.iter().enumerate().map(measurement).collect(),
        )?;
        write::impulse_responses_at(receivers, &set, &description)?
    } else {
        let values = (0..positions.len())
            .flat_map(|index| (0..ears.len()).flat_map(move |receiver| heard(receiver, index)));
        let spectra: Vec<Complex64> =
            values.map(|value| Complex64::new(value.re.into(), value.im.into())).collect();
        write::spectra(
            &positions,
            &ears.iter().map(Ear::position).collect::<Vec<[f64; 3]>>(),
            &frequencies,
            &spectra,
            &description,
        )?
    };
    Output::create(&arguments.output, &arguments.inputs())?.finish_with(&bytes)?;
    if arguments.checkpoints.is_none() {
        ear_models.iter().for_each(|ear_model| ear_model.checkpoints.remove(&frequencies));
    }
    let mirror =
        if is_mirrored { "; the other ear is the mirror image of the one solved" } else { "" };
    say(&format!(
        "wrote {} with {} positions{mirror}",
        arguments.output.display(),
        positions.len()
    ));
    Ok(())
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

/// Those of `wanted` that are outside every ear's mesh. `solved` has them, and perhaps their images.
fn in_the_air(wanted: &[Position], solved: &[Position], ears: &[Ear]) -> Result<Vec<Position>> {
    let clear: Vec<bool> = ears.iter().flat_map(|ear| ear.scan.is_clear_of(solved)).collect();
    let is_clear =
        |&index: &usize| clear.iter().skip(index).step_by(wanted.len()).all(|&clear| clear);
    let positions: Vec<Position> =
        (0..wanted.len()).filter(is_clear).map(|index| wanted[index]).collect();
    ensure!(
        !positions.is_empty(),
        "every source position is inside the mesh; give a greater --distance"
    );
    if positions.len() < wanted.len() {
        warn(&format!(
            "source positions inside the mesh are left out: {} of {}",
            wanted.len() - positions.len(),
            wanted.len()
        ));
    }
    Ok(positions)
}

fn attributes(arguments: &Arguments) -> BTreeMap<String, String> {
    let name = arguments.mesh.file_stem().unwrap_or_default().to_string_lossy();
    let attributes = [
        ("Title", format!("HRTF simulated from the mesh {name}")),
        ("ListenerShortName", name.into()),
        ("Origin", "Boundary element simulation".into()),
        ("References", "Gumerov, O'Donovan, Duraiswami and Zotkin, JASA, 2010".into()),
    ];
    attributes.map(|(name, value)| (name.into(), value)).into()
}

fn history(ears: &[Ear], frequencies: &[f64], is_mirrored: bool) -> String {
    let mirror = if is_mirrored { ", mirrored for the other" } else { "" };
    let top = frequencies[frequencies.len() - 1];
    format!("Simulated up to {top} Hz on a sound-hard surface; {}{mirror}", head::places(ears))
}
