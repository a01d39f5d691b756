//! Results on disk, one file each, written whole or not at all, so that instances can share a folder.
//!
//! A file is the mark `JBRS`, the format's version as four little-endian bytes, the BLAKE3 digest
//! of the rest, and then the result in MessagePack with named fields.

use super::Key;
use super::memo::lock;
use crate::atomic;
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::SystemTime;

pub(crate) const FORMAT_VERSION: u32 = 1;
const MARK: &[u8; 4] = b"JBRS";
const EXTENSION: &str = "jbr";
const DEFAULT_LIMIT_MB: u64 = 2_000;
/// The folder inside a run's own that holds its results.
pub(crate) const RUN_RESULTS: &str = "results";

/// By default it stores nothing.
#[derive(Default)]
pub(crate) struct Store {
    /// Written to.
    folder: Option<PathBuf>,
    /// In bytes; a run's folder has none.
    limit: Option<u64>,
    /// Bytes written since the folder was last measured; `None` before the first time.
    written: Mutex<Option<u64>>,
    fault: Mutex<Option<String>>,
}

/// `JOINTBENCH_CACHE`, or the user's cache folder.
pub(crate) fn cache_folder() -> Option<PathBuf> {
    std::env::var_os("JOINTBENCH_CACHE")
        .map(PathBuf::from)
        .or_else(|| Some(dirs::cache_dir()?.join("jointbench")))
}

impl Store {
    pub fn cache() -> Self {
        let megabytes = std::env::var("JOINTBENCH_CACHE_MB")
            .ok()
            .and_then(|text| text.parse().ok())
            .unwrap_or(DEFAULT_LIMIT_MB);
        Self {
            folder: cache_folder(),
            limit: Some(megabytes.saturating_mul(1_000_000)),
            ..Self::default()
        }
    }

    pub fn of_run(folder: &Path) -> Self {
        Self { folder: Some(folder.join(RUN_RESULTS)), ..Self::default() }
    }

    fn path(&self, key: Key) -> Option<PathBuf> {
        Some(self.folder.as_ref()?.join(format!("{key}.{EXTENSION}")))
    }

    /// The file may be damaged.
    pub fn has_file(&self, key: Key) -> bool {
        self.path(key).is_some_and(|path| path.is_file())
    }

    pub fn is_intact(&self, key: Key) -> bool {
        self.get::<serde::de::IgnoredAny>(key).is_some()
    }

    pub fn remove(&self, key: Key) {
        self.path(key).into_iter().for_each(|path| _ = fs::remove_file(path));
    }

    /// Each file's time of writing, size and path, the latest first.
    fn files(&self) -> Vec<(SystemTime, u64, PathBuf)> {
        let entries = self.folder.iter().flat_map(fs::read_dir).flatten().flatten();
        let mut files: Vec<_> = entries
            .filter(|entry| entry.path().extension().is_some_and(|ending| ending == EXTENSION))
            .filter_map(|entry| {
                let file = entry.metadata().ok().filter(fs::Metadata::is_file)?;
                Some((file.modified().ok()?, file.len(), entry.path()))
            })
            .collect();
        files.sort_by(|a, b| b.cmp(a));
        files
    }

    pub fn keys_newest_first(&self) -> Vec<Key> {
        let key = |path: PathBuf| Key::try_from(path.file_stem()?.to_str()?.to_owned()).ok();
        self.files().into_iter().filter_map(|(_, _, path)| key(path)).collect()
    }

    pub fn oldest_time(&self) -> Option<SystemTime> {
        self.files().last().map(|(time, ..)| *time)
    }

    /// A damaged entry counts as missing, and is overwritten when it has been recomputed.
    pub fn get<T: DeserializeOwned>(&self, key: Key) -> Option<T> {
        let path = self.path(key).filter(|path| path.is_file())?;
        let bytes = fs::read(&path).ok()?;
        let (digest, body) = bytes
            .strip_prefix(MARK)?
            .strip_prefix(&FORMAT_VERSION.to_le_bytes())?
            .split_first_chunk::<32>()?;
        if self.limit.is_some() {
            // The time of last use decides what a full cache drops first.
            let _ = fs::File::open(&path).and_then(|file| file.set_modified(SystemTime::now()));
        }
        (blake3::hash(body) == *digest).then(|| rmp_serde::from_slice(body).ok())?
    }

    /// A failure is kept for [`Store::take_fault`]; the result lives on in memory.
    pub fn put(&self, key: Key, result: &impl Serialize) {
        let (Some(folder), Some(path)) = (&self.folder, self.path(key)) else { return };
        let written =
            rmp_serde::to_vec_named(result).map_err(|error| error.to_string()).and_then(|body| {
                fs::create_dir_all(folder)
                    .map_err(|error| format!("{}: {error}", folder.display()))?;
                let bytes = [
                    MARK.as_slice(),
                    &FORMAT_VERSION.to_le_bytes(),
                    blake3::hash(&body).as_bytes(),
                    &body,
                ]
                .concat();
                atomic::write(path, &bytes)
                    .map(|()| bytes.len() as u64)
                    .map_err(|error| error.to_string())
            });
        match written {
            Ok(bytes) => self.keep_within_limit(bytes),
            Err(cause) => {
                *lock(&self.fault) = Some(format!(
                    "results are not being stored ({cause}); free space, or set JOINTBENCH_CACHE"
                ))
            }
        }
    }

    pub fn take_fault(&self) -> Option<String> {
        lock(&self.fault).take()
    }

    /// Drops the entries used longest ago, leaving a tenth of the limit free.
    fn keep_within_limit(&self, added: u64) {
        let Some(limit) = self.limit else { return };
        let mut written = lock(&self.written);
        *written = written.map(|bytes| bytes + added).filter(|&bytes| bytes < limit / 10);
        if written.is_some() {
            return;
        }
        *written = Some(0);
        let mut total = 0;
        for (_, bytes, path) in self.files() {
            total += bytes;
            if total > limit - limit / 10 {
                let _ = fs::remove_file(path);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_damaged_entry_is_missing_and_a_full_cache_drops_old_ones() {
        let folder = tempfile::tempdir().unwrap();
        let store =
            Store { folder: Some(folder.path().into()), limit: Some(50_000), ..Store::default() };
        let key = |index: usize| crate::study::key!(index = index);
        for index in 0..40 {
            store.put(key(index), &vec![index as f64 + 0.5; 400]);
        }
        let total: u64 = fs::read_dir(folder.path())
            .unwrap()
            .map(|entry| entry.unwrap().metadata().unwrap().len())
            .sum();
        assert!((30_000..=50_000).contains(&total), "{total}");
        assert!(!store.has_file(key(0)));
        assert_eq!(store.get::<Vec<f64>>(key(39)).unwrap()[7], 39.5);

        let mut bytes = fs::read(store.path(key(39)).unwrap()).unwrap();
        bytes[200] ^= 1;
        fs::write(store.path(key(39)).unwrap(), bytes).unwrap();
        assert!(store.get::<Vec<f64>>(key(39)).is_none());
    }
}
