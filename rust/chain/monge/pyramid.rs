//! The run between any two sites in O(log n), from runs over blocks of doubling size.

use std::ops::Range;

use crate::chain::run::Run;
use crate::chain::sites::Sites;
use crate::{Control, Result};

/// The smallest stored block has 2^`LEAF` steps.
const LEAF: u32 = 6;

pub struct Pyramid<'a> {
    pub sites: &'a Sites<'a>,
    levels: Vec<Vec<Run>>,
}

impl<'a> Pyramid<'a> {
    /// O(n) time, and about a byte for each site.
    pub fn new(sites: &'a Sites<'a>, control: &Control) -> Result<Self> {
        let mut tally = control.tally(Run::WORK);
        let leaf = |block: usize| {
            tally.add(1 << LEAF)?;
            Ok(sites.run(block << LEAF..(block + 1) << LEAF))
        };
        let mut levels = vec![
            (0..sites.count() >> LEAF)
                .map(leaf)
                .collect::<Result<Vec<_>>>()?,
        ];
        while let Some(top) = levels.last().filter(|top| top.len() > 1) {
            levels.push(
                top.chunks_exact(2)
                    .map(|pair| pair[0].then(pair[1]))
                    .collect(),
            );
        }
        Ok(Self { sites, levels })
    }

    /// A site strictly inside `range` that cuts it along the stored blocks.
    pub fn divide(&self, range: &Range<usize>) -> usize {
        let lap = range.end - 1 - self.sites.in_first_lap(range.end - 1);
        if lap > range.start {
            return lap;
        }
        let (first, last) = (range.start - lap, range.end - 1 - lap);
        let bit = (first ^ last).ilog2();
        lap + (last >> bit << bit)
    }

    pub fn run(&self, range: Range<usize>) -> Run {
        let (size, first) = (range.len(), self.sites.in_first_lap(range.start));
        if size < 1 << LEAF {
            return self.sites.run(range);
        }
        if size.is_power_of_two() && first & (size - 1) == 0 && first + size <= self.sites.count() {
            return self.levels[(size.ilog2() - LEAF) as usize][first >> size.ilog2()];
        }
        let middle = self.divide(&range);
        self.run(range.start..middle)
            .then(self.run(middle..range.end))
    }
}
