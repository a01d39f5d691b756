//! The Joints tab: a law's loops, its parameters and its formulas.

use crate::present::number;
use crate::present::panel::Panel;
use crate::present::views::joints;
use crate::study::Study;
use crate::study::condensed::{JointScales, JointsJob};
use crate::tui::builder::Builder;
use crate::tui::page::{Pick, Target};
use std::sync::Arc;

const VIEWS: [&str; 3] = ["loop", "compare", "laws"];
/// Offered as the start of a new formula.
const TEMPLATE: &str = "k*knee*atan(r/knee)";
/// In knees.
const AMPLITUDES: [f64; 7] = [0.5, 1.0, 2.0, 4.0, 10.0, 30.0, 100.0];
const DEFAULT_AMPLITUDE: f64 = 4.0;
/// A loop's area reads as zero below this, times the amplitude to the fourth if that exceeds 1.
const NEGLIGIBLE_AREA: f64 = 1e-9;

pub(super) fn build(builder: &mut Builder<'_>) {
    let views = builder.views(&VIEWS, &VIEWS);
    let data = &builder.study.session.data;
    let picked_law = builder.law();
    let amplitude = builder.number("knees", Pick::Amplitude, AMPLITUDES.into(), DEFAULT_AMPLITUDE);
    builder.law_parameters(&picked_law, usize::MAX);
    formula_fields(builder, &picked_law);
    let has_joints = !data.joints.is_empty() && data.is_excited();
    let scales = if has_joints { scales(builder) } else { None };
    if data.joints.values().any(|group| group.slip_knee.is_none()) {
        builder.knee_level();
    }

    // While a formula is being typed, the plots are of that.
    let study = builder.preview.unwrap_or(builder.study);
    let law = changed_law(builder.study, study).unwrap_or(picked_law);
    let curves = joints::curves(study, &law, scales.as_deref(), amplitude);
    builder.show(&views, |_, view| {
        Some(match (view, &curves) {
            ("loop", Ok(curves)) => joints::loops(&law, curves),
            ("loop", Err(fault)) => Panel::text(format!("The law {law}"), fault.to_string()),
            ("compare", _) => {
                let all =
                    joints::curves_of(study, &study.law_names(), scales.as_deref(), amplitude);
                joints::first_loadings(&all, amplitude)
            }
            _ => {
                let row = study.law_names().iter().position(|name| *name == law);
                joints::table(study).with_selected_row(row)
            }
        })
    });
    if views[0] == "loop"
        && let Ok(curves) = curves
    {
        let is_negligible = curves.dissipation.abs() < NEGLIGIBLE_AREA * amplitude.powi(4).max(1.0);
        let area = if is_negligible { 0.0 } else { curves.dissipation };
        builder.page.readout = format!("loop area {} k knee²", number::significant(area, 3));
    }
    if let Some(scales) = scales {
        builder.page.facts.push(("Joints", joints::facts(&scales)));
    }
}

fn changed_law(before: &Study, after: &Study) -> Option<String> {
    let old_laws = &before.session.data.laws;
    let new_laws = &after.session.data.laws;
    let (name, _) = new_laws.iter().find(|(name, table)| old_laws.get(*name) != Some(table))?;
    Some(name.clone())
}

/// A run has them in each of its branches.
fn scales(builder: &mut Builder<'_>) -> Option<Arc<JointScales>> {
    let study = builder.study;
    let (mode, level) = study.featured();
    let branch = study.frf_job(&study.session.data.frf.laws[0], mode, level);
    if !study.holds(&branch) {
        return builder.want("joints", JointsJob);
    }
    let response = builder.want("joints of the run", branch)?;
    Some(Arc::new(response.reference.joints.clone()))
}

fn formula_fields(builder: &mut Builder<'_>, law: &str) {
    let study = builder.study;
    if let Some(table) = study.session.data.laws.get(law) {
        if let Some(force) = &table.force {
            formula_field(builder, "force", law, "force", force);
        }
        for (index, state) in table.states.iter().enumerate() {
            for (kind, rule) in [("update", &state.update), ("rate", &state.rate)] {
                let Some(rule) = rule else { continue };
                let label = format!("{} {kind}", state.name);
                formula_field(builder, &label, law, &format!("states.{index}.{kind}"), rule);
            }
        }
    }
    let taken = study.law_names();
    let mut candidates = (1..=taken.len() + 1).map(|number| format!("typed{number}"));
    let free_name = candidates.find(|name| !taken.contains(name)).unwrap_or_default();
    formula_field(builder, "new formula", &free_name, "force", TEMPLATE);
}

/// `key` is within the law's table.
fn formula_field(builder: &mut Builder<'_>, label: &str, law: &str, key: &str, formula: &str) {
    let target = Target::Formula { law: law.to_owned(), key: format!("laws.{law}.{key}") };
    builder.field(label, formula.to_owned(), Vec::new(), target);
}
