//! The checks that need nothing but the session's own values.

use super::Session;
use crate::analysis::reduction::Method;
use crate::error::Result;
use crate::limits::*;
use std::ops::RangeInclusive;

const MOST_PATCHES: usize = 1_000;
const MOST_PARAMETERS: usize = 200;
const MOST_RIGID_BODY_MODES: usize = 100;
const HIGHEST_MODE: usize = MOST_MODES - MOST_RIGID_BODY_MODES;

pub(super) fn session(session: &Session) -> Result<()> {
    structure(session)?;
    counts(session)?;
    harmonic_balance(session)?;
    let data = &session.data;
    for (i, ratio) in data.damping.ratios.iter().enumerate() {
        let key = format!("damping.ratios.{i}");
        require(
            session,
            ratio.frequency.is_some() != ratio.mode.is_some(),
            &key,
            "give either `frequency` or `mode` with each ratio",
        )?;
        within(session, &format!("{key}.mode"), ratio.mode.unwrap_or(1), 1..=HIGHEST_MODE)?;
    }
    for (i, table) in data.parameters.iter().enumerate() {
        let is_rising = table.bounds.is_none_or(|[low, high]| low.0 <= high.0);
        require(
            session,
            is_rising,
            &format!("parameters.{i}.bounds"),
            "give the lower bound first",
        )?;
    }
    let has_factors = data.damping.alpha.is_some() || data.damping.beta.is_some();
    require(
        session,
        !has_factors || data.damping.ratios.is_empty(),
        "damping",
        "give either `ratios` or `alpha` and `beta`, not both",
    )?;
    require(
        session,
        data.spectra.band.is_none_or(|[low, high]| low.0 < high.0),
        "spectra.band",
        "give the lower frequency first",
    )?;
    require(
        session,
        data.backbone.knees[0].0 < data.backbone.knees[1].0,
        "backbone.knees",
        "give the smaller deformation first",
    )?;
    require(
        session,
        data.transient.tolerance.0 <= 0.1,
        "transient.tolerance",
        "give a tolerance of at most 0.1",
    )?;
    let [low, high] = data.sweeps.decades;
    require(
        session,
        -12 <= low && low < high && high <= 6,
        "sweeps.decades",
        "give two rising powers of ten between -12 and 6",
    )?;
    let integrates = matches!(data.transient.method, Method::Condensed | Method::Residual);
    require(
        session,
        integrates,
        "transient.method",
        "time integration runs on the full model (`condensed`) or on `residual`; choose one of them",
    )
}

fn require(session: &Session, holds: bool, key: &str, message: &str) -> Result<()> {
    if holds { Ok(()) } else { Err(session.fault(key, message)) }
}

fn within(session: &Session, key: &str, value: usize, range: RangeInclusive<usize>) -> Result<()> {
    let name = key.rsplit('.').find(|segment| segment.parse::<usize>().is_err()).unwrap_or(key);
    require(
        session,
        range.contains(&value),
        key,
        &format!(
            "`{name}` cannot be {value}; give a value from {} to {}",
            range.start(),
            range.end()
        ),
    )
}

fn structure(session: &Session) -> Result<()> {
    let data = &session.data;
    let is_built = !(data.patches.is_empty() && data.sections.is_empty());
    let sources = usize::from(is_built)
        + usize::from(data.deck.is_some())
        + usize::from(data.matrices.is_some());
    require(
        session,
        sources == 1,
        "version",
        "a session needs one structure; give either `[[patches]]` and `[[sections]]`, or `[deck]`, or `[matrices]`",
    )?;
    require(
        session,
        !is_built || data.model.mesh_size.is_some(),
        "model",
        "the mesh size is missing; add `mesh_size` under `[model]`",
    )?;
    let built_only = [
        ("model.mesh_size", data.model.mesh_size.is_some()),
        ("fasteners", !data.fasteners.is_empty()),
        ("supports", !data.supports.is_empty()),
        ("masses", !data.masses.is_empty()),
    ];
    for (key, is_present) in built_only {
        require(
            session,
            is_built || !is_present,
            key,
            &format!(
                "`{key}` applies to patches and sections, not to an imported model; remove it"
            ),
        )?;
    }
    let segments: usize = data.sections.iter().map(|section| section.profile.len().max(3)).sum();
    let fasteners =
        data.fasteners.iter().fold(0_usize, |sum, row| sum.saturating_add(row.count.unwrap_or(1)));
    let totals = [
        ("patches", data.patches.len() + segments, MOST_PATCHES),
        ("fasteners", fasteners, MOST_JOINT_COMPONENTS / 4),
        ("sensors", data.sensors.len(), MOST_SENSORS),
        ("parameters", data.parameters.len(), MOST_PARAMETERS),
    ];
    for (key, count, limit) in totals {
        require(
            session,
            count <= limit,
            key,
            &format!("there are {count} {key} and the limit is {limit}; use fewer"),
        )?;
    }
    Ok(())
}

fn counts(session: &Session) -> Result<()> {
    let data = &session.data;
    let counts = [
        (
            "model.rigid_body_modes",
            data.model.rigid_body_modes.unwrap_or(0),
            0..=MOST_RIGID_BODY_MODES,
        ),
        ("knees.mode", data.knees.mode, 1..=HIGHEST_MODE),
        ("spectra.modes", data.spectra.modes, 1..=HIGHEST_MODE),
        ("sweeps.modes", data.sweeps.modes, 1..=100),
        ("calibration.iterations", data.calibration.iterations, 0..=1_000),
        ("frf.sensor", data.frf.sensor.unwrap_or(1), 1..=data.sensors.len().max(1)),
        ("frf.warm_up_cycles", data.frf.warm_up_cycles, 1..=100),
        ("transient.steps_per_period", data.transient.steps_per_period, 16..=MOST_SAMPLES),
        (
            "transient.periods",
            data.transient.periods,
            1..=MOST_TIME_STEPS / data.transient.steps_per_period.max(1),
        ),
        ("reduction.modal_modes", data.reduction.modal_modes, 1..=HIGHEST_MODE),
        ("reduction.kept_modes", data.reduction.kept_modes, 1..=HIGHEST_MODE),
        ("reduction.studied_modes", data.reduction.studied_modes, 1..=HIGHEST_MODE),
        ("reduction.attachments", data.reduction.attachments, 0..=HIGHEST_MODE),
    ];
    counts.into_iter().try_for_each(|(key, value, range)| within(session, key, value, range))?;
    let mut named = data.measured.modes.iter().enumerate();
    named.try_for_each(|(i, mode)| {
        within(
            session,
            &format!("measured.modes.{i}.model_mode"),
            mode.model_mode.unwrap_or(1),
            1..=HIGHEST_MODE,
        )
    })
}

fn harmonic_balance(session: &Session) -> Result<()> {
    let frf = &session.data.frf;
    let lists = [
        ("frf.laws", frf.laws.len()),
        ("frf.modes", frf.modes.len()),
        ("frf.levels", frf.levels.len()),
    ];
    lists.iter().try_for_each(|&(key, length)| {
        require(session, length > 0, key, "this list is empty; give at least one value")
    })?;
    let branches = lists.iter().fold(1_usize, |product, list| product.saturating_mul(list.1));
    require(
        session,
        branches <= MOST_BRANCHES,
        "frf",
        &format!("this makes {branches} branches and the limit is {MOST_BRANCHES}; use fewer"),
    )?;
    frf.modes.iter().try_for_each(|&mode| within(session, "frf.modes", mode, 1..=HIGHEST_MODE))?;
    frf.harmonics.iter().try_for_each(|given| harmonics(session, given))?;
    within(session, "frf.samples", frf.samples.unwrap_or(MOST_SAMPLES), 4..=MOST_SAMPLES)?;
    require(
        session,
        (1e-13..=1e-3).contains(&frf.tolerance.0),
        "frf.tolerance",
        "give a tolerance from 1e-13 to 1e-3",
    )?;
    require(
        session,
        (0.005..=1.0).contains(&frf.step.0),
        "frf.step",
        "give a step from 0.005 to 1",
    )?;
    let mut bands = frf.bands.iter().enumerate();
    bands.try_for_each(|(i, band)| {
        within(session, &format!("frf.bands.{i}.mode"), band.mode.unwrap_or(1), 1..=HIGHEST_MODE)?;
        require(
            session,
            band.from != band.to,
            &format!("frf.bands.{i}"),
            "the band has no width; give two frequencies that differ",
        )
    })
}

fn harmonics(session: &Session, given: &[usize]) -> Result<()> {
    let key = "frf.harmonics";
    given.iter().try_for_each(|&harmonic| within(session, key, harmonic, 0..=HIGHEST_HARMONIC))?;
    let is_usable =
        given.contains(&1) && given.is_sorted_by(|a, b| a < b) && given.len() <= MOST_HARMONICS;
    let advice = format!("give up to {MOST_HARMONICS} harmonics in rising order, 1 among them");
    require(session, is_usable, key, &advice)
}
