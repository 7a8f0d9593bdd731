//! One note as the keyboard follows it, from its key going down until it has died away.

use super::channels::{Channels, MIDDLE, damper_lift};
use super::presses::Hold;
use super::shading::{Shading, bounded};
use super::{Action, Address, Expression, Instrument, Note, NoteId, Shade};

/// How a host knows a note: its id, channel and key.
pub(super) type Name = (Option<i32>, u8, u8);

#[derive(Clone, Copy, Debug)]
pub(super) struct Finger {
    pub id: NoteId,
    pub name: Name,
    pub velocity: f32,
    pub key_hz: f32,
    pub own: Shading,
    pub is_down: bool,
    /// A bit for each channel whose sostenuto pedal has caught it.
    pub caught: u16,
    /// Whether a repeat has taken its place, so that no pedal keeps it.
    pub is_replaced: bool,
    /// Whether the host has been told of its end.
    pub is_reported: bool,
    /// What its channel adds.
    shared: Shading,
    /// These three are as the instrument knows them.
    pub hold: Hold,
    expression: Expression,
    lift: f32,
}

impl Finger {
    pub fn new(id: NoteId, name: Name, velocity: f32, key_hz: f32) -> Self {
        Self {
            id,
            name,
            velocity,
            key_hz,
            own: Shading::NONE,
            is_down: true,
            caught: 0,
            is_replaced: false,
            is_reported: false,
            shared: Shading::NONE,
            hold: Hold::Key,
            expression: Expression::at(key_hz),
            lift: 1.0,
        }
    }

    pub fn channel(&self) -> usize {
        self.name.1.into()
    }

    pub fn key(&self) -> u8 {
        self.name.2
    }

    /// Whether its channel is among these, one bit for each.
    pub fn is_within(&self, reach: u16) -> bool {
        reach >> self.channel() & 1 == 1
    }

    pub fn answers_to(&self, address: Address) -> bool {
        let (host_id, channel, key) = self.name;
        let has_id = match (address.host_id, host_id) {
            (None, _) => true,
            (Some(wanted), Some(own)) => wanted == own,
            // A note that came with no id is known by its key.
            (Some(_), None) => address.key.is_some(),
        };
        has_id
            && address.channel.is_none_or(|wanted| wanted == channel)
            && address.key.is_none_or(|wanted| wanted == key)
    }

    pub fn is_held(&self) -> bool {
        self.hold != Hold::Released
    }

    pub fn sounds(&self, instrument: &dyn Instrument) -> bool {
        instrument.sounds(self.id, self.is_held())
    }

    pub fn start(&mut self, channels: &Channels, instrument: &mut dyn Instrument) {
        self.expression = self.express(channels);
        let Self { id, velocity, expression, .. } = *self;
        instrument.act(Note::Start { id, key: self.key(), velocity, expression }.into());
    }

    /// Takes a shade of its own, ahead of an [`Self::update`].
    pub fn shade(&mut self, shade: Shade, instrument: &mut dyn Instrument) {
        let source = match shade {
            Shade::Vibrato(depth) => Shade::Vibrato(bounded(depth, 0.0, 1.0)),
            Shade::Expression(level) => Shade::Expression(bounded(level, 0.0, 1.0)),
            _ => return self.own.set(shade),
        };
        instrument.act(Action::Shade(self.id, source));
    }

    /// Tells the instrument whatever has changed for this note.
    pub fn update(&mut self, channels: &Channels, instrument: &mut dyn Instrument) {
        let expression = self.express(channels);
        if std::mem::replace(&mut self.expression, expression) != expression {
            instrument.act(Note::Change(self.id, expression).into());
        }

        let sustain = if self.is_replaced { 0 } else { channels.sustain(self.channel()) };
        let is_kept = self.is_held() && (self.is_down || self.caught != 0);
        if self.is_held() && !is_kept && sustain < MIDDLE {
            self.hold = Hold::Released;
            self.lift = 0.0;
            instrument.act(Note::Release(self.id).into());
        } else if self.hold == Hold::Key && !self.is_down {
            self.hold = Hold::Pedal;
            instrument.act(Action::KeyUp(self.id));
        }

        let lift = if is_kept { 1.0 } else { damper_lift(sustain) };
        if std::mem::replace(&mut self.lift, lift) != lift {
            instrument.act(Action::Damper(self.id, lift));
        }
    }

    fn express(&mut self, channels: &Channels) -> Expression {
        let master = channels.master(self.channel());
        // Under MPE a lifted key gives up its channel to the next note.
        if self.is_down || master.is_none() {
            self.shared = channels.shading(self.channel());
        }
        let master = master.map_or(Shading::NONE, |master| channels.shading(master));
        Shading::combine(self.key_hz, &self.own, &self.shared, &master)
    }
}
