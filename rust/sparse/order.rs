//! The order of elimination: minimum degree, or nested dissection where that repays its time.

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::linalg::cholesky::supernodal::SymbolicSupernodalCholesky;
use faer::sparse::linalg::cholesky::{simplicial, supernodal};
use faer::sparse::linalg::{SymbolicSupernodalParams, amd};
use faer::sparse::{FaerError, SymbolicSparseColMat};
use feral_metis::{CscPattern, MetisOptions, metis_order_full};

use crate::control::memory::ensure_fits;
use crate::{Control, Error, Result};

/// An inversion holds three matrices on the pattern; the rest is indices, padding and rims.
pub const BYTES_PER_ENTRY: f64 = 32.0;
/// Supernodes of up to so many columns merge if that pads them with at most this share of zeros.
const PADDING: [(usize, f64); 3] = [(16, 0.2), (48, 0.1), (usize::MAX, 0.05)];
/// The counted work of nested dissection, for each link.
const DISSECTION_WORK: f64 = 5000.0;
/// With this many multiplications for each link, a few inversions repay a dissection. Solid meshes
/// reach it at some 20,000 nodes, and flat ones not before several million.
const DISSECT_FROM: f64 = 2e4;
/// A row with this many times the mean number of links is a hub. Networks with hubs have no small
/// separators, and minimum degree serves them better.
const HUB: usize = 10;

/// Runs of columns that have the same rows below them in the factor.
pub type Supernodes = SymbolicSupernodalCholesky<u32>;

/// Each row's position in an order that keeps the factor small, and the supernodes in that order.
/// It refuses a factor that would not fit in memory.
pub fn order(size: usize, links: &[[u32; 2]], control: &Control) -> Result<(Vec<u32>, Supernodes)> {
    let (position, products) = minimum_degree(size, links)?;
    let mut best = (analyse(&position, links)?, position);
    if products >= DISSECT_FROM * links.len() as f64
        && let Some(position) = nested_dissection(size, links, control)?
    {
        let rival = analyse(&position, links)?;
        if multiplications(&rival) < multiplications(&best.0) {
            best = (rival, position);
        }
    }
    Ok((best.1, best.0))
}

/// The positions, and the number of multiplications in a factorisation.
fn minimum_degree(size: usize, links: &[[u32; 2]]) -> Result<(Vec<u32>, f64)> {
    let upper = matrix(size, links.iter().map(|&[a, b]| [a.min(b), a.max(b)]));
    let (mut order, mut position) = (vec![0; size], vec![0; size]);
    let mut scratch = MemBuffer::new(amd::order_scratch::<u32>(size, upper.compute_nnz()));
    let stack = MemStack::new(&mut scratch);
    let options = amd::Control::default();
    let counts = amd::order(&mut order, &mut position, upper.as_ref(), options, stack);
    let counts = counts.map_err(too_large)?;
    let entries = counts.n_div + size as f64;
    ensure_fits(
        entries * BYTES_PER_ENTRY,
        &format!("the sparse factor of this network, with {entries:.0} entries,"),
        "use a smaller or sparser network",
    )?;
    Ok((position, counts.n_mult_subs_ldl))
}

/// The positions; `None` if the network has hubs, time is up, or the library declines it.
fn nested_dissection(
    size: usize,
    links: &[[u32; 2]],
    control: &Control,
) -> Result<Option<Vec<u32>>> {
    let both = matrix(size, links.iter().flat_map(|&[a, b]| [[a, b], [b, a]]));
    let (starts, rows) = (both.col_ptr(), both.row_idx());
    let is_hub = |ends: &[u32]| (ends[1] - ends[0]) as usize * size > HUB * rows.len();
    // The library cannot be interrupted, so it is not started once time has run out.
    let pay = |control: &Control| control.spend(DISSECTION_WORK * links.len() as f64);
    if starts.windows(2).any(is_hub) || control.within(f64::INFINITY, pay)?.is_none() {
        return Ok(None);
    }
    let signed = |indices: &[u32]| Vec::from_iter(indices.iter().map(|&index| index as i32));
    let (starts, rows) = (signed(starts), signed(rows));
    let order = CscPattern::new(size, &starts, &rows)
        .and_then(|pattern| metis_order_full(&pattern, &MetisOptions::default()).ok());
    Ok(order.map(|(order, ..)| {
        let mut position = vec![0; size];
        for (index, row) in order.into_iter().enumerate() {
            position[row as usize] = index as u32;
        }
        position
    }))
}

fn analyse(position: &[u32], links: &[[u32; 2]]) -> Result<Supernodes> {
    let size = position.len();
    let moved = links.iter().map(|link| {
        let [a, b] = link.map(|row| position[row as usize]);
        [a.min(b), a.max(b)]
    });
    let upper = matrix(size, moved);
    let room = supernodal::factorize_supernodal_symbolic_cholesky_scratch::<u32>(size);
    let mut scratch = MemBuffer::new(room);
    let stack = MemStack::new(&mut scratch);
    let (mut parents, mut counts) = (vec![0; size], vec![0; size]);
    let tree = simplicial::prefactorize_symbolic_cholesky(
        &mut parents,
        &mut counts,
        upper.as_ref(),
        stack,
    );
    let options = SymbolicSupernodalParams {
        relax: Some(&PADDING),
    };
    supernodal::factorize_supernodal_symbolic_cholesky(
        upper.as_ref(),
        tree,
        &counts,
        stack,
        options,
    )
    .map_err(too_large)
}

fn multiplications(supernodes: &Supernodes) -> f64 {
    let each = |(index, &end): (usize, &u32)| {
        let supernode = supernodes.supernode(index);
        let below = supernode.pattern().len() as f64;
        let height = below + (end as usize - supernode.start()) as f64;
        (height.powi(3) - below.powi(3)) / 6.0
    };
    supernodes
        .supernode_end()
        .iter()
        .enumerate()
        .map(each)
        .sum()
}

fn too_large(error: FaerError) -> Error {
    Error::TooLarge(format!(
        "the sparse factor of this network is too large ({error}); use a smaller or sparser network"
    ))
}

/// The pattern with these `[row, column]` entries, which may repeat.
fn matrix(
    size: usize,
    entries: impl Iterator<Item = [u32; 2]> + Clone,
) -> SymbolicSparseColMat<u32> {
    let mut next = vec![0; size + 1];
    for [_, column] in entries.clone() {
        next[column as usize + 1] += 1;
    }
    for column in 0..size {
        next[column + 1] += next[column];
    }
    let mut listed = vec![0; next[size]];
    for [row, column] in entries {
        listed[next[column as usize]] = row;
        next[column as usize] += 1;
    }
    let (mut starts, mut rows, mut start) = (vec![0], Vec::with_capacity(listed.len()), 0);
    for &end in &next[..size] {
        let column = &mut listed[std::mem::replace(&mut start, end)..end];
        column.sort_unstable();
        rows.extend(column.chunk_by(u32::eq).map(|equal| equal[0]));
        starts.push(rows.len() as u32);
    }
    SymbolicSparseColMat::new_checked(size, size, starts, None, rows)
}
