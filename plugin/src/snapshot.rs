//! Some or all of an instance's settings, apart from it: for undo, for other tracks, or in a file.

use crate::parameters::{Handles, Parameters};
use crate::state::ProjectListener;
use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};
use serde_json::Value;
use std::collections::BTreeMap;
use std::path::Path;
use tragus_files::output::{Output, fresh_name};
use tragus_files::text;

const VERSION: u64 = 1;

#[derive(Clone, Default, PartialEq)]
pub struct Snapshot {
    /// From 0 to 1, by their parameters' ids.
    pub values: BTreeMap<String, f32>,
    pub listener: Option<ProjectListener>,
}

#[derive(Serialize, Deserialize)]
struct StoredSnapshot {
    version: u64,
    parameters: BTreeMap<String, f32>,
    /// As a project stores it.
    listener: Option<Value>,
}

impl Snapshot {
    /// The parameters whose ids are `wanted`, as they stand.
    pub fn of(handles: &Handles, wanted: impl Fn(&str) -> bool) -> Self {
        let ids = handles.ids().filter(|id| wanted(id));
        Self {
            values: ids.map(|id| (id.into(), handles.get(id).value())).collect(),
            listener: None,
        }
    }

    pub fn with_listener(self, parameters: &Parameters) -> Self {
        Self { listener: Some(parameters.state.listener()), ..self }
    }

    /// The same settings as they stand now.
    pub fn counterpart(&self, parameters: &Parameters, handles: &Handles) -> Self {
        let now = Self::of(handles, |id| self.values.contains_key(id));
        if self.listener.is_some() { now.with_listener(parameters) } else { now }
    }

    /// Sets all that it holds, without a gesture.
    pub fn apply(&self, parameters: &Parameters, handles: &Handles) {
        for (id, &value) in
            self.values.iter().filter(|(id, _)| handles.ids().any(|known| known == *id))
        {
            handles.get(id).set(value.clamp(0.0, 1.0));
        }
        self.listener.iter().for_each(|listener| parameters.state.set_listener(listener));
    }

    /// The one in `file`, or an empty one if there is no such file.
    pub fn read(file: &Path) -> Result<Self> {
        if !file.exists() {
            return Ok(Self::default());
        }
        text::read(file, |text| {
            let stored: Value = serde_json::from_str(text).context("it is damaged")?;
            ensure!(stored["version"].as_u64() <= Some(VERSION), "it is from a newer Tragus");
            let stored = StoredSnapshot::deserialize(stored).context("it is damaged")?;
            let listener = stored.listener.as_ref().map(ProjectListener::from_value).transpose()?;
            Ok(Self { values: stored.parameters, listener })
        })
    }

    pub fn write(&self, file: &Path) -> Result<()> {
        let listener = self.listener.as_ref().map(ProjectListener::to_value);
        let stored = StoredSnapshot { version: VERSION, parameters: self.values.clone(), listener };
        std::fs::create_dir_all(file.parent().unwrap_or(file))?;
        Output::create(file, &[])?.finish_with(&serde_json::to_vec_pretty(&stored)?)
    }

    /// Adds this to what `file` holds. A file that cannot be read is kept beside the new one.
    pub fn add_to(self, file: &Path) -> Result<()> {
        let mut stored = Self::read(file).or_else(|_| {
            let name = format!("unread {}", file.file_stem().unwrap_or_default().display());
            std::fs::rename(file, fresh_name(file.parent().unwrap_or(file), &name, &["json"])?)?;
            anyhow::Ok(Self::default())
        })?;
        stored.values.extend(self.values);
        Self { listener: self.listener.or(stored.listener), ..stored }.write(file)
    }
}
