//! Operations on slices.

use super::vectorised;

/// A dot product is summed in this many independent parts, which keeps the vector units busy.
const PARTIAL_SUMS: usize = 16;

/// `b` may be longer than `a`.
pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    let (chunks_a, rest_a) = a.as_chunks::<PARTIAL_SUMS>();
    let (chunks_b, rest_b) = b[..a.len()].as_chunks::<PARTIAL_SUMS>();
    let rest: f64 = rest_a.iter().zip(rest_b).map(|(a, b)| a * b).sum();
    if chunks_a.is_empty() {
        return rest;
    }
    vectorised(
        #[inline(always)]
        || {
            let mut sums = [0.0; PARTIAL_SUMS];
            for (a, b) in chunks_a.iter().zip(chunks_b) {
                for i in 0..PARTIAL_SUMS {
                    sums[i] = a[i].mul_add(b[i], sums[i]);
                }
            }
            sums.iter().sum::<f64>() + rest
        },
    )
}

pub(crate) fn norm(a: &[f64]) -> f64 {
    dot(a, a).sqrt()
}

/// y += factor x
pub(crate) fn add_scaled(y: &mut [f64], factor: f64, x: &[f64]) {
    vectorised(
        #[inline(always)]
        || {
            for (y, x) in y.iter_mut().zip(x) {
                *y = factor.mul_add(*x, *y);
            }
        },
    );
}

pub(crate) fn scale(x: &mut [f64], factor: f64) {
    for x in x {
        *x *= factor;
    }
}

pub(crate) fn difference(a: &[f64], b: &[f64]) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a - b).collect()
}

/// |value - reference| / |reference|
pub(crate) fn relative_distance(value: &[f64], reference: &[f64]) -> f64 {
    norm(&difference(value, reference)) / norm(reference)
}

/// The position of the largest value; 0 if there is none.
pub(crate) fn argmax(values: impl IntoIterator<Item = f64>) -> usize {
    let best = values.into_iter().enumerate().reduce(
        |best @ (_, largest), next @ (_, value)| {
            if value > largest { next } else { best }
        },
    );
    best.map_or(0, |(position, _)| position)
}

/// The largest value, at least zero. Unlike `f64::max` it lets a NaN through.
pub(crate) fn maximum(values: impl IntoIterator<Item = f64>) -> f64 {
    let mut largest = 0.0;
    for value in values {
        if value > largest || value.is_nan() {
            largest = value;
        }
    }
    largest
}

/// The middle one, or zero if there is none. The order of `values` is lost.
pub(crate) fn median(values: &mut [f64]) -> f64 {
    if values.is_empty() {
        return 0.0;
    }
    *values.select_nth_unstable_by(values.len() / 2, f64::total_cmp).1
}

/// The root mean square; zero of nothing.
pub(crate) fn rms(values: &[f64]) -> f64 {
    norm(values) / (values.len().max(1) as f64).sqrt()
}

/// `count` values from `first` to `last`, both included.
pub(crate) fn evenly(first: f64, last: f64, count: usize) -> impl Iterator<Item = f64> {
    let intervals = (count.max(2) - 1) as f64;
    (0..count).map(move |i| first + (last - first) * i as f64 / intervals)
}

/// Seeded values between -1 and 1.
pub(crate) fn random(length: usize, seed: u64) -> Vec<f64> {
    let mut generator = fastrand::Rng::with_seed(seed);
    (0..length).map(|_| 2.0 * generator.f64() - 1.0).collect()
}

/// The least and the greatest; of nothing, [∞, -∞].
pub(crate) fn span(values: impl IntoIterator<Item = f64>) -> [f64; 2] {
    let empty = [f64::INFINITY, f64::NEG_INFINITY];
    values.into_iter().fold(empty, |[low, high], value| [low.min(value), high.max(value)])
}
