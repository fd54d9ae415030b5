//! The built plugin and command, driven from outside.

mod chores;
mod clap;
mod extrapolate;
mod render;
mod sofa;
mod state;
mod vst3;
