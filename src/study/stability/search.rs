//! The job that looks for branches beside a frequency response.

use super::model::Model;
use super::{isolas, offshoots};
use crate::analysis::harmonic::branch::Branch;
use crate::analysis::harmonic::fold_tracking::FoldCurve;
use crate::analysis::harmonic::side_branch::{Roamed, RoamingEnd};
use crate::analysis::harmonic::{Alternating, Nonlinearity, truncation_warning};
use crate::analysis::stability::Survey;
use crate::error::Result;
use crate::progress::Progress;
use crate::study::frf::{FrfJob, Response};
use crate::study::stage::{Step, only_if};
use crate::study::{Job, Key, Study, key};
use serde::{Deserialize, Serialize};
use std::sync::Arc;

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Sought {
    /// The branches that start at period doublings and symmetry breakings.
    Offshoots,
    /// The folds against the level, and detached curves.
    Isolas,
}

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct SearchJob {
    pub response: FrfJob,
    pub sought: Sought,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Search {
    pub job: SearchJob,
    pub branches: Vec<SideBranch>,
    pub fold_curves: Vec<FoldCurve>,
    pub warnings: Vec<String>,
}

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum SideKind {
    Asymmetric,
    PeriodDoubled,
    Isolated,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct SideBranch {
    pub kind: SideKind,
    /// It has the job and the reference of the main branch, and no peaks.
    pub response: Arc<Response>,
    pub survey: Survey,
    /// It comes back to itself, or to the branch that it left.
    pub is_closed: bool,
}

impl SideBranch {
    pub fn name(&self) -> String {
        match self.kind {
            SideKind::Asymmetric => "asymmetric".into(),
            SideKind::PeriodDoubled => format!("period {}", self.response.periods()),
            SideKind::Isolated if self.is_closed => "isola".into(),
            SideKind::Isolated => "detached".into(),
        }
    }
}

impl Search {
    /// Adds a branch that was balanced with `laws`, and finds its stability.
    pub(super) fn add(
        &mut self,
        model: &Model<'_>,
        kind: SideKind,
        laws: &Alternating,
        roamed: Roamed,
    ) -> Result<()> {
        let Roamed { points, ending } = roamed;
        let fourier = &laws.layout().fourier;
        let mut survey = model.survey(laws, &points, &mut |_| {})?;
        let mut warnings = std::mem::take(&mut survey.warnings);
        if let RoamingEnd::Lost(reason) = &ending {
            warnings.push(format!("it was lost: {reason}; what converged is kept"));
        }
        warnings.extend(truncation_warning(fourier, points.iter()));
        let start_hz = points[0].frequency_hz;
        let is_complete = !matches!(ending, RoamingEnd::Lost(_));
        let main = &model.response;
        let response = Response::new(main.job.clone(), main.reference.clone(), fourier);
        let response =
            Response { branch: Branch { points, is_complete, ..Branch::default() }, ..response };
        let is_closed = matches!(ending, RoamingEnd::Closed);
        let branch = SideBranch { kind, response: Arc::new(response), survey, is_closed };
        let title = format!("the branch \"{}\" from {start_hz:.4} Hz", branch.name());
        self.warnings.extend(warnings.into_iter().map(|warning| format!("{title}: {warning}")));
        self.branches.push(branch);
        Ok(())
    }
}

impl Study {
    /// Those that the session asks for beside a response.
    pub fn search_jobs(&self, response: &FrfJob) -> Vec<SearchJob> {
        let table = &self.session.data.frf;
        let wishes = [(Sought::Offshoots, table.follow), (Sought::Isolas, table.isolas)];
        let wanted = wishes.into_iter().filter(|&(_, is_wanted)| is_wanted);
        wanted.map(|(sought, _)| SearchJob { response: response.clone(), sought }).collect()
    }
}

pub(crate) const SEARCHES: Step<SearchJob> = Step {
    name: "further branches",
    jobs: |study| {
        let jobs: Vec<_> = study.frf_jobs().iter().flat_map(|job| study.search_jobs(job)).collect();
        only_if(study.session.data.is_nonlinear(), jobs)
    },
};

impl Job for SearchJob {
    type Output = Search;

    const KIND: &'static str = "side-branches";
    const VERSION: u32 = 1;

    fn inputs(&self, study: &Study) -> Result<Key> {
        let backbone = (self.sought == Sought::Isolas).then_some(&study.session.data.backbone);
        Ok(key!(response = self.response.key(study)?, sought = self.sought, backbone = backbone))
    }

    fn prepare(&self, study: &Study, progress: &Progress) -> Result<()> {
        self.response.prepare(study, progress)
    }

    fn compute(
        &self,
        study: &Study,
        progress: &Progress,
        on_partial: &dyn Fn(&Search),
    ) -> Result<Search> {
        let model = Model::new(study, &self.response, progress)?;
        let mut search = Search {
            job: self.clone(),
            branches: Vec::new(),
            fold_curves: Vec::new(),
            warnings: Vec::new(),
        };
        match self.sought {
            Sought::Offshoots => offshoots::follow(&model, &mut search, on_partial)?,
            Sought::Isolas => isolas::find(&model, &mut search, on_partial)?,
        }
        Ok(search)
    }
}
