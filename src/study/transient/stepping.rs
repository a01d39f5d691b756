//! Takes the time steps of a run, on the full or the reduced model.

use super::Transient;
use super::integration::TimeIntegration;
use super::loading::{highest_hz, middle_hz};
use crate::analysis::reduction::{Method, basis};
use crate::analysis::transient::{
    self, FullOrder, History, LoadCase, Newmark, PeriodicLoads, ReducedOrder, Structure,
};
use crate::error::Result;
use crate::numerics::radians;
use crate::session::schema::Fastening;
use crate::system::System;
use std::borrow::Cow;
use std::time::Instant;

/// On each step's Newton iteration.
const FULL_ORDER_TOLERANCE: f64 = 1e-8;
const REDUCED_ORDER_TOLERANCE: f64 = 3e-5;
/// Past this share of an omitted mode's frequency, that mode is no longer quasi-static.
const QUASI_STATIC_SHARE: f64 = 0.8;

impl TimeIntegration<'_> {
    /// Fills in the history and the timings.
    pub(super) fn integrate(
        &self,
        case: LoadCase<'_>,
        periodic: Option<PeriodicLoads>,
        result: &mut Transient,
        on_partial: &dyn Fn(&Transient),
    ) -> Result<()> {
        let time_step = self.time_step(&case)?;
        let template = result.clone();
        let on_period = |history: &History| {
            on_partial(&Transient { history: history.clone(), ..template.clone() })
        };
        let stepping =
            Stepping { integration: self, case, time_step, periodic, on_period: &on_period };
        if self.job.method == Method::Residual {
            (result.history, result.seconds_per_step) = stepping.on_reduced_model()?;
            result.history.warnings.extend(self.basis_warning(highest_hz(&case)));
        } else {
            let system = self.study.system(Fastening::Compliant, self.progress)?;
            let system = viscous_equivalent(&system, stepping.omega());
            let structure = FullOrder::new(&system, time_step, self.progress)?;
            result.seconds_per_solve = Some(structure.time_a_solve());
            (result.history, result.seconds_per_step) =
                stepping.run(structure, FULL_ORDER_TOLERANCE)?;
        }
        if self.condensed.data.has_loss_factor() {
            result.history.warnings.push(format!(
                "a loss factor has no form in time, so viscous damping that loses as much at {:.2} Hz takes its place, and damps the higher harmonics more",
                middle_hz(&case)
            ));
        }
        Ok(())
    }

    /// The reduced model holds the modes that it leaves out as a flexibility, which cannot resonate.
    fn basis_warning(&self, top_hz: f64) -> Option<String> {
        let data = &self.condensed.data;
        let kept = self.study.kept_modes(Method::Residual);
        let first_omitted = kept + 1;
        let omitted_hz = data.frequency_hz(data.column(first_omitted).ok()?);
        (top_hz > QUASI_STATIC_SHARE * omitted_hz).then(|| format!(
            "the force reaches {top_hz:.0} Hz, and the basis lacks mode {first_omitted} at {omitted_hz:.0} Hz; raise `kept_modes` under `[reduction]`"
        ))
    }
}

fn viscous_equivalent(system: &System, omega: f64) -> Cow<'_, System> {
    if !system.damping.has_loss_factor() {
        return Cow::Borrowed(system);
    }
    Cow::Owned(System { damping: system.damping.viscous_equivalent(omega), ..system.clone() })
}

/// What the time steps need, whichever model they are taken on.
struct Stepping<'a> {
    integration: &'a TimeIntegration<'a>,
    case: LoadCase<'a>,
    time_step: f64,
    periodic: Option<PeriodicLoads>,
    on_period: &'a dyn Fn(&History),
}

impl Stepping<'_> {
    /// Where a residual flexibility and a viscous equivalent are exact.
    fn omega(&self) -> f64 {
        radians(middle_hz(&self.case))
    }

    fn on_reduced_model(&self) -> Result<(History, f64)> {
        let TimeIntegration { study, condensed, mode, progress, .. } = self.integration;
        let omega = self.omega();
        let kept = study.kept_vectors(condensed, Method::Residual, *mode)?;
        let reduced = basis::residual(&condensed.data, kept, omega)?.viscous_equivalent(omega);
        let Some(ritz) = &reduced.coupling else {
            return self.run(ReducedOrder::new(&reduced, self.time_step), REDUCED_ORDER_TOLERANCE);
        };
        let full = study.system(Fastening::Compliant, progress)?;
        let system = transient::as_system(&reduced, ritz, omega, &full);
        self.run(FullOrder::new(&system, self.time_step, progress)?, REDUCED_ORDER_TOLERANCE)
    }

    /// The history, and the seconds that a step took.
    fn run(&self, structure: impl Structure, tolerance: f64) -> Result<(History, f64)> {
        let TimeIntegration { joints, condensed, progress, .. } = self.integration;
        let ports = condensed.data.shapes.nrows();
        let mut newmark = Newmark::new(structure, joints, ports, self.time_step, tolerance)?;
        let omega = self.omega();
        let dashpot = |(row, stiffness): (usize, f64)| {
            stiffness * condensed.across_joints.loss_factor(row, omega) / omega
        };
        newmark.joint_dashpots =
            joints.row_stiffnesses().into_iter().enumerate().map(dashpot).collect();
        if let Some(periodic) = &self.periodic {
            newmark.start(periodic)?;
        }
        let started = Instant::now();
        let history = transient::run(&mut newmark, self.case, progress, self.on_period)?;
        let seconds = started.elapsed().as_secs_f64() / history.steps.max(1) as f64;
        Ok((history, seconds))
    }
}
