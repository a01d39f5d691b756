//! The pool of threads.

use super::output;
use crate::error::{Error, Result};
use crate::limits::{self, BYTES_PER_THREAD};
use crate::numerics::dense;
use faer::Mat;

/// Large enough for a product to go through faer's buffer.
const PRODUCT_SIZE: usize = 256;

/// By default one a core, or fewer if a resource limit has no room for that many.
pub(super) fn start(asked: Option<usize>) -> Result<()> {
    let Some(most) = limits::most_threads() else { return asked.map_or(Ok(()), build_pool) };
    if let Some(asked) = asked.filter(|&asked| asked > most) {
        output::complain(
            "note",
            &format!("the limit on memory leaves room for {most} of the {asked} threads"),
        );
    }
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let count = asked.unwrap_or(cores).min(most);
    build_pool(count)?;
    // Each thread takes that buffer at its first product, and aborts if it cannot. Taken now, the
    // buffers are counted by every later check.
    if limits::check_memory(BYTES_PER_THREAD * (count + 1) as f64, "", "").is_ok() {
        let square = Mat::<f64>::zeros(PRODUCT_SIZE, PRODUCT_SIZE);
        let multiply = || drop(dense::product(square.as_ref(), square.as_ref()));
        rayon::broadcast(|_| multiply());
        multiply();
    }
    Ok(())
}

fn build_pool(count: usize) -> Result<()> {
    rayon::ThreadPoolBuilder::new().num_threads(count).build_global().map_err(|cause| {
        Error::input(format!("{count} threads cannot be started ({cause}); ask for fewer"))
    })
}
