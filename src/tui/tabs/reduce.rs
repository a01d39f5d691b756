use crate::analysis::reduction::{Method, Neighbours};
use crate::present::views::{frf, reduce};
use crate::present::{files, number};
use crate::study::frf::FrfJob;
use crate::study::reduction::{BasisJob, ReducedModelJob};
use crate::tui::page::Builder;
use crate::tui::scheduler::{Launch, Status};

const VIEWS: [&str; 7] =
    ["convergence", "table", "curves", "neighbours", "participation", "eigenvalues", "step size"];

const SUMMARY: [(&str, Method, Neighbours); 6] = [
    ("full model", Method::Condensed, Neighbours::All),
    ("modal", Method::Modal, Neighbours::All),
    ("taylor", Method::Taylor, Neighbours::All),
    ("enriched", Method::Enriched, Neighbours::All),
    ("residual 0", Method::Residual, Neighbours::Nearest(0)),
    ("residual all", Method::Residual, Neighbours::All),
];

pub(super) fn build(builder: &mut Builder<'_>) {
    let views = builder.views(&VIEWS, &["curves", "table", "convergence", "neighbours"]);
    let (study, (law, mode, level)) = (builder.study, builder.case());
    let table = &study.session.data.reduction;
    builder.key("modal modes", "reduction.modal_modes", table.modal_modes, &[]);
    builder.key("kept modes", "reduction.kept_modes", table.kept_modes, &[]);
    builder.key("attachments", "reduction.attachments", table.attachments, &[]);
    builder.list_key("neighbours", "reduction.neighbour_counts", &table.neighbour_counts);
    let basis = builder.want("basis", BasisJob { law: law.clone(), mode });
    // The branches wait for the basis, so that nothing else runs while they are timed.
    let is_ready = builder.scheduler.status() == Status::Fresh;
    let is_smooth = study.recipe(&law).is_ok_and(|recipe| recipe.is_smooth());
    let jobs: Vec<FrfJob> = study
        .comparison_jobs(&law, mode, level)
        .into_iter()
        .filter(|job| is_smooth || job.method != Method::Taylor)
        .collect();
    let responses =
        if is_ready { builder.want_all("reductions", jobs, Launch::InTurn) } else { Vec::new() };
    if views[0] == "table" && is_ready {
        let job = FrfJob { method: Method::Residual, ..study.frf_job(&law, mode, level) };
        let model = builder.want("model", ReducedModelJob(job));
        builder.page.attachments = model.map(files::of_reduced_model).unwrap_or_default();
    }
    let (basis, traced) =
        (basis.as_deref(), Some(&responses[..]).filter(|responses| !responses.is_empty()));
    builder.show(&views, |_, view| match view {
        "convergence" => basis.map(reduce::convergence),
        "participation" => basis.map(reduce::participation),
        "eigenvalues" => basis.map(reduce::eigenvalues),
        "step size" => basis.map(reduce::step_study),
        "table" => traced.map(|responses| reduce::table(responses, basis)),
        "curves" => traced.map(|responses| reduce::curves(responses, basis)),
        _ => traced.map(reduce::neighbours),
    });
    let shift = |(name, method, neighbours): (&'static str, Method, Neighbours)| {
        let response = responses.iter().find(|response| {
            (response.job.method, response.job.neighbours) == (method, neighbours)
        })?;
        Some((
            name,
            response
                .located_shift()
                .map_or("-".into(), |shift| format!("{} %", number::signed(shift, 2))),
        ))
    };
    builder.page.facts.push(("Peak shift", SUMMARY.into_iter().filter_map(shift).collect()));
    let no_series = (!is_smooth)
        .then(|| format!("there is no Taylor model, because `{law}` has a state or a kink"));
    builder.page.notes = basis
        .and_then(reduce::verdict)
        .into_iter()
        .chain(frf::warnings(&responses))
        .chain(no_series)
        .collect();
}
