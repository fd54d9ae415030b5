//! Parameters by their ids, whatever their kinds.
//!
//! The framework offers that only through raw pointers, whose use is all in this file.
#![allow(unsafe_code)]

use nice_plug::prelude::*;
use std::marker::PhantomData;
use std::sync::Arc;
use tragus_gui::{Gesture, Parameter};

/// A parameter with more steps than this is a knob, not a menu.
const MOST_CHOICES: usize = 16;

pub struct Handles {
    /// Keeps what the pointers point at alive and in its place.
    _owner: Arc<dyn Params>,
    /// In the order in which hosts list them.
    pointers: Vec<NamedPointer>,
}

struct NamedPointer {
    id: String,
    pointer: ParamPtr,
}

/// One parameter. Its pointer is valid for as long as it lives.
#[derive(Clone, Copy)]
pub struct Handle<'a> {
    pointer: ParamPtr,
    /// Its place in the list that hosts see.
    pub index: usize,
    _handles: PhantomData<&'a Handles>,
}

impl Handles {
    pub fn new(parameters: Arc<impl Params>) -> Self {
        let pointers = parameters
            .param_map()
            .into_iter()
            .map(|(id, pointer, _)| NamedPointer { id, pointer })
            .collect();
        Self { _owner: parameters, pointers }
    }

    pub fn ids(&self) -> impl Iterator<Item = &str> {
        self.pointers.iter().map(|named| named.id.as_str())
    }

    /// The parameter `id`, which must exist.
    pub fn get(&self, id: &str) -> Handle<'_> {
        self.at(self.ids().position(|known| known == id).expect("the id is a parameter's"))
    }

    /// The parameter at `index` in the list.
    pub fn at(&self, index: usize) -> Handle<'_> {
        Handle { pointer: self.pointers[index].pointer, index, _handles: PhantomData }
    }
}

impl Handle<'_> {
    /// How it stands.
    pub fn describe(self) -> Parameter {
        // SAFETY: A handle's pointer is valid.
        unsafe {
            let (value, text) = (self.value(), |value: f32| self.text_of(value));
            let steps = self.pointer.step_count().filter(|&steps| steps < MOST_CHOICES);
            Parameter {
                name: self.pointer.name().into(),
                value,
                default: self.pointer.default_normalized_value(),
                text: text(value),
                choices: steps.map_or_else(Vec::new, |steps| {
                    (0..=steps).map(|step| text(step as f32 / steps as f32)).collect()
                }),
            }
        }
    }

    /// How a `value` from 0 to 1 reads, with its unit.
    pub fn text_of(self, value: f32) -> String {
        // SAFETY: A handle's pointer is valid.
        unsafe { self.pointer.normalized_value_to_string(value, true) }
    }

    /// From 0 to 1, without the host's modulation.
    pub fn value(self) -> f32 {
        // SAFETY: A handle's pointer is valid.
        unsafe { self.pointer.unmodulated_normalized_value() }
    }

    /// The value from 0 to 1 that `text` stands for.
    pub fn parse(self, text: &str) -> Option<f32> {
        // SAFETY: A handle's pointer is valid.
        unsafe { self.pointer.string_to_normalized_value(text) }
    }

    /// The steps from its lowest value to its highest, unless it is continuous.
    pub fn steps(self) -> Option<usize> {
        // SAFETY: A handle's pointer is valid.
        unsafe { self.pointer.step_count() }
    }

    /// Sets it to a `value` from 0 to 1. Safe on the audio thread.
    pub fn set(self, value: f32) {
        if value.is_finite() {
            // SAFETY: A handle's pointer is valid. The framework keeps this call for whoever passes
            // on the host's values, which this crate does itself.
            unsafe { self.pointer._internal_set_normalized_value(value) };
        }
    }

    /// Adds an `offset`, as a share of its range, that is heard but not saved.
    pub fn modulate(self, offset: f32) {
        if offset.is_finite() {
            // SAFETY: As for `set`.
            unsafe { self.pointer._internal_modulate_value(offset) };
        }
    }
}

/// Where the user's gestures go.
pub trait Automation: Send {
    /// Passes one on.
    fn pass(&mut self, handle: Handle, gesture: Gesture);
}

/// Sets parameters itself, where there is no host.
pub struct DirectAutomation;

impl Automation for DirectAutomation {
    fn pass(&mut self, handle: Handle, gesture: Gesture) {
        if let Gesture::Set(value) = gesture {
            handle.set(value);
        }
    }
}
