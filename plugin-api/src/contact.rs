//! What the author of a contact law implements.

use crate::{Description, Real, Vector};

/// The forces at a contact point, given its motion and its memory.
///
/// `N` is the number of directions in which the point can slide: 0, 1 or 2.
pub trait ContactLaw: Sized + 'static {
    fn describe() -> Description;

    /// `parameters` come in the order of the description, each within its bounds.
    fn new(parameters: &[f64]) -> Self;

    /// How many numbers a point remembers that slides in this many directions.
    fn state_size(&self, _directions: usize) -> usize {
        0
    }

    /// The memory of a point that was never loaded. It arrives as zeros.
    fn initial_state(&self, _point: ContactPoint, _state: &mut [f64]) {}

    /// The forces at the end of a time step; none while the penetration is negative. `state` is
    /// the memory at the start of the step: update it, also while the point is open.
    fn force<T: Real, const N: usize>(
        &self,
        point: ContactPoint,
        motion: &ContactMotion<T, N>,
        state: &mut [T],
    ) -> ContactForce<T, N>;
}

/// What the model says of one point. The stiffnesses are those of its whole area, in N/m.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct ContactPoint {
    pub normal_stiffness: f64,
    pub tangential_stiffness: [f64; 2],
    pub friction: f64,
    pub area: f64,
    /// Before any load. The penetration is already net of it.
    pub gap: f64,
}

/// A point's motion at the end of a time step.
///
/// The rates and the step are meaningful only if the law is [`Description::rate_dependent`].
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct ContactMotion<T, const N: usize> {
    /// Negative while the point is open.
    pub penetration: T,
    pub penetration_rate: T,
    /// Of one face along the other, the elastic part included.
    pub slide: Vector<T, N>,
    pub slide_rate: Vector<T, N>,
    pub time_step: T,
}

#[derive(Clone, Copy, Debug)]
pub struct ContactForce<T, const N: usize> {
    /// Positive in compression.
    pub normal: T,
    /// Positive where it resists a positive slide.
    pub tangential: Vector<T, N>,
}

impl<T: Real, const N: usize> ContactForce<T, N> {
    /// No force, with the `slider` following the slide so that the point closes again unstressed.
    #[inline(always)]
    pub fn open(slide: Vector<T, N>, slider: &mut [T]) -> Self {
        slide.store(slider);
        Self { normal: T::from(0.0), tangential: Vector::zero() }
    }

    /// Elastic Coulomb friction under this `normal` force, by radial return. The springs of
    /// `stiffness` end on a `slider`, whose position takes `N` states.
    #[inline(always)]
    pub fn coulomb(
        normal: T,
        friction: f64,
        stiffness: [T; 2],
        slide: Vector<T, N>,
        slider: &mut [T],
    ) -> Self {
        let trial = Vector::from_fn(|i| stiffness[i] * (slide[i] - slider[i]));
        let limit = normal * friction;
        let squared = trial.dot(trial);
        if squared.value() <= limit.value() * limit.value() {
            return Self { normal, tangential: trial };
        }
        let tangential = trial * (limit / squared.sqrt());
        Vector::<T, N>::from_fn(|i| slide[i] - tangential[i] / stiffness[i]).store(slider);
        Self { normal, tangential }
    }
}
