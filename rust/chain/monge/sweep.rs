//! One pass: the cheapest leaders when each costs a penalty λ and their number is free.
//!
//! Let f(v) be the least cost up to a leader at v. With f final up to a pivot, the sites after it
//! are reached across the pivot. Any other way to them has a leader after the pivot, and so costs
//! at least f(pivot) + λ: the block is final as far as it stays within that.

use super::crossing::{Arm, Arrivals, Crossing};
use crate::chain::run::Run;
use crate::chain::sites::Sites;
use crate::control::memory::large_vec;
use crate::{Control, Result};

pub struct Sweep<'a> {
    sites: &'a Sites<'a>,
    start: usize,
    penalty: f64,
    /// For each site reached from `start` on, how far back its leader is.
    back: Vec<u32>,
    /// f less `base`, from the last site reached back to the first that can still precede a
    /// leader. Keeping f near 0 keeps its rounding small beside λ, however long the chain.
    live: Vec<f64>,
    base: f64,
    /// When set, receives f for each site as it is reached.
    trace: Option<Vec<f64>>,
    spare: Vec<f64>,
    origins: Vec<Arm>,
    destinations: Vec<Arm>,
    arrivals: Arrivals,
}

/// The counted work of sweeping one site.
const SITE_WORK: f64 = 60.0;

impl<'a> Sweep<'a> {
    /// Begins from a leader at `start`.
    pub fn new(sites: &'a Sites<'a>, start: usize, penalty: f64) -> Result<Self> {
        let mut back = large_vec(sites.count() + 1)?;
        back.push(0);
        Ok(Self {
            sites,
            start,
            penalty,
            back,
            live: vec![0.0],
            base: 0.0,
            trace: None,
            spare: Vec::new(),
            origins: Vec::new(),
            destinations: Vec::new(),
            arrivals: Arrivals::default(),
        })
    }

    pub fn start(&self) -> usize {
        self.start
    }

    /// The leader before `site` on the cheapest way to it.
    pub fn predecessor(&self, site: usize) -> usize {
        site - self.back[site - self.start] as usize
    }

    /// Starts the trace at the last site reached, and measures f from there.
    pub fn begin_trace(&mut self) {
        (self.base, self.trace) = (-self.live[0], Some(vec![0.0]));
    }

    pub fn trace(&self) -> &[f64] {
        self.trace.as_deref().unwrap_or_default()
    }

    fn reached(&self) -> usize {
        self.start + self.back.len() - 1
    }

    /// Sweeps one lap, through every required site, and returns its leaders.
    pub fn lap(&mut self, control: &Control) -> Result<Vec<usize>> {
        let (start, count) = (self.start, self.sites.count());
        // A chain with required sites starts at the last of them.
        for &site in self.sites.required.iter().filter(|&&site| site < start) {
            self.advance(site + count, control)?;
            self.live.splice(.., [0.0]);
        }
        self.advance(start + count, control)?;
        Ok(self.leaders())
    }

    /// The leaders on the cheapest way to the last site reached, ascending, without that site.
    pub fn leaders(&self) -> Vec<usize> {
        let (mut leaders, mut site) = (Vec::new(), self.reached());
        while site > self.start {
            site = self.predecessor(site);
            leaders.push(site);
        }
        leaders.reverse();
        leaders
    }

    /// Makes f final up to `end`.
    pub fn advance(&mut self, end: usize, control: &Control) -> Result<()> {
        let mut tally = control.tally(SITE_WORK);
        while self.reached() < end {
            let pivot = self.reached() + 1;
            let (least, origin) = self.reach(pivot);
            // Best origins only move forwards, so those before the pivot's are finished with.
            let origins = origin + 1;
            self.arrivals.totals.clear();
            self.arrivals.origins.clear();
            if origins > 3 {
                self.cross(
                    pivot,
                    origins,
                    (origins + 2).min(end - pivot),
                    least + self.penalty,
                );
            }
            self.accept(least, origin);
            tally.add(self.reached() + 1 - pivot)?;
        }
        Ok(())
    }

    /// Grows the origins back from `pivot`; returns the least cost to reach it, and from which.
    #[inline(always)]
    fn reach(&mut self, pivot: usize) -> (f64, usize) {
        self.origins
            .resize(self.live.len().max(self.origins.len()), Arm::default());
        let (mut run, mut best) = (Run::default(), (f64::INFINITY, 0));
        let (paid, arms) = (&self.live[..], &mut self.origins[..self.live.len()]);
        self.sites.walk::<true>(
            pivot - paid.len()..pivot,
            #[inline(always)]
            |back, step| {
                run = step.then(run);
                arms[back] = Arm::before(run);
                let total = paid[back] + run.cost();
                if total < best.0 {
                    best = (total, back);
                }
            },
        );
        best
    }

    #[inline(always)]
    fn cross(&mut self, pivot: usize, origins: usize, destinations: usize, cap: f64) {
        self.destinations
            .resize(destinations.max(self.destinations.len()), Arm::default());
        let (destinations, mut run) = (&mut self.destinations[..destinations], Run::default());
        self.sites.walk::<false>(
            pivot..pivot + destinations.len(),
            #[inline(always)]
            |ahead, step| {
                run = run.then(step);
                destinations[ahead] = Arm::after(run);
            },
        );
        let (origins, paid) = (&self.origins[..origins], &self.live[..origins]);
        Crossing {
            origins,
            paid,
            destinations,
            cap,
        }
        .solve(&mut self.arrivals);
    }

    /// Records the pivot and the arrivals after it, and measures f from the pivot.
    #[inline(always)]
    fn accept(&mut self, least: f64, origin: usize) {
        let Arrivals {
            totals, origins, ..
        } = &self.arrivals;
        self.back.push(origin as u32 + 1);
        self.back.extend(
            origins
                .iter()
                .enumerate()
                .map(|(ahead, origin)| origin + ahead as u32 + 2),
        );
        let shift = least + self.penalty;
        self.base += shift;
        if let Some(trace) = &mut self.trace {
            trace.extend(
                [&least]
                    .into_iter()
                    .chain(totals)
                    .map(|total| self.base + (total - least)),
            );
        }
        let still_live = origins.last().map_or(origin, |&last| last as usize) + 1;
        self.spare.clear();
        self.spare
            .extend(totals.iter().rev().map(|total| total - least));
        self.spare.push(0.0);
        self.spare
            .extend(self.live[..still_live].iter().map(|paid| paid - shift));
        std::mem::swap(&mut self.live, &mut self.spare);
    }
}
