//! Prepares the tables that rendering reads. Nothing here runs on the audio thread.

pub mod analysis;
pub mod cues;
pub mod delay_kernel;
pub mod equalise;
pub mod fir;
pub mod gaps;
pub mod iptf;
pub mod iptf_bank;
pub mod itd;
pub mod known_poles;
pub mod lattice;
pub mod layer;
pub mod layer_builder;
pub mod near_field;
pub mod near_field_filter;
pub mod noise;
pub mod numerators;
pub mod prepared;
pub mod progress;
pub mod range;
pub mod reduction;
pub mod reflection_basis;
pub mod shell;
pub mod smoothing;
pub mod sphere_model;
pub mod tables;
