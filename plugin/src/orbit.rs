//! The phase of the orbit, locked to the host's transport.

/// The beats a minute of a host that gives none.
const DEFAULT_TEMPO: f64 = 120.0;
/// A host may round its position, so a block this many samples out of place is no jump.
const JUMP_TOLERANCE: u64 = 2;

/// How fast a source circles to the left.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum OrbitRate {
    /// By the clock.
    TurnsASecond(f64),
    /// By the host's tempo.
    TurnsABeat(f64),
}

/// Where a host's transport is at the start of a block.
#[derive(Clone, Copy, Debug, Default)]
pub struct Playhead {
    /// Samples and beats from the start of the song, while it plays.
    pub sample: Option<i64>,
    /// See `sample`.
    pub beat: Option<f64>,
    /// Beats a minute.
    pub tempo: Option<f64>,
}

impl Playhead {
    /// Where the transport is `samples` later.
    pub(crate) fn after(self, samples: usize, sample_rate: f64) -> Self {
        let beats = self.tempo.unwrap_or(0.0) / 60.0 * samples as f64 / sample_rate;
        Self {
            sample: self.sample.map(|sample| sample.wrapping_add(samples as i64)),
            beat: self.beat.map(|beat| beat + beats),
            tempo: self.tempo,
        }
    }
}

/// The orbit over one block.
#[derive(Clone, Copy)]
pub struct OrbitSegment {
    /// The song's sample at which the block begins.
    pub start: i64,
    turns: f64,
    turns_a_sample: f64,
}

impl OrbitSegment {
    /// The degrees of the orbit at a `sample` of the song.
    pub fn degrees(&self, sample: f64) -> f64 {
        360.0 * (self.turns + self.turns_a_sample * (sample - self.start as f64)).fract()
    }
}

/// Wherever playing starts, the phase is the song's time times the rate. From there it runs on, so
/// that a change of rate does not throw the source around, and so does a transport that stands.
#[derive(Default)]
pub struct OrbitPhase {
    /// The sample and the beat at which the next block should begin.
    next_sample: i64,
    next_beat: f64,
    was_playing: bool,
    last: Option<RunningRate>,
}

/// The rate of the last block.
struct RunningRate {
    rate: OrbitRate,
    /// The turns that are added to time times rate, which keep the phase continuous.
    offset: f64,
}

impl OrbitPhase {
    /// The sample at which playing starts with the next block, or to which it has jumped.
    pub fn jump(&self, playhead: Playhead) -> Option<i64> {
        playhead
            .sample
            .filter(|start| !self.was_playing || start.abs_diff(self.next_sample) > JUMP_TOLERANCE)
    }

    /// Moves on by a block of `len` samples.
    pub fn advance(
        &mut self,
        rate: Option<OrbitRate>,
        playhead: Playhead,
        len: usize,
        sample_rate: f64,
    ) -> Option<OrbitSegment> {
        let beats_a_sample =
            playhead.tempo.filter(|tempo| tempo.is_finite()).unwrap_or(DEFAULT_TEMPO)
                / 60.0
                / sample_rate;
        let (start, beat) = (
            playhead.sample.unwrap_or(self.next_sample),
            playhead.beat.filter(|beat| beat.is_finite()).unwrap_or(self.next_beat),
        );
        let has_jumped = self.jump(playhead).is_some();
        self.next_sample = start.wrapping_add(len as i64);
        self.next_beat = beat + beats_a_sample * len as f64;
        self.was_playing = playhead.sample.is_some();

        // The turns at the start of the block, and those that each sample adds.
        let turns = |rate: OrbitRate| match rate {
            OrbitRate::TurnsASecond(rate) => {
                (rate * start as f64 / sample_rate, rate / sample_rate)
            }
            OrbitRate::TurnsABeat(rate) => (rate * beat, rate * beats_a_sample),
        };
        let last = self.last.take().filter(|_| !has_jumped);
        let (rate, (locked, turns_a_sample)) = (rate?, turns(rate?));
        let offset = match last {
            Some(last) if last.rate == rate => last.offset,
            Some(last) => {
                let (locked_before, _) = turns(last.rate);
                (locked_before + last.offset - locked).fract()
            }
            // Switched on while the transport stands, it sets out from where the source is.
            None if playhead.sample.is_none() => -locked.fract(),
            None => 0.0,
        };
        self.last = Some(RunningRate { rate, offset });
        Some(OrbitSegment { start, turns: locked + offset, turns_a_sample })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn degrees(orbit: &mut OrbitPhase, rate: OrbitRate, sample: Option<i64>) -> f64 {
        let playhead = Playhead {
            sample,
            beat: sample.map(|sample| sample as f64 / 500.0),
            tempo: Some(120.0),
        };
        let arc = orbit.advance(Some(rate), playhead, 250, 1000.0).unwrap();
        arc.degrees(arc.start as f64).rem_euclid(360.0).round()
    }

    #[test]
    fn the_phase_follows_the_song_wherever_playing_starts() {
        let mut orbit = OrbitPhase::default();
        assert_eq!(
            [None, None, Some(10_500), Some(10_750), None, Some(0)].map(|at| degrees(
                &mut orbit,
                OrbitRate::TurnsASecond(0.5),
                at
            )),
            [0.0, 45.0, 90.0, 135.0, 180.0, 0.0]
        );
        assert_eq!(
            [Some(3000), Some(3250)].map(|at| degrees(
                &mut orbit,
                OrbitRate::TurnsABeat(-0.25),
                at
            )),
            [180.0, 135.0]
        );
    }

    #[test]
    fn a_change_of_pace_does_not_throw_the_source_around() {
        let mut orbit = OrbitPhase::default();
        let changes = [(0.1, 101_000), (0.37, 101_250), (1.0, 101_500), (1.0, 101_750)];
        assert_eq!(
            changes.map(|(rate, at)| degrees(&mut orbit, OrbitRate::TurnsASecond(rate), Some(at))),
            [36.0, 45.0, 78.0, 168.0]
        );
    }
}
