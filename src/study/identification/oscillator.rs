//! The model for a test that has none: one mass, on a spring of which a share is a joint.
//!
//! m ẍ + 2ζωm ẋ + (1 - s) mω² x + g(x) = F, where the law g has the stiffness s mω² and its knee, and x is
//! the displacement at the test's channel. It is an ordinary session of matrices.

use super::comparison::{Comparison, Curves};
use super::targets::Target;
use super::unknown::{self, Setting, Unknown};
use crate::analysis::extraction::MeasuredPoint;
use crate::error::{Error, Result};
use crate::numerics::{radians, vector};
use crate::session::schema::VERSION;
use crate::session::{Session, document};
use serde::{Deserialize, Serialize};
use toml_edit::{Array, InlineTable, Value};

const GROUP: &str = "joint";
/// The frequencies of one mode's tests lie within this ratio.
const WIDEST_MODE: f64 = 2.0;
/// The joint's share of the stiffness.
const SHARE_RANGE: [f64; 2] = [1e-5, 0.999];
/// It starts at this many times what the measured changes need at the least.
const SHARE_MARGIN: f64 = 4.0;
/// The knee is sought this many times beyond the measured amplitudes, and its starts this many.
const KNEE_RANGE: f64 = 50.0;
const KNEE_SPREAD: f64 = 3.0;
/// The frequency is sought this many times its measured change beyond those measured, and this share.
const FREQUENCY_RANGE: f64 = 5.0;
const NARROWEST_FREQUENCY_RANGE: f64 = 0.02;
/// For a backbone that gives no damping.
const USUAL_DAMPING: f64 = 0.01;
const MASS_RANGE: f64 = 3.0;

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
pub(super) enum Part {
    Frequency,
    DampingRatio,
    Share,
    Knee,
    Mass,
}

impl Part {
    fn among(self, values: &[(Setting, f64)]) -> Option<f64> {
        values.iter().find(|(own, _)| *own == Setting::Oscillator(self)).map(|&(_, value)| value)
    }
}

/// Whether the session has no structure, or only an oscillator.
pub(super) fn has_room(session: &Session) -> bool {
    let data = &session.data;
    let is_oscillator =
        data.identification.oscillator && data.matrices.is_some() && data.joints.keys().eq([GROUP]);
    is_oscillator || !data.has_structure()
}

/// With these values, and the `user`'s laws.
pub(super) fn session(user: &Session, values: &[(Setting, f64)]) -> Result<Session> {
    let mut laws = user.text.parse::<toml::Table>().ok().and_then(|mut all| all.remove("laws"));
    for law in laws.iter_mut().flat_map(toml::Value::as_table_mut).flat_map(|laws| laws.iter_mut())
    {
        // They name the groups of another model.
        law.1.as_table_mut().map(|table| table.remove("overrides"));
    }
    let mut table = toml::Table::from_iter([("version".to_owned(), VERSION.into())]);
    table.extend(laws.map(|laws| ("laws".to_owned(), laws)));
    user.with_text(&document::edited(&table.to_string(), &edits(values))?)
}

/// None, unless the values are an oscillator's.
pub(super) fn edits(values: &[(Setting, f64)]) -> Vec<(String, Option<Value>)> {
    let value = |part: Part| part.among(values);
    let (Some(frequency_hz), Some(share), Some(knee)) =
        (value(Part::Frequency), value(Part::Share), value(Part::Knee))
    else {
        return Vec::new();
    };
    let mass = value(Part::Mass).unwrap_or(1.0);
    let stiffness = mass * radians(frequency_hz).powi(2);
    let list_of = |only: Value| Value::from(Array::from_iter([only]));
    let matrix = |only: f64| list_of(list_of(only.into()));
    let ratio = value(Part::DampingRatio).unwrap_or(USUAL_DAMPING);
    let modal = InlineTable::from_iter([("mode", Value::from(1)), ("ratio", ratio.into())]);
    let edits = [
        ("matrices.mass".into(), matrix(mass)),
        ("matrices.stiffness".into(), matrix(stiffness)),
        (
            format!("joints.{GROUP}.links"),
            list_of(InlineTable::from_iter([("dofs", list_of(1.into()))]).into()),
        ),
        (format!("joints.{GROUP}.stiffness"), (share * stiffness).into()),
        (format!("joints.{GROUP}.in_stiffness"), true.into()),
        (format!("joints.{GROUP}.slip_knee"), unknown::written(knee)),
        ("force.dof".into(), 1.into()),
        ("damping.modal".into(), list_of(modal.into())),
    ];
    edits.map(|(key, value)| (key, Some(value))).into()
}

/// With the forces that drive it to the least and the greatest measured amplitude, to two digits.
pub(super) fn completed(
    session: &Session,
    comparisons: &[Comparison],
    values: &[(Setting, f64)],
) -> Result<Session> {
    let mass = Part::Mass.among(values).unwrap_or(1.0);
    let mut forces = Vec::new();
    for comparison in comparisons {
        match &comparison.curves {
            Curves::Backbone { points, .. } => forces.extend(points.iter().map(|own| {
                let ratio = own.damping_ratio.unwrap_or(USUAL_DAMPING);
                2.0 * ratio
                    * mass
                    * radians(own.frequency_hz).powi(2)
                    * comparison.displacement(own.amplitude, own.frequency_hz)
            })),
            Curves::Responses { runs, .. } => {
                forces.extend(runs.iter().flat_map(|run| &run.points).map(|own| {
                    comparison.displacement(own.amplitude, own.frequency_hz) / own.receptance.norm()
                }))
            }
        }
    }
    let [low, high] = vector::span(forces.into_iter().filter(|&force| force > 0.0));
    let rounded = |force: f64| format!("{force:.1e}").parse().unwrap_or(force);
    let levels = Array::from_iter([low, (low * high).sqrt(), high].map(rounded));
    let levels = (low <= high).then(|| ("frf.levels".to_owned(), Some(levels.into())));
    let edits: Vec<_> = levels
        .into_iter()
        .chain([("identification.oscillator".into(), Some(true.into()))])
        .collect();
    session.edited(&edits)
}

/// Started from, and bounded by, what the tests show.
pub(super) fn unknowns(targets: &[Target]) -> Result<Vec<Unknown>> {
    let fitted = || targets.iter().filter(|own| !own.comparison.is_prediction);
    let measured = || fitted().flat_map(|own| own.backbone.iter().map(move |point| (own, point)));
    let displacement = |(own, point): &(&Target, &MeasuredPoint)| {
        own.comparison.displacement(point.amplitude, point.frequency_hz)
    };
    let Some((_, lowest)) = measured().min_by(|a, b| displacement(a).total_cmp(&displacement(b)))
    else {
        return Err(Error::input(
            "an oscillator needs a backbone, from a ring-down or from responses with their phase and their force; give an FRF its `force`, or fit magnitudes through a model, with `identify SESSION --test FILE`",
        ));
    };
    let [low_hz, high_hz] = vector::span(measured().map(|(_, point)| point.frequency_hz));
    if high_hz > WIDEST_MODE * low_hz {
        return Err(Error::input(format!(
            "the tests are of modes from {low_hz:.1} to {high_hz:.1} Hz, and an oscillator has one; give each the same `band`, or fit through a model"
        )));
    }
    let [smallest, largest] = vector::span(measured().map(|own| displacement(&own)));
    let [least_ratio, most_ratio] =
        vector::span(measured().filter_map(|(_, own)| own.damping_ratio).filter(|&own| own > 0.0));
    let shift = high_hz / low_hz - 1.0;
    let reach = 1.0 + (FREQUENCY_RANGE * shift).max(NARROWEST_FREQUENCY_RANGE);
    let share = SHARE_MARGIN * (2.0 * shift).max(most_ratio - least_ratio);
    let part = Setting::Oscillator;
    let mut unknowns = vec![
        Unknown::positive(
            "frequency_hz",
            part(Part::Frequency),
            lowest.frequency_hz,
            [low_hz / reach, high_hz * reach],
        ),
        Unknown::positive("joint_share", part(Part::Share), share.min(0.5), SHARE_RANGE),
        Unknown::positive(
            "knee",
            part(Part::Knee),
            (smallest * largest).sqrt(),
            [smallest / KNEE_RANGE, largest * KNEE_RANGE],
        )
        .spread_over([smallest, largest * KNEE_SPREAD]),
    ];
    if least_ratio <= most_ratio {
        let bounds = [0.0, (2.0 * most_ratio).min(0.9)];
        unknowns.insert(
            1,
            Unknown::linear(
                "damping_ratio",
                part(Part::DampingRatio),
                least_ratio,
                bounds,
                least_ratio,
            ),
        );
    }
    let has_responses =
        fitted().any(|own| matches!(own.comparison.curves, Curves::Responses { .. }));
    if let Some(mass) = known_mass(targets).filter(|_| has_responses) {
        unknowns.push(Unknown::positive(
            "modal_mass",
            part(Part::Mass),
            mass,
            [mass / MASS_RANGE, mass * MASS_RANGE],
        ));
    }
    Ok(unknowns)
}

/// As stepped sines give it.
pub(super) fn known_mass(targets: &[Target]) -> Option<f64> {
    targets.iter().find_map(|own| own.modal_mass).map(f64::abs)
}
