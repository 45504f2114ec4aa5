//! The optimum for one more leader, again and again, at the cost of a local repair each time.
//!
//! The next optimum interleaves this one, and differs from it by one *detour*: it leaves the
//! leaders, stops once in each segment for a stretch, and rejoins with a leader more. The cost of
//! every partial detour is kept, so a change is only followed as far as it alters those costs.

use std::collections::BinaryHeap;

use super::crossing::{Arm, Arrivals, Crossing};
use crate::chain::run::Run;
use crate::chain::sites::Sites;
use crate::{Control, Result};

/// What is known about a site, which is numbered from the first leader.
#[derive(Clone, Copy, Default)]
struct Stop {
    /// For a follower: the cheapest detour up to here, less the present cost up to the next
    /// leader. For a leader: what the best detour that rejoins here saves.
    value: f64,
    /// The stop before this one on that detour.
    previous: u32,
    /// For a leader, the next one; 0 for a follower.
    next_leader: u32,
}

pub struct Growth<'a> {
    sites: &'a Sites<'a>,
    start: usize,
    stops: Vec<Stop>,
    /// Leaders by the bits of their savings, which sort as the savings do. Some are out of date.
    savings: BinaryHeap<(u64, u32)>,
    origins: Vec<Arm>,
    paid: Vec<f64>,
    destinations: Vec<Arm>,
    arrivals: Arrivals,
}

impl<'a> Growth<'a> {
    /// `leaders` are an optimum that includes its first leader and every required site.
    pub fn new(sites: &'a Sites<'a>, leaders: &[usize], control: &Control) -> Result<Self> {
        let (start, count) = (leaders[0], sites.count());
        let mut stops = vec![Stop::default(); count + 1];
        for segment in sites
            .segments(leaders)
            .filter(|segment| !segment.is_empty())
        {
            stops[segment.start - start].next_leader = (segment.end - start) as u32;
        }
        stops[count].next_leader = u32::MAX;
        let (savings, origins, paid, destinations, arrivals) = Default::default();
        let mut growth = Self {
            sites,
            start,
            stops,
            savings,
            origins,
            paid,
            destinations,
            arrivals,
        };
        growth.repair(0, count, control)?;
        Ok(growth)
    }

    fn leads(&self, stop: usize) -> bool {
        self.stops[stop].next_leader != 0
    }

    pub fn leaders(&self) -> Vec<usize> {
        (0..self.sites.count())
            .filter(|&stop| self.leads(stop))
            .map(|stop| self.start + stop)
            .collect()
    }

    /// What one more leader saves, or `None` if nothing.
    pub fn next_saving(&mut self) -> Option<f64> {
        while let Some(&(saving, leader)) = self.savings.peek() {
            if self.leads(leader as usize) && self.stops[leader as usize].value.to_bits() == saving
            {
                return Some(f64::from_bits(saving));
            }
            self.savings.pop();
        }
        None
    }

    /// Takes the detour whose saving [`Self::next_saving`] has just given.
    pub fn add_leader(&mut self, control: &Control) -> Result<()> {
        let Some((_, rejoin)) = self.savings.pop() else {
            return Ok(());
        };
        let (mut after, mut stop) = (rejoin, self.stops[rejoin as usize].previous);
        loop {
            let led = self.leads(stop as usize);
            self.stops[stop as usize + 1..after as usize]
                .iter_mut()
                .for_each(|passed| passed.next_leader = 0);
            self.stops[stop as usize].next_leader = after;
            if led {
                return self.repair(stop as usize, rejoin as usize, control);
            }
            (after, stop) = (stop, self.stops[stop as usize].previous);
        }
    }

    /// Updates the segments from `leader` on, at least as far as `through`, until one is unchanged.
    fn repair(&mut self, mut leader: usize, through: usize, control: &Control) -> Result<()> {
        // A segment of typical length takes about a microsecond to repair.
        let mut tally = control.tally(1000.0);
        loop {
            tally.add(1)?;
            self.rejoin_at(leader);
            if leader == self.sites.count() || !self.pass_over(leader) && leader >= through {
                return Ok(());
            }
            leader = self.stops[leader].next_leader as usize;
        }
    }

    /// Finds the best detour that ends at `leader`, and lists the origins for going past it.
    fn rejoin_at(&mut self, leader: usize) {
        let (mut run, mut best) = (Run::default(), (0.0, 0));
        self.origins.splice(.., [Arm::before(run)]);
        self.paid.splice(.., [0.0]);
        for stop in (0..leader)
            .rev()
            .take_while(|&stop| self.stops[stop].next_leader == 0)
        {
            run = self.sites.step(self.start + stop).then(run);
            self.origins.push(Arm::before(run));
            self.paid.push(self.stops[stop].value);
            let saving = -(self.stops[stop].value + run.cost());
            if saving > best.0 {
                best = (saving, stop as u32);
            }
        }
        (self.stops[leader].value, self.stops[leader].previous) = best;
        if best.0 > 0.0 {
            self.savings.push((best.0.to_bits(), leader as u32));
        }
    }

    /// Extends detours into the segment after `leader`; true if that changed their costs.
    fn pass_over(&mut self, leader: usize) -> bool {
        let next = self.stops[leader].next_leader as usize;
        let mut run = Run::default();
        self.destinations.clear();
        self.destinations.extend((leader..next).map(|stop| {
            run = run.then(self.sites.step(self.start + stop));
            Arm::after(run)
        }));
        let is_required = self
            .sites
            .required
            .binary_search(&((self.start + leader) % self.sites.count()))
            .is_ok();
        let usable = if is_required { 1 } else { self.origins.len() };
        let (origins, paid) = (&self.origins[..usable], &self.paid[..usable]);
        let destinations = &self.destinations[..next - leader - 1];
        Crossing {
            origins,
            paid,
            destinations,
            cap: f64::INFINITY,
        }
        .solve(&mut self.arrivals);
        let (present, mut changed) = (run.cost(), false);
        let arrivals = self.arrivals.totals.iter().zip(&self.arrivals.origins);
        for (stop, (total, origin)) in self.stops[leader + 1..next].iter_mut().zip(arrivals) {
            let value = total - present;
            changed |= (value - stop.value).abs() > 1e-13 * (present + total.abs());
            (stop.value, stop.previous) = (value, leader as u32 - origin);
        }
        changed
    }
}
