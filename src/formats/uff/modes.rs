//! Mode shapes at nodes (datasets 55 and 2414).

use super::codes::dataset_number::{ANALYSIS_DATA, DATA_AT_NODES};
use super::codes::{analysis_type, characteristic, data_type, result_type};
use super::dataset::Dataset;
use super::record::{ID_LINES, Record};
use crate::error::Result;
use crate::formats::frame::{Axes, to_global};
use crate::formats::measurements::{self, Mode, Node, Shape};
use crate::formats::notes::Notes;
use num_complex::Complex64;
use std::collections::HashMap;
use std::f64::consts::TAU;

const MODAL_ANALYSES: [i64; 3] = [
    analysis_type::NORMAL_MODE,
    analysis_type::COMPLEX_FIRST_ORDER,
    analysis_type::COMPLEX_SECOND_ORDER,
];
const VECTOR_CHARACTERISTICS: [i64; 3] = [
    characteristic::UNKNOWN,
    characteristic::TRANSLATION,
    characteristic::TRANSLATION_AND_ROTATION,
];
/// The results that are, or may be, a motion.
const MOTIONS: [i64; 8] = [
    result_type::UNKNOWN,
    result_type::GENERAL,
    result_type::DISPLACEMENT,
    result_type::VELOCITY,
    result_type::ACCELERATION,
    result_type::UNKNOWN_IN_2414,
    result_type::UNKNOWN_3DOF_VECTOR,
    result_type::UNKNOWN_6DOF_VECTOR,
];
/// The dataset location of 2414 for data at nodes.
const LOCATED_AT_NODES: i64 = 1;
// The most integers and real values that may describe the analysis.
const INTEGER_LIMIT: usize = 10;
const REAL_LIMIT: usize = 12;
/// Of the eight fields on a line of dataset 55, the counts of integers and reals take two.
const INTEGERS_ON_FIRST_LINE: usize = 6;

type Translations = Vec<(u64, [Complex64; 3])>;

struct Layout {
    complex_eigenvalue: bool,
    complex_values: bool,
    values_per_node: usize,
}

enum Eigenvalue {
    /// With the modal viscous and hysteretic damping ratios.
    Normal { frequency_hz: f64, viscous: f64, hysteretic: f64 },
    /// In rad/s.
    Pole(Complex64),
}

impl Eigenvalue {
    /// A pole is λ = -ζ ω ± i ω √(1 - ζ²), for the natural frequency ω and the damping ratio ζ.
    /// A loss factor η stands for ζ = η / 2 (Ewins, 2000, Modal Testing).
    fn frequency_hz_and_damping_ratio(&self) -> (f64, f64) {
        match *self {
            Self::Normal { frequency_hz, viscous, hysteretic } => {
                (frequency_hz, if viscous == 0.0 { hysteretic / 2.0 } else { viscous })
            }
            Self::Pole(pole) => (pole.norm() / TAU, -pole.re / pole.norm()),
        }
    }
}

pub(super) fn read_all(
    datasets: &[Dataset],
    nodes: &[Node],
    notes: &mut Notes,
) -> Result<Vec<Mode>> {
    let local_axes = measurements::local_axes(nodes);
    let mut modes = Vec::new();
    let mut poles = Vec::new();
    for dataset in datasets {
        let mut record = dataset.record();
        let header = match dataset.number {
            DATA_AT_NODES => read_header_55(&mut record)?,
            ANALYSIS_DATA => read_header_2414(&mut record)?,
            _ => continue,
        };
        let Some((layout, eigenvalue)) = header else {
            let number = dataset.number;
            notes.add(format!("skipped a dataset {number} that is not a mode's motion at nodes"));
            continue;
        };
        let mut shape = read_translations(&mut record, &layout)?;
        if layout.values_per_node == 1 {
            notes.add("a mode has one value a node, which is taken to be along the node's z axis");
        }
        if shape.iter().any(|(node, _)| local_axes.contains_key(node)) {
            if dataset.number == DATA_AT_NODES || layout.values_per_node == 1 {
                notes.add("dataset 55 is taken to be in each node's displacement system");
                rotate(&mut shape, &local_axes);
            } else {
                notes
                    .add("dataset 2414 is taken to be in global axes, though nodes have their own");
            }
        }
        if let Eigenvalue::Pole(pole) = eigenvalue {
            if pole.im != 0.0 && poles.contains(&pole.conj()) {
                notes.add("skipped the conjugate of a complex mode");
                continue;
            }
            poles.push(pole);
            // The shape that is kept belongs to the pole with a positive frequency.
            if pole.im < 0.0 {
                for (_, motion) in &mut shape {
                    *motion = motion.map(|value| value.conj());
                }
            }
        }
        let (frequency_hz, damping) = eigenvalue.frequency_hz_and_damping_ratio();
        modes.push(Mode {
            frequency_hz,
            // The field cannot be left blank, so zero means that there is no value.
            damping_ratio: damping.is_normal().then_some(damping),
            model_mode: None,
            shape: (!shape.is_empty()).then_some(Shape::Nodes(shape)),
        });
    }
    Ok(modes)
}

/// `None` unless the data are displacements, velocities or accelerations of a mode.
fn read_layout(record: &mut Record) -> Result<Option<Layout>> {
    let _model_type: i64 = record.integer()?;
    let analysis = record.integer()?;
    let data_characteristic = record.integer()?;
    let result = record.integer()?;
    let value_type = record.integer()?;
    let values_per_node: i64 = record.integer()?;
    record.finish_line();
    let is_vector =
        VECTOR_CHARACTERISTICS.contains(&data_characteristic) && matches!(values_per_node, 3 | 6);
    let is_scalar = matches!(data_characteristic, characteristic::UNKNOWN | characteristic::SCALAR)
        && values_per_node == 1;
    let is_mode =
        MODAL_ANALYSES.contains(&analysis) && MOTIONS.contains(&result) && (is_vector || is_scalar);
    Ok(is_mode.then_some(Layout {
        complex_eigenvalue: analysis != analysis_type::NORMAL_MODE,
        complex_values: matches!(value_type, data_type::COMPLEX_SINGLE | data_type::COMPLEX_DOUBLE),
        values_per_node: values_per_node as usize,
    }))
}

fn read_header_55(record: &mut Record) -> Result<Option<(Layout, Eigenvalue)>> {
    record.skip_lines(ID_LINES)?;
    let Some(layout) = read_layout(record)? else { return Ok(None) };
    let integer_count: usize = record.integer()?;
    let real_count: usize = record.integer()?;
    if integer_count > INTEGER_LIMIT || !(1..=REAL_LIMIT).contains(&real_count) {
        return Err(record.error("record 7 allows up to 10 integers and 1 to 12 real values"));
    }
    record.finish_line();
    if integer_count > INTEGERS_ON_FIRST_LINE {
        record.skip_lines(1)?;
    }
    let mut reals = [0.0; REAL_LIMIT];
    for value in &mut reals[..real_count] {
        *value = record.real()?;
    }
    let eigenvalue = if layout.complex_eigenvalue {
        let [real, imaginary, ..] = reals;
        Eigenvalue::Pole(Complex64::new(real, imaginary))
    } else {
        let [frequency_hz, _modal_mass, viscous, hysteretic, ..] = reals;
        Eigenvalue::Normal { frequency_hz, viscous, hysteretic }
    };
    Ok(Some((layout, eigenvalue)))
}

fn read_header_2414(record: &mut Record) -> Result<Option<(Layout, Eigenvalue)>> {
    let _label = record.line()?;
    let _name = record.line()?;
    let location: i64 = record.integer()?;
    record.skip_lines(ID_LINES)?;
    let Some(layout) = read_layout(record)? else { return Ok(None) };
    if location != LOCATED_AT_NODES {
        return Ok(None);
    }
    // Two records of integers, such as the mode's number, precede the two of real values.
    record.skip_lines(2)?;
    let [_time, frequency_hz, _eigenvalue, _modal_mass, viscous, hysteretic] = record.reals()?;
    let [real, imaginary, _, _, _, _] = record.reals()?;
    let eigenvalue = if layout.complex_eigenvalue {
        Eigenvalue::Pole(Complex64::new(real, imaginary))
    } else {
        Eigenvalue::Normal { frequency_hz, viscous, hysteretic }
    };
    Ok(Some((layout, eigenvalue)))
}

fn read_translations(record: &mut Record, layout: &Layout) -> Result<Translations> {
    record.finish_line();
    let mut shape = Vec::new();
    while !record.is_finished() {
        let node = record.integer()?;
        let mut values = [Complex64::ZERO; 6];
        for value in &mut values[..layout.values_per_node] {
            value.re = record.real()?;
            if layout.complex_values {
                value.im = record.real()?;
            }
        }
        let [x, y, z, ..] = values;
        // One value stands for the third axis, and the others, which are zero, were not measured.
        shape.push((node, if layout.values_per_node == 1 { [y, z, x] } else { [x, y, z] }));
    }
    Ok(shape)
}

fn rotate(shape: &mut Translations, local_axes: &HashMap<u64, Axes>) {
    for (node, motion) in shape {
        if let Some(axes) = local_axes.get(node) {
            let real = to_global(axes, motion.map(|value| value.re));
            let imaginary = to_global(axes, motion.map(|value| value.im));
            *motion = std::array::from_fn(|i| Complex64::new(real[i], imaginary[i]));
        }
    }
}
