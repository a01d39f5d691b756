//! The fasteners between the parts of a session's own structure.

use super::huth::{self, Stack};
use super::tables::{self, millimetres};
use crate::error::{Result, suggest};
use crate::fe::geometry::{self, Axes, Point};
use crate::fe::mesher::{Anchor, Mesh, Mesher, SMALLEST_FEATURE};
use crate::fe::model::Connector;
use crate::numerics::sparse::{self, Row};
use crate::session::Session;
use crate::session::schema::{FastenerRow, JointGroup, USUAL_WASHER_RADIUS};
use std::f64::consts::PI;
use std::sync::Arc;

/// Two sheets further apart than this many times their summed thickness are not fastened.
const WIDEST_GAP: f64 = 5.0;

pub(super) struct Fastener<'a> {
    group: &'a str,
    ends: [Anchor; 2],
    /// Where the two parts touch, which is where it acts.
    point: Point,
    axes: Axes,
    stiffness: [f64; 6],
    washer_radius: f64,
    stack: Option<Stack<'a>>,
}

/// Tells the mesher which points must become nodes. `parts` are those that there are.
pub(super) fn anchor<'a>(
    session: &'a Session,
    mesher: &mut Mesher,
    parts: &[String],
) -> Result<Vec<Fastener<'a>>> {
    let mut fasteners = Vec::new();
    for (index, row) in session.data.fasteners.iter().enumerate() {
        let key = format!("fasteners.{index}");
        let group = group(session, &format!("{key}.group"), &row.group)?;
        let places =
            tables::places_in_a_row(session, &key, (row.start, row.end), row.count, &row.joins)?;
        for part in &row.joins {
            tables::check_part(session, &key, part, parts)?;
        }
        for at in places {
            let fastener = Fastener::new(mesher, row, group, at);
            fasteners.push(fastener.map_err(|cause| session.fault(&key, cause))?);
        }
    }
    Ok(fasteners)
}

/// Of the stiffnesses that were worked out for the user.
pub(super) fn notes(session: &Session, fasteners: &[Fastener]) -> Vec<String> {
    let note = |(name, group): (&String, &JointGroup)| {
        let own = fasteners.iter().filter(|fastener| fastener.group == name);
        let stacks: Vec<Stack> = own.filter_map(|fastener| fastener.stack).collect();
        huth::note(name, &stacks, group.stiffness.is_none())
    };
    session.data.joints.iter().filter_map(note).collect()
}

/// The joint group `name`, which is named at `key`.
fn group<'a>(session: &'a Session, key: &str, name: &str) -> Result<&'a JointGroup> {
    let groups = &session.data.joints;
    let group = groups.get(name).ok_or_else(|| {
        session.fault(
            key,
            format!("there is no table `[joints.{name}]`; {}", suggest(name, groups.keys())),
        )
    })?;
    let fault = |cause: &str| Err(session.fault(&format!("joints.{name}"), cause));
    if !group.properties.is_empty()
        || !group.elements.is_empty()
        || !group.links.is_empty()
        || group.axis.is_some()
        || group.in_stiffness.is_some()
    {
        return fault(
            "`properties`, `elements`, `axis`, `links` and `in_stiffness` apply to imported models; remove them",
        );
    }
    if group.stiffness.is_none() && group.huth.is_none() {
        return fault("the group has no `stiffness`; add one, such as 1e8, or `huth`");
    }
    // With a preload the radius also sets the bending knee.
    if group.rotational_stiffness.is_some()
        && group.washer_radius.is_some()
        && group.friction.is_none()
    {
        return fault("give either `rotational_stiffness` or `washer_radius`");
    }
    Ok(group)
}

impl<'a> Fastener<'a> {
    fn new(
        mesher: &mut Mesher,
        row: &'a FastenerRow,
        group: &'a JointGroup,
        at: Point,
    ) -> Result<Self, String> {
        let parts = row.joins.each_ref().map(String::as_str);
        let ends = mesher
            .anchor_fastener(at, parts)
            .map_err(|side| tables::off_the_part(at, Some(parts[side])))?;
        let [first, second] = &ends;
        let axes = axes(&ends);
        let reaches = ends.each_ref().map(|end| mesher.reach(end, axes[2]));
        check_gap(&ends, reaches)?;
        let both = reaches[0] + reaches[1];
        let share_in_first = if both > 0.0 { reaches[0] / both } else { 0.5 };

        let stack = group.huth.as_ref().map(|table| {
            Stack::new(table, ends.map(|end| end.sheet))
                .ok_or("a beam is no sheet; give `thicknesses` and `moduli` in the group's `huth`")
        });
        let stack = stack.transpose()?;
        let given = group.stiffness.map(|stiffness| stiffness.0);
        let axial = given.or(stack.map(|stack| stack.axial_stiffness())).unwrap_or_default();
        let slip = stack.map_or(axial, |stack| stack.slip_stiffness());
        let washer_radius = group.washer_radius.map_or(USUAL_WASHER_RADIUS, |radius| radius.0);
        // The stiffness k, spread round a ring of radius r, resists tilting with k r² / 2.
        let of_washer = |stiffness: f64| stiffness * washer_radius.powi(2) / 2.0;
        let rotation = group.rotational_stiffness.map_or(of_washer(axial), |given| given.0);
        Ok(Self {
            group: &row.group,
            point: geometry::between(first.point, second.point, share_in_first),
            ends,
            axes,
            stiffness: [slip, slip, axial, rotation, rotation, rotation],
            washer_radius,
            stack,
        })
    }

    pub fn connector(&self, mesh: &Mesh) -> Result<Connector> {
        let is_on_block = self.ends.iter().any(Anchor::is_on_block);
        Ok(Connector {
            group: self.group.to_owned(),
            node: mesh.node(&self.ends[0])?,
            other: Some(mesh.node(&self.ends[1])?),
            point: self.point,
            axes: self.axes,
            stiffness: self.stiffness,
            damping: [0.0; 6],
            loss_factors: None,
            rows: is_on_block.then(|| self.deformations(mesh)).transpose()?.map(Arc::new),
            is_joint: true,
            number: 0,
            preload: None,
        })
    }

    /// On a block it grips a square of the washer's area.
    fn deformations(&self, mesh: &Mesh) -> Result<[Row; 6]> {
        let side = PI.sqrt() * self.washer_radius;
        let mut rows: [Row; 6] = Default::default();
        for (end, sign) in self.ends.iter().zip([1.0, -1.0]) {
            for (row, motion) in
                rows.iter_mut().zip(mesh.motion(end, side, self.point, &self.axes)?)
            {
                row.extend(motion.into_iter().map(|(dof, weight)| (dof, sign * weight)));
            }
        }
        Ok(rows.map(sparse::merged))
    }
}

/// The third is the normal of a sheet or a face. Between two beams it runs from one to the other;
/// where their lines meet it is normal to both, or along both if they are in line.
fn axes(ends: &[Anchor; 2]) -> Axes {
    if let Some(flat) = ends.iter().find(|end| end.sheet.is_some()) {
        return flat.axes;
    }
    let [first, second] = ends;
    let choices = [
        geometry::minus(second.point, first.point),
        geometry::cross(first.axes[0], second.axes[0]),
    ];
    let clear = choices.into_iter().find(|&choice| geometry::length(choice) > SMALLEST_FEATURE);
    let normal = geometry::unit(clear.unwrap_or(first.axes[0]));
    geometry::axes_around(normal)
}

/// `reaches` are from each end to the surface of its part.
fn check_gap(ends: &[Anchor; 2], reaches: [f64; 2]) -> Result<(), String> {
    let [first, second] = ends;
    let both = reaches[0] + reaches[1];
    let widest = if ends.iter().any(Anchor::is_on_block) {
        // A block may be of any depth, so the room for a spacer is the thinner part's thickness.
        let thicknesses = ends.iter().filter_map(|end| end.sheet).map(|sheet| sheet.thickness);
        both + thicknesses.fold(f64::INFINITY, f64::min)
    } else {
        WIDEST_GAP * 2.0 * both
    };
    let gap = geometry::distance(first.point, second.point);
    if gap > widest {
        return Err(format!(
            "at {} the two parts are {:.1} mm apart; move the row to where they overlap",
            millimetres(first.point),
            1e3 * gap
        ));
    }
    Ok(())
}
