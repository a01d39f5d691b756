//! Curves on axes, with a legend.

use super::canvas::{self, Canvas, Dash, Pen};
use super::{BOLD, FAINT, Look, REVERSED, ink, put};
use crate::present::panel::{Plot, Series, Spot, Stroke};
use crate::present::scale::{self, Scale};
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;
use unicode_width::UnicodeWidthStr;

const SYMBOLS: [char; 8] = ['●', '■', '▲', '◆', '○', '□', '△', '◇'];
const ASCII_SYMBOLS: [char; 8] = ['*', 'o', '#', '+', '%', '@', '&', '='];
/// Columns between the symbols that tell curves apart.
const SYMBOL_SPACING: usize = 22;
/// The column of the first curve's first symbol. Each further curve's is shifted, to stay clear.
const FIRST_SYMBOL_COLUMN: usize = 3;
const SYMBOL_STAGGER: usize = 5;
/// Columns between the legend's entries.
const LEGEND_GAP: usize = 2;
/// The horizontal axis and its labels.
const AXIS_ROWS: usize = 2;
/// With less room for the curves, nothing is drawn.
const FEWEST_ROWS: usize = 2;
const FEWEST_COLUMNS: usize = 4;
/// The least room for a tick and its label.
const ROWS_PER_TICK: usize = 3;
const COLUMNS_PER_TICK: usize = 8;

fn symbol(index: usize, look: Look) -> char {
    let symbols = if look.is_ascii { ASCII_SYMBOLS } else { SYMBOLS };
    symbols[index % symbols.len()]
}

fn pen(stroke: Stroke) -> Pen {
    let (style, dash, ascii) = match stroke {
        Stroke::Line(index) | Stroke::Dots(index) => {
            (ink(Some(index)), Dash::SOLID, ASCII_SYMBOLS[index % ASCII_SYMBOLS.len()])
        }
        Stroke::Unstable(index) => (ink(Some(index)), Dash::SOLID, ':'),
        Stroke::Arrows => (FAINT, Dash::SOLID, '|'),
        Stroke::Dashed => (Style::new(), Dash { drawn: 4, period: 7 }, '-'),
        Stroke::Dotted => (Style::new(), Dash { drawn: 1, period: 3 }, '.'),
        Stroke::Marks(mark) => (BOLD, Dash::SOLID, mark),
    };
    Pen {
        style,
        dash,
        ascii: Some(ascii),
        is_typed: matches!(stroke, Stroke::Unstable(_) | Stroke::Arrows),
    }
}

fn is_named_line(series: &Series) -> bool {
    matches!(series.stroke, Stroke::Line(_)) && !series.name.is_empty()
}

/// Lines carry symbols only where there are several to tell apart.
fn has_symbols(plot: &Plot) -> bool {
    plot.series.iter().filter(|series| is_named_line(series)).count() > 1
}

/// The legend's entries, line by line. The first is the label of the vertical axis.
fn legend(plot: &Plot, look: Look, width: usize) -> Vec<Vec<(String, Style)>> {
    let has_symbols = has_symbols(plot);
    let mut lines = Vec::new();
    let mut line = vec![(plot.y.label.clone(), FAINT)];
    for (name, stroke) in plot.legend() {
        let sample = match stroke {
            Stroke::Unstable(_) => "::".into(),
            Stroke::Arrows => "|".into(),
            Stroke::Line(_) if !look.is_ascii && !has_symbols => "⠒⠒".into(),
            Stroke::Line(index) | Stroke::Dots(index) => symbol(index, look).to_string(),
            Stroke::Dashed if look.is_ascii => "--".into(),
            Stroke::Dashed => "⠒ ⠒".into(),
            Stroke::Dotted if look.is_ascii => "..".into(),
            Stroke::Dotted => "⠂⠂⠂".into(),
            Stroke::Marks(mark) => mark.to_string(),
        };
        let entry = format!("{sample} {name}");
        let used: usize = line.iter().map(|(text, _)| text.width() + LEGEND_GAP).sum();
        if used + entry.width() > width {
            lines.push(std::mem::take(&mut line));
        }
        line.push((entry, pen(stroke).style));
    }
    lines.push(line);
    lines
}

pub(super) fn draw(plot: &Plot, look: Look, area: Rect, buffer: &mut Buffer) {
    let width = usize::from(area.width);
    let height = usize::from(area.height);
    let mut legend = legend(plot, look, width);
    legend.truncate((height / 4).max(1));
    let [mut x_scale, y_scale] = scale::scales(plot);
    let top = legend.len();
    let rows = height.saturating_sub(top + AXIS_ROWS);
    let y_ticks = y_scale.ticks(rows / ROWS_PER_TICK + 1);
    let left = y_ticks.iter().map(|tick| tick.label.len()).max().unwrap_or(0) + 1;
    let columns = width.saturating_sub(left);
    if rows < FEWEST_ROWS || columns < FEWEST_COLUMNS {
        return;
    }
    if plot.x.is_to_scale {
        let aspect = (columns * canvas::DOTS_ACROSS) as f64 / (rows * canvas::DOTS_DOWN) as f64;
        x_scale = x_scale.to_scale_with(y_scale, aspect);
    }
    let inner = Rect::new(area.x + left as u16, area.y + top as u16, columns as u16, rows as u16);

    for (row, line) in legend.iter().enumerate() {
        let mut column = 0;
        for (text, style) in line {
            column = put(buffer, area, [column, row], text, *style) + LEGEND_GAP;
        }
    }

    let axis_column = left - 1;
    let axis_row = top + rows;
    for row in top..axis_row {
        put(buffer, area, [axis_column, row], "│", FAINT);
    }
    for tick in y_ticks {
        let [_, row] = canvas::cell_at(inner, [0.0, tick.share]);
        put(buffer, area, [axis_column - tick.label.len(), top + row], &tick.label, Style::new());
        put(buffer, area, [axis_column, top + row], "┤", FAINT);
    }

    put(buffer, area, [axis_column, axis_row], &format!("└{}", "─".repeat(columns)), FAINT);
    let title_start = width.saturating_sub(plot.x.label.width());
    let mut first_free = 0;
    for tick in x_scale.ticks(columns / COLUMNS_PER_TICK) {
        let [column, _] = canvas::cell_at(inner, [tick.share, 0.0]);
        put(buffer, area, [left + column, axis_row], "┬", FAINT);
        let start = (left + column).saturating_sub(tick.label.len() / 2);
        if start >= first_free && start + tick.label.len() < title_start {
            first_free = put(buffer, area, [start, axis_row + 1], &tick.label, Style::new()) + 1;
        }
    }
    put(buffer, area, [title_start, axis_row + 1], &plot.x.label, FAINT);

    draw_curves(plot, [x_scale, y_scale], look, &mut Canvas::new(inner, look, buffer));
}

/// References go underneath, the first curve over the others, and marks on top.
fn layer(stroke: Stroke) -> usize {
    match stroke {
        Stroke::Dashed | Stroke::Dotted => 0,
        Stroke::Arrows | Stroke::Unstable(_) => 1,
        Stroke::Line(index) | Stroke::Dots(index) => 1_000 - index.min(999),
        Stroke::Marks(_) => 2_000,
    }
}

fn draw_curves(plot: &Plot, [x_scale, y_scale]: [Scale; 2], look: Look, canvas: &mut Canvas<'_>) {
    let shares = |&[x, y]: &Spot| [x_scale.share(x), y_scale.share(y)];
    let is_visible = |spot: &Spot| spot.iter().copied().all(scale::is_within_unit_range);
    let has_symbols = has_symbols(plot);
    let mut ordered: Vec<&Series> = plot.series.iter().collect();
    ordered.sort_by_key(|series| layer(series.stroke));
    // Written after all lines, so that none covers them.
    let mut marks = Vec::new();
    for series in ordered {
        let pen = pen(series.stroke);
        let spots: Vec<Spot> = series.points.iter().map(shares).collect();
        if !matches!(series.stroke, Stroke::Dots(_) | Stroke::Marks(_)) {
            for [from, to] in scale::clipped_segments(&spots) {
                canvas.line(from, to, pen);
                if series.stroke == Stroke::Arrows {
                    marks.push((canvas.cell_at(to), if to[1] > from[1] { '↑' } else { '↓' }, BOLD));
                }
            }
        }
        let visible_cells = spots.into_iter().filter(is_visible).map(|spot| canvas.cell_at(spot));
        let (mark, cells) = match series.stroke {
            Stroke::Marks(mark) => (mark, visible_cells.collect()),
            Stroke::Dots(index) => (symbol(index, look), visible_cells.collect()),
            Stroke::Line(index) if has_symbols && is_named_line(series) => {
                (symbol(index, look), symbol_cells(visible_cells.collect(), index))
            }
            _ => continue,
        };
        marks.extend(cells.into_iter().map(|cell| (cell, mark, pen.style)));
    }
    for (cell, mark, style) in marks {
        canvas.write(cell, &mark.to_string(), style);
    }
    if let Some(cursor) = plot.cursor.as_ref().map(shares).filter(is_visible) {
        canvas.write(canvas.cell_at(cursor), "+", REVERSED);
    }
}

/// Those of a curve's cells that carry its symbol. A short curve has it at its right end.
fn symbol_cells(mut cells: Vec<[usize; 2]>, curve: usize) -> Vec<[usize; 2]> {
    cells.sort_unstable();
    let mut chosen = Vec::new();
    let mut next_column = FIRST_SYMBOL_COLUMN + (SYMBOL_STAGGER * curve) % SYMBOL_SPACING;
    for &[column, row] in &cells {
        if column >= next_column {
            chosen.push([column, row]);
            next_column = column + SYMBOL_SPACING;
        }
    }
    if chosen.is_empty() {
        chosen.extend(cells.last());
    }
    chosen
}
