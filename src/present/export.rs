//! Writes a view to files, in the format that each name's ending asks for.

use super::panel::{Cell, Content, Panel, Table};
use super::svg;
use crate::error::{Error, Result};
use crate::formats::csv;
use serde_json::{Value, json};
use std::path::{Path, PathBuf};

/// Of exported JSON, and of a run's folder.
pub(crate) const FORMAT_VERSION: u32 = 1;

/// A further format that a view can be written in: its ending, and how to write it.
pub(crate) type Attachment = (&'static str, Box<dyn Fn() -> String>);

/// The numbers behind a panel.
pub(super) fn data(panel: &Panel) -> Table {
    let number = Cell::exact;
    match &panel.content {
        Content::Table(table) => table.clone(),
        Content::Map(map) => map.data.clone(),
        Content::Text(paragraphs) => {
            Table::new(&["text"], paragraphs.iter().map(|text| vec![Cell::text(text)]))
        }
        Content::Plot(plot) => {
            let points = plot.series.iter().flat_map(|series| {
                series
                    .points
                    .iter()
                    .filter(|point| point[1].is_finite())
                    .map(move |point| (series, point))
            });
            Table::new(
                &["series", &plot.x.label, &plot.y.label],
                points
                    .map(|(series, &[x, y])| vec![Cell::text(&series.name), number(x), number(y)]),
            )
        }
        Content::Bars(bars) => {
            let rows = bars.iter().map(|bar| {
                vec![
                    Cell::text(&bar.label),
                    number(bar.before.unwrap_or(bar.origin)),
                    number(bar.value),
                ]
            });
            Table::new(&["name", "before", "after"], rows)
        }
        Content::Heat(heat) => {
            let columns: Vec<&str> =
                std::iter::once("row").chain(heat.columns.iter().map(String::as_str)).collect();
            let row = |(label, values): (&String, &Vec<f64>)| {
                std::iter::once(Cell::text(label))
                    .chain(values.iter().copied().map(number))
                    .collect()
            };
            Table::new(&columns, heat.rows.iter().zip(&heat.values).map(row))
        }
    }
}

pub(super) fn to_csv(table: &Table) -> String {
    let cell = |cell: &Cell| {
        cell.value.map_or_else(|| csv::Cell::Text(cell.text.clone()), csv::Cell::Number)
    };
    csv::write(
        &table.columns,
        table.rows.iter().map(|row| row.iter().map(cell).collect::<Vec<_>>()),
    )
}

fn to_json(panel: &Panel) -> String {
    let table = data(panel);
    let cell =
        |cell: &Cell| cell.value.map_or_else(|| Value::from(cell.text.as_str()), Value::from);
    let rows: Vec<Value> = table.rows.iter().map(|row| row.iter().map(cell).collect()).collect();
    format!(
        "{}\n",
        json!({ "version": FORMAT_VERSION, "title": panel.title, "columns": table.columns, "rows": rows })
    )
}

pub(crate) fn endings(panel: &Panel, attachments: &[Attachment]) -> Vec<&'static str> {
    let picture = (!matches!(panel.content, Content::Table(_) | Content::Text(_))).then_some("svg");
    ["csv", "json"]
        .into_iter()
        .chain(picture)
        .chain(attachments.iter().map(|attachment| attachment.0))
        .collect()
}

/// The files and their contents. A path with no ending stands for every format.
pub(crate) fn files(
    panel: &Panel,
    attachments: &[Attachment],
    path: &Path,
) -> Result<Vec<(PathBuf, String)>> {
    let offered = endings(panel, attachments);
    let name = path.to_string_lossy().to_lowercase();
    // An ending may have two parts, as in K.mtx.
    let longest = offered
        .iter()
        .filter(|ending| name.ends_with(&format!(".{}", ending.to_lowercase())))
        .max_by_key(|ending| ending.len());
    let wanted = longest
        .map(|ending| (*ending).to_owned())
        .or_else(|| Some(path.extension()?.to_string_lossy().to_lowercase().replace("unv", "uff")));
    if wanted.as_ref().is_some_and(|wanted| !offered.contains(&wanted.as_str()))
        || path.file_name().is_none()
    {
        return Err(Error::input(format!(
            "this view can be written as {}; end the name in one of them, or in none for all",
            offered.join(", ")
        ))
        .in_file(path));
    }
    let contents = |ending: &str| match ending {
        "csv" => Some(to_csv(&data(panel))),
        "json" => Some(to_json(panel)),
        "svg" => svg::draw(panel),
        _ => attachments
            .iter()
            .find(|attachment| attachment.0 == ending)
            .map(|attachment| attachment.1()),
    };
    let chosen =
        offered.iter().filter(|ending| wanted.as_ref().is_none_or(|wanted| wanted == *ending));
    Ok(chosen
        .filter_map(|ending| {
            Some((
                if wanted.is_some() { path.to_owned() } else { path.with_extension(ending) },
                contents(ending)?,
            ))
        })
        .collect())
}
