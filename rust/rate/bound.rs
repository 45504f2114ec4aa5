//! Upper limits on the rate of any allowed leader set. Each is the Rayleigh quotient of a vector
//! that vanishes on the leaders, or a limit on such a quotient.

use std::hash::{DefaultHasher, Hasher};
use std::ops::RangeInclusive;

use faer::{Mat, Side};

use super::bisection;
use super::system::System;
use crate::graph::Factor;
use crate::{Control, Result, Topology};

/// Rounds of subspace iteration. Fewer would loosen the interlacing bound, not break it.
const ROUNDS: usize = 6;
/// The counted work that the subspace may cost; it also caps the subspace's memory.
const WORK: f64 = 3e9;

/// The least of the limits below for each k. `reached` is a rate found for the largest k.
pub fn upper_bounds(
    system: &System,
    ks: RangeInclusive<usize>,
    reached: f64,
    control: &Control,
) -> Result<Vec<f64>> {
    let counts = ks.map(|k| system.leading_rows(k));
    if system.merged.network.topology() != Topology::General {
        let (first, last) = (counts.clone().min(), counts.clone().max());
        let (first, last) = (first.unwrap_or(1), last.unwrap_or(1));
        let optima = bisection::optima(&system.merged, first..=last, control)?;
        return Ok(counts.map(|count| optima[count - first]).collect());
    }
    let added: Vec<usize> = counts.map(|count| count - system.required.len()).collect();
    let everyone = system.rate(&[&system.required[..], &system.optional].concat(), control)?;
    let (by_degree, by_cut) = (degree_bounds(system), cut_bounds(system));
    let by_interlacing = ritz_values(system, &added, reached, control)?;
    let bound = |&added: &usize| {
        if added == 0 {
            return system.rate(&system.required, control);
        }
        let limits = [&by_degree, &by_cut, &by_interlacing].map(|limits| limits.get(added));
        Ok(limits
            .into_iter()
            .flatten()
            .fold(everyone, |a, &b| a.min(b)))
    };
    added.iter().map(bound).collect()
}

/// One number for each optional row, ascending.
fn sorted(system: &System, value: impl Fn(usize) -> f64) -> Vec<f64> {
    let mut values: Vec<f64> = system.optional.iter().map(|&row| value(row)).collect();
    values.sort_unstable_by(f64::total_cmp);
    values
}

/// A follower alone has quotient Δ/m, and j added leaders miss one of the j + 1 slowest nodes.
fn degree_bounds(system: &System) -> Vec<f64> {
    sorted(system, |row| system.degree(row) / system.masses[row])
}

/// All followers together have quotient at most (the leaders' Δ) / (the followers' mass).
fn cut_bounds(system: &System) -> Vec<f64> {
    let required = system.required.iter();
    let mut cut: f64 = required.clone().map(|&row| system.degree(row)).sum();
    let mut mass: f64 = system.masses.iter().sum();
    mass -= required.map(|&row| system.masses[row]).sum::<f64>();
    let degrees = sorted(system, |row| system.degree(row));
    let masses = sorted(system, |row| system.masses[row]);
    let mut bounds = vec![cut / mass];
    for (degree, leader_mass) in degrees.iter().zip(&masses).rev() {
        (cut, mass) = (cut + degree, mass - leader_mass);
        bounds.push(cut / mass);
    }
    bounds
}

/// Ritz values of L without the required rows, ascending; none if too many would be needed.
///
/// By interlacing, j added leaders cannot lift the rate above eigenvalue j (from 0). Ritz value j
/// of *any* subspace is at least that eigenvalue, so convergence decides only how tight it is.
fn ritz_values(
    system: &System,
    added: &[usize],
    reached: f64,
    control: &Control,
) -> Result<Vec<f64>> {
    let rows = system.masses.len();
    // A small leak to the ground makes L invertible, and keeps the subspace well conditioned.
    let leak = if reached.is_finite() {
        reached / 4.0
    } else {
        system.degree(0)
    };
    let ground = system.ground(&system.required, -leak);
    let free: Vec<usize> = (0..rows).filter(|&row| ground[row].is_finite()).collect();
    let links = system.merged.network.variances().len();
    let work = |width: usize| {
        let dense = (width * (ROUNDS * rows + links)) as f64 / 4.0;
        width as f64 * (ROUNDS as f64 * system.laplacian.solve_work() + dense)
    };
    let widths = added.iter().filter(|&&added| added > 0);
    let widths = widths.map(|added| (added + added / 2 + 6).min(free.len()));
    let Some(width) = widths
        .filter(|&width| work(width) <= WORK && !control.out_of_time())
        .max()
    else {
        return Ok(Vec::new());
    };
    let mut factor = Factor::new(&system.laplacian);
    factor.refactor(&ground, control)?;

    // The basis holds √M x, so that orthonormal columns are M-orthonormal vectors x.
    let roots: Vec<f64> = free.iter().map(|&row| system.masses[row].sqrt()).collect();
    let mut basis = Mat::from_fn(free.len(), width, |i, j| scatter(i * width + j));
    let mut x = vec![0.0; rows];
    for round in 1..=ROUNDS {
        for j in 0..width {
            control.check()?;
            let column = basis.col_as_slice_mut(j);
            for (i, &row) in free.iter().enumerate() {
                x[row] = leak * roots[i] * column[i];
            }
            factor.solve(&mut x);
            for (i, &row) in free.iter().enumerate() {
                column[i] = roots[i] * x[row];
            }
        }
        basis = basis.qr().compute_thin_Q();
        control.report(round as f64 / ROUNDS as f64);
        if control.out_of_time() {
            break;
        }
    }

    // xᵀLx as a sum of squares over the links, which cannot cancel.
    let mut places = vec![None; rows];
    for (i, &row) in free.iter().enumerate() {
        places[row] = Some(i);
    }
    let entry = |row: usize, j| places[row].map_or(0.0, |i| basis[(i, j)] / roots[i]);
    let mut stiffness = Mat::<f64>::zeros(width, width);
    let links: Vec<_> = system.laplacian.links().collect();
    for links in links.chunks(1024) {
        control.check()?;
        let stretch = Mat::from_fn(links.len(), width, |link, j| {
            let (a, b, conductance) = links[link];
            conductance.sqrt() * (entry(a, j) - entry(b, j))
        });
        stiffness += stretch.transpose() * &stretch;
    }
    let scale = stiffness.norm_max();
    let values = (stiffness / scale).self_adjoint_eigenvalues(Side::Lower);
    let values = values.unwrap_or_default();
    // Rounding moves each value by a small multiple of ε times the largest.
    let slack = 4.0 * f64::EPSILON * (rows + width) as f64 * values.last().unwrap_or(&0.0);
    Ok(values.iter().map(|value| scale * (value + slack)).collect())
}

/// A fixed, patternless number in [−½, ½).
fn scatter(index: usize) -> f64 {
    let mut hasher = DefaultHasher::new();
    hasher.write_usize(index);
    (hasher.finish() >> 11) as f64 / (1u64 << 53) as f64 - 0.5
}
