//! The structure in projection: lines, pins, and a field as filled contours.

use super::canvas::{Canvas, DOTS_ACROSS, DOTS_DOWN, Dash, Pen};
use super::{BOLD, Colours, FAINT, Look, REVERSED, diverging, ink, level, put, sign_ink, wrapped};
use crate::fe::geometry::Point;
use crate::numerics::vector;
use crate::present::panel::{Map, Pin, Spot, Symbol};
use crate::present::raster::{Raster, Window};
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;

const SHADES: [char; 7] = ['≡', '=', '–', '·', '░', '▒', '█'];
const ASCII_SHADES: [char; 7] = ['W', '=', '-', '.', '+', '*', '#'];
/// A character is about one colour further from zero than its background, so that it shows.
const FOREGROUND_OFFSET: f64 = 0.2;
/// Two cells for each of the eleven colours, sampled just inside -1 and 1.
const COLOUR_BAR_CELLS: usize = 22;
const COLOUR_BAR_END: f64 = 0.97;
/// The dots of a cell, from its middle outwards.
const DOTS_FROM_MIDDLE: [[usize; 2]; 8] =
    [[0, 1], [1, 2], [1, 1], [0, 2], [0, 0], [1, 3], [1, 0], [0, 3]];
/// In dots, for a direction that lies in the plane of the screen.
const DIRECTION_LENGTH: f64 = 9.0;
/// The cells that the sketch of the axes takes, in a corner.
const TRIAD_CELLS: [u16; 2] = [9, 5];
/// In dots: the length of its lines, and how far out their letters stand.
const TRIAD_LENGTH: f64 = 5.0;
const TRIAD_LETTERS: f64 = 7.5;
/// An axis that is foreshortened to less than this is left out of it.
const LEAST_SEEN_SHARE: f64 = 0.3;

/// The character alone tells the level; colour, where there is any, tells it again.
fn shade(value: f64, look: Look) -> (String, Style) {
    let style = if look.colours == Colours::Many {
        let foreground = diverging(value + FOREGROUND_OFFSET * value.signum());
        Style::new().bg(diverging(value)).fg(foreground)
    } else {
        sign_ink(value)
    };
    let shades = if look.is_ascii { &ASCII_SHADES } else { &SHADES };
    (level(shades, value).to_string(), style)
}

pub(super) fn draw(map: &Map, look: Look, area: Rect, buffer: &mut Buffer) {
    let legend = wrapped(&map.legend, area.width.into());
    let footer_rows = legend.len() + usize::from(map.has_field());
    let rows = usize::from(area.height).saturating_sub(footer_rows);
    let picture = Rect { height: rows as u16, ..area };
    if picture.is_empty() {
        return;
    }
    let window = Window::zoomed(map, dots_of(picture));
    let mut canvas = Canvas::new(picture, look, buffer);
    if map.has_field() {
        draw_field(map, window, look, &mut canvas);
    } else {
        let raster = Raster::new(map, window);
        for &(ends, colour) in &map.edges {
            let style = if colour.is_some() { ink(colour) } else { FAINT };
            raster.trace(ends, |stretch| draw_line(stretch, style, window.size, &mut canvas));
        }
    }
    draw_tiles(map, window, &mut canvas);
    for pin in &map.pins {
        draw_pin(pin, window, &mut canvas);
    }
    if let Some(axes) = map.triad {
        draw_triad(axes, look, picture, buffer);
    }
    if map.has_field() {
        draw_colour_bar(look, area, rows, buffer);
    }
    let legend_top = usize::from(area.height) - legend.len();
    for (row, line) in (legend_top..).zip(&legend) {
        put(buffer, area, [0, row], line, FAINT);
    }
}

fn dots_of(area: Rect) -> [usize; 2] {
    [DOTS_ACROSS * usize::from(area.width), DOTS_DOWN * usize::from(area.height)]
}

/// Between two dots of a canvas that has `size` of them.
fn draw_line(ends: [Point; 2], style: Style, size: [usize; 2], canvas: &mut Canvas<'_>) {
    let [width, height] = size.map(|dots| dots as f64 - 1.0);
    let [from, to] = ends.map(|[x, y, _]| [x / width, 1.0 - y / height]);
    canvas.line(from, to, Pen { style, dash: Dash::SOLID, ascii: None, is_typed: false });
}

/// The dot that lies this far from another, in a direction across and up.
fn towards([x, y, _]: Point, [across, up]: Spot, length: f64) -> Point {
    [x + length * across, y - length * up, 0.0]
}

fn draw_field(map: &Map, window: Window, look: Look, canvas: &mut Canvas<'_>) {
    let raster = Raster::of_field(map, window);
    for row in 0..window.size[1] / DOTS_DOWN {
        for column in 0..window.size[0] / DOTS_ACROSS {
            let mut values = DOTS_FROM_MIDDLE.iter().filter_map(|[right, down]| {
                raster.value_at([DOTS_ACROSS * column + right, DOTS_DOWN * row + down])
            });
            if let Some(value) = values.next() {
                let (text, style) = shade(value, look);
                canvas.write([column, row], &text, style);
            }
        }
    }
}

/// Each cell takes the nearest tile that reaches its middle. None goes past the map's bounds.
fn draw_tiles(map: &Map, window: Window, canvas: &mut Canvas<'_>) {
    let cell = [DOTS_ACROSS, DOTS_DOWN].map(|dots| dots as f64);
    let counts = [window.size[0] / DOTS_ACROSS, window.size[1] / DOTS_DOWN];
    let mut nearest = vec![f64::INFINITY; counts[0] * counts[1]];
    let [[left, bottom, _], [right, top, _]] = map.bounds.map(|[x, y]| window.pixel([x, y, 0.0]));
    let frame = [[left, right], [top, bottom]];
    for pin in &map.pins {
        let Symbol::Tile(reach, character) = pin.symbol else { continue };
        let dot = window.pixel([pin.at[0], pin.at[1], 0.0]);
        let reach = (reach * window.pixels_per_metre).max(cell[0].hypot(cell[1]) / 2.0);
        let [columns, rows] = [0, 1].map(|axis| {
            let [low, high] = frame[axis];
            let end = |by: f64| ((dot[axis] + by).max(low).min(high).round() / cell[axis]) as usize;
            let [first, last] = [-reach, reach].map(end);
            first..counts[axis].min(last.saturating_add(1))
        });
        for (column, row) in rows.flat_map(|row| columns.clone().map(move |column| (column, row))) {
            let offset =
                |axis: usize, place: usize| (place as f64 + 0.5) * cell[axis] - 0.5 - dot[axis];
            let distance = offset(0, column).hypot(offset(1, row));
            if distance <= reach && distance < nearest[row * counts[0] + column] {
                nearest[row * counts[0] + column] = distance;
                canvas.write([column, row], &character.to_string(), ink(pin.colour));
            }
        }
    }
}

fn draw_pin(pin: &Pin, window: Window, canvas: &mut Canvas<'_>) {
    let dot = window.pixel([pin.at[0], pin.at[1], 0.0]);
    let Some([x, y]) = window.place(dot) else { return };
    let column = x / DOTS_ACROSS;
    let row = y / DOTS_DOWN;
    let style = ink(pin.colour);
    match &pin.symbol {
        Symbol::Label(text) => {
            let start = column.min((window.size[0] / DOTS_ACROSS).saturating_sub(text.len()));
            canvas.write([start, row], text, style.patch(BOLD));
        }
        Symbol::Disc(_, character) => canvas.write([column, row], &character.to_string(), style),
        Symbol::Tile(..) => {}
        Symbol::Direction(direction) => {
            let tip = towards(dot, *direction, DIRECTION_LENGTH);
            draw_line([dot, tip], style, window.size, canvas);
        }
        Symbol::Cursor => canvas.highlight([column, row], "+", BOLD.patch(REVERSED)),
    }
}

/// In the first corner that the model leaves empty, if there is one.
fn draw_triad(axes: [Spot; 3], look: Look, picture: Rect, buffer: &mut Buffer) {
    let [width, height] = TRIAD_CELLS;
    if picture.width < 2 * width || picture.height < 2 * height {
        return;
    }
    let right = picture.right() - width;
    let bottom = picture.bottom() - height;
    let corners =
        [[picture.x, bottom], [right, bottom], [picture.x, picture.y], [right, picture.y]];
    let is_empty = |area: &Rect| {
        area.positions().all(|place| buffer.cell(place).is_some_and(|cell| cell.symbol() == " "))
    };
    let Some(area) =
        corners.map(|[x, y]| Rect::new(x, y, width, height)).into_iter().find(is_empty)
    else {
        return;
    };
    let size = dots_of(area);
    let origin = [size[0] as f64 / 2.0, size[1] as f64 / 2.0, 0.0];
    let mut canvas = Canvas::new(area, look, buffer);
    let length = |axis: &Spot| axis[0].hypot(axis[1]);
    let seen = ["x", "y", "z"].into_iter().zip(axes).filter(|(_, a)| length(a) > LEAST_SEEN_SHARE);
    for (_, axis) in seen.clone() {
        draw_line([origin, towards(origin, axis, TRIAD_LENGTH)], FAINT, size, &mut canvas);
    }
    for (letter, axis) in seen {
        let [x, y, _] = towards(origin, axis, TRIAD_LETTERS / length(&axis));
        canvas.write([x as usize / DOTS_ACROSS, y as usize / DOTS_DOWN], letter, FAINT);
    }
}

fn draw_colour_bar(look: Look, area: Rect, row: usize, buffer: &mut Buffer) {
    let mut column = put(buffer, area, [0, row], "-1 ", Style::new());
    let values = vector::evenly(-COLOUR_BAR_END, COLOUR_BAR_END, COLOUR_BAR_CELLS);
    for value in values {
        let (text, style) = shade(value, look);
        column = put(buffer, area, [column, row], &text, style);
    }
    put(buffer, area, [column, row], " +1", Style::new());
}
