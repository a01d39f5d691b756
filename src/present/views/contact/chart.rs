//! One value at each point of an interface, drawn in the interface's own plane.

use super::area_of;
use crate::fe::geometry::{self, GLOBAL, Point};
use crate::numerics::vector;
use crate::present::number;
use crate::present::panel::{Cell, Content, Map, Panel, Pin, Spot, Symbol, Table};
use crate::system::JointElement;
use std::sync::Arc;

/// For a value of zero, and then for each quarter of the greatest.
const SHADES: [(char, Option<usize>); 5] =
    [('.', None), ('-', Some(1)), ('=', Some(2)), ('*', Some(3)), ('#', Some(0))];
/// Fewer points than this make no picture.
const FEWEST_MAPPED: usize = 4;
/// Of the root of a point's area: how far its tile reaches, so that neighbouring ones meet.
const TILE_REACH: f64 = 0.9;
/// Of the largest disc of a drawing.
const LINK_AREA: f64 = 0.3;

/// A kind of point: what explains it, its character and its colour.
pub(super) type Class = (&'static str, char, Option<usize>);

/// The points of one contact, each with its number in the model.
pub(super) struct Chart<'a> {
    pub points: Vec<(usize, &'a JointElement)>,
    /// The number of the point to mark.
    pub chosen: Option<usize>,
}

impl Chart<'_> {
    /// Each of `values` is that of a whole point. On faces it is shown for each area, and
    /// `units` are those of the two cases.
    pub fn amounts(&self, title: String, values: &[f64], units: [&str; 2]) -> Panel {
        let areas: Option<Vec<f64>> = self.points.iter().map(|(_, point)| area_of(point)).collect();
        let unit = units[usize::from(areas.is_some())];
        let per_area = |index: usize| values[index] / areas.as_ref().map_or(1.0, |own| own[index]);
        let values: Vec<f64> = (0..values.len()).map(per_area).collect();
        let greatest = vector::maximum(values.iter().copied());
        let shade = |&value: &f64| {
            let quarter = if value > 0.0 { (4.0 * value / greatest).ceil() as usize } else { 0 };
            SHADES[quarter.min(SHADES.len() - 1)]
        };
        let legend = match greatest > 0.0 {
            true => {
                format!(". none   - = * # by quarters up to {}", number::prefixed(greatest, unit))
            }
            false => ". none".into(),
        };
        let cells = values.iter().map(|&value| Cell::significant(value, 5)).collect();
        self.panel(title, values.iter().map(shade).collect(), legend, (unit, cells))
    }

    /// Each of `kinds` is a place among the `classes`.
    pub fn kinds(&self, title: String, kinds: &[usize], classes: &[Class]) -> Panel {
        let explained = classes.iter().enumerate().map(|(class, (name, character, _))| {
            format!("{character} {} {name}", kinds.iter().filter(|&&kind| kind == class).count())
        });
        let legend = explained.collect::<Vec<_>>().join("   ");
        let marks = kinds.iter().map(|&kind| (classes[kind].1, classes[kind].2)).collect();
        let cells = kinds.iter().map(|&kind| Cell::text(classes[kind].0)).collect();
        self.panel(title, marks, legend, ("state", cells))
    }

    /// A map, or a table of the `column` where the points have no places.
    fn panel(
        &self,
        title: String,
        marks: Vec<(char, Option<usize>)>,
        legend: String,
        column: (&str, Vec<Cell>),
    ) -> Panel {
        let (heading, cells) = column;
        let numbered = self.points.iter().zip(cells);
        let Some((spots, axes)) = self.spots() else {
            let rows = numbered.map(|(&(number, _), cell)| vec![Cell::count(number), cell]);
            let row = self.points.iter().position(|&(number, _)| Some(number) == self.chosen);
            return Panel::table(title, &["point", heading], rows).with_selected_row(row);
        };
        let rows = numbered.map(|(&(number, point), cell)| {
            let place = point.position.unwrap_or_default().map(Cell::exact);
            [Cell::count(number)].into_iter().chain(place).chain([cell]).collect()
        });
        let data = Table::new(&["point", "x", "y", "z", heading], rows);
        let [low, high] = geometry::bounds(spots.iter().map(|&[across, up]| [across, up, 0.0]));
        let mut map = Map { bounds: [[low[0], low[1]], [high[0], high[1]]], ..Map::default() };
        let areas = || self.points.iter().filter_map(|(_, point)| area_of(point));
        let usual_area = areas().sum::<f64>() / self.points.len() as f64;
        for ((&(_, point), &at), &(character, colour)) in self.points.iter().zip(&spots).zip(&marks)
        {
            let symbol = match area_of(point) {
                Some(area) => Symbol::Tile(TILE_REACH * area.max(usual_area).sqrt(), character),
                None => Symbol::Disc(LINK_AREA, character),
            };
            map.pins.push(Pin { at, symbol, colour });
        }
        let chosen = self.points.iter().position(|&(number, _)| Some(number) == self.chosen);
        map.pins.extend(chosen.map(|own| Pin {
            at: spots[own],
            symbol: Symbol::Cursor,
            colour: None,
        }));
        let [width, height] =
            [0, 1].map(|axis| number::significant(1e3 * (high[axis] - low[axis]), 3));
        let frame =
            format!("{width} mm across, along {}; {height} mm up, along {}", axes[0], axes[1]);
        map.caption = format!("{}\n{frame}", in_colours(&legend));
        map.legend = format!("{legend}\n{frame}");
        map.data = Some(Arc::new(move || data.clone()));
        Panel::new(title, Content::Map(map))
    }

    /// As seen along the mean normal with the longer side across, and the names of the two axes.
    fn spots(&self) -> Option<(Vec<Spot>, [&'static str; 2])> {
        let positions: Vec<Point> =
            self.points.iter().map(|(_, own)| own.position).collect::<Option<_>>()?;
        let normals = self.points.iter().filter_map(|(_, own)| own.contact.as_ref()?.normal);
        let squares = normals.map(|normal| (normal.map(|cosine| cosine * cosine), 1.0));
        let facing = vector::argmax(geometry::weighted_sum(squares));
        let [low, high] = geometry::bounds(positions.iter().copied());
        let mut axes = [(facing + 1) % GLOBAL.len(), (facing + 2) % GLOBAL.len()];
        axes.sort_by(|&a, &b| (high[b] - low[b]).total_cmp(&(high[a] - low[a])));
        let spots = positions.iter().map(|position| axes.map(|axis| position[axis])).collect();
        (positions.len() >= FEWEST_MAPPED).then(|| (spots, axes.map(|axis| ["x", "y", "z"][axis])))
    }
}

/// A legend with the colours of a drawing in place of the characters of a terminal.
fn in_colours(legend: &str) -> String {
    const COLOURS: [(&str, &str); 5] =
        [(".", "grey:"), ("-", "blue,"), ("=", "green,"), ("*", "pink,"), ("#", "red:")];
    let colour_of = |word: &str| COLOURS.into_iter().find(|&(own, _)| own == word);
    let words = legend.split(' ').map(|word| colour_of(word).map_or(word, |(_, name)| name));
    words.collect::<Vec<_>>().join(" ")
}
