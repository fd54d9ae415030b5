//! Tragus Surround in hosts that are not written in Rust, routed as the manual says.

use super::*;
use crate::vst3::{ardour, ardour_home};
use tragus_dsp::Ears;

#[test]
#[ignore = "needs the Python package pedalboard"]
fn pedalboard_matches_the_command_line() {
    let folder = Folder::default();
    for (channels, values, flags) in [
        (6, &[][..], "--layout 5.1"),
        (8, &[], "--layout 7.1"),
        (12, &[], "--layout 7.1.4"),
        (16, &["layout=AmbiX"], "--layout ambix"),
    ] {
        write_mix(&folder, 0, &noises(channels, 9000));
        let mut python = folder.command("python3");
        python.arg("-B").arg(kept("hosts/surround_in_pedalboard.py")).arg(&plugins().surround.vst3);
        succeeded(python.args(values).output().unwrap());
        let difference = difference_db(&folder.read_wav("heard.wav"), &folder.render(flags));
        assert!(difference < -100.0, "{channels} channels: {difference} dB");
    }
}

#[test]
#[ignore = "needs Debian's ardour"]
fn ardour_matches_the_command_line_on_6_and_12_channels_and_reopens_the_same() {
    let folder = ardour_home();
    // The Layout parameter's steps for 5.1 and for Auto.
    for (channels, step, layout) in [(6, "3", "5.1"), (12, "0", "7.1.4")] {
        // Each channel's clicks come 256 samples after those of the one before.
        let clicks = |channel| {
            (0..96_000).map(|n| 0.125 * f32::from(n % 4800 == 1199 + 256 * channel)).collect()
        };
        write_mix(&folder, 0, &Vec::from_iter((0..channels).map(clicks)));
        let expected = folder.render(&format!("--layout {layout}"));
        for action in ["surround", "reopen"] {
            let mut lua = ardour(&folder, "ardour7-lua");
            lua.arg(kept("hosts/in_ardour.lua")).env("STEP", action).env("LAYOUT", step);
            succeeded(lua.env("CHANNELS", channels.to_string()).output().unwrap());
            let heard: Ears<Vec<f32>> = folder.read_wav(&format!("{action}{channels}.wav"));
            // The bounce has 16 bits and dither.
            let difference = difference_db(&heard, &expected);
            assert!(difference < -40.0, "{channels} channels, {action}: {difference} dB");
        }
    }
}
