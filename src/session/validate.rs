//! The checks that need nothing but the session's own values.

use super::Session;
use super::schema::{
    Checked, MOST_RIGID_BODY_MODES, MOST_TESTS, MatrixSource, Schema, require, within,
};
use crate::error::Result;
use crate::limits::{MOST_JOINT_COMPONENTS, MOST_SENSORS};

const MOST_PATCHES: usize = 1_000;
const MOST_BEAMS: usize = 1_000;
const MOST_BLOCKS: usize = 200;
const MOST_BOLTS: usize = 200;
const MOST_FORCES: usize = 1_000;
const MOST_DAMPERS: usize = 1_000;
const MOST_PARAMETERS: usize = 200;
/// Two of slip and two of bending.
const COMPONENTS_A_FASTENER: usize = 4;

pub(super) fn session(session: &Session) -> Result<()> {
    check(&session.data).map_err(|violation| session.fault(&violation.key, violation.message))
}

fn check(data: &Schema) -> Checked {
    check_source(data)?;
    check_counts(data)?;
    check_load(data)?;
    check_joints(data)?;
    data.check_settings()?;
    for (index, table) in data.parameters.iter().enumerate() {
        let is_rising = table.bounds.is_none_or(|[low, high]| low.0 <= high.0);
        require(is_rising, &format!("parameters.{index}.bounds"), "give the lower bound first")?;
    }
    Ok(())
}

/// The structure is built, or a deck, or matrices.
fn check_source(data: &Schema) -> Checked {
    let is_built = data.is_built();
    let sources = usize::from(is_built)
        + usize::from(data.deck.is_some())
        + usize::from(data.matrices.is_some());
    // Tests, or laws to fit to them, need no structure.
    let needs_none = !data.tests.is_empty() || (!data.laws.is_empty() && !data.has_joints());
    require(
        sources == 1 || (sources == 0 && needs_none),
        "version",
        "a session needs one structure; give either `[[patches]]`, `[[sections]]`, `[[beams]]` and `[[blocks]]`, or `[deck]`, or `[matrices]`",
    )?;
    if is_built {
        let advice = "the mesh size is missing; add `mesh_size` under `[model]`";
        return require(data.model.mesh_size.is_some(), "model", advice);
    }
    if let Some(table) = &data.matrices {
        require(
            table.file.is_some() || (table.stiffness.is_some() && table.mass.is_some()),
            "matrices",
            "a matrix is missing; give `stiffness` and `mass`, or a `file` that holds both",
        )?;
        require(
            table.mapping.is_none() || !matches!(table.stiffness, Some(MatrixSource::Rows(_))),
            "matrices.mapping",
            "a mapping names the rows of a stiffness in a file; remove it, or give that file",
        )?;
    }
    let built_only = [
        ("model.mesh_size", data.model.mesh_size.is_some()),
        ("model.membrane", data.model.membrane.is_some()),
        ("fasteners", !data.fasteners.is_empty()),
        ("supports", !data.supports.is_empty()),
        ("masses", !data.masses.is_empty()),
    ];
    for (key, is_present) in built_only {
        let advice = format!(
            "`{key}` applies to a structure built in the session, not to an imported model; remove it"
        );
        require(!is_present, key, &advice)?;
    }
    for (name, group) in data.joints.iter().filter(|_| data.matrices.is_some()) {
        let advice = "imported matrices have no sheets for Huth's formula; give the `stiffness`";
        require(group.huth.is_none(), &format!("joints.{name}.huth"), advice)?;
    }
    Ok(())
}

fn check_joints(data: &Schema) -> Checked {
    for (name, group) in &data.joints {
        group.check(&format!("joints.{name}"))?;
    }
    let advice =
        "imported matrices have no faces; use `links`, and `static_loads` for the clamping";
    for (index, row) in data.bolts.iter().enumerate() {
        let key = format!("bolts.{index}");
        require(data.has_geometry(), &key, advice)?;
        row.check(&key)?;
    }
    for (name, table) in &data.contacts {
        let key = format!("contacts.{name}");
        let has_faces = table.between.is_some();
        require(!has_faces || data.has_geometry(), &format!("{key}.between"), advice)?;
        require(
            !data.joints.contains_key(name),
            &key,
            "a joint group has this name too; rename one",
        )?;
        let has_links = !table.links.is_empty() || table.area.is_some();
        require(
            !(has_faces && has_links),
            &key,
            "a contact `between` parts has no `links` or `area`; remove them",
        )?;
        let searches =
            table.direction.is_some() || table.within.is_some() || table.gap_from_mesh.is_some();
        require(
            has_faces || !searches,
            &key,
            "`direction`, `within` and `gap_from_mesh` apply to a contact `between` parts; remove them",
        )?;
    }
    Ok(())
}

/// The load is one force, or several, or a moving base.
fn check_load(data: &Schema) -> Checked {
    let loads = [data.force.is_some(), !data.forces.is_empty(), data.base.is_some()];
    let advice = "a session has one load; keep one of `force`, `forces` and `base`";
    require(loads.iter().filter(|&&is_given| is_given).count() <= 1, data.load_key(), advice)?;
    for (index, sensor) in data.sensors.iter().enumerate() {
        let advice = "only a force has a share; remove it";
        require(sensor.share.is_none(), &format!("sensors.{index}.share"), advice)?;
    }
    let advice = "there is no deck to take damping from; remove this key";
    require(data.damping.from_deck.is_none() || data.deck.is_some(), "damping.from_deck", advice)?;
    let Some(base) = &data.base else { return Ok(()) };
    let advice = "a moving base has no point to read the response at; add `[[sensors]]`";
    require(!data.sensors.is_empty(), "base", advice)?;
    let advice = "give the base's `direction`, or for matrices its `influence` on each row";
    let has_influence = base.influence.is_some();
    require(
        base.direction.is_some() != has_influence && !(has_influence && data.has_geometry()),
        "base",
        advice,
    )
}

fn check_counts(data: &Schema) -> Checked {
    let segments: usize = data.sections.iter().map(|section| section.profile.len().max(3)).sum();
    let fasteners =
        data.fasteners.iter().fold(0_usize, |sum, row| sum.saturating_add(row.count.unwrap_or(1)));
    let bolts =
        data.bolts.iter().fold(0_usize, |sum, row| sum.saturating_add(row.count.unwrap_or(1)));
    let totals = [
        ("bolts", bolts, MOST_BOLTS),
        ("static_loads", data.static_loads.len(), MOST_FORCES),
        ("patches", data.patches.len() + segments, MOST_PATCHES),
        ("beams", data.beams.len(), MOST_BEAMS),
        ("blocks", data.blocks.len(), MOST_BLOCKS),
        ("fasteners", fasteners, MOST_JOINT_COMPONENTS / COMPONENTS_A_FASTENER),
        ("sensors", data.sensors.len(), MOST_SENSORS),
        ("forces", data.forces.len(), MOST_FORCES),
        ("tests", data.tests.len(), MOST_TESTS),
        ("dampers", data.dampers.len(), MOST_DAMPERS),
        ("parameters", data.parameters.len(), MOST_PARAMETERS),
    ];
    for (key, count, limit) in totals {
        let advice = format!("there are {count} {key} and the limit is {limit}; use fewer");
        require(count <= limit, key, &advice)?;
    }
    within("model.rigid_body_modes", data.model.rigid_body_modes, 0..=MOST_RIGID_BODY_MODES)
}
