//! What two laps leave undecided for the penalties between theirs.
//!
//! A lower λ never moves a site's best predecessor back. So between two penalties, each
//! predecessor lies between the two that were found, and following those ranges from where the
//! sweeps meet reaches every site that can lead. Where they shrink to one site, that is settled.

use super::lap::Lap;
use super::sweep::Sweep;
use crate::Control;
use crate::chain::run::Run;
use crate::chain::sites::Sites;

pub struct Narrowed {
    /// The undecided stretches, end to end. Each begins with a required site.
    pub sites: Sites<'static>,
    /// Which site of the whole chain each of those is.
    places: Vec<u32>,
    /// The other leaders, on which all these penalties agree.
    pub settled: Vec<usize>,
}

/// A site that may lead, and whether it must.
type Stop = (u32, bool);

/// The stops in one half of the chain, sorted out.
#[derive(Default)]
struct Half {
    settled: Vec<usize>,
    open: Vec<Stop>,
    /// From each open stop to the next stop.
    runs: Vec<Run>,
}

impl Narrowed {
    /// From two laps with one start. `None` if over a third of the chain is undecided.
    pub fn between(sites: &Sites, first: &Lap, second: &Lap, control: &Control) -> Option<Self> {
        let stops = |half: usize| move || stops(&first.halves[half], &second.halves[half]);
        let (ahead, behind) = control.join_if(sites.is_long(), stops(0), stops(1));
        let (mut ahead, behind) = (ahead?, behind?);
        ahead.reverse();
        ahead.push(behind[0]);
        let sort = |stops: Vec<Stop>| move || Half::new(sites, &stops);
        let (mut all, mut rest) = control.join_if(sites.is_long(), sort(ahead), sort(behind));
        all.settled.append(&mut rest.settled);
        all.open.append(&mut rest.open);
        all.runs.append(&mut rest.runs);
        let required = (0..all.open.len()).filter(|&site| all.open[site].1);
        (!all.open.is_empty() && 2 * all.open.len() <= sites.count()).then(|| Self {
            sites: sites.of_runs(all.runs, required.collect()),
            places: all.open.iter().map(|stop| stop.0).collect(),
            settled: all.settled,
        })
    }

    /// The whole chain's leaders, ascending from the laps' start, given those `chosen` here.
    pub fn leaders(mut self, chosen: &[usize]) -> Vec<usize> {
        let place = |&site: &usize| self.places[self.sites.in_first_lap(site)] as usize;
        self.settled.extend(chosen.iter().map(place));
        self.settled.sort();
        self.settled
    }
}

/// The stops between two sweeps of one half, from where they end back to their start.
fn stops(first: &Sweep, second: &Sweep) -> Option<Vec<Stop>> {
    let end = first.reached();
    let mut lowest = end + 1 - first.live_costs().len().max(second.live_costs().len());
    let mut reachable = vec![false; end + 1];
    reachable[lowest..].fill(true);
    let (mut stops, mut undecided, mut at) = (Vec::new(), 0, end);
    loop {
        let must_lead = at == lowest;
        stops.push((first.site(at) as u32, must_lead));
        undecided += usize::from(!must_lead);
        if 3 * undecided > end {
            return None;
        }
        if at == 0 {
            return Some(stops);
        }
        let (a, b) = (first.predecessor(at), second.predecessor(at));
        let (low, high) = (a.min(b), a.max(b));
        if low < high.min(lowest) {
            reachable[low..high.min(lowest)].fill(true);
        }
        (reachable[low], reachable[high], lowest) = (true, true, lowest.min(low));
        at = match must_lead {
            true => high,
            false => reachable[..at].iter().rposition(|&flag| flag)?,
        };
    }
}

impl Half {
    /// `stops` ascend, and the last only ends the one before.
    fn new(sites: &Sites, stops: &[Stop]) -> Self {
        let mut half = Self::default();
        for pair in stops.windows(2) {
            let ((site, must_lead), (next, next_must)) = (pair[0], pair[1]);
            if must_lead && next_must {
                half.settled.push(site as usize);
            } else {
                half.open.push(pair[0]);
                half.runs.push(sites.run(site as usize..next as usize));
            }
        }
        half
    }
}
