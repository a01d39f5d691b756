//! The Calibration tab: fitting the parameters to measured modes.

use crate::present::panel::Panel;
use crate::present::views::calibration;
use crate::study::calibration::CalibrationJob;
use crate::tui::builder::Builder;
use crate::tui::keys::Action;

const NO_DATA: &str = "There are no measured modes to calibrate against. Name a CSV or universal file under `[measured]`: press : and type\n\nmeasured.files = [\"modes.csv\"]";

pub(super) fn build(builder: &mut Builder<'_>) {
    let views = builder.views(
        &["errors", "parameters", "MAC", "sensitivity", "convergence", "pairs"],
        &["parameters", "MAC", "convergence", "errors"],
    );
    if !builder.study.has_measured_modes() {
        builder.page.panels.push(Panel::text("Calibration", NO_DATA));
        return;
    }
    add_fields(builder);
    builder.offer_measured_damping();
    let Some(result) = builder.want("calibration", CalibrationJob) else { return };
    builder.show(&views, |_, view| {
        let panel = match view {
            "errors" => calibration::residuals,
            "parameters" => calibration::parameters,
            "MAC" => calibration::mac,
            "sensitivity" => calibration::sensitivity,
            "convergence" => calibration::convergence,
            _ => calibration::pairs,
        };
        Some(panel(&result))
    });
    // The bars leave room at any size, and the search is worth watching.
    let is_done = builder.scheduler.is_done();
    if views == ["errors"] {
        let companion = if is_done { calibration::parameters } else { calibration::convergence };
        builder.page.panels.push(companion(&result));
    }
    builder.page.facts.push(("Fit", calibration::facts(&result)));
    if is_done {
        builder.page.notes = calibration::notes(&result);
        builder.page.actions.push(Action::Apply);
        builder.page.calibrated = Some(result);
    }
}

fn add_fields(builder: &mut Builder<'_>) {
    let data = &builder.study.session.data;
    builder.key("pairing", "calibration.pairing", "mac", &["mac", "order", "explicit"]);
    builder.key("MAC weight", "calibration.mac_weight", data.calibration.mac_weight.0, &[]);
    builder.key("start", "calibration.start", "nominal", &["nominal", "current"]);
    super::fasteners_field(builder);
    for (index, parameter) in data.parameters.iter().enumerate() {
        builder.key(&parameter.name, &format!("parameters.{index}.value"), super::NOMINAL, &[]);
    }
}
