//! Imported matrices and their joints as a system.

use super::rounding::{self, Origin};
use super::{contacts, instruments, tables};
use crate::error::Result;
use crate::fe::dof;
use crate::formats::matrix::{Label, LabelledMatrix, Role};
use crate::limits::MOST_DOFS;
use crate::numerics::sparse::{self, Row, Sparse};
use crate::session::Session;
use crate::session::schema::{BaseTable, Fastening, JointGroup, Link, MatrixSource, Place};
use crate::system::{
    Damping, JointElement, JointKind, JointStiffness, Probe, ProportionalDamping, Statics, System,
};
use std::collections::{BTreeMap, BTreeSet};

/// How a session names the rows of its matrices.
struct Numbering {
    size: usize,
    /// Empty if the files have no node numbers.
    row_of: BTreeMap<Label, usize>,
}

/// The joint elements that a session's links stand for.
#[derive(Default)]
struct Joints {
    elements: Vec<JointElement>,
    /// Each gives one component of an element's deformation.
    rows: Vec<Row>,
    /// For each row, the stiffness that the imported K lacks.
    missing_stiffness: Vec<f64>,
}

/// `sources` are the stiffness, the mass and perhaps the damping.
pub(crate) fn system(
    session: &Session,
    sources: &[LabelledMatrix],
    fastening: Fastening,
) -> Result<System> {
    let numbering = Numbering::new(sources).map_err(|cause| session.fault("matrices", cause))?;
    if !session.data.parameters.is_empty() {
        return Err(session.fault(
            "parameters",
            "imported matrices have no groups to scale; remove the parameters",
        ));
    }
    let Joints { mut elements, mut rows, mut missing_stiffness } = joints(session, &numbering)?;
    let constraints = if fastening == Fastening::Rigid { rows.clone() } else { Vec::new() };
    let probe = |place: &Place| Ok(Probe { row: numbering.probe_row(place)?, ..Probe::default() });
    for point in contacts::of_links(session, &probe)? {
        elements.push(JointElement::of_contact(&point, rows.len()));
        for (row, stiffness) in point.springs() {
            rows.push(row);
            missing_stiffness.push(stiffness);
        }
    }
    let statics = Statics { loads: contacts::static_loads(session, &probe)?, ..Statics::default() };
    let instruments = instruments::resolve(session, probe, |base| numbering.influence(base))?;
    let mass = numbering.matrix(&sources[1]);
    rows.extend(instruments.rows(&mass));
    let ports = sparse::from_rows(numbering.size, &rows);
    let table = session.data.matrices.as_ref();
    let origin = match table.and_then(|table| table.source(Role::Stiffness)) {
        Some(MatrixSource::File(_)) => Origin::Exported,
        _ => Origin::Typed,
    };
    let of_joints = sparse::weighted_gram(&ports, &missing_stiffness);
    let mut system = System {
        stiffness: sparse::combine(1.0, &numbering.matrix(&sources[0]), 1.0, &of_joints),
        mass,
        base: instruments.moving_base(),
        rounding: rounding::of(&sources[0], &sources[1], origin),
        rigid_body_modes: session.data.model.rigid_body_modes,
        damping: Damping::from_matrix(sources.get(2).map(|damping| numbering.matrix(damping))),
        joints: elements,
        statics,
        ports,
        sensors: instruments.sensor_names(),
        expansion: Sparse::eye(numbering.size),
        warnings: Vec::new(),
    };
    system.constrain(&constraints);
    // The preload will change K.
    if session.data.contacts.is_empty() {
        system.damping.absorb_if_proportional(&system.mass, &system.stiffness);
    }
    let dampers = instruments.damper_matrix(numbering.size);
    system.damping.add_viscous(sparse::congruence(&dampers, &system.expansion));
    system.warn_of_idle_dampers(&instruments);
    let loss_factor = session.data.damping.loss_factor.unwrap_or_default().0;
    system.damping.add(ProportionalDamping::hysteretic(loss_factor));
    system.damping.across_joints.loss_factors = vec![loss_factor; system.joint_rows()];
    Ok(system)
}

fn joints(session: &Session, numbering: &Numbering) -> Result<Joints> {
    let mut joints = Joints::default();
    for (name, group) in &session.data.joints {
        let key = format!("joints.{name}");
        if group.links.is_empty()
            || !group.properties.is_empty()
            || !group.elements.is_empty()
            || group.in_stiffness.is_none()
        {
            let message = "with matrices a joint group needs `links`, and `in_stiffness = true` or `false` to say whether K holds their stiffness";
            return Err(session.fault(&key, message));
        }
        let is_in_stiffness = group.in_stiffness == Some(true);
        tables::check_singled_out(session, name, &Vec::from_iter(1..=group.links.len() as u64))?;
        if is_in_stiffness && !group.left_out.is_empty() {
            let advice = "K holds these links, so none can be left out; export K without them, and set `in_stiffness = false`";
            return Err(session.fault(&format!("{key}.left_out"), advice));
        }
        for (index, link) in group.links.iter().enumerate() {
            let number = index as u64 + 1;
            if group.left_out.contains(&number) {
                continue;
            }
            let fault = |cause: String| session.fault(&format!("{key}.links.{index}"), cause);
            let rows = numbering.link_rows(link).map_err(fault)?;
            let (kind, stiffness) = kind_and_stiffness(group, link).map_err(fault)?;
            let first_row = joints.rows.len();
            joints.rows.extend(rows);
            joints.elements.push(JointElement {
                group: name.clone(),
                kind,
                rows: first_row..joints.rows.len(),
                stiffness: JointStiffness::Isotropic(stiffness),
                position: None,
                fastener: Some(number),
                contact: None,
            });
            let missing = if is_in_stiffness { 0.0 } else { stiffness };
            joints.missing_stiffness.resize(joints.rows.len(), missing);
        }
    }
    Ok(joints)
}

/// A link by row numbers names no components, and counts as one of translations.
fn kind_and_stiffness(group: &JointGroup, link: &Link) -> Result<(JointKind, f64), String> {
    let components = link.components.iter().map(|&component| component as usize);
    let rotations = components.filter(|&component| component >= dof::TRANSLATIONS).count();
    let required = |stiffness: Option<f64>, key: &str| {
        stiffness
            .filter(|&stiffness| stiffness > 0.0)
            .ok_or_else(|| format!("the link's group needs a positive `{key}`; add it"))
    };
    if rotations == 0 {
        let stiffness = group.stiffness.map(|stiffness| stiffness.0);
        Ok((JointKind::Slip, required(stiffness, "stiffness")?))
    } else if rotations == link.components.len() {
        let stiffness = group.rotational_stiffness.map(|stiffness| stiffness.0);
        Ok((JointKind::Rotation, required(stiffness, "rotational_stiffness")?))
    } else {
        Err("a link holds translations or rotations, not both; make two links".into())
    }
}

impl Numbering {
    /// The rows keep the order of the stiffness's file. If another file has more, all are put in the
    /// order of their nodes. A matrix without labels is taken to be on the same rows.
    fn new(sources: &[LabelledMatrix]) -> Result<Self, String> {
        let all: BTreeSet<Label> =
            sources.iter().flat_map(|source| source.labels.iter().flatten().copied()).collect();
        let first = sources.iter().find_map(|source| source.labels.as_ref());
        let row_of: BTreeMap<Label, usize> = match first {
            Some(labels) if labels.len() == all.len() => labels.iter().copied().zip(0..).collect(),
            _ => all.into_iter().zip(0..).collect(),
        };
        let size = if sources[0].labels.is_some() { row_of.len() } else { sources[0].rows };
        let rows =
            |source: &LabelledMatrix| source.labels.as_ref().map_or(source.rows, |_| row_of.len());
        if let Some(other) = sources.iter().map(rows).find(|&rows| rows != size) {
            return Err(format!(
                "the stiffness matrix has {size} rows and another has {other}; export them from the same model"
            ));
        }
        if size > MOST_DOFS {
            return Err(format!("the matrices have {size} rows and the limit is {MOST_DOFS}"));
        }
        Ok(Self { size, row_of })
    }

    /// Exactly symmetric, whatever the export rounded.
    fn matrix(&self, source: &LabelledMatrix) -> Sparse {
        let rows: Option<Vec<usize>> =
            source.labels.as_ref().map(|own| own.iter().map(|label| self.row_of[label]).collect());
        let row = |index: usize| rows.as_ref().map_or(index, |rows| rows[index]);
        let halves = source.triplets.iter().flat_map(|&(i, j, value)| {
            [(row(i), row(j), value / 2.0), (row(j), row(i), value / 2.0)]
        });
        sparse::from_entries((self.size, self.size), halves)
    }

    /// `number` counts from 1.
    fn dof_by_number(&self, number: usize) -> Result<usize, String> {
        number
            .checked_sub(1)
            .filter(|&row| row < self.size)
            .ok_or_else(|| format!("there is no row {number}; count from 1 to {}", self.size))
    }

    fn dof_of_node(&self, node: i64, component: usize) -> Result<usize, String> {
        self.row_of.get(&(node, component as u8 + 1)).copied().ok_or_else(|| {
            match self.row_of.len() {
                0 => "these matrices have no node numbers; name their rows, counted from 1".into(),
                _ => format!(
                    "the matrices have no component {} of node {node}; name one that they have",
                    component + 1
                ),
            }
        })
    }

    fn probe_row(&self, place: &Place) -> Result<Row, String> {
        match (place.dof, place.node, place.direction, place.at) {
            (Some(dof), None, None, None) => Ok(vec![(self.dof_by_number(dof)?, 1.0)]),
            (None, Some(node), Some(direction), None) => (0..dof::TRANSLATIONS)
                .filter(|&axis| direction.0[axis] != 0.0)
                .map(|axis| Ok((self.dof_of_node(node, axis)?, direction.0[axis])))
                .collect(),
            _ => {
                Err("matrices have no geometry; give either `dof`, or `node` and `direction`"
                    .into())
            }
        }
    }

    /// How far each row moves with the base.
    fn influence(&self, base: &BaseTable) -> Result<Vec<f64>, String> {
        let size = self.size;
        match (&base.influence, base.direction) {
            (Some(given), _) if given.len() == size => Ok(given.iter().map(|value| value.0).collect()),
            (Some(given), _) => Err(format!("`influence` has {} values and the matrices {size} rows; give one for each", given.len())),
            (None, Some(direction)) if !self.row_of.is_empty() => {
                let mut influence = vec![0.0; size];
                for (&(_, component), &row) in &self.row_of {
                    let axis = usize::from(component).checked_sub(1);
                    influence[row] = axis.and_then(|axis| direction.0.get(axis)).copied().unwrap_or(0.0);
                }
                Ok(influence)
            }
            _ => Err("these matrices have no node numbers, and so no directions; give `influence`, with a value for each row".into()),
        }
    }

    /// For each component, the motion of the link's first end less that of its other.
    fn link_rows(&self, link: &Link) -> Result<Vec<Row>, String> {
        let [from, to] = self.link_ends(link)?;
        let ends_match = to.is_empty() || to.len() == from.len();
        let ends_overlap = from.iter().any(|dof| to.contains(dof));
        if !(1..=3).contains(&from.len()) || !ends_match || ends_overlap {
            return Err("a link has one to three components, and either as many different ones at its other end or none, for the ground".into());
        }
        let mut rows: Vec<Row> = from.iter().map(|&dof| vec![(dof, 1.0)]).collect();
        for (row, &dof) in rows.iter_mut().zip(&to) {
            row.push((dof, -1.0));
        }
        Ok(rows)
    }

    /// The degrees of freedom at each end. The ground has none.
    fn link_ends(&self, link: &Link) -> Result<[Vec<usize>; 2], String> {
        let by_node = |node: Option<i64>| -> Result<Vec<usize>, String> {
            let Some(node) = node else { return Ok(Vec::new()) };
            let components = link.components.iter();
            components.map(|&component| self.dof_of_node(node, component as usize)).collect()
        };
        let by_number = |numbers: &[usize]| -> Result<Vec<usize>, String> {
            numbers.iter().map(|&number| self.dof_by_number(number)).collect()
        };
        match link.node {
            Some(_) if link.dofs.is_empty() && link.to_dofs.is_empty() => {
                Ok([by_node(link.node)?, by_node(link.to_node)?])
            }
            None if link.to_node.is_none() && link.components.is_empty() => {
                Ok([by_number(&link.dofs)?, by_number(&link.to_dofs)?])
            }
            _ => {
                let message = "give either `dofs` and perhaps `to_dofs`, or `node`, `components` and perhaps `to_node`";
                Err(message.into())
            }
        }
    }
}
