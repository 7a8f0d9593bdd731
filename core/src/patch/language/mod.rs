//! Patch text: reading it into a graph, and changing it from one.

mod complete;
mod edit;
mod graph;
mod interpreter;
mod linking;
mod print;
mod setting;
mod token;

pub use edit::Edit;
pub use graph::{End, Graph, Link, Node, Scope, Setting, Type, Value};
pub use interpreter::{COMMANDS, Interpreter, Request};
pub use token::{Statement, Token, TokenKind, is_unfinished, statements, tokens};
