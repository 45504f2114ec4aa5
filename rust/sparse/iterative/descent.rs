//! Conjugate gradients on the core, preconditioned by its sampled factor.

use std::array::from_fn;

use multiversion::multiversion;

use super::eliminate::{ENTRY_WORK, Factor, Fill, ROW_ENTRIES, Remainder, backward, forward};
use super::lanes::{LANES, Lanes};
use super::rows::Rows;
use crate::control::memory::filled;
use crate::{Control, Error, Result};

/// About ten are usual, whatever the network. Only rounding needs many more.
const MOST_ITERATIONS: usize = 300;

pub fn no_convergence() -> Error {
    Error::Invalid(
        "the sketch's iterative solver did not converge, as happens when variances span some 25 \
         orders of magnitude; set negligible ones to 0, or use method \"swap\""
            .into(),
    )
}

/// The matrix that is left when the fringe has been eliminated.
pub struct Core {
    /// Each link is held at its earlier end.
    pub links: Rows,
    pub ground: Vec<f64>,
    sampled: Factor,
}

impl Core {
    pub fn new(links: Rows, ground: Vec<f64>, control: &Control) -> Result<Self> {
        let mut remainder = Remainder::new(ground.iter().map(|ground| ground.max(0.0)).collect());
        let later = |row| links.row(row);
        let sampled = remainder.eliminate(ground.len(), later, Fill::Sampled, control)?;
        Ok(Self {
            links,
            ground,
            sampled,
        })
    }

    /// The counted work of one iteration.
    pub fn work(&self) -> f64 {
        let entries = self.links.entries() + 2 * ROW_ENTRIES * self.ground.len();
        2.0 * ENTRY_WORK * entries as f64 + self.sampled.work()
    }

    /// Replaces loads by potentials, whose errors have about `tolerance`² of their energy.
    pub fn solve(&self, x: &mut [Lanes], tolerance: f64, control: &Control) -> Result<()> {
        let zeros = || filled(Lanes::ZERO, x.len());
        let (mut residual, mut direction, mut scratch) = (zeros()?, zeros()?, zeros()?);
        residual.copy_from_slice(x);
        scratch.copy_from_slice(x);
        x.fill(Lanes::ZERO);
        let mut error = forward(&self.sampled, &mut scratch, control)?;
        let (goal, mut previous) = (error * tolerance.powi(2), error);
        for _ in 0..MOST_ITERATIONS {
            let is_open: [bool; LANES] = from_fn(|lane| error.0[lane] > goal.0[lane]);
            if !error.sum().is_finite() {
                break;
            }
            if !is_open.contains(&true) {
                return Ok(());
            }
            let ratio = |above: Lanes, below: Lanes| {
                Lanes(from_fn(|lane| match is_open[lane] {
                    true => above.0[lane] / below.0[lane],
                    false => 0.0,
                }))
            };
            backward(&self.sampled, &mut scratch, control)?;
            turn(&mut direction, ratio(error, previous), &mut scratch);
            let length = ratio(error, multiply(self, &direction, &mut scratch, control)?);
            // The matrix is not positive definite.
            if length.0.iter().any(|&length| length < 0.0) {
                break;
            }
            advance(x, &mut residual, &direction, &mut scratch, length);
            (previous, error) = (error, forward(&self.sampled, &mut scratch, control)?);
        }
        Err(no_convergence())
    }
}

/// Makes the next direction from the `steepest` one, which it clears.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn turn(direction: &mut [Lanes], kept: Lanes, steepest: &mut [Lanes]) {
    for (direction, steepest) in direction.iter_mut().zip(steepest) {
        *direction = *steepest + *direction * kept;
        *steepest = Lanes::ZERO;
    }
}

/// Adds A x to `image`, and returns xᵀA x. It works with differences, so that a strong link does
/// not drown the weak ones beside it.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn multiply(core: &Core, x: &[Lanes], image: &mut [Lanes], control: &Control) -> Result<Lanes> {
    let (mut energy, mut tally) = (Lanes::ZERO, control.tally(2.0 * ENTRY_WORK));
    for (row, &ground) in core.ground.iter().enumerate() {
        let links = core.links.row(row);
        // The passes of `turn` and `advance` are counted here too.
        tally.add(links.len() + 2 * ROW_ENTRIES)?;
        let own = x[row];
        let mut outflow = own * ground;
        let mut stored = outflow * own;
        for (other, conductance) in links {
            let drop = own - x[other];
            let flow = drop * conductance;
            outflow += flow;
            image[other] -= flow;
            stored += flow * drop;
        }
        image[row] += outflow;
        energy += stored;
    }
    Ok(energy)
}

/// Steps along the direction, and replaces its `image` by a copy of the new residual.
#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn advance(
    x: &mut [Lanes],
    residual: &mut [Lanes],
    direction: &[Lanes],
    image: &mut [Lanes],
    length: Lanes,
) {
    for ((x, residual), (&direction, image)) in
        x.iter_mut().zip(residual).zip(direction.iter().zip(image))
    {
        *x += direction * length;
        *residual -= *image * length;
        *image = *residual;
    }
}
