//! No parameter or preset clicks in the built plugin.
