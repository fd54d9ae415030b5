//! The editor's window in a host.

mod geometry;
mod keyboard;

use super::closing::WindowThread;
use crate::link::{HostLink, lock};
use egui::{CentralPanel, Context, Rect, Sense, Ui, UiBuilder, Vec2, ViewportCommand};
pub use geometry::{Size, WindowGeometry};
use keyboard::Keyboard;
use nice_plug::editor::ParentWindowHandle;
use nice_plug_egui::baseview::dpi::NativeSize;
use nice_plug_egui::baseview::{self, HandlerError};
use nice_plug_egui::resizable_window::paint_resize_corner;
use nice_plug_egui::{App, EguiWindow, EguiWindowSettings, Frame};
use std::cell::RefCell;
use std::ops::RangeInclusive;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::Rc;
use std::sync::{Arc, Mutex};
use std::time::Duration;
use tragus_gui::theme;

/// How often a window looks whether the audio thread has anything new to show.
pub const FRAME: Duration = Duration::from_millis(33);

/// The widths and heights that X11 allows, and so every system.
const POSSIBLE_SIDES: RangeInclusive<u32> = 1..=i16::MAX as u32;

/// What a window shows.
pub trait Content: Send + 'static {
    /// Draws one frame in `rect`.
    fn show(&mut self, ui: &mut Ui, rect: Rect);
    /// Ends what the user is in the middle of. Nothing is shown after it.
    fn close(&mut self);
}

/// The window as the host's UI thread holds it, open or not.
///
/// A host may call back into it from within any call to the host or the system, so nothing stays
/// borrowed across one.
pub struct Window {
    link: Arc<HostLink>,
    pub geometry: Arc<WindowGeometry>,
    open: RefCell<Option<Rc<OpenWindow>>>,
}

/// Its fields are dropped in this order.
struct OpenWindow {
    window: baseview::Window,
    _closer: CloseGuard,
}

/// Finishes the closing of a window that has been dropped.
struct CloseGuard {
    content: Arc<Mutex<dyn Content>>,
    thread: Arc<Mutex<Option<WindowThread>>>,
}

impl Window {
    pub fn new(link: &Arc<HostLink>) -> Self {
        let geometry = Arc::new(WindowGeometry::new(Arc::clone(link)));
        Self { link: Arc::clone(link), geometry, open: RefCell::default() }
    }

    pub fn is_open(&self) -> bool {
        self.open.borrow().is_some()
    }

    /// The size to tell the host. An open window keeps its own until the host is asked for another.
    pub fn size(&self) -> Size {
        if self.is_open() { self.geometry.agreed() } else { self.geometry.report() }
    }

    /// Shows `content` in the host's window `parent`, and returns whether that worked.
    pub fn open(&self, parent: ParentWindowHandle, content: impl Content) -> bool {
        self.close();
        self.geometry.fix();
        let closer = CloseGuard { content: Arc::new(Mutex::new(content)), thread: Arc::default() };
        let painter = WindowPainter {
            content: Arc::clone(&closer.content),
            thread: Arc::clone(&closer.thread),
            geometry: Arc::clone(&self.geometry),
            keyboard: None,
            zoom: 1.0,
            to_host_scale: 1.0,
            grip: Vec2::ZERO,
        };
        let settings = EguiWindowSettings::new()
            .with_title("Tragus")
            .with_size(native(self.geometry.agreed()))
            .with_parent(&parent)
            .with_repaint_notifier(self.link.repaint.clone())
            .with_repaint_poll_interval(FRAME);
        let created = catch_unwind(AssertUnwindSafe(|| EguiWindow::create(settings, painter)));
        let Ok(Ok(window)) = created else { return false };
        self.open.replace(Some(Rc::new(OpenWindow { window, _closer: closer })));
        self.set_visible(true)
    }

    pub fn close(&self) {
        drop(self.open.take());
    }

    /// Returns whether that worked.
    pub fn set_visible(&self, is_visible: bool) -> bool {
        self.link.repaint.request_repaint();
        let open = self.open.borrow().clone();
        open.is_some_and(|open| {
            if is_visible { open.window.show() } else { open.window.hide() }.is_ok()
        })
    }

    /// Takes the `size` that the host has made room for, and returns whether a window can have it.
    pub fn resize(&self, size: Size) -> bool {
        if !(POSSIBLE_SIDES.contains(&size.width) && POSSIBLE_SIDES.contains(&size.height)) {
            return false;
        }
        // Some hosts repeat the size that they know, while a new one is still to be asked for.
        if size != self.geometry.agreed() {
            self.geometry.agree(size);
        }
        let open = self.open.borrow().clone();
        // Should this fail, the next frame tries again.
        let _ = open.map(|open| open.window.resize(native(size)));
        true
    }

    /// Has `ask_host` ask for a new size if one is wanted. It returns whether the host agrees.
    pub fn negotiate(&self, ask_host: impl FnOnce(Size) -> bool) {
        let Some(size) = self.geometry.request().filter(|_| self.is_open()) else { return };
        let before = self.geometry.agreed();
        self.geometry.settle(size);
        if size != before && !ask_host(size) {
            self.geometry.settle(before);
        }
    }
}

fn native(size: Size) -> NativeSize<u32> {
    NativeSize::new(size.width, size.height)
}

impl Drop for CloseGuard {
    fn drop(&mut self) {
        let thread = lock(&self.thread).take();
        thread.into_iter().for_each(WindowThread::join);
        lock(&self.content).close();
    }
}

/// The window as the thread that draws it holds it.
struct WindowPainter {
    content: Arc<Mutex<dyn Content>>,
    thread: Arc<Mutex<Option<WindowThread>>>,
    geometry: Arc<WindowGeometry>,
    keyboard: Option<Keyboard>,
    /// egui's zoom in the last frame.
    zoom: f32,
    /// The part of that which turns the desktop's scale into the host's.
    to_host_scale: f32,
    /// From the pointer to the window's corner while that is dragged, in points at 100 %.
    grip: Vec2,
}

impl WindowPainter {
    fn draw(&mut self, ui: &mut Ui, frame: &mut Frame) {
        self.fit(ui.ctx(), frame.baseview_window().size());
        CentralPanel::default().show(ui, |ui| {
            let rect = ui.ctx().content_rect();
            let mut whole = ui.new_child(UiBuilder::new().max_rect(rect));
            lock(&self.content).show(&mut whole, rect);
            self.corner(&whole, rect);
        });
        self.keyboard.iter_mut().for_each(|keyboard| keyboard.route(ui.ctx(), frame));
    }

    /// Keeps the window at the agreed size and the host's scale. baseview lets the desktop's scale
    /// overrule the host's, so egui's zoom makes up the difference.
    fn fit(&mut self, context: &Context, actual: baseview::WindowSize) {
        self.to_host_scale = self.geometry.zoom_over(actual.scale_factor as f32);
        context.set_zoom_factor(self.to_host_scale * self.geometry.follow_zoom());
        let NativeSize { width, height } = actual.to_native_size::<u32>();
        let (has, agreed) = (Size { width, height }.to_vec2(), self.geometry.agreed().to_vec2());
        let zoom = context.zoom_factor();
        // egui-baseview resizes the window by itself when the zoom changes, unless it is given a
        // size.
        if zoom != self.zoom || (has - agreed).abs().max_elem() > 1.0 {
            let logical = Vec2::new(actual.logical.width as f32, actual.logical.height as f32);
            context.send_viewport_cmd(ViewportCommand::InnerSize(logical * agreed / has / zoom));
        }
        self.zoom = zoom;
    }

    /// The handle that resizes the window, for hosts whose frame has none.
    fn corner(&mut self, ui: &Ui, window: Rect) {
        let size = Vec2::splat(ui.visuals().resize_corner_size);
        let rect = Rect::from_min_max(window.max - size, window.max);
        let response = ui.interact(rect, ui.scope_id().with("corner"), Sense::drag());
        // The zoom may change in mid-drag, so the pointer is followed in points at 100 %.
        let enlargement = self.zoom / self.to_host_scale;
        if let Some(pressed) =
            ui.input(|input| input.pointer.press_origin()).filter(|_| response.drag_started())
        {
            self.grip = (window.max - pressed) * enlargement;
        }
        let has_moved = response.drag_started() || response.drag_delta() != Vec2::ZERO;
        if let Some(pointer) = response.interact_pointer_pos().filter(|_| has_moved) {
            self.geometry.ask_for(pointer.to_vec2() * enlargement + self.grip);
        }
        paint_resize_corner(ui, &response);
    }
}

impl App for WindowPainter {
    fn build(&mut self, context: Context, frame: &mut Frame) -> Result<(), HandlerError> {
        #[cfg(target_os = "linux")]
        crate::platform::listen_for_frames(frame.baseview_window());
        theme::apply(&context);
        let scale = frame.baseview_window().scale_factor() as f32;
        context.set_zoom_factor(self.geometry.zoom_over(scale) * self.geometry.follow_zoom());
        self.keyboard = Some(Keyboard::new(&context, frame));
        *lock(&self.thread) = WindowThread::current();
        Ok(())
    }

    fn ui(&mut self, ui: &mut Ui, frame: &mut Frame) {
        // A fault here costs one frame, and never the host.
        let _ = catch_unwind(AssertUnwindSafe(|| self.draw(ui, frame)));
    }
}
