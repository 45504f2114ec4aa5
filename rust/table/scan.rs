//! Finding the ends of short cells. A search for each costs more to set up than to run, so 64 bytes
//! are compared at once, and the matches are read from the bits of a mask.

use std::array::from_fn;
use std::hint::black_box;

const CHUNK: usize = u64::BITS as usize;

/// Multiplying eight bytes of 0 or 1 by this gathers them as the bits of the highest byte.
const GATHER: u64 = 0x0102_0408_1020_4080;

/// Shows `visit` the place of each byte that `is_wanted`, which NUL must not be.
#[inline(always)]
pub(super) fn for_each_place(
    bytes: &[u8],
    is_wanted: impl Fn(u8) -> bool,
    mut visit: impl FnMut(usize),
) {
    let (chunks, rest) = bytes.as_chunks();
    let last = from_fn(|at| rest.get(at).copied().unwrap_or(0));
    for (first, chunk) in (0..).step_by(CHUNK).zip(chunks.iter().chain([&last])) {
        let mut mask = matches(chunk, &is_wanted);
        while mask != 0 {
            visit(first + mask.trailing_zeros() as usize);
            mask &= mask - 1;
        }
    }
}

#[inline(always)]
fn matches(chunk: &[u8; CHUNK], is_wanted: impl Fn(u8) -> bool) -> u64 {
    let mut flags = [0; CHUNK];
    for (flag, &byte) in flags.iter_mut().zip(chunk) {
        *flag = u8::from(is_wanted(byte));
    }
    // Hidden from the optimiser, which would otherwise mix the two loops and vectorise neither.
    let flags = black_box(&flags);
    let eights = flags.as_chunks().0.iter().rev();
    eights.fold(0, |mask, &eight| {
        mask << 8 | u64::from_le_bytes(eight).wrapping_mul(GATHER) >> 56
    })
}
