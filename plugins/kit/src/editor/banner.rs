//! Errors and progress, over the top of the picture.

use super::{Controls, theme};
use egui::{Align2, Area, Frame, Id, Label, Order, ProgressBar, Rect, Stroke, Ui, vec2};

pub(super) fn show(ui: &Ui, picture: Rect, controls: &mut Controls) {
    let notice = controls.instance().notice().clone();
    let progress = controls.loader.progress().map(|(doing, share)| (doing.to_owned(), share));
    if notice.is_none() && progress.is_none() {
        return;
    }
    let area = Area::new(Id::unique("banner")).order(Order::Middle).pivot(Align2::CENTER_TOP);
    area.fixed_pos(picture.center_top() + vec2(0.0, 12.0)).show(ui.ctx(), |ui| {
        ui.set_max_width(picture.width() * 0.7);
        let frame = Frame::popup(ui.style());
        if let Some((doing, share)) = progress {
            frame.show(ui, |ui| {
                ui.horizontal(|ui| {
                    ui.label(doing);
                    ui.add(
                        ProgressBar::new(share)
                            .desired_width(160.0)
                            .desired_height(6.0)
                            .fill(controls.plugin().accent),
                    );
                    if ui.button("Cancel").clicked() {
                        controls.loader.cancel();
                    }
                });
            });
        }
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
