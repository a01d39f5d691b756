//! A meshed structure, whether built from patches or read from a deck.

use super::contact::ContactPoint;
use super::dof;
use super::element::{Element, MassForm, Property};
use super::geometry::{self, Axes, Point};
use crate::numerics::sparse::Row;
use std::collections::BTreeSet;
use std::sync::Arc;

/// Two stiffnesses this close are one value, written twice with different rounding: a field of
/// eight characters may hold as few as three digits.
const ROUNDING_OF_A_FIELD: f64 = 0.01;

#[derive(Clone, Default, Debug)]
pub(crate) struct Model {
    pub nodes: Vec<Point>,
    /// Unknowns with no place in space. Each is the first degree of freedom of a node beyond `nodes`.
    pub scalar_points: usize,
    pub elements: Vec<Arc<dyn Element>>,
    pub properties: Vec<Property>,
    pub connectors: Vec<Connector>,
    pub contacts: Vec<ContactPoint>,
    /// The forces that act before any vibration.
    pub static_loads: Row,
    pub masses: Vec<PointMass>,
    pub direct: DirectEntries,
    /// Each combination is held at zero. Its first degree of freedom is eliminated if it can be.
    pub constraints: Vec<Row>,
    pub mass_form: MassForm,
    /// Of all that has none of its own.
    pub loss_factor: f64,
    pub singularities: Singularities,
    /// Their number, if the user has given it.
    pub rigid_body_modes: Option<usize>,
}

/// What becomes of the motions that nothing resists.
#[derive(Clone, Copy, PartialEq, Default, Debug)]
pub(crate) enum Singularities {
    /// None is looked for, since the model's elements leave none.
    #[default]
    Absent,
    /// Those without mass are held, which changes no mode.
    MasslessHeld,
    /// So is each direction in which one node has no stiffness, as by Nastran's AUTOSPC.
    AllHeld,
}

/// Terms of the matrices that belong to no element: row, column and value, in both triangles.
#[derive(Clone, Default, Debug)]
pub(crate) struct DirectEntries {
    pub stiffness: Vec<(usize, usize, f64)>,
    pub mass: Vec<(usize, usize, f64)>,
    pub damping: Vec<(usize, usize, f64)>,
}

/// entries += factor left rightᵀ
pub(crate) fn add_outer_product(
    entries: &mut Vec<(usize, usize, f64)>,
    factor: f64,
    left: &Row,
    right: &Row,
) {
    for &(i, a) in left.iter().filter(|_| factor != 0.0) {
        entries.extend(right.iter().map(|&(j, b)| (i, j, factor * (a * b))));
    }
}

/// A fastener: six springs between the images of one point on two nodes.
#[derive(Clone, Debug)]
pub(crate) struct Connector {
    pub group: String,
    /// What the user knows it by: its id in a deck, or else its place in its group from 1.
    pub number: u64,
    pub node: usize,
    /// `None` is the ground.
    pub other: Option<usize>,
    pub point: Point,
    /// The third axis is the fastener's own.
    pub axes: Axes,
    pub stiffness: [f64; 6],
    pub damping: [f64; 6],
    /// Of each spring, in place of the model's.
    pub loss_factors: Option<[f64; 6]>,
    /// What each spring stretches by, where the two nodes alone do not say: for a fastener between
    /// patches of elements, or a spring between any two degrees of freedom.
    pub rows: Option<Arc<[Row; 6]>>,
    /// Whether its slip and its bending rotation follow the joint law.
    pub is_joint: bool,
    /// Of a bolt: the tension to which its third spring is tightened.
    pub preload: Option<f64>,
}

impl Connector {
    /// The same springs, with the axes turned in a cycle until this one is the third.
    pub fn with_own_axis(self, axis: usize) -> Self {
        let old = |component: usize| component / 3 * 3 + (axis + 1 + component) % 3;
        Self {
            axes: [0, 1, 2].map(|new| self.axes[old(new)]),
            stiffness: std::array::from_fn(|new| self.stiffness[old(new)]),
            damping: std::array::from_fn(|new| self.damping[old(new)]),
            loss_factors: self.loss_factors.map(|own| std::array::from_fn(|new| own[old(new)])),
            rows: self
                .rows
                .as_ref()
                .map(|rows| Arc::new(std::array::from_fn(|new| rows[old(new)].clone()))),
            ..self
        }
    }
}

pub(crate) fn are_alike(stiffness: f64, other: f64) -> bool {
    (stiffness - other).abs() <= ROUNDING_OF_A_FIELD * stiffness.max(other)
}

#[derive(Clone, Debug)]
pub(crate) struct PointMass {
    pub node: usize,
    pub mass: f64,
    pub centre: Point,
    /// The inertia tensor about the centre.
    pub inertia: [[f64; 3]; 3],
}

/// Component 0 to 5, in `axes`, of the motion at the end of a rigid `arm`, in terms of that at its
/// root: e · (u + θ × r) = e · u + (r × e) · θ.
pub(crate) fn arm_weights(arm: Point, axes: &Axes, component: usize) -> [f64; 6] {
    let direction = axes[component % dof::TRANSLATIONS];
    let [[a, b, c], [d, e, f]] = if component < dof::TRANSLATIONS {
        [direction, geometry::cross(arm, direction)]
    } else {
        [[0.0; 3], direction]
    };
    [a, b, c, d, e, f]
}

impl Model {
    pub fn dofs(&self) -> usize {
        dof::count(self.nodes.len() + self.scalar_points)
    }

    pub fn property_of(&self, element: &dyn Element) -> &Property {
        &self.properties[element.property()]
    }

    /// Whether any material or spring has a loss factor.
    pub fn has_loss_factors(&self) -> bool {
        self.loss_factor != 0.0
            || self.properties.iter().any(|property| property.loss_factor.is_some())
            || self.connectors.iter().any(|connector| connector.loss_factors.is_some())
    }

    pub fn has_dashpots(&self) -> bool {
        !self.direct.damping.is_empty()
            || self.connectors.iter().any(|connector| connector.damping != [0.0; 6])
    }

    pub fn loss_factors_of(&self, connector: &Connector) -> [f64; 6] {
        connector.loss_factors.unwrap_or([self.loss_factor; 6])
    }

    /// The elements of `part`, or all of them.
    pub fn elements_of(&self, part: Option<&str>) -> impl Iterator<Item = &dyn Element> {
        let elements = self.elements.iter().map(Arc::as_ref);
        elements
            .filter(move |&element| part.is_none_or(|part| self.property_of(element).part == part))
    }

    /// Those with a constraint that involves no other node.
    pub fn supported_nodes(&self) -> BTreeSet<usize> {
        self.constraints
            .iter()
            .filter_map(dof::only_node)
            .filter(|&node| node < self.nodes.len())
            .collect()
    }

    pub fn total_mass(&self) -> f64 {
        let of_elements = self.elements.iter().map(|element| element.total_mass(&self.nodes));
        let of_points = self.masses.iter().map(|point| point.mass);
        // The mean of what a unit translation along each axis feels.
        let on_nodes = dof::count(self.nodes.len());
        let direct = self.direct.mass.iter().filter(|&&(row, column, _)| {
            let along_one_axis =
                dof::is_translation(row) && row.abs_diff(column) % dof::PER_NODE == 0;
            along_one_axis && row.max(column) < on_nodes
        });
        let of_entries = direct.map(|(_, _, value)| value / dof::TRANSLATIONS as f64);
        of_elements.sum::<f64>() + of_points.sum::<f64>() + of_entries.sum::<f64>()
    }

    /// Component 0 to 5, in `axes`, of the motion of `point` on a rigid arm from `node`.
    pub fn motion(&self, node: usize, point: Point, axes: &Axes, component: usize) -> Row {
        let weights = arm_weights(geometry::minus(point, self.nodes[node]), axes, component);
        let terms = (dof::index(node, 0)..).zip(weights);
        terms.filter(|&(_, weight)| weight != 0.0).collect()
    }

    /// The motion of `point` as `node` carries it, less that as `other` does.
    pub fn relative_motion(
        &self,
        node: usize,
        other: Option<usize>,
        point: Point,
        axes: &Axes,
        component: usize,
    ) -> Row {
        let mut row = self.motion(node, point, axes, component);
        if let Some(other) = other {
            let of_other = self.motion(other, point, axes, component);
            row.extend(of_other.into_iter().map(|(dof, weight)| (dof, -weight)));
        }
        row
    }

    pub fn deformation(&self, connector: &Connector, component: usize) -> Row {
        if let Some(rows) = &connector.rows {
            return rows[component].clone();
        }
        self.relative_motion(
            connector.node,
            connector.other,
            connector.point,
            &connector.axes,
            component,
        )
    }

    /// Replaces every joint by an exact rigid link, with its second node as the slave.
    pub fn make_joints_rigid(&mut self) {
        let joints: Vec<Connector> =
            self.connectors.extract_if(.., |connector| connector.is_joint).collect();
        for joint in joints {
            if let Some(rows) = joint.rows {
                self.constraints.extend(rows.iter().filter(|row| !row.is_empty()).cloned());
                continue;
            }
            let (slave, master) = match joint.other {
                Some(other) => (other, Some(joint.node)),
                None => (joint.node, None),
            };
            for component in 0..dof::PER_NODE {
                let point = self.nodes[slave];
                let row = self.relative_motion(slave, master, point, &geometry::GLOBAL, component);
                self.constraints.push(row);
            }
        }
    }
}
