//! Guessing the penalty that gives a number of leaders. A bad guess costs a pass, and nothing else.

/// Across so few counts the chord is the best guess at a penalty: across two, it cannot miss.
const CHORD_WIDTH: usize = 3;

/// A vertex of the optimum's lower convex hull: the leaders that some penalties gave.
pub struct Vertex {
    pub leaders: Vec<u32>,
    pub value: f64,
    /// The least and the greatest of those penalties.
    pub penalties: [f64; 2],
}

/// A vertex with its number of leaders.
type End<'a> = (&'a usize, &'a Vertex);

/// The penalty at which both ends tie. It finds a vertex between them, or proves that there is
/// none.
pub fn chord_slope((below, fewer): End, (above, more): End) -> f64 {
    (fewer.value - more.value).max(0.0) / (above - below) as f64
}

/// The value falls about as 1/k, and so the penalty as 1/k².
pub struct PenaltySearch {
    /// Until the count is bracketed this power grows, so that a guess overshoots in the end.
    power: i32,
    /// Whether a power law has found nothing new between two vertices, and is no longer trusted.
    pub is_misled: bool,
    /// Whether the latest guess is the slope of the chord.
    pub is_on_chord: bool,
}

impl Default for PenaltySearch {
    fn default() -> Self {
        Self {
            power: 2,
            is_misled: false,
            is_on_chord: false,
        }
    }
}

impl PenaltySearch {
    /// While every pass has given `more` than `count`. Before the first, there may be a `latest`
    /// penalty and count from another search, and there is the `value` of some leaders.
    pub fn extrapolate(
        &mut self,
        count: usize,
        (&above, more): End,
        latest: Option<(f64, usize)>,
        value: f64,
    ) -> f64 {
        let (penalty, found, power) = match latest {
            _ if more.penalties[1] > 0.0 => (more.penalties[1], above, self.next_power()),
            Some((penalty, found)) => (penalty, found, 2),
            None => return value / count as f64,
        };
        penalty * (found as f64 / count as f64).powi(power)
    }

    /// Between two vertices. If the second is that of no penalty, only the first says anything.
    pub fn interpolate(&mut self, count: usize, fewer: End, more: End) -> f64 {
        let (low, high, chord) = (
            more.1.penalties[1],
            fewer.1.penalties[0],
            chord_slope(fewer, more),
        );
        let [under, target, over] =
            [*fewer.0, count, *more.0].map(|count| (count as f64 + 0.5).ln());
        let guess = match low > 0.0 {
            true => high * (low / high).powf((target - under) / (over - under)),
            false => high * (f64::from(self.next_power()) * (under - target)).exp(),
        };
        let is_too_low = guess <= low || low == 0.0 && guess < chord;
        self.is_on_chord = self.is_misled || more.0 - fewer.0 <= CHORD_WIDTH || is_too_low;
        if self.is_on_chord { chord } else { guess }
    }

    fn next_power(&mut self) -> i32 {
        let power = self.power;
        self.power = power.saturating_add(power / 2);
        power
    }
}
