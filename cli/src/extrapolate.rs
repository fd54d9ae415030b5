//! `tragus extrapolate`: a SOFA file's responses at other distances, as a new SOFA file.

use crate::{head, terminal};
use anyhow::{Context, Result};
use std::path::PathBuf;
use tragus_dsp::internal::Extrapolator;
use tragus_dsp::{Choice, HrtfSet, NearField, Settings};
use tragus_files::output::{Output, check_extension};
use tragus_files::quantity::Quantity;
use tragus_flags::{ReversalFlags, choice, number};
use tragus_sofa::write::{Description, are_credible, impulse_responses_at};

#[derive(clap::Args)]
pub struct Arguments {
    /// The measured set
    #[arg(value_name = "IN.sofa")]
    source: PathBuf,
    /// The result: the same directions in the same order, at each distance in turn
    #[arg(value_name = "OUT.sofa")]
    output: PathBuf,
    /// Metres from the centre of the head, 0.1 to 50
    #[arg(long, value_name = "M[,M...]", required = true, value_delimiter = ',', allow_hyphen_values = true,
        value_parser = number(Quantity::Length, Settings::DISTANCE))]
    distance: Vec<f64>,
    /// How the responses are predicted; off only relabels them
    #[arg(long, value_name = "NAME", ignore_case = true, default_value = NearField::Auto.id(),
        value_parser = choice::<NearField>())]
    method: NearField,
    #[command(flatten)]
    reversal: ReversalFlags,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let Arguments { source, output, distance: distances, method: asked, reversal } = arguments;
    let reversal = reversal.reversal();
    let file = Output::create(output, &[source])?;
    // A SOFA file is a netCDF file, and that is an HDF5 file.
    check_extension(output, &["sofa", "nc", "h5", "hdf5"])?;
    let sofa = tragus_sofa::read_with_progress(source, head::reading())?;
    head::warn(source, &reversal.remaining(sofa.warnings));
    let measured = reversal.of_set(&sofa.set).unwrap_or(sofa.set);
    let unusable = || format!("cannot use {}", source.display());
    let extrapolator = Extrapolator::new(&measured).with_context(unusable)?;
    let method = extrapolator.method(*asked).with_context(unusable)?;
    let (set, name): (HrtfSet, &str) = match asked {
        NearField::Off => (extrapolator.relabel(distances)?, "none"),
        _ => (extrapolator.extrapolate(method, distances).with_context(unusable)?, method.name()),
    };
    let targets: Vec<String> = distances.iter().map(f64::to_string).collect();
    let mirrored = if reversal.mirror { ", azimuths negated" } else { "" };
    let swapped = if reversal.swap_ears { ", ears swapped" } else { "" };
    let deed = format!(
        "from {:.2} m to {} m, method: {name}{mirrored}{swapped}",
        extrapolator.distance(),
        targets.join(", ")
    );
    let description = Description {
        attributes: &sofa.attributes,
        history: &format!("Predicted by Tragus {deed}"),
        head_radius: extrapolator.head_radius(),
    };
    let ears = sofa.ears.filter(are_credible).unwrap_or(description.ears_on_axis());
    file.finish_with(&impulse_responses_at(ears, &set, &description)?)?;
    terminal::print(&format!(
        "Wrote {}: {} pairs of responses, predicted {deed}",
        output.display(),
        set.measurements().len()
    ))
}
