use super::*;
use crate::formats::measurements::Measurements;
use crate::formats::{modal_test, uff};
use std::f64::consts::TAU;

fn parse(text: impl AsRef<[u8]>) -> Result<Measurements> {
    modal_test::parse(text.as_ref(), &Default::default())
}

#[track_caller]
fn assert_is_the_survey(survey: &Measurements) {
    assert_close(&survey.nodes[0].position, &[0.1, -0.2, 0.0]);
    assert_close(&survey.nodes[1].position, &[1.0, 0.5, 0.03]);
    let [normal, complex] = &survey.modes[..] else { panic!("two modes are expected") };
    assert_eq!((normal.frequency_hz, normal.damping_ratio), (12.5, Some(0.02)));
    // The radial direction of node 2 is global y.
    assert_close(&parts(&node_shape(normal)[1].1), &[0.0, 0.0, 2.0, 0.0, 0.0, 0.0]);
    assert_close(&[complex.frequency_hz, complex.damping_ratio.unwrap()], &[25.0 / TAU, 0.28]);
    assert_close(&parts(&node_shape(complex)[0].1[..1]), &[1.0, 0.5]);
    let frf = &survey.frfs[0];
    assert_eq!(frf.name, "2-X/1+Z");
    assert_close(&survey.unit_vector(frf.response.unwrap()).unwrap(), &[0.0, -1.0, 0.0]);
    let [(frequency, value)] = frf.receptance().unwrap()[..] else { panic!("0 Hz is dropped") };
    assert_close(&parts(&[value * (TAU * frequency).powi(2)]), &[4.0, -2.0]);
}

#[test]
fn units_and_local_systems_are_applied() {
    let squeezed: Vec<String> =
        SURVEY.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect();
    for text in [SURVEY.to_owned(), SURVEY.replace('\n', "\r\n"), squeezed.join("\n")] {
        assert_is_the_survey(&parse(text).unwrap());
    }
    let wide: Vec<u8> = SURVEY.encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_is_the_survey(&parse(wide).unwrap());
}

#[test]
fn what_is_written_reads_back() {
    let written = uff::write(&parse(SURVEY).unwrap());
    assert!(written.lines().all(|line| line.len() <= 80));
    let survey = parse(&written).unwrap();
    assert_is_the_survey(&survey);
    assert_eq!(survey.notes, ["dataset 55 is taken to be in each node's displacement system"]);
}

/// Two points, uneven and in double precision, followed by a stray line.
pub(super) fn binary_function(big_endian: bool) -> Vec<u8> {
    let header: Vec<&str> =
        SURVEY.lines().skip_while(|line| *line != "    58").skip(1).take(11).collect();
    let header = header.join("\n").replace("5         2         1", "6         2         0");
    let order = 1 + u8::from(big_endian);
    let mut bytes =
        format!("    -1\n    58b{order:6}     2          11          40\n{header}\n").into_bytes();
    for (frequency, real, imaginary) in [(1.0_f32, 2.0_f64, 3.0_f64), (4.0, 5.0, 6.0)] {
        for mut field in [
            frequency.to_le_bytes().to_vec(),
            real.to_le_bytes().to_vec(),
            imaginary.to_le_bytes().to_vec(),
        ] {
            if big_endian {
                field.reverse();
            }
            bytes.extend(field);
        }
    }
    bytes.extend(b"\nstray\n    -1\n");
    bytes
}

#[test]
fn binary_functions_are_read_in_either_byte_order() {
    let frfs = parse([binary_function(false), binary_function(true)].concat()).unwrap().frfs;
    assert_eq!(frfs[0].frequencies_hz, [1.0, 4.0]);
    assert_eq!(parts(&frfs[0].values), [2.0, 3.0, 5.0, 6.0]);
    assert_eq!(frfs[0], frfs[1]);
}

#[test]
fn damage_is_refused() {
    assert_refused(parse(&SURVEY[..SURVEY.len() - 20]), "cut short");
    assert_refused(parse(SURVEY.replace("1.25000E+01", "1.25OOOE+01")), "line 29: dataset 55");
    let endless = SURVEY.replace("5         2         1", "5 9999999999999999 1");
    assert_refused(parse(endless), "ends before all its values");
    let binary = binary_function(false);
    assert_refused(parse(&binary[..binary.len() - 30]), "too short for 2 points");
    assert_refused(parse(SURVEY.replace("  2.00000E+03", "  1.00000E+03")), "on one line");
}
