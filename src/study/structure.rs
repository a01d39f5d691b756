//! The linear model of a study.

use super::{Key, Study, key};
use crate::analysis::modal;
use crate::error::{Error, Result};
use crate::numerics::{hertz, radians};
use crate::progress::Progress;
use crate::session::Session;
use crate::session::build::{Structure, matrix_system};
use crate::session::imports::{Imports, Source};
use crate::session::schema::Fastening;
use crate::system::{Rayleigh, System};
use std::sync::Arc;

/// A fitted damping ratio may miss the given one by this share of it.
const LARGEST_MISFIT: f64 = 0.1;

/// Of the structure at nominal parameters, whatever its mesh size.
pub(super) fn shape_key(session: &Session, imports: &Imports) -> Key {
    let data = &session.data;
    key!(
        materials = data.materials,
        patches = data.patches,
        sections = data.sections,
        fasteners = data.fasteners,
        supports = data.supports,
        masses = data.masses,
        deck = data.deck,
        imported = imports.digests.source,
        joints = data.joints,
        force = data.force,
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
        key!(
            structure = self.structure_key(),
            fastening = fastening,
            damping = self.session.data.damping
        )
    }

    /// `None` for imported matrices. Bounds are not in any key, so this is built afresh.
    pub fn structure(&self) -> Result<Option<Structure>> {
        self.require_computable("matrices")?;
        Structure::new(&self.session, &self.imports, None)
    }

    /// `purpose` completes "this needs geometry to".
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
                Source::Matrices(matrices) => matrix_system(&self.session, matrices, fastening)?,
                _ => self.require_structure("assemble")?.system(fastening)?,
            };
            let (added, misfit) = self.rayleigh(&system, progress)?;
            system.warnings.extend(misfit);
            system.rayleigh = Rayleigh {
                alpha: system.rayleigh.alpha + added.alpha,
                beta: system.rayleigh.beta + added.beta,
            };
            Ok(system)
        })
    }

    /// With a warning if it misses the session's ratios.
    fn rayleigh(&self, system: &System, progress: &Progress) -> Result<(Rayleigh, Option<String>)> {
        let table = &self.session.data.damping;
        if table.ratios.is_empty() {
            let alpha = table.alpha.unwrap_or_default().0;
            let beta = table.beta.unwrap_or_default().0;
            return Ok((Rayleigh { alpha, beta }, None));
        }
        let fault = |message: &str| self.session.fault("damping.ratios", message);
        let highest = table.ratios.iter().filter_map(|ratio| ratio.mode).max();
        let frequencies = highest
            .map(|count| modal::modes(system, count, progress))
            .transpose()?
            .map(|modes| modal::elastic_frequencies(&modes));
        let pairs = table.ratios.iter().map(|entry| {
            let of_mode = || frequencies.as_ref()?.get(entry.mode? - 1).copied();
            let frequency = entry.frequency.map(|frequency| frequency.0).or_else(of_mode);
            Ok((
                radians(frequency.ok_or_else(|| {
                    fault("a ratio names a mode that the model lacks; name a lower one")
                })?),
                entry.ratio.0,
            ))
        });
        let pairs: Vec<(f64, f64)> = pairs.collect::<Result<_>>()?;
        let fitted = Rayleigh::fit(&pairs).ok_or_else(|| {
            fault("the ratios are all at one frequency; give two that differ, or one only")
        })?;
        let (omega, ratio) = pairs[0];
        if fitted.alpha / omega < -1e-9 * ratio || fitted.beta * omega < -1e-9 * ratio {
            return Err(fault(
                "these ratios would give some modes negative damping; let the ratio change more slowly than the frequency",
            ));
        }
        let fitted = Rayleigh { alpha: fitted.alpha.max(0.0), beta: fitted.beta.max(0.0) };
        Ok((fitted, misfit_warning(fitted, &pairs)))
    }

    pub(super) fn require_force(&self) -> Result<()> {
        match self.session.data.force {
            Some(_) => Ok(()),
            None => Err(Error::input(
                "the session has no force; add `[force]` with its place and direction",
            )
            .in_file(&self.session.name)),
        }
    }
}

/// `pairs` are the circular frequencies and the damping ratios that were asked for.
fn misfit_warning(fitted: Rayleigh, pairs: &[(f64, f64)]) -> Option<String> {
    let is_missed = |&&(omega, ratio): &&(f64, f64)| {
        // The floor is for a ratio of zero, which a fit meets only to rounding.
        (fitted.ratio(omega) - ratio).abs() > LARGEST_MISFIT * ratio + 1e-12
    };
    let described = |&(omega, ratio): &(f64, f64)| {
        let given = 100.0 * ratio;
        let got = 100.0 * fitted.ratio(omega);
        let decimals = (1.0 - given.max(1e-4).log10().floor()).max(2.0) as usize;
        format!("{got:.decimals$} % for {given:.decimals$} % at {:.2} Hz", hertz(omega))
    };
    let misses: Vec<String> = pairs.iter().filter(is_missed).map(described).collect();
    (!misses.is_empty()).then(|| format!(
        "Rayleigh damping cannot meet every ratio, and gives {}; keep the two ratios that matter most",
        misses.join(", ")
    ))
}
