//! Measured FRFs, matched to the model's sensors.

use super::Study;
use super::measured::sensor_named;
use super::outline::Outline;
use crate::fe::geometry::{self, Point};
use crate::formats::measurements::{Frf, Measurements, NodeDirection};
use crate::numerics::Complex;

/// A measured FRF belongs to a sensor within this share of the model's size.
const SENSOR_REACH: f64 = 0.02;
/// Its direction is the sensor's, or the opposite, within about 25°.
const LEAST_COSINE: f64 = 0.9;

/// A measured receptance, and the sensor that it was taken at, where that can be told.
pub(crate) struct MeasuredCurve {
    pub label: String,
    pub sensor: Option<usize>,
    pub points: Vec<(f64, Complex)>,
}

impl Study {
    /// Also returns a note for each FRF that cannot be shown.
    pub fn measured_curves(&self, outline: &Outline) -> (Vec<MeasuredCurve>, Vec<String>) {
        let origin = if self.session.data.measured.synthetic { "synthetic" } else { "measured" };
        let mut curves = Vec::new();
        let mut notes = Vec::new();
        let files = self.imports.measurements.iter();
        let frfs: Vec<_> =
            files.flat_map(|file| file.frfs.iter().map(move |frf| (file, frf))).collect();
        if self.session.data.base.is_some() && !frfs.is_empty() {
            return (
                curves,
                vec![
                    "the measured FRFs are of a force, so they are not drawn with a moving base"
                        .into(),
                ],
            );
        }
        let is_alone = frfs.len() == 1;
        for (file, frf) in frfs {
            let Some(points) = frf.receptance() else {
                notes.push(format!("the measured FRF `{}` is not shown, since its file does not say whether it is of displacement, velocity or acceleration", frf.name));
                continue;
            };
            let sensor = self.sensor_of(file, frf, outline);
            if sensor.is_none() {
                let outcome = if is_alone { "is drawn with every sensor" } else { "is not shown" };
                notes.push(format!("the measured FRF `{}` matches no sensor by name, number or position, so it {outcome}", frf.name));
                if !is_alone {
                    continue;
                }
            }
            let sign = sensor.map_or(1.0, |sensor| self.sign_of(file, frf, outline, sensor));
            curves.push(MeasuredCurve {
                label: format!("{origin} {}", frf.name),
                sensor,
                points: points.into_iter().map(|(hz, value)| (hz, sign * value)).collect(),
            });
        }
        (curves, notes)
    }

    /// By the position of the response where that is known, and otherwise by name or number.
    fn sensor_of(&self, file: &Measurements, frf: &Frf, outline: &Outline) -> Option<usize> {
        let sensors = &outline.sensors;
        let is_aligned = |&index: &usize| {
            self.cosine(file, frf.response, sensors[index].place).abs() > LEAST_COSINE
        };
        let position = frf.response.and_then(|end| self.test_node_position(end.node));
        if let Some(position) = position
            && !outline.nodes.is_empty()
        {
            let gap = |index: usize| match sensors[index].place {
                Some((own, _)) => geometry::distance(own, position),
                None => f64::INFINITY,
            };
            let aligned = (0..sensors.len()).filter(is_aligned);
            let nearest = aligned.min_by(|&a, &b| gap(a).total_cmp(&gap(b)))?;
            let [low, high] = geometry::bounds(outline.nodes.iter().copied());
            let reach = SENSOR_REACH * geometry::distance(low, high);
            return (gap(nearest) <= reach).then_some(nearest);
        }
        let named =
            |name: &str| sensor_named(name, sensors.iter().map(|sensor| sensor.name.as_str()));
        named(&frf.name).or_else(|| named(&frf.response?.node.to_string())).filter(is_aligned)
    }

    /// -1 if either the response or the force, but not both, was measured against the model's.
    fn sign_of(&self, file: &Measurements, frf: &Frf, outline: &Outline, sensor: usize) -> f64 {
        let force_place = outline.force.as_ref().and_then(|force| force.place);
        let of_response = self.cosine(file, frf.response, outline.sensors[sensor].place);
        let of_force = self.cosine(file, frf.reference, force_place);
        (of_response * of_force).signum()
    }

    /// Between a measured direction and that of a `place` on the model; 1 if either is unknown.
    fn cosine(
        &self,
        file: &Measurements,
        end: Option<NodeDirection>,
        place: Option<(Point, Point)>,
    ) -> f64 {
        match (end.and_then(|end| file.unit_vector(end)), place) {
            (Some(measured), Some((_, own))) => geometry::dot(self.in_model_axes(measured), own),
            _ => 1.0,
        }
    }
}
