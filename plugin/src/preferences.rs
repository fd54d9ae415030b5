//! What belongs to the user and their computer, not to a project.

use crate::tracking::Calibration;
use anyhow::{Result, ensure};
use serde::{Deserialize, Serialize};
use serde_json::Value;
use std::path::{Path, PathBuf};
use tragus_files::output::{Output, fresh_name};
use tragus_files::text;

const VERSION: u64 = 2;
const MOST_RECENT: usize = 8;

/// The file in which preferences are kept. Every Tragus program reads it afresh.
#[derive(Clone, PartialEq)]
pub struct PreferencesFile(Option<PathBuf>);

/// What that file holds.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Preferences {
    version: u64,
    /// SOFA files, the latest first.
    pub recent: Vec<PathBuf>,
    /// The set that won the last tournament.
    pub winner: Option<PathBuf>,
    /// The head tracker's UDP port.
    pub port: u16,
    /// Whether other computers may send to it.
    pub open_to_network: bool,
    /// Whether its yaw, pitch and roll are turned around.
    pub inverted: [bool; 3],
    /// The standalone's sound device.
    pub device: Option<String>,
    /// The standalone's width and height in points.
    pub window: Option<[f32; 2]>,
    /// Whether IEM's addresses carry the head's pose, and not the scene's turn.
    pub(crate) head_pose_on_iem: bool,
    /// Whether opentrack's yaw and roll are read the wrong way round, as they were for version 1.
    pub(crate) mirrored_opentrack: bool,
    /// What the tracker's guided set-up has found.
    pub(crate) calibration: Option<Calibration>,
    /// The editor's zoom in percent, unless it follows the window.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) zoom: Option<u16>,
}

impl Default for Preferences {
    fn default() -> Self {
        Self {
            version: VERSION,
            recent: Vec::new(),
            winner: None,
            port: 9000,
            open_to_network: false,
            inverted: [false; 3],
            device: None,
            window: None,
            head_pose_on_iem: false,
            mirrored_opentrack: false,
            calibration: None,
            zoom: None,
        }
    }
}

impl Preferences {
    /// What `stored` says, in the terms of the present version.
    fn understood(stored: Value) -> Option<Self> {
        let is_version_1 = stored["version"].as_u64().is_none_or(|version| version < 2);
        let mut preferred = Self::deserialize(stored).ok()?;
        // Version 1 read these two senders the wrong way round. Whoever inverted an axis may have
        // done so to make up for that.
        if is_version_1 && preferred.inverted.contains(&true) {
            (preferred.head_pose_on_iem, preferred.mirrored_opentrack) = (true, true);
        }
        preferred.version = VERSION;
        Some(preferred)
    }

    pub(crate) fn remember(&mut self, file: PathBuf) {
        self.recent.retain(|known| *known != file);
        self.recent.insert(0, file);
        self.recent.truncate(MOST_RECENT);
    }
}

impl PreferencesFile {
    /// The user's own, in the folder that `TRAGUS_CONFIG` names or else the system's usual one.
    pub fn of_user() -> Self {
        let folder = std::env::var_os("TRAGUS_CONFIG")
            .map(PathBuf::from)
            .or_else(|| Some(dirs::config_dir()?.join("Tragus")));
        folder.map_or(Self(None), Self::within)
    }

    /// Those in `folder`.
    pub fn within(folder: PathBuf) -> Self {
        Self(Some(folder.join("preferences.json")))
    }

    /// The folder that it is in.
    pub(crate) fn folder(&self) -> Option<&Path> {
        self.0.as_ref()?.parent()
    }

    /// The file or folder `name` in that folder.
    pub(crate) fn beside(&self, name: &str) -> Option<PathBuf> {
        Some(self.folder()?.join(name))
    }

    /// What is stored, or the defaults.
    pub fn read(&self) -> Preferences {
        self.stored().and_then(Preferences::understood).unwrap_or_default()
    }

    /// Changes what is stored. A file that cannot be understood is kept beside the new one.
    pub fn update(&self, change: impl FnOnce(&mut Preferences)) -> Result<()> {
        let (Some(path), stored) = (&self.0, self.stored()) else { return Ok(()) };
        ensure!(
            stored.as_ref().and_then(|stored| stored["version"].as_u64()) <= Some(VERSION),
            "the preferences are those of a newer Tragus, and were not changed"
        );
        let folder = path.parent().unwrap_or(path);
        let understood = stored.and_then(Preferences::understood);
        if understood.is_none() && path.exists() {
            std::fs::rename(path, fresh_name(folder, "damaged preferences", &["json"])?)?;
        }
        let mut preferred = understood.unwrap_or_default();
        change(&mut preferred);
        std::fs::create_dir_all(folder)?;
        Output::create(path, &[])?.finish_with(&serde_json::to_vec_pretty(&preferred)?)
    }

    fn stored(&self) -> Option<Value> {
        text::read(self.0.as_ref()?, |text| Ok(serde_json::from_str(text)?)).ok()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn version_1_opens_whole_and_a_newer_one_is_left_alone() {
        let folder = tempfile::tempdir().unwrap();
        let (preferences, path) =
            (PreferencesFile::within(folder.path().into()), folder.path().join("preferences.json"));
        assert_eq!((preferences.read().port, preferences.read().open_to_network), (9000, false));
        let sample = r#"{"version":1,"recent":["a.sofa"],"winner":"b.sofa","port":7120,"open_to_network":true,"inverted":[false,true,false],"device":"JACK","window":[900.0,700.0]}"#;
        std::fs::write(&path, sample).unwrap();
        let added = r#","head_pose_on_iem":true,"mirrored_opentrack":true,"calibration":null}"#;
        let upgraded = sample.replace(r#""version":1"#, r#""version":2"#).replace('}', added);
        assert_eq!(serde_json::to_string(&preferences.read()).unwrap(), upgraded);
        preferences.update(|_| ()).unwrap();
        assert_eq!(serde_json::to_string(&preferences.read()).unwrap(), upgraded);
        std::fs::write(&path, sample.replace("true,false]", "false,false]")).unwrap();
        assert!(!preferences.read().head_pose_on_iem && !preferences.read().mirrored_opentrack);
        std::fs::write(&path, r#"{"version":3,"port":"any"}"#).unwrap();
        assert!(
            preferences.update(|preferred| preferred.port = 1).is_err()
                && preferences.read().port == 9000
        );
    }

    #[test]
    fn version_2_opens_whole() {
        let folder = tempfile::tempdir().unwrap();
        let sample = concat!(
            r#"{"version":2,"recent":["a.sofa"],"winner":null,"port":7120,"open_to_network":false,"#,
            r#""inverted":[true,false,false],"device":null,"window":null,"head_pose_on_iem":false,"#,
            r#""mirrored_opentrack":false,"calibration":{"address":"/head","convention":{"encoding":"#,
            r#"{"angles":{"yaw":{"index":2,"factor":-1.0},"pitch":{"index":1,"factor":1.0},"roll":"#,
            r#"{"index":0,"factor":1.0}}},"is_inverse":false},"room":[0.0,0.0,0.6,0.8],"#,
            r#""mount":[0.0,0.0,0.0,1.0]}}"#
        );
        std::fs::write(folder.path().join("preferences.json"), sample).unwrap();
        let preferred = PreferencesFile::within(folder.path().into()).read();
        assert_eq!(serde_json::to_string(&preferred).unwrap(), sample);
    }

    #[test]
    fn a_file_that_was_edited_by_hand_is_read_or_else_kept() {
        let folder = tempfile::tempdir().unwrap();
        let (preferences, path) =
            (PreferencesFile::within(folder.path().into()), folder.path().join("preferences.json"));
        std::fs::write(&path, "\u{feff}{\r\n\"port\": 7120\r\n}").unwrap();
        assert_eq!(preferences.read().port, 7120);

        let slip = r#"{"winner": "b.sofa",}"#;
        std::fs::write(&path, slip).unwrap();
        preferences.update(|preferred| preferred.port = 1).unwrap();
        let mut files = folder.path().read_dir().unwrap().flatten();
        assert!(files.any(|file| std::fs::read_to_string(file.path()).unwrap() == slip));
        assert_eq!(preferences.read().port, 1);
    }
}
