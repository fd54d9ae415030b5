//! The library of the insert, Tragus.

tragus_plugin::export!(INSERT);
