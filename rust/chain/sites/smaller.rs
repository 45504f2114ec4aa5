//! Smaller rings made from a ring of sites.

use std::ops::Range;

use super::{Sites, Steps};
use crate::Control;
use crate::chain::run::Run;

impl Sites<'_> {
    /// The same chain with only the ascending sites `kept`, the required ones among them.
    pub(super) fn subset(&self, kept: Vec<u32>) -> Self {
        let runs = self.runs_from(&kept, 0..kept.len());
        self.of_kept(kept, runs)
    }

    /// The runs from some of the sites `kept` to the next of them.
    fn runs_from(&self, kept: &[u32], places: Range<usize>) -> Vec<Run> {
        let site = |at| {
            kept.get(at)
                .map_or(kept[0] as usize + self.count, |&site: &u32| site as usize)
        };
        places.map(|at| self.run(site(at)..site(at + 1))).collect()
    }

    fn of_kept(&self, kept: Vec<u32>, runs: Vec<Run>) -> Self {
        let renumber = |&site: &usize| kept.partition_point(|&other| (other as usize) < site);
        let required = self.required.iter().map(renumber).collect();
        Self {
            steps: Steps::Runs(runs),
            count: kept.len(),
            positions: Some(kept),
            required,
            ..*self
        }
    }

    /// The same chain with only every `stride`th site and the required ones.
    pub(crate) fn every(&self, stride: usize, control: &Control) -> Self {
        let kept = (0..self.count)
            .step_by(stride)
            .chain(self.required.iter().copied());
        let mut kept: Vec<u32> = kept.map(|site| site as u32).collect();
        kept.sort();
        kept.dedup();
        let (middle, end) = (kept.len() / 2, kept.len());
        let half = |places| || self.runs_from(&kept, places);
        let (mut runs, mut rest) =
            control.join_if(self.is_long(), half(0..middle), half(middle..end));
        runs.append(&mut rest);
        self.of_kept(kept, runs)
    }

    /// A ring made of evenly spread stretches, one part in `parts` of the whole, for estimates.
    /// Many stretches follow a slow drift, but each must hold some leaders, which are `gap` apart.
    pub(crate) fn sample(&self, parts: usize, gap: usize) -> Self {
        let stretch = (self.count / (512 * parts))
            .max(16 * gap)
            .min(self.count / (32 * parts))
            .max(1);
        let starts = (0..self.count - stretch - 2).step_by(stretch * parts);
        let runs: Vec<_> = starts
            .flat_map(|start| start..start + stretch)
            .map(|site| self.step(site))
            .collect();
        self.of_runs(runs, Vec::new())
    }

    /// Another ring in the same units.
    pub(crate) fn of_runs(&self, runs: Vec<Run>, required: Vec<usize>) -> Sites<'static> {
        Sites {
            count: runs.len(),
            steps: Steps::Runs(runs),
            positions: None,
            required,
            phantoms: 0,
            units: self.units,
        }
    }
}
