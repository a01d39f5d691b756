//! A controller can hold a mode only by a sensor that sees it, and with a load that drives it.

use super::Study;
use super::modal_damping::SAME_EIGENVALUE;
use super::reference::Reference;
use crate::analysis::receptance::ModalData;
use crate::error::Result;
use crate::numerics::vector;

/// A port is on a node line if the mode moves it by less than this share of what is usual.
const ON_NODE_LINE: f64 = 0.005;
/// What is usual for a port is its largest motion in this many modes on either side.
const NEIGHBOURS: usize = 2;

/// Whether the band of `reference` is around its mode, and has no other.
pub(super) fn is_about_its_mode(data: &ModalData, reference: &Reference) -> bool {
    let [low, high] = vector::span(reference.band);
    let frequencies = (data.zeros..data.eigenvalues.len()).map(|column| data.frequency_hz(column));
    reference.is_band_automatic
        || frequencies.filter(|hz| (low..=high).contains(hz)).eq([reference.resonance.natural_hz])
}

/// Of the modes that have the frequency of `mode`, the one that takes most from the load to `sensor`.
/// Their shapes are an arbitrary choice, so any of them stands for the others.
pub(super) fn best_twin(data: &ModalData, mode: usize, sensor: usize) -> Result<usize> {
    let own = data.eigenvalues[data.column(mode)?];
    let residue = |column: usize| {
        let is_twin = (data.eigenvalues[column] - own).abs() <= SAME_EIGENVALUE * own;
        if is_twin { data.residue(column, sensor).abs() } else { -1.0 }
    };
    Ok(1 + vector::argmax((data.zeros..data.eigenvalues.len()).map(residue)))
}

/// Whether the load does no work on `mode`.
pub(super) fn is_undriven(data: &ModalData, mode: usize) -> Result<bool> {
    Ok(is_on_node_line(data, data.column(mode)?, data.port_layout().load(), std::iter::empty()))
}

/// Mass-normalised modes are of a like size, so neighbouring ones and `other_ports` give the scale.
fn is_on_node_line(
    data: &ModalData,
    column: usize,
    port: usize,
    other_ports: impl Iterator<Item = usize>,
) -> bool {
    let near =
        column.saturating_sub(NEIGHBOURS)..data.eigenvalues.len().min(column + NEIGHBOURS + 1);
    let in_neighbours = near.map(|other| data.shapes[(port, other)].abs());
    let usual = vector::maximum(
        in_neighbours.chain(other_ports.map(|other| data.shapes[(other, column)].abs())),
    );
    data.shapes[(port, column)].abs() <= ON_NODE_LINE * usual
}

impl Study {
    pub(super) fn require_moving_sensor(
        &self,
        data: &ModalData,
        reference: &Reference,
        mode: usize,
    ) -> Result<()> {
        let column = data.column(best_twin(data, mode, reference.resonance.sensor)?)?;
        let ports = data.port_layout();
        let sensors = ports.inputs()..data.shapes.nrows();
        let single_force = self
            .session
            .data
            .force
            .as_ref()
            .filter(|force| force.share.is_none())
            .map(|_| ports.load());
        if !is_on_node_line(
            data,
            column,
            ports.sensor(reference.resonance.sensor),
            sensors.clone().chain(single_force),
        ) {
            return Ok(());
        }
        let best = vector::argmax(sensors.map(|port| data.shapes[(port, column)].abs()));
        let advice = if best == reference.resonance.sensor {
            "move it".to_owned()
        } else {
            format!("choose one that does, such as sensor {}", best + 1)
        };
        let message = format!(
            "sensor {} lies on a node line of mode {mode}, so it cannot control a mode that it does not see; {advice}",
            reference.sensor_name()
        );
        Err(self.session.fault("frf.sensor", message))
    }

    pub(super) fn require_driving_load(&self, data: &ModalData, mode: usize) -> Result<()> {
        if is_undriven(data, mode)? {
            let message = format!(
                "the load does no work on mode {mode}, so it cannot hold that in resonance; move it off the node line"
            );
            return Err(self.session.fault(self.session.data.load_key(), message));
        }
        Ok(())
    }
}
