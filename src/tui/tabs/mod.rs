//! One file a tab. Each names its fields, asks for its jobs and shows what has come back.

mod calibration;
mod connectors;
pub(super) mod contact;
mod frf;
mod joints;
pub(super) mod model;
mod reduce;
mod spectra;
mod stability;
pub(super) mod test;
mod time;

use super::builder::Builder;

pub(super) struct Tab {
    pub name: &'static str,
    pub build: fn(&mut Builder<'_>),
}

pub(super) const COUNT: usize = 8;
pub(super) const MODEL: usize = 0;
pub(super) const CALIBRATION: usize = 2;
pub(super) const JOINTS: usize = 3;
pub(super) const FRF: usize = 4;
pub(super) const TIME: usize = 5;
pub(super) const TEST: usize = 7;
pub(super) const ALL: [Tab; COUNT] = [
    Tab { name: "Model", build: model::build },
    Tab { name: "Spectra", build: spectra::build },
    Tab { name: "Calibration", build: calibration::build },
    Tab { name: "Joints", build: joints::build },
    Tab { name: "FRF", build: |builder| nonlinear(builder, frf::build) },
    Tab { name: "Time", build: |builder| nonlinear(builder, time::build) },
    Tab { name: "Reduce", build: |builder| nonlinear(builder, reduce::build) },
    Tab { name: "Test", build: test::build },
];

/// The value of a number that the workbench chooses.
pub(super) const AUTOMATIC: &str = "auto";
/// The value of a parameter that the session does not set.
pub(super) const NOMINAL: &str = "nominal";

/// Two of the ways to draw a mode shape.
pub(super) const DEFORMED: &str = "deformed";
pub(super) const ANIMATED: &str = "animated";

/// Builds a tab that needs a force and joints, or says what a deck lacks for it.
fn nonlinear(builder: &mut Builder<'_>, build: fn(&mut Builder<'_>)) {
    let study = builder.study;
    let data = &study.session.data;
    if data.deck.is_none() || !study.can_compute() {
        return build(builder);
    }
    if !data.is_nonlinear() {
        return builder.show_needs();
    }
    build(builder);
    // A deck may have dampers of its own, so only a failure shows that damping is missing.
    let has_failed = builder.page.panels.is_empty() && !builder.scheduler.faults().is_empty();
    if has_failed && !study.is_damped() {
        builder.show_needs();
    } else if study.session.has_assumed_units() {
        let note = "the deck is taken to be in m and N; give its units in the Model tab";
        builder.page.notes.insert(0, note.into());
    }
}

fn fasteners_field(builder: &mut Builder<'_>) {
    builder.key("fasteners", "model.fasteners", "compliant", &["compliant", "rigid"]);
}
