//! The Model tab's view of a deck's connectors, where they are made joints.

use super::AUTOMATIC;
use crate::formats::nastran::JointCandidate;
use crate::present::number;
use crate::present::panel::{Cell, Facts, Panel};
use crate::present::views::model;
use crate::present::views::projection::Projection;
use crate::session::Session;
use crate::session::document::value_text;
use crate::session::schema::Component;
use crate::study::outline::Outline;
use crate::tui::builder::Builder;
use crate::tui::keys::Action;
use crate::tui::page::{Pick, Target};

const AXES: [&str; 3] = ["x", "y", "z"];
/// The value of a field that differs among the chosen sets.
const MIXED: &str = "mixed";

pub(super) fn build(builder: &mut Builder<'_>, candidates: Vec<JointCandidate>) {
    let session = &builder.study.session;
    let mut names: Vec<&str> = candidates.iter().map(|candidate| candidate.name.as_str()).collect();
    let offers_all = candidates.len() > 1;
    if offers_all {
        names.insert(0, "all");
    }
    let row = builder.choose("set", Pick::Connectors, names).checked_sub(usize::from(offers_all));
    let chosen = row.map_or(&candidates[..], |row| &candidates[row..=row]);
    joint_fields(builder, chosen);

    let Some(outline) = builder.outline() else { return };
    let camera = builder.camera_with_field(&outline, Projection::best(&outline));
    let group =
        |candidate: &JointCandidate| session.group_of(candidate).unwrap_or(&candidate.name).clone();
    let groups: Vec<String> = chosen.iter().map(group).collect();
    let page = &mut builder.page;
    page.panels = vec![
        model::connectors(&outline, camera, &groups),
        table(session, &candidates).with_selected_row(row),
    ];
    page.notes.extend(chosen.iter().filter_map(|candidate| idle_note(session, candidate)));
    page.actions.push(Action::Toggle);
    page.facts.push(("Chosen", facts(&outline, chosen, &groups)));
}

fn joint_fields(builder: &mut Builder<'_>, chosen: &[JointCandidate]) {
    let session = &builder.study.session;
    let joints: Vec<_> =
        chosen.iter().filter_map(|one| Some((one, session.group_of(one)?))).collect();
    let state = match joints.len() {
        0 => "no",
        count if count == chosen.len() => "yes",
        _ => MIXED,
    };
    let options = vec!["yes".into(), "no".into()];
    builder.field("joints", state.into(), options, Target::Joints(chosen.to_vec()));

    let all: Vec<&String> = joints.iter().map(|&(_, group)| group).collect();
    let with_axis = joints.iter().filter(|(candidate, _)| candidate.takes_axis);
    let with_axis: Vec<&String> = with_axis.map(|&(_, group)| group).collect();
    let turning = joints.iter().filter(|(candidate, _)| candidate.stiffness[3..] != [0.0; 3]);
    let turning: Vec<&String> = turning.map(|&(_, group)| group).collect();
    let fields = [
        ("axis", "axis", with_axis, AXES[0], &AXES[..]),
        ("slip knee", "slip_knee", all, AUTOMATIC, &[]),
        ("rotation knee", "rotation_knee", turning, AUTOMATIC, &[]),
    ];
    for (label, key, groups, default, options) in fields {
        let keys: Vec<String> =
            groups.iter().map(|group| format!("joints.{group}.{key}")).collect();
        let Some(first) = keys.first() else { continue };
        let value_of = |group: &&String| {
            let group = &session.data.joints[*group];
            match key {
                "axis" => Some(axis_index(group.axis) as f64),
                "slip_knee" => group.slip_knee.map(|knee| knee.0),
                _ => group.rotation_knee.map(|knee| knee.0),
            }
        };
        let value = if groups.iter().all(|group| value_of(group) == value_of(&groups[0])) {
            value_text(&session.text, first).unwrap_or_else(|| default.into())
        } else {
            MIXED.into()
        };
        let options = options.iter().map(|&option| option.to_owned()).collect();
        builder.field(label, value, options, Target::Keys(keys));
    }
    if session.data.joints.values().any(|group| group.slip_knee.is_none()) {
        builder.knee_level();
    }
}

/// For joints whose axis leaves no stiffness across it.
fn idle_note(session: &Session, candidate: &JointCandidate) -> Option<String> {
    let group = session.group_of(candidate).filter(|_| candidate.takes_axis)?;
    let axis = axis_index(session.data.joints[group].axis);
    let mut across = (0..AXES.len()).filter(|&other| other != axis);
    across.all(|other| candidate.stiffness[other] == 0.0).then(|| {
        format!("{} has no stiffness across {}, so it cannot slip", candidate.name, AXES[axis])
    })
}

fn axis_index(axis: Option<Component>) -> usize {
    axis.map_or(0, |axis| axis as usize % AXES.len())
}

fn table(session: &Session, candidates: &[JointCandidate]) -> Panel {
    let row = |candidate: &JointCandidate| {
        let joint = match session.group_of(candidate).map(|name| &session.data.joints[name]) {
            None => "no".to_owned(),
            Some(group) if candidate.takes_axis => format!("yes, {}", AXES[axis_index(group.axis)]),
            Some(_) => "yes".to_owned(),
        };
        let mut cells = vec![
            Cell::text(&candidate.name),
            Cell::count(candidate.count),
            Cell::text(candidate.card),
            Cell::text(joint),
        ];
        let brief = |&value: &f64| Cell { text: stiffness_text(value), value: Some(value) };
        cells.extend(candidate.stiffness.iter().map(brief));
        cells
    };
    let columns = ["set", "n", "card", "joints", "K1", "K2", "K3", "K4", "K5", "K6"];
    Panel::table("Stiffness, in the deck's units", &columns, candidates.iter().map(row))
}

/// Three digits at most, as in 2.5e7.
fn stiffness_text(value: f64) -> String {
    let rounded: f64 = format!("{value:.2e}").parse().unwrap_or(value);
    if value == 0.0 { "0".into() } else { format!("{rounded:e}") }
}

/// `groups` are those of the chosen connectors in the model.
fn facts(outline: &Outline, chosen: &[JointCandidate], groups: &[String]) -> Facts {
    let count = chosen.iter().map(|candidate| candidate.count).sum();
    let connectors = outline.fasteners.iter().zip(&outline.sketch.fastener_axes);
    let mut axes = connectors
        .filter(|((group, _), axis)| groups.contains(group) && **axis != [0.0; 3])
        .map(|(_, &axis)| model::direction_text(axis));
    let mut facts = vec![("connectors", number::count(count))];
    if let Some(first) = axes.next() {
        let differ = axes.any(|axis| axis != first);
        facts.push(("along", first));
        facts.extend(differ.then(|| ("others", "differ".into())));
    }
    facts
}
