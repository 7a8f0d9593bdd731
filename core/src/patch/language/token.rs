//! From text to words, and from words to commands.

use crate::patch::fault::{Fault, Place, Result, fail};
use crate::patch::limits::MOST_TEXT_BYTES;

/// What a piece of text is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TokenKind {
    /// A command, name, path or number.
    Word,
    /// Text between quotation marks.
    Quoted,
    /// `=`
    Equals,
    /// `->`
    Arrow,
    /// `[`
    Open,
    /// `]`
    Close,
    /// `,`
    Comma,
    /// From `//` or `;` to the end of the line, or between `/*` and its own `*/`.
    Comment,
    /// A comment or a quotation that is never closed.
    Unclosed,
    /// The end of a line.
    LineEnd,
}

/// A piece of text.
#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    /// What it is.
    pub kind: TokenKind,
    /// What it says, without any quotation marks.
    pub text: &'a str,
    /// Where it stands.
    pub place: Place,
}

/// The tokens of one command. There is at least one, and none is a comment.
#[derive(Clone, Debug)]
pub struct Statement<'a>(pub(super) Vec<Token<'a>>);

impl Statement<'_> {
    /// From its first token to its last.
    pub fn place(&self) -> Place {
        self.0[0].place.through(self.0[self.0.len() - 1].place)
    }
}

/// Every piece of `text` from byte `start` on, but for spaces.
pub fn tokens(text: &str, mut start: usize) -> impl Iterator<Item = Token<'_>> {
    std::iter::from_fn(move || {
        let rest = text[start..].trim_start_matches(is_space);
        let (kind, length) = scan(rest)?;
        let place = Place { start: text.len() - rest.len(), end: text.len() - rest.len() + length };
        start = place.end;
        let text = &rest[..length];
        let text = if kind == TokenKind::Quoted { text.trim_matches(is_quote) } else { text };
        Some(Token { kind, text, place })
    })
}

fn is_space(c: char) -> bool {
    c != '\n' && (c.is_whitespace() || matches!(c, '\u{FEFF}' | '\u{200B}'))
}

/// Word processors curl the marks in text that is pasted from them.
fn is_quote(c: char) -> bool {
    matches!(c, '"' | '“' | '”')
}

fn scan(rest: &str) -> Option<(TokenKind, usize)> {
    mark(rest).or_else(|| {
        let ends = |&(at, c): &(usize, char)| is_space(c) || starts_mark(&rest[at..]);
        let length = rest.char_indices().find(ends).map_or(rest.len(), |(at, _)| at);
        (length > 0).then_some((TokenKind::Word, length))
    })
}

fn starts_mark(rest: &str) -> bool {
    rest.starts_with(|c| is_quote(c) || "\n=[],;".contains(c))
        || ["->", "//", "/*"].iter().any(|mark| rest.starts_with(mark))
}

fn mark(rest: &str) -> Option<(TokenKind, usize)> {
    let line = || &rest[..rest.find('\n').unwrap_or(rest.len())];
    Some(match rest.chars().next()? {
        '\n' => (TokenKind::LineEnd, 1),
        '=' => (TokenKind::Equals, 1),
        '[' => (TokenKind::Open, 1),
        ']' => (TokenKind::Close, 1),
        ',' => (TokenKind::Comma, 1),
        '-' if rest.starts_with("->") => (TokenKind::Arrow, 2),
        '/' if rest.starts_with("/*") => block_comment(rest.as_bytes()),
        first if first == ';' || rest.starts_with("//") => (TokenKind::Comment, line().len()),
        first if is_quote(first) => {
            match rest.char_indices().skip(1).find(|(_, c)| is_quote(*c) || *c == '\n') {
                Some((at, last)) if last != '\n' => (TokenKind::Quoted, at + last.len_utf8()),
                _ => (TokenKind::Unclosed, line().len()),
            }
        }
        _ => return None,
    })
}

fn block_comment(bytes: &[u8]) -> (TokenKind, usize) {
    let (mut depth, mut at) = (0, 0);
    while at < bytes.len() {
        match bytes[at..] {
            [b'/', b'*', ..] => (depth, at) = (depth + 1, at + 2),
            [b'*', b'/', ..] if depth == 1 => return (TokenKind::Comment, at + 2),
            [b'*', b'/', ..] => (depth, at) = (depth - 1, at + 2),
            _ => at += 1,
        }
    }
    (TokenKind::Unclosed, at)
}

/// Whether `text` stops inside a comment or a list, so that a prompt should read another line.
pub fn is_unfinished(text: &str) -> bool {
    tokens(text, 0).fold(false, |open, token| match token.kind {
        TokenKind::Open => true,
        TokenKind::Unclosed => token.text.starts_with("/*"),
        TokenKind::Close => false,
        _ => open,
    })
}

/// The commands of `text` from byte `start` on. A command ends with its line, unless in a list.
pub fn statements(text: &str, start: usize) -> Result<Vec<Statement<'_>>> {
    if text.len() - start > MOST_TEXT_BYTES {
        fail!(Place::default(), "the text is longer than the limit of {MOST_TEXT_BYTES} bytes");
    }
    let (mut all, mut words, mut open) = (Vec::new(), Vec::new(), None);
    for token in tokens(text, start) {
        match token.kind {
            TokenKind::Unclosed if token.text.starts_with("/*") => {
                let opening = Place { end: token.place.start + 2, ..token.place };
                fail!(opening, "this comment has no \"*/\" to close it");
            }
            TokenKind::Unclosed => fail!(token.place, "this text has no closing quotation mark"),
            TokenKind::LineEnd if open.is_none() && !words.is_empty() => {
                all.push(Statement(std::mem::take(&mut words)));
            }
            TokenKind::Comment | TokenKind::LineEnd => {}
            // Examples are often pasted with their prompt.
            TokenKind::Word if words.is_empty() && token.text == ">>" => {}
            kind => {
                match kind {
                    TokenKind::Open => open = open.or(Some(token.place)),
                    TokenKind::Close => open = None,
                    _ => {}
                }
                words.push(token);
            }
        }
    }
    all.extend((!words.is_empty()).then_some(Statement(words)));
    open.map_or(Ok(all), |place| Err(Fault::new(place, "this list has no \"]\" to close it")))
}
