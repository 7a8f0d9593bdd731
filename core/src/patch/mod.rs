//! Units linked into a graph, which is written as text.
//!
//! ```text
//! text -> Graph -> Plan -> Program -> sound
//!   ^-- Edit --+    one cell for each lane, copy and voice; then a schedule with reused buffers
//! ```
//!
//! ```
//! use windharp_core::patch::{Environment, Graph, Plan, Program};
//!
//! let graph = Graph::parse("new input in\nnew amp half gain=0.5\nnew output out\nin -> half -> out")?;
//! let mut program = Program::new(&Plan::new(&graph, &Environment::stereo(48_000.0))?, None);
//! let (mut left, mut right) = ([0.0; 4], [0.0; 4]);
//! program.process(&[&[1.0; 4], &[-1.0; 4]], &[], &mut [&mut left, &mut right]);
//! assert_eq!((left, right), ([0.5; 4], [-0.5; 4]));
//! # Ok::<(), windharp_core::patch::Fault>(())
//! ```

mod compile;
mod fault;
mod language;
pub mod limits;
mod play;
mod preset;
mod samples;
mod table;
mod units;

pub use compile::{Address, Environment, FindSong, Happening, Plan, Score, Sink, key_of};
pub use fault::{Fault, Place, Unknown};
pub use language::{
    COMMANDS, CUES, Edit, End, Graph, Interpreter, Link, Macro, Node, Request, Scope, Setting,
    Statement, Token, TokenKind, Type, Value, is_unfinished, statements, tokens,
};
pub use play::{MACROS, Program, SCOPE_FRAMES};
pub use preset::{FindPreset, Preset, Presets};
pub use samples::{Origin, Samples};
pub use table::{FAMILIES, Family, Kind, Measure, Output, PRESET_PORT, Port, Role};
