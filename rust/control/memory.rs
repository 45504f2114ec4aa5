//! Large allocations: refusing those that would not fit, and making the rest cheap to fill.
//!
//! Rust aborts when an ordinary allocation fails. So work asks for its room before it starts, and
//! its largest arrays come from [`large_vec`], which fails with an error.

use std::hint::black_box;
use std::sync::OnceLock;

use sysinfo::{MemoryRefreshKind, System};

use crate::{Error, Result};

const MIB: f64 = (1u64 << 20) as f64;
const GIB: f64 = 1024.0 * MIB;
/// Less than this is taken to fit any machine or cgroup, which saves reading their limits.
const MODEST: f64 = 64.0 * MIB;

/// A stack, and room for the small allocations that nobody asks for.
const THREAD_BYTES: f64 = 8.0 * MIB;

/// The memory of the machine, or of the process's cgroup if that is less, in bytes.
fn capacity() -> f64 {
    static MACHINE: OnceLock<f64> = OnceLock::new();
    let machine = *MACHINE.get_or_init(|| {
        let mut system = System::new();
        system.refresh_memory_specifics(MemoryRefreshKind::nothing().with_ram());
        // Zero means that the platform does not say.
        match system.total_memory() {
            0 => 8.0 * GIB,
            total => total as f64,
        }
    });
    super::cgroup::limit().map_or(machine, |limit| machine.min(limit as f64))
}

fn size(bytes: f64) -> String {
    match bytes < GIB {
        true => format!("{:.0} MiB", (bytes / MIB).ceil()),
        false => format!("{:.1} GiB", bytes / GIB),
    }
}

/// Fails with "`what` needs … ; `advice`" unless `bytes` fit in half of the memory, and the process
/// can have them now. This is for whatever grows faster than the input.
pub fn ensure_fits(bytes: f64, what: &str, advice: &str) -> Result<()> {
    ensure_within(0.5, bytes, what, advice)
}

/// As [`ensure_fits`], against all of the memory. This is for a generous estimate of what grows
/// only as the input does.
pub fn ensure_room(bytes: f64, what: &str) -> Result<()> {
    ensure_within(
        1.0,
        bytes,
        what,
        "raise the limit, or use a smaller network",
    )
}

fn ensure_within(share: f64, bytes: f64, what: &str, advice: &str) -> Result<()> {
    let refuse = |reason: &str| {
        let needs = size(bytes);
        Err(Error::TooLarge(format!(
            "{what} needs {needs}, {reason}; {advice}"
        )))
    };
    if bytes >= MODEST
        && let limit = share * capacity()
        && bytes > limit
    {
        return refuse(&format!("and the limit on this machine is {}", size(limit)));
    }
    if bytes >= MIB && !can_reserve(bytes) {
        return refuse("which is more memory than this process may still take");
    }
    Ok(())
}

/// Reserving touches no page, and meets every limit on address space, whoever set it.
fn can_reserve(bytes: f64) -> bool {
    let mut trial = Vec::<u8>::new();
    let is_granted = trial.try_reserve_exact(bytes as usize).is_ok();
    black_box(&trial);
    is_granted
}

/// Fails unless there is room to start so many threads.
///
/// glibc gives each thread 64 MiB of address space, and where it cannot, a whole page for each
/// small allocation. No estimate survives that, so under a limit threads are made to share what
/// there is. That lasts for the whole process, as docs/benchmarks.md tells the user.
pub fn ensure_room_for_threads(count: usize) -> Result<()> {
    #[cfg(all(target_os = "linux", target_env = "gnu"))]
    {
        let mut limit = libc::rlimit {
            rlim_cur: 0,
            rlim_max: 0,
        };
        // SAFETY: the first call writes only to `limit`, and the second sets a tuning parameter.
        unsafe {
            if libc::getrlimit(libc::RLIMIT_AS, &raw mut limit) == 0
                && limit.rlim_cur != libc::RLIM_INFINITY
            {
                libc::mallopt(libc::M_ARENA_MAX, 1);
            }
        }
    }
    ensure_room(THREAD_BYTES * count as f64, "starting a thread")
}

/// An empty vector with room for `capacity` items. On Linux a large one asks for huge pages, as
/// NumPy's arrays do; otherwise page faults take longer than one pass over the data.
pub fn large_vec<T>(capacity: usize) -> Result<Vec<T>> {
    let mut items = Vec::<T>::new();
    items.try_reserve_exact(capacity).map_err(|_| {
        Error::TooLarge(format!(
            "this needs another {}, which is more memory than this process may still take; \
             raise the limit, or use a smaller network",
            size(capacity as f64 * size_of::<T>() as f64)
        ))
    })?;
    #[cfg(target_os = "linux")]
    {
        const HUGE_PAGE: usize = 2 << 20;
        let first = items.as_ptr().cast::<u8>();
        let skipped = first.align_offset(HUGE_PAGE);
        let pages = (capacity * size_of::<T>()).saturating_sub(skipped) / HUGE_PAGE;
        if pages > 0 {
            let start = first.wrapping_add(skipped).cast_mut().cast();
            // SAFETY: the range lies inside the allocation, and this advice changes no contents.
            unsafe { libc::madvise(start, pages * HUGE_PAGE, libc::MADV_HUGEPAGE) };
        }
    }
    Ok(items)
}

/// `len` copies of `item`, in a [`large_vec`].
pub fn filled<T: Clone>(item: T, len: usize) -> Result<Vec<T>> {
    let mut items = large_vec(len)?;
    items.resize(len, item);
    Ok(items)
}

/// How many turns ahead a loop should [`prefetch`]: about as many reads as a core can have under
/// way.
pub const AHEAD: usize = 16;

/// Starts bringing `item` into the cache, and does not wait for it. Only x86-64 has a stable way to
/// ask.
#[inline(always)]
pub fn prefetch<T>(item: &T) {
    #[cfg(target_arch = "x86_64")]
    // SAFETY: every x86-64 processor has this instruction, and it reads nothing.
    unsafe {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        _mm_prefetch::<_MM_HINT_T0>(std::ptr::from_ref(item).cast());
    }
    #[cfg(not(target_arch = "x86_64"))]
    let _ = item;
}
