//! The surroundings in which a state beats its rivals.
//!
//! In a whole tree, let x = 1/(g + g′) and y = (B + B′)x² at the node where a part meets the rest.
//! Exchanging the part's state for a rival changes 2R by ΔA + (x ΔB − y Δg)/(1 + x Δg), and the
//! denominator is positive. So each rival confines the state to a half-plane of (x, y), and a
//! state whose half-planes have no common point belongs to no optimum.

use super::state::{State, Terms};
use crate::rounding::tree::{HALF_PLANE, STATE_TIE, SURROUNDINGS};

/// A state that so many cuts do not rule out is kept.
const MOST_CUTS: usize = 16;

/// y = intercept + slope · x.
#[derive(Clone, Copy, Debug)]
struct Line {
    intercept: f64,
    slope: f64,
}

impl Line {
    #[inline]
    fn at(&self, x: f64) -> f64 {
        self.intercept + self.slope * x
    }
}

/// A trapezoid that holds every (x, y) at which a state is the best of its part.
#[derive(Clone, Copy, Debug)]
pub struct Trapezoid {
    left: f64,
    right: f64,
    floor: Line,
    ceiling: Line,
}

impl Trapezoid {
    /// Drops the x at which the floor is above the ceiling. False if none are left.
    #[inline]
    fn cut(&mut self) -> bool {
        let intercept = self.ceiling.intercept - self.floor.intercept;
        let slope = self.ceiling.slope - self.floor.slope;
        if slope > 0.0 {
            self.left = self.left.max(-intercept / slope);
        } else if slope < 0.0 {
            self.right = self.right.min(-intercept / slope);
        } else if intercept < 0.0 {
            return false;
        }
        self.left <= self.right
    }

    fn middle(&self) -> f64 {
        0.5 * (self.left + self.right)
    }

    /// False only if the trapezoids share no point.
    #[inline]
    pub fn meets(&self, other: &Self) -> bool {
        let (left, right) = (self.left.max(other.left), self.right.min(other.right));
        let under = |floor: &Line, ceiling: &Line| {
            (floor.at(left) <= ceiling.at(left)) | (floor.at(right) <= ceiling.at(right))
        };
        (left <= right) & under(&self.floor, &other.ceiling) & under(&other.floor, &self.ceiling)
    }

    /// How far `rival`'s A must fall for it to match `state`, whose trapezoid this is, throughout.
    pub fn shortfall(&self, state: &State, rival: &State, terms: &Terms) -> f64 {
        let (dg, db) = (rival.g - state.g, rival.b - state.b);
        // A ratio of linear functions is greatest at a corner.
        let line = if dg > 0.0 { self.floor } else { self.ceiling };
        let loss = |x: f64| match 1.0 + x * dg {
            scale if scale > 1e-3 => (x * db - line.at(x).max(0.0) * dg) / scale,
            _ => f64::INFINITY,
        };
        let fixed = rival.a - state.a + terms.handicap(rival.count, state.count);
        (fixed + loss(self.left).max(loss(self.right))).max(0.0)
    }
}

/// The half-planes of one state. The buffers are reused from state to state.
#[derive(Default)]
pub struct Contest {
    floors: Vec<Line>,
    ceilings: Vec<Line>,
    /// y/x² lies between these.
    response: (f64, f64),
    /// x lies between these.
    variance: (f64, f64),
    /// y/x is at most this.
    steepest: f64,
}

impl Contest {
    /// Starts afresh with a state that is not held.
    #[inline]
    pub fn open(&mut self, state: &State, outside: f64, most_variance: f64) {
        self.floors.clear();
        self.ceilings.clear();
        self.response = (
            state.b * (1.0 - SURROUNDINGS),
            (state.b + outside) * (1.0 + SURROUNDINGS),
        );
        self.variance = (0.0, ((1.0 + SURROUNDINGS) / state.g).min(most_variance));
        self.steepest = self.response.1 * self.variance.1;
    }

    /// Adds a rival that is not held. False if it alone is seen to be as good everywhere.
    #[inline]
    pub fn face(&mut self, state: &State, rival: &State, terms: &Terms, ties_lose: bool) -> bool {
        let tie = if ties_lose && rival.count <= state.count {
            STATE_TIE
        } else {
            -STATE_TIE
        };
        let da = rival.a * (1.0 - tie) - state.a + terms.handicap(rival.count, state.count);
        let db = rival.b * (1.0 - tie) - state.b;
        let dg = rival.g * (1.0 + tie) - state.g;
        // The state is the better where constant + slope · x ≥ y Δg.
        let constant = da + HALF_PLANE * da.abs();
        let slope = da * dg + db + HALF_PLANE * ((da * dg).abs() + db.abs());
        let lift = self.steepest * (-dg).max(0.0) * (1.0 + HALF_PLANE);
        let wins = (constant < 0.0) & (constant + (slope + lift) * self.variance.1 < 0.0);
        let scale = dg.recip();
        let line = Line {
            intercept: constant * scale,
            slope: slope * scale,
        };
        if dg > 0.0 {
            self.ceilings.push(line);
        } else if dg < 0.0 {
            self.floors.push(line);
        } else if db > 0.0 {
            self.variance.0 = self.variance.0.max(-da / db * (1.0 - HALF_PLANE));
        } else if db < 0.0 {
            self.variance.1 = self.variance.1.min(-da / db * (1.0 + HALF_PLANE));
        }
        !(wins | (da <= 0.0) & (db <= 0.0) & (dg >= 0.0))
    }

    /// Adds a held rival whose A, with its handicap, is `a`: the limit of `face` as Δg grows.
    #[inline]
    pub fn face_held(&mut self, state: &State, a: f64) {
        let slope = a * (1.0 + STATE_TIE) - state.a;
        self.steepest = self.steepest.min(slope.max(0.0));
        self.ceilings.push(Line {
            intercept: 0.0,
            slope,
        });
    }

    /// Gives `trapezoid` the floor and ceiling that are tightest at x. True if there is room
    /// between.
    #[inline]
    fn probe(&self, trapezoid: &mut Trapezoid, x: f64) -> bool {
        let (least, most) = self.response;
        // A chord lies above the parabola y = most · x², and a tangent below y = least · x².
        let chord = Line {
            intercept: -most * trapezoid.left * trapezoid.right,
            slope: most * (trapezoid.left + trapezoid.right),
        };
        let (mut top, mut ceiling) = (chord.at(x), &chord);
        for line in &self.ceilings {
            if line.at(x) < top {
                (top, ceiling) = (line.at(x), line);
            }
        }
        let touch = match top.max(0.0) {
            top if top < least * x * x => (top / least).sqrt(),
            _ => x,
        };
        let tangent = Line {
            intercept: -least * touch * touch,
            slope: 2.0 * least * touch,
        };
        let (mut bottom, mut floor) = (tangent.at(x), &tangent);
        for line in &self.floors {
            if line.at(x) > bottom {
                (bottom, floor) = (line.at(x), line);
            }
        }
        (trapezoid.floor, trapezoid.ceiling) = (*floor, *ceiling);
        bottom <= top
    }

    /// A rough trapezoid, or `None` if the half-planes have no common point.
    #[inline]
    pub fn survives(&self) -> Option<Trapezoid> {
        let level = Line {
            intercept: 0.0,
            slope: 0.0,
        };
        let mut trapezoid = Trapezoid {
            left: self.variance.0,
            right: self.variance.1,
            floor: level,
            ceiling: level,
        };
        if trapezoid.left > trapezoid.right {
            return None;
        }
        for _ in 0..MOST_CUTS {
            let middle = trapezoid.middle();
            if self.probe(&mut trapezoid, middle) {
                break;
            }
            if !trapezoid.cut() {
                return None;
            }
        }
        Some(trapezoid)
    }

    /// As [`Self::survives`], with the trapezoid drawn in from both sides.
    pub fn trapezoid(&self) -> Option<Trapezoid> {
        let mut trapezoid = self.survives()?;
        let sides: [fn(&Trapezoid) -> f64; 2] =
            [|trapezoid| trapezoid.left, |trapezoid| trapezoid.right];
        for side in sides {
            for _ in 0..MOST_CUTS {
                let (x, width) = (side(&trapezoid), trapezoid.right - trapezoid.left);
                if self.probe(&mut trapezoid, x) {
                    break;
                }
                if !trapezoid.cut() {
                    return None;
                }
                if trapezoid.right - trapezoid.left > 0.99 * width {
                    break;
                }
            }
        }
        let middle = trapezoid.middle();
        self.probe(&mut trapezoid, middle);
        Some(trapezoid)
    }
}
