//! The table in words, for `help` and for the reference page.

use super::{FAMILIES, Kind, Port, Role};
use std::fmt::Write;

impl Port {
    /// What it takes, such as `0.1Hz to 24kHz`.
    pub fn takes(&self) -> String {
        let [lowest, highest] = self.range.map(|end| self.number_text(end));
        let range = if self.range == Self::ANY {
            "any".to_owned()
        } else {
            format!("{lowest} to {highest}")
        };
        match self.role {
            Role::Signal => "signal".to_owned(),
            Role::Trigger => "trigger".to_owned(),
            Role::Number => range,
            Role::Fixed | Role::Count => format!("fixed, {range}"),
            Role::List => format!("list, {range}"),
            Role::Choice(words) => words.join("|").replace(' ', "").replace('|', ", "),
            Role::Table => "table".to_owned(),
            Role::Sound => "sound file".to_owned(),
            Role::Text => "text".to_owned(),
        }
    }

    /// Its default as it would be written, or nothing if it has none.
    pub fn default_text(&self) -> String {
        match self.role {
            Role::Signal | Role::Trigger if self.default == 0.0 => String::new(),
            Role::List | Role::Table | Role::Sound | Role::Text => String::new(),
            Role::Choice(words) => words[self.default as usize].replace(' ', ""),
            _ => self.number_text(self.default),
        }
    }

    /// A value as a person would write it for this port.
    pub fn number_text(&self, value: f32) -> String {
        if self.role == Role::Count { format!("{value:.0}") } else { self.measure.text(value) }
    }
}

impl Kind {
    /// Name, what it takes, default and help, for each port and then each output.
    fn rows(&self) -> Vec<[String; 4]> {
        // Numbered parameters that are otherwise alike share a row.
        let alike =
            self.ports.chunk_by(|a, b| a.param.is_some() && (a.help, a.range) == (b.help, b.range));
        let ports = alike.map(|ports| {
            let port = &ports[0];
            let id = port.param.map(|(_, param)| param.id);
            let id = id.filter(|id| {
                self.ports.iter().all(|port| port.name != *id && !port.aliases.contains(id))
            });
            let names = match ports {
                [first, .., last] => format!("{} to {}", first.name, last.name),
                _ => [&[port.name], port.aliases, id.as_slice()].concat().join(", "),
            };
            [names, port.takes(), port.default_text(), port.help.trim_end_matches('.').to_owned()]
        });
        let worth_a_row = self.outputs.iter().filter(|output| !output.help.is_empty());
        let outputs =
            worth_a_row.map(|output| [output.name, "output", "", output.help].map(str::to_owned));
        ports.chain(outputs).collect()
    }

    /// Its help and its ports, as plain text.
    pub fn describe(&self) -> String {
        let mut text = format!("{}: {}\n", self.names().collect::<Vec<_>>().join(", "), self.help);
        let rows = self.rows();
        let widest = |column: usize| rows.iter().map(|row| row[column].len()).max().unwrap_or(0);
        let (first, second, third) = (widest(0), widest(1).min(24), widest(2));
        for [name, takes, default, help] in &rows {
            _ = writeln!(text, "  {name:first$}  {takes:second$}  {default:third$}  {help}");
        }
        text
    }

    /// Every type, as Markdown.
    pub fn reference() -> String {
        let mut page = String::from("| Family | Units |\n|---|---|\n");
        for family in FAMILIES {
            let links = family.kinds.iter().map(|kind| format!("[{0}](#{0})", kind.name));
            _ = writeln!(page, "| {} | {} |", family.name, links.collect::<Vec<_>>().join(", "));
        }
        for family in FAMILIES {
            _ = write!(page, "\n## {}\n", family.name);
            for kind in family.kinds {
                _ = write!(page, "\n### {}\n\n{}", kind.name, kind.help);
                if !kind.aliases.is_empty() {
                    _ = write!(page, " Also `{}`.", kind.aliases.join("`, `"));
                }
                page += "\n";
                for (index, [name, takes, default, help]) in kind.rows().iter().enumerate() {
                    if index == 0 {
                        page += "\n| Port | Takes | Default | |\n|---|---|---|---|\n";
                    }
                    let name = name.replace(", ", "`, `").replace(" to ", "` to `");
                    _ = writeln!(page, "| `{name}` | {takes} | {default} | {help} |");
                }
            }
        }
        page
    }
}
