//! Choosing each penalty to try from the laps so far.

use super::lap::Lap;
use crate::chain::sites::Sites;
use crate::rounding::chain::{EQUAL_COSTS, NO_SAVING, SOLVE_AGAIN_AFTER_FALL};

/// Across so few counts the chord is the best guess: across two, it cannot miss.
const CHORD_WIDTH: usize = 3;

/// Across fewer counts than this, the slope between the ends is mostly noise.
const SLOPE_WIDTH: usize = 16;

/// Where a search begins.
#[derive(Clone, Copy)]
pub struct Guess {
    pub penalty: f64,
    /// How far ln λ falls as the log [`odds`] of leading rise by 1.
    pub slope: f64,
}

impl Guess {
    /// R ≈ c/k makes λ ≈ c/k².
    const USUAL_SLOPE: f64 = 2.0;

    pub fn near(penalty: f64) -> Self {
        Self {
            penalty,
            slope: Self::USUAL_SLOPE,
        }
    }

    /// Many counts share this λ, and a change that only just beats rounding passes them all.
    pub fn at_tie(penalty: f64) -> Self {
        Self {
            penalty,
            slope: 1e-7,
        }
    }
}

/// Against ln λ, this is close to a straight line at both ends of the range of k.
fn odds(leaders: usize, sites: usize) -> f64 {
    (leaders as f64 / (sites.saturating_sub(leaders) as f64 + 0.5)).ln()
}

/// The nearest laps on either side of the wanted count.
pub struct Bracket<'a> {
    pub sites: &'a Sites<'a>,
    pub wanted: usize,
    /// The one to try next.
    pub penalty: f64,
    /// Whether all the counts between the ends have been proved to tie.
    pub is_tied: bool,
    slope: f64,
    /// The cost with every site leading.
    floor: f64,
    fewer: Option<Lap<'a>>,
    more: Option<Lap<'a>>,
    /// The last (ln λ, excess of leaders).
    previous: Option<(f64, f64)>,
    /// Whether `penalty` is the slope between the two ends.
    on_chord: bool,
    /// How many chords to try before trusting the secant again.
    chords: usize,
    /// The last two widths, in leaders.
    widths: [usize; 2],
}

impl<'a> Bracket<'a> {
    pub fn new(sites: &'a Sites, wanted: usize, guess: Guess) -> Self {
        Self {
            sites,
            wanted,
            penalty: guess.penalty,
            is_tied: false,
            slope: guess.slope,
            floor: sites.least_cost(),
            fewer: None,
            more: None,
            previous: None,
            on_chord: false,
            chords: 0,
            widths: [usize::MAX; 2],
        }
    }

    /// The lap with fewer leaders and the one with more, once there are both.
    pub fn ends(&self) -> Option<(&Lap<'a>, &Lap<'a>)> {
        self.fewer.as_ref().zip(self.more.as_ref())
    }

    pub fn width(&self) -> Option<usize> {
        self.ends()
            .map(|(fewer, more)| more.leaders.len() - fewer.leaders.len())
    }

    /// The slope between the ends. It finds a count between them, or proves that they all tie.
    fn chord(&self) -> Option<f64> {
        let (fewer, more) = self.ends()?;
        Some(((fewer.cost - more.cost) / self.width()? as f64).max(0.0))
    }

    /// The line through the ends, on a chain of `count` sites with all but `settled` of the
    /// leaders.
    fn interpolated(&self, count: usize, settled: usize) -> Option<Guess> {
        let (fewer, more) = self.ends()?;
        let counts = [fewer.leaders.len(), self.wanted, more.leaders.len()];
        let [low, wanted, high] =
            counts.map(|leaders| odds(leaders.saturating_sub(settled), count));
        let slope = (fewer.penalty / more.penalty).ln() / (high - low);
        let penalty = fewer.penalty * (slope * (low - wanted)).exp();
        (slope > 0.0 && penalty.is_normal()).then_some(Guess { penalty, slope })
    }

    /// What the laps so far suggest for a chain like this one.
    pub fn guess(&self) -> Guess {
        let chord = self.chord().filter(|_| self.width() <= Some(CHORD_WIDTH));
        let line = self
            .interpolated(self.sites.count(), 0)
            .map(|line| line.penalty);
        Guess {
            penalty: chord.or(line).unwrap_or(self.penalty),
            slope: self.slope,
        }
    }

    /// The same for what is left of this one: `count` sites, and all but `settled` leaders.
    pub fn into_guess_for_rest(self, count: usize, settled: usize) -> Guess {
        let line = self.interpolated(count, settled);
        Guess {
            slope: line.map_or(self.slope, |line| line.slope),
            ..self.guess()
        }
    }

    fn is_at_floor(&self, lap: &Lap) -> bool {
        lap.cost - self.floor <= NO_SAVING * lap.cost
    }

    /// Whether λ was so large that it drowned the costs in rounding.
    pub fn is_drowned(&self, lap: &Lap) -> bool {
        let is_steep = lap.penalty > SOLVE_AGAIN_AFTER_FALL * lap.cost;
        lap.leaders.len() <= self.wanted && is_steep && !self.is_at_floor(lap)
    }

    /// Whether it has the wanted count, or fewer where more could save nothing.
    pub fn is_answer(&self, lap: &Lap) -> bool {
        let is_free = lap.penalty * (self.wanted as f64) < NO_SAVING * lap.cost;
        let count = lap.leaders.len();
        count == self.wanted || count < self.wanted && (is_free || self.is_at_floor(lap))
    }

    fn is_inside(&self, count: usize) -> bool {
        self.fewer.iter().all(|end| end.leaders.len() < count)
            && self.more.iter().all(|end| count < end.leaders.len())
    }

    /// At the chord's slope both ends tie. A `lap` that finds nothing better between them proves
    /// that all those counts tie too.
    pub fn tied_ends(&self, lap: &Lap) -> Option<(&Lap<'a>, &Lap<'a>)> {
        let ((fewer, more), count) = (self.ends()?, lap.leaders.len());
        let on_line =
            |count: usize| more.cost + lap.penalty * (more.leaders.len() as f64 - count as f64);
        let ties = on_line(count) - lap.cost <= EQUAL_COSTS * on_line(self.wanted);
        (self.on_chord && (ties || !self.is_inside(count))).then_some((fewer, more))
    }

    pub fn fall_to(&mut self, penalty: f64) {
        (self.penalty, self.on_chord) = (penalty, false);
    }

    /// Takes a lap as one end, and chooses the next penalty.
    pub fn admit(&mut self, lap: Lap<'a>) {
        let (count, wanted, penalty) = (lap.leaders.len(), self.wanted, lap.penalty);
        let excess = odds(count, self.sites.count()) - odds(wanted, self.sites.count());
        let here = (penalty.ln(), excess);
        let step = match self.previous.replace(here) {
            Some(previous) => secant_step(previous, here),
            None => modelled_step(self.slope, excess),
        };
        let moved = |step: f64| (penalty * step.exp()).clamp(f64::MIN_POSITIVE, 1e300);

        let (is_new, missed) = (self.is_inside(count), count.abs_diff(wanted));
        let end = if count < wanted {
            &mut self.fewer
        } else {
            &mut self.more
        };
        // Rounding could give a count outside the bracket; the bracket must never widen.
        if end
            .iter()
            .all(|old| missed <= old.leaders.len().abs_diff(wanted))
        {
            *end = Some(lap);
        }
        if !is_new {
            // Counts come in steps, which mislead the secant. One chord finds an edge of the step.
            self.chords = 2;
        }
        if self.width() >= Some(SLOPE_WIDTH)
            && let Some(line) = self.interpolated(self.sites.count(), 0)
        {
            self.slope = line.slope;
        }
        self.penalty = self
            .choose_inside(moved(step))
            .unwrap_or(moved(overshoot(missed) * step));
    }

    /// Once there are two ends: the `secant` while it keeps halving the bracket, else the chord.
    fn choose_inside(&mut self, secant: f64) -> Option<f64> {
        let ((high, low), width) = (self.ends()?, self.width()?);
        let is_inside = low.penalty < secant && secant < high.penalty;
        let is_tie = high.penalty < low.penalty * (1.0 + 1e-6);
        let is_halving = width > CHORD_WIDTH && width <= self.widths[0] / 2;
        self.on_chord = self.chords > 0 || is_tie || !is_inside || !is_halving;
        self.chords = self.chords.saturating_sub(1);
        self.widths = [
            if self.on_chord {
                usize::MAX
            } else {
                self.widths[1]
            },
            width,
        ];
        if self.on_chord {
            self.chord()
        } else {
            Some(secant)
        }
    }
}

/// Until there is a bracket, going a little too far is better than falling short. The slope is
/// uncertain, and the count changes at random by about the square root of what was `missed`.
fn overshoot(missed: usize) -> f64 {
    let missed = missed as f64;
    1.2 + (2.0 * missed.sqrt() - 3.0).max(0.0) / missed
}

fn modelled_step(slope: f64, excess: f64) -> f64 {
    // Once every site leads, the excess says nothing of the distance.
    (slope * excess).min(1.5)
}

/// The change in ln λ that brings the excess to 0, from the last two (ln λ, excess).
fn secant_step(previous: (f64, f64), here: (f64, f64)) -> f64 {
    let (moved, changed) = (here.0 - previous.0, here.1 - previous.1);
    let modelled = modelled_step(Guess::USUAL_SLOPE, here.1);
    let boldest = (6.0 * moved.abs()).max(2.0 * modelled.abs());
    let step = if moved * changed < 0.0 {
        -here.1 * moved / changed
    } else {
        boldest.copysign(here.1)
    };
    step.clamp(-boldest, boldest)
}
