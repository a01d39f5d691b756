//! Shares the window out. The main panel gets the room.

use crate::present::panel::Panel;
use crate::present::terminal::{least_width, natural_height};
use ratatui::layout::{Constraint, Layout, Rect};

/// The rows or the columns that a panel's two borders take, and the columns with the padding.
const BORDERS: usize = 2;
const PADDED_BORDERS: usize = 4;
/// Of the width, for the main panel beside another and for each of two companions.
const MAIN_SHARE: f64 = 0.6;
const EVEN_SHARE: f64 = 0.5;
/// Two panels go side by side in an area with more than this many columns to a row.
const WIDE_ASPECT: u16 = 4;

/// In fewer rows two plots get equal shares, or the lower one could not be read.
const SHORTEST_UNEVEN: usize = 28;

/// How many panels fit beside the main one.
pub(super) fn companions(window: Rect) -> usize {
    match (window.width, window.height) {
        (170.., 44..) => 3,
        (120.., 36..) => 2,
        (150.., _) | (_, 38..) => 1,
        _ => 0,
    }
}

/// The panels' area and the side column, which a narrow window goes without.
pub(super) fn body(area: Rect) -> [Rect; 2] {
    let side = match area.width {
        ..56 => 0,
        56..110 => 25,
        _ => 32,
    };
    Layout::horizontal([Constraint::Fill(1), Constraint::Length(side)]).areas(area)
}

/// The first of two panels gets its `share`, unless a table needs that to change.
fn side_by_side(area: Rect, panels: &[Panel], share: f64) -> [Rect; 2] {
    let width = usize::from(area.width);
    let widest_claim = 2 * width / 3;
    let claim = |panel: &Panel| (least_width(&panel.content) + BORDERS).min(widest_claim);
    let usual = (share * width as f64) as usize;
    let left = usual.min(width - claim(&panels[1])).max(claim(&panels[0]));
    Layout::horizontal([Constraint::Length(left as u16), Constraint::Fill(1)]).areas(area)
}

/// For a row of panels; `None` if one of them fills whatever it gets.
fn needed_height(panels: &[Panel], width: u16) -> Option<usize> {
    let inner_width = (usize::from(width) / panels.len()).saturating_sub(PADDED_BORDERS);
    let mut tallest = 0;
    for panel in panels {
        tallest = tallest.max(natural_height(&panel.content, inner_width)? + BORDERS);
    }
    Some(tallest)
}

/// A row of tables takes only the height that it needs.
fn stacked(area: Rect, upper: &[Panel], lower: &[Panel]) -> [Rect; 2] {
    let height = usize::from(area.height);
    let usual = height * 3 / 5;
    let most_for_tables = height * 7 / 10;
    let top = match (needed_height(upper, area.width), needed_height(lower, area.width)) {
        (Some(top), _) => top.min(most_for_tables),
        (None, Some(bottom)) => usual.max(height.saturating_sub(bottom)),
        (None, None) if height < SHORTEST_UNEVEN => height / 2,
        (None, None) => usual,
    };
    Layout::vertical([Constraint::Length(top as u16), Constraint::Fill(1)]).areas(area)
}

pub(super) fn panels(area: Rect, panels: &[Panel]) -> Vec<Rect> {
    match panels.len() {
        0 | 1 => vec![area],
        2 if area.width > WIDE_ASPECT * area.height => {
            side_by_side(area, panels, MAIN_SHARE).into()
        }
        2 => stacked(area, &panels[..1], &panels[1..]).into(),
        count => {
            let (upper, lower) = panels.split_at(count - 2);
            let [top, bottom] = stacked(area, upper, lower);
            let mut areas = if upper.len() == 1 {
                vec![top]
            } else {
                side_by_side(top, upper, MAIN_SHARE).into()
            };
            areas.extend(side_by_side(bottom, lower, EVEN_SHARE));
            areas
        }
    }
}
