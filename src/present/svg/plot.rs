//! Curves on axes, with a legend.

use super::{Drawing, GREY, TO_BASELINE, TOP, WIDTH, colour};
use crate::present::panel::{Plot, Spot, Stroke};
use crate::present::scale;

/// The frame around the curves.
const LEFT: f64 = 78.0;
const FRAME_WIDTH: f64 = WIDTH - LEFT - 22.0;
const FRAME_HEIGHT: f64 = 320.0;
const MOST_X_TICKS: usize = 9;
const MOST_Y_TICKS: usize = 8;
const GRID_COLOUR: &str = "#e4e4e4";
/// So that lines differ in print too.
const DASHES: [&str; 5] = ["none", "10 2", "7 2 2 2", "4 2", "12 2 2 2 2 2"];
const DOT_RADIUS: f64 = 3.2;
const ARROW_HEAD: f64 = 8.0;

/// The piece of line in a legend's entry.
const SAMPLE_LENGTH: f64 = 28.0;
/// An estimate, since the viewer chooses the font.
const CHARACTER_WIDTH: f64 = 7.0;
const LEGEND_LINE_HEIGHT: f64 = 18.0;

/// Draws either the points or the segments, whichever the stroke shows.
fn draw_stroke(stroke: Stroke, points: &[Spot], segments: &[[Spot; 2]], drawing: &mut Drawing) {
    let mut line = |ink: &str, width: f64, dashes: &str| {
        let attributes = format!("stroke-width=\"{width}\" stroke-dasharray=\"{dashes}\"");
        drawing.path(segments.iter().copied(), ink, &attributes);
    };
    match stroke {
        Stroke::Line(index) => line(colour(Some(index)), 1.8, DASHES[index % DASHES.len()]),
        Stroke::Unstable(index) => line(colour(Some(index)), 1.8, "1.8 3.6"),
        Stroke::Arrows => {
            let with_head = |&[from, [x, y]]: &[Spot; 2]| {
                let back = y + ARROW_HEAD.copysign(from[1] - y);
                [from, [x - ARROW_HEAD / 2.0, back], [x + ARROW_HEAD / 2.0, back]]
                    .map(|start| [start, [x, y]])
            };
            drawing.path(segments.iter().flat_map(with_head), GREY, "stroke-width=\"1.3\"");
        }
        Stroke::Dashed => line(GREY, 1.1, "6 5"),
        Stroke::Dotted => line(GREY, 1.3, "1.5 3.5"),
        Stroke::Dots(index) => {
            for &point in points {
                drawing.disc(point, DOT_RADIUS, colour(Some(index)));
            }
        }
        Stroke::Marks(mark) => {
            let mark = mark.to_string();
            for &[x, y] in points {
                drawing.text([x, y + TO_BASELINE], "middle", &mark, "font-weight=\"bold\"");
            }
        }
    }
}

/// Returns the middle of its last line.
fn draw_legend(plot: &Plot, drawing: &mut Drawing) -> f64 {
    let mut x = LEFT;
    let mut y = TOP + 8.0;
    for (name, stroke) in plot.legend() {
        let width = SAMPLE_LENGTH + 20.0 + CHARACTER_WIDTH * name.chars().count() as f64;
        if x + width > WIDTH && x > LEFT {
            x = LEFT;
            y += LEGEND_LINE_HEIGHT;
        }
        let point = [x + SAMPLE_LENGTH / 2.0, y];
        let segment = [[x, y], [x + SAMPLE_LENGTH, y]];
        draw_stroke(stroke, &[point], &[segment], drawing);
        drawing.text([x + SAMPLE_LENGTH + 5.0, y + TO_BASELINE], "start", name, "");
        x += width;
    }
    y
}

/// Returns the height.
pub(super) fn draw(plot: &Plot, drawing: &mut Drawing) -> f64 {
    let top = draw_legend(plot, drawing) + 16.0;
    let bottom = top + FRAME_HEIGHT;
    let [mut x_scale, y_scale] = scale::scales(plot);
    if plot.x.is_to_scale {
        x_scale = x_scale.to_scale_with(y_scale, FRAME_WIDTH / FRAME_HEIGHT);
    }
    let in_pixels = |[x, y]: Spot| [LEFT + x * FRAME_WIDTH, top + (1.0 - y) * FRAME_HEIGHT];
    for tick in x_scale.ticks(MOST_X_TICKS) {
        let [x, _] = in_pixels([tick.share, 0.0]);
        drawing.path([[[x, bottom], [x, top]]], GRID_COLOUR, "");
        drawing.text([x, bottom + 17.0], "middle", &tick.label, "");
    }
    for tick in y_scale.ticks(MOST_Y_TICKS) {
        let [_, y] = in_pixels([0.0, tick.share]);
        drawing.path([[[LEFT, y], [LEFT + FRAME_WIDTH, y]]], GRID_COLOUR, "");
        drawing.text([LEFT - 6.0, y + TO_BASELINE], "end", &tick.label, "");
    }
    drawing.rectangle([LEFT, top], [FRAME_WIDTH, FRAME_HEIGHT], "none", "stroke=\"#888\"");
    drawing.text([LEFT + FRAME_WIDTH / 2.0, bottom + 37.0], "middle", &plot.x.label, "");
    let rotated_position = [-top - FRAME_HEIGHT / 2.0, 18.0];
    drawing.text(rotated_position, "middle", &plot.y.label, "transform=\"rotate(-90)\"");
    // The first series goes on top.
    for series in plot.series.iter().rev() {
        let shares: Vec<Spot> =
            series.points.iter().map(|&[x, y]| [x_scale.share(x), y_scale.share(y)]).collect();
        let visible = shares.iter().filter_map(|&spot| scale::clipped(spot, spot));
        let points: Vec<Spot> = visible.map(|[spot, _]| in_pixels(spot)).collect();
        let segments: Vec<[Spot; 2]> =
            scale::clipped_segments(&shares).map(|ends| ends.map(in_pixels)).collect();
        draw_stroke(series.stroke, &points, &segments, drawing);
    }
    bottom + 48.0
}
