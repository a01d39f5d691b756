//! Measured modes, mapped onto the model.

use super::{Key, Study, key};
use crate::analysis::calibration::Target;
use crate::error::{Result, suggest};
use crate::fe::geometry::{self, GLOBAL, Point};
use crate::fe::locate::locate;
use crate::fe::model::Model;
use crate::formats::measurements::{Mode, Node, Shape};
use crate::numerics::Complex;
use crate::numerics::sparse::{self, Row, Sparse};
use crate::session::units::point;
use crate::system::Probe;

/// A direction that was not measured is stored as zero, and the rounding of a node's axes to six digits
/// makes no more of that than this share of its motion.
const NOT_MEASURED: f64 = 2e-5;

/// The row that reads a measured point off the model, and the value measured there.
type Reading = (Row, Complex);

/// What measured points can be read with.
pub(super) struct Instrumentation<'a> {
    pub dofs: usize,
    pub model: Option<&'a Model>,
    pub sensors: &'a [Probe],
}

impl Instrumentation<'_> {
    fn sensor(&self, name: &str) -> Result<&Probe, String> {
        let names = || self.sensors.iter().map(|sensor| sensor.name.as_str());
        match sensor_named(name, names()) {
            Some(index) => Ok(&self.sensors[index]),
            None => Err(format!(
                "`{name}` is no sensor of the session and has no position; {}",
                suggest(name, names())
            )),
        }
    }

    /// As [`Target::shape`] holds it; `None` if nothing moves.
    fn shape(&self, readings: Vec<Reading>) -> Option<(Sparse, Vec<Complex>)> {
        let (rows, values): (Vec<Row>, Vec<Complex>) = readings.into_iter().unzip();
        if values.iter().all(|value| *value == Complex::ZERO) {
            return None;
        }
        Some((sparse::from_rows(self.dofs, &rows), values))
    }
}

impl Study {
    pub(super) fn measured_key(&self) -> Key {
        let table = &self.session.data.measured;
        // Notes name the files, but their folder changes when a session is copied into a run.
        let names: Vec<_> =
            table.files.iter().map(|file| file.rsplit(['/', '\\']).next()).collect();
        key!(
            modes = table.modes,
            names = names,
            origin = table.origin,
            axes = table.axes,
            files = self.imports.digests.modes
        )
    }

    /// Of the measured modes that have one.
    pub fn measured_damping_ratios(&self) -> Vec<f64> {
        let typed =
            self.session.data.measured.modes.iter().filter_map(|mode| Some(mode.damping?.0));
        let read = self.imports.measurements.iter().flat_map(|file| &file.modes);
        typed.chain(read.filter_map(|mode| mode.damping_ratio)).collect()
    }

    /// A direction of the test's axes in the model's.
    pub(super) fn in_model_axes(&self, vector: Point) -> Point {
        let axes = match self.session.data.measured.axes {
            Some([x, y]) => geometry::axes(geometry::cross(x.0, y.0), x.0),
            None => GLOBAL,
        };
        (0..3).fold([0.0; 3], |sum, i| geometry::plus(sum, geometry::times(axes[i], vector[i])))
    }

    /// From the first measured file that has it.
    pub(super) fn test_node(&self, id: u64) -> Option<&Node> {
        self.imports.measurements.iter().flat_map(|file| &file.nodes).find(|node| node.id == id)
    }

    /// In the model's axes.
    pub(super) fn test_node_position(&self, id: u64) -> Option<Point> {
        let node = self.test_node(id)?;
        let origin = point(self.session.data.measured.origin);
        Some(geometry::plus(origin, self.in_model_axes(node.position)))
    }

    /// In order of frequency, with notes on what was skipped or assumed.
    pub(super) fn targets(
        &self,
        instrumentation: &Instrumentation<'_>,
    ) -> Result<(Vec<Target>, Vec<String>)> {
        let mut targets = self.typed_targets(instrumentation)?;
        let mut notes = Vec::new();
        let names = &self.session.data.measured.files;
        for (index, (file, name)) in self.imports.measurements.iter().zip(names).enumerate() {
            let key = format!("measured.files.{index}");
            let mut file_notes = file.notes.clone();
            for mode in file.modes.iter().filter(|mode| mode.frequency_hz > 0.0) {
                let readings = self
                    .readings(mode, instrumentation, &mut file_notes)
                    .map_err(|cause| self.session.fault(&key, format!("in {name}, {cause}")))?;
                targets.push(Target {
                    frequency_hz: mode.frequency_hz,
                    damping_ratio: mode.damping_ratio,
                    model_mode: mode.model_mode,
                    shape: instrumentation.shape(readings),
                });
            }
            notes.extend(file_notes.iter().map(|note| format!("{name}: {note}")));
        }
        if targets.is_empty() {
            let has_frfs = self.imports.measurements.iter().any(|file| !file.frfs.is_empty());
            let advice = if has_frfs {
                "to fit them to the FRFs, set `from_frfs = true`"
            } else {
                "list `modes` or `files`"
            };
            return Err(self.session.fault(
                "measured",
                format!("there are no measured modes; {advice} under `[measured]`"),
            ));
        }
        targets.sort_by(|a, b| a.frequency_hz.total_cmp(&b.frequency_hz));
        Ok((targets, notes))
    }

    /// The modes that are typed into the session.
    fn typed_targets(&self, instrumentation: &Instrumentation<'_>) -> Result<Vec<Target>> {
        let mut targets = Vec::new();
        for (index, mode) in self.session.data.measured.modes.iter().enumerate() {
            let values = mode.shape.as_deref().unwrap_or_default();
            if mode.shape.is_some() && values.len() != instrumentation.sensors.len() {
                let message = format!(
                    "the shape has {} values and there are {} sensors; give one for each",
                    values.len(),
                    instrumentation.sensors.len()
                );
                return Err(self.session.fault(&format!("measured.modes.{index}"), message));
            }
            let at_sensors = instrumentation.sensors.iter().zip(values);
            let readings = at_sensors.map(|(sensor, value)| (sensor.row.clone(), value.0.into()));
            targets.push(Target {
                frequency_hz: mode.frequency.0,
                damping_ratio: mode.damping.map(|ratio| ratio.0),
                model_mode: mode.model_mode,
                shape: instrumentation.shape(readings.collect()),
            });
        }
        Ok(targets)
    }

    fn readings(
        &self,
        mode: &Mode,
        instrumentation: &Instrumentation<'_>,
        notes: &mut Vec<String>,
    ) -> Result<Vec<Reading>, String> {
        match &mode.shape {
            None => Ok(Vec::new()),
            Some(Shape::Sensors(values)) => values
                .iter()
                .map(|(name, value)| Ok((instrumentation.sensor(name)?.row.clone(), *value)))
                .collect(),
            Some(Shape::Nodes(nodes)) => self.readings_at_nodes(nodes, instrumentation, notes),
        }
    }

    /// Each of a node's own axes along which it was measured, in the model's axes, with the motion there.
    fn measured_components(&self, id: u64, motion: [Complex; 3]) -> Vec<(Point, Complex)> {
        let size = motion.iter().map(Complex::norm_sqr).sum::<f64>().sqrt();
        let axes = self.test_node(id).and_then(|node| node.axes).unwrap_or(GLOBAL);
        let along = |axis: Point| {
            (self.in_model_axes(axis), (0..3).map(|i| motion[i] * axis[i]).sum::<Complex>())
        };
        axes.into_iter()
            .map(along)
            .filter(|(_, value)| value.norm() > NOT_MEASURED * size)
            .collect()
    }

    /// A node that cannot be placed on the model is taken for the sensor of its number.
    fn readings_at_nodes(
        &self,
        nodes: &[(u64, [Complex; 3])],
        instrumentation: &Instrumentation<'_>,
        notes: &mut Vec<String>,
    ) -> Result<Vec<Reading>, String> {
        let mut readings = Vec::new();
        let mut astray = Vec::new();
        for &(id, motion) in nodes {
            let position = self.test_node_position(id);
            let components = self.measured_components(id, motion);
            match position.and_then(|position| locate(instrumentation.model?, position, None)) {
                Some(found) if !found.is_on_structure() => astray.push((id, found.distance())),
                Some(found) => {
                    readings
                        .extend(components.iter().map(|&(axis, value)| (found.row(axis), value)));
                }
                None => {
                    let sensor = instrumentation.sensor(&id.to_string())?;
                    // A sensor of matrices has no direction, so it reads the one that was measured.
                    let only =
                        components.first().filter(|_| components.len() == 1).map(|&(axis, _)| axis);
                    let direction = sensor.place.map(|(_, own)| own).or(only).unwrap_or(GLOBAL[2]);
                    let along_sensor = components
                        .iter()
                        .map(|&(axis, value)| value * geometry::dot(axis, direction));
                    readings.push((sensor.row.clone(), along_sensor.sum()));
                }
            }
        }
        if let Some(&(id, distance)) = astray.first() {
            let note = format!(
                "{} of {} test nodes lie off the structure and are left out (node {id} by {:.1} mm); check the units, `origin` and `axes`",
                astray.len(),
                nodes.len(),
                1e3 * distance
            );
            if readings.is_empty() {
                return Err(note);
            }
            if !notes.contains(&note) {
                notes.push(note);
            }
        }
        Ok(readings)
    }
}

/// By its name in any letter case, or by its number after a word such as "sensor".
pub(super) fn sensor_named<'a>(
    name: &str,
    mut sensors: impl ExactSizeIterator<Item = &'a str>,
) -> Option<usize> {
    let count = sensors.len();
    let name = name.trim().to_lowercase();
    let digits = ["sensor", "channel", "point", "ch", "s"]
        .iter()
        .find_map(|word| name.strip_prefix(word))
        .unwrap_or(&name);
    let by_number = digits
        .trim_start_matches([' ', '_', '#'])
        .parse::<usize>()
        .ok()
        .and_then(|number| number.checked_sub(1))
        .filter(|&index| index < count);
    sensors.position(|sensor| sensor.to_lowercase() == name).or(by_number)
}
