//! A contact law on a specimen point.

use crate::analysis::joints::contact_data;
use crate::error::{Error, Result};
use crate::laws::contact_curves::{self, ContactCurves, SPECIMEN};
use crate::present::number;
use crate::present::panel::{Axis, Panel, Series, Stroke};
use crate::study::Study;
use crate::system::JointElement;

/// On the model's most pressed point, or until that is known on a specimen.
pub(crate) fn curves<'a>(
    study: &Study,
    law: &str,
    points: impl Iterator<Item = &'a JointElement>,
    amplitude: f64,
) -> Result<ContactCurves> {
    let force =
        |point: &&JointElement| point.contact.as_ref().map_or(0.0, |own| own.static_force()[0]);
    let own_points = points.filter(|point| point.rows.len() > 1 && force(point) > 0.0);
    let most_pressed = own_points.max_by(|a, b| force(a).total_cmp(&force(b)));
    let of_model = most_pressed.and_then(|point| Some((contact_data(point)?, force(&point))));
    let (point, normal_force) = of_model.unwrap_or(SPECIMEN);
    let entry = study.recipe(law)?.entries.swap_remove(0);
    let bound =
        entry.law.ok_or_else(|| Error::input("this law is linear"))?.bind(&entry.parameters, 2)?;
    contact_curves::trace(&bound, point, normal_force, amplitude)
}

pub(crate) fn loops(law: &str, curves: &ContactCurves) -> Panel {
    let series = vec![
        Series::new("steady pressure", Stroke::Line(0), curves.at_steady_pressure.clone()),
        Series::new("lifting off", Stroke::Line(1), curves.lifting_off.clone()),
    ];
    let title = format!("Friction under {}: {law}", number::prefixed(curves.normal_force, "N"));
    Panel::plot(title, Axis::linear("knees"), Axis::linear("force / limit"), series)
}

pub(crate) fn closing(laws: &[(String, ContactCurves)]) -> Panel {
    let series = laws.iter().enumerate().map(|(index, (name, curves))| {
        Series::new(
            name,
            Stroke::Line(index),
            curves.closing.iter().map(|&[metres, force]| [1e6 * metres, force]),
        )
    });
    Panel::plot(
        "Normal force against penetration",
        Axis::linear("µm"),
        Axis::linear("N"),
        series.collect(),
    )
}
