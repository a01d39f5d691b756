//! The panels and the side column, or a sheet in their place.

use crate::present::panel::Panel;
use crate::present::terminal::{self, BOLD, FAINT, REVERSED, put};
use crate::tui::app::App;
use crate::tui::dialog::Dialog;
use crate::tui::scheduler::Status;
use crate::tui::{layout, tabs};
use ratatui::buffer::Buffer;
use ratatui::layout::{Margin, Rect};
use ratatui::style::Style;
use ratatui::widgets::{Block, Widget};
use unicode_width::UnicodeWidthStr;

/// A wider panel can spare a column inside each border.
const WIDEST_UNPADDED: u16 = 60;

pub(super) fn draw(app: &App, area: Rect, buffer: &mut Buffer) {
    if let Some(Dialog::Sheet(sheet)) = &app.dialog {
        draw_panel(app, sheet, app.scroll, area, buffer);
    } else {
        let [main, side] = layout::body(area);
        draw_panels(app, main, buffer);
        draw_side(app, side, buffer);
    }
}

/// Returns the inside.
fn draw_box(title: &str, area: Rect, buffer: &mut Buffer) -> Rect {
    Block::bordered().border_style(FAINT).render(area, buffer);
    let between_corners = area.inner(Margin::new(1, 0));
    put(buffer, between_corners, [0, 0], &format!(" {title} "), Style::reset().patch(BOLD));
    area.inner(Margin::new(1, 1))
}

fn draw_panel(app: &App, panel: &Panel, scroll: usize, area: Rect, buffer: &mut Buffer) {
    let padding = Margin::new(u16::from(area.width > WIDEST_UNPADDED), 0);
    let inside = draw_box(&panel.title, area, buffer).inner(padding);
    terminal::draw(&panel.content, app.look, scroll, inside, buffer);
}

fn draw_panels(app: &App, area: Rect, buffer: &mut Buffer) {
    let status = app.scheduler.status();
    let placeholder = [placeholder(app, &status)];
    let panels = if app.page.panels.is_empty() { &placeholder[..] } else { &app.page.panels };
    let areas = layout::panels(area, panels);
    for (index, (panel, &area)) in panels.iter().zip(&areas).enumerate() {
        let scroll = if index == 0 { app.scroll } else { 0 };
        draw_panel(app, panel, scroll, area, buffer);
    }

    // On the main panel's border.
    let between_corners = areas[0].inner(Margin::new(1, 0));
    if let Some(badge) = badge(app, &status) {
        let column = usize::from(between_corners.width).saturating_sub(badge.len());
        put(buffer, between_corners, [column, 0], badge, Style::reset().patch(REVERSED));
    }
    if let Some(tag) = app.page.tag.as_ref().filter(|_| badge(app, &status).is_none()) {
        let tag = format!(" {tag} ");
        let column = usize::from(between_corners.width).saturating_sub(tag.len());
        put(buffer, between_corners, [column, 0], &tag, Style::reset());
    }
    if !app.page.readout.is_empty() {
        let bottom = usize::from(areas[0].height).saturating_sub(1);
        let readout = format!(" {} ", app.page.readout);
        put(buffer, between_corners, [0, bottom], &readout, Style::reset());
    }
}

/// Says why a page has no panel.
fn placeholder(app: &App, status: &Status) -> Panel {
    let tab_name = tabs::ALL[app.tab].name;
    let faults = app.scheduler.faults();
    if let Status::Running(stage, _) = status {
        Panel::text(tab_name, format!("Working: {stage}"))
    } else if faults.is_empty() {
        Panel::text(tab_name, "This takes a while, so it waits for you. Press r to run it.")
    } else {
        Panel::text("This cannot be computed", faults.join("\n\n"))
    }
}

/// Warns that what is shown is not the whole, present result.
fn badge(app: &App, status: &Status) -> Option<&'static str> {
    let has_panels = !app.page.panels.is_empty();
    if app.scheduler.shows_stale {
        Some(" STALE ")
    } else if has_panels && matches!(status, Status::Stopped | Status::Failed) {
        Some(" INCOMPLETE ")
    } else if has_panels && !app.scheduler.caveats().is_empty() {
        Some(" OLDER ")
    } else {
        None
    }
}

/// The fields, and below them as many of the facts as fit.
fn draw_side(app: &App, area: Rect, buffer: &mut Buffer) {
    let inside = draw_box("Setup", area, buffer);
    let height = usize::from(inside.height);
    let focus = app.focused_fields[app.tab];
    let first_shown = (focus + 1).saturating_sub(height);
    let mut row = 0;
    for (index, field) in app.page.fields.iter().enumerate().skip(first_shown) {
        let has_arrows = index == focus && field.options.len() > 1;
        let value = if has_arrows { format!("‹{}›", field.value) } else { field.value.clone() };
        let style = if index == focus { REVERSED } else { Style::new() };
        draw_pair(&field.label, &value, style, inside, row, buffer);
        row += 1;
    }
    let rule = format!("├{}┤", "─".repeat(inside.width.into()));
    for (title, facts) in app.page.facts.iter().filter(|(_, facts)| !facts.is_empty()) {
        if row + 2 > height {
            break;
        }
        // The rule joins the borders, so it is placed in the whole box, which starts a row higher.
        put(buffer, area, [0, row + 1], &rule, FAINT);
        put(buffer, inside, [0, row], &format!(" {title} "), Style::reset().patch(BOLD));
        row += 1;
        for (name, value) in facts {
            draw_pair(name, value, Style::new(), inside, row, buffer);
            row += 1;
        }
    }
}

/// A name on the left and a value on the right. A value that is too long loses its end.
fn draw_pair(name: &str, value: &str, style: Style, area: Rect, row: usize, buffer: &mut Buffer) {
    let width = usize::from(area.width);
    let room = width.saturating_sub(name.width().min(width / 2) + 1);
    let value = if value.width() > room {
        value.chars().take(room.saturating_sub(1)).chain(['…']).collect()
    } else {
        value.to_owned()
    };
    put(buffer, area, [0, row], &format!("{name:width$}"), style);
    put(buffer, area, [width.saturating_sub(value.width() + 1), row], &format!(" {value}"), style);
}
