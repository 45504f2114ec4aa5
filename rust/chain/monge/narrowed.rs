//! What two sweeps leave undecided for the penalties between theirs.
//!
//! A lower λ never moves a site's best predecessor back. So between two penalties, each
//! predecessor lies between the two that were found, and following those ranges from the end
//! reaches every site that can lead. Where they shrink to one site, that site is settled.

use super::sweep::Sweep;
use crate::chain::sites::Sites;

pub struct Narrowed {
    /// The undecided stretches, end to end. Each begins with a required site.
    pub sites: Sites<'static>,
    /// Which site of the whole chain each of those is.
    places: Vec<usize>,
    /// The other leaders, on which all these penalties agree.
    pub settled: Vec<usize>,
}

impl Narrowed {
    /// From two finished laps with one start. `None` if over a third of the chain is undecided.
    pub fn between(sites: &Sites, first: &Sweep, second: &Sweep) -> Option<Self> {
        let (start, count) = (first.start(), sites.count());
        let mut reachable = vec![false; count + 1];
        let (mut steps, mut settled) = (Vec::new(), Vec::new());
        // Walking back: the site last visited, whether it must lead, and the lowest one reached.
        let (mut next, mut next_leads, mut lowest) = (count, true, count);
        while next > 0 {
            let [a, b] = [first, second].map(|sweep| sweep.predecessor(start + next) - start);
            let (low, high) = (a.min(b), a.max(b));
            if low < lowest {
                reachable[low..high.min(lowest)].fill(true);
                lowest = low;
            }
            (reachable[low], reachable[high]) = (true, true);
            let site = reachable[..next].iter().rposition(|&flag| flag)?;
            let leads = site == lowest;
            if leads && next_leads {
                settled.push(start + site);
            } else if 3 * steps.len() < count {
                steps.push((start + site..start + next, leads));
            } else {
                return None;
            }
            (next, next_leads) = (site, leads);
        }
        steps.reverse();
        settled.reverse();
        let runs = steps.iter().map(|step| sites.run(step.0.clone())).collect();
        let required = (0..steps.len()).filter(|&site| steps[site].1).collect();
        Some(Self {
            sites: sites.of_runs(runs, required),
            places: steps.into_iter().map(|step| step.0.start).collect(),
            settled,
        })
    }

    /// The whole chain's leaders, ascending from the sweeps' start, given those `chosen` here.
    pub fn leaders(mut self, chosen: &[usize]) -> Vec<usize> {
        let place = |site: &usize| self.places[site % self.places.len()];
        self.settled.extend(chosen.iter().map(place));
        self.settled.sort();
        self.settled
    }
}
