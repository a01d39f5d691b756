//! The structure in projection.

use super::{Drawing, TO_BASELINE, TOP, WIDTH, colour, diverging};
use crate::fe::geometry::Point;
use crate::present::panel::{Map, Pin, Spot, Symbol};
use crate::present::raster::{Raster, Window};
use crate::present::terminal::wrapped;

const MARGIN: f64 = 30.0;
/// The most that the structure takes.
const ROOM_ACROSS: f64 = WIDTH - 2.0 * MARGIN;
const ROOM_DOWN: f64 = 400.0;
const LARGEST_RADIUS: f64 = 11.0;
const SMALLEST_RADIUS: f64 = 1.2;
/// The steps of colour from 0 to 1.
const CONTOUR_LEVELS: u32 = 10;
const CAPTION_COLUMNS: usize = 100;
const LINE_HEIGHT: f64 = 17.0;
/// In pixels, for a direction that lies in the plane of the page.
const DIRECTION_LENGTH: f64 = 22.0;

/// The whole model, however the terminal is zoomed. Returns the height.
pub(super) fn draw(map: &Map, drawing: &mut Drawing) -> f64 {
    let window = Window::around(map, [ROOM_ACROSS as usize, ROOM_DOWN as usize]);
    let [bottom, top] = map.bounds.map(|[x, y]| window.pixel([x, y, 0.0])[1]);
    let on_page = |[x, y, _]: Point| [MARGIN + x, TOP + 16.0 + y - top];

    if map.has_field() {
        // From the back to the front, so that nearer faces cover the others.
        let depth = |face: &[usize; 4]| face.iter().map(|&node| map.points[node][2]).sum::<f64>();
        let mut faces = map.surface.faces.clone();
        faces.sort_by(|a, b| depth(a).total_cmp(&depth(b)));
        for face in faces {
            let corners = face.map(|node| on_page(window.pixel(map.points[node])));
            drawing.polygon(corners, &diverging(contour_value(map, &face)));
        }
    }
    let raster = Raster::new(map, window);
    let in_sight = |edges: &[([usize; 2], Option<usize>)]| {
        let mut segments = Vec::new();
        for &(ends, _) in edges {
            raster.trace(ends, |stretch| segments.push(stretch.map(on_page)));
        }
        segments
    };
    for edges in map.edges.chunk_by(|(_, colour), (_, next_colour)| colour == next_colour) {
        let (_, index) = edges[0];
        drawing.path(
            in_sight(edges),
            colour(index),
            "stroke-width=\"0.9\" stroke-linecap=\"round\"",
        );
    }
    if map.has_field() {
        let surface = &map.surface;
        let lines = surface.lines.iter().map(|&(ends, _)| ends);
        let dots = surface.dots.iter().map(|&node| [node; 2]);
        for ends in lines.chain(dots) {
            let ink = diverging(contour_value(map, &ends));
            drawing.path(
                in_sight(&[(ends, None)]),
                &ink,
                "stroke-width=\"3\" stroke-linecap=\"round\"",
            );
        }
    }
    for pin in &map.pins {
        draw_pin(pin, on_page(window.pixel([pin.at[0], pin.at[1], 0.0])), window, drawing);
    }

    let mut baseline = TOP + 44.0 + bottom - top;
    if map.has_field() {
        draw_colour_bar(baseline, drawing);
        baseline += 20.0;
    }
    for line in wrapped(&map.caption, CAPTION_COLUMNS) {
        drawing.text([MARGIN, baseline], "start", &line, "");
        baseline += LINE_HEIGHT;
    }
    baseline
}

/// The mean of the corners, rounded to a level.
fn contour_value(map: &Map, corners: &[usize]) -> f64 {
    let levels = f64::from(CONTOUR_LEVELS);
    let sum: f64 = corners.iter().map(|&node| map.field[node]).sum();
    (sum * (levels / corners.len() as f64)).round() / levels
}

fn draw_pin(pin: &Pin, [x, y]: Spot, window: Window, drawing: &mut Drawing) {
    let ink = colour(pin.colour);
    match &pin.symbol {
        Symbol::Label(text) => {
            let halo = "stroke=\"white\" stroke-width=\"3\" paint-order=\"stroke\"";
            let attributes = format!("font-weight=\"bold\" fill=\"{ink}\" {halo}");
            drawing.text([x, y + TO_BASELINE], "middle", text, &attributes);
        }
        Symbol::Disc(area, _) => {
            let radius = (LARGEST_RADIUS * area.sqrt()).max(SMALLEST_RADIUS);
            drawing.disc([x, y], radius, ink);
        }
        Symbol::Tile(reach, _) => {
            let radius =
                (reach * window.pixels_per_metre / 2.0).clamp(SMALLEST_RADIUS, LARGEST_RADIUS);
            drawing.disc([x, y], radius, ink);
        }
        Symbol::Direction([across, up]) => {
            let tip = [x + DIRECTION_LENGTH * across, y - DIRECTION_LENGTH * up];
            drawing.path([[[x, y], tip]], ink, "stroke-width=\"1.5\"");
        }
        Symbol::Cursor => {}
    }
}

fn draw_colour_bar(baseline: f64, drawing: &mut Drawing) {
    for step in 0..=2 * CONTOUR_LEVELS {
        let value = f64::from(step) / f64::from(CONTOUR_LEVELS) - 1.0;
        let corner = [50.0 + 9.0 * f64::from(step), baseline - 11.0];
        // A little wider than their spacing, so that no seam shows.
        drawing.rectangle(corner, [9.3, 13.0], &diverging(value), "");
    }
    drawing.text([44.0, baseline], "end", "-1", "");
    drawing.text([245.0, baseline], "start", "+1", "");
}
