//! Runs a law over a batch, with the number type that the batch's directions call for.

use crate::abi::{Batch, Element};
use crate::dual::Dual;
use crate::{Joint, Law, Motion, Real, Vector};

impl From<Element> for Joint {
    fn from(element: Element) -> Self {
        Self { stiffness: element.stiffness, knee: element.knee, per_knee: 1.0 / element.knee }
    }
}

/// A law of either kind, on all the components of its elements.
pub(crate) trait Kernel {
    type Element: Copy;

    fn state_size(&self, components: usize) -> usize;

    fn force<T: Real, const N: usize>(
        &self,
        element: Self::Element,
        motion: &Motion<T, N>,
        state: &mut [T],
    ) -> Vector<T, N>;
}

pub(crate) struct OfJoint<L>(pub L);

impl<L: Law> Kernel for OfJoint<L> {
    type Element = Joint;

    fn state_size(&self, components: usize) -> usize {
        self.0.state_size(components)
    }

    #[inline(always)]
    fn force<T: Real, const N: usize>(
        &self,
        joint: Joint,
        motion: &Motion<T, N>,
        state: &mut [T],
    ) -> Vector<T, N> {
        self.0.force(joint, motion, state)
    }
}

pub(crate) fn respond<L: Kernel>(
    law: &L,
    elements: &[L::Element],
    batch: &mut Batch<'_>,
) -> Result<(), String> {
    let run = match batch.components {
        1 => in_chunks::<L, 1>,
        2 => in_chunks::<L, 2>,
        3 => in_chunks::<L, 3>,
        other => return Err(format!("an element has one to three components, not {other}")),
    };
    run(law, elements, batch);
    Ok(())
}

/// Up to eight directions share one run; more repeat it from the same initial state.
fn in_chunks<L: Kernel, const N: usize>(law: &L, elements: &[L::Element], batch: &mut Batch<'_>) {
    if batch.directions == 0 {
        return vectorised::<L, N, 0>(law, elements, batch, 0);
    }
    for first in (0..batch.directions).step_by(8) {
        if batch.directions - first <= 4 {
            vectorised::<L, N, 4>(law, elements, batch, first);
        } else {
            vectorised::<L, N, 8>(law, elements, batch, first);
        }
    }
}

fn vectorised<L: Kernel, const N: usize, const W: usize>(
    law: &L,
    elements: &[L::Element],
    batch: &mut Batch<'_>,
    first: usize,
) {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") {
        #[target_feature(enable = "avx2")]
        fn wide<L: Kernel, const N: usize, const W: usize>(
            law: &L,
            elements: &[L::Element],
            batch: &mut Batch<'_>,
            first: usize,
        ) {
            run::<L, N, W>(law, elements, batch, first);
        }
        // SAFETY: the processor has just been seen to support AVX2.
        return unsafe { wide::<L, N, W>(law, elements, batch, first) };
    }
    run::<L, N, W>(law, elements, batch, first);
}

/// The directions `first..first + W` of arrays whose last index is the direction.
#[derive(Clone, Copy)]
struct Lanes<const W: usize> {
    first: usize,
    directions: usize,
}

impl<const W: usize> Lanes<W> {
    fn used(self) -> usize {
        W.min(self.directions - self.first)
    }

    /// An empty array reads as zeros.
    #[inline(always)]
    fn read(self, array: &[f64], row: usize) -> [f64; W] {
        let mut slopes = [0.0; W];
        if W > 0 && !array.is_empty() {
            slopes[..self.used()]
                .copy_from_slice(&array[row * self.directions + self.first..][..self.used()]);
        }
        slopes
    }

    #[inline(always)]
    fn write(self, array: &mut [f64], row: usize, slopes: [f64; W]) {
        let target = &mut array[row * self.directions + self.first..];
        if self.used() == W {
            target[..W].copy_from_slice(&slopes);
        } else if W > 2 && self.used() == 2 {
            target[..2].copy_from_slice(&slopes[..2]);
        } else {
            for (slot, slope) in target.iter_mut().zip(slopes).take(self.used()) {
                *slot = slope;
            }
        }
    }
}

#[inline(always)]
fn run<L: Kernel, const N: usize, const W: usize>(
    law: &L,
    elements: &[L::Element],
    batch: &mut Batch<'_>,
    first: usize,
) {
    let lanes = Lanes::<W> { first, directions: batch.directions };
    let steps = batch.steps;
    let size = law.state_size(N);
    let deformation = batch.deformation.as_slice();
    let velocity = batch.velocity.as_slice();
    let mut state: Vec<Dual<W>> = (batch.state.iter().enumerate())
        .map(|(row, &value)| Dual { value, slopes: lanes.read(&batch.state_tangents, row) })
        .collect();
    let seeds: Vec<[[f64; W]; 2]> = (0..steps * N)
        .map(|row| {
            [lanes.read(&batch.deformation_seeds, row), lanes.read(&batch.velocity_seeds, row)]
        })
        .collect();
    let speed = lanes.read(&batch.speed_seeds, 0);
    let time_step = Dual { value: batch.time_step, slopes: speed.map(|s| -s * batch.time_step) };
    let forces = batch.force.as_mut_slice();
    let tangents = batch.force_tangents.as_mut_slice();

    for pass in 0..batch.passes {
        for (step, seeds) in seeds.chunks_exact(N).enumerate() {
            // Elements innermost: their recursions are independent, so the processor overlaps them.
            for (index, &element) in elements.iter().enumerate() {
                let row = (index * steps + step) * N;
                let mut motion = Motion::<Dual<W>, N> {
                    deformation: Vector::zero(),
                    velocity: Vector::zero(),
                    time_step,
                };
                for (i, seed) in seeds.iter().enumerate() {
                    let rate = velocity.get(row + i).copied().unwrap_or(0.0);
                    motion.deformation[i] = Dual { value: deformation[row + i], slopes: seed[0] };
                    motion.velocity[i] = Dual { value: rate, slopes: seed[1] }
                        + Dual { value: 0.0, slopes: speed } * rate;
                }
                let force = law.force(element, &motion, &mut state[index * size..][..size]);
                if pass + 1 == batch.passes {
                    for i in 0..N {
                        forces[row + i] = force[i].value;
                        if W > 0 {
                            lanes.write(tangents, row + i, force[i].slopes);
                        }
                    }
                }
            }
        }
    }

    let is_last_chunk = first + W >= batch.directions;
    for (row, entry) in state.iter().enumerate() {
        if is_last_chunk {
            batch.state[row] = entry.value;
        }
        if W > 0 && !batch.state_tangents.is_empty() {
            lanes.write(&mut batch.state_tangents, row, entry.slopes);
        }
    }
}
