//! Sources and routes, measured in the values that an engine is given.

use std::f32::consts::TAU;
use std::sync::{Arc, Mutex};
use windharp_core::engine::{Context, Device, Engine, MixLaw, Role};
use windharp_core::modulation::{DRAWN, MOST_ROUTES, Route, Routes, Source, View, rows};
use windharp_core::notes::{Address, Event, Keyboard, Shade, Tuning};
use windharp_core::param::{self, Param, Values};
use windharp_core::random::Random;

const RATE: f32 = 48_000.0;

windharp_core::params! {
    enum Id, const PARAMS;
    "Before" {
        Probe: Param::linear("probe", "Probe", -1.0, 1.0, 0.0),
        Count: Param::whole("count", "Count", 1, 4, 1),
        A4: param::A4,
    }
    ..rows::WITH_SIDECHAIN;
    "After" { Cutoff: Param::log("cutoff", "Cutoff", 10.0, 10_240.0, 320.0), }
}

/// Keeps its latest values, and counts how often it is set.
struct Probe(Arc<Mutex<(Values, u64)>>);

impl Engine for Probe {
    fn set(&mut self, values: &Values, _: Context) {
        let mut heard = self.0.lock().unwrap();
        *heard = (values.clone(), heard.1 + 1);
    }

    fn reset(&mut self) {}

    fn process(&mut self, _: &mut [f32], _: &mut [f32], _: [&[f32]; 2]) {}

    fn tail_s(&self) -> f32 {
        0.0
    }

    fn longest_gap_s(&self) -> f32 {
        0.0
    }

    fn refreshes(&self) -> u64 {
        self.0.lock().unwrap().1
    }
}

struct Rig {
    device: Device,
    keyboard: Keyboard,
    heard: Arc<Mutex<(Values, u64)>>,
}

impl Rig {
    fn new(routes: &str, settings: &[(&str, f32)]) -> Self {
        let values = Values::defaults(PARAMS);
        let heard = Arc::new(Mutex::new((values.clone(), 0)));
        let role = Role::Effect(MixLaw::Linear);
        let mut device = Device::with(Box::new(Probe(heard.clone())), role, values, RATE);
        device.adopt(0, &mut Routes::parse(PARAMS, routes).unwrap());
        for (id, value) in settings {
            device.set(PARAMS.iter().position(|param| param.id == *id).unwrap(), *value);
        }
        Self { device, keyboard: Keyboard::new(), heard }
    }

    /// A depth of 50% gives the probe the source's own value.
    fn of(source: &str, settings: &[(&str, f32)]) -> Self {
        Self::new(&format!("{source} -> probe 50%"), settings)
    }

    fn play(&mut self, event: Event) -> &mut Self {
        self.keyboard.play(event, &Tuning::default(), &mut self.device);
        self
    }

    fn on(&mut self, key: u8, velocity: f32) -> &mut Self {
        self.play(Event::On { host_id: None, channel: 0, key, velocity })
    }

    fn off(&mut self, key: u8) -> &mut Self {
        self.play(Event::Off(Address { key: Some(key), ..Address::default() }))
    }

    fn hear(&mut self, seconds: f32, level: f32) -> &mut Self {
        let [mut left, mut right] =
            [(); 2].map(|()| vec![level; (seconds * RATE).round() as usize]);
        self.device.process(&mut left, &mut right);
        self
    }

    fn wait(&mut self, seconds: f32) -> &mut Self {
        self.hear(seconds, 0.0)
    }

    fn get(&mut self, id: Id) -> f32 {
        self.device.refresh();
        self.heard.lock().unwrap().0.get(id)
    }

    #[track_caller]
    fn is_at(&mut self, wanted: f32) -> &mut Self {
        let value = self.get(Id::Probe);
        assert!((value - wanted).abs() < 0.01, "{value} is not {wanted}");
        self
    }
}

#[test]
fn routes_add_up_on_the_knobs_travel_and_are_held_to_its_range() {
    let cutoff_hz =
        |routes| Rig::new(routes, &[("macro1", 100.0), ("macro2", 50.0)]).get(Id::Cutoff);
    assert_eq!(cutoff_hz("macro3 -> cutoff 100%"), 320.0);
    assert_eq!(cutoff_hz("macro1 -> cutoff 100%"), 10_240.0);
    for (routes, wanted_hz) in [
        ("macro1 -> cutoff 10%", 640.0),
        ("macro1 -> cutoff -20% by macro2", 160.0),
        ("macro1 -> cutoff 100%\nmacro2 -> cutoff -100%\nmacro1 -> cutoff -60% by macro2", 1280.0),
        ("macro3 -> cutoff 10%\nmacro1 -> macro3 100%", 640.0),
    ] {
        assert!((cutoff_hz(routes) / wanted_hz - 1.0).abs() < 1e-5, "{routes}");
    }
}

#[test]
fn an_lfo_keeps_its_rate_phase_and_place_in_the_song() {
    let mut free = Rig::of("lfo2", &[("lfo2_rate", 3.0), ("lfo2_phase", 90.0)]);
    for step in 1..50 {
        free.wait(0.02).is_at((TAU * 3.0 * 0.02 * step as f32).cos());
    }
    // A quarter note to a cycle.
    let mut synced = Rig::of("lfo1", &[("lfo1_sync", 11.0)]);
    synced.device.set_transport(150.0, Some(7.25));
    synced.is_at(1.0).wait(0.2).is_at(-1.0).device.set_transport(150.0, Some(2.0));
    synced.is_at(0.0).wait(0.1).is_at(1.0);
}

#[test]
fn an_lfo_waits_retriggers_and_plays_drawn_steps() {
    let settings = [("lfo1_wave", DRAWN), ("lfo1_retrigger", 1.0)];
    let mut drawn = Rig::new("steps lfo1 = 100 -50 25 0\nlfo1 -> probe 50%", &settings);
    drawn.wait(0.3).is_at(-0.5).on(60, 1.0).is_at(1.0).wait(0.6).is_at(0.25);
    let mut late = Rig::of("lfo1", &[("lfo1_wave", 4.0), ("lfo1_rate", 0.1), ("lfo1_delay", 0.4)]);
    late.wait(1.0).on(60, 1.0).wait(0.4).is_at(0.0).wait(0.2).is_at(0.5).wait(0.2).is_at(1.0);
}

#[test]
fn envelopes_and_the_follower_keep_their_times() {
    let settings =
        [("env2_attack", 0.2), ("env2_decay", 0.1), ("env2_sustain", 40.0), ("env2_release", 0.6)];
    let mut rig = Rig::of("env2", &settings);
    rig.on(60, 1.0).wait(0.1).is_at(0.5).wait(0.3).is_at(0.4).off(60).wait(0.2).is_at(0.04);
    // One time constant takes 8.7 dB of the 48.
    let mut rig = Rig::of("follower", &[("follower_release", 0.1)]);
    rig.hear(0.1, 0.0631).is_at(0.5).wait(0.1).is_at(0.5 - 8.686 / 48.0);
    Rig::of("follower", &[("follower_source", 1.0)]).hear(0.1, 0.5).is_at(0.0);
}

#[test]
fn what_is_played_arrives() {
    let (rig, all) = (|source| Rig::of(source, &[]), Address::default());
    rig("wheel")
        .play(Event::Control(5, 1, 127))
        .is_at(1.0)
        .play(Event::Control(5, 121, 0))
        .is_at(0.0);
    rig("cc21").play(Event::Control(0, 21, 64)).is_at(0.5);
    rig("bend").play(Event::Wheel(0, -0.5)).is_at(-0.5);
    rig("key").on(90, 1.0).is_at(0.5).on(45, 1.0).is_at(-0.25).off(45).is_at(0.5);
    rig("velocity").on(60, 0.3).is_at(0.3);
    rig("accent").is_at(0.0).on(60, 50.0 / 127.0).is_at(-0.5);
    rig("pressure").play(Event::Pressure(0, 0.4)).is_at(0.4).on(60, 1.0).is_at(0.4);
    rig("timbre").on(60, 1.0).play(Event::Shade(all, Shade::Timbre(0.25))).is_at(-0.5);
    rig("vibrato").on(60, 1.0).play(Event::Shade(all, Shade::Vibrato(0.7))).is_at(0.7);
    rig("expression")
        .on(60, 1.0)
        .is_at(1.0)
        .play(Event::Shade(all, Shade::Expression(0.2)))
        .is_at(0.2);

    let (mut rig, view) = (rig("wheel"), View::default());
    rig.play(Event::Control(0, 1, 127)).device.show_modulation(&view);
    assert_eq!((view.source(Source::WHEEL), view.offset(Id::Probe as usize)), (1.0, 0.5));
}

#[test]
fn random_values_are_spread_and_come_again_after_a_reset() {
    let mut rig = Rig::of("random", &[]);
    let [first, second] = [(); 2].map(|()| {
        rig.device.reset();
        Vec::from_iter((0..400).map(|_| rig.on(60, 1.0).off(60).get(Id::Probe)))
    });
    let mean = |values: &mut dyn Iterator<Item = f32>| values.sum::<f32>() / 400.0;
    assert_eq!(first, second);
    assert!(mean(&mut first.iter().copied()).abs() < 0.1);
    assert!((mean(&mut first.iter().map(|value| value * value)) - 1.0 / 3.0).abs() < 0.05);
    assert!(mean(&mut first.windows(2).map(|pair| pair[0] * pair[1])).abs() < 0.05);
}

#[test]
fn nothing_is_computed_while_no_route_can_move() {
    for routes in ["", "macro1 -> probe 10%\nvelocity -> cutoff 5%", "lfo1 -> probe 10% by wheel"] {
        let mut rig = Rig::new(routes, &[]);
        let settled = rig.on(60, 1.0).wait(0.1).device.engine().refreshes();
        assert_eq!(rig.wait(1.0).device.engine().refreshes(), settled);
        assert_eq!(rig.device.frames_to_tick(), None);
    }
}

#[test]
fn any_document_reads_back() {
    let (mut random, sources) = (Random::new(3), Source::all(PARAMS));
    let mut routes = Routes::new(PARAMS);
    routes.set_name(Source::Macro(2), "Lift -> #1 = Ünï").unwrap();
    routes.set_steps(Source::Lfo(1), &[0.125, -1.0]).unwrap();
    while routes.list().len() < MOST_ROUTES {
        let mut below = |count| random.bits() as usize % count;
        let (source, by) = (sources[below(sources.len())], sources.get(below(50)).copied());
        let (target, depth) = (below(PARAMS.len()), below(65) as f32 / 32.0 - 1.0);
        let is_added = routes.add(Route { source, target, depth, by }).is_ok();
        assert_eq!(is_added, Routes::can_move(&PARAMS[target]));
    }
    let read = Routes::parse(PARAMS, &routes.to_string()).unwrap();
    assert_eq!((read.list(), read.to_string()), (routes.list(), routes.to_string()));
    assert_eq!(read.name(Source::Macro(2)), "Lift -> #1 = Ünï");
    assert_eq!(read.steps(Source::Lfo(1)), [0.125, -1.0]);
    let error = Routes::parse(PARAMS, &(routes.to_string() + "cc9 -> probe 1%")).unwrap_err();
    assert!(error.to_string().starts_with("line 35: a sound has at most 32"));
}

#[test]
fn typed_routes_are_understood_or_refused_with_their_line() {
    let typed =
        Routes::parse(PARAMS, "# x = y\r\n\r\n LFO 1->Cutoff\t+2,5 % BY CC1 # why\r\n").unwrap();
    assert_eq!(typed.to_string(), "lfo1 -> cutoff 2.5% by wheel\n");
    for (line, cause) in [
        ("lfo4 -> probe 1%", "no source is called \"lfo4\"; nearest: lfo1, lfo2, lfo3"),
        ("lfo1 -> cutof 1%", "no target is called \"cutof\"; nearest: cutoff"),
        ("lfo1 -> probe 1% by weel", "nearest: wheel"),
        ("cc120 -> probe 1%", "cc0 to cc119"),
        ("lfo1 -> count 1%", "goes in steps"),
        ("lfo1 -> a4 1%", "setup"),
        ("lfo1 -> probe 101%", "from -100% to 100%"),
        ("lfo1 -> probe NaN", "takes a value"),
        ("lfo1 probe 1%", "expected a route"),
        ("key -> probe 2%", "given twice"),
        ("name lfo1 = Wobble", "only a macro"),
        ("steps lfo1 =", "1 to 32 steps"),
    ] {
        let error =
            Routes::parse(PARAMS, &format!("key -> probe 1%\n{line}")).unwrap_err().to_string();
        assert!(error.starts_with("line 2: ") && error.contains(cause), "{error}");
    }
}

#[test]
fn a_route_that_was_shut_opens_with_its_macro_and_follows_the_knob() {
    let mut rig = Rig::new("macro1 -> probe 25%", &[]);
    let index = |id| PARAMS.iter().position(|param| param.id == id).unwrap();
    for (id, value, heard) in [
        ("probe", 0.2, 0.2),
        ("macro1", 100.0, 0.7),
        ("probe", 0.1, 0.6),
        ("macro1", 0.0, 0.1),
        ("probe", 0.3, 0.3),
    ] {
        rig.device.set(index(id), value);
        rig.device.refresh();
        assert!(
            (rig.heard.lock().unwrap().0.get(Id::Probe) - heard).abs() < 1e-5,
            "{id} at {value}"
        );
    }
}
