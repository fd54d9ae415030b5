//! A scan as it has been posed, with ear points that can be moved.

use anyhow::Result;
use egui::*;
use std::path::Path;
use std::sync::Arc;
use tragus_bem::{Scan, ScanOptions, Side, View};
use tragus_dsp::Ears;
use tragus_gui::theme::{ACCENT, GAP, PADDING, RIGHT};
use tragus_gui::widgets::card;

/// Each view's caption, and the ear that it lets the user move.
const VIEWS: [(&str, Option<Side>); 4] = [
    ("Right ear", Some(Side::Right)),
    ("Side: nose to the right", None),
    ("Front: face upright", None),
    ("Left ear", Some(Side::Left)),
];
const CAPTION_HEIGHT: f32 = 18.0;

pub struct Preview {
    pub scan: Arc<Scan>,
    /// The ear points that the user has moved, in the file's coordinates.
    pub moved: Ears<Option<[f64; 3]>>,
    /// Why it cannot be solved, and what may be wrong with the ear points.
    pub refusal: Option<String>,
    pub doubts: Vec<String>,
    views: [View; 4],
    /// For each view, where it shows an ear point.
    rings: [Vec<(Side, [f32; 2])>; 4],
    textures: Vec<TextureHandle>,
}

impl Preview {
    /// This takes some seconds.
    pub fn read(file: &Path, scale: f64) -> Result<Self> {
        let scan = Scan::read(file, &ScanOptions { scale, ..ScanOptions::default() }, None)?;
        let views = [
            View::close_up(&scan, Side::Right),
            View::from_the_side(&scan),
            View::from_the_front(&scan),
            View::close_up(&scan, Side::Left),
        ];
        let mut preview = Self {
            scan: Arc::new(scan),
            moved: Ears::new(None, None),
            refusal: None,
            doubts: Vec::new(),
            views,
            rings: Default::default(),
            textures: Vec::new(),
        };
        preview.place_ears(Ears::new(None, None));
        Ok(preview)
    }

    pub fn place_ears(&mut self, moved: Ears<Option<[f64; 3]>>) {
        let ears = Side::BOTH.zip(moved).map(|(side, given)| self.scan.ear(side, given));
        self.refusal =
            ears.as_ref().into_iter().find_map(|ear| Some(ear.as_ref().err()?.to_string()));
        let ears = Vec::from_iter(ears.into_iter().flatten());
        self.doubts = ears.iter().filter_map(|ear| ear.doubt()).collect();
        let hidden = [Some(Side::Left), Some(Side::Left), None, Some(Side::Right)];
        self.rings = std::array::from_fn(|index| {
            let seen = ears.iter().filter(|ear| Some(ear.side) != hidden[index]);
            seen.map(|ear| (ear.side, self.views[index].place(ear))).collect()
        });
        self.moved = moved;
    }

    /// Draws the views in a row at the top of `rect`, and returns the room under them.
    pub fn show(&mut self, ui: &Ui, rect: Rect, may_move: bool) -> Rect {
        if self.textures.is_empty() {
            let image = |view: &View| {
                ColorImage::from_rgba_unmultiplied([View::SIDE; 2], view.pixels.as_flattened())
            };
            let load =
                |view: &View| ui.ctx().load_texture("scan", image(view), TextureOptions::LINEAR);
            self.textures = self.views.iter().map(load).collect();
        }
        let width = (rect.width() - 3.0 * GAP) / 4.0;
        let side = (width - 2.0 * PADDING).min(rect.height() / 2.0);
        let size = vec2(width, side + CAPTION_HEIGHT + 2.0 * PADDING);
        for (index, (caption, ear)) in VIEWS.into_iter().enumerate() {
            let inside = card(
                ui,
                Rect::from_min_size(rect.min + vec2(index as f32 * (width + GAP), 0.0), size),
                caption,
            );
            let picture =
                Align2::CENTER_BOTTOM.anchor_size(inside.center_bottom(), Vec2::splat(side));
            let whole = Rect::from_min_max(Pos2::ZERO, pos2(1.0, 1.0));
            ui.painter().image(self.textures[index].id(), picture, whole, Color32::WHITE);
            if let Some(ear) = ear.filter(|_| may_move && self.refusal.is_none()) {
                self.follow_pointer(ui, picture, index, ear);
            }
            for &(ear, place) in &self.rings[index] {
                let (centre, colour) =
                    (picture.lerp_inside(Vec2::from(place)), ear.of(Ears::new(ACCENT, RIGHT)));
                ui.painter().circle_stroke(centre, 5.0, Stroke::new(4.0, Color32::BLACK));
                ui.painter().circle_stroke(centre, 6.0, Stroke::new(2.0, colour));
            }
        }
        rect.with_min_y(rect.top() + size.y + GAP)
    }

    fn follow_pointer(&mut self, ui: &Ui, picture: Rect, index: usize, ear: Side) {
        let label = format!("The {} ear's point", ear.name());
        let response = ui.interact(picture, ui.scope_id().with(&label), Sense::click_and_drag());
        response.widget_info(|| WidgetInfo::labeled(Role::Image, true, &label));
        let response = response.on_hover_cursor(CursorIcon::Crosshair);
        let Some(pointer) = response.interact_pointer_pos() else { return };
        let place = (picture.clamp(pointer) - picture.min) / picture.size();
        if let Some(point) = self.views[index].point_at(&self.scan, place.into()) {
            self.place_ears(
                Side::BOTH
                    .zip(self.moved)
                    .map(|(side, old)| if side == ear { Some(point) } else { old }),
            );
        }
    }
}
