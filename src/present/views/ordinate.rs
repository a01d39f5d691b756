//! How a frequency response is drawn: which ratio, and on which axes.

use crate::analysis::linear::LinearCurve;
use crate::numerics::{Complex, radians};
use crate::present::panel::{Axis, Spot};
use crate::session::schema::{Form, Scale, Schema};
use crate::system::Kinematic;

#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Ordinate {
    pub scale: Scale,
    pub form: Form,
    /// On a moving base every form is the transmissibility: the motion over the base's.
    pub base: Option<Kinematic>,
}

impl Ordinate {
    pub const PLAIN: Self = Self { scale: Scale::Log, form: Form::Receptance, base: None };

    pub fn of(data: &Schema) -> Self {
        Self { scale: data.frf.scale, form: data.frf.form, base: data.base_quantity() }
    }

    pub(super) fn motion(self) -> Kinematic {
        Kinematic::ALL[self.form as usize]
    }

    pub(super) fn name(self) -> &'static str {
        match (self.base, self.form) {
            (Some(_), _) => "Transmissibility",
            (None, Form::Receptance) => "Receptance",
            (None, Form::Mobility) => "Mobility",
            (None, Form::Accelerance) => "Accelerance",
        }
    }

    /// Whether it is a magnitude against the frequency.
    pub(super) fn is_magnitude(self) -> bool {
        matches!(self.scale, Scale::Log | Scale::Linear)
    }

    /// Across and up.
    pub(super) fn axes(self) -> [Axis; 2] {
        let unit = match self.base {
            Some(_) => "ratio".to_owned(),
            None => format!("{}/N", Kinematic::unit(Some(self.motion()))),
        };
        match self.scale {
            Scale::Log => [Axis::linear("Hz"), Axis::logarithmic(unit)],
            Scale::Linear => [Axis::linear("Hz"), Axis::linear(unit)],
            Scale::Phase => [Axis::linear("Hz"), Axis::linear("phase, degrees")],
            Scale::Nyquist => [Axis::linear("real"), Axis::linear(format!("imaginary, {unit}"))],
        }
    }

    /// From displacements for a level of one. The phase is unwrapped along the curve, from a start
    /// within half a turn of that at a resonance.
    pub fn spots(self, points: impl IntoIterator<Item = (f64, Complex)>) -> Vec<Spot> {
        let order = if self.base.is_some() { 0 } else { self.motion().order() };
        let mut phase = 90.0 * f64::from(order - 1);
        let spot = |(frequency, displacement): (f64, Complex)| {
            let omega = radians(frequency);
            let of_base = self.base.map_or(1.0, |quantity| quantity.displacement(omega));
            let value = displacement * Complex::new(0.0, omega).powi(order) / of_base;
            phase += (value.arg().to_degrees() - phase + 180.0).rem_euclid(360.0) - 180.0;
            match self.scale {
                Scale::Log | Scale::Linear => [frequency, value.norm()],
                Scale::Phase => [frequency, phase],
                Scale::Nyquist => [value.re, value.im],
            }
        };
        points.into_iter().map(spot).collect()
    }

    pub(super) fn of_curve(self, curve: &LinearCurve, sensor: usize) -> Vec<Spot> {
        let points = curve.frequencies_hz.iter().zip(&curve.receptances);
        self.spots(
            points.filter_map(|(&frequency, values)| Some((frequency, *values.get(sensor)?))),
        )
    }
}
