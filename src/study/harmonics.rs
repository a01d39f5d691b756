//! The harmonics and the time samples of a harmonic balance.

use super::Study;
use crate::analysis::harmonic::Fourier;
use crate::analysis::joints::JointLaws;
use crate::error::Result;
use crate::limits::{self, MOST_SAMPLES};
use crate::session::schema::Harmonics;

const USUAL_HIGHEST: usize = 3;
/// Many contact points smooth each other's edges. Up to this many joint rows do not, and are quick
/// to solve, so they get more harmonics and the samples for edges.
const FEW_CONTACT_ROWS: usize = 24;
const HIGHEST_FOR_FEW_CONTACTS: usize = 9;
/// `"auto"` goes through these highest harmonics until the truncation error is below the tolerance.
const AUTOMATIC_STEPS: [usize; 6] = [5, 7, 11, 15, 23, 31];
const AUTOMATIC_TOLERANCE: f64 = 0.002;
/// It starts with the modes for this one, which serve for the next step too.
const LIKELY_HIGHEST: usize = 7;
/// And with enough samples that their error is well below that tolerance.
const FEWEST_AUTOMATIC_SAMPLES: usize = 128;
/// With listed harmonics, a larger truncation error is warned of.
const WARNED_ERROR: f64 = 0.05;
/// An estimate of that error doubles the harmonics, and goes up to this one at least: under friction
/// the error does not fall steadily, and may be as large with seven as with three.
const LEAST_FOR_ESTIMATE: usize = 15;
/// It adds no more than this many.
const MOST_ADDED: usize = 16;
const USUAL_SAMPLES: usize = 64;
/// An elastic law that saturates makes a nearly square force, whose edges fall between
/// samples. With 64 of them the response ripples by 1 %, and its peak lands on a ripple.
const SAMPLES_FOR_EDGES: usize = 256;
/// A branch keeps every point, and GMRES its basis.
const BYTES_PER_ROW_AND_HARMONIC: f64 = 2e4;

impl Study {
    pub(super) fn chooses_harmonics(&self) -> bool {
        self.session.data.frf.harmonics == Some(Harmonics::Automatic)
    }

    fn listed_harmonics(&self) -> Option<&Vec<usize>> {
        match &self.session.data.frf.harmonics {
            Some(Harmonics::Listed(given)) => Some(given),
            _ => None,
        }
    }

    /// That which the usual receptance is made for.
    pub(super) fn highest_harmonic(&self) -> usize {
        let unlisted = if self.chooses_harmonics() { LIKELY_HIGHEST } else { USUAL_HIGHEST };
        self.listed_harmonics().and_then(|given| given.last().copied()).unwrap_or(unlisted)
    }

    /// As the session lists them, or else as the laws need them at the least.
    pub(super) fn harmonics(&self, joints: &JointLaws) -> Vec<usize> {
        let highest =
            if has_few_contacts(joints) { HIGHEST_FOR_FEW_CONTACTS } else { USUAL_HIGHEST };
        self.listed_harmonics().cloned().unwrap_or_else(|| up_to(highest, joints).collect())
    }

    /// A fit keeps one set throughout, so under `"auto"` it takes those that are likely to do.
    pub(super) fn fitting_harmonics(&self, joints: &JointLaws) -> Vec<usize> {
        if self.chooses_harmonics() {
            up_to(LIKELY_HIGHEST, joints).collect()
        } else {
            self.harmonics(joints)
        }
    }

    /// Under `"auto"`, the harmonics to try after those that left a truncation `error`. `None` if
    /// that is small enough, or there are no more.
    pub(super) fn more_harmonics(
        &self,
        tried: &[usize],
        error: Option<f64>,
        joints: &JointLaws,
    ) -> Option<Vec<usize>> {
        error.filter(|&error| self.chooses_harmonics() && error >= AUTOMATIC_TOLERANCE)?;
        let highest = *tried.last()?;
        let next = AUTOMATIC_STEPS.into_iter().find(|&step| step > highest)?;
        Some(up_to(next, joints).collect())
    }

    /// If the truncation `error` is larger than the session allows, or is not known where it should be.
    pub(super) fn truncation_warning(
        &self,
        harmonics: &[usize],
        error: Option<f64>,
    ) -> Option<String> {
        let highest = harmonics.last()?;
        match (error, self.chooses_harmonics()) {
            (Some(error), true) if error >= AUTOMATIC_TOLERANCE => Some(format!(
                "with harmonics up to {highest} the truncation error is still about {:.1} %; no more could be added",
                100.0 * error
            )),
            (None, true) => Some(format!(
                "the truncation error could not be estimated, so the harmonics stay at up to {highest}"
            )),
            (Some(error), false) if error > WARNED_ERROR => Some(format!(
                "more harmonics would change the result by about {:.1} %; set `harmonics = \"auto\"`",
                100.0 * error
            )),
            _ => None,
        }
    }

    /// If the session leaves out harmonics that the laws need.
    pub(super) fn harmonics_warning(&self, joints: &JointLaws) -> Option<String> {
        let given = self.listed_harmonics()?;
        let missing = match (given.contains(&0), given.contains(&2)) {
            (true, true) => return None,
            (true, false) => "the second harmonic",
            (false, true) => "the mean",
            (false, false) => "the mean and the second harmonic",
        };
        if joints.are_odd() {
            return None;
        }
        if joints.have_contact() {
            return Some(format!(
                "a contact that lifts off needs {missing}, and without that the response can be a third off; balance harmonics 0, 1, 2 and 3 at least"
            ));
        }
        Some(format!(
            "the law is not odd, or has a force at rest, so without {missing} even the sign of the shift may be wrong; balance harmonics 0, 1, 2 and 3 at least"
        ))
    }

    pub fn fourier(&self, joints: &JointLaws) -> Result<Fourier> {
        self.fourier_of(&self.harmonics(joints), joints)
    }

    pub(super) fn fourier_of(&self, harmonics: &[usize], joints: &JointLaws) -> Result<Fourier> {
        let samples = self.samples(harmonics, joints)?;
        check_memory(harmonics, joints)?;
        Ok(Fourier::new(harmonics, samples))
    }

    /// In a period: as the session gives them, or else as the harmonics and the laws need them.
    fn samples(&self, harmonics: &[usize], joints: &JointLaws) -> Result<usize> {
        let fewest = fewest_samples(harmonics);
        let for_harmonics = (2 * fewest).next_power_of_two();
        let has_edges = has_saturating_elastic_law(joints) || has_few_contacts(joints);
        let for_laws = if has_edges { SAMPLES_FOR_EDGES } else { USUAL_SAMPLES };
        let given = self.session.data.frf.samples;
        let samples = given.unwrap_or(for_harmonics.max(for_laws));
        // Harmonics that the session did not ask for bring their own samples.
        if self.chooses_harmonics() && (given.is_none() || harmonics.last() > Some(&USUAL_HIGHEST))
        {
            return Ok(samples.max(for_harmonics).max(FEWEST_AUTOMATIC_SAMPLES));
        }
        if samples < fewest {
            let message = format!(
                "{samples} samples would alias these harmonics; give `samples` from {fewest} to {MOST_SAMPLES}"
            );
            return Err(self.session.fault("frf.samples", message));
        }
        Ok(samples)
    }
}

pub(super) fn check_memory(harmonics: &[usize], joints: &JointLaws) -> Result<()> {
    limits::check_memory(
        BYTES_PER_ROW_AND_HARMONIC * (joints.rows() * harmonics.len()) as f64,
        "a branch with these harmonics",
        "use fewer harmonics or joints",
    )
}

/// A law that is not odd has a mean force and even harmonics, which act back on the first.
fn up_to(highest: usize, joints: &JointLaws) -> impl Iterator<Item = usize> + use<> {
    let are_odd = joints.are_odd();
    (0..=highest).filter(move |harmonic| harmonic % 2 == 1 || !are_odd)
}

/// A cubic of the highest harmonic must not fold back onto it.
pub(super) fn fewest_samples(harmonics: &[usize]) -> usize {
    4 * harmonics.last().unwrap_or(&1) + 1
}

/// With many more harmonics, for estimating the error of `fourier`.
pub(super) fn finer(fourier: &Fourier, joints: &JointLaws) -> Fourier {
    let own = &fourier.harmonics;
    let candidates = up_to(LEAST_FOR_ESTIMATE.max(2 * own[own.len() - 1] + 1), joints);
    let mut harmonics: Vec<usize> =
        candidates.filter(|harmonic| !own.contains(harmonic)).take(MOST_ADDED).collect();
    harmonics.extend(own);
    harmonics.sort_unstable();
    // The same samples where they will do, so that only the harmonics make the difference.
    let samples = fourier.samples * fewest_samples(&harmonics).div_ceil(fourier.samples);
    Fourier::new(&harmonics, samples)
}

fn has_few_contacts(joints: &JointLaws) -> bool {
    joints.have_contact() && joints.rows() <= FEW_CONTACT_ROWS
}

fn has_saturating_elastic_law(joints: &JointLaws) -> bool {
    let shares = joints.saturated_shares();
    joints.groups.iter().any(|group| {
        let is_elastic = group.law.state_size == 0;
        is_elastic && shares[group.members[0].index] < 1.0
    })
}
