//! What each MIDI channel's controllers stand at, and which channels form MPE zones.

pub(super) const CHANNELS: usize = 16;
const LAST: usize = CHANNELS - 1;
/// The bend range that MPE gives a note's own channel.
const MEMBER_RANGE_ST: f32 = 48.0;
/// A centred wheel sends 8192 of 16383.
const WHEEL_CENTRE: f32 = 8192.0 / 16383.0;
const NO_PARAMETER: [u8; 2] = [127, 127];
const BEND_RANGE_PARAMETER: [u8; 2] = [0, 0];
const MPE_PARAMETER: [u8; 2] = [0, 6];

/// One channel's controllers.
#[derive(Clone, Copy, Debug)]
pub(super) struct Channel {
    /// From -1 to 1.
    pub wheel: f32,
    pub pressure: f32,
    pub timbre: f32,
    pub sustain: bool,
    pub sostenuto: bool,
    /// The registered parameter that data entry goes to.
    pub parameter: [u8; 2],
}

impl Channel {
    pub const AT_REST: Self = Self {
        wheel: 0.0,
        pressure: 0.0,
        timbre: 0.5,
        sustain: false,
        sostenuto: false,
        parameter: NO_PARAMETER,
    };

    pub fn turn_wheel(&mut self, value: f32) {
        // Some hosts send exactly one half for the centre.
        let offset = if value == 0.5 { 0.0 } else { value - WHEEL_CENTRE };
        self.wheel = offset / if offset < 0.0 { WHEEL_CENTRE } else { 1.0 - WHEEL_CENTRE };
    }

    pub fn deselect_parameter(&mut self) {
        self.parameter = NO_PARAMETER;
    }
}

/// All sixteen channels.
#[derive(Clone, Debug)]
pub(super) struct Channels {
    pub each: [Channel; CHANNELS],
    ranges_st: [f32; CHANNELS],
    /// How many channels above the first, and below the last, carry one note each.
    members: [usize; 2],
    /// The bend range and MPE parameters. MIDI can override both until they next change.
    setup: (f32, bool),
}

impl Channels {
    pub fn new() -> Self {
        let each = [Channel::AT_REST; CHANNELS];
        Self { each, ranges_st: [0.0; CHANNELS], members: [0, 0], setup: (0.0, false) }
    }

    /// Tells whether anything has changed.
    pub fn set_up(&mut self, bend_range_st: f32, mpe: bool) -> bool {
        let before = std::mem::replace(&mut self.setup, (bend_range_st, mpe));
        if before.1 != mpe {
            self.members = [if mpe { LAST } else { 0 }, 0];
        }
        if before != self.setup {
            self.restore_ranges();
        }
        before != self.setup
    }

    /// The channel that acts on `channel`'s whole zone, if it is a member of one.
    pub fn master(&self, channel: usize) -> Option<usize> {
        let [lower, upper] = self.members;
        let in_upper = (LAST - upper..LAST).contains(&channel);
        (1..=lower).contains(&channel).then_some(0).or(in_upper.then_some(LAST))
    }

    /// Whether a pedal or mode message on `sender` reaches the notes of `channel`.
    pub fn reaches(&self, sender: usize, channel: usize) -> bool {
        sender == channel || self.master(channel) == Some(sender)
    }

    pub fn is_sustained(&self, channel: usize) -> bool {
        self.each[channel].sustain
            || self.master(channel).is_some_and(|master| self.each[master].sustain)
    }

    pub fn bend_st(&self, channel: usize) -> f32 {
        self.each[channel].wheel * self.ranges_st[channel]
    }

    /// Acts on data entry for the selected registered parameter.
    pub fn enter(&mut self, sender: usize, data: u8) {
        match self.each[sender].parameter {
            BEND_RANGE_PARAMETER => {
                let zone = self.master(sender);
                for channel in 0..CHANNELS {
                    if channel == sender || zone.is_some() && self.master(channel) == zone {
                        self.ranges_st[channel] = data.into();
                    }
                }
            }
            MPE_PARAMETER if sender == 0 || sender == LAST => {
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

    fn restore_ranges(&mut self) {
        self.ranges_st = std::array::from_fn(|channel| {
            self.master(channel).map_or(self.setup.0, |_| MEMBER_RANGE_ST)
        });
    }
}
