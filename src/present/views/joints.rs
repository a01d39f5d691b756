//! The joint laws themselves.

use crate::error::{Error, Result};
use crate::laws::Element;
use crate::laws::curves::{self, Curves};
use crate::present::number;
use crate::present::panel::{Axis, Cell, Facts, Panel, Series, Stroke};
use crate::study::Study;
use crate::study::condensed::JointScales;
use crate::system::{JointElement, JointKind};

/// For laws that depend on rates.
const PREVIEW_HZ: f64 = 100.0;
/// The amplitude of the report's curves.
const REPORTED_KNEES: f64 = 4.0;
/// A loop of less area is rounding.
const LEAST_DISSIPATION: f64 = 1e-6;

/// On the model's first joint element, or until that is known on one of unit scales.
pub(crate) fn curves(
    study: &Study,
    law: &str,
    joints: Option<&JointScales>,
    amplitude: f64,
) -> Result<Curves> {
    let unit = JointElement::specimen(1, 1.0);
    let first =
        joints.and_then(|joints| joints.elements.first().zip(joints.knees.first().copied()));
    let (element, knee) = first.unwrap_or((&unit, 1.0));
    let bound = study.recipe(law)?.bind(element)?;
    let bound =
        bound.ok_or_else(|| Error::input("this law leaves the first joint element linear"))?;
    let scales = Element { stiffness: element.nominal_stiffness(0), knee };
    curves::trace(&bound, scales, amplitude, PREVIEW_HZ)
}

/// Laws that fail are left out.
pub(crate) fn curves_of(
    study: &Study,
    laws: &[String],
    joints: Option<&JointScales>,
    amplitude: f64,
) -> Vec<(String, Curves)> {
    laws.iter()
        .filter_map(|law| Some((law.clone(), curves(study, law, joints, amplitude).ok()?)))
        .collect()
}

fn axes() -> (Axis, Axis) {
    (Axis::linear("knees"), Axis::linear("force / (k knee)"))
}

fn spots(points: &[(f64, f64)]) -> impl Iterator<Item = [f64; 2]> {
    points.iter().map(|&(x, y)| [x, y])
}

pub(crate) fn loops(law: &str, curves: &Curves) -> Panel {
    let (x, y) = axes();
    let series = vec![
        Series::new("steady loop", Stroke::Line(0), spots(&curves.steady_loop)),
        Series::new("first loading", Stroke::Dotted, spots(&curves.first_loading)),
    ];
    Panel::plot(format!("Force against deformation: {law}"), x, y, series)
}

/// A hardening law leaves the plot where it passes the linear spring's end.
pub(crate) fn first_loadings(laws: &[(String, Curves)], amplitude: f64) -> Panel {
    let (x, y) = axes();
    let mut series: Vec<Series> = laws
        .iter()
        .enumerate()
        .map(|(index, (name, curves))| {
            Series::new(name, Stroke::Line(index), spots(&curves.first_loading))
        })
        .collect();
    series.push(Series::new("linear", Stroke::Dashed, [[0.0; 2], [amplitude; 2]]));
    let softest = laws
        .iter()
        .filter_map(|(_, curves)| Some(curves.first_loading.last()?.1))
        .fold(amplitude, f64::min);
    let top = amplitude.min(2.0 * softest).max(0.1 * amplitude);
    Panel::plot("First loading", x, Axis { range: Some([0.0, top]), ..y }, series)
}

pub(crate) fn table(study: &Study) -> Panel {
    let row = |name: String| {
        let law =
            study.recipe(&name).ok().and_then(|recipe| recipe.entries.into_iter().next()?.law);
        let [summary, source] = law.map_or_else(Default::default, |law| {
            [law.info.summary.to_string(), law.source.clone()]
        });
        vec![Cell::text(name), Cell::text(source), Cell::text(summary)]
    };
    Panel::table("Laws", &["name", "source", "summary"], study.law_names().into_iter().map(row))
}

/// Of the first element of each kind.
pub(crate) fn facts(joints: &JointScales) -> Facts {
    let first = |kind: JointKind| {
        let index = joints.elements.iter().position(|element| element.kind == kind)?;
        let knee = *joints.knees.get(index)?;
        Some((knee, joints.elements[index].nominal_stiffness(0) * knee))
    };
    let mut facts = vec![("elements", joints.elements.len().to_string())];
    if let Some((knee, force)) = first(JointKind::Slip) {
        facts.push(("slip knee", number::prefixed(knee, "m")));
        facts.push(("its force", number::prefixed(force, "N")));
    }
    if let Some((knee, moment)) = first(JointKind::Rotation) {
        facts.push(("turn knee", number::prefixed(knee, "rad")));
        facts.push(("its moment", number::prefixed(moment, "Nm")));
    }
    facts
}

/// For the report: the session's laws together, the loops of those that dissipate, and the knees.
pub(super) fn overview(study: &Study, joints: &JointScales) -> Vec<Panel> {
    if study.session.data.joints.is_empty() {
        return Vec::new();
    }
    let laws = curves_of(study, &study.session.data.frf.laws, Some(joints), REPORTED_KNEES);
    let mut panels = vec![first_loadings(&laws, REPORTED_KNEES)];
    for (law, curves) in &laws {
        if curves.dissipation > LEAST_DISSIPATION {
            panels.push(loops(law, curves));
        }
    }
    panels.push(Panel::facts("Knees", facts(joints)));
    panels
}
