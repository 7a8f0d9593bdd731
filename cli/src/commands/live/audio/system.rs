//! The system's own audio: ALSA, CoreAudio or WASAPI.

use super::bridge::Bridge;
use super::callback::{Callback, Heartbeat, PIECE};
use super::{Playing, Start, StreamOptions, Streams, describe};
use anyhow::{Context, Result, anyhow, bail};
use cpal::traits::{DeviceTrait, HostTrait, StreamTrait};
use cpal::{
    BufferSize, Device, ErrorKind, FromSample, Sample, SampleFormat, SizedSample, Stream,
    StreamConfig, SupportedBufferSize, SupportedStreamConfig,
};
use rtrb::Producer;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use windharp_files::names;
use windharp_kit::standalone::Choices;

/// About 5 ms, which a player does not feel and an ordinary computer keeps up with.
const USUAL_PERIOD: u32 = 256;
/// The input is buffered for this many periods: its own, the output's, and one for their jitter.
const INPUT_PERIODS: f64 = 3.0;
/// What an input goes by in place of a device's name.
const DEFAULT_INPUT: &str = "System default";

/// Calls a function that is generic over the type of a sample.
macro_rules! for_format {
    ($format:expr, $function:ident $arguments:tt) => {
        match $format {
            SampleFormat::F32 => $function::<f32> $arguments,
            SampleFormat::F64 => $function::<f64> $arguments,
            SampleFormat::I32 => $function::<i32> $arguments,
            SampleFormat::I24 => $function::<cpal::I24> $arguments,
            SampleFormat::I16 => $function::<i16> $arguments,
            SampleFormat::U16 => $function::<u16> $arguments,
            SampleFormat::I8 => $function::<i8> $arguments,
            SampleFormat::U8 => $function::<u8> $arguments,
            other => Err(anyhow!("its samples are {other}, which Windharp does not know")),
        }
    };
}

pub fn outputs() -> Vec<String> {
    listed(Device::supports_output).into_iter().map(|(name, _)| name).collect()
}

pub fn inputs() -> Vec<String> {
    let devices = listed(Device::supports_input).into_iter().map(|(name, _)| name);
    [DEFAULT_INPUT.to_owned()].into_iter().chain(devices).collect()
}

/// A name that several devices share is given to the first, and the others add their ids to it.
fn listed(serves: fn(&Device) -> bool) -> Vec<(String, Device)> {
    let mut listed: Vec<(String, Device)> = Vec::new();
    for device in cpal::default_host().devices().into_iter().flatten().filter(serves) {
        let mut name = name_of(&device);
        if let (true, Ok(id)) = (listed.iter().any(|(other, _)| *other == name), device.id()) {
            name = format!("{name} ({})", id.id());
        }
        listed.push((name, device));
    }
    listed
}

fn name_of(device: &Device) -> String {
    device.description().map_or_else(|_| device.to_string(), |about| about.name().to_owned())
}

fn find(kind: &str, name: &str, serves: fn(&Device) -> bool) -> Result<Device> {
    let mut listed = listed(serves);
    let index = names::find(kind, name, listed.iter().map(|(name, _)| name.as_str()))?;
    Ok(listed.swap_remove(index).1)
}

fn find_input(name: &str) -> Result<Device> {
    match name {
        DEFAULT_INPUT => {
            cpal::default_host().default_input_device().context("there is no audio input")
        }
        name => find("audio input", name, Device::supports_input),
    }
}

/// Whether the chosen input opens now. Finding out leaves the output alone.
pub fn can_listen(choices: &Choices, rate_hz: u32, options: StreamOptions) -> bool {
    choices
        .input
        .as_ref()
        .is_some_and(|name| open_input(name, rate_hz, choices, options, &Arc::default()).is_ok())
}

pub(super) fn open(
    choices: &Choices,
    options: StreamOptions,
    start: impl Start,
) -> Result<Playing> {
    let device = match &choices.output {
        Some(name) => find("audio output", name, Device::supports_output)?,
        None => cpal::default_host().default_output_device().context("there is no audio output")?,
    };
    let name = name_of(&device);
    let opened = (|| {
        let own = device.default_output_config()?;
        let rate_hz = options.rate_hz.unwrap_or(own.sample_rate());
        with_a_period(&own, rate_hz, choices.buffer_frames, |config| {
            let (callback, line) = start(rate_hz)?;
            let input = choices.input.as_deref().filter(|_| options.layout.inputs > 0);
            let input =
                input.map(|name| open_input(name, rate_hz, choices, options, &line.heartbeat));
            let (input, bridge, input_fault) = match input {
                None => (None, None, None),
                Some(Ok((stream, bridge))) => (Some(stream), Some(bridge), None),
                Some(Err(fault)) => (None, None, Some(fault)),
            };
            let (width, heartbeat) = (options.layout.outputs, line.heartbeat.clone());
            let output = for_format!(
                own.sample_format(),
                play(&device, config, width, callback, bridge, heartbeat)
            )?;
            output.play()?;
            let about = describe(&name, rate_hz, output.buffer_size().ok());
            let streams = Streams::Other { _kept: Box::new((output, input)) };
            Ok(Playing { line, about, input_fault, streams })
        })
    })();
    opened.with_context(|| format!("the audio output \"{name}\" does not open"))
}

/// Tries the period that is wanted, and then leaves the choice to the device.
fn with_a_period<T>(
    own: &SupportedStreamConfig,
    sample_rate: u32,
    wanted: Option<u32>,
    open: impl Fn(StreamConfig) -> Result<T>,
) -> Result<T> {
    let mut frames = wanted.unwrap_or(USUAL_PERIOD);
    if let SupportedBufferSize::Range { min, max } = *own.buffer_size() {
        frames = frames.max(min).min(max);
    }
    let config = |buffer_size| StreamConfig { channels: own.channels(), sample_rate, buffer_size };
    open(config(BufferSize::Fixed(frames))).or_else(|_| open(config(BufferSize::Default)))
}

fn open_input(
    name: &str,
    output_hz: u32,
    choices: &Choices,
    options: StreamOptions,
    heartbeat: &Arc<Heartbeat>,
) -> Result<(Stream, Bridge)> {
    let device = find_input(name)?;
    let opened = (|| {
        let own = device.default_input_config()?;
        let at = |rate_hz| {
            with_a_period(&own, rate_hz, choices.buffer_frames, |config| {
                let period = match config.buffer_size {
                    BufferSize::Fixed(frames) => frames,
                    BufferSize::Default => USUAL_PERIOD,
                };
                let latency_s = INPUT_PERIODS * f64::from(period) / f64::from(rate_hz);
                let (heard, bridge) =
                    Bridge::new(rate_hz, output_hz, latency_s.max(options.least_input_s.into()));
                let (width, heartbeat) = (options.layout.inputs, heartbeat.clone());
                let stream = for_format!(
                    own.sample_format(),
                    listen(&device, config, width, heard, heartbeat)
                )?;
                stream.play()?;
                Ok((stream, bridge))
            })
        };
        at(output_hz).or_else(|_| at(own.sample_rate()))
    })();
    opened.with_context(|| format!("the audio input \"{name}\" does not open"))
}

fn play<T: SizedSample + FromSample<f32>>(
    device: &Device,
    config: StreamConfig,
    width: usize,
    mut callback: Callback,
    mut bridge: Option<Bridge>,
    heartbeat: Arc<Heartbeat>,
) -> Result<Stream> {
    let channels = channels(&config)?;
    let fill = move |samples: &mut [T], _: &_| {
        for piece in samples.chunks_mut(PIECE * channels) {
            let frames = piece.len() / channels;
            let main = callback.main.each_mut().map(|side| &mut side[..frames]);
            match &mut bridge {
                Some(bridge) => bridge.read(main),
                None => main.into_iter().for_each(|side| side.fill(0.0)),
            }
            callback.play(frames, None, std::iter::empty());
            for (frame, samples) in piece.chunks_exact_mut(channels).enumerate() {
                for (channel, sample) in samples.iter_mut().enumerate() {
                    // Exactly 1 would wrap round in 24 bits.
                    let output = callback.output(frame, channel, width.min(channels));
                    *sample = T::from_sample(output.clamp(-1.0, 1.0 - f32::EPSILON));
                }
            }
        }
    };
    Ok(device.build_output_stream(config, fill, watch(heartbeat), None)?)
}

fn listen<T: SizedSample>(
    device: &Device,
    config: StreamConfig,
    width: usize,
    mut heard: Producer<[f32; 2]>,
    heartbeat: Arc<Heartbeat>,
) -> Result<Stream>
where
    f32: FromSample<T>,
{
    let channels = channels(&config)?;
    let right = width.min(channels) - 1;
    let take = move |samples: &[T], _: &_| {
        for frame in samples.chunks_exact(channels) {
            _ = heard.push([frame[0], frame[right]].map(f32::from_sample));
        }
    };
    Ok(device.build_input_stream(config, take, watch(heartbeat), None)?)
}

fn channels(config: &StreamConfig) -> Result<usize> {
    match config.channels {
        0 => bail!("it has no channels"),
        count => Ok(count.into()),
    }
}

fn watch(heartbeat: Arc<Heartbeat>) -> impl FnMut(cpal::Error) + Send + 'static {
    move |error| {
        use ErrorKind::{DeviceChanged, RealtimeDenied, Xrun};
        if !matches!(error.kind(), Xrun | RealtimeDenied | DeviceChanged) {
            heartbeat.is_lost.store(true, Relaxed);
        }
    }
}
