//! The structure itself.

use super::projection::{Camera, Projection, backdrop, element_edges, link_edges};
use crate::fe::geometry::{self, GLOBAL, Point};
use crate::numerics::vector;
use crate::present::number;
use crate::present::panel::{Cell, Content, Facts, Map, Panel, Pin, Symbol, Table};
use crate::present::report::Report;
use crate::study::outline::Outline;
use std::collections::HashMap;
use std::sync::Arc;

pub(crate) const NO_GEOMETRY: &str = "This model is a set of matrices, which hold no positions, so there is nothing to draw. Every analysis that needs no geometry works as usual.";

/// The first part is the backdrop; the others take turns in these colours, two at a time.
const PART_COLOURS: [usize; 3] = [1, 2, 4];
const FASTENER_AREA: f64 = 0.06;
const SENSOR_COLOUR: usize = 3;
const FORCE_COLOUR: usize = 0;
const CHOSEN_COLOUR: usize = 5;
/// The marks of more point masses would hide the elements.
const MOST_MARKED_MASSES: usize = 12;
/// A direction that is foreshortened to less than this gets no line.
const LEAST_SEEN_SHARE: f64 = 0.1;
/// As a share of the model's size. Its slopes are then tenths of a radian.
const LARGE_MOTION: f64 = 0.1;

/// One kind of mark on the plan, and what explains it in a terminal and in a drawing.
struct Marks {
    legend: &'static str,
    caption: &'static str,
    pins: Vec<Pin>,
}

/// Only the kinds that the model has.
fn marks(outline: &Outline, projection: Projection) -> Vec<Marks> {
    let pin = |point, symbol, colour| Pin { at: projection.flat(point), symbol, colour };
    let label = |point, text: &str, colour| pin(point, Symbol::Label(text.into()), colour);
    let fasteners = outline.fasteners.iter().filter_map(|(_, point)| *point);
    let fasteners = fasteners.map(|point| pin(point, Symbol::Disc(FASTENER_AREA, '•'), None));
    // Those inside a solid would cover its faces.
    let surface = outline.surface();
    let supports =
        outline.supported_nodes.iter().filter(|n| surface.nodes.binary_search(n).is_ok());
    let supports = supports.map(|&node| label(outline.nodes[node], "^", None));
    let marks_masses = outline.cells.is_empty() || outline.point_masses.len() <= MOST_MARKED_MASSES;
    let masses =
        outline.point_masses.iter().filter(|_| marks_masses).map(|&point| label(point, "M", None));
    let sensors = (1..).zip(&outline.sensors).filter_map(|(number, mark)| {
        Some(label(mark.place?.0, &format!("{number}"), Some(SENSOR_COLOUR)))
    });
    let force =
        outline.forces().filter_map(|mark| Some(label(mark.place?.0, "F", Some(FORCE_COLOUR))));
    let mut marks = vec![
        Marks { legend: "• fastener", caption: "dots: fasteners", pins: fasteners.collect() },
        Marks { legend: "^ support", caption: "^ support", pins: supports.collect() },
        Marks { legend: "M mass", caption: "M point mass", pins: masses.collect() },
        Marks { legend: "1 sensor", caption: "numbers: sensors", pins: sensors.collect() },
        Marks { legend: "F force", caption: "F force", pins: force.collect() },
    ];
    marks.retain(|kind| !kind.pins.is_empty());
    marks
}

/// A line from a point along a direction, unless that is towards the viewer.
fn direction_pin(
    (point, direction): (Point, Point),
    colour: usize,
    projection: Projection,
) -> Option<Pin> {
    let [across, up] = projection.flat(direction);
    (across.hypot(up) > LEAST_SEEN_SHARE).then(|| Pin {
        at: projection.flat(point),
        symbol: Symbol::Direction([across, up]),
        colour: Some(colour),
    })
}

/// One for each property.
fn property_colours(outline: &Outline) -> Vec<Option<usize>> {
    let mut parts = HashMap::new();
    let mut colours = Vec::new();
    for name in &outline.parts {
        let next = parts.len();
        let part: usize = *parts.entry(name).or_insert(next);
        colours.push(part.checked_sub(1).map(|part| PART_COLOURS[part / 2 % PART_COLOURS.len()]));
    }
    colours
}

/// With the axes, and the nodes for an export.
fn bare_map(outline: &Arc<Outline>, camera: Camera) -> Map {
    let model = outline.clone();
    let nodes = move || {
        let rows = (1..).zip(&model.nodes).map(|(number, node)| {
            std::iter::once(Cell::count(number)).chain(node.map(Cell::exact)).collect()
        });
        Table::new(&["node", "x", "y", "z"], rows)
    };
    Map {
        triad: Some(GLOBAL.map(|axis| camera.projection.flat(axis))),
        data: Some(Arc::new(nodes)),
        ..camera.map(outline)
    }
}

pub(crate) fn plan(outline: &Arc<Outline>, camera: Camera, shows_mesh: bool) -> Panel {
    if outline.nodes.is_empty() {
        return Panel::text("Model", NO_GEOMETRY);
    }
    let mut map = bare_map(outline, camera);
    let colours = property_colours(outline);
    // Among lines alone, the colourless ones are the springs and the rigid elements.
    let first_colour = map.surface.faces.is_empty().then_some(PART_COLOURS[0]);
    let mut edges: Vec<_> = link_edges(&map).map(|ends| (ends, None)).collect();
    // Close up, the outline may be out of sight.
    let is_close = camera.zoom > 0 && camera.resolves(&map.surface);
    let of_elements = element_edges(&map, shows_mesh || is_close);
    edges.extend(of_elements.map(|(ends, property)| (ends, colours[property].or(first_colour))));
    edges.sort_by_key(|(_, colour)| *colour);
    map.edges = edges;

    let sensors = outline.sensors.iter().map(|mark| (mark, SENSOR_COLOUR));
    for (mark, colour) in sensors.chain(outline.forces().map(|mark| (mark, FORCE_COLOUR))) {
        map.pin(mark.place.and_then(|place| direction_pin(place, colour, camera.projection)));
    }
    let marks = marks(outline, camera.projection);
    map.legend = marks.iter().map(|kind| kind.legend).collect::<Vec<_>>().join("   ");
    map.caption = marks.iter().map(|kind| kind.caption).collect::<Vec<_>>().join("; ");
    map.pin(marks.into_iter().flat_map(|kind| kind.pins));
    map.pins.extend(camera.cursor_pin(&map));
    Panel::new(format!("Model, {}", camera.description()), Content::Map(map))
}

/// Where the connectors are, with the axis of each that is in one of the `chosen` groups.
pub(crate) fn connectors(outline: &Arc<Outline>, camera: Camera, chosen: &[String]) -> Panel {
    if outline.nodes.is_empty() {
        return Panel::text("Model", NO_GEOMETRY);
    }
    let mut map = bare_map(outline, camera);
    map.edges = backdrop(&map);
    let mut marked = Vec::new();
    let mut axes = Vec::new();
    for (index, (group, point)) in outline.fasteners.iter().enumerate() {
        let Some(point) = *point else { continue };
        let at = camera.projection.flat(point);
        if !chosen.contains(group) {
            map.pin([Pin { at, symbol: Symbol::Disc(FASTENER_AREA, '•'), colour: None }]);
            continue;
        }
        marked.push(Pin { at, symbol: Symbol::Label("@".into()), colour: Some(CHOSEN_COLOUR) });
        let axis = outline.sketch.fastener_axes.get(index);
        axes.extend(
            axis.and_then(|&a| direction_pin((point, a), CHOSEN_COLOUR, camera.projection)),
        );
    }
    map.pin(axes.into_iter().chain(marked));
    map.pins.extend(camera.cursor_pin(&map).filter(|_| camera.zoom > 0));
    map.legend = "@ chosen, with a line along its axis   • other".into();
    map.caption = "@ chosen, with a line along its axis; dots: other connectors".into();
    Panel::new(format!("Connectors, {}", camera.description()), Content::Map(map))
}

/// As "z" or "-x", or else as three numbers.
pub(crate) fn direction_text(direction: Point) -> String {
    let rounded = direction.map(|value| (value * 1e2).round() / 1e2);
    let axis = vector::argmax(rounded.map(f64::abs));
    if rounded.iter().filter(|&&value| value != 0.0).count() > 1 {
        return rounded.map(number::short).join(" ");
    }
    format!("{}{}", if rounded[axis] < 0.0 { "-" } else { "" }, ["x", "y", "z"][axis])
}

/// The longest side of the box around the model, by which a wrong unit shows.
pub(crate) fn size(outline: &Outline) -> Option<f64> {
    let surface = outline.surface();
    let [low, high] = surface.bounds(&outline.nodes);
    let longest = vector::maximum(geometry::minus(high, low));
    (longest > 0.0).then_some(longest)
}

/// A warning, if a motion of this amplitude is not small beside the model's elements.
pub(crate) fn large_motion(outline: &Outline, amplitude: f64) -> Option<String> {
    // The grids of springs and masses alone may stand anywhere.
    let size = size(outline).filter(|_| !outline.cells.is_empty())?;
    (amplitude > LARGE_MOTION * size).then(|| {
        let [amplitude, size] = [amplitude, size].map(|metres| number::prefixed(metres, "m"));
        format!(
            "a motion of {amplitude} in a model of {size} is not small, as the theory assumes; lower the level, or check the units"
        )
    })
}

pub(crate) fn facts(outline: &Outline) -> Facts {
    let counts = [
        ("nodes", outline.nodes.len()),
        ("elements", outline.cells.len()),
        ("DOFs", outline.dofs),
        ("fasteners", outline.fasteners.len()),
        ("contact points", outline.contact_points),
        ("sensors", outline.sensors.len()),
    ];
    let mut facts: Facts = counts
        .into_iter()
        .filter(|&(_, count)| count > 0)
        .map(|(name, count)| (name, number::count(count)))
        .collect();
    facts.extend(outline.mass.map(|mass| ("mass", format!("{} kg", number::significant(mass, 6)))));
    facts
}

pub(crate) fn parts(outline: &Outline) -> Panel {
    let mut of_property = vec![0; outline.parts.len()];
    for cell in &outline.cells {
        of_property[cell.property] += 1;
    }
    let elements = outline.parts.iter().zip(of_property).map(|(part, n)| ((part, "elements"), n));
    let fasteners = outline.fasteners.iter().map(|(group, _)| ((group, "fasteners"), 1));
    let mut rows_of = HashMap::new();
    let mut counts = Vec::new();
    for (member, count) in elements.chain(fasteners).filter(|&(_, count)| count > 0) {
        let row = *rows_of.entry(member).or_insert_with(|| {
            counts.push((member, 0));
            counts.len() - 1
        });
        counts[row].1 += count;
    }
    let rows = counts
        .into_iter()
        .map(|((name, kind), count)| vec![Cell::text(name), Cell::count(count), Cell::text(kind)]);
    Panel::table("Parts and joint groups", &["name", "count", "of"], rows)
}

pub(crate) fn instruments(outline: &Outline) -> Panel {
    let force = outline.forces().map(|mark| ("force".to_owned(), mark));
    let sensors = outline.sensors.iter().map(|mark| (format!("sensor {}", mark.name), mark));
    let rows = force.chain(sensors).map(|(name, mark)| {
        let millimetres = |axis: usize| Cell::fixed(mark.place.map(|(at, _)| 1e3 * at[axis]), 1);
        let direction = mark.place.map_or("-".into(), |(_, direction)| {
            direction.map(|value| number::short((value * 1e3).round() / 1e3)).join(" ")
        });
        vec![
            Cell::text(name),
            millimetres(0),
            millimetres(1),
            millimetres(2),
            Cell::text(direction),
        ]
    });
    Panel::table("Force and sensors", &["", "x mm", "y mm", "z mm", "direction"], rows)
}

/// The first section, which also says what could not be computed.
pub(crate) fn report(report: &mut Report<'_>, faults: &[String]) {
    let outline = &report.outline;
    let panels =
        vec![plan(outline, Camera::best(outline), false), Panel::facts("Counts", facts(outline))];
    let failures = faults.iter().map(|fault| format!("Not computed: {fault}"));
    let notes = failures.chain(report.doubts()).chain(outline.notes.clone()).collect();
    report.add_section("Model", panels, notes);
}
