//! The price of moving one leader to each site, judged by the few rows that have been the worst.
//!
//! Hold the leader at 1 and the others at 0. Let h be the potential this gives each row, and c the
//! current that flows. Moving the leader to site v, with m = M e_v and z = m_v + ρ_v, adds to M_ij
//!
//! ```text
//! (z h_i h_j − h_v (h_i m_j + m_i h_j) − c m_i m_j) / (c z + h_v²).
//! ```
//!
//! M is symmetric, so one stored column gives a row's variance after a move to any site.

use super::gauge::Gauge;
use crate::search::model::Site;
use crate::search::ties::{hold_alone, ties};
use crate::sums::add_scaled;
use crate::{Control, Result};

/// The counted work of one pass over a stored column, for each site.
pub const SITE_WORK: f64 = 1.0;

/// h and c for one leader.
pub struct Release {
    potential: Vec<f64>,
    current: f64,
}

impl Release {
    /// For the leader at `site`, one of the `chosen` that the gauge's factor is for.
    pub fn new(gauge: &Gauge, chosen: &[usize], site: &Site, control: &Control) -> Result<Self> {
        let solve = |sources: &[(usize, f64)]| {
            let mut potential = vec![0.0; gauge.weights.len()];
            sources
                .iter()
                .for_each(|(row, entry)| potential[*row] += entry);
            gauge.factor.solve(&mut potential, control)?;
            Ok(potential)
        };
        let (potential, current) =
            hold_alone(gauge.model, &ties(gauge.model, chosen), site, solve)?;
        Ok(Self { potential, current })
    }

    /// M_ii if the leader were simply gone; infinite if it is the only one.
    pub fn exposed(&self, gauge: &Gauge, row: usize) -> f64 {
        gauge.diagonal[row] + self.potential[row].powi(2) / self.current
    }

    pub fn to(&self, gauge: &Gauge, site: &Site) -> Shift {
        let (h, z) = (
            self.potential[site.row()],
            gauge.diagonal[site.row()] + site.noise,
        );
        let scale = (self.current * z + h * h).recip();
        Shift {
            freed: z * scale,
            mixed: -h * scale,
            held: -self.current * scale,
        }
    }
}

/// The coefficients of h hᵀ, of h mᵀ + m hᵀ and of m mᵀ in one move.
#[derive(Clone, Copy)]
pub struct Shift {
    freed: f64,
    mixed: f64,
    held: f64,
}

impl Shift {
    /// The change in M_ij is h_j times the first of these plus m_j times the second.
    #[inline]
    fn of_row(self, h: f64, m: f64) -> (f64, f64) {
        (
            self.freed * h + self.mixed * m,
            self.mixed * h + self.held * m,
        )
    }

    #[inline]
    fn of_diagonal(self, h: f64, m: f64) -> f64 {
        let (by_h, by_m) = self.of_row(h, m);
        by_h * h + by_m * m
    }
}

/// One move, worked out for every row.
pub struct Move<'r> {
    release: &'r Release,
    shift: Shift,
    column: Vec<f64>,
    /// Of M after it.
    pub diagonal: Vec<f64>,
}

impl<'r> Move<'r> {
    pub fn new(
        gauge: &Gauge,
        release: &'r Release,
        site: &Site,
        control: &Control,
    ) -> Result<Self> {
        let (shift, column) = (release.to(gauge, site), column(gauge, site.row(), control)?);
        let rows = gauge.diagonal.iter().zip(&release.potential).zip(&column);
        let diagonal = rows.map(|((&before, &h), &m)| before + shift.of_diagonal(h, m));
        Ok(Self {
            diagonal: diagonal.collect(),
            release,
            shift,
            column,
        })
    }

    /// Brings the stored columns up to date.
    pub fn apply_to(&self, watched: &mut [Watched], sites: &[Site]) {
        let (h, m) = (&self.release.potential, &self.column);
        let (h_by_site, m_by_site) = (by_site(h, sites), by_site(m, sites));
        for Watched { row, column, .. } in watched {
            let (by_h, by_m) = self.shift.of_row(h[*row], m[*row]);
            add_scaled(column, by_h, &h_by_site);
            add_scaled(column, by_m, &m_by_site);
        }
    }
}

fn column(gauge: &Gauge, row: usize, control: &Control) -> Result<Vec<f64>> {
    let mut column = vec![0.0; gauge.weights.len()];
    column[row] = 1.0;
    gauge.factor.solve(&mut column, control)?;
    Ok(column)
}

fn by_site(by_row: &[f64], sites: &[Site]) -> Vec<f64> {
    sites.iter().map(|site| by_row[site.row()]).collect()
}

/// A row that has been the worst.
pub struct Watched {
    pub row: usize,
    /// What it costs for each unit by which its weighted variance exceeds the target.
    pub penalty: f64,
    /// Its column of M, by site.
    column: Vec<f64>,
}

impl Watched {
    pub fn new(gauge: &Gauge, row: usize, penalty: f64, control: &Control) -> Result<Self> {
        Ok(Self {
            row,
            penalty,
            column: by_site(&column(gauge, row, control)?, &gauge.model.sites),
        })
    }

    #[inline]
    pub fn cost(&self, gauge: &Gauge, variance: f64, target: f64) -> f64 {
        self.penalty * (gauge.weights[self.row] * variance - target).max(0.0)
    }

    /// Adds to each site's price what this row would cost after the `shifts` to those sites.
    pub fn charge(
        &self,
        gauge: &Gauge,
        (release, shifts): (&Release, &[Shift]),
        target: f64,
        prices: &mut [f64],
    ) {
        let (before, h) = (gauge.diagonal[self.row], release.potential[self.row]);
        let (weight, penalty) = (gauge.weights[self.row], self.penalty);
        for ((price, shift), &m) in prices.iter_mut().zip(shifts).zip(&self.column) {
            *price += penalty * (weight * (before + shift.of_diagonal(h, m)) - target).max(0.0);
        }
    }
}
