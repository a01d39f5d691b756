//! Contact with elastic Coulomb friction, whose limit follows the normal force of the moment.
//!
//! δ is the penetration, kn and kt the point's stiffnesses, A its area and μ the friction
//! coefficient. The friction is that of Yang, Chu and Menq (1998), "Stick-slip-separation analysis
//! and non-linear stiffness and damping characterization of friction contacts having variable
//! normal load".

use jointbench_plugin_api::{
    ContactForce, ContactLaw, ContactMotion, ContactPoint, Description, Real,
};

/// A linear normal spring: fn = kn δ.
pub struct Coulomb;

impl ContactLaw for Coulomb {
    fn describe() -> Description {
        Description::new("coulomb", "contact: linear springs, friction and lift-off")
    }

    fn new(_parameters: &[f64]) -> Self {
        Self
    }

    fn state_size(&self, directions: usize) -> usize {
        directions
    }

    #[inline(always)]
    fn force<T: Real, const N: usize>(
        &self,
        point: ContactPoint,
        motion: &ContactMotion<T, N>,
        slider: &mut [T],
    ) -> ContactForce<T, N> {
        if motion.penetration.value() < 0.0 {
            return ContactForce::open(motion.slide, slider);
        }
        let normal = motion.penetration * point.normal_stiffness;
        let stiffness = point.tangential_stiffness.map(T::from);
        ContactForce::coulomb(normal, point.friction, stiffness, motion.slide, slider)
    }
}

/// Rough faces, on which more asperities touch as the pressure rises: fn = p A (δ / δp)^m, the
/// power law of Kragelsky, Dobychin and Kombalov (1982), Friction and Wear.
///
/// With δp = m p A / kn the tangent is kn at the pressure p. kt grows in the same ratio, as it does
/// between spheres (Mindlin, 1949).
pub struct Rough {
    pressure: f64,
    exponent: f64,
}

impl ContactLaw for Rough {
    fn describe() -> Description {
        Description::new("rough", "contact: stiffer as the pressure grows")
            .parameter("pressure", "Pa", 1e7, 1e-3..=1e11)
            .parameter("exponent", "", 2.0, 1.0..=5.0)
    }

    fn new(parameters: &[f64]) -> Self {
        Self { pressure: parameters[0], exponent: parameters[1] }
    }

    fn state_size(&self, directions: usize) -> usize {
        directions
    }

    #[inline(always)]
    fn force<T: Real, const N: usize>(
        &self,
        point: ContactPoint,
        motion: &ContactMotion<T, N>,
        slider: &mut [T],
    ) -> ContactForce<T, N> {
        if motion.penetration.value() <= 0.0 {
            return ContactForce::open(motion.slide, slider);
        }
        let at_pressure = self.exponent * self.pressure * point.area / point.normal_stiffness;
        let depth = motion.penetration / at_pressure;
        let ratio = if self.exponent == 2.0 { depth } else { depth.powf(self.exponent - 1.0) };
        let normal = motion.penetration * ratio * (point.normal_stiffness / self.exponent);
        let stiffness = point.tangential_stiffness.map(|stiffness| ratio * stiffness);
        ContactForce::coulomb(normal, point.friction, stiffness, motion.slide, slider)
    }
}
