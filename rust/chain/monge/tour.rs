//! The cheapest way round a ring of arcs, with one leader at a point of each.

use super::abreast::{Abreast, Costs};
use super::arc::POINT_WORK;
use super::crossing::{Arrivals, Crossing};
use super::grid::Grid;
use crate::chain::run::Run;
use crate::{Control, Result};

/// A choice of one point in each arc.
#[derive(Clone)]
pub struct Tour {
    pub points: Vec<u32>,
    /// A search that stopped at its cap gives infinity. Its `points` still separate earlier starts
    /// from later ones.
    pub cost: f64,
}

/// Searches a ring of arcs for tours that cost at most `ceiling`.
pub struct Tours<'a> {
    pub grid: &'a Grid,
    pub ceiling: f64,
    pub control: &'a Control,
}

/// Space that one tour after another works in.
#[derive(Default)]
struct Space {
    paid: Vec<f64>,
    arrivals: Arrivals,
    /// For each point reached, the point before it; and where each arc's begin in that list.
    choices: Vec<u32>,
    offsets: Vec<u32>,
    abreast: Vec<Costs>,
}

impl Tours<'_> {
    /// The first point of every arc, and the last.
    fn ends(&self) -> [Vec<u32>; 2] {
        let last = |arc| self.grid.places(arc).len() as u32 - 1;
        let arcs = self.grid.arcs();
        [vec![0; arcs], (0..arcs).map(last).collect()]
    }

    /// The best tour from point `start` of arc 0 that stays between `low` and `high` elsewhere.
    /// `visit` sees the cost of reaching the first points of each later arc, from `low` on.
    fn best_from(
        &self,
        start: usize,
        [low, high]: [&[u32]; 2],
        space: &mut Space,
        mut visit: impl FnMut(usize, &[f64]),
    ) -> Result<Tour> {
        let count = self.grid.arcs();
        let Space {
            paid,
            arrivals,
            choices,
            offsets,
            ..
        } = space;
        paid.clear();
        paid.push(0.0);
        choices.clear();
        offsets.clear();
        // Earlier starts cannot get past these points within the ceiling, and if this start has
        // no tour within twice the ceiling, later starts cannot get home from before them.
        let mut points = low.to_vec();
        points[0] = start as u32;
        let (mut tally, mut reached) = (self.control.tally(POINT_WORK), start..start + 1);
        for behind in 0..count {
            tally.add(paid.len())?;
            let (arc, window) = match behind + 1 {
                arc if arc < count => (arc, low[arc] as usize..high[arc] as usize + 1),
                _ => (0, start..start + 1),
            };
            Crossing {
                origins: self.grid.leaving(behind, reached.clone()),
                paid,
                destinations: self.grid.entering(arc, window.clone()),
                cap: 2.0 * self.ceiling,
            }
            .solve(arrivals);
            let totals = arrivals.totals();
            if totals.is_empty() {
                let cost = f64::INFINITY;
                return Ok(Tour { points, cost });
            }
            offsets.push(choices.len() as u32);
            let nearest = reached.end as u32 - 1;
            choices.extend(arrivals.origins().iter().map(|origin| nearest - origin));
            paid.clear();
            paid.extend(totals.iter().rev());
            reached = window.start..window.start + totals.len();
            if arc > 0 {
                let within = match paid[0] <= self.ceiling {
                    true => totals.len(),
                    false => totals.partition_point(|&total| total <= self.ceiling),
                };
                points[arc] += within.saturating_sub(1) as u32;
                visit(arc, totals);
            }
        }
        let mut place = 0;
        for arc in (1..count).rev() {
            points[arc] = choices[(offsets[arc] + place) as usize];
            place = points[arc] - low[arc];
        }
        let cost = paid[0];
        Ok(Tour { points, cost })
    }

    /// The best tour from `start`, and the cost of the best through each point of the later arcs.
    pub fn through(&self, start: usize) -> Result<(Tour, Vec<f64>)> {
        let (grid, [low, high], mut space) = (self.grid, self.ends(), Space::default());
        let mut costs = vec![f64::INFINITY; grid.points()];
        let record = |arc: usize, totals: &[f64]| {
            costs[grid.places(arc)][..totals.len()].copy_from_slice(totals);
        };
        let tour = self.best_from(start, [&low, &high], &mut space, record)?;
        // The same sweep backwards, with origins and destinations changing places.
        let (mut paid, mut origins) = (vec![0.0], grid.entering(0, start..start + 1));
        let mut tally = self.control.tally(POINT_WORK);
        for arc in (1..grid.arcs()).rev() {
            tally.add(paid.len())?;
            let costs = &mut costs[grid.places(arc)];
            if !paid.is_empty() {
                Crossing {
                    origins,
                    paid: &paid,
                    destinations: grid.leaving(arc, 0..costs.len()),
                    cap: 2.0 * self.ceiling,
                }
                .solve(&mut space.arrivals);
                paid.clear();
                paid.extend(space.arrivals.totals().iter().rev());
            }
            let unreached = costs.len() - paid.len();
            origins = grid.entering(arc, unreached..costs.len());
            costs[..unreached].fill(f64::INFINITY);
            let reached = costs[unreached..].iter_mut().zip(&paid);
            reached.for_each(|(cost, home)| *cost += home);
        }
        Ok((tour, costs))
    }

    /// The best tour of all, and the cost from each start, in O(points × log starts).
    pub fn best(&self) -> Result<(Tour, Vec<f64>)> {
        let (mut costs, [low, high]) =
            (vec![f64::INFINITY; self.grid.places(0).len()], self.ends());
        let best = self.bisect(0, &mut costs, [&low, &high], &mut Space::default())?;
        Ok((best, costs))
    }

    /// Tours from different starts need not cross, so the middle start's confines both halves.
    fn bisect(
        &self,
        first: usize,
        costs: &mut [f64],
        [low, high]: [&[u32]; 2],
        space: &mut Space,
    ) -> Result<Tour> {
        let abreast = Abreast {
            grid: self.grid,
            starts: first..first + costs.len(),
            limits: [low, high],
        };
        if let Some(pairs) = abreast.pairs_if_quicker() {
            self.control.spend(Run::WORK * pairs as f64)?;
            return abreast.solve(costs, &mut space.abreast);
        }
        let middle = costs.len() / 2;
        let tour = self.best_from(first + middle, [low, high], space, |_, _| ())?;
        costs[middle] = tour.cost;
        let is_large = middle > 0 && (costs.len() + 8) * low.len() > 20_000;
        let (before, after) = costs.split_at_mut(middle);
        let half = |first, costs: &mut [f64], limits, space: &mut Space| {
            let best = (!costs.is_empty()).then(|| self.bisect(first, costs, limits, space));
            best.transpose()
        };
        let mut earlier = |space: &mut Space| half(first, before, [low, &tour.points], space);
        let mut later = |space: &mut Space| {
            half(
                first + middle + 1,
                &mut after[1..],
                [&tour.points, high],
                space,
            )
        };
        let (earlier, later) = match is_large {
            true => self
                .control
                .join(|| earlier(space), || later(&mut Space::default())),
            false => (earlier(space), later(space)),
        };
        let others = [earlier?, later?].into_iter().flatten();
        let better = |best: Tour, other: Tour| if other.cost < best.cost { other } else { best };
        Ok(others.fold(tour, better))
    }
}
