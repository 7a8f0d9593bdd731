//! Errors, warnings and progress, over the top of the picture.

use super::loader::Task;
use super::{Controls, theme};
use egui::{Align2, Area, Color32, Frame, Id, Label, Order, ProgressBar, Rect, Stroke, Ui, vec2};

pub(super) fn show(ui: &Ui, picture: Rect, controls: &mut Controls) {
    let notice = controls.instance().notice().clone();
    if notice.is_none() && !controls.is_busy() {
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
        if let Some(notice) = notice {
            frame.stroke(Stroke::new(1.0, theme::ALERT)).show(ui, |ui| {
                ui.add(Label::new(notice).wrap());
                if ui.button("Dismiss").clicked() {
                    *controls.instance().notice() = None;
                }
            });
        }
    });
}

/// Tells whether Cancel is clicked.
fn task_row(ui: &mut Ui, task: &Task, accent: Color32) -> bool {
    ui.label(&task.doing);
    if task.slot.is_none() {
        return false;
    }
    let bar = ProgressBar::new(task.job.share()).desired_width(160.0).desired_height(6.0);
    ui.add(bar.fill(accent));
    ui.button("Cancel").clicked()
}
