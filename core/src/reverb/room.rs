//! A room as figures: what is drawn on the picture, or learned from a recording.

/// The most points on a curve: a learned room has one for each of nine octaves.
pub const MOST_POINTS: usize = 10;
/// The most early reflections for each ear.
pub const MOST_ECHOES: usize = 24;
/// The latest that an early reflection comes after the pre-delay, at the room's own size.
pub const LATEST_ECHO_S: f32 = 0.1;

/// A smooth line through points over frequency. It is level beyond them, and 0 if there are none.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Curve(Vec<(f32, f32)>);

impl Curve {
    /// Takes up to [`MOST_POINTS`] pairs of a frequency in Hz and a value, in any order.
    pub fn new(points: impl IntoIterator<Item = (f32, f32)>) -> Self {
        let usable = |(hz, value): &(f32, f32)| *hz > 0.0 && hz.is_finite() && value.is_finite();
        let mut points: Vec<_> = points.into_iter().filter(usable).take(MOST_POINTS).collect();
        points.sort_by(|a, b| a.0.total_cmp(&b.0));
        points.dedup_by_key(|point| point.0);
        Self(points)
    }

    /// From the lowest frequency up.
    pub fn points(&self) -> &[(f32, f32)] {
        &self.0
    }

    /// The value on a cubic that never overshoots a point (Fritsch and Butland, 1984).
    pub fn at(&self, hz: f32) -> f32 {
        let points = &self.0;
        let next = points.partition_point(|point| point.0 <= hz);
        if next == 0 || next == points.len() {
            return points.get(next.saturating_sub(1)).map_or(0.0, |point| point.1);
        }
        let octaves_to = |index: usize| (points[index].0 / points[index - 1].0).log2().max(1e-6);
        let secant_to = |index: usize| match (1..points.len()).contains(&index) {
            true => (points[index].1 - points[index - 1].1) / octaves_to(index),
            false => 0.0,
        };
        let [leaving, arriving] = [next - 1, next].map(|index| {
            let (before, after) = (secant_to(index), secant_to(index + 1));
            let slope =
                if before * after > 0.0 { 2.0 * before * after / (before + after) } else { 0.0 };
            slope * octaves_to(next)
        });
        let ((from_hz, from), (_, to)) = (points[next - 1], points[next]);
        let (x, rise) = ((hz / from_hz).log2() / octaves_to(next), to - from);
        from + x * rise + x * (1.0 - x) * ((1.0 - x) * (leaving - rise) - x * (arriving - rise))
    }
}

/// One early reflection.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Echo {
    /// After the pre-delay.
    pub time_s: f32,
    /// Its amplitude beside the others. A negative one inverts it.
    pub gain: f32,
}

/// What a recording gave in one octave.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Measured {
    /// The octave's centre.
    pub hz: f32,
    /// The time to fall 60 dB.
    pub decay_s: f32,
    /// The tone that would give the octave its measured energy.
    pub tone_db: f32,
}

/// What shapes a [`super::Reverb`] besides its knobs. The default changes nothing.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Room {
    /// How many times the decay time doubles at each frequency.
    pub decay: Curve,
    /// The gain of the whole reverb, in dB.
    pub tone: Curve,
    /// A further gain of the early reflections, in dB.
    pub echo_tone: Curve,
    /// The left ear's and the right's. If there are none, the usual ones play.
    pub echoes: [Vec<Echo>; 2],
    /// The size at which the echoes have their times, if not the middle one.
    pub echo_size: Option<f32>,
    /// Whether each echo is a burst of a few milliseconds, as from a rough wall.
    pub echo_blur: bool,
    /// For the picture. It does not sound.
    pub measured: Vec<Measured>,
}

#[test]
fn a_curve_meets_its_points_and_stays_between_them() {
    let curve = Curve::new([(4000.0, -2.0), (100.0, 1.0), (110.0, 3.0), (1000.0, 2.9)]);
    for pair in curve.points().windows(2) {
        let [(from_hz, from), (to_hz, to)] = [pair[0], pair[1]];
        assert_eq!([curve.at(from_hz), curve.at(to_hz)], [from, to]);
        for step in 0..50 {
            let value = curve.at(from_hz + (to_hz - from_hz) * step as f32 / 50.0);
            assert!((value - from) * (value - to) < 1e-5, "{value}");
        }
    }
    assert_eq!([curve.at(20.0), curve.at(2e4), Curve::default().at(1e3)], [1.0, -2.0, 0.0]);
}
