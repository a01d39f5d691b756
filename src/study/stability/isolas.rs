//! Looks for detached curves: where a tracked fold comes back to the branch's level, and where a
//! backbone's energy balance asks for that level.

use super::model::Model;
use super::search::{Search, SideKind};
use crate::analysis::harmonic::fold_tracking::FoldTracker;
use crate::analysis::harmonic::{Fourier, Point, energy_balance, side_branch};
use crate::error::{Error, Result};
use crate::numerics::continuation::parameter;
use crate::numerics::{hertz, radians, vector};
use crate::session::schema::BackboneKind;
use crate::study::backbone::BackboneJob;
use crate::study::frf::{CUTOFF_MARGIN, FrfJob};
use crate::study::harmonics::fewest_samples;

/// Folds are tracked between these multiples of the level.
const LEVELS: [f64; 2] = [1e-4, 5.0];
/// And from those of the branch at this multiple too, which may have swallowed an isola by then.
const HIGHER_LEVEL: f64 = 4.0;
/// Curves are followed this factor past both ends of the branch.
const OVERHANG: f64 = 3.0;
const MOST_FOLD_CURVES: usize = 6;
/// A fold feels the ripples of the sampling far more than a peak does, so it gets this many times the
/// samples, up to the limit below.
const SAMPLES_FACTOR: usize = 4;
const MOST_SAMPLES: usize = 1_024;
/// Two folds that are nearer in frequency, relatively, are such a ripple.
const WIDEST_RIPPLE: f64 = 2e-3;
const MOST_BACKBONES: usize = 6;

pub(super) fn find(
    model: &Model<'_>,
    search: &mut Search,
    on_partial: &dyn Fn(&Search),
) -> Result<()> {
    let response = &model.response;
    if response.job.control.is_some() {
        return Err(Error::input(
            "folds and isolas are sought at a constant force or base level, and this response is held; set the control to force",
        ));
    }
    let traced = response.branch.points.iter().map(|point| point.frequency_hz);
    let band = vector::span(traced.chain(response.reference.band));
    let highest = response.harmonics[response.harmonics.len() - 1] as f64;
    let limit = model
        .condensed
        .cutoff_hz
        .map_or(f64::INFINITY, |cutoff| cutoff / (CUTOFF_MARGIN * highest));
    let reach = [band[0] / OVERHANG, (band[1] * OVERHANG).min(limit).max(band[1])];

    let mut seeds = track_folds(model, reach, search)?;
    on_partial(search);
    seeds.extend(predict(model, band, &mut search.warnings)?);
    for (index, seed) in seeds.iter().enumerate() {
        let frequency_hz = hertz(parameter(seed));
        if !(reach[0]..reach[1]).contains(&frequency_hz) {
            continue;
        }
        model.progress.report("looking for isolas", index as f64 / seeds.len() as f64)?;
        let mut known: Vec<&[Point]> = vec![&response.branch.points];
        known.extend(search.branches.iter().map(|branch| branch.response.branch.points.as_slice()));
        match side_branch::detached(model.problem(&model.laws), model.sweep(reach), seed, &known) {
            Ok(Some(roamed)) => {
                search.add(model, SideKind::Isolated, &model.laws, roamed)?;
                on_partial(search);
            }
            Ok(None) => {}
            Err(reason) => {
                model.progress.check()?;
                search.warnings.push(format!(
                    "a solution is predicted at {frequency_hz:.4} Hz, but none was found there: {reason}"
                ));
            }
        }
    }
    Ok(())
}

/// Adds the curves of folds to `search`, and returns x and ω where they have the branch's level.
fn track_folds(model: &Model<'_>, reach: [f64; 2], search: &mut Search) -> Result<Vec<Vec<f64>>> {
    let own = &model.response;
    let job = FrfJob { level: HIGHER_LEVEL * own.job.level, ..own.job.clone() };
    let higher = model.study.run(&job, model.progress)?;
    let laws = model.laws_on(Fourier::new(
        &own.harmonics,
        (SAMPLES_FACTOR * own.samples).min(MOST_SAMPLES).max(own.samples),
    ))?;
    let levels = LEVELS.map(|factor| factor * own.job.level);
    let mut tracker = FoldTracker::new(model.problem(&laws), model.sweep(reach), levels);
    let mut seeds = Vec::new();
    let mut tries = 0;
    for response in [own, &higher] {
        let fourier = Fourier::new(&response.harmonics, response.samples);
        for fold in distinct_folds(&response.branch.points) {
            if tries == MOST_FOLD_CURVES {
                search
                    .warnings
                    .push(format!("only the first {MOST_FOLD_CURVES} curves of folds are tracked"));
                return Ok(seeds);
            }
            model.progress.report("tracking folds", tries as f64 / MOST_FOLD_CURVES as f64)?;
            let x = fourier.rearranged(&fold.joint_harmonics(), model.fourier());
            match tracker.track(&x, radians(fold.frequency_hz), response.job.level) {
                Ok(None) => continue,
                Ok(Some(tracked)) => {
                    search.fold_curves.push(tracked.curve);
                    search.warnings.extend(tracked.warning);
                    seeds.extend(tracked.at_own_level);
                }
                Err(reason) => {
                    model.progress.check()?;
                    search.warnings.push(format!(
                        "the fold at {:.4} Hz and a level of {:.3e} could not be tracked: {reason} (more samples may help)",
                        fold.frequency_hz, response.job.level
                    ));
                }
            }
            tries += 1;
        }
    }
    Ok(seeds)
}

/// The narrowest pairs are left out first, but never the last.
fn distinct_folds(points: &[Point]) -> Vec<&Point> {
    let mut folds: Vec<&Point> = points.iter().filter(|point| point.is_fold).collect();
    while folds.len() > 2 {
        let width = |pair: &[&Point]| (pair[1].frequency_hz / pair[0].frequency_hz - 1.0).abs();
        let narrowest = vector::argmax(folds.windows(2).map(|pair| -width(pair)));
        if width(&folds[narrowest..]) > WIDEST_RIPPLE {
            break;
        }
        folds.drain(narrowest..narrowest + 2);
    }
    folds
}

/// x and ω of the resonances that the backbones predict: the mode's own, and those that start in
/// `band`.
fn predict(model: &Model<'_>, band: [f64; 2], warnings: &mut Vec<String>) -> Result<Vec<Vec<f64>>> {
    let FrfJob { law, mode: own_mode, level, .. } = &model.response.job;
    let data = &model.condensed.data;
    let is_in_band =
        |mode: &usize| (band[0]..band[1]).contains(&data.frequency_hz(data.zeros + mode - 1));
    let others = (1..=data.eigenvalues.len() - data.zeros)
        .filter(|mode| mode != own_mode && is_in_band(mode));
    let mut seeds = Vec::new();
    for (count, mode) in [*own_mode].into_iter().chain(others).enumerate() {
        if count == MOST_BACKBONES {
            warnings.push(format!(
                "isolas are not sought on the backbones from mode {mode} up; narrow the band"
            ));
            break;
        }
        let job = BackboneJob { law: law.clone(), mode, kind: Some(BackboneKind::Periodic) };
        let traced = match model.study.run(&job, model.progress) {
            Ok(traced) => traced,
            Err(fault) => {
                model.progress.check()?;
                warnings
                    .push(format!("isolas are not sought on the backbone of mode {mode}: {fault}"));
                continue;
            }
        };
        let fourier = Fourier::new(&traced.harmonics, fewest_samples(&traced.harmonics));
        let backbone = (traced.backbone.points.as_slice(), &fourier);
        seeds.extend(energy_balance::resonances(
            data,
            &model.laws,
            data.column(mode)?,
            backbone,
            *level,
        )?);
    }
    Ok(seeds)
}
