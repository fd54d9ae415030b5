//! Embeds the renderer: one turn around the head, as raw stereo `f32` at 48 kHz on standard output.

use std::io::Write;
use tragus_dsp::{Head, Mode, Position, Renderer, Settings, Sound};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut settings = Settings::default();
    let mut renderer = Renderer::new(48_000.0, Head::Kemar, &settings, Mode::Offline)?;
    for (index, block) in Sound::Phrase.samples(48_000.0).chunks(128).enumerate() {
        let (mut left, mut right) = (block.to_vec(), block.to_vec());
        settings.position = Position::new(0.48 * index as f64, 0.0, 0.5);
        renderer.set(&settings);
        renderer.process(&mut left, &mut right);
        let frames = left.iter().zip(&right).flat_map(|(l, r)| [l.to_le_bytes(), r.to_le_bytes()]);
        std::io::stdout().write_all(&frames.flatten().collect::<Vec<u8>>())?;
    }
    Ok(())
}
