"""Has spaudiopy design a decoder by magnitude least squares for each order that is given.

Reads each direction and its ITD from directions.txt, and its responses from responses.wav. Writes
ORDER.wav, with the response to one AmbiX channel after another.
"""

import sys

import numpy as np
import soundfile
import spaudiopy


def main(orders: list[int]) -> None:
    table = np.loadtxt("directions.txt")
    azimuths, elevations = np.radians(table[:, :2]).T
    responses, rate = soundfile.read("responses.wav")
    spectra = np.fft.rfft(responses.T.reshape(2, len(table), -1))
    # Tragus delays only the further ear. spaudiopy does best with responses as they are measured,
    # in which the centre of the head always has the same delay.
    delays = 1e-3 - np.abs(table[:, 2:]) / 2
    frequencies = np.linspace(0, rate / 2, spectra.shape[2])
    left, right = np.fft.irfft(spectra * np.exp(-2j * np.pi * frequencies * delays))
    hrirs = spaudiopy.sig.HRIRs(left, right, azimuths, np.pi / 2 - elevations, rate)
    for order in orders:
        filters = spaudiopy.decoder.magls_bin(hrirs, order, f_trans=min(624 * order, 1500))
        # Its harmonics are orthonormal.
        degrees = np.floor(np.sqrt(np.arange(filters.shape[1])))
        filters *= np.sqrt((2 * degrees + 1) / (4 * np.pi))[:, None]
        soundfile.write(f"{order}.wav", filters.reshape(2, -1).T, rate, subtype="FLOAT")


if __name__ == "__main__":
    main([int(order) for order in sys.argv[1:]])
