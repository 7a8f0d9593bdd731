//! `windharp live`.

mod audio;
mod autosave;
mod keyboards;
mod multichannel;
mod options;
mod osc;
mod recorder;
mod supervisor;

use crate::named::{ANY_RATE_HZ, patch_of};
use crate::plugins::find_listing;
use crate::signals::{self, CtrlC};
use crate::sound::SoundOptions;
use anyhow::{Result, ensure};
use autosave::Autosave;
use options::Options;
use std::net::{IpAddr, Ipv4Addr, SocketAddr};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use supervisor::Supervisor;
use windharp_core::patch::{Environment, limits::MOST_LANES};
use windharp_files::patch;
use windharp_kit::standalone::{Console, Stage};
use windharp_kit::{Document, is_same_allocation};

/// Play a plugin with its editor, through JACK, ALSA, CoreAudio or WASAPI
#[derive(clap::Args, Debug)]
#[command(
    after_help = "Example:\n  windharp live reverb --preset Cathedral --connect-jack-inputs system:capture_1\n  \
    windharp live patch-synth --load drone.whp --osc 9000 --no-window"
)]
pub(crate) struct Arguments {
    #[arg(help = super::PLUGIN_HELP)]
    plugin: String,
    #[command(flatten)]
    sound: SoundOptions,
    /// Play without the editor, until interrupted
    #[arg(long)]
    no_window: bool,
    /// Take Open Sound Control on this UDP port. 0 picks a free one
    #[arg(long, value_name = "PORT")]
    osc: Option<u16>,
    /// The address to listen on. Anyone who can reach it can play the plugin
    #[arg(long, value_name = "ADDRESS", requires = "osc", default_value_t = Ipv4Addr::LOCALHOST.into())]
    osc_bind: IpAddr,
    /// Print the OSC addresses, and stop
    #[arg(long)]
    list_osc: bool,
    /// Play a patch on this many JACK inputs and outputs, without the editor
    #[arg(long, value_name = "COUNT", value_parser = clap::value_parser!(u16).range(1..=MOST_LANES as i64))]
    channels: Option<u16>,
    #[command(flatten)]
    options: Options,
}

impl Arguments {
    pub fn run(self) -> Result<()> {
        let listing = find_listing(&self.plugin)?;
        let plugin = listing.plugin;
        if self.options.list(plugin)? {
            return Ok(());
        }
        let sound = self.sound.sound(plugin)?;
        let is_patch = patch_of(plugin, &sound).is_some();
        let channels = self.channels.map(usize::from);
        ensure!(is_patch || channels.is_none(), "--channels is for patch and patch-synth");
        let channel_count = channels.unwrap_or(2);
        let plan = move |document: &Document, rate_hz| {
            let text = if is_patch { windharp_patch::text(plugin, document) } else { "" };
            let environment = Environment {
                inputs: channel_count,
                outputs: channel_count,
                ..Environment::stereo(rate_hz)
            };
            windharp_patch::plan_in(text, environment)
                .map(|planned| planned.1)
                .map_err(|fault| patch::to_error(&fault, text))
        };
        let document = sound.documents.first().cloned().flatten();
        if self.list_osc {
            return osc::Space::new(plugin, &plan(&document, ANY_RATE_HZ)?).print();
        }
        let server = self
            .osc
            .map(|port| osc::Server::bind(SocketAddr::new(self.osc_bind, port)))
            .transpose()?;
        if channels.is_some() {
            ensure!(
                self.options.are_bare(),
                "--channels takes no audio or MIDI options; connect its ports in JACK"
            );
            return multichannel::play(
                plugin,
                sound,
                |rate_hz| plan(&document, rate_hz),
                channel_count,
                server,
            );
        }
        let stage = (listing.stage)(&sound);
        if let Some(server) = server {
            let instance = stage.instance().clone();
            let (watched, mut seen) = (instance.clone(), None);
            let news = move || {
                let now = if is_patch { watched.document(windharp_patch::SLOT) } else { None };
                let before = seen.replace(now.clone());
                let is_new = before.is_none_or(|before| !is_same_allocation(&before, &now));
                let plan = is_new.then(|| plan(&now, ANY_RATE_HZ).ok())??;
                Some(osc::Space::new(plugin, &plan))
            };
            server.start(news, move |command| instance.send(command))?;
        }
        signals::watch(CtrlC::Interrupts)?;
        if self.no_window { self.play_unseen(stage) } else { self.play_in_window(stage) }
    }

    /// For scripts: it remembers nothing, and fails unless all that it was given opens.
    fn play_unseen(&self, stage: Stage) -> Result<()> {
        let (console, options) =
            (Arc::new(Console::default()), self.options.stream_options(stage.plugin())?);
        *console.choices() = self.options.choices(Default::default())?;
        let supervisor = Supervisor::new(stage, console, options, None);
        supervisor.ensure_all_open()?;
        supervisor.run(signals::take_interruption);
        Ok(())
    }

    fn play_in_window(&self, stage: Stage) -> Result<()> {
        let has_display = !cfg!(target_os = "linux") || std::env::var_os("DISPLAY").is_some();
        ensure!(has_display, "the editor needs an X display; --no-window plays without one");
        let (console, options) =
            (Arc::new(Console::default()), self.options.stream_options(stage.plugin())?);
        let mut autosave = Autosave::new(&stage);
        *console.choices() =
            self.options.choices(autosave.as_ref().map(Autosave::choices).unwrap_or_default())?;
        if let Some(autosave) = &mut autosave {
            autosave.start_from(&console.choices());
            if self.sound == SoundOptions::default() {
                autosave.restore(&stage);
            }
        }
        let is_closed = AtomicBool::new(false);
        std::thread::scope(|threads| {
            threads.spawn(|| {
                let supervisor = Supervisor::new(stage.clone(), console.clone(), options, autosave);
                supervisor.run(|| is_closed.load(Relaxed) || signals::take_interruption());
                if !is_closed.load(Relaxed) {
                    // All is kept, and only a click could end the window's loop.
                    std::process::exit(0);
                }
            });
            let shown = stage.run_window(console.clone(), self.options.dpi_scale);
            is_closed.store(true, Relaxed);
            Ok(shown?)
        })
    }
}
