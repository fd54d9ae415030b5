//! The flags for a mix with more than two channels.

use crate::{choice, number};
use clap::builder::TypedValueParser;
use std::ffi::OsStr;
use tragus_dsp::surround::{ChannelOrder, Layout, SurroundSettings, order_within};
use tragus_dsp::{Choice, Settings};
use tragus_files::quantity::Quantity;

/// What the channels of a file stand for.
#[derive(clap::Args)]
#[command(next_help_heading = "Surround and Ambisonics", about = None, long_about = None)]
pub struct LayoutFlags {
    /// The loudspeakers that the file is for, or its kind of Ambisonics; auto asks the file
    #[arg(long, ignore_case = true, default_value = Layout::Auto.id(), value_parser = choice::<Layout>())]
    pub layout: Layout,
    /// The order of the loudspeakers' channels. wav is L R C LFE, rears, sides; itu has the sides
    /// before the rears; film is L C R, sides, rears, LFE
    #[arg(long, ignore_case = true, default_value = ChannelOrder::Wav.id(), value_parser = choice::<ChannelOrder>())]
    order: ChannelOrder,
    /// The level of the LFE channel at each ear, -60 to 12, or off
    #[arg(long, value_name = "DB|off", allow_hyphen_values = true, default_value = SurroundSettings::DEFAULT_LFE_DB.to_string(), value_parser = LfeParser)]
    lfe: LfeLevel,
}

/// In decibels, or `None` for off.
#[derive(Clone, Copy)]
struct LfeLevel(Option<f64>);

#[derive(Clone)]
struct LfeParser;

impl TypedValueParser for LfeParser {
    type Value = LfeLevel;

    fn parse_ref(
        &self,
        command: &clap::Command,
        flag: Option<&clap::Arg>,
        text: &OsStr,
    ) -> Result<LfeLevel, clap::Error> {
        if text.eq_ignore_ascii_case("off") {
            return Ok(LfeLevel(None));
        }
        let level =
            number(Quantity::Level, SurroundSettings::LFE_DB).parse_ref(command, flag, text)?;
        Ok(LfeLevel(Some(level)))
    }
}

impl LayoutFlags {
    /// The settings for a file that has so many `channels` in `layout`.
    pub fn settings(&self, common: Settings, layout: Layout, channels: usize) -> SurroundSettings {
        SurroundSettings {
            common,
            layout,
            channel_order: self.order,
            ambisonic_order: order_within(channels),
            lfe_db: self.lfe.0,
            ..SurroundSettings::default()
        }
    }
}
