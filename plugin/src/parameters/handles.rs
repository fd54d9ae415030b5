//! Parameters by their ids, whatever their kinds.
//!
//! The framework offers that only through raw pointers, so the plugin's unsafe code is all here.
#![allow(unsafe_code)]

use super::Parameters;
use nice_plug::context::gui::GuiContext;
use nice_plug::prelude::*;
use std::collections::HashMap;
use std::marker::PhantomData;
use std::sync::Arc;
use tragus_gui::{Gesture, Parameter};

/// A parameter with more steps than this is a knob, not a menu.
const MOST_CHOICES: usize = 16;

pub struct Handles {
    /// Keeps what the pointers point at alive and in its place.
    _owner: Arc<Parameters>,
    pointers: HashMap<String, ParamPtr>,
}

/// One parameter. Its pointer is valid for as long as it lives.
#[derive(Clone, Copy)]
pub struct Handle<'a>(ParamPtr, PhantomData<&'a Handles>);

impl Handles {
    pub fn new(parameters: Arc<Parameters>) -> Self {
        let pointers =
            parameters.param_map().into_iter().map(|(id, pointer, _)| (id, pointer)).collect();
        Self { _owner: parameters, pointers }
    }

    /// The parameter `id`, which must exist.
    pub fn get(&self, id: &str) -> Handle<'_> {
        Handle(self.pointers[id], PhantomData)
    }
}

impl Handle<'_> {
    /// How it stands.
    pub fn describe(self) -> Parameter {
        // SAFETY: A handle's pointer is valid.
        unsafe {
            let (value, text) = (self.0.unmodulated_normalized_value(), |value: f32| {
                self.0.normalized_value_to_string(value, true)
            });
            let steps = self.0.step_count().filter(|&steps| steps < MOST_CHOICES);
            Parameter {
                name: self.0.name().into(),
                value,
                default: self.0.default_normalized_value(),
                text: text(value),
                choices: steps.map_or_else(Vec::new, |steps| {
                    (0..=steps).map(|step| text(step as f32 / steps as f32)).collect()
                }),
            }
        }
    }

    /// The value from 0 to 1 that `text` stands for.
    pub fn parse(self, text: &str) -> Option<f32> {
        // SAFETY: A handle's pointer is valid.
        unsafe { self.0.string_to_normalized_value(text) }
    }
}

/// Where the user's gestures go.
pub trait Automation: Send {
    /// Passes one on.
    fn pass(&mut self, handle: Handle, gesture: Gesture);
}

impl Automation for GuiContext {
    fn pass(&mut self, Handle(pointer, _): Handle, gesture: Gesture) {
        // SAFETY: A handle's pointer is valid.
        unsafe {
            match gesture {
                Gesture::Begin => self.raw_begin_set_parameter(pointer),
                Gesture::Set(value) => self.raw_set_parameter_normalized(pointer, value),
                Gesture::End => self.raw_end_set_parameter(pointer),
            }
        }
    }
}

/// Sets parameters itself, where there is no host.
pub struct Direct;

impl Automation for Direct {
    fn pass(&mut self, Handle(pointer, _): Handle, gesture: Gesture) {
        if let Gesture::Set(value) = gesture {
            // SAFETY: A handle's pointer is valid. The framework keeps this call for whoever plays
            // the host's part, and here nobody else does.
            unsafe { pointer._internal_set_normalized_value(value) };
        }
    }
}
