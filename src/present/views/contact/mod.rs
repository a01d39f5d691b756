//! Contact: after the preload, over a cycle of a response, and as a law.

mod chart;
pub(crate) mod cycle;
pub(crate) mod law;
pub(crate) mod preload;

use crate::present::number;
use crate::system::JointElement;

/// In their order.
pub(crate) fn groups<'a>(points: impl IntoIterator<Item = &'a JointElement>) -> Vec<&'a str> {
    let mut names: Vec<&str> = points.into_iter().map(|point| point.group.as_str()).collect();
    names.dedup();
    names
}

/// For a title: nothing where the model has one contact only.
fn in_group(group: &str, all: &[&str]) -> String {
    if all.len() > 1 { format!(" of {group}") } else { String::new() }
}

fn area_of(point: &JointElement) -> Option<f64> {
    point.contact.as_ref()?.area
}

/// With its place, if it has one.
fn point_name(number: usize, point: &JointElement) -> String {
    match point.position {
        Some(at) => format!(
            "point {number} at {} mm",
            at.map(|own| number::short((own * 1e4).round() / 10.0)).join(", ")
        ),
        None => format!("point {number}"),
    }
}
