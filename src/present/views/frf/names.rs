//! What branches are called in titles, legends and warnings.

use crate::analysis::reduction::Method;
use crate::present::number;
use crate::study::frf::{FrfJob, Response};
use std::sync::Arc;

/// In percentage points: bounds that are closer count as one.
const SAME_BOUND: f64 = 0.01;

pub(crate) fn method_name(job: &FrfJob) -> String {
    if job.method == Method::Residual {
        format!("residual {}", job.neighbours)
    } else {
        job.method.to_string()
    }
}

/// As in "10 N", or "100 µm held".
pub(crate) fn level_name(response: &Response) -> String {
    let level = number::level(response.job.level, response.level_quantity());
    if response.job.control.is_some() { format!("{level} held") } else { level }
}

pub(crate) fn case_name(response: &Response) -> String {
    let job = &response.job;
    let method = if job.method == Method::Condensed {
        String::new()
    } else {
        format!(", {}", method_name(job))
    };
    format!("{}, mode {}, {}{method}", job.law, job.mode, level_name(response))
}

/// The law, the mode, the level and the method.
fn attributes(response: &Response) -> [String; 4] {
    let job = &response.job;
    [job.law.clone(), format!("mode {}", job.mode), level_name(response), method_name(job)]
}

/// What tells each branch from the others, and what they all share.
pub(super) fn own_and_shared(responses: &[Arc<Response>]) -> (Vec<String>, String) {
    let all: Vec<[String; 4]> = responses.iter().map(|response| attributes(response)).collect();
    let Some(first) = all.first() else { return Default::default() };
    let mut varies = [0, 1, 2, 3].map(|index| all.iter().any(|other| other[index] != first[index]));
    // A branch that is alone goes by its law.
    varies[0] |= !varies.contains(&true);
    let own = |attributes: &[String; 4]| {
        let varying = attributes.iter().zip(varies).filter(|&(_, varies)| varies);
        varying.map(|(text, _)| text.as_str()).collect::<Vec<_>>().join(", ")
    };
    let shared = first.iter().zip(varies).filter(|&(text, varies)| !varies && text != "condensed");
    let shared: Vec<&str> = shared.map(|(text, _)| text.as_str()).collect();
    (all.iter().map(own).collect(), shared.join(", "))
}

/// The bound that is shown is the first law's, which matters where the laws' bounds differ.
pub(super) fn bound_name(responses: &[Arc<Response>]) -> String {
    let mut bounds = responses
        .iter()
        .filter_map(|response| Some((&response.job, response.reference.saturated_shift?)));
    if let Some((first, shown)) = bounds.next()
        && bounds.any(|(job, other)| job.mode == first.mode && (other - shown).abs() > SAME_BOUND)
    {
        return format!("saturated {}", first.law);
    }
    "saturated".into()
}
