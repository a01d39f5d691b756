//! Draws panels into terminal cells.

mod bars;
mod canvas;
mod heat;
mod map;
mod overflow;
mod plot;
mod table;

use super::panel::{Content, Panel};
use ratatui::buffer::Buffer;
use ratatui::layout::Rect;
use ratatui::style::{Color, Modifier, Style};
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

/// What the terminal can show.
#[derive(Clone, Copy)]
pub(crate) struct Look {
    pub is_ascii: bool,
    pub colours: Colours,
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Colours {
    None,
    Sixteen,
    Many,
}

/// Of the 16 standard colours, those that read on both dark and light backgrounds.
const PALETTE: [Color; 6] =
    [Color::Red, Color::LightBlue, Color::Green, Color::Magenta, Color::Cyan, Color::Yellow];
/// Blue through grey to red, from the 256-colour palette.
const DIVERGING: [u8; 11] = [19, 26, 33, 75, 153, 254, 223, 216, 209, 196, 124];

/// The rows of a plot or a map in plain text.
const PICTURE_HEIGHT: usize = 20;
/// Bounds on a panel in plain text, whose buffer counts in 16 bits.
const MOST_COLUMNS: usize = 1_000;
const MOST_ROWS: usize = 60_000;

pub(crate) const FAINT: Style = Style::new().add_modifier(Modifier::DIM);
pub(crate) const BOLD: Style = Style::new().add_modifier(Modifier::BOLD);
pub(crate) const REVERSED: Style = Style::new().add_modifier(Modifier::REVERSED);

fn ink(colour: Option<usize>) -> Style {
    colour.map_or(Style::new(), |index| Style::new().fg(PALETTE[index % PALETTE.len()]))
}

/// Red for a positive value and blue for a negative one.
fn sign_ink(value: f64) -> Style {
    ink(Some(usize::from(value < 0.0)))
}

/// The step of a ramp that spans -1 to 1.
fn level<T: Copy>(ramp: &[T], value: f64) -> T {
    let step = ((value + 1.0) / 2.0 * ramp.len() as f64) as usize;
    ramp[step.min(ramp.len() - 1)]
}

/// For a value from -1 to 1; only where the terminal has 256 colours.
fn diverging(value: f64) -> Color {
    Color::Indexed(level(&DIVERGING, value))
}

impl Look {
    pub fn from_environment(force_ascii: bool) -> Self {
        let variable = |name: &str| std::env::var(name).ok().filter(|value| !value.is_empty());
        let locale = ["LC_ALL", "LC_CTYPE", "LANG"].into_iter().find_map(variable);
        let locale = locale.unwrap_or_default().to_lowercase();
        let has_unicode = cfg!(windows) || locale.contains("utf-8") || locale.contains("utf8");
        let terminal = variable("TERM").unwrap_or_default();
        let colours = if variable("NO_COLOR").is_some() {
            Colours::None
        } else if terminal.contains("256color") || variable("COLORTERM").is_some() {
            Colours::Many
        } else {
            Colours::Sixteen
        };
        Self { is_ascii: force_ascii || !has_unicode, colours }
    }

    /// The last step of a frame: takes out whatever the terminal cannot show.
    pub fn finish(self, buffer: &mut Buffer) {
        for cell in &mut buffer.content {
            if self.is_ascii
                && !cell.symbol().is_ascii()
                && let Some(character) = cell.symbol().chars().next()
            {
                cell.set_char(to_ascii(character));
            }
            if self.colours == Colours::None {
                cell.fg = Color::Reset;
                cell.bg = Color::Reset;
            }
        }
    }
}

pub(crate) fn to_ascii(character: char) -> char {
    if character.is_ascii() {
        return character;
    }
    let families = [
        ("─━╌–", '-'),
        ("│┃", '|'),
        ("┌┐└┘├┤┬┴┼", '+'),
        ("█▌", '#'),
        ("░▒", '='),
        ("·…", '.'),
        ("µ", 'u'),
        ("é", 'e'),
        ("●•", 'o'),
        ("‹", '<'),
        ("›", '>'),
        ("×", 'x'),
        ("²", '2'),
        ("↑", '^'),
        ("↓", 'v'),
    ];
    let listed = families.iter().find(|(family, _)| family.contains(character));
    listed.map_or('?', |&(_, substitute)| substitute)
}

/// Characters that would drive the terminal or reorder its text become question marks.
pub(crate) fn harmless(text: &str) -> String {
    let is_control = |character: char| character.is_control() && character != '\n';
    let sets_direction =
        |character| matches!(character, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    text.replace(|character| is_control(character) || sets_direction(character), "?")
}

/// Writes at an offset within `area`, cut off at its edge. Returns the next free column.
pub(crate) fn put(
    buffer: &mut Buffer,
    area: Rect,
    [x, y]: [usize; 2],
    text: &str,
    style: Style,
) -> usize {
    let area = area.intersection(buffer.area);
    if x < usize::from(area.width) && y < usize::from(area.height) {
        let line = harmless(text).replace('\n', " ");
        let room = usize::from(area.width) - x;
        buffer.set_stringn(area.x + x as u16, area.y + y as u16, line, room, style);
    }
    x + text.width()
}

/// Breaks lines at spaces, or anywhere in a word too long for one.
pub(crate) fn wrapped(text: &str, width: usize) -> Vec<String> {
    let mut lines = Vec::new();
    for paragraph in text.lines() {
        let mut line = String::new();
        for word in paragraph.split_inclusive(' ') {
            if !line.trim().is_empty() && line.width() + word.trim_end().width() > width {
                lines.push(std::mem::take(&mut line));
            }
            for character in word.chars() {
                if character != ' '
                    && !line.is_empty()
                    && line.width() + character.width().unwrap_or(0) > width
                {
                    lines.push(std::mem::take(&mut line));
                }
                line.push(character);
            }
        }
        lines.push(line);
    }
    lines
}

/// `scroll` is the first row shown of a table or a text that is too long.
pub(crate) fn draw(content: &Content, look: Look, scroll: usize, area: Rect, buffer: &mut Buffer) {
    match content {
        Content::Plot(plot) => plot::draw(plot, look, area, buffer),
        Content::Map(map) => map::draw(map, look, area, buffer),
        Content::Bars(bars) => bars::draw(bars, scroll, area, buffer),
        Content::Heat(heat) => heat::draw(heat, look, scroll, area, buffer),
        Content::Table(table) => table::draw(table, scroll, area, buffer),
        Content::Text(paragraphs) => {
            let lines = wrapped(&paragraphs.join("\n\n"), area.width.into());
            for (row, line) in lines.iter().skip(scroll).enumerate() {
                put(buffer, area, [0, row], line, Style::new());
            }
        }
    }
}

/// The rows that content needs at this width; `None` if it fills whatever it gets.
pub(crate) fn natural_height(content: &Content, width: usize) -> Option<usize> {
    match content {
        Content::Plot(_) | Content::Map(_) => None,
        Content::Bars(bars) => {
            Some(bars.iter().map(|bar| 1 + usize::from(bar.before.is_some())).sum())
        }
        Content::Heat(heat) => Some(heat.rows.len() + 2 + wrapped(&heat.legend, width).len()),
        Content::Table(table) => Some(table.rows.len() + 1),
        Content::Text(paragraphs) => Some(wrapped(&paragraphs.join("\n\n"), width).len()),
    }
}

/// The columns that a table needs to be shown whole.
pub(crate) fn least_width(content: &Content) -> usize {
    let Content::Table(table) = content else { return 0 };
    table::width(table, table::TIGHT_GAP)
}

pub(crate) fn buffer_text(buffer: &Buffer) -> String {
    let rows = buffer.content.chunks(usize::from(buffer.area.width).max(1));
    let lines: Vec<String> = rows.map(row_text).collect();
    lines.join("\n").trim_end().to_owned()
}

fn row_text(cells: &[ratatui::buffer::Cell]) -> String {
    let mut text = String::new();
    // The cell after a wide character is covered by it.
    let mut is_covered = false;
    for cell in cells {
        if !is_covered {
            text += cell.symbol();
        }
        is_covered = cell.symbol().width() >= 2;
    }
    text.trim_end().to_owned()
}

/// A panel as plain text. A table takes the width that it needs.
pub(crate) fn to_text(panel: &Panel, is_ascii: bool, width: usize) -> String {
    let width = match &panel.content {
        Content::Table(table) => table::width(table, table::GAP),
        _ => width,
    };
    let height = natural_height(&panel.content, width).unwrap_or(PICTURE_HEIGHT);
    let look = Look { is_ascii, colours: Colours::None };
    let area = Rect::new(0, 0, width.min(MOST_COLUMNS) as u16, height.min(MOST_ROWS) as u16);
    let mut buffer = Buffer::empty(area);
    draw(&panel.content, look, 0, area, &mut buffer);
    look.finish(&mut buffer);
    format!("{}\n{}", panel.title, buffer_text(&buffer))
}
