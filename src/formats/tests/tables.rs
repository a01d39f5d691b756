use super::*;
use crate::formats::measurements::{Measurements, Quantity, Shape};
use crate::formats::modal_test;
use num_complex::Complex64;

fn parse(text: &str) -> Result<Measurements> {
    modal_test::parse(text.as_bytes(), &Default::default())
}

#[test]
fn modes_have_damping_and_optional_shapes() {
    let modes = parse(MODES).unwrap().modes;
    assert_eq!((modes[1].frequency_hz, modes[1].damping_ratio), (104.637, Some(0.0125)));
    assert_eq!(modes[1].model_mode, Some(3));
    let shape =
        vec![("root".into(), Complex64::from(-0.5)), ("tip".into(), Complex64::new(0.75, 0.01))];
    assert_eq!(modes[1].shape, Some(Shape::Sensors(shape)));
    assert_eq!(modes[2].shape, None);
}

#[test]
fn every_way_of_saving_gives_the_same_modes() {
    let european = MODES.replace(',', ";").replace('.', ",");
    let (header, rows) = MODES.split_once('\n').unwrap();
    for text in [
        format!("sep=;\n{european}"),
        european.replace(';', "\t").replace("1250,75", "1.250,75"),
        european.replace("frequency (Hz)", "Frequency, Hz"),
        format!("Frequency, from run 2\n\n,,\n{MODES}\n,,,\n# end\n"),
        format!("{header}\n,Hz,%,,,,\n{rows}"),
        format!("```csv\n{MODES}```\n"),
        MODES.replace(" (Hz)", "").replace(" (%)", "").replacen('\n', "\n,[Hz],[%]\n", 1),
        MODES.replace("frequency (Hz)", "FREQ_HZ").replace("tip re,tip im", "Re(tip),Im(tip)"),
        MODES.replace('(', "（").replace(')', "）").replace('-', "−"),
        MODES.replace(',', " , ").replace("1250.75", "\"1 250.75\""),
    ] {
        assert_eq!(
            parse(&text).map(|found| found.modes),
            Ok(parse(MODES).unwrap().modes),
            "{text}"
        );
    }
}

#[test]
fn headings_set_the_units() {
    let mode = |text| parse(text).unwrap().modes.remove(0);
    assert_eq!(mode("frequency\n12,5\n").frequency_hz, 12.5);
    assert_eq!(mode("Hz\n104.637\n").frequency_hz, 104.637);
    assert_eq!(mode("f (kHz)\n2\n").frequency_hz, 2000.0);
    assert_close(&[mode("omega (rad/s)\n6.283185\n").frequency_hz], &[1.0]);
    assert_eq!(mode("f,loss factor\n1,0.04\n").damping_ratio, Some(0.02));
    assert_eq!(mode("f,damping\n1,2%\n").damping_ratio, Some(0.02));
    let shape = vec![("13".into(), Complex64::new(1e-3, -2.0)), ("F".into(), Complex64::ONE)];
    assert_eq!(mode("frequency,13,F\n1,(1e-3-2j),1\n").shape, Some(Shape::Sensors(shape)));
}

#[test]
fn frfs_are_converted_to_si() {
    let frfs = parse(FRF).unwrap().frfs;
    assert_eq!(
        (frfs[0].quantity, frfs[1].quantity),
        (Quantity::Acceleration, Quantity::Displacement)
    );
    assert_eq!(frfs[0].response.unwrap().to_string(), "13+Z");
    assert_close(&parts(&frfs[0].values[1..2]), &[-2.451_662, 1.225_831]);
    assert_close(&parts(&frfs[1].values[1..2]), &[0.0, -2e-3]);
    let frfs = parse("f,Magnitude (dB re 1 m/s/N),Phase (rad)\n1,-20,0\n").unwrap().frfs;
    assert_close(
        &parts(&[frfs[0].receptance().unwrap()[0].1]),
        &[0.0, -0.1 / std::f64::consts::TAU],
    );
    assert_eq!(parse("f,re,im\n1,2,3\n").unwrap().frfs[0].receptance(), None);
}

#[test]
fn doubt_is_refused_with_its_line() {
    for (text, expected) in [
        ("mode;frequency\n\n\n1;1.234\n", "line 4: `1.234` under `frequency` is ambiguous"),
        ("mode\tfrequency\n1\t12.5\n2\t1,234\n", "line 3: `1,234`"),
        ("mode,frequency\n1,12,5\n", "decimal commas"),
        ("frequency,damping\n1,0.8\n", "a ratio or a percentage"),
        ("f,mag,phase\n1,2,3\n", "degrees or radians"),
        ("f,a,b\n1,2\n", "the row has 2 cells"),
        ("f,a,A\n1,2,3\n", "given twice"),
        ("f,a re\n1,2\n", "no partner"),
        ("f,re,im\n#DIV/0!,2,3\n1,2,3\n", "line 2: `#DIV/0!`"),
        ("f,note\n1,\"open\n2,shut\n", "not closed"),
        ("1,2\n3,4\n", "no header row"),
        ("\n", "is empty"),
    ] {
        assert_refused(parse(text), expected);
    }
}
