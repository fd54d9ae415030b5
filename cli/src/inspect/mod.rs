//! `tragus inspect`: what a SOFA file holds, what was repaired, and how well it is rendered.

mod plots;
mod survey;

use crate::{head, terminal};
use anyhow::{Context, Result};
use serde_json::json;
use std::path::PathBuf;
use survey::Survey;
use tragus_dsp::{Head, HrtfSet};
use tragus_files::heads;
use tragus_files::output::{Output, check_extension};
use tragus_sofa::packed;

#[derive(clap::Args)]
pub struct Arguments {
    /// A SOFA file, or kemar or sphere
    #[arg(value_name = "FILE.sofa")]
    file: PathBuf,
    /// Print JSON instead of text
    #[arg(long)]
    json: bool,
    /// Draw the grid, the ITD, the ILD and spectra
    #[arg(long, value_name = "OUT.svg")]
    plot: Option<PathBuf>,
}

/// What there is to say about a file.
struct Findings {
    set: HrtfSet,
    attributes: std::collections::BTreeMap<String, String>,
    warnings: Vec<String>,
    repairs: Vec<String>,
    survey: Survey,
}

pub fn run(arguments: &Arguments) -> Result<()> {
    let Arguments { file, json, plot } = arguments;
    let picture = plot.as_ref().map(|plot| Output::create(plot, &[file])).transpose()?;
    plot.as_ref().map(|plot| check_extension(plot, &["svg"])).transpose()?;
    let (head, set, attributes, warnings, mut repairs) = match heads::built_in(file) {
        Some(head) => {
            (head.clone(), HrtfSet::clone(&head.set()), Default::default(), Vec::new(), Vec::new())
        }
        None => {
            let sofa = tragus_sofa::read_with_progress(file, head::reading())?;
            (
                Head::from(packed::round_trip(&sofa.set)?),
                sofa.set,
                sofa.attributes,
                sofa.warnings,
                sofa.repairs,
            )
        }
    };
    let survey = Survey::of(&head).with_context(|| format!("cannot use {}", file.display()))?;
    let left_out = set.measurements().len()
        - survey.shells.iter().map(|shell| shell.directions).sum::<usize>();
    if left_out > 0 {
        repairs.push(format!(
            "{left_out} measurements repeat a direction or are far off in level, and were left out"
        ));
    }
    if let mended @ 1.. = survey.mended_itds {
        repairs.push(format!(
            "at {mended} directions the highest peak of the cross-correlation is no ITD of this \
             head, and the one that fits was taken; the ITD error counts the difference"
        ));
    }
    if let made_up @ 1.. = survey.grid.made_up().len() {
        repairs.push(format!("{made_up} directions were made up to fill gaps in the grid"));
    }
    if let Some(picture) = picture {
        picture.finish_with(tragus_plot::svg(&plots::charts(&head, &survey.grid)?).as_bytes())?;
    }
    let warnings = warnings.into_iter().map(head::advice).collect();
    let findings = Findings { set, attributes, warnings, repairs, survey };
    terminal::print(&if *json { findings.json() } else { findings.text() })
}

impl Findings {
    fn attribute(&self, name: &str) -> &str {
        self.attributes.get(name).map_or("", String::as_str)
    }

    fn samples(&self) -> usize {
        self.set.measurements().iter().map(|m| m.responses.left.len()).max().unwrap_or(0)
    }

    fn elevations(&self) -> [f64; 2] {
        let all = || self.survey.grid.measured().iter().map(|direction| direction.elevation());
        [all().fold(90.0, f64::min), all().fold(-90.0, f64::max)]
            .map(|e| (e * 10.0).round() / 10.0 + 0.0)
    }

    fn json(&self) -> String {
        let Self { set, survey, .. } = self;
        let shells = survey
            .shells
            .iter()
            .map(|shell| json!({"distance_m": shell.distance, "directions": shell.directions}));
        let value = json!({
            "name": set.name(),
            "convention": self.attribute("SOFAConventions"),
            "sample_rate": set.sample_rate(),
            "measurements": set.measurements().len(),
            "samples": self.samples(),
            "shells": shells.collect::<Vec<_>>(),
            "distance_m": survey.grid.distance(),
            "directions": survey.grid.measured().len(),
            "made_up_directions": survey.grid.made_up().len(),
            "elevation_range": self.elevations(),
            "head_radius_m": survey.grid.head_radius(),
            "near_field": survey.method.name(),
            "fir_taps": survey.taps,
            "band_error_db": survey.band_error_db,
            "itd_error_us": 1e6 * survey.itd_error,
            "iptf_error_db": survey.iptf_error_db,
            "warnings": self.warnings,
            "repairs": self.repairs,
            "attributes": self.attributes,
        });
        format!("{value:#}")
    }

    fn text(&self) -> String {
        let Self { set, survey, .. } = self;
        let [lowest, highest] = self.elevations();
        let shells = survey
            .shells
            .iter()
            .map(|shell| format!("{} at {:.2} m", shell.directions, shell.distance));
        let mut rows: Vec<(&str, String)> = vec![
            ("Name", set.name().into()),
            (
                "Convention",
                format!(
                    "{} {}",
                    self.attribute("SOFAConventions"),
                    self.attribute("SOFAConventionsVersion")
                ),
            ),
            ("Database", self.attribute("DatabaseName").into()),
            ("Listener", self.attribute("ListenerShortName").into()),
            ("Organisation", self.attribute("Organization").into()),
            ("Licence", self.attribute("License").into()),
            (
                "Responses",
                format!(
                    "{} pairs of {} samples at {} Hz",
                    set.measurements().len(),
                    self.samples(),
                    set.sample_rate()
                ),
            ),
            ("Directions", shells.collect::<Vec<String>>().join(", ")),
            ("Elevations", format!("{lowest} to {highest} degrees")),
            ("Head radius", format!("{:.1} cm, from the ITDs", 100.0 * survey.grid.head_radius())),
            ("Near field", format!("auto takes {}", survey.method.name())),
            (
                "FIR filters",
                format!(
                    "{} taps at 48 kHz; band error {:.2} dB and mean ITD error {:.1} us against the set",
                    survey.taps,
                    survey.band_error_db,
                    1e6 * survey.itd_error
                ),
            ),
            (
                "IPTFs",
                format!("band error {:.2} dB against FIR interpolation", survey.iptf_error_db),
            ),
        ];
        rows.extend(self.repairs.iter().map(|repair| ("Repaired", repair.clone())));
        rows.extend(self.warnings.iter().map(|warning| ("Warning", warning.clone())));
        rows.retain(|(_, value)| !value.trim().is_empty());
        rows.iter()
            .map(|(name, value)| format!("{name:13}{}\n", value.replace(char::is_control, " ")))
            .collect()
    }
}
