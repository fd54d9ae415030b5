//! The pages of controls under the head views.

use crate::controls::{KNOB_SIZE, choice, choice_of_width, knob, switch};
use crate::picker::Picker;
use crate::theme::*;
use crate::tips::tip;
use crate::widgets::{self, button, line, menu, row, split_left, split_top, within};
use crate::writing_direction::in_visual_order;
use crate::{EditorRequest, Hrtf, Mix, ParameterHost, Scene, project, readouts, tracking};
use egui::*;

#[derive(Clone, Copy, Default, PartialEq)]
enum Page {
    #[default]
    Source,
    Orbit,
    Room,
    Ears,
    Headphones,
    Tracking,
    Project,
    Expert,
}

const PAGES: [(Page, &str, &str); 8] = [
    (Page::Source, "Source", "Which channels are placed, and how loud they are"),
    (Page::Orbit, "Motion", "Movement without automation"),
    (Page::Room, "Space", "A room, and the air in it"),
    (Page::Ears, "Ears", "The HRTF set: whose ears you listen through"),
    (Page::Headphones, "Headphones", "A correction for your headphones"),
    (Page::Tracking, "Tracking", "Head tracking"),
    (Page::Project, "Project", "The same ears and room on all tracks"),
    (Page::Expert, "Expert", "The methods behind the sound"),
];

/// What a picked file is for.
#[derive(Clone, Copy)]
enum FilePurpose {
    Head,
    Headphones,
}

#[derive(Default)]
pub struct Pages {
    page: Page,
    picker: Option<(FilePurpose, Picker)>,
}

impl Pages {
    pub fn show(&mut self, ui: &mut Ui, rect: Rect, scene: &Scene, host: &mut dyn ParameterHost) {
        let (tabs, body) = split_top(rect.translate(vec2(0.0, -5.0)), 24.0);
        // A whole mix does not orbit.
        if scene.mix.is_some() && self.page == Page::Orbit {
            self.page = Page::Source;
        }
        row(ui, tabs, |ui| self.tabs(ui, scene));
        within(ui, body.translate(vec2(0.0, 5.0)), |ui| match self.page {
            Page::Source => across(ui, |ui| match &scene.mix {
                Some(mix) => layout(ui, mix, host),
                None => source(ui, scene, host),
            }),
            Page::Orbit => across(ui, |ui| orbit(ui, scene, host)),
            Page::Room => across(ui, |ui| room(ui, host)),
            Page::Ears => self.ears(ui, scene, host),
            Page::Headphones => self.headphones(ui, scene, host),
            Page::Tracking => tracking::show(ui, &scene.tracker, host),
            Page::Project => project::show(ui, &scene.project, host),
            Page::Expert => across(ui, |ui| expert(ui, scene, host)),
        });
        if let Some((purpose, picker)) = &mut self.picker
            && let Some(picked) = picker.show(ui)
        {
            match (*purpose, picked) {
                (FilePurpose::Head, Some(path)) => host.request(EditorRequest::LoadHead(path)),
                (FilePurpose::Headphones, path @ Some(_)) => {
                    host.request(EditorRequest::Headphones(path))
                }
                (_, None) => {}
            }
            self.picker = None;
        }
    }

    fn tabs(&mut self, ui: &mut Ui, scene: &Scene) {
        ui.spacing_mut().item_spacing.x = 20.0;
        for (page, name, tip) in PAGES {
            if page == Page::Orbit && scene.mix.is_some() {
                continue;
            }
            let is_open = self.page == page;
            let tab = Button::new(RichText::new(name).color(if is_open { TEXT } else { FAINT }))
                .frame(false);
            let response = ui.add(tab).on_hover_text(tip);
            response.widget_info(|| WidgetInfo::selected(Role::Tab, true, is_open, name));
            if is_open || response.hovered() || response.has_focus() {
                ui.painter().hline(
                    response.rect.x_range(),
                    response.rect.bottom(),
                    Stroke::new(2.0, if is_open { ACCENT } else { LINE }),
                );
            }
            if response.clicked() {
                self.page = page;
            }
        }
    }

    fn ears(&mut self, ui: &mut Ui, scene: &Scene, host: &mut dyn ParameterHost) {
        let hrtf = &scene.hrtf;
        let (left, right) =
            split_left(ui.max_rect(), ui.max_rect().width() - 2.0 * KNOB_SIZE.x - GAP);
        within(ui, right, |ui| {
            ui.spacing_mut().item_spacing.x = 0.0;
            across(ui, |ui| {
                ["colour", "head_radius"].into_iter().for_each(|id| knob(ui, host, id))
            });
        });
        within(ui, left, |ui| {
            ui.horizontal(|ui| {
                menu(
                    ui,
                    "HRTF set",
                    "The built-in heads and the files used last.",
                    &hrtf.name,
                    (left.width() - 190.0).min(180.0),
                    |ui| {
                        let built_in = [("MIT KEMAR", "kemar"), ("Sphere", "sphere")]
                            .map(|(name, id)| (name.into(), id.into()));
                        let files = hrtf.recent.iter().map(|path| {
                            (path.file_stem().unwrap_or_default().to_string_lossy(), path.clone())
                        });
                        for (name, path) in built_in.into_iter().chain(files) {
                            if ui
                                .selectable_label(name == hrtf.name, in_visual_order(&name))
                                .on_hover_text(path.display().to_string())
                                .clicked()
                            {
                                host.request(EditorRequest::LoadHead(path));
                            }
                        }
                    },
                );
                if hrtf.loading.is_some() {
                    button(ui, "Cancel", "Keep the set that is playing")
                        .then(|| host.request(EditorRequest::CancelLoading));
                } else if button(
                    ui,
                    "Open…",
                    "Load your own HRTF from a SOFA file. The project keeps a copy.",
                ) {
                    self.picker = Some((
                        FilePurpose::Head,
                        Picker::file("Open a SOFA file", &["sofa"], hrtf.recent.first()),
                    ));
                }
                if let Some(winner) = &hrtf.winner
                    && button(
                        ui,
                        "My best match",
                        &format!("Load the winner of Find my HRTF: {}", winner.display()),
                    )
                {
                    host.request(EditorRequest::LoadHead(winner.clone()));
                }
            });
            line(ui, &hrtf.summary, SOFT);
            if !hrtf.warnings.is_empty() {
                line(ui, &format!("Warning: {}", hrtf.warnings.join("; ")), AMBER);
            }
            if hrtf.seems_mirrored || hrtf.is_mirrored || hrtf.is_swapped {
                ui.horizontal(|ui| reversal(ui, hrtf, host));
            }
        });
    }

    fn headphones(&mut self, ui: &mut Ui, scene: &Scene, host: &mut dyn ParameterHost) {
        let (left, right) = split_left(ui.max_rect(), 230.0);
        within(ui, left, |ui| {
            ui.horizontal(|ui| {
                if button(ui, "Open…", "Load a text file from AutoEq, Equalizer APO, Peace or REW.")
                {
                    self.picker = Some((
                        FilePurpose::Headphones,
                        Picker::file("Open a headphone correction", &["txt"], None),
                    ));
                }
                if scene.headphones.is_some() && button(ui, "Remove", "Switch the correction off") {
                    host.request(EditorRequest::Headphones(None));
                }
            });
            match &scene.headphones {
                Some(name) => {
                    line(ui, name, TEXT);
                    let mut is_on = scene.bounces_headphones;
                    let tip = "Off, a bounce that the host announces leaves the correction out, since it suits your headphones alone.";
                    if widgets::switch(ui, &mut is_on, "In bounces too", tip) {
                        host.request(EditorRequest::BounceHeadphones(is_on));
                    }
                }
                None => {
                    _ = ui.label(
                        "No correction. AutoEq has a ParametricEQ.txt file for most headphones.",
                    )
                }
            }
        });
        readouts::plot(ui, right, -20.0..=10.0, 10.0, &[(&scene.headphone_curve, ACCENT)]);
    }
}

fn across(ui: &mut Ui, contents: impl FnOnce(&mut Ui)) {
    ui.horizontal_top(contents);
}

fn source(ui: &mut Ui, scene: &Scene, host: &mut dyn ParameterHost) {
    choice(ui, host, "input");
    ui.add_enabled_ui(scene.width.is_some(), |ui| knob(ui, host, "width"));
    ["rolloff", "boost_limit", "gain"].into_iter().for_each(|id| knob(ui, host, id));
}

fn layout(ui: &mut Ui, mix: &Mix, host: &mut dyn ParameterHost) {
    const LAYOUT_WIDTH: f32 = 80.0;
    const ORDER_WIDTH: f32 = 104.0;
    ui.vertical(|ui| {
        ui.set_width(LAYOUT_WIDTH + GAP + ORDER_WIDTH);
        across(ui, |ui| {
            choice_of_width(ui, host, "layout", LAYOUT_WIDTH);
            let order = if mix.is_ambisonic { "ambisonic_order" } else { "order" };
            choice_of_width(ui, host, order, ORDER_WIDTH);
        });
        let colour = if mix.is_doubtful { AMBER } else { SOFT };
        ui.add(Label::new(RichText::new(&mix.summary).font(SMALL).color(colour)).wrap());
    });
    ui.spacing_mut().item_spacing.x = 0.0;
    ui.add_enabled_ui(mix.has_lfe, |ui| knob(ui, host, "lfe"));
    ["rolloff", "boost_limit", "gain"].into_iter().for_each(|id| knob(ui, host, id));
}

fn orbit(ui: &mut Ui, scene: &Scene, host: &mut dyn ParameterHost) {
    choice(ui, host, "orbit");
    let rate = if host.parameter("orbit_sync").value > 0.5 { "orbit_beats" } else { "orbit_rate" };
    ui.add_enabled_ui(scene.orbit.is_some(), |ui| knob(ui, host, rate));
    ui.vertical(|ui| {
        ui.add_space(21.0);
        ui.add_enabled_ui(scene.orbit.is_some(), |ui| switch(ui, host, "orbit_sync"));
    });
    ui.add_space(GAP);
    ui.vertical(|ui| {
        let object = host.parameter("adm_object");
        ui.label(&object.name);
        let typed =
            widgets::field(ui, 72.0, "ADM-OSC Object value", tip("adm_object"), &object.text);
        if let Some(value) = typed.and_then(|text| host.parse("adm_object", &text)) {
            host.set("adm_object", value);
        }
        let status =
            scene.object_status.as_deref().unwrap_or("Type an object's number to follow it.");
        ui.add(Label::new(RichText::new(status).font(SMALL).color(FAINT)).wrap());
    });
}

fn room(ui: &mut Ui, host: &mut dyn ParameterHost) {
    knob(ui, host, "room");
    let is_on = host.parameter("room").value > 0.0;
    for id in ["room_size", "decay", "damping"] {
        ui.add_enabled_ui(is_on, |ui| knob(ui, host, id));
    }
    ui.vertical(|ui| {
        ui.add_space(21.0);
        ["air", "doppler"].into_iter().for_each(|id| switch(ui, host, id));
    });
}

fn expert(ui: &mut Ui, scene: &Scene, host: &mut dyn ParameterHost) {
    ui.vertical(|ui| {
        across(ui, |ui| {
            ["engine", "near_field", "eq"].into_iter().for_each(|id| choice(ui, host, id))
        });
        ui.add_space(GAP);
        ui.label(&scene.hrtf.method);
    });
}

/// The two cures for a set whose left and right are mirrored.
fn reversal(ui: &mut Ui, hrtf: &Hrtf, host: &mut dyn ParameterHost) {
    let (mut mirror, mut swap_ears) = (hrtf.is_mirrored, hrtf.is_swapped);
    let mirror_tip =
        "Negates the set's azimuths, for a file that counts them clockwise. Try this first.";
    let swap_tip = "Gives each ear the other's responses, for a file whose channels are crossed.";
    if widgets::switch(ui, &mut mirror, "Mirror", mirror_tip)
        | widgets::switch(ui, &mut swap_ears, "Swap ears", swap_tip)
    {
        host.request(EditorRequest::Reverse { mirror, swap_ears });
    }
    if hrtf.seems_mirrored && mirror == swap_ears {
        line(ui, "Left and right seem to be mirrored", AMBER);
    }
}
