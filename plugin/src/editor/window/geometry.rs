//! The window's size and scale, as the user, the project and the host settle them.
//!
//! The project keeps a size in points at a zoom of 100 %. Hosts deal in pixels, except on macOS, where they too use
//! points. The window changes its size only once the host has agreed.

use crate::link::{HostLink, lock};
use egui::Vec2;
use std::ops::RangeInclusive;
use std::sync::{Arc, Mutex};
use tragus_gui::Zoom;

const HOSTS_USE_POINTS: bool = cfg!(target_os = "macos");

/// The content scales that a host can mean. Beyond them it is taken to be mistaken.
const SCALES: RangeInclusive<f64> = 0.25..=8.0;

/// A width and a height in the host's units.
#[derive(Clone, Copy, PartialEq)]
pub struct Size {
    pub width: u32,
    pub height: u32,
}

pub struct WindowGeometry {
    link: Arc<HostLink>,
    known: Mutex<KnownSizes>,
}

#[derive(Default)]
struct KnownSizes {
    /// The zoom that the window was last sized for.
    zoom: Zoom,
    host_scale: Option<f32>,
    /// The desktop's scale, which only a window that is open can find out.
    system_scale: Option<f32>,
    /// The size that the host has made room for.
    agreed: Option<Size>,
    /// The size that was wanted when it did. A host that gives another is not asked again.
    answered: Option<Size>,
}

impl Size {
    pub fn to_vec2(self) -> Vec2 {
        Vec2::new(self.width as f32, self.height as f32)
    }
}

impl WindowGeometry {
    pub fn new(link: Arc<HostLink>) -> Self {
        Self { known: KnownSizes { zoom: link.read_zoom(), ..KnownSizes::default() }.into(), link }
    }

    /// How much the editor is enlarged in the agreed size. If the user has chosen another zoom, this
    /// asks for a size that suits it.
    pub fn follow_zoom(&self) -> f32 {
        let (zoom, window) = (self.link.zoom(), self.agreed().to_vec2() / self.scale());
        let before = std::mem::replace(&mut lock(&self.known).zoom, zoom);
        if zoom != before {
            self.ask_for(zoom.window_after(before, window));
        }
        zoom.factor(window)
    }

    fn zoom(&self) -> Zoom {
        lock(&self.known).zoom
    }

    /// The host's units in one point.
    pub fn scale(&self) -> f32 {
        let known = lock(&self.known);
        known.host_scale.or(known.system_scale).filter(|_| !HOSTS_USE_POINTS).unwrap_or(1.0)
    }

    /// Returns whether the scale was taken.
    pub fn set_host_scale(&self, scale: f64) -> bool {
        let is_taken = SCALES.contains(&scale) && !HOSTS_USE_POINTS;
        if is_taken {
            lock(&self.known).host_scale = Some(scale as f32);
            self.link.repaint.request_repaint();
        }
        is_taken
    }

    /// Notes the desktop's `scale`, and returns the zoom that turns it into the host's.
    pub fn zoom_over(&self, scale: f32) -> f32 {
        let mut known = lock(&self.known);
        if known.system_scale.replace(scale) != Some(scale) {
            self.link.wake_host();
        }
        known.host_scale.map_or(1.0, |host_scale| host_scale / scale)
    }

    /// Asks for a size in `points`, as the user does by dragging the window's corner.
    pub fn ask_for(&self, points: Vec2) {
        self.store(points);
        self.link.wake_host();
    }

    /// The size that the project's points come to. A host that reads it will make room for it.
    pub fn report(&self) -> Size {
        self.request().into_iter().for_each(|size| self.agree(size));
        self.agreed()
    }

    /// Makes sure of an agreed size before a window opens, for a host that has read none.
    pub fn fix(&self) {
        if lock(&self.known).agreed.is_none() {
            self.report();
        }
    }

    /// The size to ask of the host, if the project or the scale calls for a new one.
    pub fn request(&self) -> Option<Size> {
        let wanted = self.wanted();
        (lock(&self.known).answered != Some(wanted)).then_some(wanted)
    }

    /// The size that the window should have.
    pub fn agreed(&self) -> Size {
        let agreed = lock(&self.known).agreed;
        agreed.unwrap_or_else(|| self.wanted())
    }

    /// Takes the `size` that the host has made room for, and keeps it in the project.
    pub fn agree(&self, size: Size) {
        if size != self.wanted() {
            self.store(size.to_vec2() / self.scale());
        }
        self.settle(size);
    }

    /// Takes the `size` that the host has made room for, without a change to the project.
    pub fn settle(&self, size: Size) {
        let (wanted, mut known) = (self.wanted(), lock(&self.known));
        (known.agreed, known.answered) = (Some(size), Some(wanted));
        self.link.repaint.request_repaint();
    }

    /// The nearest to `size` that the editor can have.
    pub fn constrain(&self, size: Size) -> Size {
        self.in_host_units(size.to_vec2() / self.scale())
    }

    fn wanted(&self) -> Size {
        let points = *lock(&self.link.window_size);
        self.in_host_units(points.map_or(self.zoom().default_window(), Vec2::from))
    }

    fn in_host_units(&self, points: Vec2) -> Size {
        let size = (self.zoom().limit(points) * self.scale()).round();
        Size { width: size.x as u32, height: size.y as u32 }
    }

    fn store(&self, points: Vec2) {
        let limited = self.zoom().limit(points);
        *lock(&self.link.window_size) = Some(limited.into());
    }
}
