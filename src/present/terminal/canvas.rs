//! Lines at finer than cell resolution: braille dots, or in ASCII one character a cell.
//!
//! Of ratatui's canvas (0.30) only the table of braille characters serves, because:
//! - its `Line` has no dashes, and breaks ties between two dots differently;
//! - its `Painter` takes a colour and no style, so it cannot draw a faint line;
//! - its grid is private and only adds dots, so a coloured line can clear a cell of faint dots only
//!   from a higher layer, which would also hide the faint dots drawn after it;
//! - its ASCII grid has one character a layer, where ours follows the pen or each segment's slope.

use super::{Look, put};
use crate::present::panel::Spot;
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;
use ratatui::symbols::braille::BRAILLE;

/// The dots of one braille character.
pub(super) const DOTS_ACROSS: usize = 2;
pub(super) const DOTS_DOWN: usize = 4;
/// In ASCII, the slopes in dots beyond which a line is drawn as `|`, and as `/` or `\`.
const VERTICAL_SLOPE: f64 = 3.0;
const DIAGONAL_SLOPE: f64 = 0.7;

#[derive(Clone, Copy)]
pub(super) struct Pen {
    pub style: Style,
    pub dash: Dash,
    /// `None` follows the slope of the line.
    pub ascii: Option<char>,
    /// It draws with that character even where there is braille, to differ from every other line.
    pub is_typed: bool,
}

/// Of every `period` dots along a line, the first `drawn` are shown.
#[derive(Clone, Copy)]
pub(super) struct Dash {
    pub drawn: usize,
    pub period: usize,
}

impl Dash {
    pub const SOLID: Self = Self { drawn: 1, period: 1 };
}

#[derive(Clone, Copy, Default)]
struct Cell {
    /// A bit for each dot, row by row: an index into `BRAILLE`.
    dots: u8,
    is_coloured: bool,
    /// What the dots were last written as. A fine mesh draws most of them many times over.
    written: Option<(char, Style)>,
}

pub(super) struct Canvas<'a> {
    area: Rect,
    look: Look,
    buffer: &'a mut Buffer,
    cells: Vec<Cell>,
    /// These two carry the dashes on from one segment to the next.
    last_dot: Option<[usize; 2]>,
    dots_travelled: usize,
}

/// The dot at these shares of the width and the height. Dots are counted from the top left.
fn dot_at(area: Rect, [x, y]: Spot) -> [usize; 2] {
    let nearest_dot = |share: f64, cells: u16, dots_per_cell: usize| {
        let last_dot = cells.saturating_mul(dots_per_cell as u16).saturating_sub(1);
        (share.clamp(0.0, 1.0) * f64::from(last_dot)).round() as usize
    };
    [nearest_dot(x, area.width, DOTS_ACROSS), nearest_dot(1.0 - y, area.height, DOTS_DOWN)]
}

/// The column and the row of that dot's cell.
pub(super) fn cell_at(area: Rect, spot: Spot) -> [usize; 2] {
    let [x, y] = dot_at(area, spot);
    [x / DOTS_ACROSS, y / DOTS_DOWN]
}

/// A positive slope goes down the screen.
fn slope_character(slope: f64) -> char {
    if slope.abs() > VERTICAL_SLOPE {
        '|'
    } else if slope > DIAGONAL_SLOPE {
        '\\'
    } else if slope < -DIAGONAL_SLOPE {
        '/'
    } else {
        '-'
    }
}

impl<'a> Canvas<'a> {
    pub fn new(area: Rect, look: Look, buffer: &'a mut Buffer) -> Self {
        let cells = vec![Cell::default(); area.area() as usize];
        Self { area, look, buffer, cells, last_dot: None, dots_travelled: 0 }
    }

    pub fn cell_at(&self, spot: Spot) -> [usize; 2] {
        cell_at(self.area, spot)
    }

    /// Steps one dot at a time along the longer direction, and rounds the other.
    pub fn line(&mut self, from: Spot, to: Spot, pen: Pen) {
        let [from_x, from_y] = dot_at(self.area, from);
        let [to_x, to_y] = dot_at(self.area, to);
        let across = to_x as f64 - from_x as f64;
        let down = to_y as f64 - from_y as f64;
        let ascii = pen.ascii.unwrap_or(slope_character(down / across));
        let steps = from_x.abs_diff(to_x).max(from_y.abs_diff(to_y));
        let is_solid_point = steps == 0 && pen.dash.drawn == pen.dash.period;
        for step in 0..=steps {
            let share = step as f64 / steps.max(1) as f64;
            let x = (from_x as f64 + share * across).round() as usize;
            let y = (from_y as f64 + share * down).round() as usize;
            let has_moved = self.last_dot != Some([x, y]);
            self.last_dot = Some([x, y]);
            if has_moved || is_solid_point {
                self.dots_travelled += 1;
                let is_on_dash = self.dots_travelled % pen.dash.period < pen.dash.drawn;
                if self.look.is_ascii || is_on_dash {
                    self.dot([x, y], ascii, pen);
                }
            }
        }
    }

    fn dot(&mut self, [x, y]: [usize; 2], ascii: char, Pen { style, is_typed, .. }: Pen) {
        let column = x / DOTS_ACROSS;
        let row = y / DOTS_DOWN;
        let Some(cell) = self.cells.get_mut(row * usize::from(self.area.width) + column) else {
            return;
        };
        // A cell has one colour, so a coloured line takes it over from the faint ones.
        let is_coloured = style.fg.is_some();
        if is_coloured && !cell.is_coloured {
            cell.dots = 0;
        }
        cell.is_coloured = is_coloured;
        cell.dots |= u8::from(!is_typed) << (y % DOTS_DOWN * DOTS_ACROSS + x % DOTS_ACROSS);
        let symbol =
            if self.look.is_ascii || is_typed { ascii } else { BRAILLE[usize::from(cell.dots)] };
        if cell.written.replace((symbol, style)) != Some((symbol, style)) {
            let style = Style::reset().patch(style);
            put(self.buffer, self.area, [column, row], symbol.encode_utf8(&mut [0; 4]), style);
        }
    }

    /// Restyles a letter or a digit, and writes `text` over anything else.
    pub fn highlight(&mut self, [column, row]: [usize; 2], text: &str, style: Style) {
        let place = (self.area.x + column as u16, self.area.y + row as u16);
        match self.buffer.cell_mut(place) {
            Some(cell) if cell.symbol().chars().all(|symbol| symbol.is_ascii_alphanumeric()) => {
                cell.set_style(style);
            }
            _ => self.write([column, row], text, style),
        }
    }

    pub fn write(&mut self, cell: [usize; 2], text: &str, style: Style) {
        put(self.buffer, self.area, cell, text, Style::reset().patch(style));
    }
}
