//! The stated limits on a request, checked before memory is allocated for it.

mod memory;

use crate::error::{Error, Result};

pub(crate) const MOST_DOFS: usize = 3_000_000;
/// Components of all joint elements together; a shell fastener has four.
pub(crate) const MOST_JOINT_COMPONENTS: usize = 16_000;
/// The preload factorises a full matrix with three rows for each.
pub(crate) const MOST_CONTACT_POINTS: usize = 2_000;
pub(crate) const MOST_SENSORS: usize = 1_000;
pub(crate) const MOST_MODES: usize = 600;
pub(crate) const MOST_HARMONICS: usize = 32;
pub(crate) const HIGHEST_HARMONIC: usize = 127;
pub(crate) const MOST_SAMPLES: usize = 8_192;
pub(crate) const MOST_BRANCHES: usize = 10_000;
pub(crate) const MOST_TIME_STEPS: usize = 20_000_000;

/// Smaller requests are not worth the reading of a dozen files.
const SMALLEST_CHECKED_BYTES: f64 = 4e6;

/// Refuses a step that is estimated to need more memory than this process may still take.
pub(crate) fn check_memory(bytes: f64, what: &str, advice: &str) -> Result<()> {
    check_with(|| 0.0, bytes, what, advice)
}

/// Refuses a whole analysis that could not fit. What the process holds now may be a part of it.
pub(crate) fn check_total_memory(bytes: f64, what: &str, advice: &str) -> Result<()> {
    check_with(memory::resident, bytes, what, advice)
}

/// `reusable` gives the bytes that the process holds and that count as free.
fn check_with(reusable: fn() -> f64, bytes: f64, what: &str, advice: &str) -> Result<()> {
    if bytes < SMALLEST_CHECKED_BYTES {
        return Ok(());
    }
    let Some(headroom) = memory::headroom() else { return Ok(()) };
    let free = (headroom.bytes + reusable()).max(0.0);
    if bytes <= free {
        return Ok(());
    }
    Err(Error::out_of_memory(format!(
        "{what} would need about {} of memory and {} is free{}; {advice}",
        in_units(bytes),
        in_units(free),
        headroom.limit
    )))
}

/// mimalloc reserves address space a gigabyte at a time, and the C library 64 MB for each thread.
/// Under a resource limit that leaves less than half for the work. Both read their settings only
/// as a process starts, so this one starts again with them. It goes on as it is if that fails.
pub(crate) fn restart_if_address_space_is_limited() {
    const ARENA_RESERVE: &str = "MIMALLOC_ARENA_RESERVE";
    let is_configured = std::env::var_os(ARENA_RESERVE).is_some();
    if is_configured || memory::resource_limit().is_none() {
        return;
    }
    #[cfg(unix)]
    if let Ok(program) = std::env::current_exe() {
        use std::os::unix::process::CommandExt;
        let _ = std::process::Command::new(program)
            .args(std::env::args_os().skip(1))
            .env(ARENA_RESERVE, "0")
            .env("MALLOC_ARENA_MAX", "1")
            .exec();
    }
}

/// Of address space: a thread's stack, its allocator's pages, and the buffer of its dense products.
pub(crate) const BYTES_PER_THREAD: f64 = 100e6;

/// Of a resource limit; the rest is left for the work.
const SHARE_FOR_THREADS: f64 = 0.25;

/// None unless there is a resource limit.
pub(crate) fn most_threads() -> Option<usize> {
    let bytes_for_threads = memory::resource_limit()? * SHARE_FOR_THREADS;
    Some(((bytes_for_threads / BYTES_PER_THREAD) as usize).max(1))
}

/// For an allocation that was tried and failed.
pub(crate) fn out_of_memory(what: &str, advice: &str) -> Error {
    let limit = memory::headroom().map_or("", |headroom| headroom.limit);
    Error::out_of_memory(format!("{what} would need more memory than is free{limit}; {advice}"))
}

fn in_units(bytes: f64) -> String {
    if bytes < 1e9 { format!("{:.0} MB", bytes / 1e6) } else { format!("{:.1} GB", bytes / 1e9) }
}
