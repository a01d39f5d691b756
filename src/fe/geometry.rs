//! Points and directions in space.

pub(crate) type Point = [f64; 3];
/// Three orthonormal directions, as rows.
pub(crate) type Axes = [Point; 3];

pub(crate) const GLOBAL: Axes = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];

/// A component below this share of a vector's length is rounding.
const NEGLIGIBLE_COMPONENT: f64 = 1e-12;
/// A parallelogram takes one step, and a distorted quadrilateral a few.
const MOST_INVERSION_STEPS: usize = 30;
/// On a step in (u, v): a little above their rounding.
const INVERSION_TOLERANCE: f64 = 1e-13;

pub(crate) fn plus(a: Point, b: Point) -> Point {
    [a[0] + b[0], a[1] + b[1], a[2] + b[2]]
}

pub(crate) fn minus(a: Point, b: Point) -> Point {
    [a[0] - b[0], a[1] - b[1], a[2] - b[2]]
}

pub(crate) fn times(a: Point, factor: f64) -> Point {
    a.map(|value| value * factor)
}

/// a + share (b - a)
pub(crate) fn between(a: Point, b: Point, share: f64) -> Point {
    plus(a, times(minus(b, a), share))
}

/// Σ weight · vector
pub(crate) fn weighted_sum(terms: impl IntoIterator<Item = (Point, f64)>) -> Point {
    terms.into_iter().fold([0.0; 3], |sum, (vector, weight)| plus(sum, times(vector, weight)))
}

/// The positions of some nodes.
pub(crate) fn gather(nodes: &[usize], points: &[Point]) -> Vec<Point> {
    nodes.iter().map(|&node| points[node]).collect()
}

pub(crate) fn dot(a: Point, b: Point) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

pub(crate) fn cross(a: Point, b: Point) -> Point {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

/// The normal of a triangle or a quadrilateral, as long as twice its area.
pub(crate) fn cross_of_diagonals(corners: &[Point]) -> Point {
    let last = corners[corners.len() - 1];
    cross(minus(corners[2], corners[0]), minus(last, corners[1]))
}

pub(crate) fn length(a: Point) -> f64 {
    dot(a, a).sqrt()
}

pub(crate) fn distance(a: Point, b: Point) -> f64 {
    length(minus(a, b))
}

/// Rounding dust is cleared, so that a flat plate's stretching and bending stay uncoupled.
pub(crate) fn unit(a: Point) -> Point {
    let length = length(a);
    a.map(|value| if value.abs() < NEGLIGIBLE_COMPONENT * length { 0.0 } else { value / length })
}

/// The third axis is `normal`; the first is as near `along` as it can be.
pub(crate) fn axes(normal: Point, along: Point) -> Axes {
    let normal = unit(normal);
    let second = unit(cross(normal, along));
    [unit(cross(second, normal)), second, normal]
}

/// The third axis is `normal`, where any two across it will do.
pub(crate) fn axes_around(normal: Point) -> Axes {
    axes(normal, most_across(normal))
}

/// The global axis along which `direction` has its smallest component.
pub(crate) fn most_across(direction: Point) -> Point {
    let least = (0..3).min_by(|&a, &b| direction[a].abs().total_cmp(&direction[b].abs()));
    GLOBAL[least.unwrap_or(0)]
}

/// The lowest and the highest corner of the box around `points`.
pub(crate) fn bounds(points: impl IntoIterator<Item = Point>) -> [Point; 2] {
    let mut low = [f64::INFINITY; 3];
    let mut high = [f64::NEG_INFINITY; 3];
    for point in points {
        for i in 0..3 {
            low[i] = low[i].min(point[i]);
            high[i] = high[i].max(point[i]);
        }
    }
    [low, high]
}

/// The diagonal of that box.
pub(crate) fn extent(points: &[Point]) -> f64 {
    let [low, high] = bounds(points.iter().copied());
    distance(low, high)
}

pub(crate) fn is_inside([low, high]: [Point; 2], point: Point, margin: f64) -> bool {
    (0..3).all(|i| low[i] - margin <= point[i] && point[i] <= high[i] + margin)
}

/// The point at (u, v), each from 0 to 1, of a quadrilateral.
pub(crate) fn bilinear(corners: &[Point; 4], [u, v]: [f64; 2]) -> Point {
    between(between(corners[0], corners[1], u), between(corners[3], corners[2], u), v)
}

/// The (u, v) of the foot of the perpendicular from `point`, which may lie outside.
///
/// Gauss-Newton on the bilinear map x(u, v): JᵀJ Δ = Jᵀ (point - x), with J = [∂x/∂u, ∂x/∂v].
pub(crate) fn inverse_bilinear(corners: &[Point; 4], point: Point) -> [f64; 2] {
    let [mut u, mut v] = [0.5; 2];
    for _ in 0..MOST_INVERSION_STEPS {
        let residual = minus(point, bilinear(corners, [u, v]));
        let along_u = between(minus(corners[1], corners[0]), minus(corners[2], corners[3]), v);
        let along_v = between(minus(corners[3], corners[0]), minus(corners[2], corners[1]), u);
        let uu = dot(along_u, along_u);
        let uv = dot(along_u, along_v);
        let vv = dot(along_v, along_v);
        let determinant = uu * vv - uv * uv;
        let residual_u = dot(along_u, residual);
        let residual_v = dot(along_v, residual);
        let step_u = (vv * residual_u - uv * residual_v) / determinant;
        let step_v = (uu * residual_v - uv * residual_u) / determinant;
        if !(step_u + step_v).is_finite() {
            break;
        }
        u += step_u;
        v += step_v;
        if step_u.abs() + step_v.abs() < INVERSION_TOLERANCE {
            break;
        }
    }
    [u, v]
}
