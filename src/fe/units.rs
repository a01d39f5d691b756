//! A model in other units, taken to SI.

use super::cell::Topology;
use super::contact::ContactPoint;
use super::dof;
use super::element::{Element, ElementPoint, MassForm, Scaling, Sheet};
use super::geometry::{self, Point};
use super::model::{Connector, DirectEntries, Model, PointMass};
use crate::error::Result;
use crate::numerics::sparse::Row;
use faer::Mat;
use std::sync::Arc;

/// A model's units, in SI. Its unit of time is the second, and that of angle the radian.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Units {
    pub length: f64,
    pub force: f64,
    pub mass: f64,
}

impl Units {
    /// Of a component from 0 to 5, or of a degree of freedom.
    fn of_motion(self, dof: usize) -> f64 {
        if dof::is_translation(dof) { self.length } else { 1.0 }
    }

    /// Of ½ uᵀ K u.
    fn of_energy(self) -> f64 {
        self.force * self.length
    }

    /// Of ½ uᵀ M u.
    fn of_inertia(self) -> f64 {
        self.mass * self.length * self.length
    }

    /// Of a matrix's entry, where `whole` is the unit of its quadratic form.
    fn of_entry(self, whole: f64, row: usize, column: usize) -> f64 {
        whole / (self.of_motion(row) * self.of_motion(column))
    }

    /// A row that measures a motion like `component`.
    fn row(self, row: &Row, component: usize) -> Row {
        let unit = self.of_motion(component);
        row.iter().map(|&(dof, weight)| (dof, weight * (unit / self.of_motion(dof)))).collect()
    }

    fn contact(self, point: &ContactPoint) -> ContactPoint {
        ContactPoint {
            rows: point.rows.iter().map(|row| self.row(row, 0)).collect(),
            stiffness: point.stiffness.map(|stiffness| stiffness * self.force / self.length),
            gap: point.gap * self.length,
            area: point.area.map(|area| area * self.length * self.length),
            place: point.place.map(|(at, normal)| (geometry::times(at, self.length), normal)),
            ..point.clone()
        }
    }

    fn connector(self, connector: &Connector) -> Connector {
        let rates = |rates: [f64; 6]| {
            std::array::from_fn(|i| rates[i] * self.of_entry(self.of_energy(), i, i))
        };
        let rows = connector.rows.as_ref();
        Connector {
            point: geometry::times(connector.point, self.length),
            stiffness: rates(connector.stiffness),
            damping: rates(connector.damping),
            rows: rows.map(|rows| Arc::new(std::array::from_fn(|i| self.row(&rows[i], i)))),
            ..connector.clone()
        }
    }
}

impl Model {
    pub fn in_si(&self, units: Units) -> Self {
        let points: Arc<[Point]> = self.nodes.as_slice().into();
        let convert = |element: &Arc<dyn Element>| -> Arc<dyn Element> {
            Arc::new(Converted { element: element.clone(), points: points.clone(), units })
        };
        let entries = |entries: &[(usize, usize, f64)], whole: f64| {
            entries
                .iter()
                .map(|&(i, j, value)| (i, j, value * units.of_entry(whole, i, j)))
                .collect()
        };
        let point_mass = |point: &PointMass| PointMass {
            node: point.node,
            mass: point.mass * units.mass,
            centre: geometry::times(point.centre, units.length),
            inertia: point.inertia.map(|row| geometry::times(row, units.of_inertia())),
        };
        let constraint = |row: &Row| units.row(row, row.first().map_or(0, |&(dof, _)| dof));
        let mut properties = self.properties.clone();
        for thickness in properties.iter_mut().filter_map(|property| property.thickness.as_mut()) {
            *thickness *= units.length;
        }
        Self {
            nodes: self.nodes.iter().map(|&node| geometry::times(node, units.length)).collect(),
            elements: self.elements.iter().map(convert).collect(),
            properties,
            connectors: self
                .connectors
                .iter()
                .map(|connector| units.connector(connector))
                .collect(),
            contacts: self.contacts.iter().map(|point| units.contact(point)).collect(),
            // They come from the session, once the model is in SI.
            static_loads: Row::new(),
            masses: self.masses.iter().map(point_mass).collect(),
            direct: DirectEntries {
                stiffness: entries(&self.direct.stiffness, units.of_energy()),
                mass: entries(&self.direct.mass, units.of_inertia()),
                damping: entries(&self.direct.damping, units.of_energy()),
            },
            constraints: self.constraints.iter().map(constraint).collect(),
            ..*self
        }
    }
}

/// An element that works in its own units, on its own copy of the nodes, and answers in SI.
#[derive(Clone)]
struct Converted {
    element: Arc<dyn Element>,
    points: Arc<[Point]>,
    units: Units,
}

impl std::fmt::Debug for Converted {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(out, "{:?} in {:?}", self.element, self.units)
    }
}

impl Converted {
    fn matrix(&self, own: Mat<f64>, whole: f64) -> Mat<f64> {
        let width = self.dofs_per_node();
        Mat::from_fn(own.nrows(), own.ncols(), |i, j| {
            own[(i, j)] * self.units.of_entry(whole, i % width, j % width)
        })
    }
}

impl Element for Converted {
    fn topology(&self) -> Topology {
        self.element.topology()
    }

    fn nodes(&self) -> &[usize] {
        self.element.nodes()
    }

    fn property(&self) -> usize {
        self.element.property()
    }

    fn dofs_per_node(&self) -> usize {
        self.element.dofs_per_node()
    }

    fn check_shape(&self, _: &[Point]) -> Result<()> {
        self.element.check_shape(&self.points)
    }

    fn stiffness(&self, _: &[Point]) -> Result<Mat<f64>> {
        Ok(self.matrix(self.element.stiffness(&self.points)?, self.units.of_energy()))
    }

    fn mass(&self, _: &[Point], form: MassForm) -> Result<Mat<f64>> {
        Ok(self.matrix(self.element.mass(&self.points, form)?, self.units.of_inertia()))
    }

    fn total_mass(&self, _: &[Point]) -> f64 {
        self.element.total_mass(&self.points) * self.units.mass
    }

    fn centre(&self, _: &[Point]) -> Point {
        geometry::times(self.element.centre(&self.points), self.units.length)
    }

    fn nearest_point(&self, _: &[Point], target: Point) -> ElementPoint {
        let length = self.units.length;
        let own = self.element.nearest_point(&self.points, geometry::times(target, 1.0 / length));
        ElementPoint {
            point: geometry::times(own.point, length),
            allowance: own.allowance * length,
            ..own
        }
    }

    fn sheet(&self) -> Option<Sheet> {
        let Units { length, force, .. } = self.units;
        self.element.sheet().map(|sheet| Sheet {
            thickness: sheet.thickness * length,
            modulus: sheet.modulus * force / (length * length),
        })
    }

    fn scaled(&self, scaling: Scaling) -> Arc<dyn Element> {
        Arc::new(Self { element: self.element.scaled(scaling), ..self.clone() })
    }
}
