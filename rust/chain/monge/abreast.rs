//! The cheapest tours from a few neighbouring starts, found side by side in the vector lanes.
//!
//! Once tours are confined to a few points of each arc, setting up a crossing costs more than its
//! search saves. So every pair of points is priced once, for all the starts together.

use std::array::from_fn;
use std::hint::select_unpredictable;
use std::ops::Range;

use super::arms::{Span, cost_across};
use super::grid::Grid;
use super::lanes::{self, Kernel, LANES, Lanes, Simd};
use super::tour::Tour;
use crate::Result;
use crate::control::memory::large_vec;

/// Enough to keep the processor busy while each waits for its last minimum.
const VECTORS: usize = 5;
const MOST_STARTS: usize = VECTORS * LANES;

/// Setting up a crossing costs about as much as so many pairs.
const PAIRS_FOR_A_CROSSING: usize = 40;

/// Each point keeps its costs, and past a few megabytes of them the gain is lost.
const MOST_POINTS: usize = 1 << 14;

/// A cost for each start.
pub type Costs = [f64; MOST_STARTS];

pub struct Abreast<'a> {
    pub grid: &'a Grid,
    /// Points of the first arc.
    pub starts: Range<usize>,
    /// The lowest and the highest point to use in each later arc.
    pub limits: [&'a [u32]; 2],
}

impl Abreast<'_> {
    #[inline(always)]
    fn points(&self, arc: usize) -> Range<usize> {
        match arc {
            0 => self.starts.clone(),
            _ => self.limits[0][arc] as usize..self.limits[1][arc] as usize + 1,
        }
    }

    fn later_points(&self) -> usize {
        (1..self.grid.arcs())
            .map(|arc| self.points(arc).len())
            .sum()
    }

    /// How many pairs of points there are to price, if that is quicker than a tour from each start.
    pub fn pairs_if_quicker(&self) -> Option<usize> {
        let (arcs, starts) = (self.grid.arcs(), self.starts.len());
        if arcs < 2 || !(3..=MOST_STARTS).contains(&starts) {
            return None;
        }
        if self.later_points() > MOST_POINTS {
            return None;
        }
        let crossings = (1..=arcs).map(|arc| self.crossing_to(arc));
        let pairs = crossings.map(|(origins, destinations)| origins.len() * destinations.len());
        Some(pairs.sum()).filter(|&pairs| pairs <= PAIRS_FOR_A_CROSSING * starts * arcs)
    }

    /// The best tour of all. Writes the cost of the best from each start, and works in `paid`.
    pub fn solve(&self, costs: &mut [f64], paid: &mut Vec<Costs>) -> Result<Tour> {
        paid.clear();
        let points = self.later_points();
        if paid.capacity() < points {
            *paid = large_vec(points)?;
        }
        Ok(lanes::run((self, costs, paid)))
    }

    /// The points of the arc before `arc`, last first, and those of `arc`, which may be a lap on.
    #[inline(always)]
    fn crossing_to(&self, arc: usize) -> (Span<'_>, Span<'_>) {
        let own = if arc < self.grid.arcs() { arc } else { 0 };
        (
            self.grid.leaving(arc - 1, self.points(arc - 1)),
            self.grid.entering(own, self.points(own)),
        )
    }

    /// Finds the cost from each start to every point of the later arcs. Within an arc, both the
    /// starts and the points are listed last first, as origins are.
    #[inline(always)]
    fn reach<S: Simd>(&self, simd: S, paid: &mut Vec<Costs>, prices: &mut [f64]) {
        for arc in 1..self.grid.arcs() {
            let ((origins, destinations), known) = (self.crossing_to(arc), paid.len());
            let prices = &mut prices[..origins.len()];
            for destination in (0..destinations.len()).rev() {
                price(origins, destinations, destination, prices);
                paid.push(match arc {
                    1 => from_fn(|start| prices.get(start).copied().unwrap_or(f64::INFINITY)),
                    _ => cheapest(simd, &paid[known - origins.len()..known], prices),
                });
            }
        }
    }

    /// The least cost from a `start` to one point of `arc`, and the point before it. `paid` ends
    /// with the arc before.
    #[inline(always)]
    fn arrival(
        &self,
        start: usize,
        (arc, point): (usize, usize),
        paid: &[Costs],
        prices: &mut [f64],
    ) -> (f64, usize) {
        let (origins, destinations) = self.crossing_to(arc);
        let (count, lane) = (origins.len(), self.starts.len() - 1 - start);
        price(origins, destinations, point, &mut prices[..count]);
        let mut best = (f64::INFINITY, 0);
        for (back, (paid, price)) in paid[paid.len() - count..].iter().zip(&*prices).enumerate() {
            let total = paid[lane] + price;
            best = select_unpredictable(total < best.0, (total, count - 1 - back), best);
        }
        best
    }
}

/// The cost of the segment from each of some `origins` to one destination.
#[inline(always)]
fn price(origins: Span, destinations: Span, destination: usize, prices: &mut [f64]) {
    let (origins, arm) = (origins.part(0..prices.len()), destinations.get(destination));
    for (origin, price) in prices.iter_mut().enumerate() {
        *price = cost_across(origins.get(origin), arm);
    }
}

/// For each start, the least of what was `paid` to reach an origin plus that origin's price.
#[inline(always)]
fn cheapest<S: Simd>(simd: S, paid: &[Costs], prices: &[f64]) -> Costs {
    let mut least = [simd.all(f64::INFINITY); VECTORS];
    for (paid, &price) in paid.iter().zip(prices) {
        for (least, &paid) in least.iter_mut().zip(paid.as_chunks().0) {
            *least = (simd.lanes(paid) + simd.all(price)).lesser(*least);
        }
    }
    from_fn(|start| least[start / LANES].values()[start % LANES])
}

impl Kernel for (&Abreast<'_>, &mut [f64], &mut Vec<Costs>) {
    type Output = Tour;

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) -> Tour {
        let (tours, costs, paid) = self;
        let arcs = tours.grid.arcs();
        let widest = (0..arcs).map(|arc| tours.points(arc).len()).max();
        let prices = &mut vec![0.0; widest.unwrap_or(0)];
        tours.reach(simd, paid, prices);
        for (start, cost) in costs.iter_mut().enumerate() {
            *cost = tours.arrival(start, (arcs, start), paid, prices).0;
        }

        // Follow the best one back.
        let best = (0..costs.len()).min_by(|&a, &b| costs[a].total_cmp(&costs[b]));
        let start = best.unwrap_or(0);
        let (mut points, mut point) = (vec![(tours.starts.start + start) as u32; arcs], start);
        for arc in (1..arcs).rev() {
            point = tours.arrival(start, (arc + 1, point), paid, prices).1;
            points[arc] = (tours.points(arc).start + point) as u32;
            paid.truncate(paid.len() - tours.points(arc).len());
        }
        let cost = costs[start];
        Tour { points, cost }
    }
}
