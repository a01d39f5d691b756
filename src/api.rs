//! The public interface of the library.

use crate::error::Result;
use crate::progress::Progress;
use crate::session::Session;
use crate::session::document::assignment;
use crate::study::Study;
use crate::study::spectrum::SpectrumJob;
use std::path::Path;

/// A session, ready to solve with the built-in laws and its own formulas. Results are kept in
/// memory only, and no plugin is loaded.
///
/// ```
/// let model = jointbench::Model::wingbox()?.with("model.mesh_size = 25 mm")?;
/// assert!((24.0..25.0).contains(&model.frequencies_hz()?[0]));
/// let response = model.frequency_response("jenkins", 3, 10.0)?;
/// assert!(response.peak.is_some_and(|peak| peak.shift_percent < -5.0));
/// # Ok::<(), jointbench::Error>(())
/// ```
#[derive(Clone)]
pub struct Model(Study);

/// The first harmonic at one sensor, along a branch.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct FrequencyResponse {
    /// Counts from 1.
    pub sensor: usize,
    /// Frequency in Hz, and amplitude in metres.
    pub points: Vec<(f64, f64)>,
    /// `None` if no peak lies within the branch.
    pub peak: Option<Peak>,
    /// At each point: the force in newtons, or the level of a moving base.
    pub loads: Vec<f64>,
    /// The relative change of the peak under many more harmonics, where that is known.
    pub truncation_error: Option<f64>,
    /// False if the branch was lost.
    pub is_complete: bool,
    pub warnings: Vec<String>,
}

/// The shift and the ratio are against the damped linear peak.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Peak {
    pub frequency_hz: f64,
    pub shift_percent: f64,
    pub ratio: f64,
}

impl Model {
    /// Opens a session file, a Nastran deck or a file that holds both K and M.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Study::plain(Session::open(path.as_ref())?).map(Self)
    }

    /// The built-in panel.
    pub fn wingbox() -> Result<Self> {
        Study::plain(Session::embedded()?).map(Self)
    }

    /// With one session key changed, as in `frf.harmonics = [1, 3, 5]`.
    pub fn with(&self, setting: &str) -> Result<Self> {
        let session = self.0.session.edited(&[assignment(setting)?])?;
        self.0.revised(session).map(Self)
    }

    /// Of the first `spectra.modes` elastic modes.
    pub fn frequencies_hz(&self) -> Result<Vec<f64>> {
        let spectrum = self.0.run(&SpectrumJob, &Progress::default())?;
        Ok(spectrum.modes.iter().map(|mode| mode.frequency_hz).collect())
    }

    /// Around an elastic mode, counted from 1, at a force amplitude in newtons; or at the level of a
    /// moving base or a held response, where the session has one.
    pub fn frequency_response(
        &self,
        law: &str,
        mode: usize,
        level: f64,
    ) -> Result<FrequencyResponse> {
        // Through the session, which checks both numbers.
        let Self(study) = self
            .with(&format!("frf.modes = [{mode}]"))?
            .with(&format!("frf.levels = [{level:e}]"))?;
        let response = study.run(&study.frf_job(law, mode, level), &Progress::default())?;
        let peak = response.located_peak();
        let sensor = response.sensor();
        let points = response.branch.points.iter();
        Ok(FrequencyResponse {
            sensor: sensor + 1,
            points: points
                .map(|point| (point.frequency_hz, point.sensors[sensor].norm()))
                .collect(),
            peak: peak.map(|peak| Peak {
                frequency_hz: peak.point.frequency_hz,
                shift_percent: peak.shift_percent,
                ratio: peak.ratio,
            }),
            loads: response.branch.points.iter().map(|point| response.load_at(point)).collect(),
            truncation_error: response.truncation_error,
            is_complete: response.branch.is_complete,
            warnings: response.branch.warnings.clone(),
        })
    }
}
