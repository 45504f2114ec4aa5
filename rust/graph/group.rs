//! A local cut: one group of rows, in its own region, with its own shunts D to the ground.
//!
//! Shunts only lower variances, and supermodularity holds on top of them. With M the inverse under
//! any D, and W the weights of the group's rows alone, leaders S leave the group
//!
//! ```text
//! tr(W M(S)) ≥ tr(W M) − Σ_(j∈S) (M W M)_jj / (M_jj + ρ_j).
//! ```
//!
//! The shunts are adapted to make the right side large at the fractional leaders x.

use std::sync::Arc;

use crate::search::cut::Cut;
use crate::search::cut::branch::{Branch, Decision};
use crate::search::cut::region::Region;
use crate::search::instance::Instance;
use crate::sparse::Factor;
use crate::sums::dot;
use crate::{Control, Result, rounding};

/// Steps of the power method that find the direction in which a group is longest.
const SPLITTING_STEPS: usize = 3;
/// Strength runs from no shunt at all to one that all but pins a whole leader's row. A wider range
/// would take more rounds to cross when the fractions move.
const STRENGTH: [f64; 2] = [0.001, 300.0];
/// A round multiplies a strength by this power of the leaders in between, and by at most `STRIDE`.
/// Bolder steps end in shunts that are only the best nearby.
const POWER: i32 = 7;
const STRIDE: f64 = 8.0;

/// Everything here is by row of the region.
#[derive(Clone)]
pub struct Group {
    pub region: Arc<Region>,
    /// The instance's weights on the members, and 0 elsewhere.
    pub weights: Arc<[f64]>,
    pub members: usize,
    /// Each shunt, over the row's fraction of a leader and the conductance that is typical here.
    strength: Vec<f64>,
    typical: f64,
    /// From the last cut: the shunts, the diagonal of M, and M times the weights.
    shunts: Vec<f64>,
    variances: Vec<f64>,
    potential: Vec<f64>,
}

/// The fractional leaders that cuts are fitted to.
pub struct Target<'a> {
    pub instance: &'a Instance<'a>,
    pub branch: &'a Branch,
    pub fractions: &'a [f64],
}

/// What the sites of a region add to some shunts.
struct Grounded {
    ground: Vec<f64>,
    /// By site: the resistance through which leading would shunt its row further. It is infinite
    /// for a site that is decided.
    noises: Vec<f64>,
}

impl Group {
    /// All rows that have a weight. `value` is about what their variances will add up to.
    pub fn everything(instance: &Instance, value: f64, control: &Control) -> Result<Self> {
        let region = Region::whole(instance, control)?;
        let weights: Arc<[f64]> = region
            .rows
            .iter()
            .map(|&row| instance.weights[row as usize])
            .collect();
        Ok(Self {
            members: weights.iter().filter(|&&weight| weight > 0.0).count(),
            strength: vec![1.0; weights.len()],
            typical: (weights.iter().sum::<f64>() / value).clamp(1e-80, 1e80),
            shunts: Vec::new(),
            variances: Vec::new(),
            potential: Vec::new(),
            region: Arc::new(region),
            weights,
        })
    }

    /// A noisy leader replaces its row's shunt, and so adds only what its gain exceeds that by.
    /// Sites that share a row share its shunt.
    fn grounded(&self, target: &Target, shunts: &[f64]) -> Grounded {
        let mut ground: Vec<f64> = self
            .region
            .ground
            .iter()
            .zip(shunts)
            .map(|(a, b)| a + b)
            .collect();
        let mut sharing = vec![0.0; shunts.len()];
        self.region
            .placed_sites()
            .for_each(|(_, row)| sharing[row] += 1.0);
        let noise = |(site, row): (usize, usize)| {
            let gain = target.instance.sites[site].noise.recip() * (1.0 + rounding::GAIN);
            let added = (gain - shunts[row] / sharing[row]).max(0.0);
            match target.branch.decisions[site] {
                Decision::Open => return added.recip(),
                Decision::Leads => ground[row] += added,
                Decision::Barred => {}
            }
            f64::INFINITY
        };
        let noises = self.region.placed_sites().map(noise).collect();
        Grounded { ground, noises }
    }

    /// The cut for the target's branch, with shunts fitted to its fractions.
    pub fn cut(&mut self, target: &Target, control: &Control) -> Result<Cut> {
        let (region, rounding) = (&*self.region, target.instance.rounding);
        control.spend(40.0 * self.weights.len() as f64)?;
        // A site without a fraction may still be worth a shunt, as if leaders were spread evenly.
        let even = target.branch.free as f64 / target.branch.open as f64;
        self.shunts = vec![0.0; self.weights.len()];
        for (site, row) in region
            .placed_sites()
            .filter(|site| target.branch.decisions[site.0] == Decision::Open)
        {
            self.shunts[row] +=
                (target.fractions[site] + even) * (self.strength[row] - STRENGTH[0]) * self.typical;
        }
        let Grounded { ground, noises } = self.grounded(target, &self.shunts);
        let mut factor = Factor::new(&region.laplacian);
        let mut diagonals = factor.invert(
            &ground,
            (self.members > 1).then_some(&self.weights),
            control,
        )?;
        self.potential = self.weights.to_vec();
        factor.solve(&mut self.potential, control)?;
        if self.members == 1 {
            // M W M is then of rank one, which saves two thirds of the inversion.
            let weight: f64 = self.weights.iter().sum();
            diagonals.square = self.potential.iter().map(|u| u / weight * u).collect();
        }

        let saving = |((_, row), noise): ((usize, usize), f64)| match diagonals.square[row] {
            0.0 => 0.0,
            square => square / (diagonals.inverse[row] + noise) * (1.0 + 2.0 * rounding),
        };
        let cut = Cut {
            base: dot(&self.weights, &diagonals.inverse) * (1.0 - rounding),
            savings: region.placed_sites().zip(noises).map(saving).collect(),
        };
        self.variances = diagonals.inverse;
        Ok(cut)
    }

    /// With noisy leaders R is convex in the gains, and so lies above its tangent at the target.
    pub fn tangent(&self, target: &Target, control: &Control) -> Result<Cut> {
        let (region, rounding) = (&*self.region, target.instance.rounding);
        let gain = |site: usize| target.instance.sites[site].noise.recip();
        let (mut ground, mut shunts) = (region.ground.clone(), vec![0.0; self.weights.len()]);
        for (site, row) in region.placed_sites() {
            shunts[row] += target.fractions[site] * gain(site);
            ground[row] += target.fractions[site] * gain(site);
        }
        let diagonals =
            Factor::new(&region.laplacian).invert(&ground, Some(&self.weights), control)?;
        let base = dot(&self.weights, &diagonals.inverse) + dot(&shunts, &diagonals.square);
        let saving =
            |(site, row): (usize, usize)| diagonals.square[row] * gain(site) * (1.0 + rounding);
        Ok(Cut {
            base: base * (1.0 - rounding),
            savings: region.placed_sites().map(saving).collect(),
        })
    }

    /// Strengthens each shunt that deepens the last cut at the target, and weakens the others.
    ///
    /// Let p be the chance that a walk from row j to the group passes site l. A shunt at j pays
    /// exactly when the sum of x_l (2p − p²) exceeds 1: when over one leader lies in between.
    pub fn reshape(&mut self, target: &Target, control: &Control) -> Result<()> {
        let (region, u) = (&*self.region, &self.potential);
        control.spend(60.0 * u.len() as f64)?;
        let Grounded { ground, noises } = self.grounded(target, &self.shunts);
        let [mut once, mut twice, mut own] = [(); 3].map(|()| vec![0.0; u.len()]);
        let scale = u.iter().copied().fold(f64::MIN_POSITIVE, f64::max).recip();
        for ((site, row), noise) in region
            .placed_sites()
            .zip(noises)
            .filter(|site| site.1.is_finite())
        {
            let (x, resistance) = (target.fractions[site], self.variances[row] + noise);
            let current = scale * u[row] / resistance;
            once[row] += x * current;
            twice[row] += x * current * current;
            own[row] += x * (noise / resistance).powi(2);
        }
        let mut factor = Factor::new(&region.laplacian);
        let twice = factor.invert(&ground, Some(&twice), control)?.square;
        factor.solve(&mut once, control)?;
        for (row, strength) in self.strength.iter_mut().enumerate() {
            let u = scale * u[row];
            let between = (2.0 * once[row] - twice[row] / u) / u + own[row];
            if between.is_finite() {
                let change = between.max(0.0).powi(POWER).clamp(STRIDE.recip(), STRIDE);
                *strength = (*strength * change).clamp(STRENGTH[0], STRENGTH[1]);
            }
        }
        Ok(())
    }

    /// Two halves of equal size, on either side of the direction in which the group is longest.
    /// Each keeps only the `reach` rows of the region that matter most to it, and its members.
    pub fn split(&self, target: &Target, reach: usize, control: &Control) -> Result<Vec<Self>> {
        let mut factor = Factor::new(&self.region.laplacian);
        factor.refactor(&self.grounded(target, &self.shunts).ground, control)?;
        let mut members: Vec<usize> = (0..self.weights.len())
            .filter(|&row| self.weights[row] > 0.0)
            .collect();
        let mut side: Vec<f64> = (0..self.weights.len()).map(|row| row as f64).collect();
        for _ in 0..SPLITTING_STEPS {
            members.sort_by(|&a, &b| side[a].total_cmp(&side[b]));
            side.fill(0.0);
            for (place, &row) in members.iter().enumerate() {
                side[row] = place as f64 - (members.len() - 1) as f64 / 2.0;
            }
            factor.solve(&mut side, control)?;
        }
        members.sort_by(|&a, &b| side[a].total_cmp(&side[b]));
        let (first, second) = members.split_at(members.len() / 2);
        let half = |members: &[usize]| {
            let mut weights = vec![0.0; self.weights.len()];
            members
                .iter()
                .for_each(|&row| weights[row] = self.weights[row]);
            let mut potential = weights.clone();
            factor.solve(&mut potential, control)?;
            let half = Self {
                weights: weights.into(),
                members: members.len(),
                potential,
                ..self.clone()
            };
            half.confined(reach + 3 * members.len(), control)
        };
        [first, second].into_iter().map(half).collect()
    }

    /// The group in the `size` rows where a leader would save it most, if that is much smaller.
    fn confined(self, size: usize, control: &Control) -> Result<Self> {
        if 5 * size > 4 * self.weights.len() {
            return Ok(self);
        }
        let worth = |row: usize| match self.weights[row] > 0.0 {
            true => f64::INFINITY,
            false => self.potential[row] / self.variances[row].sqrt().max(f64::MIN_POSITIVE),
        };
        let mut ranked: Vec<(f64, usize)> = (0..self.weights.len())
            .map(|row| (worth(row), row))
            .collect();
        ranked.select_nth_unstable_by(size, |a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
        let mut keep = vec![false; ranked.len()];
        ranked[..size].iter().for_each(|&(_, row)| keep[row] = true);
        let (region, source) = self.region.part(&keep, control)?;
        let picked = |values: &[f64]| source.iter().map(|&row| values[row]).collect::<Vec<f64>>();
        Ok(Self {
            region: Arc::new(region),
            weights: picked(&self.weights).into(),
            strength: picked(&self.strength),
            shunts: picked(&self.shunts),
            variances: picked(&self.variances),
            potential: picked(&self.potential),
            ..self
        })
    }

    /// The sites at its members' rows.
    pub fn own_sites(&self) -> impl Iterator<Item = usize> {
        let sites = self.region.placed_sites();
        sites
            .filter(|&(_, row)| self.weights[row] > 0.0)
            .map(|(site, _)| site)
    }
}
