//! From a session to a structure that can be assembled.

mod beams;
mod blocks;
mod bolts;
mod contacts;
mod deck;
mod fasteners;
mod huth;
mod instruments;
mod links;
mod matrices;
mod parameters;
mod patches;
mod pieces;
mod rounding;
mod tables;

use super::Session;
use super::imports::{Imports, Source};
use super::schema::{Fastening, Place};
use crate::error::Result;
use crate::fe::model::Model;
use crate::fe::parameter::{self, Parameter};
use crate::system::{Instruments, System};

pub(crate) use matrices::system as matrix_system;

/// A structure with geometry.
pub(crate) struct Structure {
    /// With every parameter nominal, and compliant fasteners.
    pub nominal: Model,
    pub parameters: Vec<Parameter>,
    pub instruments: Instruments,
    /// What was worked out for the user, and where pieces are joined less well than they seem.
    pub notes: Vec<String>,
}

impl Structure {
    /// `None` for imported matrices.
    pub fn new(
        session: &Session,
        imports: &Imports,
        mesh_size: Option<f64>,
    ) -> Result<Option<Self>> {
        let mut grid_ids = Vec::new();
        let mut notes = Vec::new();
        let mut nominal = match (&imports.source, &session.data.deck) {
            (Source::Matrices(_), _) => return Ok(None),
            (Source::Deck(source), Some(table)) => {
                grid_ids.extend(source.grids.iter().map(|grid| grid.id));
                deck::model(session, table, source, &mut notes)?
            }
            _ => {
                let in_session = session.data.model.mesh_size.map(|size| size.0);
                pieces::model(session, mesh_size.or(in_session).unwrap_or(f64::MAX), &mut notes)?
            }
        };
        if let Some(loss_factor) = session.data.damping.loss_factor {
            nominal.loss_factor = loss_factor.0;
        }
        nominal.rigid_body_modes = session.data.model.rigid_body_modes;
        let locate = |place: &Place| instruments::probe(&nominal, &grid_ids, place);
        contacts::Additions::new(session, &nominal, &locate, &mut notes)?.add_to(&mut nominal);
        let instruments = instruments::on_model(session, &nominal, &grid_ids)?;
        let parameters = parameters::resolve(session, &nominal)?;
        Ok(Some(Self { nominal, parameters, instruments, notes }))
    }

    pub fn values(&self) -> Vec<f64> {
        self.parameters.iter().map(|parameter| parameter.value).collect()
    }

    pub fn model(&self, values: &[f64], fastening: Fastening) -> Model {
        let mut model = parameter::applied(&self.nominal, &self.parameters, values);
        if fastening == Fastening::Rigid {
            model.make_joints_rigid();
        }
        model
    }

    /// At the session's parameter values, with its dashpots and loss factors.
    pub fn system(&self, fastening: Fastening) -> Result<System> {
        System::from_lossy_model(&self.model(&self.values(), fastening), &self.instruments)
    }
}
