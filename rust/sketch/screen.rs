//! Rough savings for every site at once, from a few dozen solves.
//!
//! A leader at v saves (M W M)_vv / (M_vv + ρ_v). The diagonal of M comes from samples. The other
//! is the mean square of M W ξ over random signs ξ, scaled by W^−½ (Hutchinson's estimator). Most
//! of it lies along the leaders' own potentials, and that part is solved for instead.

use super::diagonal::Diagonal;
use super::instance::{Shunt, SketchInstance};
use crate::search::instance::Site;
use crate::search::rank_two::RankTwo;
use crate::sparse::iterative::{Basis, Block, LANES, Lanes, Solver, add_mixed, overlaps};
use crate::{Control, Objective, Result};

/// Far below the noise of sampling.
const TOLERANCE: f64 = 3e-3;
/// Probes get about this much work, but there are never so few that chance makes sites look alike.
const PROBING_WORK: f64 = 2e8;
const BLOCKS: (usize, usize) = (4, 16);
/// For the worst node, a row's weight grows with this power of its variance.
const FOCUS: i32 = 6;
/// Sites whose responses correlate more than this would do the same job.
const ALIKE: f64 = 0.6;
/// A site is compared with so many of those picked last, and so many are tried for each one picked.
const COMPARED: usize = 256;
const TRIED: usize = 200;

/// What a row has from the movable leader that holds it most firmly.
#[derive(Clone, Copy, Default)]
pub struct Held {
    pub slot: usize,
    pub potential: f64,
    response: f64,
}

/// c and hᵀW h for one movable leader, in the symbols of [`crate::search::rank_two`].
#[derive(Clone, Copy)]
pub struct Release {
    pub current: f64,
    exposure: f64,
}

pub struct Screen {
    /// The diagonals of M and M W M.
    pub variances: Vec<f64>,
    squares: Vec<f64>,
    probes: Vec<Block>,
    pub held: Vec<Held>,
    pub releases: Vec<Release>,
}

impl Screen {
    /// The solver is that of the `fixed` and `movable` leaders together.
    pub fn new(
        instance: &SketchInstance,
        solver: &Solver,
        [fixed, movable]: [&[Site]; 2],
        rng: &mut fastrand::Rng,
        control: &Control,
    ) -> Result<Self> {
        let blocks = ((PROBING_WORK / solver.work()) as usize).clamp(BLOCKS.0, BLOCKS.1);
        solver.ensure_room_for(blocks + 3 * (movable.len() / LANES + 1))?;
        let mut diagonal = Diagonal::new(solver, rng.u64(..));
        diagonal.add_samples(2 * blocks - BLOCKS.0 - 2, TOLERANCE, control)?;
        let variances = diagonal.means();
        let weights = focused(instance, &variances);

        let shunts = Vec::from_iter(movable.iter().map(Shunt::of));
        let potentials = instance.potentials(solver, &shunts, TOLERANCE, control)?;
        let basis = spanning(solver, &potentials, movable.len(), &weights, control)?;
        let (responses, mut probes) = probe(solver, &basis, blocks, rng, control)?;
        let square = |row: usize| {
            let sum = |blocks: &[Block]| -> f64 {
                let squares = blocks.iter().map(|block| block[row] * block[row]);
                squares.fold(Lanes::ZERO, |sum, next| sum + next).sum()
            };
            sum(&responses) + sum(&probes) / (LANES * blocks) as f64
        };
        let squares = (0..solver.rows()).map(square).collect();
        probes.truncate(BLOCKS.0);

        let (mut held, mut releases) = (vec![Held::default(); solver.rows()], Vec::new());
        for (potentials, sites) in potentials.iter().zip(movable.chunks(LANES)) {
            let mut response = solver.zeros()?;
            for (known, its_response) in basis.blocks.iter().zip(&responses) {
                let mix = overlaps(known, &weights, potentials, control)?;
                add_mixed(&mut response, its_response, &mix, control)?;
            }
            for ((held, potentials), response) in held.iter_mut().zip(potentials).zip(response) {
                held.contest(releases.len(), potentials, &response);
            }
            let exposures = overlaps(potentials, &weights, potentials, control)?;
            let leaders = [fixed, movable, &instance.required].concat();
            let currents = currents(instance, &leaders, sites, potentials);
            releases.extend((0..sites.len()).map(|lane| Release {
                current: currents.0[lane].max(0.0),
                exposure: exposures[lane].0[lane],
            }));
        }
        Ok(Self {
            variances,
            squares,
            probes,
            held,
            releases,
        })
    }

    /// M_vv + ρ_v.
    pub fn variance(&self, site: Site) -> f64 {
        self.variances[site.row()] + site.noise
    }

    pub fn saving(&self, site: Site) -> f64 {
        self.squares[site.row()] / self.variance(site)
    }

    /// The saving from moving there the leader that [holds](Self::held) the site.
    pub fn saving_by_move(&self, site: Site) -> f64 {
        let (held, square) = (self.held[site.row()], self.squares[site.row()]);
        let Release { current, exposure } = self.releases[held.slot];
        let products = [exposure, held.response, square];
        -RankTwo::of_trace((current, held.potential, self.variance(site)), products)
    }

    /// Up to `count` of the `ranked` items, passing over those whose row is like one picked before.
    pub fn spread<T: Copy>(
        &self,
        ranked: Vec<(f64, T)>,
        row: impl Fn(T) -> usize,
        count: usize,
        control: &Control,
    ) -> Result<Vec<T>> {
        let (mut picked, mut looks) = (Vec::new(), Vec::<[Lanes; BLOCKS.0]>::new());
        for item in best(ranked, TRIED * count) {
            if picked.len() == count {
                break;
            }
            let recent = &looks[looks.len().saturating_sub(COMPARED)..];
            control.spend(200.0 + 10.0 * recent.len() as f64)?;
            let look = std::array::from_fn(|block| self.probes[block][row(item)]);
            let product = |a: &[Lanes; BLOCKS.0], b: &[Lanes; BLOCKS.0]| {
                (0..BLOCKS.0)
                    .fold(Lanes::ZERO, |sum, i| sum + a[i] * b[i])
                    .sum()
            };
            let scale = product(&look, &look).sqrt().recip();
            let look = look.map(|lanes| lanes * scale);
            if !recent
                .iter()
                .rev()
                .any(|other| product(other, &look) > ALIKE)
            {
                picked.push(item);
                looks.push(look);
            }
        }
        Ok(picked)
    }
}

impl Held {
    fn contest(&mut self, first_slot: usize, potentials: &Lanes, responses: &Lanes) {
        for (lane, (&potential, response)) in potentials.0.iter().zip(responses.0).enumerate() {
            if potential > self.potential {
                *self = Self {
                    slot: first_slot + lane,
                    potential,
                    response,
                };
            }
        }
    }
}

/// The `count` items of highest score, best first.
pub fn best<T>(mut scored: Vec<(f64, T)>, count: usize) -> Vec<T> {
    scored.retain(|entry| !entry.0.is_nan());
    let order = |a: &(f64, T), b: &(f64, T)| b.0.total_cmp(&a.0);
    if count < scored.len() {
        scored.select_nth_unstable_by(count, order);
        scored.truncate(count);
    }
    scored.sort_by(order);
    scored.into_iter().map(|entry| entry.1).collect()
}

/// The weights whose total is screened.
fn focused(instance: &SketchInstance, variances: &[f64]) -> Vec<f64> {
    if instance.objective != Objective::Worst {
        return instance.weights.clone();
    }
    let pairs = instance.weights.iter().zip(variances);
    let worst = (pairs.clone().map(|(w, z)| w * z)).fold(f64::MIN_POSITIVE, f64::max);
    pairs
        .map(|(w, z)| w * (w * z / worst).powi(FOCUS))
        .collect()
}

/// A basis for `count` potentials and the constant vector, which goes in the first idle lane.
fn spanning<'a>(
    solver: &Solver,
    potentials: &[Block],
    count: usize,
    weights: &'a [f64],
    control: &Control,
) -> Result<Basis<'a>> {
    let mut basis = Basis::new(weights);
    for place in 0..=count / LANES {
        let mut block = solver.zeros()?;
        if let Some(potentials) = potentials.get(place) {
            block.copy_from_slice(potentials);
        }
        if place == count / LANES {
            block.iter_mut().for_each(|row| row.0[count % LANES] = 1.0);
        }
        basis.extend(block, control)?;
    }
    Ok(basis)
}

/// M W times each block of the basis, and times so many `blocks` of signs with the basis removed.
fn probe(
    solver: &Solver,
    basis: &Basis,
    blocks: usize,
    rng: &mut fastrand::Rng,
    control: &Control,
) -> Result<(Vec<Block>, Vec<Block>)> {
    let seeds = Vec::from_iter((0..blocks).map(|_| rng.u64(..)));
    let known = basis.blocks.len();
    let mut responses = control.map(Vec::from_iter(0..known + blocks), |job| {
        if let Some(block) = basis.blocks.get(job) {
            return solver.respond(block, basis.weights, TOLERANCE, control);
        }
        let (mut signs, mut rng) = (
            solver.zeros()?,
            fastrand::Rng::with_seed(seeds[job - known]),
        );
        for (signs, &weight) in signs
            .iter_mut()
            .zip(basis.weights)
            .filter(|row| *row.1 > 0.0)
        {
            *signs = Lanes::signs(weight.sqrt().recip(), &mut rng);
        }
        basis.project_out(&mut signs, control)?;
        solver.respond(&signs, basis.weights, TOLERANCE, control)
    })?;
    let probes = responses.split_off(known);
    Ok((responses, probes))
}

/// What each of the `raised` sites sends to the other `leaders`.
fn currents(
    instance: &SketchInstance,
    leaders: &[Site],
    raised: &[Site],
    potentials: &[Lanes],
) -> Lanes {
    let mut currents = Lanes::ZERO;
    for leader in leaders {
        let mut intake = instance.intake(Shunt::of(leader), potentials);
        if let Some(lane) = raised.iter().position(|site| site == leader) {
            intake.0[lane] = 0.0;
        }
        currents += intake;
    }
    currents
}
