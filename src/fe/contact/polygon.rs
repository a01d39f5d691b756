//! Convex polygons in a plane: what two have in common, and integrals over that.

use crate::fe::geometry::{self, Axes, Point};
use std::f64::consts::TAU;

pub(super) type Spot = [f64; 2];

/// The sides of the polygon that stands for a circle.
const SIDES_OF_A_DISC: usize = 24;
/// Dunavant's (1985) rule of degree four on a triangle: a barycentric coordinate that is taken
/// twice, and the weight of each of its three points.
const TRIANGLE_RULE: [(f64, f64); 2] = [
    (0.445_948_490_915_965, 0.223_381_589_678_011),
    (0.091_576_213_509_771, 0.109_951_743_655_322),
];

/// The third axis is its normal.
#[derive(Clone, Copy)]
pub(super) struct Plane {
    pub origin: Point,
    pub axes: Axes,
}

/// Its corners run anticlockwise.
#[derive(Clone)]
pub(super) struct Polygon(Vec<Spot>);

impl Plane {
    pub fn new(origin: Point, normal: Point) -> Self {
        Self { origin, axes: geometry::axes_around(normal) }
    }

    pub fn spot(&self, point: Point) -> Spot {
        let arm = geometry::minus(point, self.origin);
        [geometry::dot(arm, self.axes[0]), geometry::dot(arm, self.axes[1])]
    }

    pub fn point(&self, [across, up]: Spot) -> Point {
        geometry::weighted_sum([(self.origin, 1.0), (self.axes[0], across), (self.axes[1], up)])
    }

    pub fn height(&self, point: Point) -> f64 {
        geometry::dot(geometry::minus(point, self.origin), self.axes[2])
    }

    /// Where the line through `point` along `direction` meets it.
    pub fn pierced(&self, point: Point, direction: Point) -> Point {
        let distance = -self.height(point) / geometry::dot(direction, self.axes[2]);
        geometry::plus(point, geometry::times(direction, distance))
    }

    /// The outline of `corners`, as seen along the normal.
    pub fn shadow(&self, corners: &[Point]) -> Polygon {
        let mut polygon = Polygon(corners.iter().map(|&corner| self.spot(corner)).collect());
        if polygon.area() < 0.0 {
            polygon.0.reverse();
        }
        polygon
    }
}

/// Twice the area of a triangle; negative if it runs clockwise.
fn doubled_area(a: Spot, b: Spot, c: Spot) -> f64 {
    (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])
}

impl Polygon {
    /// With the area of the circle.
    pub fn disc([x, y]: Spot, radius: f64) -> Self {
        let angle = TAU / SIDES_OF_A_DISC as f64;
        let to_corners = radius * (angle / angle.sin()).sqrt();
        let corner = |side: usize| {
            let (sin, cos) = (angle * side as f64).sin_cos();
            [x + to_corners * cos, y + to_corners * sin]
        };
        Self((0..SIDES_OF_A_DISC).map(corner).collect())
    }

    fn triangles(&self) -> impl Iterator<Item = [Spot; 3]> {
        self.0.windows(2).skip(1).map(|side| [self.0[0], side[0], side[1]])
    }

    fn sides(&self) -> impl Iterator<Item = (Spot, Spot)> {
        self.0.iter().copied().zip(self.0.iter().copied().cycle().skip(1))
    }

    pub fn area(&self) -> f64 {
        self.triangles().map(|[a, b, c]| doubled_area(a, b, c) / 2.0).sum()
    }

    /// The mean of its corners.
    pub fn middle(&self) -> Spot {
        [0, 1].map(|axis| self.0.iter().map(|spot| spot[axis]).sum::<f64>() / self.0.len() as f64)
    }

    /// The part that lies in `other`, by Sutherland and Hodgman's (1974) clipping.
    pub fn within(&self, other: &Self) -> Self {
        other.sides().fold(self.clone(), |kept, (start, end)| kept.left_of(start, end))
    }

    fn left_of(&self, start: Spot, end: Spot) -> Self {
        let mut corners = Vec::new();
        for (from, to) in self.sides() {
            let [before, after] = [from, to].map(|spot| doubled_area(start, end, spot));
            if before >= 0.0 {
                corners.push(from);
            }
            if before * after < 0.0 {
                let share = before / (before - after);
                corners.push([0, 1].map(|axis| from[axis] + share * (to[axis] - from[axis])));
            }
        }
        Self(corners)
    }

    /// Points and weights that integrate over it less the `holes`, whose own weights are negative.
    pub fn quadrature(&self, holes: &[Self]) -> Vec<(Spot, f64)> {
        let mut samples = Vec::new();
        let cut_out = holes.iter().map(|hole| (self.within(hole), -1.0));
        for (polygon, sign) in cut_out.chain([(self.clone(), 1.0)]) {
            for corners @ [a, b, c] in polygon.triangles() {
                let area = sign * doubled_area(a, b, c) / 2.0;
                for (twice, weight) in TRIANGLE_RULE {
                    samples.extend(corners.map(|own| {
                        let along =
                            |i: usize| twice * (a[i] + b[i] + c[i]) + (1.0 - 3.0 * twice) * own[i];
                        ([along(0), along(1)], weight * area)
                    }));
                }
            }
        }
        samples
    }
}
