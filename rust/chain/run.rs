//! The summary of a stretch of chain, from which its cost as a segment follows in O(1).

/// The nodes after one point of a chain, up to and including another.
///
/// With a and b a node's distances to the start and the end, and w its importance, the sums are
/// `mass` = Σw, `from_start` = Σwa, `to_end` = Σwb and `product` = Σwab. Joining runs only adds
/// non-negative terms, so no digits cancel, as they would in differences of prefix sums.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Run {
    pub length: f64,
    pub mass: f64,
    pub from_start: f64,
    pub to_end: f64,
    pub product: f64,
}

impl Run {
    /// The counted work of extending a run by one site, and pricing it.
    pub const WORK: f64 = 5.0;

    /// One link and the node at its end.
    #[inline(always)]
    pub fn link(length: f64, mass: f64) -> Self {
        // Adding −0 changes nothing, so the compiler drops those additions; adding +0 it cannot.
        Self {
            length,
            mass,
            from_start: mass * length,
            to_end: -0.0,
            product: -0.0,
        }
    }

    #[inline(always)]
    pub fn then(self, next: Self) -> Self {
        Self {
            length: self.length + next.length,
            mass: self.mass + next.mass,
            from_start: self.from_start + (next.from_start + next.mass * self.length),
            to_end: self.to_end + (next.to_end + self.mass * next.length),
            product: self.product
                + (next.product + self.from_start * next.length + next.to_end * self.length),
        }
    }

    /// The same nodes, seen from the other end.
    #[inline(always)]
    pub fn reversed(self) -> Self {
        Self {
            from_start: self.to_end,
            to_end: self.from_start,
            ..self
        }
    }

    /// Σ wab/(a + b): twice the variance of the run when both its ends lead.
    #[inline(always)]
    pub fn cost(self) -> f64 {
        self.product / (self.length + f64::MIN_POSITIVE)
    }

    /// What a leader between this run and the next saves.
    pub fn gain_of_split(self, next: Self) -> f64 {
        let whole = self.length + next.length;
        if self.length == 0.0 || next.length == 0.0 {
            return 0.0;
        }
        // Σwa²/ℓ and Σwb²/ℓ: what each side's followers lose without the leader.
        let before = (self.from_start - self.cost()).max(0.0);
        let after = (next.to_end - next.cost()).max(0.0);
        before * (next.length / whole) + after * (self.length / whole)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cost_is_the_sum_over_followers_however_the_run_is_joined() {
        let [x, y, z] = [
            Run::link(1.0, 2.0),
            Run::link(3.0, 5.0),
            Run::link(4.0, 7.0),
        ];
        let expected = (2.0 * 1.0 * 7.0 + 5.0 * 4.0 * 4.0) / 8.0;
        assert_eq!(x.then(y).then(z).cost(), expected);
        assert_eq!(x.then(y.then(z)).cost(), expected);
    }

    #[test]
    fn a_noiseless_run_costs_nothing() {
        assert_eq!(Run::link(0.0, 1.0).then(Run::link(0.0, 1.0)).cost(), 0.0);
    }
}
