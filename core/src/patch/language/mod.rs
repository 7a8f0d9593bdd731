//! Patch text: reading it into a graph, and changing it from one.

mod bypass;
mod complete;
mod cue;
mod edit;
mod graph;
mod groups;
mod interpreter;
mod linking;
mod macros;
mod print;
mod rename;
mod setting;
mod token;

pub use cue::CUES;
pub(super) use cue::{Cue, CueKind, unit_of};
pub use edit::Edit;
pub use graph::{End, Graph, Link, Node, Scope, Setting, Type, Value};
pub use interpreter::{COMMANDS, Interpreter, Request};
pub use macros::Macro;
pub use token::{Statement, Token, TokenKind, is_unfinished, statements, tokens};
