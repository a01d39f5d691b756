//! The views of contact, which the Joints and the FRF tab take in where the model has any.

use super::AUTOMATIC;
use crate::analysis::harmonic::ContactCycle;
use crate::error::Result;
use crate::present::panel::Panel;
use crate::present::views::contact::cycle::CycleViews;
use crate::present::views::contact::{groups, preload};
use crate::study::preload::Preloaded;
use crate::tui::builder::Builder;
use crate::tui::page::{Cursor, Field, Pick};

/// Of the Joints tab.
pub(super) const PRELOAD_VIEWS: [&str; 2] = ["pressure", "points"];
/// Of the FRF tab, at its cursor.
pub(super) const CYCLE_VIEWS: [&str; 4] = ["points", "pressure", "dissipation", "loop"];

/// Adds the fields of one contact, and returns its name.
pub(in crate::tui) fn choose(builder: &mut Builder<'_>) -> Option<String> {
    let study = builder.study;
    let names: Vec<&String> = study.session.data.contacts.keys().collect();
    let index = if names.len() > 1 { builder.choose("contact", Pick::Contact, &names) } else { 0 };
    let name = *names.get(index)?;
    let laws = study.law_names();
    let laws: Vec<&str> =
        laws.iter().map(String::as_str).filter(|law| study.is_contact_law(law)).collect();
    builder.key("contact law", &format!("contacts.{name}.law"), study.contact_law(name), &laws);
    Some(name.clone())
}

/// Its friction and its stiffnesses, and the first bolts' preload.
pub(super) fn value_fields(builder: &mut Builder<'_>, name: &str) {
    let keys = [
        ("friction", "friction"),
        ("normal", "normal_stiffness"),
        ("shear", "tangential_stiffness"),
    ];
    for (label, key) in keys {
        builder.key(label, &format!("contacts.{name}.{key}"), AUTOMATIC, &[]);
    }
    if let Some(row) = builder.study.session.data.bolts.first() {
        let key = if row.torque.is_some() { "torque" } else { "preload" };
        builder.key(key, &format!("bolts.0.{key}"), AUTOMATIC, &[]);
    }
}

pub(super) fn preload_panel(view: &str, preloaded: &Preloaded, name: &str) -> Option<Panel> {
    groups(&preloaded.points).contains(&name).then(|| match view {
        "pressure" => preload::pressure(preloaded, name),
        _ => preload::states(preloaded, name),
    })
}

/// The main view also has a field for the point, and that point's facts.
pub(super) fn cycle_panel(
    builder: &mut Builder<'_>,
    view: &str,
    cursor: &Cursor,
    cycles: &Result<Vec<ContactCycle>>,
    is_main: bool,
) -> Option<Panel> {
    let cycles = match cycles {
        Ok(cycles) => cycles,
        Err(fault) => return Some(Panel::text("Contact", fault.to_string())),
    };
    let mut views = CycleViews::new(cycles, cursor.point().frequency_hz)?;
    let numbers = (1..=cycles.len()).map(|number| number as f64).collect();
    let number = builder.number("point", Pick::ContactPoint, numbers, (views.chosen + 1) as f64);
    views.chosen = (number as usize).clamp(1, cycles.len()) - 1;
    let field = Field { value: (views.chosen + 1).to_string(), ..builder.page.fields.pop()? };
    if is_main {
        // Under the view's own field, where a short side column still shows it.
        builder.page.fields.insert(1, field);
        builder.page.facts.push(("Point", views.facts()));
    }
    Some(match view {
        "points" => views.behaviours(),
        "pressure" => views.pressure(),
        "dissipation" => views.dissipation(),
        _ => views.hysteresis(),
    })
}
