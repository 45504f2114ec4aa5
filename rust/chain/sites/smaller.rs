//! Smaller rings made from a ring of sites.

use super::{Sites, Steps};
use crate::chain::run::Run;

impl Sites<'_> {
    /// The same chain with only the ascending sites `kept`, the required ones among them.
    pub(super) fn subset(&self, kept: Vec<u32>) -> Self {
        let ends = kept
            .iter()
            .skip(1)
            .map(|&site| site as usize)
            .chain([kept[0] as usize + self.count]);
        let runs = kept
            .iter()
            .zip(ends)
            .map(|(&from, to)| self.run(from as usize..to))
            .collect();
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
    pub(crate) fn every(&self, stride: usize) -> Self {
        let kept = (0..self.count)
            .step_by(stride)
            .chain(self.required.iter().copied());
        let mut kept: Vec<u32> = kept.map(|site| site as u32).collect();
        kept.sort();
        kept.dedup();
        self.subset(kept)
    }

    /// A ring made of evenly spread stretches, one part in `parts` of the whole, for estimates.
    pub(crate) fn sample(&self, parts: usize) -> Self {
        let stretch = (self.count / (32 * parts)).max(1);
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
