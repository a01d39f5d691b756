//! One function of dataset 58 or 58b: an FRF, a spectrum or a time record, as the file gives it.

use super::axis::{Axis, Ordinate};
use super::codes::data_type::{COMPLEX_DOUBLE, COMPLEX_SINGLE, REAL_DOUBLE, REAL_SINGLE};
use super::codes::function_type::{FREQUENCY_RESPONSE, SPECTRUM, TIME_RESPONSE};
use super::codes::spacing;
use super::dataset::{Binary, Dataset};
use super::file_units::FileUnits;
use super::record::{ID_LINES, Record, columns};
use crate::error::Result;
use crate::formats::measurements::NodeDirection;
use crate::formats::notes::Notes;
use crate::formats::number;
use num_complex::Complex64;

// Record 6 has the format `2(I5, I10), 2(1X, 10A1, I10, I4)`: the function's type, id, version and
// load case, and then an entity name, a node and a direction for the response and the reference.
const WORDS_BEFORE_RESPONSE: usize = 4;
const RESPONSE_COLUMN: usize = 31;
const REFERENCE_COLUMN: usize = 56;
const NAME_WIDTH: usize = 10;
const NODE_WIDTH: usize = 10;
const DIRECTION_WIDTH: usize = 4;
const RECORD_WIDTH: usize = 80;

const SINGLE_BYTES: usize = 4;
const DOUBLE_BYTES: usize = 8;

/// From record 6; `None` where it names no node.
struct Ends {
    response: Option<NodeDirection>,
    reference: Option<NodeDirection>,
}

/// Record 7.
struct Layout {
    complex: bool,
    double: bool,
    points: usize,
    /// `None` if each point gives its own frequency.
    even: Option<EvenSpacing>,
}

#[derive(Clone, Copy)]
pub(super) struct EvenSpacing {
    pub minimum: f64,
    pub increment: f64,
}

pub(super) struct Function {
    pub function_type: u32,
    pub name: String,
    pub response: Option<NodeDirection>,
    pub reference: Option<NodeDirection>,
    pub abscissa: Axis,
    pub ordinate: Ordinate,
    layout: Layout,
    numbers: Vec<f64>,
}

impl Function {
    pub(super) fn is_complex(&self) -> bool {
        self.layout.complex
    }

    pub(super) fn even_spacing(&self) -> Option<EvenSpacing> {
        self.layout.even
    }

    /// In the file's units. `None` stands for a point that is not a finite number.
    pub(super) fn points(&self) -> impl Iterator<Item = Option<(f64, Complex64)>> {
        self.numbers.chunks_exact(self.layout.numbers_per_point()).enumerate().map(
            |(index, point)| {
                let is_finite = point.iter().all(|value| value.abs() <= number::LARGEST);
                is_finite.then(|| self.layout.abscissa_and_value(index, point))
            },
        )
    }
}

/// `None` for a function of a type that is not read.
pub(super) fn read(
    dataset: &Dataset,
    file_units: Option<FileUnits>,
    notes: &mut Notes,
) -> Result<Option<Function>> {
    let mut record = dataset.record();
    let title = record.line()?.trim();
    record.skip_lines(ID_LINES - 1)?;
    let Some((function_type, Ends { response, reference })) =
        read_identification(&mut record, notes)?
    else {
        return Ok(None);
    };
    let layout = read_layout(&mut record)?;
    let abscissa = Axis::read(record.line()?);
    let ordinate = Ordinate {
        numerator: Axis::read(record.line()?),
        denominator: Axis::read(record.line()?),
        response_is_rotation: response.is_some_and(NodeDirection::is_rotation),
        reference_is_moment: reference.is_some_and(NodeDirection::is_rotation),
        file_units,
    };
    let _z_axis = record.line()?;
    let numbers = match &dataset.binary {
        Some(binary) => binary_numbers(binary, &layout).ok_or_else(|| {
            record.error(&format!("the binary data are too short for {} points", layout.points))
        })?,
        None => text_numbers(&mut record, &layout, notes)?,
    };
    let is_untitled = title.is_empty() || title.eq_ignore_ascii_case("none");
    let name = match (response, reference, function_type) {
        (Some(response), Some(reference), FREQUENCY_RESPONSE) if is_untitled => {
            format!("{response}/{reference}")
        }
        // Every channel of a recording may have one title, such as `Time Trace`.
        (Some(response), _, TIME_RESPONSE | SPECTRUM) => response.to_string(),
        _ => title.to_owned(),
    };
    Ok(Some(Function {
        function_type,
        name,
        response,
        reference,
        abscissa,
        ordinate,
        layout,
        numbers,
    }))
}

/// Record 6: the function's type and its ends. `None` for a type that is not read.
fn read_identification(record: &mut Record, notes: &mut Notes) -> Result<Option<(u32, Ends)>> {
    let line = record.line()?;
    let function_type = match line.split_whitespace().next().map(str::parse) {
        Some(Ok(known @ (TIME_RESPONSE | FREQUENCY_RESPONSE | SPECTRUM))) => known,
        Some(Ok(other)) => {
            notes.add(format!("skipped a function of type {other}, which is not an FRF, a spectrum or a time record"));
            return Ok(None);
        }
        _ => return Err(record.error("record 6 does not start with the function type")),
    };
    match ends_by_columns(line).or_else(|| ends_by_bytes(line)).or_else(|| ends_by_words(line)) {
        Some(ends) => Ok(Some((function_type, ends))),
        None => Err(record.error("record 6 does not give the response and reference nodes")),
    }
}

/// A program that pads by bytes leaves a name in UTF-8 too few characters.
fn ends_by_bytes(line: &str) -> Option<Ends> {
    let plain = |byte: u8| if byte.is_ascii() { char::from(byte) } else { '_' };
    ends_by_columns(&line.bytes().map(plain).collect::<String>())
}

fn ends_by_columns(line: &str) -> Option<Ends> {
    if line.trim_end().chars().count() != RECORD_WIDTH {
        return None;
    }
    let end_at = |start| {
        let name = columns(line, start, NAME_WIDTH);
        let node = columns(line, start + NAME_WIDTH, NODE_WIDTH);
        let direction = columns(line, start + NAME_WIDTH + NODE_WIDTH, DIRECTION_WIDTH);
        read_end(&name, &node, &direction)
    };
    Some(Ends { response: end_at(RESPONSE_COLUMN)?, reference: end_at(REFERENCE_COLUMN)? })
}

/// For a record that is off its widths. Entity names may be blank or hold spaces.
fn ends_by_words(line: &str) -> Option<Ends> {
    let words: Vec<&str> = line.split_whitespace().skip(WORDS_BEFORE_RESPONSE).collect();
    let (front, [reference_node, reference_direction]) = words.split_last_chunk()?;
    let longest_name = front.len().checked_sub(2)?;
    // A name may be a number, so a blank one is tried last.
    for name_length in (1..=longest_name).chain([0]) {
        let (name, rest) = front.split_at(name_length);
        let ([node, direction], reference_name) = rest.split_first_chunk()?;
        // A number that precedes the reference's name is the direction, so the name was longer.
        let is_cut_short = matches!(reference_name, [first, _, ..] if first.parse::<i8>().is_ok());
        if let Some(response) = read_end(&name.join(" "), node, direction).filter(|_| !is_cut_short)
        {
            let reference =
                read_end(&reference_name.join(" "), reference_node, reference_direction)?;
            return Some(Ends { response, reference });
        }
    }
    None
}

/// `None` if the numbers are invalid. Node 0 leaves it to the name, which may give no node either.
fn read_end(name: &str, node: &str, direction: &str) -> Option<Option<NodeDirection>> {
    let direction = direction.parse().ok().filter(|direction| (-6..=6).contains(direction))?;
    Some(match node.parse().ok()? {
        0 => NodeDirection::from_name(name),
        node => Some(NodeDirection { node, direction }),
    })
}

fn read_layout(record: &mut Record) -> Result<Layout> {
    let data_type = i64::from(record.integer::<u32>()?);
    let points: usize = record.integer()?;
    let abscissa_spacing: u32 = record.integer()?;
    if !matches!(data_type, REAL_SINGLE | REAL_DOUBLE | COMPLEX_SINGLE | COMPLEX_DOUBLE)
        || !matches!(abscissa_spacing, spacing::UNEVEN | spacing::EVEN)
    {
        let cause = "record 7 needs a data type of 2, 4, 5 or 6 and a spacing of 0 or 1";
        return Err(record.error(cause));
    }
    let mut even = None;
    if abscissa_spacing == spacing::EVEN {
        let [minimum, increment] = record.reals()?;
        if points > 1 && increment <= 0.0 {
            return Err(record.error("the step of the abscissa is not positive"));
        }
        even = Some(EvenSpacing { minimum, increment });
    }
    let complex = matches!(data_type, COMPLEX_SINGLE | COMPLEX_DOUBLE);
    let double = matches!(data_type, REAL_DOUBLE | COMPLEX_DOUBLE);
    Ok(Layout { complex, double, points, even })
}

impl Layout {
    fn numbers_per_point(&self) -> usize {
        let abscissa = if self.even.is_some() { 0 } else { 1 };
        let ordinate = if self.complex { 2 } else { 1 };
        abscissa + ordinate
    }

    /// Of the point at `index`, from its numbers, in the file's units.
    fn abscissa_and_value(&self, index: usize, numbers: &[f64]) -> (f64, Complex64) {
        let (frequency, ordinate) = match self.even {
            Some(even) => (even.minimum + even.increment * index as f64, numbers),
            None => (numbers[0], &numbers[1..]),
        };
        let imaginary = if self.complex { ordinate[1] } else { 0.0 };
        (frequency, Complex64::new(ordinate[0], imaginary))
    }
}

fn text_numbers(record: &mut Record, layout: &Layout, notes: &mut Notes) -> Result<Vec<f64>> {
    let mut numbers = Vec::new();
    while numbers.len() / layout.numbers_per_point() < layout.points {
        let word = record.word()?;
        numbers.push(word.parse().or_else(|_| record.to_real(word))?);
    }
    if !record.is_finished() {
        notes.add("skipped values past a function's declared number of points");
    }
    Ok(numbers)
}

/// `None` if there are too few bytes.
fn binary_numbers(binary: &Binary, layout: &Layout) -> Option<Vec<f64>> {
    let ordinate_width = if layout.double { DOUBLE_BYTES } else { SINGLE_BYTES };
    let mut widths = vec![ordinate_width; layout.numbers_per_point()];
    let total_bytes = |widths: &[usize]| layout.points.checked_mul(widths.iter().sum());
    // An uneven abscissa is single precision by the standard, but some exporters widen it.
    if layout.even.is_none() && total_bytes(&widths)? > binary.declared_length {
        widths[0] = SINGLE_BYTES;
    }
    let mut bytes = binary.bytes.get(..total_bytes(&widths)?)?;
    let mut numbers = Vec::new();
    for &width in widths.iter().cycle() {
        let Some(field) = bytes.split_off(..width) else { break };
        numbers.push(binary.decode(field));
    }
    Some(numbers)
}
