//! What there is to say about a file that loads.

/// A reason why a set may not sound as its user expects.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Warning {
    /// The responses include a room, which was cut away.
    #[error("it is a room response; only the direct sound is used")]
    Room,
    /// Sources on the left are heard on the right. See [`mirrored`](tragus_dsp::HrtfSet::mirrored)
    /// and [`with_ears_swapped`](tragus_dsp::HrtfSet::with_ears_swapped).
    #[error("left and right seem to be mirrored")]
    Mirrored,
    /// This many measurements were left out.
    #[error("{0} measurements are silent or not valid, and were left out")]
    Unusable(usize),
    /// The responses lacked the time difference between the ears, as minimum-phase ones do, and
    /// were given that of the built-in sphere.
    #[error("it has almost no delay between the ears, so it was given the ITD of a sphere")]
    NoDelays,
    /// `ResponseData.Delay` was read in this unit, and not in samples as the standard has it.
    #[error("its Data.Delay seems to be in {0} and not in samples, and was read so")]
    DelayUnit(&'static str),
    /// A variable's values do not go with its label, and were read as what they seem to be.
    #[error("its {variable} seems to hold {holds}, and was read so")]
    #[non_exhaustive]
    Mislabelled {
        /// Its name in the file.
        variable: &'static str,
        /// What it seems to hold, in words.
        holds: &'static str,
    },
    /// The sources do not lie where the responses put them, and no other reading mends that.
    #[error(
        "its positions do not match its responses; they may be in another order, or on other axes \
         than x to the front and y to the left"
    )]
    Misplaced,
    /// The variable of this name has a shape that does not go with the data.
    #[error("its {0} does not have one point for all measurements or for each, and was ignored")]
    Ignored(&'static str),
}

/// What has been found while a file is read.
#[derive(Default)]
pub struct Notes {
    pub warnings: Vec<Warning>,
    pub repairs: Vec<String>,
}

impl Notes {
    pub fn repair(&mut self, text: &str) {
        self.repairs.push(text.into());
    }
}
