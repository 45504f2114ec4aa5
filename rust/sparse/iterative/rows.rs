//! A sparse matrix that is written one row at a time.

use crate::Result;
use crate::control::memory::large_vec;

/// Packed, since a pass over the entries is limited by memory.
#[derive(Clone, Copy)]
#[repr(C, packed(4))]
struct Entry(u32, f64);

pub struct Rows {
    starts: Vec<usize>,
    entries: Vec<Entry>,
}

impl Rows {
    /// Empty, with room for so many entries.
    pub fn new(entries: usize) -> Result<Self> {
        Ok(Self {
            starts: vec![0],
            entries: large_vec(entries)?,
        })
    }

    pub fn push(&mut self, row: impl ExactSizeIterator<Item = (u32, f64)>) -> Result<()> {
        let needed = self.entries.len() + row.len();
        if needed > self.entries.capacity() {
            let mut larger = large_vec(needed + needed / 2)?;
            larger.extend_from_slice(&self.entries);
            self.entries = larger;
        }
        self.entries
            .extend(row.map(|(column, value)| Entry(column, value)));
        self.starts.push(needed);
        Ok(())
    }

    pub fn rows(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn entries(&self) -> usize {
        self.entries.len()
    }

    /// `(column, value)` for each entry.
    #[inline(always)]
    pub fn row(&self, row: usize) -> impl ExactSizeIterator<Item = (usize, f64)> + Clone + '_ {
        let entries = self.entries[self.starts[row]..self.starts[row + 1]].iter();
        entries.map(|&Entry(column, value)| (column as usize, value))
    }
}
