//! The branches of reduced models against that of the full one.

use crate::analysis::reduction::{Method, Neighbours};
use crate::present::panel::{Axis, Cell, Content, Panel, Series, Stroke};
use crate::present::views::frf::{self, Overlay, case_name, level_name, method_name};
use crate::present::views::{Ordinate, level_line, those};
use crate::study::frf::Response;
use crate::study::reduction::BasisStudy;
use std::sync::Arc;

/// One in so many points of the linear reduced model is marked.
const MARK_SPACING: usize = 12;

/// Runs of one law and mode.
pub(super) fn by_case(responses: &[Arc<Response>]) -> Vec<&[Arc<Response>]> {
    responses.chunk_by(|a, b| a.job.law == b.job.law && a.job.mode == b.job.mode).collect()
}

/// From the full model's shift, in percentage points.
pub(super) fn shift_error(response: &Response, all: &[Arc<Response>]) -> Option<f64> {
    let own = &response.job;
    let full = all.iter().find(|other| {
        let job = &other.job;
        job.method == Method::Condensed
            && job.law == own.law
            && job.mode == own.mode
            && job.level == own.level
    })?;
    Some(response.located_shift()? - full.located_shift()?)
}

/// Of the truncated operators, only the block diagonal is drawn.
pub(crate) fn curves(responses: &[Arc<Response>], study: Option<&BasisStudy>) -> Panel {
    let drawn =
        those(responses, |response| !matches!(response.job.neighbours, Neighbours::Nearest(1..)));
    let mut panel = frf::curves(&drawn, Overlay::PLAIN);
    if let Content::Plot(plot) = &mut panel.content
        && let Some(study) = study
        && let Some(first) = responses.first()
    {
        let spots = Ordinate { base: first.reference.base, ..Ordinate::PLAIN }
            .of_curve(&study.linear, first.sensor());
        let spots = spots.into_iter().step_by(MARK_SPACING);
        plot.series.push(Series::new("linear, reduced", Stroke::Marks('~'), spots));
    }
    panel
}

pub(crate) fn neighbours(responses: &[Arc<Response>]) -> Panel {
    let mut spots = Vec::new();
    let mut with_all = None;
    for response in responses.iter().filter(|response| response.job.method == Method::Residual) {
        let Some(error) = shift_error(response, responses) else { continue };
        match response.job.neighbours {
            Neighbours::Nearest(count) => spots.push([count as f64, error.abs()]),
            Neighbours::All => with_all = Some(error.abs()),
        }
    }
    let mut series = vec![
        Series::new("nearest only", Stroke::Line(0), spots.clone()),
        Series::new("", Stroke::Dots(0), spots.clone()),
    ];
    if let Some(error) = with_all {
        let line = level_line(error, spots.iter().map(|&[count, _]| count));
        series.push(Series::new("all", Stroke::Dashed, line));
    }
    let title = "Error of the peak shift against neighbours kept";
    Panel::plot(title, Axis::linear("neighbours"), Axis::linear("points"), series)
}

const COLUMNS: [&str; 9] =
    ["method", "size", "shift %", "error", "set-up ms", "ms/point", "rho", "1/(1-rho)", "band"];

fn nonlinear_row(response: &Response, all: &[Arc<Response>]) -> Vec<Cell> {
    let is_reduced = response.vectors.is_some();
    let error = if is_reduced { shift_error(response, all) } else { None };
    // A reduced model's set-up comes on top of the full one's.
    let setup_ms = 1e3 * response.setup_seconds;
    let setup = if is_reduced { Cell::signed(setup_ms, 0) } else { Cell::fixed(setup_ms, 0) };
    let point_ms = 1e3 * response.trace_seconds / response.branch.points.len() as f64;
    let conditioning = response.conditioning;
    vec![
        Cell::text(method_name(&response.job)),
        Cell::count(response.vectors),
        Cell::signed(response.located_shift(), 2),
        Cell::signed(error, 2),
        setup,
        Cell::significant((response.trace_seconds > 0.0).then_some(point_ms), 2),
        Cell::significant(conditioning.map(|conditioning| conditioning.spectral_radius), 2),
        Cell::significant(conditioning.and_then(|conditioning| conditioning.amplification()), 2),
        Cell::count(response.half_bandwidth),
    ]
}

fn linear_row(name: &str, vectors: Option<usize>, seconds: f64) -> Vec<Cell> {
    let cell = |column| match column {
        "method" => Cell::text(name),
        "size" => Cell::count(vectors),
        "ms/point" => Cell::significant(1e3 * seconds, 2),
        _ => Cell::count(None),
    };
    COLUMNS.map(cell).into()
}

pub(crate) fn table(responses: &[Arc<Response>], study: Option<&BasisStudy>) -> Panel {
    let mut rows: Vec<_> =
        responses.iter().map(|response| nonlinear_row(response, responses)).collect();
    if let Some(study) = study {
        rows.push(linear_row("linear direct", None, study.direct_seconds));
        rows.push(linear_row("linear modal", Some(study.modal_vectors), study.linear_seconds));
    }
    let case = responses.first().map_or(String::new(), |first| format!(", {}", case_name(first)));
    Panel::table(format!("Error and cost{case}"), &COLUMNS, rows)
}

/// A star marks a warning.
fn shift_cell(response: Option<&Arc<Response>>) -> Cell {
    let mut cell = Cell::signed(response.and_then(|response| response.located_shift()), 2);
    if response.is_some_and(|response| !response.branch.warnings.is_empty()) {
        cell.text.insert(0, '*');
    }
    cell
}

/// A row for each law and mode, and a column for each method.
pub(super) fn shifts(responses: &[Arc<Response>]) -> Panel {
    let cases = by_case(responses);
    let fullest = cases.iter().copied().max_by_key(|case| case.len()).unwrap_or_default();
    let methods: Vec<String> = fullest.iter().map(|response| method_name(&response.job)).collect();
    let rows = cases.iter().map(|case| {
        let spectral_radius =
            case.iter().rev().find_map(|response| Some(response.conditioning?.spectral_radius));
        let mut cells = vec![
            Cell::text(&case[0].job.law),
            Cell::count(case[0].job.mode),
            Cell::significant(spectral_radius, 2),
        ];
        for method in &methods {
            cells.push(shift_cell(
                case.iter().find(|response| method_name(&response.job) == *method),
            ));
        }
        cells
    });
    let mut columns = vec!["law", "mode", "rho"];
    columns.extend(methods.iter().map(String::as_str));
    let level = responses.first().map_or(String::new(), |first| level_name(first));
    Panel::table(format!("Peak shift at {level}, %"), &columns, rows)
}
