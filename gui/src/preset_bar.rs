//! The menu of presets, the steps to the previous and the next, and the dialog that saves one.

use crate::icons::{self, CHEVRON, Pointing};
use crate::picker::Picker;
use crate::presets::Presets;
use crate::theme::*;
use crate::widgets::{button, dialog, from_right, line, menu};
use crate::writing_direction::in_visual_order;
use crate::{EditorRequest, ParameterHost, Scene, UserPreset};
use egui::*;

#[derive(Default)]
pub struct PresetBar {
    /// The place in the list of the preset that was chosen last. Steps go on from it after an edit.
    last: Option<usize>,
    /// The name that is being typed, while the dialog is open.
    new_name: Option<String>,
    picker: Option<Picker>,
}

impl PresetBar {
    pub fn show(&mut self, ui: &mut Ui, scene: &Scene, host: &mut dyn ParameterHost) {
        let (factory, own) = (Presets::for_scene(scene), &scene.user_presets);
        let factory_names = factory.all.iter().map(|&(name, _)| name);
        let names = Vec::from_iter(factory_names.chain(own.iter().map(|preset| &*preset.name)));
        let current_own = own.iter().position(|preset| preset.is_current);
        let current = current_own.map(|index| factory.all.len() + index).or(factory.current(host));
        // A preset of the user's may equal one of the factory's, and a step must get past both.
        let is_last_current = self.last.is_some() && self.last == factory.current(host);
        let from =
            current.filter(|_| !is_last_current).or(self.last).filter(|&index| index < names.len());
        let mut chosen = None;

        if icons::button(ui, CHEVRON, Pointing::Left, "Previous preset", "The previous preset") {
            chosen = Some((from.unwrap_or(0) + names.len() - 1) % names.len());
        }
        let tip = "Starting points for the position, the motion and the room, and your own.";
        menu(ui, "Presets", tip, current.map_or("Presets", |index| names[index]), 172.0, |ui| {
            if ui.selectable_label(false, "Save as…").clicked() {
                self.new_name = Some(current_own.map_or("", |index| &own[index].name).into());
            }
            if ui.selectable_label(false, "Open a preset file…").clicked() {
                self.picker = Some(Picker::file("Open a preset", &["json"], None));
            }
            for (index, name) in names.iter().enumerate() {
                if [0, factory.all.len()].contains(&index) {
                    ui.separator();
                }
                if ui.selectable_label(current == Some(index), in_visual_order(name)).clicked() {
                    chosen = Some(index);
                }
            }
        });
        if icons::button(ui, CHEVRON, Pointing::Right, "Next preset", "The next preset") {
            chosen = Some(from.map_or(0, |index| (index + 1) % names.len()));
        }

        if let Some(index) = chosen {
            self.last = chosen;
            match index.checked_sub(factory.all.len()) {
                Some(index) => host.request(EditorRequest::LoadPreset(own[index].file.clone())),
                None => factory.apply(host, factory.all[index].1),
            }
        }
        if let Some(picked) = self.picker.as_mut().and_then(|picker| picker.show(ui)) {
            self.picker = None;
            picked.into_iter().for_each(|file| host.request(EditorRequest::LoadPreset(file)));
        }
        if let Some(name) = self.new_name.as_mut().and_then(|name| ask_for_name(ui, name, own)) {
            (self.new_name, self.last) = (None, None);
            name.into_iter().for_each(|name| host.request(EditorRequest::SavePreset(name)));
        }
    }
}

/// Once the dialog is closed, returns the name to save under, if any.
fn ask_for_name(ui: &Ui, name: &mut String, existing: &[UserPreset]) -> Option<Option<String>> {
    let shown = dialog(ui, "Save a preset", 340.0, |ui| {
        let field = TextEdit::singleline(name).desired_width(f32::INFINITY).margin(vec2(6.0, 4.0));
        let field = ui.add(field.hint_text("Name")).accessible_name("Preset name");
        let is_entered = field.lost_focus() && ui.input(|input| input.key_pressed(Key::Enter));
        if ui.memory(|memory| memory.focused().is_none()) {
            field.request_focus();
        }
        let name = name.trim();
        let is_taken =
            existing.iter().any(|known| known.name.to_lowercase() == name.to_lowercase());
        let buttons = |ui: &mut Ui| {
            let label = if is_taken { "Replace" } else { "Save" };
            let save = |ui: &mut Ui| button(ui, label, "Keeps it among your presets");
            let is_saved = ui.add_enabled_ui(!name.is_empty(), save).inner || is_entered;
            let is_cancelled = button(ui, "Cancel", "Close without saving");
            if is_taken {
                line(ui, "You have one of this name.", AMBER);
            }
            let saved = (is_saved && !name.is_empty()).then(|| Some(name.to_owned()));
            saved.or(is_cancelled.then_some(None))
        };
        ui.horizontal(|ui| from_right(ui, buttons)).inner
    });
    if shown.should_close() { Some(None) } else { shown.inner }
}
