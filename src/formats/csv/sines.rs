//! Stepped sines: one row a frequency, with the force and the responses there.

use super::rows::Row;
use super::series::Series;
use super::table::Table;
use crate::error::{Error, Result};
use crate::formats::notes::{Notes, quote};
use crate::formats::signals::SteppedSine;
use crate::formats::units::{self, Quantity};

pub(super) fn read(
    table: &Table,
    series: &[Series],
    notes: &mut Notes,
) -> Result<Vec<SteppedSine>> {
    let (forces, responses): (Vec<&Series>, Vec<&Series>) =
        series.iter().partition(|own| own.is_force());
    // Runs may stand side by side, each with its own force.
    let are_side_by_side = forces.len() > 1 && forces.len() == responses.len();
    if forces.len() > 1 && !are_side_by_side {
        return Err(Error::input(format!(
            "both {} and {} are forces; keep the measured one, or skip the other with --column",
            quote(&forces[0].heading),
            quote(&forces[1].heading)
        ))
        .at_line(table.header_line));
    }
    if forces.is_empty() {
        notes.add("read as a stepped sine whose force is not given");
    }
    for force in forces.iter().filter(|own| units::force(&own.unit).is_none()) {
        notes.add(units::unscaled_note(&force.heading, &force.unit));
    }
    let runs = table.runs()?;
    let mut sines = Vec::new();
    for (index, response) in responses.into_iter().enumerate() {
        if response.motion().is_none() && response.quantity.is_none() {
            notes.add(units::unscaled_note(&response.heading, &response.unit));
        }
        let force = forces.get(index).or(forces.first()).copied();
        for (name, rows) in &runs {
            let mut sine = read_run(table, rows, response, force, notes)?;
            sine.run.clone_from(name);
            if are_side_by_side {
                sine.run = format!("{name} {}", std::mem::take(&mut sine.channel)).trim().into();
            }
            if sine.channel.is_empty() {
                sine.channel = "response".into();
            }
            sines.extend((!sine.responses.is_empty()).then_some(sine));
        }
    }
    Ok(sines)
}

fn read_run(
    table: &Table,
    rows: &[&Row],
    response: &Series,
    force: Option<&Series>,
    notes: &mut Notes,
) -> Result<SteppedSine> {
    // A column may hold the response over the force.
    let per_force =
        response.quantity.filter(|_| response.motion().is_none() && !response.unit.is_empty());
    let (quantity, scale) = per_force.or(response.motion()).unwrap_or((Quantity::Unknown, 1.0));
    let newtons = force.and_then(|own| units::force(&own.unit)).unwrap_or(1.0);
    let mut frequencies_hz = Vec::new();
    let mut forces = Vec::new();
    let mut responses = Vec::new();
    for row in rows {
        let value = |series: &Series| series.value(table, row).map_err(|own| own.at_line(row.line));
        let load = force.map_or(Ok(Some(1.0.into())), value)?;
        let Some((motion, load)) = value(response)?.zip(load) else {
            notes.add("skipped a point that lacks its force or its response");
            continue;
        };
        let load = load * newtons;
        frequencies_hz.push(table.frequency_hz(row)?);
        responses.push(if per_force.is_some() { motion * scale * load } else { motion * scale });
        forces.push(load);
    }
    Ok(SteppedSine {
        run: String::new(),
        channel: response.name.clone(),
        quantity,
        frequencies_hz,
        forces: force.map(|_| forces),
        has_phase: response.is_pair() || responses.iter().any(|value| value.im != 0.0),
        responses,
    })
}
