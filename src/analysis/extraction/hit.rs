//! Finds the strongest hit in a record, and how long the structure rings after it.

use super::Signal;
use super::spectrum::Spectrum;
use crate::numerics::vector;
use std::ops::Range;

/// A first look cuts the record into this many blocks.
const COARSE_BLOCKS: usize = 400;
/// The period is judged on at most this many samples.
const PERIOD_SAMPLES: usize = 1 << 18;
const SHORTEST_BLOCK: usize = 8;
/// At a hit the swing jumps to this many times that of the blocks just before.
const JUMP: f64 = 3.0;
const BLOCKS_BEFORE: usize = 6;
/// Of the largest swing. A smaller jump is no hit, and a hit starts where it passes this share.
const LEAST_HIT: f64 = 0.15;
/// A swing within this factor of the record's last quarter is noise, if that has stopped falling.
const NOISE_MARGIN: f64 = 1.3;
/// A weak mode may ring on beneath the noise, for this many times as long as the swing is above it.
const BENEATH_THE_NOISE: usize = 3;

pub(crate) struct Hit {
    /// From the hit up to the next, or to where there is long nothing but noise.
    pub samples: Range<usize>,
    /// In the whole record.
    pub count: usize,
}

/// From trough to crest in each block, which a drift does not disturb.
fn swings(values: &[f64], block: usize) -> Vec<f64> {
    let swing = |block: &[f64]| {
        let [low, high] = vector::span(block.iter().copied());
        high - low
    };
    values.chunks(block).map(swing).collect()
}

/// The samples in a period of the strongest motion.
fn period(signal: Signal<'_>) -> usize {
    let count = signal.values.len();
    let block = count.div_ceil(COARSE_BLOCKS).max(SHORTEST_BLOCK);
    let first = block * vector::argmax(swings(signal.values, block));
    let first =
        first + vector::argmax(signal.values[first..].iter().take(block).map(|own| own.abs()));
    let frequency_hz =
        Spectrum::of_decay(signal.part(first..count.min(first + PERIOD_SAMPLES))).dominant_hz();
    (1.0 / (frequency_hz * signal.interval)).min(count as f64) as usize
}

pub(crate) fn strongest(signal: Signal<'_>) -> Hit {
    let values = signal.values;
    let block = period(signal).max(SHORTEST_BLOCK);
    let swings = swings(values, block);
    let largest = vector::argmax(swings.iter().copied());
    let least = LEAST_HIT * swings[largest];
    let is_jump = |&index: &usize| {
        let before = &swings[index.saturating_sub(BLOCKS_BEFORE)..index];
        swings[index] > least && swings[index] > JUMP * vector::maximum(before.iter().copied())
    };
    let mut hits: Vec<usize> = (0..swings.len()).filter(is_jump).collect();
    // A hit may straddle two blocks.
    hits.dedup_by(|later, earlier| *later - *earlier <= BLOCKS_BEFORE);
    let first = hits.iter().copied().rfind(|&hit| hit <= largest).unwrap_or(0);
    let next = hits.iter().copied().find(|&hit| hit > largest);
    let last = next.map_or(swings.len(), |hit| hit - 1);
    let last = last.min(
        largest
            + 1
            + BENEATH_THE_NOISE * blocks_above_the_noise(&swings[largest..last.max(largest + 1)]),
    );
    let at_rest = values[(first * block).saturating_sub(1)];
    let has_moved = |value: &f64| (value - at_rest).abs() > least / 2.0;
    let start =
        first * block + values[first * block..].iter().take(block).position(has_moved).unwrap_or(0);
    Hit { samples: start..(last * block).clamp(start + 1, values.len()), count: hits.len().max(1) }
}

/// All, if the record ends before the noise takes over.
fn blocks_above_the_noise(swings: &[f64]) -> usize {
    let quarter = |index: usize| {
        vector::median(
            &mut swings[index * swings.len() / 4..(index + 1) * swings.len() / 4].to_vec(),
        )
    };
    let floor = NOISE_MARGIN * quarter(3);
    let first_quiet = swings.iter().position(|&swing| swing <= floor);
    first_quiet.filter(|_| quarter(1) <= floor && swings[0] > JUMP * floor).unwrap_or(swings.len())
}
