//! The stated limits on a request, checked before memory is allocated for it.

mod memory;

use crate::error::{Error, Result};

pub(crate) const MOST_DOFS: usize = 3_000_000;
/// Components of all joint elements together; a shell fastener has four.
pub(crate) const MOST_JOINT_COMPONENTS: usize = 16_000;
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
    check_beside(memory::resident, bytes, what, advice)?;
    // Under a resource limit, free address space may lie in pieces. Asking touches no page.
    let is_denied = bytes >= SMALLEST_CHECKED_BYTES
        && memory::has_resource_limit()
        && Vec::<u8>::new().try_reserve_exact(bytes as usize).is_err();
    if is_denied { Err(out_of_memory(what, advice)) } else { Ok(()) }
}

/// Refuses a whole analysis that could not fit. What the process holds now may be a part of it.
pub(crate) fn check_total_memory(bytes: f64, what: &str, advice: &str) -> Result<()> {
    check_beside(|| 0.0, bytes, what, advice)
}

fn check_beside(held: fn() -> f64, bytes: f64, what: &str, advice: &str) -> Result<()> {
    if bytes < SMALLEST_CHECKED_BYTES {
        return Ok(());
    }
    let Some(allowance) = memory::allowance() else { return Ok(()) };
    let free = (allowance.bytes - held()).max(0.0);
    if bytes <= free {
        return Ok(());
    }
    Err(Error::out_of_memory(format!(
        "{what} would need about {} of memory and {} is free{}; {advice}",
        in_units(bytes),
        in_units(free),
        allowance.limit
    )))
}

/// For an allocation that was tried and failed.
pub(crate) fn out_of_memory(what: &str, advice: &str) -> Error {
    let limit = memory::allowance().map_or("", |allowance| allowance.limit);
    Error::out_of_memory(format!("{what} would need more memory than is free{limit}; {advice}"))
}

fn in_units(bytes: f64) -> String {
    if bytes < 1e9 { format!("{:.0} MB", bytes / 1e6) } else { format!("{:.1} GB", bytes / 1e9) }
}
