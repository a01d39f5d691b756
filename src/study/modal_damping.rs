//! Gives single modes the damping ratios that the session lists, or that were measured.

use super::Study;
use crate::analysis::modal;
use crate::error::Result;
use crate::numerics::eigen::Eigenpairs;
use crate::numerics::sparse::{self, Sparse};
use crate::progress::Progress;
use crate::session::schema::ModalDamping;
use crate::system::{ModalCorrection, ModalTerm, System};
use std::collections::BTreeMap;

/// Eigenvalues this close, relatively, are one: any mixture of their shapes is a mode too.
pub(super) const SAME_EIGENVALUE: f64 = 1e-6;
/// Solved for beyond the last mode that is named, to see whether it has such twins.
const SPARE_MODES: usize = 3;
/// Dashpots that add more than this share to a mode's given ratio are warned of.
const NOTABLE_ADDITION: f64 = 0.1;

/// By the number of the mode.
type Ratios = BTreeMap<usize, f64>;

impl Study {
    /// Each ratio replaces what the mode has from Rayleigh damping and loss factors. `dashpots` add to it.
    pub(super) fn add_modal_damping(
        &self,
        system: &mut System,
        dashpots: Option<&Sparse>,
        progress: &Progress,
    ) -> Result<()> {
        let mut ratios = match &self.session.data.damping.modal {
            Some(ModalDamping::Listed(listed)) => {
                listed.iter().map(|entry| (entry.mode, entry.ratio.0)).collect()
            }
            Some(ModalDamping::Measured) => self.measured_ratios(system, progress)?,
            None => Ratios::new(),
        };
        let Some((&highest, _)) = ratios.last_key_value() else { return Ok(()) };
        let modes = modal::modes(system, highest + SPARE_MODES, progress)?;
        let elastic = modes.values.len() - modes.zeros;
        if highest > elastic {
            let message = format!(
                "there is no mode {highest}; the model has {elastic} elastic modes, counted from 1"
            );
            return Err(self.session.fault("damping.modal", message));
        }
        system.warnings.extend(share_between_twins(&mut ratios, &modes));
        let mut terms = Vec::new();
        let mut raised = Vec::new();
        for (&mode, &ratio) in &ratios {
            let column = modes.zeros + mode - 1;
            let eigenvalue = modes.values[column];
            let shape = modes.vectors.col_as_slice(column);
            let wanted = 2.0 * ratio * eigenvalue.sqrt();
            let of_dashpots = dashpots.map_or(0.0, |matrix| sparse::quadratic(matrix, shape));
            if of_dashpots > NOTABLE_ADDITION * wanted {
                raised.push(mode.to_string());
            }
            let [viscous, hysteretic] = system.damping.parts_of_mode(eigenvalue, shape);
            let correction = ModalCorrection {
                column,
                viscous: wanted + of_dashpots - viscous,
                hysteretic: -hysteretic,
            };
            terms.push(ModalTerm {
                correction,
                eigenvalue,
                port: sparse::multiply(&system.mass, shape),
            });
        }
        system.damping.modal = terms;
        if !raised.is_empty() {
            system.warnings.push(format!("the dashpots add to the ratio that `modal` gives mode {}; the table of modes has the sums", raised.join(", ")));
        }
        let proportional = system.damping.proportional;
        let has_others = !modes.is_complete || ratios.len() < elastic;
        if has_others && proportional.ratio(1.0) == 0.0 && system.damping.is_proportional() {
            system.warnings.push("the modes that `modal` does not list have no damping; give them a `loss_factor` or `ratios`".into());
        }
        Ok(())
    }

    fn measured_ratios(&self, system: &System, progress: &Progress) -> Result<Ratios> {
        if self.measured_damping_ratios().is_empty() {
            let message = "no measured mode has a damping ratio; give them one under `[measured]`, or list the ratios here";
            return Err(self.session.fault("damping.modal", message));
        }
        let correlator = self.correlator_for(system, progress)?;
        let pairs = correlator.solve(system, progress)?.correlation.pairs;
        let paired = pairs.iter().zip(&correlator.targets);
        Ok(paired
            .filter_map(|(pair, target)| Some((pair.model_mode, target.damping_ratio?)))
            .collect())
    }
}

/// Gives modes of one frequency the mean of their ratios, and says so where that changes any.
fn share_between_twins(ratios: &mut Ratios, modes: &Eigenpairs) -> Vec<String> {
    let mut warnings = Vec::new();
    let mut first = 1;
    for twins in modes.values[modes.zeros..].chunk_by(|a, b| b - a <= SAME_EIGENVALUE * b) {
        let numbers = first..first + twins.len();
        first = numbers.end;
        let given: Vec<f64> = ratios.range(numbers.clone()).map(|(_, &ratio)| ratio).collect();
        let are_alike = given.len() == twins.len() && given.iter().all(|&ratio| ratio == given[0]);
        if given.is_empty() || are_alike {
            continue;
        }
        let mean = given.iter().sum::<f64>() / given.len() as f64;
        warnings.push(format!(
            "modes {} to {} have one frequency and no shapes of their own, so each gets a damping ratio of {:.3} %",
            numbers.start,
            numbers.end - 1,
            100.0 * mean
        ));
        ratios.extend(numbers.map(|mode| (mode, mean)));
    }
    warnings
}
