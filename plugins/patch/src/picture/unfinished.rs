//! Text that does not play yet, kept as a comment after the commands that do.
//!
//! As a part of the patch it is saved, undone and compared with it, and as a comment it needs no
//! new format.

const HEADING: &str = "\n// --- unfinished text, which the editor shows ---\n";
const QUOTE: &str = "//|";

/// `playing`, with `unfinished` after it if that is another text.
pub(super) fn attach(playing: &str, unfinished: &str) -> String {
    if unfinished == playing {
        return playing.to_owned();
    }
    // A preset file would take a carriage return for the end of the comment.
    let unfinished = unfinished.replace('\r', "");
    let quoted = unfinished.split('\n').flat_map(|line| [QUOTE, " ", line, "\n"]);
    [playing, HEADING].into_iter().chain(quoted).collect()
}

/// The commands that play, and any unfinished text.
pub(super) fn detach(script: &str) -> (&str, Option<String>) {
    let parts = script.rsplit_once(HEADING).and_then(|(playing, quoted)| {
        let lines: Vec<&str> = quoted.lines().map(unquote).collect::<Option<_>>()?;
        Some((playing, Some(lines.join("\n"))))
    });
    parts.unwrap_or((script, None))
}

/// A preset file trims its lines, so an empty one has lost its space.
fn unquote(line: &str) -> Option<&str> {
    line.strip_prefix(QUOTE).map(|rest| rest.strip_prefix(' ').unwrap_or(rest))
}
