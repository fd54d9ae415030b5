//! How the tracker is set up, and how it is doing.

use super::convention::SenderOverrides;
use super::follower::{Bearings, Follower, Interpretation};
use super::setup::{Calibration, Setup};
use crate::preferences::Preferences;
use nice_plug_egui::RepaintNotifier;
use serde::{Deserialize, Serialize};
use std::net::{Ipv4Addr, SocketAddrV4};
use std::sync::Weak;
use std::time::{Duration, Instant};
use tragus_gui::TrackerSettings;

const SILENT_AFTER: Duration = Duration::from_secs(1);

/// What the processes that share a tracker tell each other.
#[derive(Serialize, Deserialize)]
pub struct News {
    /// Only the tracker's settings in these count.
    preferred: Preferences,
    bearings: Bearings,
}

/// What the audio thread never touches.
#[derive(Default)]
pub struct ListenerState {
    pub settings: TrackerSettings,
    /// See [`SenderOverrides::mirrored_opentrack`].
    pub mirrored_opentrack: bool,
    pub calibration: Option<Calibration>,
    pub follower: Follower,
    pub setup: Option<Setup>,
    /// Whether the user has changed something that other processes have yet to hear of.
    pub has_news: bool,
    /// Why nothing is listening.
    pub problem: Option<String>,
    /// The editors, which draw only when they are told of a change.
    pub watchers: Vec<Weak<RepaintNotifier>>,
}

impl ListenerState {
    /// Sets the tracker up as `preferred` says.
    pub fn restore(&mut self, preferred: Preferences) {
        self.settings = TrackerSettings {
            port: preferred.port,
            is_open_to_network: preferred.open_to_network,
            inverted: preferred.inverted.into(),
            head_pose_on_iem: preferred.head_pose_on_iem,
        };
        (self.mirrored_opentrack, self.calibration) =
            (preferred.mirrored_opentrack, preferred.calibration);
        self.reinterpret();
    }

    /// Copies how the tracker is set up into `preferred`.
    pub fn store(&self, preferred: &mut Preferences) {
        let TrackerSettings { port, is_open_to_network, inverted, head_pose_on_iem } =
            self.settings;
        (preferred.port, preferred.open_to_network) = (port, is_open_to_network);
        (preferred.inverted, preferred.head_pose_on_iem) = (inverted.into(), head_pose_on_iem);
        preferred.mirrored_opentrack = self.mirrored_opentrack;
        preferred.calibration.clone_from(&self.calibration);
    }

    pub fn news(&self) -> News {
        let mut preferred = Preferences::default();
        self.store(&mut preferred);
        News { preferred, bearings: self.follower.bearings() }
    }

    /// Follows another process, unless the user has since changed something here.
    pub fn adopt(&mut self, News { preferred, bearings }: News, now: Instant) {
        if !self.has_news {
            self.restore(preferred);
            self.follower.adopt(bearings, now);
            self.announce();
        }
    }

    /// Whether the tracker has fallen silent, once it has been heard.
    pub fn is_silent(&self) -> Option<bool> {
        self.follower.last_heard().map(|then| then.elapsed() > SILENT_AFTER)
    }

    /// Has the follower go by the settings and the calibration.
    pub fn reinterpret(&mut self) {
        let TrackerSettings { head_pose_on_iem, inverted, .. } = self.settings;
        self.follower.interpret(Interpretation {
            overrides: SenderOverrides {
                head_pose_on_iem,
                mirrored_opentrack: self.mirrored_opentrack,
            },
            inverted,
            calibration: self.calibration.clone(),
        });
    }

    pub fn announce(&self) {
        self.watchers.iter().filter_map(Weak::upgrade).for_each(|editor| editor.request_repaint());
    }

    pub fn address(&self) -> SocketAddrV4 {
        let is_open = self.settings.is_open_to_network;
        let host = if is_open { Ipv4Addr::UNSPECIFIED } else { Ipv4Addr::LOCALHOST };
        SocketAddrV4::new(host, self.settings.port)
    }
}
