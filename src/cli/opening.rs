//! From the input and the flags to a study.

use super::command::Passed;
use super::flags::{Common, Flag, Overrides};
use super::output;
use crate::error::{Error, Result};
use crate::laws::{Registry, crash_guard};
use crate::session::Session;
use crate::session::document::{assignment, parse_list, parse_value};
use crate::study::run::{self, Run};
use crate::study::store::Store;
use crate::study::{Reuse, Study, plugins};
use std::path::Path;
use std::sync::Arc;
use toml_edit::{Array, InlineTable, Value};

fn value_of(flag: &str, key: &str, text: &str) -> Result<Value> {
    if key != "frf.bands" {
        return Ok(if key.ends_with("[]") { parse_list(text) } else { parse_value(text) });
    }
    let (from, to) = text
        .split_once(',')
        .ok_or_else(|| Error::input("give two frequencies with a comma between").in_file(flag))?;
    Ok(Array::from_iter([InlineTable::from_iter([
        ("from", parse_value(from)),
        ("to", parse_value(to)),
    ])])
    .into())
}

/// Applies the flags that every command takes, and then a command's own.
pub(super) fn overridden(
    session: Session,
    arguments: &impl Overrides,
    common: &Common,
) -> Result<Session> {
    with_flags(session, common, arguments.input().nominal, &arguments.flags())
}

pub(super) fn with_common_flags(session: Session, common: &Common) -> Result<Session> {
    with_flags(session, common, false, &[])
}

fn with_flags(
    mut session: Session,
    common: &Common,
    is_nominal: bool,
    own: &[Flag<'_>],
) -> Result<Session> {
    for text in &common.set {
        let (key, value) = assignment(text).map_err(|error| error.in_file("--set"))?;
        session = session.overridden_unchecked("--set", &key, value)?;
    }
    if is_nominal {
        for index in 0..session.data.parameters.len() {
            session = session.overridden_unchecked(
                "--nominal",
                &format!("parameters.{index}.value"),
                None,
            )?;
        }
    }
    let mesh_size = Flag::new("--mesh-size", "model.mesh_size", &common.mesh_size);
    for &Flag { name, key, value } in [mesh_size].iter().chain(own) {
        if let Some(text) = value {
            let value = value_of(name, key, text)?;
            session =
                session.overridden_unchecked(name, key.trim_end_matches("[]"), Some(value))?;
        }
    }
    session.checked()
}

fn cache(common: &Common) -> Store {
    if common.no_cache { Store::default() } else { Store::cache() }
}

fn reuse(common: &Common) -> Reuse {
    match (common.stored, common.recompute) {
        (true, _) => Reuse::StoredOnly,
        (_, true) => Reuse::Current,
        _ => Reuse::All,
    }
}

/// The session, and the run if the input is one.
pub(super) fn source(input: Option<&Path>, common: &Common) -> Result<(Session, Option<Arc<Run>>)> {
    run::open(input, common.stored)
}

/// A fault in a plugin that the user named is bad input, where others are only warnings.
pub(super) fn registry(session: &Session, common: &Common) -> Result<Registry> {
    crash_guard::arm(b"");
    let mut named = Registry::built_in();
    common.plugin.iter().try_for_each(|path| named.load(path))?;
    let plugins = plugins::load(session, &common.plugin, |_| common.trust_plugins);
    // A run's results are shown without its plugins.
    if let Some(library) = plugins.withheld.first().filter(|_| session.run.is_none()) {
        let message = format!(
            "the session names the library {}, which would run as native code; if you trust it, pass --trust-plugins",
            library.display()
        );
        return Err(session.fault("plugins", message));
    }
    plugins.faults.iter().for_each(|fault| output::complain("warning", &fault.to_string()));
    Ok(plugins.registry)
}

pub(super) fn study_of(session: Session, run: Option<Arc<Run>>, common: &Common) -> Result<Study> {
    let registry = registry(&session, common)?;
    Ok(Study::new(session, registry, Arc::new(cache(common)))?.over(run, reuse(common)))
}

pub(super) fn study(arguments: &impl Overrides, common: &Common) -> Result<Study> {
    let (session, run) = source(arguments.input().input.as_deref(), common)?;
    study_of(overridden(session, arguments, common)?, run, common)
}

pub(super) fn workbench(input: Option<&Path>, common: &Common) -> Result<Passed> {
    if common.verbose {
        let message =
            "the workbench has no room for a log; use a command, such as `jointbench frf`";
        return Err(Error::input(message).in_file("--verbose"));
    }
    let (saved, run) = run::open_or_take_test(input, common.stored)?;
    let edited = with_common_flags(saved.clone(), common)?;
    let options = crate::tui::Options {
        plugins: common.plugin.clone(),
        trusts_plugins: common.trust_plugins,
        is_ascii: common.ascii,
        cache: Arc::new(cache(common)),
        reuse: reuse(common),
    };
    crate::tui::run(saved, &edited.text, run, options).map(|()| true)
}
