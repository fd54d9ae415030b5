//! The one error of this crate.

/// Why a file could not be read or written, as a sentence for the user.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Error(pub(crate) String);

pub type Result<T> = std::result::Result<T, Error>;

/// Returns an [`Error`] with the formatted text.
macro_rules! refuse {
    ($($text:tt)+) => { return Err($crate::error::Error(format!($($text)+))) };
}
pub(crate) use refuse;
