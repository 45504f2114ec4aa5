//! The inner loop: the cheapest way across a pivot to each of many sites.
//!
//! Costs are Monge, so the further a destination lies from the pivot, the nearer its best origin.
//! Solving four destinations at once, in vector lanes, splits both lists five ways, and the whole
//! takes O((origins + destinations) log destinations) evaluations.

use multiversion::multiversion;

use crate::chain::run::Run;

const LANES: usize = 4;

/// What the cost of a segment needs to know about its part on one side of the pivot.
#[derive(Clone, Copy, Default)]
pub struct Arm {
    length: f64,
    /// Σ w × distance to the end away from the pivot.
    moment: f64,
    product: f64,
}

impl Arm {
    /// From a run that ends at the pivot. Its length is never 0, so no segment's is.
    #[inline(always)]
    pub fn before(run: Run) -> Self {
        Self {
            length: run.length + f64::MIN_POSITIVE,
            moment: run.from_start,
            product: run.product,
        }
    }

    /// From a run that starts at the pivot.
    #[inline(always)]
    pub fn after(run: Run) -> Self {
        Self {
            length: run.length,
            moment: run.to_end,
            product: run.product,
        }
    }
}

/// Origins and destinations on opposite sides of a pivot, both listed outwards from it.
pub struct Crossing<'a> {
    pub origins: &'a [Arm],
    /// What it cost to reach each origin.
    pub paid: &'a [f64],
    pub destinations: &'a [Arm],
    /// Destinations that cost more are dropped. Besides saving work, this keeps a choice made
    /// among huge totals, where rounding decides, from narrowing the search for small ones.
    pub cap: f64,
}

/// The result of a crossing, with its working space.
#[derive(Default)]
pub struct Arrivals {
    /// The least total for each destination up to the first that passes the cap.
    pub totals: Vec<f64>,
    /// The origin that gives it.
    pub origins: Vec<u32>,
    /// Destinations `[0]..[1]`, whose best origins lie in `[2]..=[3]`.
    pending: Vec<[u32; 4]>,
}

impl Crossing<'_> {
    /// There must be at least one origin.
    #[inline]
    pub fn solve(&self, arrivals: &mut Arrivals) {
        solve(self, arrivals);
    }

    /// The least totals for four destinations over origins `near..=far`, and who gives them.
    #[inline(always)]
    fn scan(&self, picks: [usize; LANES], near: usize, far: usize) -> ([f64; LANES], [f64; LANES]) {
        let arms = picks.map(|pick| self.destinations[pick]);
        let (length, moment, product) = (
            arms.map(|a| a.length),
            arms.map(|a| a.moment),
            arms.map(|a| a.product),
        );
        // Indices are floats so that they share the totals' vector registers.
        let (mut least, mut best, mut index) =
            ([f64::INFINITY; LANES], [near as f64; LANES], near as f64);
        for (origin, paid) in self.origins[near..far + 1]
            .iter()
            .zip(&self.paid[near..far + 1])
        {
            for lane in 0..LANES {
                let sum = (origin.product + product[lane])
                    + (origin.moment * length[lane] + moment[lane] * origin.length);
                let total = paid + sum / (origin.length + length[lane]);
                best[lane] = if total < least[lane] {
                    index
                } else {
                    best[lane]
                };
                least[lane] = if total < least[lane] {
                    total
                } else {
                    least[lane]
                };
            }
            index += 1.0;
        }
        (least, best)
    }
}

#[multiversion(targets("x86_64+avx2"))]
fn solve(crossing: &Crossing, arrivals: &mut Arrivals) {
    let Arrivals {
        totals,
        origins,
        pending,
    } = arrivals;
    let mut reached = crossing.destinations.len();
    totals.resize(reached, 0.0);
    origins.resize(reached, 0);
    pending.push([0, reached as u32, 0, crossing.origins.len() as u32 - 1]);
    while let Some(job) = pending.pop() {
        let [start, end, near, mut far] = job.map(|bound| bound as usize);
        let count = end - start;
        if count <= LANES || far - near < 6 || count * (far - near) < 400 {
            // Too small to be worth splitting.
            for first in (start..end).step_by(LANES) {
                let picks = [0, 1, 2, 3].map(|lane| (first + lane).min(end - 1));
                let (least, best) = crossing.scan(picks, near, far);
                for lane in 0..LANES {
                    (totals[picks[lane]], origins[picks[lane]]) = (least[lane], best[lane] as u32);
                }
                if least[LANES - 1] > crossing.cap {
                    reached = first
                        + least
                            .iter()
                            .take_while(|&&total| total <= crossing.cap)
                            .count();
                    break;
                }
                far = best[LANES - 1] as usize;
            }
            continue;
        }
        let picks = [1, 2, 3, 4].map(|lane| start + lane * count / (LANES + 1));
        let (least, best) = crossing.scan(picks, near, far);
        let (mut from, mut end) = (start, end);
        for lane in 0..LANES {
            let (pick, origin) = (picks[lane], (best[lane] as usize).min(far));
            if least[lane] > crossing.cap {
                (reached, end) = (pick, pick);
                break;
            }
            (totals[pick], origins[pick]) = (least[lane], best[lane] as u32);
            pending.push([from, pick, origin, far].map(|bound| bound as u32));
            (from, far) = (pick + 1, origin);
        }
        pending.push([from, end, near, far].map(|bound| bound as u32));
    }
    totals.truncate(reached);
    origins.truncate(reached);
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn monotone_search_matches_trying_every_origin() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..200 {
            let mut outwards = |join: fn(Run, Run) -> Run| {
                let mut run = Run::default();
                let grow = |_| {
                    run = join(run, Run::link(rng.f64().powi(4), 1.0));
                    run
                };
                (0..150).map(grow).collect::<Vec<_>>()
            };
            let (left, right) = (outwards(|run, link| link.then(run)), outwards(Run::then));
            let paid: Vec<f64> = (0..150)
                .map(|i| 2000.0 - 13.0 * (f64::from(i) + rng.f64()))
                .collect();
            let origins: Vec<_> = left.iter().copied().map(Arm::before).collect();
            let destinations: Vec<_> = right.iter().copied().map(Arm::after).collect();
            let (cap, mut arrivals) = (1500.0 * rng.f64() + 500.0, Arrivals::default());
            Crossing {
                origins: &origins,
                paid: &paid,
                destinations: &destinations,
                cap,
            }
            .solve(&mut arrivals);

            let total = |u: usize, v: usize| paid[u] + left[u].then(right[v]).cost();
            let least = |v| (0..150).map(|u| total(u, v)).fold(f64::INFINITY, f64::min);
            assert_eq!(
                arrivals.totals.len(),
                (0..150).filter(|&v| least(v) <= cap).count()
            );
            for (v, (&found, &u)) in arrivals.totals.iter().zip(&arrivals.origins).enumerate() {
                assert!(
                    (found - least(v)).abs() < 1e-9 && (total(u as usize, v) - found).abs() < 1e-9
                );
            }
        }
    }
}
