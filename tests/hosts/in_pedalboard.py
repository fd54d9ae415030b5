"""Plays in.wav through the VST3 in pedalboard: once still, and once with automation.

Writes still.wav, moving.wav, and the steps of the automation as moving.csv. Given a preset as
well, it loads that in the middle of the sound instead, and writes what follows as preset.wav.
"""

import math
import sys
from pathlib import Path

import numpy as np
import pedalboard
import soundfile

BLOCK = 512


def place(plugin: pedalboard.VST3Plugin, azimuth: float, elevation: float, distance: float) -> None:
    """Sets the host's raw values, since pedalboard rounds others to a thousand steps."""
    plugin.parameters["azimuth"].raw_value = (azimuth + 180) / 360
    plugin.parameters["elevation"].raw_value = (elevation + 90) / 180
    plugin.parameters["distance_m"].raw_value = math.log(distance / 0.1) / math.log(500)


def write(name: str, plugin: pedalboard.VST3Plugin, audio: np.ndarray, rate: int) -> None:
    """Puts back the latency that pedalboard takes out, which the command line keeps."""
    late = np.pad(audio, ((0, 0), (plugin.reported_latency_samples, 0)))
    soundfile.write(name, late.T, rate, subtype="FLOAT")


def main(bundle: str, preset: str | None = None) -> None:
    audio, rate = soundfile.read("in.wav", dtype="float32")
    audio = np.ascontiguousarray(audio.T)
    plugin = pedalboard.load_plugin(bundle)
    if preset:
        plugin(audio, rate, BLOCK, reset=False)
        plugin.load_preset(preset)
        # pedalboard has already taken the latency out of the first render.
        after = plugin(audio, rate, BLOCK, reset=False)
        soundfile.write("preset.wav", after.T, rate, subtype="FLOAT")
        return

    place(plugin, 54, -18, 0.25)
    write("still.wav", plugin, plugin(audio, rate), rate)

    plugin.reset()
    rows, blocks = ["time,azimuth,elevation,distance"], []
    for start in range(0, audio.shape[1], BLOCK):
        position = (round(-80 + 170 * start / rate, 2), 7, 1.5 * 0.1 ** (start / rate))
        place(plugin, *position)
        blocks.append(plugin(audio[:, start : start + BLOCK], rate, BLOCK, reset=False))
        for sample in (start - 0.5, start + BLOCK - 0.5):
            rows.append(",".join(map(str, (sample / rate, *position))))
    write("moving.wav", plugin, np.concatenate(blocks, axis=1), rate)
    Path("moving.csv").write_text("\n".join(rows))


if __name__ == "__main__":
    main(*sys.argv[1:])
