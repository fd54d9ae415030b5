//! Settings that are a choice among named variants.

/// A choice that parameters, flags, menus and files all name in the same way.
pub trait Choice: Copy + Default + Eq + Send + Sync + 'static {
    /// Every variant, the default first.
    const ALL: &'static [Self];
    /// The stable name of each variant on the command line and in files.
    const IDS: &'static [&'static str];
    /// The name of each variant on screen.
    const LABELS: &'static [&'static str];

    /// This variant's place in [`Self::ALL`].
    fn index(self) -> usize;

    /// This variant's entry in [`Self::IDS`].
    fn id(self) -> &'static str {
        Self::IDS[self.index()]
    }

    /// This variant's entry in [`Self::LABELS`].
    fn label(self) -> &'static str {
        Self::LABELS[self.index()]
    }

    /// The variant with this id, in any letter case.
    fn from_id(id: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|choice| choice.id().eq_ignore_ascii_case(id))
    }
}

/// Defines an enum that is a [`Choice`], from `Variant = ("id", "Label")` lines.
macro_rules! choice {
    (
        $(#[$meta:meta])* $name:ident {
            $($(#[$variant_meta:meta])* $variant:ident = ($id:literal, $label:literal),)+
        }
    ) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum $name {
            $($(#[$variant_meta])* $variant,)+
        }

        impl Default for $name {
            fn default() -> Self {
                <Self as $crate::Choice>::ALL[0]
            }
        }

        impl $crate::Choice for $name {
            const ALL: &'static [Self] = &[$(Self::$variant),+];
            const IDS: &'static [&'static str] = &[$($id),+];
            const LABELS: &'static [&'static str] = &[$($label),+];

            fn index(self) -> usize {
                self as usize
            }
        }
    };
}
pub(crate) use choice;
