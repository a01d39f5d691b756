//! The multipliers, the bifurcations, and the folds against the level.

use super::names::{case_name, level_name, own_and_shared};
use crate::analysis::harmonic::Point;
use crate::analysis::harmonic::fold_tracking::{Fold, Meeting};
use crate::analysis::stability::{Bifurcation, Multiplier, Stability, Survey};
use crate::numerics::{Complex, vector};
use crate::present::export::{self, Attachment};
use crate::present::number;
use crate::present::panel::{Axis, Cell, Facts, Panel, Series, Stroke, Table};
use crate::present::views::level_line;
use crate::study::frf::Response;
use crate::study::stability::{Findings, Search};
use crate::system::Kinematic;
use std::f64::consts::TAU;
use std::sync::Arc;

const CIRCLE_POINTS: usize = 97;
/// Of the multipliers' view, beyond the circle or the largest of them.
const MARGIN: f64 = 1.1;
/// Past this ratio of its levels, a plot of folds has a logarithmic axis.
const WIDE_LEVELS: f64 = 20.0;

/// As in "unstable". A point of a fold can have no other verdict.
pub(crate) fn verdict_name(survey: &Survey, point: usize) -> Option<&'static str> {
    let stability = survey.points.get(point)?.as_ref();
    Some(match stability.and_then(Stability::verdict) {
        _ if survey.is_bifurcation(point) => "fold",
        Some(true) => "stable",
        Some(false) => "unstable",
        None => "undecided",
    })
}

/// At one point of a branch, against the unit circle.
pub(crate) fn multipliers(response: &Response, survey: &Survey, point: usize) -> Panel {
    let at = number::significant(response.branch.points[point].frequency_hz, 5);
    let title = format!("Multipliers at {at} Hz");
    let Some(stability) = survey.at(point) else {
        return Panel::text(title, "They are not known at this point.");
    };
    let spot = |value: Complex| [value.re, value.im];
    let circle = vector::evenly(0.0, TAU, CIRCLE_POINTS).map(|angle| spot(Complex::cis(angle)));
    let mut series = vec![Series::new("unit circle", Stroke::Dotted, circle)];
    for (name, mark, side) in
        [("inside", 'o', Some(false)), ("too near", '~', None), ("outside", 'X', Some(true))]
    {
        let own = stability.multipliers.iter().filter(|own| own.is_outside() == side);
        series.push(Series::new(name, Stroke::Marks(mark), own.map(|own| spot(own.value))));
    }
    let largest = stability.multipliers.first().map_or(0.0, |first| first.value.norm());
    let range = Some([-1.0, 1.0].map(|side| side * MARGIN * largest.max(1.0)));
    let across = Axis { range, is_to_scale: true, ..Axis::linear("real") };
    Panel::plot(title, across, Axis { range, ..Axis::linear("imaginary") }, series)
}

pub(crate) fn stability_facts(survey: &Survey, point: usize) -> Facts {
    let Some(stability) = survey.at(point) else { return Vec::new() };
    let mut facts = Vec::from_iter(
        verdict_name(survey, point).map(|verdict| ("the point", verdict.to_owned())),
    );
    if let Some(Multiplier { value, error, .. }) = stability.multipliers.first() {
        facts.extend([
            ("largest", number::fixed(value.norm(), 4)),
            ("its error", format!("{error:.0e}")),
            ("its angle", format!("{} deg", number::fixed(value.arg().to_degrees(), 0))),
        ]);
    }
    facts.push(("modes", stability.modes.to_string()));
    facts
}

/// A response, and then the branches beside it, each with its name.
fn with_side_branches<'a>(
    name: String,
    response: &'a Response,
    findings: &'a Findings,
) -> Vec<(String, &'a Response, &'a Survey)> {
    let own = findings.survey_of(response).map(|survey| (name, response, survey));
    let beside = findings.branches_beside(response).into_iter();
    own.into_iter()
        .chain(beside.map(|side| (side.name(), side.response.as_ref(), &side.survey)))
        .collect()
}

/// Its modulus along each branch.
pub(crate) fn largest_multiplier(responses: &[Arc<Response>], findings: &Findings) -> Panel {
    let (names, shared) = own_and_shared(responses);
    let mut series = Vec::new();
    for (name, response) in names.into_iter().zip(responses) {
        for (name, response, survey) in with_side_branches(name, response, findings) {
            let spots = response.branch.points.iter().enumerate().map(|(index, point)| {
                let largest = survey.at(index).and_then(|own| own.multipliers.first());
                [point.frequency_hz, largest.map_or(f64::NAN, |own| own.value.norm())]
            });
            series.push(super::branches::line(name, Stroke::Line(series.len()), response, spots));
        }
    }
    let frequencies = series.iter().flat_map(|own| &own.points).map(|&[frequency, _]| frequency);
    let limit = level_line(1.0, frequencies);
    series.push(Series::new("limit of stability", Stroke::Dashed, limit));
    Panel::plot(
        format!("Largest multiplier, {shared}"),
        Axis::linear("Hz"),
        Axis::linear("modulus"),
        series,
    )
}

pub(crate) fn bifurcations(responses: &[Arc<Response>], findings: &Findings) -> Panel {
    let (names, shared) = own_and_shared(responses);
    let mut rows = Vec::new();
    for (name, response) in names.into_iter().zip(responses) {
        let prefix = if responses.len() > 1 { format!("{name}: ") } else { String::new() };
        for (index, (own_name, branch, survey)) in
            with_side_branches(name, response, findings).into_iter().enumerate()
        {
            let own_name = if index == 0 { own_name } else { format!("{prefix}{own_name}") };
            let row = |Bifurcation { kind, point, error_hz, .. }: &Bifurcation| {
                vec![
                    Cell::text(&own_name),
                    Cell::text(kind.name()),
                    Cell::significant(point.frequency_hz, 6),
                    Cell::significant(point.sensors[branch.sensor()].norm(), 4),
                    Cell::significant(*error_hz, 1),
                ]
            };
            rows.extend(survey.bifurcations.iter().map(row));
        }
    }
    let title = format!("Bifurcations, {shared}");
    if rows.is_empty() {
        return Panel::text(title, "None was found.");
    }
    Panel::table(title, &["branch", "kind", "Hz", "m", "error, Hz"], rows)
}

/// How many points of each branch have each verdict.
pub(super) fn verdicts(responses: &[Arc<Response>], findings: &Findings) -> Panel {
    let mut rows = Vec::new();
    for response in responses {
        for (name, _, survey) in with_side_branches("main".into(), response, findings) {
            let count = |verdict: &str| {
                let points = 0..survey.points.len();
                Cell::count(
                    points.filter(|&point| verdict_name(survey, point) == Some(verdict)).count(),
                )
            };
            let mut cells = vec![Cell::text(case_name(response)), Cell::text(name)];
            cells.extend(["stable", "unstable", "undecided"].map(count));
            cells.push(Cell::count(survey.bifurcations.len()));
            rows.push(cells);
        }
    }
    Panel::table(
        "Stability of the points",
        &["case", "branch", "stable", "unstable", "undecided", "bifurcations"],
        rows,
    )
}

/// Every point and bifurcation of every branch, as a row for each of its multipliers.
fn to_csv(responses: &[Arc<Response>], findings: &Findings) -> String {
    let mut rows = Vec::new();
    for response in responses {
        for (name, branch, survey) in with_side_branches("main".into(), response, findings) {
            let start = |place: Option<usize>, point: &Point, state: &str| {
                let amplitude = point.sensors[branch.sensor()].norm();
                let names =
                    [Cell::text(case_name(response)), Cell::text(&name), Cell::count(place)];
                [
                    &names[..],
                    &[point.frequency_hz, amplitude].map(Cell::exact),
                    &[Cell::text(state)],
                ]
                .concat()
            };
            let with =
                |start: &[Cell], values: [f64; 4]| [start, &values.map(Cell::exact)].concat();
            for (index, point) in branch.branch.points.iter().enumerate() {
                for own in survey
                    .bifurcations
                    .iter()
                    .filter(|own| own.place == index && !own.is_on_a_point)
                {
                    let critical = [own.angle.cos(), own.angle.sin(), 1.0, f64::NAN];
                    rows.push(with(&start(None, &own.point, own.kind.name()), critical));
                }
                let start = start(
                    Some(index + 1),
                    point,
                    verdict_name(survey, index).unwrap_or("undecided"),
                );
                for &Multiplier { value, error, .. } in
                    survey.at(index).iter().flat_map(|own| &own.multipliers)
                {
                    rows.push(with(&start, [value.re, value.im, value.norm(), error]));
                }
            }
        }
    }
    let columns =
        ["case", "branch", "point", "Hz", "m", "state", "real", "imaginary", "modulus", "error"];
    export::to_csv(&Table::new(&columns, rows))
}

/// That table, for an export. `None` if no stability is known.
pub(crate) fn attachment(responses: &[Arc<Response>], findings: &Findings) -> Option<Attachment> {
    let responses = responses.to_vec();
    let findings = (!findings.assessments.is_empty()).then(|| findings.clone())?;
    Some(("stability.csv", Box::new(move || to_csv(&responses, &findings))))
}

/// The lowest level at which a tracked fold comes into being.
pub(crate) fn onset_of_jumps(search: &Search) -> Option<Fold> {
    let meetings = search.fold_curves.iter().flat_map(|curve| &curve.meetings);
    let onsets =
        meetings.filter(|(meeting, _)| *meeting == Meeting::JumpsBegin).map(|&(_, fold)| fold);
    onsets.min_by(|a, b| a.level.total_cmp(&b.level))
}

pub(crate) fn folds(response: &Response, search: &Search) -> Panel {
    let title = format!("Folds, {}, mode {}", response.job.law, response.job.mode);
    if search.fold_curves.is_empty() {
        let level = level_name(response);
        return Panel::text(
            title,
            format!(
                "No fold was tracked, from the curve at {level} or from that at four times as much."
            ),
        );
    }
    let spot = |fold: &Fold| [fold.frequency_hz, fold.level];
    let curves = search.fold_curves.iter();
    let spots =
        curves.clone().flat_map(|curve| curve.folds.iter().map(spot).chain([[f64::NAN; 2]]));
    let mut series = vec![Series::new("fold", Stroke::Line(0), spots)];
    let [lowest, highest] = vector::span(series[0].points.iter().map(|&[_, level]| level));
    let level =
        level_line(response.job.level, series[0].points.iter().map(|&[frequency, _]| frequency));
    series.push(Series::new(level_name(response), Stroke::Dashed, level));
    for (meeting, mark) in Meeting::ALL.into_iter().zip(['J', 'j', 'I', 'i', 'S', 'M']) {
        let own =
            curves.clone().flat_map(|curve| &curve.meetings).filter(|(kind, _)| *kind == meeting);
        series.push(Series::new(
            meeting.name(),
            Stroke::Marks(mark),
            own.map(|(_, fold)| spot(fold)),
        ));
    }
    let unit = Kinematic::unit(response.level_quantity());
    let up = Axis { is_logarithmic: highest > WIDE_LEVELS * lowest, ..Axis::linear(unit) };
    Panel::plot(title, Axis::linear("Hz"), up, series)
}

/// Each level at which the curve changes its form, from the lowest.
pub(crate) fn meetings(search: &Search) -> Vec<(Meeting, Fold)> {
    let mut all: Vec<_> =
        search.fold_curves.iter().flat_map(|curve| curve.meetings.clone()).collect();
    all.sort_by(|(_, a), (_, b)| a.level.total_cmp(&b.level));
    all
}

pub(super) fn levels(response: &Response, search: &Search) -> Option<Panel> {
    let row = |(meeting, fold): (Meeting, Fold)| {
        vec![
            Cell::significant(fold.level, 5),
            Cell::text(meeting.name()),
            Cell::significant(fold.frequency_hz, 5),
            Cell::significant(fold.amplitude, 4),
        ]
    };
    let rows: Vec<_> = meetings(search).into_iter().map(row).collect();
    let columns = [Kinematic::unit(response.level_quantity()), "as the level rises", "Hz", "m"];
    let title = format!("Where folds meet, {}, mode {}", response.job.law, response.job.mode);
    (!rows.is_empty()).then(|| Panel::table(title, &columns, rows))
}
