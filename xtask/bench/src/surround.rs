//! What a whole mix costs, beside ffmpeg's `sofalizer`.

use crate::contender::SAMPLE_RATE;
use crate::peers::sofalizer::{FRAME_SIZES, Sofalizer};
use crate::workload::noise;
use anyhow::Result;
use cpu_time::ProcessTime;
use tragus_dsp::surround::{Capacity, Layout, Surround, SurroundSettings};
use tragus_dsp::{Choice, Head, Mode};

/// The command line's.
const BLOCK: usize = 512;
/// The degrees a second of a turning head.
const TURNING: f64 = 180.0;

struct Mix {
    surround: Surround,
    settings: SurroundSettings,
    channels: Vec<[f32; BLOCK]>,
}

impl Mix {
    fn new(layout: Layout, ambisonic_order: usize, channels: usize) -> Result<Self> {
        let settings = SurroundSettings { layout, ambisonic_order, ..SurroundSettings::default() };
        let surround = Surround::new(
            SAMPLE_RATE,
            Head::Kemar,
            &settings,
            Capacity::of(&settings),
            Mode::Live,
        )?;
        Ok(Self { surround, settings, channels: vec![[0.0; BLOCK]; channels] })
    }

    /// The CPU time in nanoseconds a frame, for a head that turns at `speed`.
    fn cost(&mut self, input: &[f32], speed: f64) -> f64 {
        self.surround.reset();
        let start = ProcessTime::now();
        for (index, block) in input.as_chunks().0.iter().enumerate() {
            self.settings.common.orientation.yaw = speed * (index * BLOCK) as f64 / SAMPLE_RATE;
            self.surround.set(&self.settings);
            self.channels.fill(*block);
            self.surround.process(&mut self.channels, 0..BLOCK);
        }
        1e9 * start.elapsed().as_secs_f64() / input.len() as f64
    }
}

pub fn report(runs: u32) -> Result<()> {
    let layouts = [(Layout::SevenOne, 1, 8), (Layout::SevenOneFour, 1, 12)]
        .into_iter()
        .chain([1, 3, 7].map(|order| (Layout::Ambix, order, (order + 1) * (order + 1))));
    let mut mixes: Vec<Mix> = layouts
        .map(|(layout, order, channels)| Mix::new(layout, order, channels))
        .collect::<Result<_>>()?;
    let (sofalizer, input) = (Sofalizer::new()?, noise());
    // For each mix, with a still head and a turning one. For each frame size, with the filter and without.
    let (mut ours, mut theirs) =
        (vec![[f64::MAX; 2]; mixes.len()], [[f64::MAX; 2]; FRAME_SIZES.len()]);
    for _ in 0..runs.div_ceil(3) {
        for ((mix, ours), (theirs, size)) in
            mixes.iter_mut().zip(&mut ours).zip(theirs.iter_mut().zip(FRAME_SIZES))
        {
            for (least, speed) in ours.iter_mut().zip([0.0, TURNING]) {
                *least = (0..3).map(|_| mix.cost(&input, speed)).fold(*least, f64::min);
            }
            for (least, is_filtered) in theirs.iter_mut().zip([true, false]) {
                *least = least.min(sofalizer.cost(size, is_filtered)?);
            }
        }
    }
    println!("\n| ns a frame | Still head | Turning head |\n|---|---|---|");
    for (mix, [still, turning]) in mixes.iter().zip(&ours) {
        let (name, channels) = (mix.settings.layout.label(), mix.channels.len());
        println!("| {name}, {channels} channels | {still:.0} | {turning:.0} |");
    }
    for (size, [with, without]) in FRAME_SIZES.iter().zip(theirs) {
        println!(
            "| `sofalizer`, 7.1, frames of {size}; all of ffmpeg takes {with:.0} | {:.0} | |",
            with - without
        );
    }
    let fastest = theirs.iter().map(|[with, without]| with - without).fold(f64::MAX, f64::min);
    let [still, turning] = ours[0].map(|cost| cost / fastest);
    println!(
        "\n7.1 costs {still:.2} of `sofalizer` at its fastest, and {turning:.2} with a turning head."
    );
    Ok(())
}
