//! The cheapest tours from a few neighbouring starts, found side by side in the vector lanes.
//!
//! Once tours are confined to a few points of each arc, setting up a crossing costs more than its search
//! saves. So every pair of points is priced once, for all the starts together.

use std::array::from_fn;
use std::ops::Range;

use super::arms::{Span, cost_across};
use super::grid::Grid;
use super::lanes::{self, Kernel, LANES, Lanes, Simd};

/// Enough to keep the processor busy while each waits for its last minimum.
const VECTORS: usize = 5;
const MOST_STARTS: usize = VECTORS * LANES;

/// Setting up a crossing costs about as much as so many pairs.
const PAIRS_FOR_A_CROSSING: usize = 40;

/// A cost for each start.
type Costs = [f64; MOST_STARTS];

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

    /// How many pairs of points there are to price, if that is quicker than a tour from each start.
    pub fn pairs_if_quicker(&self) -> Option<usize> {
        let (arcs, starts) = (self.grid.arcs(), self.starts.len());
        if arcs < 2 || !(3..=MOST_STARTS).contains(&starts) {
            return None;
        }
        let after = |arc: usize| self.points(if arc + 1 < arcs { arc + 1 } else { 0 });
        let pairs = (0..arcs).map(|arc| self.points(arc).len() * after(arc).len());
        Some(pairs.sum()).filter(|&pairs| pairs <= PAIRS_FOR_A_CROSSING * starts * arcs)
    }

    /// Writes the cost of the best tour from each start.
    pub fn solve(&self, costs: &mut [f64]) {
        lanes::run((self, costs));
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

impl Kernel for (&Abreast<'_>, &mut [f64]) {
    type Output = ();

    /// Origins are listed from the end of their arc, as [`Grid::leaving`] lists them.
    #[inline(always)]
    fn run<S: Simd>(self, simd: S) {
        let (tours, costs) = self;
        let (grid, last) = (tours.grid, tours.grid.arcs() - 1);
        let widest = (0..=last)
            .map(|arc| tours.points(arc).len())
            .max()
            .unwrap_or(0);
        let mut prices = vec![0.0; widest];
        let (mut paid, mut next) = (Vec::with_capacity(widest), Vec::with_capacity(widest));
        for arc in 1..=last {
            let origins = grid.leaving(arc - 1, tours.points(arc - 1));
            let destinations = grid.entering(arc, tours.points(arc));
            let prices = &mut prices[..origins.len()];
            next.clear();
            for destination in (0..destinations.len()).rev() {
                price(origins, destinations, destination, prices);
                if arc == 1 {
                    let mut from_each = [f64::INFINITY; MOST_STARTS];
                    from_each[..prices.len()].copy_from_slice(prices);
                    next.push(from_each);
                } else {
                    next.push(cheapest(simd, &paid, prices));
                }
            }
            std::mem::swap(&mut paid, &mut next);
        }
        let (origins, homes) = (
            grid.leaving(last, tours.points(last)),
            grid.entering(0, tours.points(0)),
        );
        let prices = &mut prices[..origins.len()];
        for (lane, (home, cost)) in costs.iter_mut().enumerate().rev().enumerate() {
            price(origins, homes, home, prices);
            let totals = paid
                .iter()
                .zip(&*prices)
                .map(|(paid, price)| paid[lane] + price);
            *cost = totals.fold(
                f64::INFINITY,
                |least, total| if total < least { total } else { least },
            );
        }
    }
}
