//! Refusing, before it starts, work that would not fit in memory.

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
