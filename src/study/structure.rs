//! The linear model of a study.

use super::{Key, Study, key};
use crate::error::{Error, Result};
use crate::progress::Progress;
use crate::session::Session;
use crate::session::build::{Structure, matrix_system};
use crate::session::imports::{Imports, Source};
use crate::session::schema::{Fastening, ModalDamping};
use crate::system::System;
use std::sync::Arc;

/// Of the structure at nominal parameters, whatever its mesh size.
pub(super) fn shape_key(session: &Session, imports: &Imports, contact: Option<Key>) -> Key {
    let data = &session.data;
    key!(
        materials = data.materials,
        patches = data.patches,
        sections = data.sections,
        // Left out where there are none, as a key that is not set is.
        beams = (!data.beams.is_empty()).then_some(&data.beams),
        blocks = (!data.blocks.is_empty()).then_some(&data.blocks),
        membrane = data.model.membrane,
        fasteners = data.fasteners,
        supports = data.supports,
        masses = data.masses,
        deck = data.deck,
        imported = imports.digests.source,
        joints = data.joints,
        contact = contact,
        force = data.force,
        forces = (!data.forces.is_empty()).then_some(&data.forces),
        base = data.base,
        sensors = data.sensors,
    )
}

impl Study {
    /// Of the undamped structure at the session's parameters.
    pub(super) fn structure_key(&self) -> Key {
        let data = &self.session.data;
        key!(
            shape = self.shape_key,
            mesh_size = data.model.mesh_size,
            rigid_body_modes = data.model.rigid_body_modes,
            parameters = data.parameters,
        )
    }

    pub(super) fn system_key(&self, fastening: Fastening) -> Key {
        let data = &self.session.data;
        let is_measured = data.damping.modal == Some(ModalDamping::Measured);
        key!(
            structure = self.structure_key(),
            fastening = fastening,
            damping = data.damping,
            dampers = data.dampers,
            measured = is_measured.then(|| (self.measured_key(), data.calibration.pairing)),
        )
    }

    /// `None` for imported matrices. Bounds are not in any key, so this is built afresh.
    pub fn structure(&self) -> Result<Option<Structure>> {
        self.require_computable("matrices")?;
        if !self.session.data.has_structure() {
            let message = "the session has no model; give it a structure, or fit a law to a test in the Test tab or with `identify`, and apply that";
            return Err(Error::input(message).in_file(&self.session.name));
        }
        Structure::new(&self.session, &self.imports, None)
    }

    /// `purpose` completes "there is nothing to".
    pub(super) fn require_structure(&self, purpose: &str) -> Result<Structure> {
        self.structure()?.ok_or_else(|| {
            Error::input(format!(
                "imported matrices have no geometry or groups, so there is nothing to {purpose}"
            ))
        })
    }

    pub fn system(&self, fastening: Fastening, progress: &Progress) -> Result<Arc<System>> {
        self.require_computable("matrices")?;
        self.memo.object(self.structure_key(), self.system_key(fastening), || {
            progress.report("assembling", 0.0)?;
            let mut system = match &self.imports.source {
                Source::Matrices(matrices) => {
                    matrix_system(&self.session, &matrices.by_role, fastening)?
                }
                _ => self.require_structure("assemble")?.system(fastening)?,
            };
            self.preloading(progress)
                .apply(&mut system)
                .map_err(|error| self.session.blame("contacts", error))?;
            self.add_damping(&mut system, progress)?;
            Ok(system)
        })
    }

    pub(super) fn require_force(&self) -> Result<()> {
        if !self.session.data.is_excited() {
            let message = "the session has no force; add `[force]` with its place and direction, or a moving `[base]`";
            return Err(Error::input(message).in_file(&self.session.name));
        }
        Ok(())
    }
}
