//! Large allocations: refusing those that would not fit, and making the rest cheap to fill.

use std::sync::OnceLock;

use sysinfo::{MemoryRefreshKind, System};

use crate::{Error, Result};

const GIB: f64 = (1u64 << 30) as f64;

/// Half of the memory of the machine or of its container, in bytes.
fn allowance() -> f64 {
    static BYTES: OnceLock<f64> = OnceLock::new();
    *BYTES.get_or_init(|| {
        let mut system = System::new();
        system.refresh_memory_specifics(MemoryRefreshKind::nothing().with_ram());
        let total = match system.cgroup_limits() {
            Some(limits) => limits.total_memory,
            None => system.total_memory(),
        };
        // Zero means that the platform does not say.
        if total == 0 {
            4.0 * GIB
        } else {
            total as f64 / 2.0
        }
    })
}

/// Fails with "`what` needs … ; `advice`" unless `bytes` fit in half of the machine's memory.
pub fn ensure_fits(bytes: f64, what: &str, advice: &str) -> Result<()> {
    if bytes < GIB / 16.0 || bytes <= allowance() {
        return Ok(());
    }
    Err(Error::TooLarge(format!(
        "{what} needs {:.1} GiB, and the limit on this machine is {:.1} GiB; {advice}",
        bytes / GIB,
        allowance() / GIB,
    )))
}

/// An empty vector with room for `capacity` items. On Linux a large one asks for huge pages, as
/// NumPy's arrays do; otherwise page faults take longer than one pass over the data.
pub fn large_vec<T>(capacity: usize) -> Vec<T> {
    let items = Vec::<T>::with_capacity(capacity);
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
    items
}
