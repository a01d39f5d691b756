//! The top line: the session's name on the left, and the tabs on the right.

use crate::present::terminal::{BOLD, REVERSED, put};
use crate::tui::app::App;
use crate::tui::scheduler::Status;
use crate::tui::tabs;
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::Style;
use std::path::Path;
use unicode_width::UnicodeWidthStr;

/// A narrower window names only the open tab.
const WIDTH_FOR_TAB_NAMES: usize = 76;
/// And one that is narrower than this sets the names closer together.
const WIDTH_FOR_GAPS: usize = 92;
/// With fewer columns left of the tabs, the session's name loses its ending.
const ROOM_FOR_ENDING: usize = 20;
/// The columns that the program's name needs beside the session's.
const ROOM_FOR_PROGRAM: usize = 16;

pub(super) fn draw(app: &App, area: Rect, buffer: &mut Buffer) {
    let width = usize::from(area.width);
    let labels: Vec<String> = (0..tabs::COUNT).map(|tab| tab_label(app, tab, width)).collect();
    let tabs_start = width.saturating_sub(labels.iter().map(|label| label.width()).sum());
    draw_title(app, tabs_start, area, buffer);
    let mut column = tabs_start;
    for (tab, label) in labels.iter().enumerate() {
        let style = if tab == app.tab { REVERSED } else { Style::new() };
        let end = put(buffer, area, [column, 0], label.trim_end(), style);
        column = end + label.len() - label.trim_end().len();
    }
}

fn tab_label(app: &App, tab: usize, width: usize) -> String {
    let number = tab + 1;
    let name = tabs::ALL[tab].name;
    let is_tight = (WIDTH_FOR_TAB_NAMES..WIDTH_FOR_GAPS).contains(&width);
    if tab == app.tab {
        let gap = if is_tight { " " } else { "" };
        return format!("[{number} {name}]{gap}");
    }
    let mark = match app.scheduler.status_of(tab) {
        Some(Status::Running(..)) => '*',
        Some(Status::Stale | Status::Stopped) => '~',
        Some(Status::Failed) => '!',
        _ => ' ',
    };
    if is_tight {
        format!("{number} {name}{mark}")
    } else if width >= WIDTH_FOR_TAB_NAMES {
        format!(" {number} {name}{mark}")
    } else {
        format!(" {number}{mark}")
    }
}

fn draw_title(app: &App, room: usize, area: Rect, buffer: &mut Buffer) {
    let path = Path::new(&app.workspace.session().name);
    let name = if room < ROOM_FOR_ENDING { path.file_stem() } else { path.file_name() };
    let name = name.unwrap_or_default().to_string_lossy();
    let margin = usize::from(room > name.width() + 2);
    let mut column = margin;
    if room >= name.width() + ROOM_FOR_PROGRAM {
        column = put(buffer, area, [column, 0], "jointbench  ", BOLD);
    }
    let limit = room.saturating_sub(1 + margin);
    let name_area = Rect { width: limit as u16, ..area };
    let end = put(buffer, name_area, [column, 0], &name, Style::new());
    if app.workspace.is_dirty() {
        put(buffer, area, [end.min(limit), 0], "*", BOLD);
    }
}
