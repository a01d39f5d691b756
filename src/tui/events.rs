//! The threads that wait for something to happen, so that an idle workbench does nothing.

use crossterm::event::{self, KeyCode, KeyEvent, KeyEventKind, KeyModifiers};
use notify::event::ModifyKind;
use notify::{EventKind, RecommendedWatcher, RecursiveMode, Watcher as _};
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::Sender;
use std::sync::{Arc, Mutex};

const HANG_UP: i32 = 1;

pub(super) enum Event {
    Key(KeyEvent),
    Redraw,
    /// A worker has news, which can wait for the next frame.
    Progress,
    FileChanged,
    Suspend,
    /// By this signal.
    Ended(i32),
}

pub(super) fn listen_for_input(sender: Sender<Event>) {
    std::thread::spawn(move || {
        while let Ok(event) = event::read() {
            let _ = match event {
                // An Enter typed ahead, before the terminal was raw, arrives as a line feed.
                event::Event::Key(key)
                    if key == KeyEvent::new(KeyCode::Char('j'), KeyModifiers::CONTROL) =>
                {
                    sender.send(Event::Key(KeyCode::Enter.into()))
                }
                event::Event::Key(key) if key.kind != KeyEventKind::Release => {
                    sender.send(Event::Key(key))
                }
                event::Event::Resize(..) => sender.send(Event::Redraw),
                _ => Ok(()),
            };
        }
        let _ = sender.send(Event::Ended(HANG_UP));
    });
}

#[cfg(unix)]
pub(super) fn listen_for_signals(sender: Sender<Event>) -> std::io::Result<()> {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP};
    let mut signals =
        signal_hook::iterator::Signals::new([SIGHUP, SIGINT, SIGQUIT, SIGTERM, SIGTSTP])?;
    let event = |signal| if signal == SIGTSTP { Event::Suspend } else { Event::Ended(signal) };
    std::thread::spawn(move || signals.forever().try_for_each(|signal| sender.send(event(signal))));
    Ok(())
}

#[cfg(not(unix))]
pub(super) fn listen_for_signals(_: Sender<Event>) -> std::io::Result<()> {
    Ok(())
}

/// Where the system cannot watch files, a save still checks the disk, and `R` reloads.
pub(super) struct Watcher {
    inner: Option<RecommendedWatcher>,
    paths: Arc<Mutex<BTreeSet<PathBuf>>>,
    folders: BTreeSet<PathBuf>,
    /// A folder on the way to some file has come or gone. A watch ends with its folder.
    is_outdated: Arc<AtomicBool>,
    sender: Sender<Event>,
}

impl Watcher {
    pub fn new(sender: Sender<Event>) -> Self {
        let paths = Arc::new(Mutex::new(BTreeSet::<PathBuf>::new()));
        let is_outdated = Arc::new(AtomicBool::new(false));
        let on_event = {
            let paths = paths.clone();
            let is_outdated = is_outdated.clone();
            let sender = sender.clone();
            move |event: notify::Result<notify::Event>| {
                let (Ok(event), Ok(wanted)) = (event, paths.lock()) else { return };
                let is_wanted =
                    |path: &PathBuf| path.ancestors().take(2).any(|path| wanted.contains(path));
                let is_on_the_way = |path: &PathBuf| {
                    !path.is_file() && wanted.iter().any(|file| file.starts_with(path))
                };
                let comes_or_goes = matches!(
                    event.kind,
                    EventKind::Create(_)
                        | EventKind::Remove(_)
                        | EventKind::Modify(ModifyKind::Name(_))
                );
                let has_moved = comes_or_goes && event.paths.iter().any(is_on_the_way);
                is_outdated.fetch_or(has_moved, Ordering::Relaxed);
                if has_moved || (!event.kind.is_access() && event.paths.iter().any(is_wanted)) {
                    let _ = sender.send(Event::FileChanged);
                }
            }
        };
        let inner = notify::recommended_watcher(on_event).ok();
        Self { inner, paths, folders: BTreeSet::new(), is_outdated, sender }
    }

    /// Watches each file's folder, because editors and compilers replace the file itself; and the
    /// folders above, because `cargo clean` removes that folder too.
    pub fn follow(&mut self, paths: BTreeSet<PathBuf>) {
        let Some(inner) = &mut self.inner else { return };
        self.paths.lock().into_iter().for_each(|mut wanted| wanted.clone_from(&paths));
        let was_outdated = self.is_outdated.swap(false, Ordering::Relaxed);
        if was_outdated {
            std::mem::take(&mut self.folders).iter().for_each(|folder| _ = inner.unwatch(folder));
        }
        // From the top down, so that a folder made meanwhile is either seen here or reported.
        let on_the_way: BTreeSet<&Path> = paths.iter().flat_map(|path| path.ancestors()).collect();
        // By their real names, since the system gives a folder one watch however it is reached.
        for folder in
            on_the_way.into_iter().filter(|path| path.is_dir()).flat_map(Path::canonicalize)
        {
            if !self.folders.contains(&folder)
                && inner.watch(&folder, RecursiveMode::NonRecursive).is_ok()
            {
                self.folders.insert(folder);
            }
        }
        if was_outdated {
            // A file may have been written while its folder had no watch.
            let _ = self.sender.send(Event::FileChanged);
        }
    }
}

/// The path as the watcher will report it: with the links among its folders resolved, as far as they exist.
pub(super) fn real_path(path: &Path) -> Option<PathBuf> {
    let whole = std::path::absolute(path).ok()?;
    whole
        .ancestors()
        .skip(1)
        .find_map(|folder| Some(folder.canonicalize().ok()?.join(whole.strip_prefix(folder).ok()?)))
}
