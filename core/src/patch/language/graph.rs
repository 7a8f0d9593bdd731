//! A patch as it is written: units, their settings, and links.

use super::{Cue, Interpreter, Request, statements};
use crate::patch::fault::{Place, Result};
use crate::patch::limits::{MOST_LANES, MOST_VOICES};
use crate::patch::table::{Kind, Measure, Output, PRESET_PORT, Port, Role};

/// The parameters that every use of a sub-patch has.
const MULTIPLES: [Port; 2] = [COPIES, VOICES];
const COPIES: Port = Port::new(
    Role::Count,
    "copies",
    "How many run side by side, one for each lane",
)
.spanning(Measure::Plain, [1.0, MOST_LANES as f32], 1.0);
const VOICES: Port = Port::new(
    Role::Count,
    "voices",
    "How many notes play at once, each on its own copy",
)
.spanning(Measure::Plain, [0.0, MOST_VOICES as f32], 0.0);

/// A constant.
#[derive(Clone, Debug, PartialEq)]
pub enum Value {
    /// One number, or one for each lane.
    Numbers(Vec<f32>),
    /// A word or a name.
    Text(String),
}

/// A constant given to a port.
#[derive(Clone, Debug)]
pub struct Setting {
    /// The port, in its own spelling.
    pub port: String,
    /// The one lane or copy that it is for, counted from 0.
    pub lane: Option<usize>,
    /// The constant.
    pub value: Value,
    /// Where the constant stands.
    pub place: Place,
}

/// What a unit is an instance of.
#[derive(Clone, Copy, Debug)]
pub enum Type {
    /// A type from the table.
    Kind(&'static Kind),
    /// The sub-patch with this index in [`Graph::scopes`].
    SubPatch(usize),
}

/// One unit.
#[derive(Clone, Debug)]
pub struct Node {
    /// Its name, as first written.
    pub name: String,
    /// What it is.
    pub of: Type,
    /// Its constants.
    pub settings: Vec<Setting>,
    /// Where an editor draws it.
    pub position: Option<[f32; 2]>,
    /// The command that made it.
    pub place: Place,
    pub(super) position_place: Option<Place>,
    /// That of the patch, which decides the defaults of its ports.
    pub(super) revision: u32,
    /// The name or alias under which a built-in type was written.
    pub(super) alias: &'static str,
    /// Every later command that names it.
    pub(super) mentions: Vec<Place>,
}

impl Node {
    /// The constant of a port as a whole.
    pub fn setting(&self, port: &str) -> Option<&Setting> {
        self.settings.iter().find(|setting| setting.port == port && setting.lane.is_none())
    }

    /// The first number of that constant.
    pub fn number(&self, port: &str) -> Option<f32> {
        match &self.setting(port)?.value {
            Value::Numbers(numbers) => numbers.first().copied(),
            Value::Text(_) => None,
        }
    }

    /// The text of that constant.
    pub fn text(&self, port: &str) -> Option<&str> {
        match &self.setting(port)?.value {
            Value::Text(text) => Some(text),
            Value::Numbers(_) => None,
        }
    }

    /// The type and the name of the preset that it plays, if it is an engine that names one.
    pub fn preset(&self) -> Option<(&'static str, &str, Place)> {
        let Type::Kind(kind) = self.of else { return None };
        Some((kind.name, self.text(PRESET_PORT)?, self.setting(PRESET_PORT)?.place))
    }

    /// Whether its type is the one with this name in the table.
    pub fn is(&self, name: &str) -> bool {
        matches!(self.of, Type::Kind(kind) if kind.name == name)
    }

    /// Whether it is a function table.
    pub(super) fn is_table(&self) -> bool {
        matches!(self.of, Type::Kind(kind) if kind.is_table())
    }

    /// The port that an `inlet` or a `param` gives to its sub-patch.
    pub(crate) fn exposed(&self) -> Option<Port> {
        if self.is("inlet") {
            return Some(Port::new(Role::Signal, "", "An inlet of the sub-patch"));
        }
        self.is("param").then(|| {
            let [lowest, highest] = [("min", Port::ANY[0]), ("max", Port::ANY[1])]
                .map(|(end, otherwise)| self.number(end).unwrap_or(otherwise));
            let range = [lowest.min(highest), highest.max(lowest)];
            let default = self.number("value").unwrap_or(0.0).clamp(range[0], range[1]);
            Port::new(Role::Number, "", "A named parameter").spanning(
                Measure::Plain,
                range,
                default,
            )
        })
    }
}

/// One end of a link.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct End {
    /// The unit, as its name was first written.
    pub unit: String,
    /// The port, in its own spelling.
    pub port: String,
    /// One lane of the port, counted from 0, or all of them.
    pub lane: Option<usize>,
}

/// A link from an output to an input or a parameter.
#[derive(Clone, Debug)]
pub struct Link {
    /// The output.
    pub from: End,
    /// The input or parameter.
    pub to: End,
    /// The command that made it.
    pub place: Place,
}

/// The main patch, or one sub-patch.
#[derive(Clone, Debug, Default)]
pub struct Scope {
    /// The name after `define`. The main patch has none.
    pub name: String,
    /// Its units, in the order of the text.
    pub nodes: Vec<Node>,
    /// Its links. One that is written twice is here twice, and sounds once.
    pub links: Vec<Link>,
    /// In the main patch, its score.
    pub(crate) cues: Vec<Cue>,
    /// In the main patch, the revision that it states.
    pub(super) revision: Option<u32>,
    /// The command before which new ones belong: its `end`, or a closing `run` or `quit`.
    pub(super) closing: Option<Place>,
}

impl Scope {
    /// The index of the unit with this name, in any letter case.
    pub fn find(&self, name: &str) -> Option<usize> {
        let lower = |name| str::chars(name).flat_map(char::to_lowercase);
        self.nodes.iter().position(|node| lower(&node.name).eq(lower(name)))
    }

    /// That unit itself.
    pub fn node(&self, name: &str) -> Option<&Node> {
        self.find(name).map(|index| &self.nodes[index])
    }
}

/// A whole patch.
#[derive(Clone, Debug)]
pub struct Graph {
    /// The main patch, then each sub-patch.
    pub scopes: Vec<Scope>,
    /// The rate that a script asks for.
    pub rate_hz: Option<f32>,
    /// How long a script asks to run.
    pub runtime_s: Option<f32>,
}

impl Default for Graph {
    fn default() -> Self {
        Self { scopes: vec![Scope::default()], rate_hz: None, runtime_s: None }
    }
}

impl Graph {
    /// The patch that stands at the end of `text`, or at its `quit`. Nothing is run or printed.
    pub fn parse(text: &str) -> Result<Self> {
        let mut interpreter = Interpreter::default();
        for statement in statements(text, 0)? {
            if interpreter.execute(&statement)? == Some(Request::Quit) {
                break;
            }
        }
        interpreter.finish()
    }

    /// The [revision](crate::REVISION) whose defaults it takes.
    pub fn revision(&self) -> u32 {
        self.scopes.first().and_then(|main| main.revision).unwrap_or(1)
    }

    /// The name of a unit's type.
    pub fn type_name(&self, node: &Node) -> &str {
        match node.of {
            Type::Kind(kind) => kind.name,
            Type::SubPatch(scope) => &self.scopes[scope].name,
        }
    }

    /// A unit's inputs and parameters with their names, each numbered port as often as it exists.
    pub fn ports(&self, scope: &Scope, node: &Node) -> Vec<(String, Port)> {
        match node.of {
            Type::Kind(kind) => {
                let own = |port: &Port| match node.exposed() {
                    Some(Port { range, default, .. }) if port.name == "value" => {
                        Port { range, default, ..*port }
                    }
                    _ => {
                        let port = port.in_revision(node.revision);
                        Port {
                            default: port.default_for(node.alias).unwrap_or(port.default),
                            ..port
                        }
                    }
                };
                let numbered = kind.ports.iter().flat_map(|port| {
                    let names = numbered(scope, node, kind, port.name, port.counted_by);
                    names.map(move |name| (name, own(port)))
                });
                numbered.collect()
            }
            Type::SubPatch(inner) => {
                let nodes = self.scopes[inner].nodes.iter();
                let exposed = nodes.filter_map(|node| Some((node.name.clone(), node.exposed()?)));
                exposed.chain(MULTIPLES.map(|port| (port.name.to_owned(), port))).collect()
            }
        }
    }

    /// A unit's outputs with their names.
    pub fn outputs(&self, scope: &Scope, node: &Node) -> Vec<(String, Output)> {
        match node.of {
            Type::Kind(kind) => {
                let numbered = kind.outputs.iter().flat_map(|output| {
                    let names = numbered(scope, node, kind, output.name, output.counted_by);
                    names.map(|name| (name, *output))
                });
                numbered.collect()
            }
            Type::SubPatch(inner) => {
                let outlets = self.scopes[inner].nodes.iter().filter(|node| node.is("outlet"));
                outlets.map(|node| (node.name.clone(), Output::MAIN)).collect()
            }
        }
    }

    /// Each preset that the patch names, with the type of its unit.
    pub fn presets(&self) -> impl Iterator<Item = (&'static str, &str, Place)> {
        self.scopes.iter().flat_map(|scope| &scope.nodes).filter_map(Node::preset)
    }

    /// Each sound file that the patch reads, with the unit that names it.
    pub fn sounds(&self) -> impl Iterator<Item = (&Node, &str, Place)> {
        self.scopes.iter().flat_map(|scope| &scope.nodes).filter_map(|node| {
            let Type::Kind(kind) = node.of else { return None };
            let port = kind.ports.iter().find(|port| port.role == Role::Sound)?;
            Some((node, node.text(port.name)?, node.setting(port.name)?.place))
        })
    }
}

/// There are as many of a numbered port as `counter` says, or up to the highest that is used.
fn numbered(
    scope: &Scope,
    node: &Node,
    kind: &Kind,
    pattern: &'static str,
    counter: &str,
) -> impl Iterator<Item = String> + use<> {
    let count = kind.ports.iter().find(|port| port.name == counter).map_or(1, |port| {
        let ends = scope.links.iter().flat_map(|link| [&link.from, &link.to]);
        let linked = ends.filter(|end| end.unit == node.name).map(|end| &end.port);
        let used = linked.chain(node.settings.iter().map(|setting| &setting.port));
        let numbers = used.filter_map(|name| kind.number_under(counter, name));
        numbers.fold(node.number(counter).unwrap_or(port.default) as usize, usize::max)
    });
    (1..=count).map(move |number| pattern.replace('#', &number.to_string()))
}
