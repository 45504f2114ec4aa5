//! Reading the steps between sites, in either direction.

use std::ops::Range;

use super::{FAR, Sites, Steps};
use crate::chain::run::Run;

#[derive(Clone, Copy, PartialEq)]
pub enum Heading {
    Forwards,
    Backwards,
}

impl Heading {
    #[inline(always)]
    pub fn opposite(self) -> Self {
        match self {
            Self::Forwards => Self::Backwards,
            Self::Backwards => Self::Forwards,
        }
    }

    /// The site that lies `steps` from `site` this way.
    #[inline(always)]
    pub fn beyond(self, site: usize, steps: usize) -> usize {
        match self {
            Self::Forwards => site + steps,
            Self::Backwards => site - steps,
        }
    }
}

impl Sites<'_> {
    /// Site numbers seldom run more than a lap on, which spares a division. A loop of subtractions
    /// would make the compiler carry every index that depends on the result through each turn.
    #[inline(always)]
    pub(in crate::chain) fn in_first_lap(&self, site: usize) -> usize {
        match site.checked_sub(self.count) {
            None => site,
            Some(second) if second < self.count => second,
            Some(_) => site % self.count,
        }
    }

    /// The run from `site` to the next one.
    #[inline(always)]
    pub(in crate::chain) fn step(&self, site: usize) -> Run {
        let site = self.in_first_lap(site);
        match &self.steps {
            Steps::Runs(runs) => runs[site],
            Steps::Links {
                variances,
                scale,
                masses,
            } => Run::link(
                variances.get(site).map_or(FAR, |variance| variance * scale),
                masses.as_ref().map_or(1.0, |masses| masses[site]),
            ),
        }
    }

    /// Shows `visit` each of so many `steps` from the site `from`, as the walker meets it, with
    /// the count of those before it.
    #[inline(always)]
    pub(in crate::chain) fn walk(
        &self,
        from: usize,
        way: Heading,
        steps: usize,
        visit: impl FnMut(usize, Run),
    ) {
        let first = self.in_first_lap(from.min(way.beyond(from, steps)));
        // Most stretches are one plain slice, and need no test at each step.
        match &self.steps {
            Steps::Links {
                variances,
                scale,
                masses: None,
            } if first + steps <= variances.len() => {
                let (links, scale) = (&variances[first..][..steps], *scale);
                in_turn(way, steps, |at| Run::link(links[at] * scale, 1.0), visit);
            }
            Steps::Runs(runs) if first + steps <= runs.len() => {
                let runs = &runs[first..][..steps];
                in_turn(way, steps, |at| runs[at], visit);
            }
            _ => in_turn(
                way,
                steps,
                #[inline(always)]
                |at| self.step(first + at),
                visit,
            ),
        }
    }

    /// The run between two sites, in O(their distance), joined by halves to keep rounding small.
    #[inline(always)]
    pub(in crate::chain) fn run(&self, sites: Range<usize>) -> Run {
        if sites.len() > 512 {
            return self.run_by_halves(sites);
        }
        let mut run = Run::default();
        let extend = |_, step| run = run.then(step);
        self.walk(sites.start, Heading::Forwards, sites.len(), extend);
        run
    }

    fn run_by_halves(&self, sites: Range<usize>) -> Run {
        let middle = sites.start + sites.len() / 2;
        self.run(sites.start..middle)
            .then(self.run(middle..sites.end))
    }
}

#[inline(always)]
fn in_turn(
    way: Heading,
    steps: usize,
    step: impl Fn(usize) -> Run,
    mut visit: impl FnMut(usize, Run),
) {
    match way {
        Heading::Forwards => {
            for done in 0..steps {
                visit(done, step(done));
            }
        }
        Heading::Backwards => {
            for done in 0..steps {
                visit(done, step(steps - 1 - done).reversed());
            }
        }
    }
}
