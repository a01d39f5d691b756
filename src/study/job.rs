//! What a job is: how its result is named and computed.

use super::{Key, Study, key};
use crate::error::Result;
use crate::progress::Progress;
use serde::Serialize;
use serde::de::DeserializeOwned;

/// One result that a study can be asked for.
///
/// Runs store both the job and its output, so a field that either gains needs a default.
pub(crate) trait Job: Clone + Serialize + DeserializeOwned + Send + Sync + 'static {
    type Output: Clone + Serialize + DeserializeOwned + Send + Sync + 'static;

    /// Names the job in manifests, and never changes.
    const KIND: &'static str;
    /// Raise this whenever a change to the code changes this kind of result.
    const VERSION: u32;
    /// The result is about the program itself, so that of another build counts as older.
    const IS_OF_THIS_BUILD: bool = false;

    /// False if it applies to a session that has only tests.
    const NEEDS_MODEL: bool = true;

    /// Changes whenever the session, its files or its laws could change the result. Cheap.
    fn inputs(&self, study: &Study) -> Result<Key>;

    /// `on_partial` may be shown the result as it grows.
    fn compute(
        &self,
        study: &Study,
        progress: &Progress,
        on_partial: &dyn Fn(&Self::Output),
    ) -> Result<Self::Output>;

    /// Builds what several jobs share, before they run side by side.
    fn prepare(&self, _study: &Study, _progress: &Progress) -> Result<()> {
        Ok(())
    }

    fn key(&self, study: &Study) -> Result<Key> {
        Ok(key!(kind = Self::KIND, version = Self::VERSION, inputs = self.inputs(study)?))
    }
}
