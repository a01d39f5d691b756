//! Laws that are fitted to tests: each over the measurement, its parameters, and their ranking.

use super::extraction::point_to_json;
use super::{Property, origin, response_axis, response_spot, titled};
use crate::analysis::extraction::stepped_sine::SinePoint;
use crate::numerics::vector;
use crate::present::json::{each, merged};
use crate::present::number;
use crate::present::panel::{Axis, Cell, Content, Facts, Heat, Panel, Series, Stroke};
use crate::present::report::{Report, Reported};
use crate::present::views::level_line;
use crate::study::identification::{
    Comparison, Curves, Estimate, IDENTIFICATIONS, IdentificationJob, Identified, rms,
};
use serde_json::{Value, json};
use std::sync::Arc;

/// More laws than this over one test could not be told apart.
const MOST_DRAWN_LAWS: usize = 3;
/// More marks than this would hide the model, so a dashed line stands for them.
const MOST_MARKS: usize = 20;

/// The best first.
pub(crate) fn ranked(mut fits: Vec<Arc<Identified>>) -> Vec<Arc<Identified>> {
    fits.sort_by(|a, b| a.information_criterion().total_cmp(&b.information_criterion()));
    fits
}

fn subject(fit: &Identified, comparison: &Comparison) -> String {
    let role = if comparison.is_prediction { ", predicted" } else { "" };
    match fit.is_oscillator {
        true => format!("{}{role}", comparison.channel),
        false => format!("mode {} at {}{role}", comparison.mode, comparison.sensor),
    }
}

/// The best `fits` over one test: a backbone's frequency and damping, or the responses.
pub(crate) fn overlays(fits: &[Arc<Identified>], test: usize) -> Vec<Panel> {
    let of_test =
        |fit: &'_ Identified| fit.comparisons.iter().find(|own| own.test == test).cloned();
    let drawn = fits.iter().filter_map(|fit| Some((fit, of_test(fit)?))).take(MOST_DRAWN_LAWS);
    let drawn: Vec<(&Arc<Identified>, Comparison)> = drawn.collect();
    let Some((best, comparison)) = drawn.first() else {
        return vec![Panel::text("Prediction", "This test is predicted once the fit is done.")];
    };
    let title =
        |what: &str| titled(format!("{what}, {}", subject(best, comparison)), best.is_synthetic);
    let measured = origin(best.is_synthetic);
    let models = |property: Property| {
        let line = move |(index, (fit, own)): (usize, &(&Arc<Identified>, Comparison))| {
            Series::new(&fit.law, Stroke::Line(index + 1), model_spots(own, property))
        };
        drawn.iter().enumerate().map(line)
    };
    match &comparison.curves {
        Curves::Backbone { points, .. } => Vec::from(Property::BOTH.map(|property| {
            let is_curve = points.len() > MOST_MARKS && points[0].time.is_some();
            let stroke = if is_curve { Stroke::Dashed } else { Stroke::Dots(0) };
            let marks =
                Series::new(measured, stroke, points.iter().map(|own| property.spot(own, 0.0)));
            let across = Axis::logarithmic(comparison.quantity.unit());
            Panel::plot(
                title(property.name()),
                across,
                property.axis(),
                models(property).chain([marks]).collect(),
            )
        })),
        Curves::Responses { runs, .. } => {
            let spots = runs
                .iter()
                .flat_map(|run| &run.points)
                .map(|own| response_spot(own, comparison.quantity));
            let series =
                models(Property::Frequency).chain([Series::new(measured, Stroke::Dots(0), spots)]);
            vec![Panel::plot(
                title("Responses"),
                Axis::linear("Hz"),
                response_axis(comparison.quantity),
                series.collect(),
            )]
        }
    }
}

/// A gap where the model has no solution, and between runs.
fn model_spots(comparison: &Comparison, property: Property) -> Vec<[f64; 2]> {
    match &comparison.curves {
        Curves::Backbone { points, model } => {
            let values = model.iter().map(|own| own.map_or(f64::NAN, |own| property.of(own)));
            points.iter().zip(values).map(|(point, value)| [point.amplitude, value]).collect()
        }
        Curves::Responses { runs, model, .. } => {
            let mut model = model.iter();
            let mut spots = Vec::new();
            for run in runs {
                for (point, own) in run.points.iter().zip(&mut model) {
                    let receptance = own.unwrap_or(f64::NAN.into());
                    spots.push(response_spot(
                        &SinePoint { receptance, ..*point },
                        comparison.quantity,
                    ));
                }
                spots.push([f64::NAN; 2]);
            }
            spots
        }
    }
}

/// In frequency and in damping.
pub(crate) fn residuals(fit: &Identified, test: usize) -> Vec<Panel> {
    let Some(comparison) = fit.comparisons.iter().find(|own| own.test == test) else {
        return overlays(&[], test);
    };
    let differences = comparison.differences();
    let across = match comparison.curves {
        Curves::Backbone { .. } => Axis::logarithmic(comparison.quantity.unit()),
        Curves::Responses { .. } => Axis::linear("Hz"),
    };
    let panel = |property: Property| {
        let spots = differences.iter().flatten().map(|own| match property {
            Property::Frequency => [own.place, own.frequency_hz],
            Property::Damping => [own.place, own.damping_percent.unwrap_or(f64::NAN)],
        });
        let errors = spots.clone().map(|[_, error]| error);
        let zero = level_line(0.0, spots.clone().map(|[place, _]| place));
        let series =
            vec![Series::new("", Stroke::Dashed, zero), Series::new("", Stroke::Marks('+'), spots)];
        let [low, high] = vector::span(errors).map(|own| number::significant(own, 2));
        let title = format!("{}: {} less the test, {low} to {high}", property.name(), fit.law);
        let up = Axis::linear(["Hz", "% of the test's"][property as usize]);
        Panel::plot(titled(title, fit.is_synthetic), across.clone(), up, series)
    };
    Property::BOTH.map(panel).into()
}

fn remark(fit: &Identified, estimate: &Estimate) -> &'static str {
    match fit.unfixed.iter().flatten().any(|name| *name == estimate.name) {
        _ if estimate.is_on_bound => "on a bound",
        true => "not fixed",
        false => "",
    }
}

pub(crate) fn parameters(fit: &Identified) -> Panel {
    let fitted = fit.parameters.iter().map(|own| {
        vec![
            Cell::text(&own.name),
            Cell::significant(own.value, 5),
            Cell::significant(own.standard_error, 2),
            Cell::text(remark(fit, own)),
        ]
    });
    let held = fit.held.iter().map(|(name, value)| {
        vec![Cell::text(name), Cell::short(*value), Cell::significant(None, 2), Cell::text("held")]
    });
    let title = format!(
        "{}{}",
        fit.law,
        if fit.is_oscillator { ", as an oscillator" } else { ", through the model" }
    );
    Panel::table(
        titled(title, fit.is_synthetic),
        &["parameter", "value", "standard error", ""],
        fitted.chain(held),
    )
}

pub(crate) fn correlations(fit: &Identified) -> Panel {
    if fit.correlations.is_empty() {
        return Panel::text("Correlations", "They are known once the fit is done.");
    }
    let heat = Heat {
        rows: (1..)
            .zip(&fit.parameters)
            .map(|(number, own)| format!("{} {number}", own.name))
            .collect(),
        columns: (1..=fit.parameters.len()).map(|number| number.to_string()).collect(),
        values: fit.correlations.clone(),
        limit: 1.0,
        boxed: Vec::new(),
        legend: "Near 1 or -1, two parameters can make up for each other.".into(),
    };
    Panel::new(
        titled(format!("Correlations of {}", fit.law), fit.is_synthetic),
        Content::Heat(heat),
    )
}

pub(crate) fn convergence(fits: &[Arc<Identified>]) -> Panel {
    let line = |(index, fit): (usize, &Arc<Identified>)| {
        Series::new(
            &fit.law,
            Stroke::Line(index + 1),
            (0..).zip(&fit.history).map(|(round, &own)| [f64::from(round), own]),
        )
    };
    let series = fits.iter().take(MOST_DRAWN_LAWS).enumerate().map(line).collect();
    let title = titled("Misfit of the best start".into(), fits[0].is_synthetic);
    Panel::plot(title, Axis::linear("round"), Axis::logarithmic("RMS"), series)
}

fn yes_or_no(answer: Option<bool>) -> &'static str {
    answer.map_or("-", |own| if own { "yes" } else { "no" })
}

pub(crate) fn ranking(fits: &[Arc<Identified>]) -> Panel {
    let row = |fit: &Arc<Identified>| {
        vec![
            Cell::text(&fit.law),
            Cell::count(fit.parameters.len()),
            Cell::significant(fit.rms_frequency_error_hz(), 2),
            Cell::significant(fit.rms_damping_error_percent(), 2),
            Cell::fixed(fit.information_criterion() - fits[0].information_criterion(), 0),
            Cell::text(yes_or_no(fit.follows_data)),
        ]
    };
    let columns = ["law", "fitted", "RMS Hz", "damping %", "AIC", "follows"];
    Panel::table(
        titled("Laws, the best first".into(), fits[0].is_synthetic),
        &columns,
        fits.iter().map(row),
    )
}

pub(crate) fn facts(fit: &Identified) -> Facts {
    let with_unit = |value: Option<f64>, unit: &str| {
        value.map_or("-".into(), |own| format!("{} {unit}", number::significant(own, 2)))
    };
    let mut facts = vec![
        ("law", fit.law.clone()),
        ("frequency", with_unit(fit.rms_frequency_error_hz(), "Hz")),
        ("damping", with_unit(fit.rms_damping_error_percent(), "%")),
        ("follows", yes_or_no(fit.follows_data).into()),
    ];
    for predicted in fit.comparisons.iter().filter(|own| own.is_prediction) {
        let frequency = with_unit(rms(predicted.frequency_errors_hz()), "Hz");
        facts.push((
            "predicts",
            format!("{frequency}, {}", with_unit(rms(predicted.damping_errors_percent()), "%")),
        ));
    }
    facts
}

/// For a command and for the report.
pub(crate) fn panels(fits: &[Arc<Identified>]) -> Vec<Panel> {
    let best = &fits[0];
    let mut panels: Vec<Panel> =
        best.comparisons.iter().flat_map(|own| overlays(fits, own.test)).collect();
    panels.extend((fits.len() > 1).then(|| ranking(fits)));
    panels.extend([parameters(best), Panel::facts("RMS errors", facts(best))]);
    panels
}

fn comparison_to_json(comparison: &Comparison) -> Value {
    let points: Value = match &comparison.curves {
        Curves::Backbone { points, model } => each(points.iter().zip(model), |(point, own)| {
            let model = json!({ "model_frequency_hz": own.map(|own| own[0]), "model_damping_ratio": own.map(|own| own[1]) });
            merged([point_to_json(point), model])
        }),
        Curves::Responses { runs, model, .. } => {
            let measured =
                runs.iter().flat_map(|run| run.points.iter().map(move |point| (run, point)));
            each(measured.zip(model), |((run, point), own)| {
                json!({
                    "run": run.name,
                    "frequency_hz": point.frequency_hz,
                    "amplitude": point.amplitude,
                    "receptance": point.receptance,
                    "model_receptance": own,
                })
            })
        }
    };
    json!({
        "file": comparison.file,
        "mode": comparison.mode,
        "sensor": comparison.sensor,
        "predicted": comparison.is_prediction,
        "rms_frequency_error_hz": rms(comparison.frequency_errors_hz()),
        "rms_damping_error_percent": rms(comparison.damping_errors_percent()),
        "points": points,
    })
}

fn fit_to_json(fit: &Identified) -> Value {
    let by_name = |of: &dyn Fn(&Estimate) -> Value| -> Value {
        fit.parameters.iter().map(|own| (own.name.clone(), of(own))).collect()
    };
    let on_bounds = fit.parameters.iter().filter(|own| own.is_on_bound);
    json!({
        "law": fit.law,
        "oscillator": fit.is_oscillator,
        "parameters": by_name(&|own| own.value.into()),
        "standard_errors": by_name(&|own| own.standard_error.into()),
        "bounds": by_name(&|own| json!(own.bounds)),
        "held": fit.held.iter().cloned().collect::<Value>(),
        "correlations": fit.correlations,
        "on_bounds": each(on_bounds, |own| own.name.clone().into()),
        "unidentified": fit.unfixed,
        "rms_frequency_error_hz": fit.rms_frequency_error_hz(),
        "rms_damping_error_percent": fit.rms_damping_error_percent(),
        "aic": fit.information_criterion(),
        "follows_data": fit.follows_data,
        "starts": fit.starts,
        "converged": fit.is_converged,
        "synthetic": fit.is_synthetic,
        "tests": each(&fit.comparisons, comparison_to_json),
        "warnings": fit.warnings,
        "notes": fit.notes,
    })
}

/// The best law's keys, and then every law's under `fits`.
pub(crate) fn to_json(fits: &[Arc<Identified>]) -> Value {
    merged([fit_to_json(&fits[0]), json!({ "fits": each(fits, |fit| fit_to_json(fit)) })])
}

impl Reported for IdentificationJob {
    fn report(report: &mut Report<'_>) {
        let fits = ranked(report.stored(&IDENTIFICATIONS));
        let Some(best) = fits.first() else { return };
        report.set("identification", to_json(&fits));
        report.note_completeness(best.is_converged);
        let mut panels = panels(&fits);
        panels.extend(best.comparisons.iter().flat_map(|own| residuals(best, own.test)));
        panels.push(correlations(best));
        report.add_section("Identification", panels, [&best.warnings[..], &best.notes].concat());
    }
}
