//! How long work reports on itself and learns that it should stop.

use crate::error::{Error, Result};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, OnceLock};

type Listener = dyn Fn(&str, f64) + Send + Sync;

#[derive(Clone, Default)]
pub(crate) struct Progress {
    cancelled: Arc<AtomicBool>,
    listener: Option<Arc<Listener>>,
    shortage: Arc<OnceLock<Error>>,
}

impl Progress {
    /// `listener` hears the name of the stage and the share of it that is done.
    pub fn new(listener: impl Fn(&str, f64) + Send + Sync + 'static) -> Self {
        Self { listener: Some(Arc::new(listener)), ..Self::default() }
    }

    /// For a part of the work that stops with the whole but does not report.
    pub fn silent(&self) -> Self {
        Self { listener: None, ..self.clone() }
    }

    /// For a part of the work whose [`Progress::shortage`] is its own.
    pub fn of_one_job(&self) -> Self {
        Self { shortage: Arc::default(), ..self.clone() }
    }

    /// For work that goes on after a fault, and keeps it only as a warning.
    pub fn pass_over(&self, fault: &Error) {
        if fault.is_out_of_memory() {
            self.shortage.get_or_init(|| fault.clone());
        }
    }

    /// The first lack of memory that the work has passed over.
    pub fn shortage(&self) -> Option<Error> {
        self.shortage.get().cloned()
    }

    pub fn cancel(&self) {
        self.cancelled.store(true, Ordering::Relaxed);
    }

    pub fn check(&self) -> Result<()> {
        if self.cancelled.load(Ordering::Relaxed) { Err(Error::cancelled()) } else { Ok(()) }
    }

    pub fn report(&self, stage: &str, share: f64) -> Result<()> {
        self.check()?;
        if let Some(listener) = &self.listener {
            listener(stage, share.clamp(0.0, 1.0));
        }
        Ok(())
    }
}
