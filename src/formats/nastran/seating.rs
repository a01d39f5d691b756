//! Where the two ends of a CFAST or a CWELD lie, and the connector between them.
//!
//! Each end moves as the rigid body that best fits four points of its patch. In the element's axes x
//! runs from end A to end B.

use super::layout::{MID, pfast};
use super::patch::{Patch, Piercing};
use super::reader::Reader;
use super::table::Entry;
use crate::error::Result;
use crate::fe::dof;
use crate::fe::fit::{self, Observation};
use crate::fe::geometry::{self, Axes, GLOBAL, Point};
use crate::fe::model::{Connector, add_outer_product};
use crate::formats::bulk::Card;
use crate::formats::frame::{self, triad};
use crate::numerics::sparse::{self, Row};
use std::rc::Rc;
use std::sync::Arc;

/// Ends nearer than this share of the diameter coincide, and the axis is then the first patch's normal.
const COINCIDENT: f64 = 1e-6;

/// What an end is fixed to.
pub(super) enum Seat {
    Shells(Rc<Patch>),
    Grid(usize),
}

pub(super) struct Fastener {
    seats: [Seat; 2],
    pub ends: [Piercing; 2],
    /// GA and GB, which move with the ends.
    end_grids: [Option<usize>; 2],
    diameter: f64,
}

impl Fastener {
    /// The fields are GS, GA, GB and XS. Each end lies where the first of its own grid, GA, GS and XS
    /// that is given projects onto its patch.
    pub fn new(
        reader: &Reader,
        card: &Card,
        seats: [Seat; 2],
        fields: [usize; 4],
        diameter: f64,
    ) -> Result<Self> {
        let [at_grid, first_grid, second_grid] =
            [0, 1, 2].map(|i| reader.geometry.optional_grid(card, fields[i]));
        let end_grids = [first_grid?, second_grid?];
        let common = end_grids[0].or(at_grid?);
        let end = |side: usize| {
            let patch = match &seats[side] {
                Seat::Shells(patch) => patch,
                &Seat::Grid(node) => {
                    return Ok(Piercing {
                        point: reader.model.nodes[node],
                        normal: [0.0; 3],
                        property: usize::MAX,
                    });
                }
            };
            let location = match end_grids[side].or(common) {
                Some(node) => reader.model.nodes[node],
                None if card.fields.len() > fields[3] => card.reals(fields[3])?,
                None => return Err(card.error("it has no location; give GS, GA, or XS, YS and ZS")),
            };
            patch.pierce(&reader.model, card, location, diameter)
        };
        let fastener = Self { ends: [end(0)?, end(1)?], seats, end_grids, diameter };
        if let [Seat::Shells(first), Seat::Shells(second)] = &fastener.seats
            && first.is_same_as(second)
        {
            return Err(
                card.error("both of its ends lie on the same shells; name one patch for each end")
            );
        }
        if frame::unit(fastener.direction()).is_none() {
            return Err(card.error("it has no length; move one of its ends"));
        }
        Ok(fastener)
    }

    pub fn length(&self) -> f64 {
        geometry::distance(self.ends[0].point, self.ends[1].point)
    }

    pub fn direction(&self) -> Point {
        let [first, second] = self.ends;
        if self.length() > COINCIDENT * self.diameter {
            geometry::unit(geometry::minus(second.point, first.point))
        } else {
            first.normal
        }
    }

    /// What decides the motion of one end.
    fn observations(&self, reader: &Reader, side: usize) -> Vec<Observation> {
        let Piercing { point, normal, .. } = self.ends[side];
        match &self.seats[side] {
            Seat::Shells(patch) => {
                let axes = triad(normal, geometry::most_across(normal)).unwrap_or(GLOBAL);
                patch.footprint(&reader.model, point, &axes, self.diameter)
            }
            &Seat::Grid(node) => {
                let observe = |component| Observation {
                    row: vec![(dof::index(node, component), 1.0)],
                    point,
                    axes: GLOBAL,
                    component,
                    weight: 1.0,
                };
                (0..dof::PER_NODE).map(observe).collect()
            }
        }
    }

    /// `stiffness` is along and about `axes`. Half of the mass lies at each end.
    pub fn add_to(
        &self,
        reader: &mut Reader,
        entry: Entry,
        property: Entry,
        axes: &Axes,
        stiffness: [f64; 6],
        mass: f64,
    ) -> Result<()> {
        let middle = geometry::between(self.ends[0].point, self.ends[1].point, 0.5);
        let mut rows: [Row; 6] = Default::default();
        let mut nodes = [0; 2];
        for (side, sign) in [(0, 1.0), (1, -1.0)] {
            let observations = self.observations(reader, side);
            let motion_at = |point: Point, axes: &Axes| -> Result<Vec<Row>> {
                let fitted = fit::rigid_motion(&observations, point, axes).ok();
                fitted.and_then(|rows| rows.into_iter().collect()).ok_or_else(|| {
                    entry
                        .card
                        .error("its patch is too small to hold it; check its diameter and location")
                })
            };
            for (row, of_end) in rows.iter_mut().zip(motion_at(middle, axes)?) {
                row.extend(of_end.into_iter().map(|(dof, weight)| (dof, sign * weight)));
            }
            for row in &motion_at(self.ends[side].point, &GLOBAL)?[..dof::TRANSLATIONS] {
                add_outer_product(&mut reader.model.direct.mass, mass / 2.0, row, row);
            }
            if let (Some(grid), Seat::Shells(_)) = (self.end_grids[side], &self.seats[side])
                && !observations
                    .iter()
                    .flat_map(|seen| &seen.row)
                    .any(|&(index, _)| dof::node(index) == grid)
                && reader.geometry.grids[grid].fixed == [false; 6]
            {
                for (component, row) in
                    motion_at(reader.model.nodes[grid], &GLOBAL)?.into_iter().enumerate()
                {
                    reader
                        .model
                        .constraints
                        .push([vec![(dof::index(grid, component), -1.0)], row].concat());
                }
            }
            nodes[side] = dof::node(observations[0].row[0].0);
        }
        let loss_factor = match property.name {
            "PFAST" => reader.loss_factor(property.card, pfast::GE)?,
            _ => reader.material_loss_factor(property.card, MID)?,
        };
        let connector = Connector {
            group: property.group_name(),
            node: nodes[0],
            other: Some(nodes[1]),
            point: middle,
            axes: *axes,
            stiffness,
            damping: [0.0; 6],
            loss_factors: loss_factor.map(|factor| [factor; 6]),
            rows: Some(Arc::new(rows.map(sparse::merged))),
            is_joint: false,
            preload: None,
            number: 0,
        };
        let alignment = axes.map(|axis| geometry::dot(axis, self.direction()).abs());
        let own_axis = (0..3).max_by(|&a, &b| alignment[a].total_cmp(&alignment[b])).unwrap_or(0);
        reader.add_connector(entry, Some(property.id), connector.with_own_axis(own_axis));
        Ok(())
    }
}
