//! Traces one branch with given harmonics, and estimates what more of them would change.

use super::{FrfJob, Response, peaks, review};
use crate::analysis::harmonic::branch::{self, Sweep, Traced};
use crate::analysis::harmonic::{Alternating, Forced, Fourier, Nonlinearity, Problem};
use crate::analysis::joints::JointLaws;
use crate::error::Result;
use crate::numerics::failure::optional;
use crate::numerics::vector;
use crate::progress::Progress;
use crate::study::condensed::Condensed;
use crate::study::reduced::Reduced;
use crate::study::reference::Reference;
use crate::study::{Study, harmonics, node_lines};
use std::ops::Range;
use std::sync::Arc;
use std::time::Instant;

/// Enough to resolve a truncation error of a few parts in ten thousand.
const ESTIMATE_TOLERANCE: f64 = 1e-4;

pub(super) struct Tracing<'a> {
    pub study: &'a Study,
    pub job: &'a FrfJob,
    pub joints: &'a JointLaws,
    pub progress: &'a Progress,
    pub on_partial: &'a dyn Fn(&Response),
}

impl Tracing<'_> {
    pub fn with_harmonics(&self, harmonics: &[usize]) -> Result<Response> {
        let &Self { study, job, joints, progress, .. } = self;
        let settings = &study.session.data.frf;
        let condensed = job.condensed_for_harmonics(study, harmonics, progress)?;
        let alternating =
            Alternating::new(joints, study.fourier_of(harmonics, joints)?, settings.warm_up_cycles);
        let layout = alternating.layout();
        let reference = study.reference(&condensed, joints, job.mode, job.sensor, progress)?;
        if job.control.is_some() && node_lines::is_about_its_mode(&condensed.data, &reference) {
            study.require_moving_sensor(&condensed.data, &reference, job.mode)?;
        }
        let started = Instant::now();
        let reduced = Reduced::new(
            study,
            job.reduction(&reference),
            &condensed,
            joints,
            harmonics,
            progress,
        )?;
        let mut response =
            self.empty_response(reference, &layout.fourier, &condensed, reduced.as_ref());
        if reduced.is_some() {
            response.setup_seconds = started.elapsed().as_secs_f64();
        }
        let full = Problem {
            receptance: condensed.receptance.as_ref(),
            nonlinearity: &alternating,
            neighbourhood: None,
            tolerance: settings.tolerance.0,
            progress,
        };
        let problem = reduced.as_ref().map_or(full, |reduced| reduced.problem(full));
        let traced = self.trace(problem, &layout.blocks, &mut response)?;
        let solved_on = reduced.as_ref().map_or(&condensed.data, |reduced| &reduced.data);
        peaks::list(&mut response, &traced, problem, solved_on, &condensed)?;
        response.truncation_error =
            self.truncation_error(&response, &traced, problem, &layout.fourier, reduced.as_ref())?;
        match &reduced {
            Some(reduced) => {
                response.conditioning =
                    reduced.assess(&mut response.branch, joints, &layout.fourier)?
            }
            None => review::check_sampling(
                &mut response,
                &traced,
                joints,
                settings.warm_up_cycles,
                full,
            )?,
        }
        response.branch.warnings.extend(study.harmonics_warning(joints));
        review::add_warnings(&mut response, &condensed);
        review::cover_with_linear_curve(&mut response, &condensed, progress)?;
        Ok(response)
    }

    fn empty_response(
        &self,
        reference: Arc<Reference>,
        fourier: &Fourier,
        condensed: &Condensed,
        reduced: Option<&Reduced>,
    ) -> Response {
        Response {
            vectors: reduced.map(|reduced| reduced.data.eigenvalues.len()),
            half_bandwidth: reduced
                .and_then(|reduced| Some(reduced.neighbourhood.as_ref()?.half_bandwidth)),
            setup_seconds: condensed.setup_seconds,
            ..Response::new(self.job.clone(), reference, fourier)
        }
    }

    /// Fills in the branch of `response`, and shows it as it grows.
    fn trace(
        &self,
        problem: Problem<'_>,
        elements: &[Range<usize>],
        response: &mut Response,
    ) -> Result<Traced> {
        let band = response.reference.band;
        let sweep = Sweep {
            load: self.job.load(response.sensor()),
            band,
            is_open_ended: response.reference.is_band_automatic,
            sensor: response.sensor(),
            step: self.study.session.data.frf.step.0,
            elements,
        };
        let started = Instant::now();
        let traced = branch::trace(problem, sweep, &mut |point| {
            let share = (point.frequency_hz - band[0]) / (band[1] - band[0]);
            let _ = self.progress.report("tracing", share);
            response.branch.points.push(point.clone());
            (self.on_partial)(response);
        })?;
        response.trace_seconds = started.elapsed().as_secs_f64();
        response.branch = traced.branch.clone();
        Ok(traced)
    }

    /// The largest relative change of a peak when it is solved again with many more harmonics.
    fn truncation_error(
        &self,
        response: &Response,
        traced: &Traced,
        problem: Problem<'_>,
        fourier: &Fourier,
        reduced: Option<&Reduced>,
    ) -> Result<Option<f64>> {
        let finer = harmonics::finer(fourier, self.joints);
        let series = reduced.and_then(|reduced| reduced.series_on(&finer.harmonics));
        let laws = Alternating::new(
            self.joints,
            finer.clone(),
            self.study.session.data.frf.warm_up_cycles,
        );
        let nonlinearity: &dyn Nonlinearity = match &series {
            Some(series) => series,
            None => &laws,
        };
        let sensor = response.sensor();
        let refined = Problem { nonlinearity, tolerance: ESTIMATE_TOLERANCE, ..problem };
        let mut curve = Forced::new(refined, self.job.load(sensor));
        let primary = response.peaks.iter().filter(|peak| peak.harmonic == 1);
        let mut places: Vec<(usize, bool)> = primary.map(|peak| (peak.point, true)).collect();
        if places.is_empty() {
            places
                .extend(response.branch.peak.map(|point| (point, response.branch.is_peak_located)));
        }
        let mut errors = Vec::new();
        for (point, is_peak) in places {
            self.progress.log(format_args!("solving the peak again with more harmonics"));
            let (x, rest) =
                traced.solutions[point].split_at(problem.nonlinearity.layout().unknowns());
            let (log_force, omega) = rest.split_at(rest.len() - 1);
            let guess = [&fourier.rearranged(x, &finer), log_force].concat();
            let solution = if is_peak {
                curve.solve_at_phase(&guess, omega[0])
            } else {
                curve.solve_at_frequency(&guess, omega[0])
            };
            if optional(solution, self.progress)?.is_none() {
                return Ok(None);
            }
            let gain = response.branch.points[point].gain(sensor);
            errors.push((gain / curve.gain(sensor, finer.fundamental()) - 1.0).abs());
        }
        Ok((!errors.is_empty()).then(|| vector::maximum(errors)))
    }
}
