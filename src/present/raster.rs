//! A map on a grid of pixels: what is nearest to the viewer at each, and which lines that hides.

use super::panel::{Map, Spot};
use super::scale::is_within_unit_range;
use crate::fe::geometry::{self, Point};

/// In pixels of depth. An edge in a hollow lies a little behind the faces around it.
const DEPTH_ALLOWANCE: f64 = 1.0;

/// Pixels are square, and counted from the top left. Their centres lie at whole numbers.
#[derive(Clone, Copy)]
pub(crate) struct Window {
    pub size: [usize; 2],
    centre: Spot,
    pub pixels_per_metre: f64,
}

impl Window {
    /// The largest that shows all of the map.
    pub fn around(map: &Map, size: [usize; 2]) -> Self {
        let [low, high] = map.bounds;
        let fitting = |axis: usize| size[axis].saturating_sub(1) as f64 / (high[axis] - low[axis]);
        let scale = fitting(0).min(fitting(1));
        Self {
            size,
            centre: [0, 1].map(|axis| (low[axis] + high[axis]) / 2.0),
            // A single point fits at any scale.
            pixels_per_metre: if scale.is_finite() { scale } else { 1.0 },
        }
    }

    /// The same, as the user has zoomed it.
    pub fn zoomed(map: &Map, size: [usize; 2]) -> Self {
        let whole = Self::around(map, size);
        let Some((centre, factor)) = map.zoom else { return whole };
        Self { size, centre, pixels_per_metre: factor * whole.pixels_per_metre }
    }

    /// Across, down, and towards the viewer.
    pub fn pixel(&self, [x, y, depth]: Point) -> Point {
        let middle = self.size.map(|count| (count as f64 - 1.0) / 2.0);
        [
            middle[0] + (x - self.centre[0]) * self.pixels_per_metre,
            middle[1] - (y - self.centre[1]) * self.pixels_per_metre,
            depth * self.pixels_per_metre,
        ]
    }

    /// The column and the row of a pixel that is in the window.
    pub fn place(&self, pixel: Point) -> Option<[usize; 2]> {
        let rounded = [pixel[0].round(), pixel[1].round()];
        let is_inside = (0..2).all(|axis| (0.0..self.size[axis] as f64).contains(&rounded[axis]));
        is_inside.then(|| rounded.map(|value| value as usize))
    }

    /// Shares of the way along a line, at most a pixel apart, over its part in the window.
    ///
    /// Each pair of borders narrows the range (Liang and Barsky's clipping).
    fn steps(&self, from: Point, to: Point) -> impl Iterator<Item = f64> + use<> {
        let mut first = 0.0_f64;
        let mut last = 1.0_f64;
        let mut length = 0.0_f64;
        for axis in 0..2 {
            let run = to[axis] - from[axis];
            let borders = [-0.5, self.size[axis] as f64 - 0.5];
            let [a, b] = borders.map(|border| (border - from[axis]) / run);
            first = first.max(a.min(b));
            last = last.min(a.max(b));
            length = length.max(run.abs());
        }
        let intervals = (length * (last - first)).ceil().max(1.0);
        let count = if first <= last && length.is_finite() { intervals as usize + 1 } else { 0 };
        (0..count).map(move |step| first + (last - first) * step as f64 / intervals)
    }
}

/// What a face or a line shows at one pixel.
#[derive(Clone, Copy)]
struct Fragment {
    /// Towards the viewer.
    depth: f64,
    value: f64,
}

const EMPTY: Fragment = Fragment { depth: f64::NEG_INFINITY, value: 0.0 };

/// A depth buffer.
pub(crate) struct Raster<'a> {
    map: &'a Map,
    window: Window,
    /// Row by row from the top.
    fragments: Vec<Fragment>,
}

/// Twice the signed area of the triangle pqr, as the viewer sees it.
pub(crate) fn edge_function(p: Point, q: Point, r: Point) -> f64 {
    (q[0] - p[0]) * (r[1] - p[1]) - (q[1] - p[1]) * (r[0] - p[0])
}

impl<'a> Raster<'a> {
    /// With the faces, if they hide what lies behind them.
    pub fn new(map: &'a Map, window: Window) -> Self {
        let mut raster = Self { map, window, fragments: vec![EMPTY; window.size.iter().product()] };
        if map.is_opaque {
            for &[a, b, c, d] in &map.surface.faces {
                raster.add_triangle([a, b, c]);
                raster.add_triangle([a, c, d]);
            }
        }
        raster
    }

    /// With the map's edges too, so that beams show, and faces that are seen edge-on.
    pub fn of_field(map: &'a Map, window: Window) -> Self {
        let mut raster = Self::new(map, window);
        for &(ends, _) in &map.edges {
            raster.add_line(ends);
        }
        raster
    }

    pub fn value_at(&self, [column, row]: [usize; 2]) -> Option<f64> {
        let fragment = self.fragments[row * self.window.size[0] + column];
        fragment.depth.is_finite().then_some(fragment.value)
    }

    /// A point on a face is no further off than all four of the pixels around it.
    pub fn shows(&self, [x, y, depth]: Point) -> bool {
        let is_behind = |[right, down]: [f64; 2]| {
            let place = self.window.place([x.floor() + right, y.floor() + down, 0.0]);
            place.is_some_and(|[column, row]| {
                self.fragments[row * self.window.size[0] + column].depth > depth + DEPTH_ALLOWANCE
            })
        };
        !(self.map.is_opaque && [[0., 0.], [1., 0.], [0., 1.], [1., 1.]].into_iter().all(is_behind))
    }

    /// Hands over, in pixels, each stretch of a line that is in the window and in sight.
    pub fn trace(&self, ends: [usize; 2], mut draw: impl FnMut([Point; 2])) {
        let [from, to] = ends.map(|end| self.window.pixel(self.map.points[end]));
        let mut stretch: Option<[Point; 2]> = None;
        for share in self.window.steps(from, to) {
            let pixel = geometry::between(from, to, share);
            if self.shows(pixel) {
                stretch.get_or_insert([pixel; 2])[1] = pixel;
            } else if let Some(ended) = stretch.take() {
                draw(ended);
            }
        }
        stretch.into_iter().for_each(draw);
    }

    fn value_of(&self, point: usize) -> f64 {
        self.map.field.get(point).copied().unwrap_or(0.0)
    }

    fn add(&mut self, [column, row]: [usize; 2], fragment: Fragment) {
        let nearest = &mut self.fragments[row * self.window.size[0] + column];
        if fragment.depth >= nearest.depth {
            *nearest = fragment;
        }
    }

    /// In the triangle abc a pixel p has the barycentric weights [pbc, pca, pab] / abc, each a
    /// signed area (Pineda, 1988, "A parallel algorithm for polygon rasterization").
    fn add_triangle(&mut self, corners: [usize; 3]) {
        let [a, b, c] = corners.map(|corner| self.window.pixel(self.map.points[corner]));
        let [columns, rows] = [0, 1].map(|axis| {
            let low = a[axis].min(b[axis]).min(c[axis]);
            let high = a[axis].max(b[axis]).max(c[axis]);
            low.ceil() as usize..((high + 1.0) as usize).min(self.window.size[axis])
        });
        for row in rows {
            for column in columns.clone() {
                let p = [column as f64, row as f64, 0.0];
                let areas =
                    [edge_function(b, c, p), edge_function(c, a, p), edge_function(a, b, p)];
                let weights = geometry::times(areas, 1.0 / edge_function(a, b, c));
                if weights.into_iter().all(is_within_unit_range) {
                    let depth = geometry::dot(weights, [a[2], b[2], c[2]]);
                    let value = geometry::dot(weights, corners.map(|corner| self.value_of(corner)));
                    self.add([column, row], Fragment { depth, value });
                }
            }
        }
    }

    fn add_line(&mut self, ends: [usize; 2]) {
        let [from, to] = ends.map(|end| self.window.pixel(self.map.points[end]));
        let [first, last] = ends.map(|end| self.value_of(end));
        for share in self.window.steps(from, to) {
            let pixel = geometry::between(from, to, share);
            if let Some(place) = self.window.place(pixel) {
                self.add(
                    place,
                    Fragment { depth: pixel[2], value: first + share * (last - first) },
                );
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::study::surface::Surface;
    use std::sync::Arc;

    /// A line from x = 0 to 10, behind a face that covers x = 6 to 8.
    fn line_behind_a_face() -> Map {
        Map {
            points: vec![
                [6.0, 0.0, 5.0],
                [8.0, 0.0, 5.0],
                [8.0, 2.0, 5.0],
                [6.0, 2.0, 5.0],
                [0.0, 1.0, 0.0],
                [10.0, 1.0, 0.0],
            ],
            surface: Arc::new(Surface { faces: vec![[0, 1, 2, 3]], ..Surface::default() }),
            field: vec![7.0, 7.0, 7.0, 7.0, -1.0, 1.0],
            edges: vec![([4, 5], None)],
            is_opaque: true,
            bounds: [[0.0, 0.0], [10.0, 2.0]],
            ..Map::default()
        }
    }

    #[test]
    fn a_line_element_carries_its_field_without_gaps_and_hides_behind_a_face() {
        let map = line_behind_a_face();
        let raster = Raster::of_field(&map, Window::around(&map, [11, 3]));
        for column in 0..11 {
            let expected = if (6..=8).contains(&column) { 7.0 } else { 0.2 * column as f64 - 1.0 };
            assert!((raster.value_at([column, 1]).unwrap() - expected).abs() < 1e-12, "{column}");
        }
        assert!((0..6).all(|column| raster.value_at([column, 0]).is_none()));
    }

    #[test]
    fn a_line_is_cut_at_a_face_and_at_the_window() {
        let mut map = line_behind_a_face();
        let stretches = |map: &Map| {
            let mut found = Vec::new();
            let raster = Raster::new(map, Window::zoomed(map, [101, 21]));
            raster.trace([4, 5], |ends| found.push(ends.map(|end| end[0])));
            found
        };
        let [[0.0, hidden], [shown, 100.0]] = stretches(&map)[..] else { panic!() };
        assert!((hidden - 60.0).abs() < 1.5 && (shown - 80.0).abs() < 1.5, "{hidden} {shown}");

        map.zoom = Some(([3.0, 1.0], 1e3));
        let [[left, right]] = stretches(&map)[..] else { panic!() };
        assert!((left + 0.5).abs() < 1e-6 && (right - 100.5).abs() < 1e-6, "{left} {right}");
    }
}
