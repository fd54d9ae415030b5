//! The usual kinds of samples in a WAV file, which the general decoder takes ten times as long over.

use symphonia::core::codecs::audio::AudioCodecParameters;
use symphonia::core::codecs::audio::well_known::*;

/// Replaces a left and a right channel with the frames in some bytes.
pub type Unpack = fn(&[u8], &mut [Vec<f32>]);

/// What unpacks a track with these `parameters`, if they are of a usual kind.
pub fn unpacker(parameters: &AudioCodecParameters) -> Option<Unpack> {
    let (bits, by_channels): (u32, [Unpack; 2]) = match parameters.codec {
        CODEC_ID_PCM_S16LE => (16, [unpack::<2, 1>, unpack::<2, 2>]),
        CODEC_ID_PCM_S24LE => (24, [unpack::<3, 1>, unpack::<3, 2>]),
        CODEC_ID_PCM_F32LE => (32, [unpack::<4, 1>, unpack::<4, 2>]),
        _ => return None,
    };
    let widths = [parameters.bits_per_sample, parameters.bits_per_coded_sample];
    let is_full = widths.into_iter().flatten().all(|width| width == bits);
    let channels = parameters.channels.as_ref().filter(|_| is_full)?.count();
    by_channels.get(channels.checked_sub(1)?).copied()
}

fn unpack<const BYTES: usize, const CHANNELS: usize>(bytes: &[u8], ears: &mut [Vec<f32>]) {
    let sample = |bytes: &[u8; BYTES]| match bytes[..] {
        [a, b] => f32::from(i16::from_le_bytes([a, b])) / 32_768.0,
        [a, b, c] => i32::from_le_bytes([0, a, b, c]) as f32 / 2_147_483_648.0,
        _ => f32::from_le_bytes(std::array::from_fn(|index| bytes[index])),
    };
    let frames = bytes.as_chunks::<BYTES>().0.as_chunks::<CHANNELS>().0;
    for (ear, channel) in ears.iter_mut().zip([0, CHANNELS - 1]) {
        ear.clear();
        ear.extend(frames.iter().map(|frame| sample(&frame[channel])));
    }
}

#[cfg(test)]
mod tests {
    use crate::audio::AudioReader;
    use hound::{SampleFormat, WavSpec, WavWriter};

    #[test]
    fn integers_of_every_width_come_out_at_the_same_scale() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("in.wav");
        for (bits_per_sample, channels) in [(16, 1), (16, 2), (24, 1), (24, 2), (32, 2), (8, 1)] {
            let sample_format = SampleFormat::Int;
            let spec = WavSpec { channels, sample_rate: 8000, bits_per_sample, sample_format };
            let mut writer = WavWriter::create(&path, spec).unwrap();
            for eighths in [-8, 3, 7, -1] {
                writer.write_sample(eighths << (bits_per_sample - 4)).unwrap();
            }
            writer.finalize().unwrap();
            let mut reader = AudioReader::open(&path).unwrap();
            let [left, right] = reader.read().unwrap().unwrap();
            let expected = if channels == 1 { [-1.0, 0.375, -1.0] } else { [-1.0, 0.875, 0.375] };
            assert_eq!([left[0], left[1], right[0]], expected, "{bits_per_sample} bits");
        }
    }
}
