//! Damaged files must give an error or a sound result. `JOINTBENCH_FUZZ_SECONDS` runs it longer.

use super::*;
use crate::formats::csv::history;
use crate::formats::matrix::{self, Request, Role};
use crate::formats::{modal_test, nastran, text, uff};
use crate::system::{Instruments, System};
use fastrand::Rng;
use std::io::Write;
use std::time::{Duration, Instant};

const WORDS: &str = "0|-1|1|7|-|+|*|,|;|.|\n|\t| |\"|'|(|)|[|/|%|=|$|é|İ|−|1e99|1e-320|1e999|nan|\
    -128|255|4294967295|18446744073709551615|-9223372036854775808|    -1\n|THRU|INCLUDE |58b|re|db|";

fn mutate(bytes: &mut Vec<u8>, random: &mut Rng) {
    let start = random.usize(..=bytes.len());
    let word = random.choice(WORDS.split('|').collect::<Vec<_>>()).unwrap().bytes();
    let until =
        |ends: &[u8]| start + bytes[start..].iter().take_while(|byte| !ends.contains(byte)).count();
    let word_end = until(b" ,\n");
    let line_end = until(b"\n");
    match random.u8(..16) {
        0 => bytes.truncate(start),
        1 | 2 => drop(bytes.splice(start..(start + 1).min(bytes.len()), [random.u8(..)])),
        3 => drop(bytes.drain(start..line_end)),
        4 | 5 => {
            let copy = bytes[start..line_end].to_vec();
            let at = random.usize(..=bytes.len());
            bytes.splice(at..at, copy);
        }
        6..=8 => drop(bytes.splice(start..start, word)),
        _ => drop(bytes.splice(start..word_end, word)),
    }
}

fn fuzz(samples: &[&[u8]], accepts: fn(&[u8]) -> bool) {
    fuzz_with(mutate, samples, accepts);
}

/// Runs `accepts` on mutations of the samples, and says which one made it panic or stall.
fn fuzz_with(mutate: fn(&mut Vec<u8>, &mut Rng), samples: &[&[u8]], accepts: fn(&[u8]) -> bool) {
    let seconds = std::env::var("JOINTBENCH_FUZZ_SECONDS").map_or(0, |text| text.parse().unwrap());
    let deadline = Instant::now() + Duration::from_secs(seconds);
    let mut seed = 0;
    let mut accepted = 0;
    while seed < 2000 || Instant::now() < deadline {
        let mut random = Rng::with_seed(seed);
        let mut bytes = random.choice(samples).unwrap().to_vec();
        (0..random.u8(1..5)).for_each(|_| mutate(&mut bytes, &mut random));
        let started = Instant::now();
        let outcome = std::panic::catch_unwind(|| accepts(&bytes));
        let in_time = started.elapsed() < Duration::from_secs(10);
        assert!(outcome.is_ok() && in_time, "seed {seed}:\n{}", String::from_utf8_lossy(&bytes));
        accepted += u64::from(outcome.unwrap());
        seed += 1;
    }
    println!("{seed} files, {accepted} accepted");
    assert!(0 < accepted && accepted < seed);
}

fn accepts_measurements(bytes: &[u8]) -> bool {
    let Ok(found) = modal_test::parse(bytes, &Default::default()) else { return false };
    assert!(found.nodes.iter().flat_map(|node| node.position).all(f64::is_finite));
    assert!(found.modes.iter().all(|mode| mode.frequency_hz.is_finite()));
    for frf in &found.frfs {
        assert_eq!(frf.frequencies_hz.len(), frf.values.len());
        assert!(frf.values.iter().all(|value| value.is_finite()));
    }
    for record in &found.records {
        assert!(record.values.len() > 1 && record.interval > 0.0);
        assert!(record.values.iter().all(|value| value.is_finite()));
    }
    for sine in &found.sines {
        let lengths =
            [sine.frequencies_hz.len(), sine.forces.as_ref().unwrap_or(&sine.responses).len()];
        assert_eq!(lengths, [sine.responses.len(); 2]);
    }
    assert!(found.backbones.iter().all(|own| !own.rows.is_empty()));
    true
}

fn test_files<const N: usize>(names: [&str; N]) -> [Vec<u8>; N] {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/fixtures/measurements");
    names.map(|name| std::fs::read(format!("{folder}/{name}")).unwrap())
}

#[test]
fn records_and_stepped_sines() {
    let typed = [
        "Sample rate: 2 kHz\nUnit\tg\n\n Time  Tip a\n [ms]  [g]\n 0  1,5\n 1  2\n 3  -1\n 4  0\n",
        "series,s,m\nx,0,1\nx,1,2\nx,2,1\n",
        "curve,amplitude_m,f,damping ratio\na,1,8,0.1\na,2,7,0.2\nb,1,8,\n",
    ];
    let saved = test_files([
        "stepped.csv",
        "frf_with_preamble.txt",
        "spaces.txt",
        "time.uff",
        "full_width58.uff",
        "scalar55.uff",
    ]);
    let samples: Vec<&[u8]> =
        saved.iter().map(Vec::as_slice).chain(typed.map(str::as_bytes)).collect();
    fuzz(&samples, accepts_measurements);
    let arrays = test_files(["record.mat", "record4.mat", "record.npy", "sines.mat", "modes.xlsx"]);
    fuzz_with(overwrite, &arrays.each_ref().map(Vec::as_slice), accepts_measurements);
    let archives = test_files(["record.npz", "frf.npz"]);
    fuzz_with(overwrite_a_member, &archives.each_ref().map(Vec::as_slice), accepts_measurements);
}

#[test]
fn tables() {
    let european = MODES.replace(',', ";").replace('.', ",");
    let complex = "f,Re(a) [dB],Im(a) [dB],b\nHz\n1,2,3,1-2i\n";
    fuzz(&[MODES, FRF, &european, complex].map(str::as_bytes), accepts_measurements);
}

#[test]
fn load_histories() {
    let samples =
        ["hit 3\ntime (ms),force (kN)\n0,0\n0.5,1.5\n1,0\n", "t [s]  a [g]\n0  0,5\n1  2,5\n"];
    fuzz(&samples.map(str::as_bytes), |bytes| {
        let Ok(found) = history::parse(bytes) else { return false };
        assert!(found.samples.as_flattened().iter().all(|value| value.is_finite()));
        assert!(found.samples.len() > 1 && found.samples.is_sorted_by(|a, b| a[0] < b[0]));
        true
    });
}

#[test]
fn universal_files() {
    let written = uff::write(&modal_test::parse(SURVEY.as_bytes(), &Default::default()).unwrap());
    let binary = universal::binary_function(false);
    fuzz(&[SURVEY.as_bytes(), written.as_bytes(), &binary], accepts_measurements);
}

fn accepts_matrices(bytes: &[u8]) -> bool {
    let Ok(file) = matrix::parse(bytes, "matrix".as_ref()) else { return false };
    for matrix in &file.matrices {
        assert!(matrix.labels.as_ref().is_none_or(|labels| labels.len() == matrix.rows));
        for &(row, column, value) in &matrix.triplets {
            assert!(row < matrix.rows && column < matrix.columns && value.is_finite());
        }
    }
    for role in Role::ALL {
        let request = Request { role, name: None, stiffness: None, is_for_both: true };
        if let Ok(choice) = file.choose(request) {
            assert_eq!(choice.matrix.rows, choice.matrix.columns);
        }
    }
    true
}

#[test]
fn matrix_files() {
    fuzz(&matrices::SPELLINGS.map(str::as_bytes), accepts_matrices);
    let typed = [matrix_formats::ANSYS, matrix_formats::SUBSTRUCTURE];
    fuzz(&typed.map(str::as_bytes), accepts_matrices);
}

/// Most changes of length only upset a binary file's framing, so these leave it in place.
#[expect(clippy::ptr_arg, reason = "other mutations change the length")]
fn overwrite(bytes: &mut Vec<u8>, random: &mut Rng) {
    let start = random.usize(..bytes.len());
    if random.bool() {
        bytes[start] = random.u8(..);
        return;
    }
    let extremes = [0, 1, 2, 3, 8, -1, 65_535, 65_536, i32::MAX, i32::MIN];
    let integer = random.choice(extremes).unwrap();
    let word = if random.bool() { integer.to_le_bytes() } else { integer.to_be_bytes() };
    let aligned = start - start % word.len();
    bytes[aligned..].iter_mut().zip(word).for_each(|(byte, new)| *byte = new);
}

#[test]
fn matrix_files_of_other_programs() {
    for extension in ["op4", "mat", "npy", "npz", "hb", "csv", "txt", "pch"] {
        let samples = matrix_formats::fixtures(extension);
        let samples: Vec<&[u8]> = samples.iter().map(Vec::as_slice).collect();
        fuzz_with(mutate, &samples, accepts_matrices);
        fuzz_with(overwrite, &samples, accepts_matrices);
    }
}

/// An archive's checksums would stop the damage before it reached the arrays.
#[test]
fn arrays_of_sparse_matrices() {
    let layouts = ["csc", "csr", "coo", "dia", "bsr"];
    let samples = layouts.map(|layout| matrix_formats::fixture(&format!("written/T_{layout}.npz")));
    fuzz_with(overwrite_a_member, &samples.each_ref().map(Vec::as_slice), accepts_matrices);
}

fn overwrite_a_member(bytes: &mut Vec<u8>, random: &mut Rng) {
    let archive = rawzip::ZipArchive::from_slice(std::mem::take(bytes)).unwrap();
    let mut writer = rawzip::ZipArchiveWriter::new(bytes);
    let damaged = random.u64(..archive.entries_hint());
    for (index, record) in (0..).zip(archive.entries().flatten()) {
        let mut contents = archive.get_entry(record.wayfinder()).unwrap().data().to_vec();
        if index == damaged {
            overwrite(&mut contents, random);
        }
        let name = String::from_utf8_lossy(record.file_path().as_ref()).into_owned();
        let (mut member, settings) = writer.new_file(name.as_str()).start().unwrap();
        let mut counted = settings.wrap(&mut member);
        counted.write_all(&contents).unwrap();
        let (_, descriptor) = counted.finish().unwrap();
        member.finish(descriptor).unwrap();
    }
    writer.finish().unwrap();
}

#[test]
fn maps_of_rows() {
    fuzz(&[matrix_formats::MAPPING.as_bytes(), b"5.1\n5.3\n12.2\n"], |bytes| {
        text::decode(bytes).and_then(|text| matrix::row_map::parse(&text)).is_ok()
    });
}

#[test]
fn decks() {
    let replicated = "GRID,1,,0.,,,,,+A1\n=,*1,=,*(1.),==\n=(3)\nCELAS2,1,1.,1,1\n=,*1,=,*1,==\n";
    fuzz(&[BRACKET, EVERY_CARD, EVERY_CARD, replicated].map(str::as_bytes), |bytes| {
        // The folder does not exist, so an INCLUDE made by chance finds nothing in it.
        let found =
            text::decode(bytes).and_then(|text| nastran::parse(&text, "absent/deck".as_ref(), &[]));
        let Ok(deck) = found else { return false };
        let grids = deck.grids.iter().map(|grid| (grid.position, grid.axes));
        let connectors = deck.model.connectors.iter().map(|spring| (spring.point, spring.axes));
        for (position, axes) in grids.chain(connectors) {
            assert!(position.iter().chain(axes.as_flattened()).all(|value| value.is_finite()));
        }
        assert!(deck.joint_candidates().len() <= deck.connectors.len());
        let Ok(system) = System::from_model(&deck.model, &Instruments::default()) else {
            return false;
        };
        assert!(
            system.stiffness.data().iter().chain(system.mass.data()).all(|value| value.is_finite())
        );
        true
    });
}
