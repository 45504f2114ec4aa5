//! A dense symmetric matrix under a stack of changes of low rank. Only its diagonal is kept
//! current; a row is worked out when it is asked for, so no branch ever forms a matrix.

use multiversion::multiversion;

/// Whole rows, end to end.
pub struct Symmetric {
    pub size: usize,
    pub entries: Vec<f64>,
}

impl Symmetric {
    pub fn row(&self, row: usize) -> &[f64] {
        &self.entries[row * self.size..][..self.size]
    }

    pub fn diagonal(&self) -> Vec<f64> {
        (self.entries.iter().step_by(self.size + 1).copied()).collect()
    }
}

/// a bᵀ + b aᵀ, and the diagonal once that has been taken away.
#[derive(Clone)]
struct Term {
    a: Vec<f64>,
    b: Vec<f64>,
    diagonal: Vec<f64>,
    /// Whether a is a multiple of b, which halves the work for a row.
    is_rank_one: bool,
}

/// A matrix less some terms.
#[derive(Clone)]
pub struct Updated<'a> {
    base: &'a Symmetric,
    /// The first holds only the diagonal of the base. Those past `depth` are kept for their room.
    terms: Vec<Term>,
    depth: usize,
}

impl<'a> Updated<'a> {
    pub fn new(base: &'a Symmetric) -> Self {
        let first = Term {
            a: vec![0.0; base.size],
            b: vec![0.0; base.size],
            diagonal: base.diagonal(),
            is_rank_one: false,
        };
        Self {
            base,
            terms: vec![first],
            depth: 0,
        }
    }

    /// How many terms have been taken away.
    pub fn depth(&self) -> usize {
        self.depth
    }

    #[inline]
    pub fn diagonal(&self) -> &[f64] {
        &self.terms[self.depth].diagonal
    }

    pub fn write_row(&self, row: usize, out: &mut [f64]) {
        subtract_rows(self.base.row(row), &self.terms[1..=self.depth], row, out);
    }

    /// Takes away a bᵀ + b aᵀ, with a = `scales[0]` x and b = `scales[1]` x + y.
    pub fn subtract(&mut self, scales: [f64; 2], x: &[f64], y: &[f64]) {
        self.depth += 1;
        if self.depth == self.terms.len() {
            self.terms.push(self.terms[0].clone());
        }
        let (earlier, later) = self.terms.split_at_mut(self.depth);
        later[0].is_rank_one = false;
        fill(
            &mut later[0],
            &earlier[self.depth - 1].diagonal,
            scales,
            x,
            y,
        );
    }

    /// Takes away m mᵀ / `pivot`, as the Sherman-Morrison formula does.
    pub fn eliminate(&mut self, m: &[f64], pivot: f64) {
        self.subtract([0.5 / pivot, 0.0], m, m);
        self.terms[self.depth].is_rank_one = true;
    }

    /// Puts the latest term back.
    pub fn undo(&mut self) {
        self.depth -= 1;
    }
}

#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn subtract_rows(base: &[f64], terms: &[Term], row: usize, out: &mut [f64]) {
    /// So many entries stay in registers while every term is taken from them.
    const BLOCK: usize = 32;
    let Some(last) = out.len().checked_sub(BLOCK) else {
        return subtract_block::<1>(base, terms, row, 0..out.len(), out);
    };
    // The last block overlaps the one before, which is quicker than a loose end.
    subtract_block::<BLOCK>(
        base,
        terms,
        row,
        (0..last).step_by(BLOCK).chain([last]),
        out,
    );
}

#[inline(always)]
fn subtract_block<const N: usize>(
    base: &[f64],
    terms: &[Term],
    row: usize,
    starts: impl Iterator<Item = usize>,
    out: &mut [f64],
) {
    for start in starts {
        let mut sums = [0.0; N];
        sums.copy_from_slice(&base[start..][..N]);
        for Term {
            a, b, is_rank_one, ..
        } in terms
        {
            let (by_b, by_a) = (a[row], b[row]);
            let (a, b) = (&a[start..][..N], &b[start..][..N]);
            if *is_rank_one {
                for lane in 0..N {
                    sums[lane] -= (2.0 * by_b) * b[lane];
                }
            } else {
                for lane in 0..N {
                    sums[lane] -= by_a * a[lane] + by_b * b[lane];
                }
            }
        }
        out[start..][..N].copy_from_slice(&sums);
    }
}

#[multiversion(targets("x86_64+avx512f", "x86_64+avx2"))]
fn fill(term: &mut Term, before: &[f64], scales: [f64; 2], x: &[f64], y: &[f64]) {
    let entries = term.a.iter_mut().zip(&mut term.b).zip(&mut term.diagonal);
    for (((a, b), diagonal), ((x, y), before)) in entries.zip(x.iter().zip(y).zip(before)) {
        (*a, *b) = (scales[0] * x, scales[1] * x + y);
        *diagonal = before - 2.0 * *a * *b;
    }
}
