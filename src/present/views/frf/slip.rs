//! Where the structure is nonlinear.

use super::names::case_name;
use crate::analysis::harmonic::Point;
use crate::numerics::vector;
use crate::present::number;
use crate::present::panel::{Axis, Cell, Content, Panel, Pin, Series, Stroke, Symbol, Table};
use crate::present::views::projection::{Camera, backdrop};
use crate::study::frf::Response;
use crate::study::outline::Outline;
use std::sync::Arc;

/// From this many knees on: the character, and the colour.
const CLASSES: [(f64, char, Option<usize>); 5] = [
    (0.0, '.', None),
    (1.0, 'o', Some(1)),
    (3.0, 'O', Some(2)),
    (10.0, '@', Some(3)),
    (100.0, '#', Some(0)),
];

pub(crate) fn map(outline: &Outline, camera: Camera, response: &Response, point: &Point) -> Panel {
    let knees = response.element_knees(point);
    let elements = &response.reference.joints.elements;
    let title = format!(
        "Slip at {} Hz, {}",
        number::significant(point.frequency_hz, 5),
        case_name(response)
    );
    if outline.nodes.is_empty() {
        let series = vec![Series::new(
            "matrices have no geometry to map",
            Stroke::Dots(0),
            (1..).zip(knees).map(|(element, knees)| [f64::from(element), knees]),
        )];
        return Panel::plot(title, Axis::linear("element"), Axis::linear("knees"), series);
    }
    let mut order: Vec<usize> = (0..knees.len()).collect();
    order.sort_by(|&a, &b| knees[a].total_cmp(&knees[b]));
    let greatest = vector::maximum(knees.iter().copied());
    let pin = |index: usize| {
        let (_, character, colour) = *CLASSES.iter().rfind(|(least, ..)| knees[index] >= *least)?;
        Some(Pin {
            at: camera.projection.flat(elements[index].position?),
            symbol: Symbol::Disc(knees[index] / greatest.max(1.0), character),
            colour,
        })
    };
    let rows = elements.iter().zip(&knees).map(|(element, &knees)| {
        let place =
            element.position.unwrap_or_default().into_iter().chain([knees]).map(Cell::exact);
        [Cell::text(&element.group), Cell::text(element.kind.to_string())]
            .into_iter()
            .chain(place)
            .collect()
    });
    let summary = format!(
        "{:.0} % of the elements are past the knee, the most by {} times.",
        100.0 * point.share_past_knee,
        number::significant(greatest, 3)
    );
    let data = Table::new(&["group", "kind", "x", "y", "z", "knees"], rows);
    let mut map = camera.map(outline);
    map.edges = backdrop(&map);
    map.pin(order.into_iter().filter_map(pin));
    map.pins.extend(camera.cursor_pin(&map).filter(|_| camera.zoom > 0));
    map.legend = "knees:  . <1  o 1-3  O 3-10  @ 10-100  # >100".into();
    map.caption = format!(
        "{summary}\nArea is deformation. Grey: under 1 knee; blue: to 3; green: to 10; pink: to 100; red: more."
    );
    map.data = Some(Arc::new(move || data.clone()));
    Panel::new(title, Content::Map(map))
}
