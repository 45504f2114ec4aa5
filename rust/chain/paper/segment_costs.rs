//! The weights of the paper's digraph: the cost of every segment, in O(n²) time and memory.

use crate::chain::run::Run;
use crate::chain::sites::Sites;
use crate::control::memory::{ensure_fits, large_vec};
use crate::{Control, Error, Network, Problem, Result};

/// Rows may be read this far past their end, so that vector loops need no remainder.
pub(super) const PADDING: usize = 16;

pub(super) fn ensure_table_fits(rows: usize, columns: usize) -> Result<()> {
    ensure_fits(
        8.0 * rows as f64 * columns as f64,
        &format!("a table of {rows} by {columns} segment costs"),
        "method \"monge\" finds the same optimum in linear memory",
    )
}

pub struct CostMatrix {
    sites: usize,
    /// Row v holds the segments that end at site v, from a whole lap down to a single step.
    costs: Vec<f64>,
}

impl CostMatrix {
    /// A segment that passes over a required site costs infinity.
    pub fn new(sites: &Sites, control: &Control) -> Result<Self> {
        let n = sites.count();
        ensure_table_fits(n, n)?;
        let mut costs = large_vec(n * n + PADDING)?;
        for end in n..2 * n {
            control.spend(Run::WORK * n as f64)?;
            costs.resize(costs.len() + n, f64::INFINITY);
            let behind = sites.required.partition_point(|&site| site + n < end);
            let barrier = match behind {
                0 => sites.cut(),
                _ => sites.required[behind - 1] + n,
            };
            let mut run = Run::default();
            for (start, cost) in (barrier.max(end - n)..end)
                .rev()
                .zip(costs.iter_mut().rev())
            {
                run = sites.step(start).then(run);
                *cost = run.cost();
            }
        }
        costs.extend([f64::INFINITY; PADDING]);
        Ok(Self { sites: n, costs })
    }

    pub(super) fn sites(&self) -> usize {
        self.sites
    }

    /// The costs from `start`, `start` + 1, … to `end`, at most a lap later, followed by padding.
    #[inline(always)]
    pub(super) fn ending_at(&self, start: usize, end: usize) -> &[f64] {
        &self.costs[(end % self.sites + 1) * self.sites - (end - start)..]
    }
}

/// The digraph's weights in the user's units: the side of a square matrix, and its rows.
///
/// A ring's entry (u, v) is the segment from u round to v. A path has the source s first and the
/// target t last, and infinity where the digraph has no edge.
pub fn digraph(network: &Network, control: &Control) -> Result<(usize, Vec<f64>)> {
    if !network.topology().is_chain() {
        return Err(Error::Invalid(format!(
            "segment costs exist only on paths and rings, and this network's topology is {:?}",
            network.topology().name()
        )));
    }
    let sites = Sites::new(&Problem::new(network));
    let n = sites.count();
    let side = n + sites.phantoms;
    ensure_table_fits(side, side)?;
    let mut weights = large_vec(side * side)?;
    for from in 0..side {
        control.spend(Run::WORK * n as f64)?;
        weights.resize((from + 1) * side, f64::INFINITY);
        let (row, mut run) = (&mut weights[from * side..], Run::default());
        // On a path the phantom stands for both s and t, but no edge joins those two.
        let (shift, last) = match sites.phantoms {
            0 => (0, from + n),
            _ => (n - 1, (from + n - 1).min(n)),
        };
        for to in from + 1..=last {
            run = run.then(sites.step(to - 1 + shift));
            row[to % side] = sites.variance(run.cost());
        }
    }
    Ok((side, weights))
}
