//! The text editor, with its colours, line numbers and marks under faults.

use super::draft::Draft;
use egui::text::{LayoutJob, TextFormat};
use egui::{Align2, Color32, FontId, Frame, ScrollArea, Stroke, TextBuffer, TextEdit, Ui, pos2};
use windharp_core::patch::{COMMANDS, CUES, Measure, Place, Token, TokenKind, tokens};
use windharp_kit::editor::theme;

const GUTTER: i8 = 44;
const LINE_HEIGHT: f32 = 17.0;
const TYPE: Color32 = Color32::from_rgb(0x8f, 0xc7, 0xf0);
const VALUE: Color32 = Color32::from_rgb(0xf0, 0xc9, 0x87);
const COMMENT: Color32 = Color32::from_rgb(0x72, 0x7b, 0x8b);

fn font() -> FontId {
    FontId::monospace(12.0)
}

pub(super) fn show(ui: &mut Ui, draft: &mut Draft) {
    let errors = draft.fault.iter().map(|fault| (fault.place, theme::ALERT));
    let marks: Vec<(Place, Color32)> =
        errors.chain(draft.notices.iter().map(|notice| (notice.place, VALUE))).collect();
    let mut layouter = |ui: &Ui, text: &dyn TextBuffer, width: f32| {
        let mut job = coloured(text.as_str(), &marks, ui.visuals().selection.stroke.color);
        job.wrap.max_width = width;
        ui.painter().layout_job(job)
    };
    let size = ui.available_size();
    ScrollArea::vertical().auto_shrink(false).show(ui, |ui| {
        let frame =
            Frame::NONE.inner_margin(egui::Margin { left: GUTTER, right: 12, top: 10, bottom: 10 });
        let edit = TextEdit::multiline(&mut draft.script)
            .code_editor()
            .frame(frame)
            .layouter(&mut layouter);
        let output = edit.min_size(size).desired_width(size.x - f32::from(GUTTER) - 12.0).show(ui);
        let marked = |place: Place| place.line_and_column(&draft.script).0;
        let marked: Vec<(usize, Color32)> =
            marks.iter().map(|(place, colour)| (marked(*place), *colour)).collect();
        let lines = output.galley.rows.split_inclusive(|row| row.ends_with_newline);
        for (line, row) in (1..).zip(lines.map(|rows| &rows[0])) {
            let at = pos2(output.galley_pos.x - 12.0, output.galley_pos.y + row.pos.y);
            if ui.clip_rect().y_range().expand(LINE_HEIGHT).contains(at.y) {
                let colour =
                    marked.iter().find(|mark| mark.0 == line).map_or(theme::LINE, |mark| mark.1);
                ui.painter().text(at, Align2::RIGHT_TOP, line, font(), colour);
            }
        }
        if output.response.changed() {
            draft.note_typing();
        }
    });
}

fn coloured(text: &str, marks: &[(Place, Color32)], accent: Color32) -> LayoutJob {
    let all: Vec<Token> = tokens(text, 0).collect();
    let (mut job, mut done, mut words) = (LayoutJob::default(), 0, Vec::<Token>::new());
    let format = |color| TextFormat {
        font_id: font(),
        color,
        line_height: Some(LINE_HEIGHT),
        ..TextFormat::default()
    };
    for (index, token) in all.iter().enumerate() {
        let next = all.get(index + 1).map(|next| next.kind);
        let is_command = |word: &Token, name: &str| word.text.eq_ignore_ascii_case(name);
        let colour = match (token.kind, &words[..]) {
            (TokenKind::Comment, _) => COMMENT,
            (TokenKind::Quoted | TokenKind::Unclosed, _) => VALUE,
            (TokenKind::Arrow, _) => accent,
            (TokenKind::Word, [])
                if next != Some(TokenKind::Arrow)
                    && COMMANDS.iter().chain(&CUES).any(|known| is_command(token, known[0])) =>
            {
                accent
            }
            (TokenKind::Word, [first])
                if ["new", "copy", "define"].iter().any(|name| is_command(first, name)) =>
            {
                TYPE
            }
            (TokenKind::Word, _) if next == Some(TokenKind::Equals) => theme::MUTED,
            (TokenKind::Word, [.., last]) if last.kind == TokenKind::Equals => VALUE,
            (TokenKind::Word, _) if Measure::Plain.parse(token.text).is_ok() => VALUE,
            (TokenKind::Word, _) => theme::TEXT,
            _ => theme::MUTED,
        };
        let mut style = format(colour);
        if let Some((_, mark)) = marks
            .iter()
            .find(|(place, _)| place.start < token.place.end && token.place.start < place.end)
        {
            style.underline = Stroke::new(1.0, *mark);
            style.background = mark.gamma_multiply(0.15);
        }
        job.append(&text[done..token.place.start], 0.0, format(colour));
        job.append(&text[token.place.range()], 0.0, style);
        done = token.place.end;
        match token.kind {
            TokenKind::LineEnd => words.clear(),
            TokenKind::Comment => {}
            _ => words.push(*token),
        }
    }
    job.append(&text[done..], 0.0, format(theme::TEXT));
    job
}
