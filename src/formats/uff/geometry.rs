//! Nodes (datasets 15 and 2411) and coordinate systems (18 and 2420).

use super::codes::{dataset_number, system_type};
use super::dataset::Dataset;
use super::record::Record;
use crate::error::{Error, Result};
use crate::formats::frame::{self, Coordinates, Frame, GLOBAL_AXES, Vector, subtract};
use crate::formats::measurements::Node;
use crate::formats::notes::Notes;
use crate::formats::reading::{FrameAxes, Positions};
use std::collections::{BTreeMap, HashMap};

/// A file may list its nodes in both single and double precision, so a node's positions may differ
/// by this fraction of its distance from the origin.
const SAME_POSITION_TOLERANCE: f64 = 1e-4;

/// Systems may follow the nodes that use them, so nothing is placed until all are read.
#[derive(Default)]
pub(super) struct Geometry {
    nodes: Vec<UnplacedNode>,
    frames: HashMap<i64, Frame>,
    by_points: BTreeMap<i64, SystemByPoints>,
    frame_axes: FrameAxes,
    positions: Positions,
}

struct UnplacedNode {
    id: u64,
    point: Point,
    displacement_system: i64,
    line: usize,
}

#[derive(Clone, Copy)]
struct Point {
    /// `None` for global coordinates.
    system: Option<i64>,
    coordinates: Vector,
    units_per_metre: f64,
}

struct SystemByPoints {
    coordinates: Coordinates,
    /// The origin, a point on +x and a point in the +xz plane.
    points: [Point; 3],
    line: usize,
}

impl Point {
    fn position(&self, frame: &Frame) -> Vector {
        let is_length = match frame.coordinates {
            Coordinates::Rectangular => [true; 3],
            Coordinates::Cylindrical => [true, false, true],
            Coordinates::Spherical => [true, false, false],
        };
        let scale = is_length.map(|is_length| if is_length { self.units_per_metre } else { 1.0 });
        frame.position(std::array::from_fn(|i| self.coordinates[i] / scale[i]))
    }
}

fn read_coordinates(record: &mut Record) -> Result<Coordinates> {
    match record.integer()? {
        system_type::CARTESIAN => Ok(Coordinates::Rectangular),
        system_type::CYLINDRICAL => Ok(Coordinates::Cylindrical),
        system_type::SPHERICAL => Ok(Coordinates::Spherical),
        other => Err(record.error(&format!("coordinate system type {other} is not 0, 1 or 2"))),
    }
}

impl Geometry {
    pub(super) fn new(frame_axes: FrameAxes, positions: Positions) -> Self {
        Self { frame_axes, positions, ..Self::default() }
    }

    pub(super) fn read_nodes(&mut self, dataset: &Dataset, units_per_metre: f64) -> Result<()> {
        let mut record = dataset.record();
        while !record.is_finished() {
            let id = record.integer()?;
            let system = record.integer()?;
            let displacement_system = record.integer()?;
            let _colour: i64 = record.integer()?;
            // By the standard, 2411 gives positions in the part's system, whatever system it names.
            let is_local =
                dataset.number == dataset_number::NODES || self.positions == Positions::Local;
            let system = is_local.then_some(system);
            let point = Point { system, coordinates: record.reals()?, units_per_metre };
            self.nodes.push(UnplacedNode {
                id,
                point,
                displacement_system,
                line: record.line_number,
            });
            record.finish_line();
        }
        Ok(())
    }

    pub(super) fn read_systems_by_points(
        &mut self,
        dataset: &Dataset,
        units_per_metre: f64,
    ) -> Result<()> {
        let mut record = dataset.record();
        while !record.is_finished() {
            let id = record.integer()?;
            let coordinates = read_coordinates(&mut record)?;
            let reference: i64 = record.integer()?;
            let system = (reference != id).then_some(reference);
            let line = record.line_number;
            let _name = record.line()?;
            let points = [record.reals()?, record.reals()?, record.reals()?]
                .map(|coordinates| Point { system, coordinates, units_per_metre });
            self.by_points.insert(id, SystemByPoints { coordinates, points, line });
            record.finish_line();
        }
        Ok(())
    }

    pub(super) fn read_systems_by_matrix(
        &mut self,
        dataset: &Dataset,
        units_per_metre: f64,
    ) -> Result<()> {
        let mut record = dataset.record();
        let _part_id = record.line()?;
        let _part_name = record.line()?;
        while !record.is_finished() {
            let id = record.integer()?;
            let coordinates = read_coordinates(&mut record)?;
            let _name = record.line()?;
            let mut axes = GLOBAL_AXES;
            for axis in &mut axes {
                *axis = frame::unit(record.reals()?)
                    .ok_or_else(|| record.error("an axis has no length"))?;
            }
            if self.frame_axes == FrameAxes::Columns {
                axes = std::array::from_fn(|column| axes.map(|row| row[column]));
            }
            let origin = record.reals()?.map(|value| value / units_per_metre);
            self.frames.insert(id, Frame { coordinates, origin, axes });
            record.finish_line();
        }
        Ok(())
    }

    /// Exporters often name a global system that they do not define.
    fn frame(&self, id: Option<i64>, notes: &mut Notes) -> Frame {
        let Some(id) = id else { return Frame::GLOBAL };
        self.frames.get(&id).copied().unwrap_or_else(|| {
            if id != 0 {
                notes.add("a coordinate system is used but not defined: taken as global");
            }
            Frame::GLOBAL
        })
    }

    /// Takes a system that is still to be placed, the one in which it is defined, and so on.
    fn take_chain(&mut self) -> Result<Vec<(i64, SystemByPoints)>> {
        let mut chain = Vec::new();
        let mut next = self.by_points.pop_first();
        while let Some((id, system)) = next {
            let reference = system.reference();
            chain.push((id, system));
            let Some(reference) = reference else { break };
            next = self.by_points.remove_entry(&reference);
            if next.is_none()
                && let Some((id, system)) = chain.iter().find(|(id, _)| *id == reference)
            {
                return Err(system.error(*id, "is defined through itself"));
            }
        }
        Ok(chain)
    }

    fn place_systems(&mut self, notes: &mut Notes) -> Result<()> {
        while !self.by_points.is_empty() {
            for (id, system) in self.take_chain()?.into_iter().rev() {
                let reference = self.frame(system.reference(), notes);
                let [origin, on_x, in_xz] = system.points.map(|point| point.position(&reference));
                let [x, z, minus_y] = frame::triad(subtract(on_x, origin), subtract(in_xz, origin))
                    .ok_or_else(|| system.error(id, "has its three points on one line"))?;
                let axes = [x, minus_y.map(|component| -component), z];
                self.frames.insert(id, Frame { coordinates: system.coordinates, origin, axes });
            }
        }
        Ok(())
    }

    pub(super) fn resolve(mut self, notes: &mut Notes) -> Result<Vec<Node>> {
        self.place_systems(notes)?;
        let mut positions = HashMap::new();
        let mut nodes = Vec::new();
        for &UnplacedNode { id, point, displacement_system, line } in &self.nodes {
            let position = point.position(&self.frame(point.system, notes));
            let axes = self.frame(Some(displacement_system), notes).axes_at(position);
            match positions.insert(id, position) {
                None => {
                    let axes = (axes != GLOBAL_AXES).then_some(axes);
                    nodes.push(Node { id, position, axes });
                }
                Some(earlier) if is_same_position(earlier, position) => {}
                Some(_) => {
                    let message =
                        format!("node {id} has two positions; give each node its own number");
                    return Err(Error::input(message).at_line(line));
                }
            }
        }
        Ok(nodes)
    }
}

fn is_same_position(earlier: Vector, later: Vector) -> bool {
    frame::length(subtract(earlier, later)) <= SAME_POSITION_TOLERANCE * frame::length(earlier)
}

impl SystemByPoints {
    /// The system in which all three points are given.
    fn reference(&self) -> Option<i64> {
        self.points[0].system
    }

    fn error(&self, id: i64, cause: &str) -> Error {
        Error::input(format!("coordinate system {id} {cause}; mend dataset 18")).at_line(self.line)
    }
}
