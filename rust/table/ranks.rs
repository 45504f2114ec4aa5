//! Numbering integer labels in ascending order.

use super::Poll;
use crate::Result;
use crate::control::memory::{filled, large_vec};

/// Integers are ranked by a bitmap if it needs at most this many bits for each. It then takes less
/// memory than sorting them would.
const DENSE_SPREAD: u64 = 64;

const WORD: usize = u64::BITS as usize;

/// The distinct values in ascending order, and each value's place among them. The `values` are so
/// many `columns` end to end, and the places come row by row.
pub fn rank_integers(values: &[i64], columns: usize, poll: Poll) -> Result<(Vec<i64>, Vec<u32>)> {
    let first = values.first().copied().unwrap_or(0);
    let (lowest, highest) = values.iter().fold((first, first), |(low, high), &value| {
        (low.min(value), high.max(value))
    });
    let (spread, rows) = (highest.abs_diff(lowest), values.len() / columns);
    let mut places = filled(0, values.len())?;
    let distinct = if spread <= DENSE_SPREAD * values.len() as u64 {
        let present = Bitmap::of(values, lowest, spread)?;
        poll()?;
        for (index, column) in values.chunks(rows.max(1)).enumerate() {
            for (row, &value) in places.chunks_exact_mut(columns).zip(column) {
                row[index] = present.rank(value);
            }
        }
        present.values()?
    } else {
        let cell = |at: usize| (at % rows * columns + at / rows) as u32;
        let mut sorted: Vec<(i64, u32)> = large_vec(values.len())?;
        sorted.extend(values.iter().copied().zip((0..).map(cell)));
        sorted.sort_unstable_by_key(|&(value, _)| value);
        poll()?;
        let mut distinct = large_vec(sorted.chunk_by(|a, b| a.0 == b.0).count())?;
        for equal in sorted.chunk_by(|a, b| a.0 == b.0) {
            for &(_, cell) in equal {
                places[cell as usize] = distinct.len() as u32;
            }
            distinct.push(equal[0].0);
        }
        distinct
    };
    Ok((distinct, places))
}

/// A set of integers, which is small enough to stay in a core's cache.
struct Bitmap {
    lowest: i64,
    words: Vec<u64>,
    /// How many bits are set before each word.
    before: Vec<u32>,
    count: usize,
    has_gaps: bool,
}

impl Bitmap {
    fn of(values: &[i64], lowest: i64, spread: u64) -> Result<Self> {
        let mut words = filled(0u64, spread as usize / WORD + 1)?;
        for value in values {
            let bit = value.wrapping_sub(lowest) as usize;
            words[bit / WORD] |= 1 << (bit % WORD);
        }
        let (mut before, mut count) = (large_vec(words.len())?, 0);
        for word in &words {
            before.push(count);
            count += word.count_ones();
        }
        Ok(Self {
            lowest,
            words,
            before,
            count: count as usize,
            has_gaps: u64::from(count) <= spread,
        })
    }

    /// How many members are less than `value`, which is one.
    #[inline(always)]
    fn rank(&self, value: i64) -> u32 {
        let bit = value.wrapping_sub(self.lowest) as usize;
        if !self.has_gaps {
            return bit as u32;
        }
        let below = self.words[bit / WORD] & ((1 << (bit % WORD)) - 1);
        self.before[bit / WORD] + below.count_ones()
    }

    fn values(&self) -> Result<Vec<i64>> {
        let mut values = large_vec(self.count)?;
        for (first, mut word) in (0..).step_by(WORD).zip(self.words.iter().copied()) {
            while word != 0 {
                values.push(self.lowest + (first + i64::from(word.trailing_zeros())));
                word &= word - 1;
            }
        }
        Ok(values)
    }
}
