//! Frequency and damping against amplitude.

use super::level_line;
use crate::analysis::harmonic::backbone::BackbonePoint;
use crate::present::panel::{Axis, Cell, Panel, Series, Stroke};
use crate::study::backbone::NonlinearMode;
use std::sync::Arc;

fn amplitude(mode: &NonlinearMode, point: &BackbonePoint) -> f64 {
    point.motion.sensors[mode.reference.resonance.sensor].norm()
}

/// The frequency, or else the damping ratio, of one mode under each law.
pub(crate) fn plot(modes: &[Arc<NonlinearMode>], shows_frequency: bool) -> Panel {
    let Some(first) = modes.first() else {
        return Panel::text("Backbone", "There is no backbone to show.");
    };
    let curve = |(index, mode): (usize, &Arc<NonlinearMode>)| {
        let spot = |point: &BackbonePoint| {
            [
                amplitude(mode, point),
                if shows_frequency {
                    point.motion.frequency_hz
                } else {
                    100.0 * point.damping_ratio
                },
            ]
        };
        Series::new(&mode.job.law, Stroke::Line(index), mode.backbone.points.iter().map(spot))
    };
    let mut series: Vec<Series> = modes.iter().enumerate().map(curve).collect();
    let across: Vec<f64> =
        series.iter().flat_map(|series| series.points.iter().map(|spot| spot[0])).collect();
    let linear = &first.reference.resonance;
    series.push(Series::new(
        "linear",
        Stroke::Dashed,
        level_line(
            if shows_frequency { linear.natural_hz } else { 100.0 * linear.damping_ratio },
            across.clone(),
        ),
    ));
    let bound =
        modes.iter().find_map(|mode| mode.reference.saturated_shift).filter(|_| shows_frequency);
    series.extend(bound.map(|shift| {
        Series::new(
            "saturated",
            Stroke::Dotted,
            level_line(linear.natural_hz * (1.0 + shift / 100.0), across),
        )
    }));
    let (what, unit) = if shows_frequency { ("frequency", "Hz") } else { ("damping ratio", "%") };
    let title = format!(
        "Backbone {what}, mode {} at sensor {}",
        first.job.mode,
        first.reference.sensor_name()
    );
    Panel::plot(title, Axis::logarithmic("m"), Axis::linear(unit), series)
}

pub(crate) fn table(modes: &[Arc<NonlinearMode>]) -> Panel {
    let rows = modes.iter().map(|mode| {
        let points = &mode.backbone.points;
        let most_damped = points.iter().max_by(|a, b| a.damping_ratio.total_cmp(&b.damping_ratio));
        let frequencies = [points.first(), points.last()]
            .map(|point| Cell::significant(point.map(|point| point.motion.frequency_hz), 5));
        let bound = mode
            .reference
            .saturated_shift
            .map(|shift| mode.reference.resonance.natural_hz * (1.0 + shift / 100.0));
        let damping = [
            Cell::fixed(most_damped.map(|point| 100.0 * point.damping_ratio), 3),
            Cell::significant(most_damped.map(|point| amplitude(mode, point)), 3),
        ];
        [Cell::text(&mode.job.law), Cell::count(mode.job.mode)]
            .into_iter()
            .chain(frequencies)
            .chain([Cell::significant(bound, 5)])
            .chain(damping)
            .collect()
    });
    Panel::table(
        "Backbones",
        &["law", "mode", "first Hz", "last Hz", "bound Hz", "most damping %", "at m"],
        rows,
    )
}

/// Those of the linear model, once, and then each backbone's own.
pub(crate) fn warnings(modes: &[Arc<NonlinearMode>]) -> Vec<String> {
    let shared = modes.iter().take(1).flat_map(|first| first.reference.warnings.clone());
    let own = modes.iter().flat_map(|mode| {
        mode.backbone.warnings.iter().map(|warning| {
            format!("backbone of {}, mode {}: {warning}", mode.job.law, mode.job.mode)
        })
    });
    shared.chain(own).collect()
}
