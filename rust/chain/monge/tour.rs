//! The cheapest way round a ring of arcs, with one leader at a point of each.

use super::arc::{Arc, POINT_WORK};
use super::crossing::{Arrivals, Crossing};
use crate::{Control, Result};

/// A choice of one point in each arc.
#[derive(Clone)]
pub struct Tour {
    pub points: Vec<u32>,
    /// Infinity if over the cap; `points` then still separates earlier starts from later ones.
    pub cost: f64,
}

/// Searches a ring of arcs for tours that cost at most `ceiling`.
pub struct Tours<'a> {
    pub arcs: &'a [Arc],
    pub ceiling: f64,
    pub control: &'a Control,
}

impl Tours<'_> {
    fn first_points(&self) -> Vec<u32> {
        vec![0; self.arcs.len()]
    }

    fn last_points(&self) -> Vec<u32> {
        self.arcs.iter().map(|arc| arc.len() as u32 - 1).collect()
    }

    /// The best tour from point `start` of arc 0 that stays between `low` and `high` elsewhere.
    /// `visit` sees the cost of reaching the first points of each later arc, from `low` on.
    fn best_from(
        &self,
        start: u32,
        low: &[u32],
        high: &[u32],
        mut visit: impl FnMut(usize, &[f64]),
    ) -> Result<Tour> {
        let count = self.arcs.len();
        let window = |arc: usize| match arc % count {
            0 => (start as usize, start as usize),
            arc => (low[arc] as usize, high[arc] as usize),
        };
        let (mut paid, mut arrivals) = (vec![0.0], Arrivals::default());
        let (mut choices, mut offsets) = (Vec::new(), Vec::with_capacity(count));
        // Earlier starts cannot get past these points within the ceiling, and if this start has
        // no tour within twice the ceiling, later starts cannot get home from before them.
        let mut furthest = low.to_vec();
        furthest[0] = start;
        let mut tally = self.control.tally(POINT_WORK);
        for arc in 1..=count {
            tally.add(paid.len())?;
            let (behind, (first, last)) = (&self.arcs[arc - 1], window(arc));
            let nearest = window(arc - 1).0 + paid.len() - 1;
            Crossing {
                origins: &behind.to_end[behind.len() - 1 - nearest..][..paid.len()],
                paid: &paid,
                destinations: &self.arcs[arc % count].from_start[first..=last],
                cap: 2.0 * self.ceiling,
            }
            .solve(&mut arrivals);
            if arrivals.totals.is_empty() {
                return Ok(Tour {
                    points: furthest,
                    cost: f64::INFINITY,
                });
            }
            offsets.push(choices.len());
            choices.extend(
                arrivals
                    .origins
                    .iter()
                    .map(|origin| nearest as u32 - origin),
            );
            paid.clear();
            paid.extend(arrivals.totals.iter().rev());
            if arc < count {
                let within = arrivals
                    .totals
                    .partition_point(|&total| total <= self.ceiling);
                furthest[arc] += within.saturating_sub(1) as u32;
                visit(arc, &arrivals.totals);
            }
        }
        let (mut points, mut point) = (furthest, start);
        for arc in (0..count).rev() {
            point = choices[offsets[arc] + point as usize - window(arc + 1).0];
            points[arc] = point;
        }
        Ok(Tour {
            points,
            cost: paid[0],
        })
    }

    /// The best tour from `start`, and the cost of the best through each point of each later arc.
    pub fn through(&self, start: usize) -> Result<(Tour, Vec<Vec<f64>>)> {
        let mut costs: Vec<_> = self
            .arcs
            .iter()
            .map(|arc| vec![f64::INFINITY; arc.len()])
            .collect();
        let record =
            |arc: usize, totals: &[f64]| costs[arc][..totals.len()].copy_from_slice(totals);
        let tour = self.best_from(
            start as u32,
            &self.first_points(),
            &self.last_points(),
            record,
        )?;
        // The same sweep backwards, with origins and destinations changing places.
        let (mut paid, mut arrivals) = (vec![0.0], Arrivals::default());
        let mut origins = &self.arcs[0].from_start[start..=start];
        let mut tally = self.control.tally(POINT_WORK);
        for (arc, costs) in self.arcs.iter().zip(&mut costs).skip(1).rev() {
            tally.add(paid.len())?;
            if !paid.is_empty() {
                Crossing {
                    origins,
                    paid: &paid,
                    destinations: &arc.to_end,
                    cap: 2.0 * self.ceiling,
                }
                .solve(&mut arrivals);
                paid.clear();
                paid.extend(arrivals.totals.iter().rev());
            }
            let unreached = arc.len() - paid.len();
            costs[..unreached].fill(f64::INFINITY);
            costs[unreached..]
                .iter_mut()
                .zip(&paid)
                .for_each(|(cost, home)| *cost += home);
            origins = &arc.from_start[unreached..];
        }
        Ok((tour, costs))
    }

    /// The best tour of all, and the cost from each start, in O(points × log starts).
    pub fn best(&self) -> Result<(Tour, Vec<f64>)> {
        let mut costs = vec![f64::INFINITY; self.arcs[0].len()];
        let best = self.bisect(0, &mut costs, &self.first_points(), &self.last_points())?;
        Ok((best, costs))
    }

    /// Tours from different starts need not cross, so the middle start's confines both halves.
    fn bisect(&self, first: usize, costs: &mut [f64], low: &[u32], high: &[u32]) -> Result<Tour> {
        let middle = costs.len() / 2;
        let tour = self.best_from((first + middle) as u32, low, high, |_, _| ())?;
        costs[middle] = tour.cost;
        let (before, after) = costs.split_at_mut(middle);
        let half = |first, costs: &mut [f64], low, high| {
            (!costs.is_empty())
                .then(|| self.bisect(first, costs, low, high))
                .transpose()
        };
        let earlier = || half(first, before, low, &tour.points);
        let later = || half(first + middle + 1, &mut after[1..], &tour.points, high);
        let area: usize = low
            .iter()
            .zip(high)
            .map(|(low, high)| (high - low) as usize + 8)
            .sum();
        let (earlier, later) = self
            .control
            .join_if(middle > 0 && area > 20_000, earlier, later);
        let others = [earlier?, later?].into_iter().flatten();
        Ok(others.fold(
            tour,
            |best, other| if other.cost < best.cost { other } else { best },
        ))
    }
}
