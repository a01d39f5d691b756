//! Runs the jobs that views ask for, off the interface's thread, and holds their results.

use super::events::Event;
use crate::error::{Error, ErrorKind, Result};
use crate::progress::Progress;
use crate::study::{Job, Key, Study};
use std::any::Any;
use std::collections::{BTreeMap, BTreeSet};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::Sender;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// A growing result is copied for the screen no more often than this.
const PARTIAL_INTERVAL: Duration = Duration::from_millis(40);

type Shared = Arc<dyn Any + Send + Sync>;
type KeysFor = dyn Fn(&Study) -> Result<Vec<Key>>;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Launch {
    Now,
    /// One job after another, so that their timings compare.
    InTurn,
    /// Only when the user asks.
    OnRequest,
    /// For what adds to another result, and is of no use once that has changed.
    Behind,
}

/// In rising order of what the user most needs to know.
#[derive(Clone, PartialEq, PartialOrd, Default)]
pub(super) enum Status {
    #[default]
    Fresh,
    /// Done, but by an older solver.
    Older,
    NotRun,
    Stale,
    Stopped,
    Failed,
    /// The stage, and the share of it that is done.
    Running(String, f64),
}

/// What a worker and the interface share.
#[derive(Default)]
struct Work {
    results: Vec<Option<Shared>>,
    /// For each result that a run holds from an older solver.
    caveats: Vec<Option<String>>,
    faults: Vec<Error>,
    status: Status,
    /// The interface has been told of news that it has not looked at yet.
    is_announced: bool,
}

impl Work {
    fn results_so_far(&self) -> Vec<Shared> {
        self.results.iter().flatten().cloned().collect()
    }

    fn status(&self) -> Status {
        let is_older = self.status == Status::Fresh && self.caveats.iter().any(Option::is_some);
        if is_older { Status::Older } else { self.status.clone() }
    }
}

/// The jobs that a view asks for under one name.
struct Slot {
    tab: usize,
    keys: Result<Vec<Key>>,
    /// Keys the same jobs on another study.
    keys_for: Box<KeysFor>,
    work: Arc<Mutex<Work>>,
    progress: Progress,
    /// The last results of other inputs, shown until there are new ones.
    stale: Vec<Shared>,
}

pub(super) struct Scheduler {
    slots: BTreeMap<&'static str, Slot>,
    /// The slots that the present view asked for.
    visible: Vec<&'static str>,
    /// Run whatever the next view asks for, even if it waits for a request or was stopped.
    pub is_requested: bool,
    pub shows_stale: bool,
    sender: Sender<Event>,
}

fn lock(work: &Mutex<Work>) -> MutexGuard<'_, Work> {
    work.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Scheduler {
    pub fn new(sender: Sender<Event>) -> Self {
        Self {
            slots: BTreeMap::new(),
            visible: Vec::new(),
            is_requested: false,
            shows_stale: false,
            sender,
        }
    }

    pub fn begin_view(&mut self) {
        self.visible.clear();
        self.shows_stale = false;
        for slot in self.slots.values() {
            lock(&slot.work).is_announced = false;
        }
    }

    /// The results so far, growing ones included; or else the last stale ones.
    pub fn want<J: Job>(
        &mut self,
        study: &Study,
        name: &'static str,
        tab: usize,
        jobs: Vec<J>,
        launch: Launch,
    ) -> Vec<Arc<J::Output>> {
        let keyed_jobs = jobs.clone();
        let keys_for = move |study: &Study| {
            keyed_jobs.iter().map(|job| job.key(study)).collect::<Result<Vec<Key>>>()
        };
        let keys = keys_for(study);
        let is_requested = self.is_requested;
        let is_restarted = |slot: &Slot| {
            is_requested && !matches!(slot.status(), Status::Fresh | Status::Running(..))
        };
        let slot = match self.slots.remove(name) {
            Some(slot) if slot.keys == keys && !is_restarted(&slot) => slot,
            old => {
                let mut slot = Slot {
                    tab,
                    keys,
                    keys_for: Box::new(keys_for),
                    work: Arc::default(),
                    progress: Progress::default(),
                    stale: old
                        .map(Slot::retire)
                        .filter(|_| launch != Launch::Behind)
                        .unwrap_or_default(),
                };
                slot.start(study, jobs, launch, is_requested, self.sender.clone());
                slot
            }
        };
        let mut results = lock(&slot.work).results_so_far();
        if results.is_empty() && lock(&slot.work).faults.is_empty() {
            results.clone_from(&slot.stale);
            self.shows_stale |= !results.is_empty();
        }
        self.slots.insert(name, slot);
        self.visible.push(name);
        results.into_iter().filter_map(|result| result.downcast().ok()).collect()
    }

    /// After an edit: stops the work whose inputs have changed.
    pub fn revise(&mut self, study: &Study) {
        for slot in self.slots.values_mut().filter(|slot| (slot.keys_for)(study) != slot.keys) {
            slot.progress.cancel();
            let results = lock(&slot.work).results.clone();
            slot.work =
                Arc::new(Mutex::new(Work { results, status: Status::Stale, ..Work::default() }));
            slot.keys = Err(Error::cancelled());
        }
    }

    pub fn stop(&self) {
        for slot in self.slots.values() {
            slot.progress.cancel();
        }
    }

    /// For another session, whose views should not show this one's results.
    pub fn clear(&mut self) {
        self.stop();
        self.slots.clear();
    }

    fn visible_slots(&self) -> impl Iterator<Item = &Slot> {
        self.visible.iter().filter_map(|name| self.slots.get(name))
    }

    fn most_urgent<'a>(slots: impl Iterator<Item = &'a Slot>) -> Option<Status> {
        slots.map(Slot::status).reduce(|so_far, next| if next > so_far { next } else { so_far })
    }

    pub fn status(&self) -> Status {
        Self::most_urgent(self.visible_slots()).unwrap_or_default()
    }

    /// Whether all that the view asked for is there, and is of its present inputs.
    pub fn is_done(&self) -> bool {
        matches!(self.status(), Status::Fresh | Status::Older)
    }

    /// Why results in the view may differ from what would be computed now.
    pub fn caveats(&self) -> BTreeSet<String> {
        self.visible_slots().flat_map(|slot| lock(&slot.work).caveats.clone()).flatten().collect()
    }

    /// `None` before a tab's first visit.
    pub fn status_of(&self, tab: usize) -> Option<Status> {
        Self::most_urgent(self.slots.values().filter(|slot| slot.tab == tab))
    }

    pub fn is_busy(&self) -> bool {
        matches!(Self::most_urgent(self.slots.values()), Some(Status::Running(..)))
    }

    pub fn faults(&self) -> Vec<String> {
        let mut faults = Vec::new();
        for slot in self.visible_slots() {
            faults.extend(lock(&slot.work).faults.iter().map(Error::to_string));
        }
        faults.dedup();
        faults
    }
}

impl Slot {
    fn status(&self) -> Status {
        lock(&self.work).status()
    }

    /// Stops the work, and returns what its successor shows meanwhile.
    fn retire(self) -> Vec<Shared> {
        self.progress.cancel();
        let results = lock(&self.work).results_so_far();
        if results.is_empty() { self.stale } else { results }
    }

    fn start<J: Job>(
        &mut self,
        study: &Study,
        jobs: Vec<J>,
        launch: Launch,
        is_requested: bool,
        sender: Sender<Event>,
    ) {
        let mut work = lock(&self.work);
        // An older result stays in view until its successor comes.
        for job in &jobs {
            let (result, caveat) = match study.find(job) {
                Some(found) => (Some(found.output as Shared), found.caveat),
                None => (None, None),
            };
            work.results.push(result);
            work.caveats.push(caveat);
        }
        let is_renewing =
            is_requested && study.can_compute() && work.caveats.iter().any(Option::is_some);
        let waits = launch == Launch::OnRequest && !is_requested;
        work.status = if let Err(fault) = &self.keys {
            work.faults.push(fault.clone());
            Status::Failed
        } else if work.results.iter().all(Option::is_some) && !is_renewing {
            Status::Fresh
        } else if !waits {
            Status::Running("starting".into(), 0.0)
        } else if self.stale.is_empty() {
            Status::NotRun
        } else {
            Status::Stale
        };
        if matches!(work.status, Status::Running(..)) {
            let worker = Arc::new(Worker { work: self.work.clone(), sender, is_renewing });
            let listener = worker.clone();
            self.progress = Progress::new(move |stage, share| {
                listener.publish(|work| work.status = Status::Running(stage.to_owned(), share))
            });
            let study = if is_renewing { study.recomputing() } else { study.clone() };
            let progress = self.progress.clone();
            std::thread::spawn(move || worker.run(&study, &jobs, launch, &progress));
        }
    }
}

struct Worker {
    work: Arc<Mutex<Work>>,
    sender: Sender<Event>,
    /// It replaces the results of an older solver.
    is_renewing: bool,
}

impl Worker {
    fn publish(&self, change: impl FnOnce(&mut Work)) {
        let mut work = lock(&self.work);
        change(&mut work);
        if !work.is_announced {
            work.is_announced = true;
            let _ = self.sender.send(Event::Progress);
        }
    }

    fn run<J: Job>(&self, study: &Study, jobs: &[J], launch: Launch, progress: &Progress) {
        let outcome =
            catch_unwind(AssertUnwindSafe(|| self.run_batches(study, jobs, launch, progress)));
        let mut faults = outcome.unwrap_or_else(|payload| vec![panic_fault(payload.as_ref())]);
        let is_cancellation = |fault: &Error| fault.kind() == ErrorKind::Cancelled;
        // A comparison is of use even if some of its jobs fail.
        let is_partial_comparison = launch == Launch::InTurn && faults.len() < jobs.len();
        let mut work = lock(&self.work);
        work.status = if faults.iter().any(is_cancellation) {
            Status::Stopped
        } else if faults.is_empty() || is_partial_comparison {
            Status::Fresh
        } else {
            Status::Failed
        };
        faults.retain(|fault| !is_cancellation(fault));
        work.faults = faults;
        let _ = self.sender.send(Event::Redraw);
    }

    /// Publishes the results as they grow, and returns the faults.
    fn run_batches<J: Job>(
        &self,
        study: &Study,
        jobs: &[J],
        launch: Launch,
        progress: &Progress,
    ) -> Vec<Error> {
        let last_published = Mutex::new(vec![None::<Instant>; jobs.len()]);
        let update = |index: usize, output: &J::Output, is_final: bool| {
            let mut last_published = last_published.lock().unwrap_or_else(PoisonError::into_inner);
            if is_final
                || last_published[index].is_none_or(|then| then.elapsed() > PARTIAL_INTERVAL)
            {
                last_published[index] = Some(Instant::now());
                let output: Shared = Arc::new(output.clone());
                self.publish(|work| {
                    work.results[index] = Some(output);
                    if self.is_renewing {
                        work.caveats[index] = None;
                    }
                });
            }
        };
        let batch_size = if launch == Launch::InTurn { 1 } else { jobs.len().max(1) };
        let mut faults = Vec::new();
        for (batch, jobs) in jobs.chunks(batch_size).enumerate() {
            let outcomes = study.run_all(jobs, "tracing", progress, &|index, output, is_final| {
                update(batch * batch_size + index, output, is_final)
            });
            faults.extend(outcomes.into_iter().filter_map(Result::err));
        }
        faults
    }
}

fn panic_fault(payload: &(dyn Any + Send)) -> Error {
    let formatted = payload.downcast_ref::<String>().map(String::as_str);
    let literal = payload.downcast_ref::<&str>().copied();
    let text = formatted.or(literal).unwrap_or("no message");
    Error::analysis(format!(
        "jointbench met a defect of its own ({text}); please report it with the session"
    ))
}
