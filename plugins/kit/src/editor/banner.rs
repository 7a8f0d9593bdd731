//! Errors, warnings and progress, over the top of the picture.

use super::loader::Task;
use super::modulation::Names;
use super::{Controls, theme};
use egui::{Align2, Area, Color32, Frame, Id, Label, Order, ProgressBar, Rect, Stroke, Ui, vec2};

const KEEPS_NEWER: &str = "This project keeps settings that need a newer Windharp, and will play \
    them there. What you set here is saved beside them, for this version alone.";

pub(super) fn show(ui: &Ui, picture: Rect, controls: &mut Controls) {
    let notice = controls.instance().notice().clone();
    let mut obstacles = controls.instance().obstacles();
    if let Some(console) = &controls.console {
        let advise =
            |trouble| format!("{trouble}\nIt plays as soon as it can. Setup has other choices.");
        obstacles.extend(console.status().troubles.iter().map(advise));
    }
    let keeps_newer = controls.instance().saved().newer_state.is_some();
    let armed = controls.bindings().armed();
    let is_waiting = armed.is_some() || controls.is_busy();
    if notice.is_none() && obstacles.is_empty() && !keeps_newer && !is_waiting {
        return;
    }
    let area = Area::new(Id::unique("banner")).order(Order::Middle).pivot(Align2::CENTER_TOP);
    area.fixed_pos(picture.center_top() + vec2(0.0, 12.0)).show(ui.ctx(), |ui| {
        ui.set_max_width(picture.width() * 0.7);
        let frame = Frame::popup(ui.style());
        let accent = controls.plugin().accent;
        controls.loader.tasks.retain(|task| {
            let cancelled =
                frame.show(ui, |ui| ui.horizontal(|ui| task_row(ui, task, accent)).inner);
            !cancelled.inner
        });
        if let Some(index) = armed {
            frame.show(ui, |ui| ui.horizontal(|ui| learning_row(ui, index, controls)));
        }
        // Tells whether its button is clicked.
        let mut alert = |text: &str, button: Option<&str>| {
            let shown = frame.stroke(Stroke::new(1.0, theme::ALERT)).show(ui, |ui| {
                ui.add(Label::new(text).wrap());
                button.is_some_and(|button| ui.button(button).clicked())
            });
            shown.inner
        };
        if notice.is_some_and(|notice| alert(&notice, Some("Dismiss"))) {
            *controls.instance().notice() = None;
        }
        obstacles.iter().for_each(|obstacle| _ = alert(obstacle, None));
        if keeps_newer && alert(KEEPS_NEWER, Some("Discard them")) {
            controls.change_saved(|saved| saved.newer_state = None);
        }
    });
}

/// Marks the picture while files are held over the editor.
pub(super) fn invite_drop(ui: &Ui, picture: Rect) {
    let (fill, outline) = (theme::WELL.gamma_multiply(0.8), ui.visuals().selection.stroke);
    ui.painter().rect(picture, theme::PANEL_RADIUS, fill, outline, egui::StrokeKind::Inside);
    let font = theme::strong(16.0);
    ui.painter().text(picture.center(), Align2::CENTER_CENTER, "Drop to open", font, theme::TEXT);
}

fn learning_row(ui: &mut Ui, index: usize, controls: &Controls) {
    ui.label(format!("Move the controller for {}", Names::new(controls).target(index)));
    if ui.button("Cancel").clicked() {
        controls.bindings().arm(None);
    }
}

/// Tells whether Cancel is clicked.
fn task_row(ui: &mut Ui, task: &Task, accent: Color32) -> bool {
    ui.label(&task.doing);
    if !task.can_be_cancelled() {
        return false;
    }
    let bar = ProgressBar::new(task.job.share()).desired_width(160.0).desired_height(6.0);
    ui.add(bar.fill(accent));
    ui.button("Cancel").clicked()
}
