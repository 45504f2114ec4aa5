//! Numbering text labels in order of first appearance.
//!
//! Cells are numbered by their hashes, and then checked against the text of their node. If two
//! texts ever share a hash, the work starts again with another hash function. So one core can
//! number a batch of cells while another checks the last.
//!
//! Among millions of labels every look-up would wait for memory, so each is prefetched some cells
//! ahead. A library's hash table offers no way to do that.

use std::hash::{BuildHasher, Hasher, RandomState};
use std::ops::Range;

use hashbrown::DefaultHashBuilder;

use super::{Column, Poll, large_vec, out_of_memory, push_cell};
use crate::control::memory::{AHEAD, filled, prefetch};
use crate::{Control, Error, Result};

/// In rows. A batch takes about a millisecond, which repays handing it to a worker.
const BATCH: usize = 1 << 14;
/// In bytes. Longer labels only make their text grow by steps.
const USUAL_LABEL: usize = 16;

/// The distinct labels with a line feed after each, and the node in each cell, row by row.
pub(super) type Numbering = (String, Vec<u32>);

/// Each of the `columns` has so many `rows`.
pub(super) fn number_texts(columns: &[&Column], rows: usize, poll: Poll) -> Result<Numbering> {
    number_from(columns, rows, &DefaultHashBuilder::default(), poll)
}

/// Tries a `quick` hash, and then keys of SipHash, which no choice of texts can defeat again and
/// again.
pub(super) fn number_from(
    columns: &[&Column],
    rows: usize,
    quick: &(impl BuildHasher + Sync),
    poll: Poll,
) -> Result<Numbering> {
    let mut found = number_by(columns, rows, quick, poll)?;
    loop {
        match found {
            Some(numbering) => return Ok(numbering),
            None => found = number_by(columns, rows, &RandomState::new(), poll)?,
        }
    }
}

/// `None` if two texts share a hash.
fn number_by(
    columns: &[&Column],
    rows: usize,
    hasher: &(impl BuildHasher + Sync),
    poll: Poll,
) -> Result<Option<Numbering>> {
    let (mut table, mut texts) = (Table::new(rows * columns.len())?, Texts::new(rows)?);
    let (mut unchecked, mut next) = (Batch::default(), Batch::default());
    let (control, mut nodes) = (Control::default(), large_vec(rows * columns.len())?);
    // One more turn checks the last batch.
    for turn in 0..=rows.div_ceil(BATCH) {
        let [from, to] = [turn, turn + 1].map(|turn| rows.min(turn * BATCH));
        let (read, is_sound) = control.join_if(
            rows > BATCH,
            || {
                next.read(columns, from..to, hasher)
                    .map(|()| table.number(&mut next))
            },
            || {
                nodes.extend_from_slice(&unchecked.nodes);
                texts.agree_with(&unchecked)
            },
        );
        read?;
        if !is_sound? {
            return Ok(None);
        }
        std::mem::swap(&mut unchecked, &mut next);
        if rows > BATCH {
            poll()?;
        }
    }
    Ok(Some((texts.column, nodes)))
}

/// Some cells, row by row.
#[derive(Default)]
struct Batch<'a> {
    texts: Vec<&'a str>,
    hashes: Vec<u64>,
    nodes: Vec<u32>,
}

impl<'a> Batch<'a> {
    /// Takes some `rows` of each column, in place of what it held.
    fn read(
        &mut self,
        columns: &[&'a Column],
        rows: Range<usize>,
        hasher: &impl BuildHasher,
    ) -> Result<()> {
        let (width, count) = (columns.len(), rows.len() * columns.len());
        if self.texts.len() != count {
            (self.texts, self.hashes) = (filled("", count)?, filled(0, count)?);
            self.nodes = filled(0, count)?;
        }
        for (index, column) in columns.iter().enumerate() {
            column
                .cells(rows.clone())
                .enumerate()
                .for_each(|(row, text)| {
                    let mut state = hasher.build_hasher();
                    state.write(text.as_bytes());
                    self.texts[row * width + index] = text;
                    self.hashes[row * width + index] = state.finish();
                });
        }
        Ok(())
    }
}

/// The node of each hash, by linear probing.
///
/// A slot holds a hash's low bits above its node's, and the hash's high bits choose where to look.
/// Two of a million texts are taken for one about once in 10⁵ tables.
struct Table {
    slots: Vec<u64>,
    nodes: u64,
}

impl Table {
    const NODE_BITS: u32 = 28;
    const NODE: u64 = (1 << Self::NODE_BITS) - 1;
    /// Its node is above every other.
    const FREE: u64 = u64::MAX;

    /// A connected network has two cells for nearly every node, which leaves most slots free. A
    /// tenth are free even if all the `cells` differ.
    fn new(cells: usize) -> Result<Self> {
        if cells as u64 >= Self::NODE {
            return Err(Error::TooLarge(format!(
                "{cells} cells are too many to compare"
            )));
        }
        Ok(Self {
            slots: filled(Self::FREE, cells + cells / 8 + 1)?,
            nodes: 0,
        })
    }

    #[inline(always)]
    fn home(&self, hash: u64) -> usize {
        ((u128::from(hash) * self.slots.len() as u128) >> u64::BITS) as usize
    }

    #[inline(always)]
    fn node(&mut self, hash: u64) -> u32 {
        let (mut at, tag) = (self.home(hash), hash << Self::NODE_BITS);
        while (self.slots[at] != Self::FREE) & (self.slots[at] & !Self::NODE != tag) {
            at = if at + 1 < self.slots.len() { at + 1 } else { 0 };
        }
        let node = self.nodes.min(self.slots[at] & Self::NODE);
        self.slots[at] = tag | node;
        self.nodes += u64::from(node == self.nodes);
        node as u32
    }

    fn number(&mut self, batch: &mut Batch) {
        for (cell, &hash) in batch.hashes.iter().enumerate() {
            if let Some(&later) = batch.hashes.get(cell + AHEAD) {
                prefetch(&self.slots[self.home(later)]);
            }
            batch.nodes[cell] = self.node(hash);
        }
    }
}

/// The text of each node so far.
struct Texts {
    column: String,
    /// Where each starts, and then where the column ends.
    starts: Vec<u32>,
}

impl Texts {
    fn new(rows: usize) -> Result<Self> {
        let mut starts = large_vec(rows + 2)?;
        starts.push(0);
        Ok(Self {
            column: String::from_utf8(large_vec(rows * USUAL_LABEL)?).unwrap_or_default(),
            starts,
        })
    }

    /// Adds the batch's new labels. False if any other cell is not the text of its node.
    fn agree_with(&mut self, batch: &Batch) -> Result<bool> {
        let mut known = large_vec(batch.nodes.len())?;
        self.starts
            .try_reserve(batch.nodes.len())
            .map_err(out_of_memory)?;
        for (&text, &node) in batch.texts.iter().zip(&batch.nodes) {
            if node as usize + 1 < self.starts.len() {
                known.push((text, node as usize));
            } else {
                push_cell(&mut self.column, text)?;
                let too_long = |_| Error::TooLarge("the labels are over the limit of 4 GiB".into());
                self.starts
                    .push(self.column.len().try_into().map_err(too_long)?);
            }
        }
        let (bytes, start) = (self.column.as_bytes(), |node: usize| {
            self.starts[node] as usize
        });
        Ok(known.iter().enumerate().all(|(place, &(text, node))| {
            // Where a text starts must arrive before the text can be sent for.
            if let Some(&(_, much_later)) = known.get(place + 2 * AHEAD) {
                prefetch(&self.starts[much_later]);
                let (later_text, later) = known[place + AHEAD];
                prefetch(&bytes[start(later)]);
                prefetch(&bytes[(start(later) + later_text.len()).min(bytes.len() - 1)]);
            }
            bytes[start(node)..start(node + 1) - 1] == *text.as_bytes()
        }))
    }
}
