//! A pair of anything, one for each ear.

/// One value for each ear.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Ears<T> {
    /// The left ear's value: channel 0.
    pub left: T,
    /// The right ear's value: channel 1.
    pub right: T,
}

impl<T> Ears<T> {
    /// Pairs two values.
    pub const fn new(left: T, right: T) -> Self {
        Self { left, right }
    }

    /// Applies `function` to the left value, then to the right.
    pub fn map<U>(self, mut function: impl FnMut(T) -> U) -> Ears<U> {
        Ears::new(function(self.left), function(self.right))
    }

    /// Pairs each ear's value with the same ear's value in `other`.
    pub fn zip<U>(self, other: Ears<U>) -> Ears<(T, U)> {
        Ears::new((self.left, other.left), (self.right, other.right))
    }

    /// Borrows both values.
    pub const fn as_ref(&self) -> Ears<&T> {
        Ears::new(&self.left, &self.right)
    }

    /// Borrows both values mutably.
    pub const fn as_mut(&mut self) -> Ears<&mut T> {
        Ears::new(&mut self.left, &mut self.right)
    }
}

impl<T> IntoIterator for Ears<T> {
    type Item = T;
    type IntoIter = std::array::IntoIter<T, 2>;

    fn into_iter(self) -> Self::IntoIter {
        [self.left, self.right].into_iter()
    }
}
