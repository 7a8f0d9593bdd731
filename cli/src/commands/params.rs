//! `windharp params`.

use crate::console::Out;
use crate::find_plugin;
use anyhow::Result;
use serde_json::{Value, json};
use std::io::Write;
use windharp_kit::Plugin;
use windharp_kit::param::{Param, Scale};

/// List a plugin's parameters
#[derive(clap::Args, Debug)]
#[command(after_help = "Example:\n  windharp params reverb --json")]
pub(crate) struct Arguments {
    #[arg(help = super::PLUGIN_HELP)]
    plugin: String,
    /// Print JSON, for scripts
    #[arg(long)]
    json: bool,
}

impl Arguments {
    pub fn run(self) -> Result<()> {
        let (plugin, mut out) = (find_plugin(&self.plugin)?, Out::default());
        if self.json {
            writeln!(out, "{:#}", Value::from_iter(plugin.params.iter().map(as_json)))?;
        } else {
            print_table(&mut out, plugin)?;
        }
        Ok(())
    }
}

fn print_table(out: &mut impl Write, plugin: &Plugin) -> std::io::Result<()> {
    let width = plugin.params.iter().map(|param| param.id.len()).max().unwrap_or(0);
    writeln!(out, "{}: {}", plugin.name, plugin.about)?;
    for (group, members) in windharp_kit::param::groups(plugin.params) {
        writeln!(out, "\n{group}")?;
        for param in members.into_iter().map(|index| &plugin.params[index]) {
            writeln!(
                out,
                "  {:width$}  {} (default {})",
                param.id,
                param.range_text(),
                param.text(param.default)
            )?;
            writeln!(out, "  {:width$}  {}", "", param.help)?;
        }
    }
    if !plugin.slots.is_empty() {
        let slots: Vec<&str> = plugin.slots.iter().map(|slot| slot.id).collect();
        writeln!(out, "\nSlots for --load [SLOT=]FILE, the usual one first: {}", slots.join(", "))?;
    }
    Ok(())
}

fn as_json(param: &Param) -> Value {
    let mut entry = json!({ "id": param.id, "name": param.name, "unit": param.unit.symbol(), "help": param.help });
    let (min, max) = param.scale.range();
    let stepped = param.scale.is_stepped();
    // Widening through text keeps 0.1 from becoming 0.10000000149.
    let number = |value: f32| {
        if stepped { json!(value as i64) } else { json!(value.to_string().parse::<f64>().ok()) }
    };
    let details = match param.choices() {
        Some(choices) => {
            let values: Vec<String> = choices.iter().map(|name| name.to_lowercase()).collect();
            let kind = if param.scale == Scale::Switch { "bool" } else { "choice" };
            vec![
                ("kind", json!(kind)),
                ("default", json!(values[param.default as usize])),
                ("values", json!(values)),
            ]
        }
        None => {
            let kind = json!(if stepped { "int" } else { "float" });
            vec![
                ("kind", kind),
                ("default", number(param.default)),
                ("min", number(min)),
                ("max", number(max)),
            ]
        }
    };
    details.into_iter().for_each(|(key, value)| entry[key] = value);
    entry
}
