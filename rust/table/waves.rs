//! Sharing the work on a long text among the cores, in blocks of whole lines.

use std::ops::Range;

use super::{Poll, out_of_memory};
use crate::{Control, Result};

/// In bytes. A block and what is made of it stay in a core's cache.
const BLOCK: usize = 1 << 18;
/// So many items are shared out between two polls: some tens of milliseconds of work.
const WAVE: usize = 32;

/// The bytes of each block, from `start` on.
pub(super) fn block_spans(text: &str, mut start: usize) -> impl Iterator<Item = Range<usize>> {
    std::iter::from_fn(move || {
        let least = text.len().min(start + BLOCK);
        let end = memchr::memchr(b'\n', &text.as_bytes()[least..])
            .map_or(text.len(), |at| least + at + 1);
        Some(std::mem::replace(&mut start, end)..end).filter(|block| !block.is_empty())
    })
}

/// Does `work` on the items in parallel, and hands the results to `take` in order, until it says
/// no.
pub(super) fn in_waves<T: Send, U: Send>(
    mut items: impl Iterator<Item = T>,
    work: impl Fn(T) -> Result<U> + Send + Sync,
    mut take: impl FnMut(U) -> Result<bool>,
    poll: Poll,
) -> Result<()> {
    let control = Control::default();
    loop {
        let wave = Vec::from_iter(items.by_ref().take(WAVE));
        match wave.len() {
            0 => return Ok(()),
            1 => {}
            _ => poll()?,
        }
        for result in control.map(wave, &work)? {
            if !take(result)? {
                return Ok(());
            }
        }
    }
}

/// The texts that `write` makes of the items in parallel, end to end.
pub(super) fn joined_in_waves<T: Send>(
    items: impl Iterator<Item = T>,
    write: impl Fn(T) -> Result<String> + Send + Sync,
    poll: Poll,
) -> Result<String> {
    let mut whole = String::new();
    let append = |text: String| {
        whole.try_reserve(text.len()).map_err(out_of_memory)?;
        whole.push_str(&text);
        Ok(true)
    };
    in_waves(items, write, append, poll)?;
    Ok(whole)
}
