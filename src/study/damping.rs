//! From the session's `[damping]` to a system's.

use super::Study;
use crate::analysis::modal;
use crate::error::Result;
use crate::numerics::{hertz, radians};
use crate::progress::Progress;
use crate::session::imports::Source;
use crate::system::{ProportionalDamping, System};

/// A fitted damping ratio may miss the given one by this share of it.
const LARGEST_MISFIT: f64 = 0.1;
/// And by this much besides, since a fit meets a ratio of zero only to rounding.
const ROUNDING_OF_A_RATIO: f64 = 1e-12;
/// A negative term below this share of the first ratio is a zero, rounded.
const ROUNDING_OF_A_TERM: f64 = 1e-9;

impl Study {
    /// Whether the session or its deck gives any damping.
    pub fn is_damped(&self) -> bool {
        let has_dashpots =
            matches!(&self.imports.source, Source::Deck(deck) if deck.model.has_dashpots());
        self.session.data.is_damped() || has_dashpots || self.damps_every_mode()
    }

    /// Whether there is damping that is spread over the structure.
    pub fn damps_every_mode(&self) -> bool {
        let data = &self.session.data;
        let is_lossy_deck =
            matches!(&self.imports.source, Source::Deck(deck) if deck.model.has_loss_factors());
        data.has_spread_damping() || (is_lossy_deck && data.damping.takes_deck_losses())
    }

    /// `system` has its dashpots and loss factors already.
    pub(super) fn add_damping(&self, system: &mut System, progress: &Progress) -> Result<()> {
        let dashpots = system.damping.general.clone();
        self.add_rayleigh_damping(system, progress)?;
        system.damping.across_joints.retardation_time =
            system.damping.proportional.retardation_time();
        system.confine_damping(self.session.data.damping.across_joints);
        self.add_modal_damping(system, dashpots.as_ref(), progress)
    }

    /// With a warning if it misses the session's ratios.
    fn add_rayleigh_damping(&self, system: &mut System, progress: &Progress) -> Result<()> {
        let table = &self.session.data.damping;
        if table.ratios.is_empty() {
            let alpha = table.alpha.unwrap_or_default().0;
            let beta = table.beta.unwrap_or_default().0;
            system.damping.add(ProportionalDamping::rayleigh(alpha, beta));
            return Ok(());
        }
        let fault = |message: &str| self.session.fault("damping.ratios", message);
        let ratios = self.given_ratios(system, progress)?;
        let fitted = ProportionalDamping::fit(&ratios).ok_or_else(|| {
            fault("the ratios are all at one frequency; give two that differ, or one only")
        })?;
        let (omega, ratio) = ratios[0];
        let fitted = fitted.without_negative_terms(omega, ROUNDING_OF_A_TERM * ratio).ok_or_else(|| {
            fault("these ratios would give some modes negative damping; let the ratio change more slowly than the frequency")
        })?;
        system.damping.add(fitted);
        if system.damping.has_loss_factor() {
            system.warnings.push("the loss factor adds to the damping of `ratios`, so the modes have more than those; remove one of the two".into());
        }
        system.warnings.extend(misfit_warning(fitted, &ratios));
        Ok(())
    }

    /// As pairs of ω and ζ.
    fn given_ratios(&self, system: &System, progress: &Progress) -> Result<Vec<(f64, f64)>> {
        let entries = &self.session.data.damping.ratios;
        let natural_hz = match entries.iter().filter_map(|entry| entry.mode).max() {
            Some(highest) => modal::elastic_frequencies(&modal::modes(system, highest, progress)?),
            None => Vec::new(),
        };
        let mut ratios = Vec::new();
        for entry in entries {
            let of_mode = entry.mode.and_then(|mode| natural_hz.get(mode - 1).copied());
            let Some(frequency_hz) = entry.frequency.map(|frequency| frequency.0).or(of_mode)
            else {
                let message = "a ratio names a mode that the model lacks; name a lower one";
                return Err(self.session.fault("damping.ratios", message));
            };
            ratios.push((radians(frequency_hz), entry.ratio.0));
        }
        Ok(ratios)
    }
}

fn misfit_warning(fitted: ProportionalDamping, ratios: &[(f64, f64)]) -> Option<String> {
    let mut misses = Vec::new();
    for &(omega, ratio) in ratios {
        if (fitted.ratio(omega) - ratio).abs() > LARGEST_MISFIT * ratio + ROUNDING_OF_A_RATIO {
            let given = 100.0 * ratio;
            let got = 100.0 * fitted.ratio(omega);
            // Two digits of the given percentage, in two to five decimals.
            let decimals = (1.0 - given.max(1e-4).log10().floor()).max(2.0) as usize;
            misses.push(format!(
                "{got:.decimals$} % for {given:.decimals$} % at {:.2} Hz",
                hertz(omega)
            ));
        }
    }
    (!misses.is_empty()).then(|| format!(
        "Rayleigh damping cannot meet every ratio, and gives {}; keep the two ratios that matter most",
        misses.join(", ")
    ))
}
