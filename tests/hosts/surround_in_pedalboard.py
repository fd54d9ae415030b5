"""Plays in.wav through Tragus Surround in pedalboard, on a bus as wide as that file.

Takes the bundle, then any number of parameters as NAME=VALUE. Writes the ears to heard.wav.
"""

import sys

import numpy as np
import pedalboard
from in_pedalboard import write
from soundfile import read


def main(bundle: str, *values: str) -> None:
    audio, rate = read("in.wav", dtype="float32")
    plugin = pedalboard.load_plugin(bundle)
    for value in values:
        setattr(plugin, *value.split("="))
    heard = plugin(np.ascontiguousarray(audio.T), rate)
    assert not heard[2:].any()
    write("heard.wav", plugin, heard[:2], rate)


if __name__ == "__main__":
    main(*sys.argv[1:])
