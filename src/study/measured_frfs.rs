//! Measured FRFs, matched to the model's sensors and its force.

use super::Study;
use super::measured::sensor_named;
use super::outline::{Mark, Outline};
use crate::fe::geometry::{self, Point};
use crate::formats::measurements::{Frf, NodeDirection};
use crate::numerics::Complex;

/// A measured point is a sensor's, or the force's, within this share of the model's size.
const REACH: f64 = 0.02;
/// Its direction is theirs, or the opposite, within 10°.
const LEAST_COSINE: f64 = 0.985;

/// A measured receptance, and the sensor that it was taken at, where that can be told.
pub(crate) struct MeasuredCurve {
    pub label: String,
    pub sensor: Option<usize>,
    pub points: Vec<(f64, Complex)>,
}

/// How one end of a measured FRF stands to the model's force, or to one of its sensors.
#[derive(Clone, Copy, PartialEq)]
enum Match {
    /// With -1 if it was measured against the model's direction.
    Same(f64),
    /// The file does not say where it is.
    Unknown(f64),
    Other,
}

/// An FRF that is drawn.
struct Placed {
    sensor: Option<usize>,
    sign: f64,
    note: Option<&'static str>,
}

struct Matcher<'a> {
    study: &'a Study,
    outline: &'a Outline,
    /// In metres.
    reach: f64,
    is_alone: bool,
    /// Then one that has no position can be taken for the model's force.
    has_one_reference: bool,
}

impl Study {
    /// Also returns a note for each FRF that cannot be shown, or only on an assumption.
    pub fn measured_curves(&self, outline: &Outline) -> (Vec<MeasuredCurve>, Vec<String>) {
        let data = &self.session.data;
        let origin = if data.measured.synthetic { "synthetic" } else { "measured" };
        let frfs: Vec<&Frf> =
            self.imports.measurements.iter().flat_map(|file| &file.frfs).collect();
        if (data.base.is_some() || data.forces.len() > 1) && !frfs.is_empty() {
            let load = if data.base.is_some() { "a moving base" } else { "several" };
            return (
                Vec::new(),
                vec![format!(
                    "the measured FRFs are of a force, so they are not drawn with {load}"
                )],
            );
        }
        let [low, high] = geometry::bounds(outline.nodes.iter().copied());
        let matcher = Matcher {
            study: self,
            outline,
            reach: REACH * geometry::distance(low, high),
            is_alone: frfs.len() == 1,
            has_one_reference: frfs.windows(2).all(|pair| pair[0].reference == pair[1].reference),
        };
        let mut curves = Vec::new();
        let mut notes = Vec::new();
        for frf in frfs {
            let note = |text: &str| format!("the measured FRF `{}` {text}", frf.name);
            let Some(points) = frf.receptance() else {
                notes.push(note("is not shown, since its file does not say whether it is of displacement, velocity or acceleration"));
                continue;
            };
            match matcher.place(frf) {
                Ok(placed) => {
                    notes.extend(placed.note.map(note));
                    notes.extend(
                        (!frf.has_phase)
                            .then(|| note("has no phase, so only its magnitude means anything")),
                    );
                    curves.push(MeasuredCurve {
                        label: format!("{origin} {}", frf.name),
                        sensor: placed.sensor,
                        points: points
                            .into_iter()
                            .map(|(hz, value)| (hz, placed.sign * value))
                            .collect(),
                    });
                }
                Err(cause) => notes.push(note(&format!("{cause}, so it is not shown"))),
            }
        }
        (curves, notes)
    }
}

impl Matcher<'_> {
    /// As it was measured, or by reciprocity with its two ends exchanged.
    fn place(&self, frf: &Frf) -> Result<Placed, &'static str> {
        if [frf.response, frf.reference].iter().flatten().any(|end| end.is_rotation()) {
            return Err("is of a rotation or a moment");
        }
        let sensor = self.sensor_at(frf.response, Some(&frf.name));
        let force = self.force_at(frf.reference);
        if let (Some((sensor, sign)), Match::Same(other)) = (sensor, force) {
            return Ok(Placed { sensor: Some(sensor), sign: sign * other, note: None });
        }
        if let (Some((sensor, sign)), Match::Same(other)) =
            (self.sensor_at(frf.reference, None), self.force_at(frf.response))
        {
            return Ok(Placed { sensor: Some(sensor), sign: sign * other, note: None });
        }
        let is_unplaced = self.position(frf.response).is_none();
        match (sensor, force) {
            (_, Match::Other) => Err("was not excited where and as the model's force acts"),
            (_, Match::Unknown(_)) if !self.has_one_reference => {
                Err("has one of several references, and no position for it")
            }
            (Some((sensor, sign)), Match::Unknown(other)) => {
                let note = frf.reference.map(
                    |_| "has no position for its reference, which is taken for the model's force",
                );
                Ok(Placed { sensor: Some(sensor), sign: sign * other, note })
            }
            (None, _) if self.is_alone && is_unplaced => {
                let note = Some(
                    "matches no sensor by name, number or position, so it is drawn with every sensor",
                );
                Ok(Placed { sensor: None, sign: 1.0, note })
            }
            _ => Err("matches no sensor by name, number or position"),
        }
    }

    /// `None` if either the file or the model has no geometry.
    fn position(&self, end: Option<NodeDirection>) -> Option<Point> {
        self.study.test_node_position(end?.node).filter(|_| !self.outline.nodes.is_empty())
    }

    /// 1 or -1 if a measured direction lies along that of a `mark`, or if either is unknown.
    fn sign(&self, end: Option<NodeDirection>, mark: &Mark) -> Option<f64> {
        let direction = |end: NodeDirection| {
            Some(self.study.in_model_axes(end.unit_vector(self.study.test_node(end.node))?))
        };
        match (end.and_then(direction), mark.place) {
            (Some(measured), Some((_, own))) => Some(geometry::dot(measured, own))
                .filter(|cosine| cosine.abs() > LEAST_COSINE)
                .map(f64::signum),
            _ => Some(1.0),
        }
    }

    fn gap(&self, position: Point, mark: &Mark) -> f64 {
        mark.place.map_or(f64::INFINITY, |(own, _)| geometry::distance(own, position))
    }

    fn sensor_named(&self, name: &str) -> Option<usize> {
        sensor_named(name, self.outline.sensors.iter().map(|sensor| sensor.name.as_str()))
    }

    /// With the sign. By the position where that is known, and otherwise by `name` or by number.
    fn sensor_at(&self, end: Option<NodeDirection>, name: Option<&str>) -> Option<(usize, f64)> {
        let sensors = &self.outline.sensors;
        let signed = |index: usize| Some((index, self.sign(end, &sensors[index])?));
        let Some(position) = self.position(end) else {
            let by_name = name.and_then(|name| self.sensor_named(name));
            return signed(by_name.or_else(|| self.sensor_named(&end?.node.to_string()))?);
        };
        let gap = |&(index, _): &(usize, f64)| self.gap(position, &sensors[index]);
        (0..sensors.len())
            .filter_map(signed)
            .filter(|own| gap(own) <= self.reach)
            .min_by(|a, b| gap(a).total_cmp(&gap(b)))
    }

    /// With no position, an end stands where the sensor of its number does.
    fn force_at(&self, end: Option<NodeDirection>) -> Match {
        let Some(force) = &self.outline.force else { return Match::Other };
        let of_sensor =
            || Some(self.outline.sensors[self.sensor_named(&end?.node.to_string())?].place?.0);
        match (self.sign(end, force), self.position(end).or_else(of_sensor)) {
            (Some(sign), Some(position)) if self.gap(position, force) <= self.reach => {
                Match::Same(sign)
            }
            (Some(sign), None) => Match::Unknown(sign),
            _ => Match::Other,
        }
    }
}
