//! What each MIDI channel's controllers stand at, and which channels form MPE zones.

use super::shading::Shading;
use crate::control::smoothstep;

pub(super) const CHANNELS: usize = 16;
const LAST: usize = CHANNELS - 1;
/// The bend range that MPE gives a note's own channel.
const MEMBER_RANGE_ST: f32 = 48.0;
const FULL: u8 = 127;
/// The middle of a controller, from which a pedal counts as down.
pub(super) const MIDDLE: u8 = 64;

/// The numbers of the controllers that are obeyed.
pub(crate) mod cc {
    pub const MOD_WHEEL: u8 = 1;
    pub const DATA: u8 = 6;
    pub const VOLUME: u8 = 7;
    pub const EXPRESSION: u8 = 11;
    pub const DATA_FINE: u8 = 38;
    pub const SUSTAIN: u8 = 64;
    pub const SOSTENUTO: u8 = 66;
    pub const TIMBRE: u8 = 74;
    pub const NRPN_FINE: u8 = 98;
    pub const NRPN: u8 = 99;
    pub const RPN_FINE: u8 = 100;
    pub const RPN: u8 = 101;
    pub const ALL_SOUND_OFF: u8 = 120;
    pub const RESET_CONTROLLERS: u8 = 121;
    /// The mode messages above it imply it.
    pub const ALL_NOTES_OFF: u8 = 123;
}

/// The registered parameters that are obeyed.
mod rpn {
    pub const BEND_RANGE: [u8; 2] = [0, 0];
    pub const FINE_TUNING: [u8; 2] = [0, 1];
    pub const COARSE_TUNING: [u8; 2] = [0, 2];
    pub const MPE_ZONE: [u8; 2] = [0, 6];
    pub const NONE: [u8; 2] = [127, 127];
}

/// The controllers that a player moves, and that a reset returns to rest.
#[derive(Clone, Copy, Debug)]
pub(super) struct Controllers {
    /// From -1 to 1.
    pub wheel: f32,
    pub pressure: f32,
    pub sustain: u8,
    pub sostenuto: bool,
    timbre: u8,
    expression: u8,
    /// The registered parameter that data entry goes to.
    parameter: [u8; 2],
}

impl Controllers {
    pub const AT_REST: Self = Self {
        wheel: 0.0,
        pressure: 0.0,
        sustain: 0,
        sostenuto: false,
        timbre: MIDDLE,
        expression: FULL,
        parameter: rpn::NONE,
    };
}

/// What is sent once, ahead of the playing, and so has to outlast a reset.
#[derive(Clone, Copy, Debug)]
struct Setup {
    range_st: f32,
    /// Both bytes. The middle is in tune, and the ends are a semitone off.
    fine_tuning: [u8; 2],
    coarse_tuning: u8,
    volume: u8,
}

/// All sixteen channels.
#[derive(Clone, Debug)]
pub(super) struct Channels {
    pub each: [Controllers; CHANNELS],
    setups: [Setup; CHANNELS],
    /// How many channels above the first, and below the last, carry one note each.
    members: [usize; 2],
    /// The bend range and MPE parameters. MIDI can override both until they next change.
    params: (f32, bool),
}

impl Channels {
    pub fn new() -> Self {
        let setup =
            Setup { range_st: 2.0, fine_tuning: [MIDDLE, 0], coarse_tuning: MIDDLE, volume: FULL };
        Self {
            each: [Controllers::AT_REST; CHANNELS],
            setups: [setup; CHANNELS],
            members: [0, 0],
            params: (setup.range_st, false),
        }
    }

    /// Tells whether anything has changed.
    pub fn set_up(&mut self, bend_range_st: f32, mpe: bool) -> bool {
        let before = std::mem::replace(&mut self.params, (bend_range_st, mpe));
        if before.1 != mpe {
            self.members = [if mpe { LAST } else { 0 }, 0];
        }
        if before != self.params {
            self.restore_ranges();
        }
        before != self.params
    }

    /// Takes what MIDI has set up in `earlier`, as far as the parameters have not changed since.
    pub fn inherit(&mut self, earlier: &Self) {
        let (bend_range_st, mpe) = self.params;
        *self = Self { each: self.each, ..earlier.clone() };
        self.set_up(bend_range_st, mpe);
    }

    /// The channel that acts on `channel`'s whole zone, if it is a member of one.
    pub fn master(&self, channel: usize) -> Option<usize> {
        let [lower, upper] = self.members;
        let in_upper = (LAST - upper..LAST).contains(&channel);
        (1..=lower).contains(&channel).then_some(0).or(in_upper.then_some(LAST))
    }

    /// A bit for each channel that a pedal or a mode message on `sender` reaches.
    pub fn reach(&self, sender: usize) -> u16 {
        let members = (0..CHANNELS).filter(|channel| self.master(*channel) == Some(sender));
        members.fold(1 << sender, |reach, channel| reach | 1 << channel)
    }

    /// The deeper of the sustain pedals that reach a channel.
    pub fn sustain(&self, channel: usize) -> u8 {
        self.each[channel].sustain.max(self.each[self.master(channel).unwrap_or(channel)].sustain)
    }

    /// What a channel adds to its notes.
    pub fn shading(&self, channel: usize) -> Shading {
        let Controllers { wheel, pressure, timbre, expression, .. } = self.each[channel];
        let Setup { range_st, fine_tuning: [high, low], coarse_tuning, volume } =
            self.setups[channel];
        let from_middle = |data: u8| f32::from(data) - f32::from(MIDDLE);
        let fine_st = (from_middle(high) + f32::from(low) / 128.0) / f32::from(MIDDLE);
        // General MIDI's law for both: 40 log10 of the share, in dB.
        let level = f32::from(volume) / f32::from(FULL) * (f32::from(expression) / f32::from(FULL));
        Shading {
            bend_st: wheel * range_st + from_middle(coarse_tuning) + fine_st,
            pressure,
            timbre: from_middle(timbre) / 128.0,
            gain: level * level,
            pan: 0.0,
        }
    }

    /// Stores a controller's value.
    pub fn control(&mut self, sender: usize, controller: u8, data: u8) {
        let channel = &mut self.each[sender];
        match controller {
            cc::DATA => self.enter(sender, data),
            cc::DATA_FINE => self.enter_fine(sender, data),
            cc::VOLUME => self.setups[sender].volume = data,
            cc::EXPRESSION => channel.expression = data,
            cc::SUSTAIN => channel.sustain = data,
            cc::SOSTENUTO => channel.sostenuto = data >= MIDDLE,
            cc::TIMBRE => channel.timbre = data,
            cc::NRPN | cc::NRPN_FINE => channel.parameter = rpn::NONE,
            cc::RPN => channel.parameter[0] = data,
            cc::RPN_FINE => channel.parameter[1] = data,
            cc::RESET_CONTROLLERS => self.each_reached(sender, |it| *it = Controllers::AT_REST),
            // Hosts send it when they stop, and no pedal event may ever follow.
            cc::ALL_NOTES_OFF.. => {
                self.each_reached(sender, |it| (it.sustain, it.sostenuto) = (0, false));
            }
            _ => {}
        }
    }

    fn each_reached(&mut self, sender: usize, edit: impl Fn(&mut Controllers)) {
        let reach = self.reach(sender);
        let reached = self.each.iter_mut().zip(0..).filter(|(_, at)| reach >> at & 1_u16 == 1);
        reached.for_each(|(controllers, _)| edit(controllers));
    }

    fn enter(&mut self, sender: usize, data: u8) {
        match self.each[sender].parameter {
            rpn::BEND_RANGE => self.set_range(sender, data.into()),
            rpn::FINE_TUNING => self.setups[sender].fine_tuning = [data, 0],
            rpn::COARSE_TUNING => self.setups[sender].coarse_tuning = data,
            rpn::MPE_ZONE if sender == 0 || sender == LAST => {
                let (zone, count) = (usize::from(sender == LAST), usize::from(data).min(LAST));
                self.members[zone] = count;
                if count > 0 {
                    self.members[1 - zone] =
                        self.members[1 - zone].min((LAST - 1).saturating_sub(count));
                }
                self.restore_ranges();
            }
            _ => {}
        }
    }

    fn enter_fine(&mut self, sender: usize, data: u8) {
        match self.each[sender].parameter {
            rpn::BEND_RANGE => {
                let cents = f32::from(data.min(99));
                self.set_range(sender, self.setups[sender].range_st.trunc() + cents / 100.0);
            }
            rpn::FINE_TUNING => self.setups[sender].fine_tuning[1] = data,
            _ => {}
        }
    }

    /// The members of a zone share one range.
    fn set_range(&mut self, sender: usize, range_st: f32) {
        let zone = self.master(sender);
        for channel in 0..CHANNELS {
            if channel == sender || zone.is_some() && self.master(channel) == zone {
                self.setups[channel].range_st = range_st;
            }
        }
    }

    fn restore_ranges(&mut self) {
        for channel in 0..CHANNELS {
            self.setups[channel].range_st =
                self.master(channel).map_or(self.params.0, |_| MEMBER_RANGE_ST);
        }
    }
}

/// How far a sustain pedal lifts the dampers. Little happens near either end of its travel.
pub(super) fn damper_lift(sustain: u8) -> f32 {
    smoothstep(f32::from(sustain) / f32::from(FULL))
}
