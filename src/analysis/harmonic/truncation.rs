//! Whether enough harmonics were balanced.

use super::fourier::Fourier;
use super::point::Point;

/// The highest harmonic may carry this share of the first before the set is called too small.
const GREATEST_SHARE: f64 = 0.1;

/// A harmonic at one point, relative to the first.
struct Content {
    share: f64,
    harmonic: usize,
    frequency_hz: f64,
}

/// The odd and the even harmonics are judged apart, since an odd law leaves the even ones empty.
pub(crate) fn warning<'a>(
    fourier: &Fourier,
    points: impl Iterator<Item = &'a Point> + Clone,
) -> Option<String> {
    let highest_slot = |parity: usize| {
        fourier.harmonics.iter().rposition(|&h| h > fourier.periods && h % 2 == parity)
    };
    let even = highest_slot(0);
    let odd = highest_slot(1);
    let contents = even.into_iter().chain(odd).flat_map(|slot| {
        points.clone().map(move |point| Content {
            share: point.harmonics[slot].norm() / point.harmonics[fourier.fundamental()].norm(),
            harmonic: fourier.harmonics[slot],
            frequency_hz: point.frequency_hz,
        })
    });
    let too_strong = contents.filter(|content| content.share > GREATEST_SHARE);
    let strongest = too_strong.max_by(|a, b| a.share.total_cmp(&b.share));
    if let Some(Content { share, harmonic, frequency_hz }) = strongest {
        let parity = if harmonic % 2 == 0 { "even" } else { "odd" };
        let percent = 100.0 * share;
        let harmonic = fourier.repetition(harmonic as f64);
        return Some(format!(
            "harmonic {harmonic}, the highest {parity} one, reaches {percent:.0} % of the first at {frequency_hz:.4} Hz; add higher ones to the list, to check the result there"
        ));
    }
    (even.is_some() && odd.is_none()).then(|| {
        "no odd harmonic above the first is balanced, so the truncation cannot be judged; add the third".into()
    })
}
