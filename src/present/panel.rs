//! What a view shows, whatever it is drawn on.

use super::number;
use crate::fe::geometry::Point;
use crate::study::surface::Surface;
use std::sync::Arc;

#[derive(Clone)]
pub(crate) struct Panel {
    pub title: String,
    pub content: Content,
}

#[derive(Clone)]
pub(crate) enum Content {
    Plot(Plot),
    Map(Map),
    Bars(Vec<Bar>),
    Heat(Heat),
    Table(Table),
    /// Paragraphs.
    Text(Vec<String>),
}

/// Names and values for a read-out.
pub(crate) type Facts = Vec<(&'static str, String)>;
/// Across and up.
pub(crate) type Spot = [f64; 2];

#[derive(Clone, Default)]
pub(crate) struct Plot {
    pub x: Axis,
    pub y: Axis,
    pub series: Vec<Series>,
    pub cursor: Option<Spot>,
}

#[derive(Clone, Default)]
pub(crate) struct Axis {
    pub label: String,
    pub is_logarithmic: bool,
    /// By default that of the data.
    pub range: Option<[f64; 2]>,
    /// Of the horizontal axis: it is widened until a unit is as long as on the vertical one.
    pub is_to_scale: bool,
}

#[derive(Clone)]
pub(crate) struct Series {
    /// An empty name stays out of the legend.
    pub name: String,
    /// A point that is not finite breaks the line.
    pub points: Vec<Spot>,
    pub stroke: Stroke,
}

/// The number picks both a colour and a symbol, so that colour is never the only difference.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Stroke {
    Line(usize),
    Dots(usize),
    /// The unstable parts of the line with this number.
    Unstable(usize),
    /// Vertical, each from one point to the next.
    Arrows,
    /// Reference curves, in no colour.
    Dashed,
    Dotted,
    /// Single points, each shown by this character.
    Marks(char),
}

/// A projection of the structure, to scale.
#[derive(Clone, Default)]
pub(crate) struct Map {
    /// As (across, up, towards the viewer): the nodes, and then any others that edges end at.
    pub points: Vec<Point>,
    pub surface: Arc<Surface>,
    /// Whether the surface's faces hide what lies behind them.
    pub is_opaque: bool,
    /// For contours: a value from -1 to 1 at each point.
    pub field: Vec<f64>,
    /// Two points, and the number of a colour.
    pub edges: Vec<([usize; 2], Option<usize>)>,
    pub pins: Vec<Pin>,
    /// The lowest and the highest corner of what is shown.
    pub bounds: [Spot; 2],
    /// In a terminal: the spot in the middle, and the magnification.
    pub zoom: Option<(Spot, f64)>,
    /// How the model's x, y and z are seen.
    pub triad: Option<[Spot; 3]>,
    /// What the characters mean in a terminal, and what the drawing means elsewhere.
    pub legend: String,
    pub caption: String,
    /// Makes what an export writes, which is too much to make for every frame.
    pub data: Option<Arc<dyn Fn() -> Table + Send + Sync>>,
}

#[derive(Clone)]
pub(crate) struct Pin {
    pub at: Spot,
    pub symbol: Symbol,
    pub colour: Option<usize>,
}

#[derive(Clone)]
pub(crate) enum Symbol {
    Label(String),
    /// A disc whose area, from 0 to 1, carries a value; and the character that stands for it.
    Disc(f64, char),
    /// Covers what is nearer to it than to any other tile, out to this distance.
    Tile(f64, char),
    /// A short line along a unit vector, as that is seen.
    Direction(Spot),
    /// Only in the workbench.
    Cursor,
}

/// A bar from `origin` to `value` on a track that spans `range`.
#[derive(Clone)]
pub(crate) struct Bar {
    pub label: String,
    pub range: [f64; 2],
    pub origin: f64,
    pub before: Option<f64>,
    pub value: f64,
    pub text: String,
}

#[derive(Clone, Default)]
pub(crate) struct Heat {
    pub rows: Vec<String>,
    pub columns: Vec<String>,
    /// `[row][column]`; the colour scale ends at ± `limit`.
    pub values: Vec<Vec<f64>>,
    pub limit: f64,
    pub boxed: Vec<(usize, usize)>,
    pub legend: String,
}

#[derive(Clone, Default)]
pub(crate) struct Table {
    pub columns: Vec<String>,
    pub rows: Vec<Vec<Cell>>,
    pub selected: Option<usize>,
}

/// The text is for reading; an export writes the value in full.
#[derive(Clone)]
pub(crate) struct Cell {
    pub text: String,
    pub value: Option<f64>,
}

impl Panel {
    /// In the title, so that the mark goes into exports too.
    pub fn mark_as_older(&mut self) {
        self.title += " (older solver)";
    }

    pub fn new(title: impl Into<String>, content: Content) -> Self {
        Self { title: title.into(), content }
    }

    pub fn plot(title: impl Into<String>, x: Axis, y: Axis, series: Vec<Series>) -> Self {
        Self::new(title, Content::Plot(Plot { x, y, series, cursor: None }))
    }

    pub fn table(
        title: impl Into<String>,
        columns: &[&str],
        rows: impl IntoIterator<Item = Vec<Cell>>,
    ) -> Self {
        Self::new(title, Content::Table(Table::new(columns, rows)))
    }

    pub fn text(title: impl Into<String>, paragraph: impl Into<String>) -> Self {
        Self::new(title, Content::Text(vec![paragraph.into()]))
    }

    pub fn facts(title: impl Into<String>, facts: Facts) -> Self {
        let rows = facts.into_iter().map(|(name, value)| vec![Cell::text(name), Cell::text(value)]);
        Self::table(title, &["quantity", "value"], rows)
    }

    pub fn with_cursor(mut self, cursor: Option<Spot>) -> Self {
        if let Content::Plot(plot) = &mut self.content {
            plot.cursor = cursor;
        }
        self
    }

    pub fn with_selected_row(mut self, row: Option<usize>) -> Self {
        if let Content::Table(table) = &mut self.content {
            table.selected = row;
        }
        self
    }
}

impl Axis {
    pub fn linear(label: impl Into<String>) -> Self {
        Self { label: label.into(), ..Self::default() }
    }

    pub fn logarithmic(label: impl Into<String>) -> Self {
        Self { is_logarithmic: true, ..Self::linear(label) }
    }
}

impl Series {
    pub fn new(
        name: impl Into<String>,
        stroke: Stroke,
        points: impl IntoIterator<Item = Spot>,
    ) -> Self {
        Self { name: name.into(), points: points.into_iter().collect(), stroke }
    }
}

impl Plot {
    /// The names and the strokes to explain. All unstable parts share one entry.
    pub fn legend(&self) -> Vec<(&str, Stroke)> {
        let mut entries = Vec::new();
        let drawn = || self.series.iter().filter(|series| !series.points.is_empty());
        for Series { name, stroke, points } in
            self.series.iter().filter(|series| !series.name.is_empty())
        {
            let is_shown = match *stroke {
                Stroke::Line(colour) => {
                    !points.is_empty() || drawn().any(|own| own.stroke == Stroke::Unstable(colour))
                }
                Stroke::Unstable(_) | Stroke::Arrows => false,
                _ => !points.is_empty(),
            };
            if is_shown && !entries.contains(&(name.as_str(), *stroke)) {
                entries.push((name.as_str(), *stroke));
            }
        }
        let lines =
            entries.iter().take_while(|(_, stroke)| matches!(stroke, Stroke::Line(_))).count();
        let unstable = drawn().find(|series| matches!(series.stroke, Stroke::Unstable(_)));
        entries.splice(lines..lines, unstable.map(|series| ("unstable", series.stroke)));
        entries
    }
}

impl Map {
    pub fn has_field(&self) -> bool {
        !self.field.is_empty()
    }

    /// Adds pins, and widens the bounds to hold them.
    pub fn pin(&mut self, pins: impl IntoIterator<Item = Pin>) {
        for pin in pins {
            let [low, high] = self.bounds;
            self.bounds =
                [[0, 1].map(|i| low[i].min(pin.at[i])), [0, 1].map(|i| high[i].max(pin.at[i]))];
            self.pins.push(pin);
        }
    }
}

impl Bar {
    /// Where a value lies along the track, from 0 to 1.
    pub fn share(&self, value: f64) -> f64 {
        let [low, high] = self.range;
        let width = high - low;
        if width > 0.0 { ((value - low) / width).clamp(0.0, 1.0) } else { 0.5 }
    }
}

impl Table {
    pub fn new(columns: &[&str], rows: impl IntoIterator<Item = Vec<Cell>>) -> Self {
        Self {
            columns: columns.iter().map(|&name| name.to_owned()).collect(),
            rows: rows.into_iter().collect(),
            selected: None,
        }
    }

    /// Columns of numbers are aligned to the right.
    pub fn is_numeric(&self, column: usize) -> bool {
        self.rows.iter().any(|row| row.get(column).is_some_and(|cell| cell.value.is_some()))
    }
}

impl Cell {
    pub fn text(text: impl Into<String>) -> Self {
        Self { text: text.into(), value: None }
    }

    /// An absent value shows as a dash.
    fn number(value: Option<f64>, format: impl Fn(f64) -> String) -> Self {
        Self { text: value.map_or("-".into(), format), value: value.or(Some(f64::NAN)) }
    }

    pub fn fixed(value: impl Into<Option<f64>>, decimals: usize) -> Self {
        Self::number(value.into(), |value| number::fixed(value, decimals))
    }

    pub fn signed(value: impl Into<Option<f64>>, decimals: usize) -> Self {
        Self::number(value.into(), |value| number::signed(value, decimals))
    }

    pub fn significant(value: impl Into<Option<f64>>, digits: usize) -> Self {
        Self::number(value.into(), |value| number::significant(value, digits))
    }

    /// For data that are exported and never shown.
    pub fn exact(value: f64) -> Self {
        Self { text: String::new(), value: Some(value) }
    }

    pub fn short(value: f64) -> Self {
        Self::number(Some(value), number::short)
    }

    pub fn count(value: impl Into<Option<usize>>) -> Self {
        Self::fixed(value.into().map(|value| value as f64), 0)
    }
}
