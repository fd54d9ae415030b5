//! The library of Tragus Surround.

tragus_plugin::export!(SURROUND);
