//! The built plugin and command, driven from outside.

mod chores;
mod clap;
mod clicks;
mod editor;
mod extrapolate;
mod headphones;
mod render;
mod report;
mod simulate;
mod sofa;
mod standalone;
mod state;
mod tracking;
mod vst3;
