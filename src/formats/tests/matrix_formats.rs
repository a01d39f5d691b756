//! The layouts of each format of matrices. `tests/fixtures/matrices/write.py` wrote most samples.

use super::*;
use crate::formats::matrix::{self, MatrixFile};
use crate::formats::modal_test;
use std::path::{Path, PathBuf};

type Rows = Vec<Vec<f64>>;

const T: [[f64; 4]; 4] =
    [[1.0, 0.0, 0.0, 2.0], [0.0, 0.0, 0.0, -3.0], [4.0, 5.0, 0.0, 0.0], [-6.0, 0.0, 0.0, 7.5]];
const TWO_SPRINGS: [[f64; 2]; 2] = [[300.0, -100.0], [-100.0, 250.0]];

/// Synthetic, in HBMAT's layout: a number on each line, and a right-hand side.
pub(super) const ANSYS: &str = "\
Stiffness matrix from ANSYS FULL file dumped into Harwell-Boeing format
            11             3             3             3             2
RSA                        2             2             3             0
(I14)           (I14)           (d25.15)            (d25.15)
F                          1             2
             1
             3
             4
             1
             2
             2
    0.300000000000000D+03
   -0.100000000000000D+03
    0.250000000000000D+03
    0.000000000000000D+00
    0.100000000000000D+01
";
pub(super) const MAPPING: &str =
    "    Matrix Eqn          Node    DOF\n 1 9 UZ\n 2 5 ROTX\n 3 5 WARP\n";

/// Synthetic. Node 7 has two components, node 3 has one, and the last row is a retained mode's.
pub(super) const SUBSTRUCTURE: &str = "\
** SUBSTRUCTURE Z1
*USER ELEMENT, NODES=         2, LINEAR
** ELEMENT NODES
**          7,          3
          1,          3
          2,          5
*MATRIX,TYPE=STIFFNESS
 11.,
 21., 22.
 31., 32., 33.
 41., 42.,
 43., 44.
";

fn folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/matrices")
}

pub(super) fn fixture(name: &str) -> Vec<u8> {
    std::fs::read(folder().join(name)).unwrap()
}

/// The names of those in a folder, in order.
fn listing(within: &str) -> Vec<String> {
    let entries = folder().join(within).read_dir().unwrap();
    let mut names: Vec<String> =
        entries.map(|entry| format!("{within}/{}", entry.unwrap().file_name().display())).collect();
    names.sort();
    names
}

pub(super) fn fixtures(extension: &str) -> Vec<Vec<u8>> {
    let names = [listing("small"), listing("written")].concat();
    names.iter().filter(|name| name.ends_with(extension)).map(|name| fixture(name)).collect()
}

fn parse(bytes: impl AsRef<[u8]>) -> Result<MatrixFile> {
    matrix::parse(bytes.as_ref(), "matrix".as_ref())
}

/// The first matrix whose name ends so.
fn rows_of(file: &MatrixFile, name: &str) -> Rows {
    let mut matrices = file.matrices.iter();
    let matrix =
        matrices.find(|it| it.name.as_ref().is_none_or(|own| own.ends_with(name))).unwrap();
    let mut rows = vec![vec![0.0; matrix.columns]; matrix.rows];
    for &(row, column, value) in &matrix.triplets {
        rows[row][column] = value;
    }
    rows
}

#[track_caller]
fn only_matrix(bytes: impl AsRef<[u8]>) -> Rows {
    rows_of(&parse(bytes).unwrap(), "")
}

#[test]
fn every_layout_gives_what_its_writer_was_given() {
    let mut names = listing("written");
    names.retain(|name| name != "written/pickled.npz");
    assert_eq!(names.len(), 26);
    for name in names {
        let file = parse(fixture(&name)).unwrap();
        assert_eq!(rows_of(&file, "T"), T, "{name}");
        if !name.starts_with("written/T") {
            assert_eq!(rows_of(&file, "K")[3], [-1000.0, -1000.0, 0.0, 2000.0], "{name}");
            assert!(file.unusable[0].message().contains("Z` is complex"), "{name}");
        }
    }
}

/// A file that is cut between two matrices is a file of fewer.
#[test]
fn a_file_cut_short_never_gives_another_matrix() {
    for name in listing("written") {
        // A table states no size, and what is left of its last number is a number.
        if name.ends_with(".csv") || name.ends_with(".txt") {
            continue;
        }
        let bytes = fixture(&name);
        let whole = parse(&bytes).unwrap();
        for cut in (0..bytes.len()).filter_map(|length| parse(&bytes[..length]).ok()) {
            let is_same_format = cut.format == whole.format;
            assert!(
                !is_same_format || whole.matrices.starts_with(&cut.matrices),
                "{name}: {cut:?}"
            );
        }
    }
}

#[test]
fn a_pickle_is_not_loaded() {
    let file = parse(fixture("written/pickled.npz")).unwrap();
    assert!(file.matrices.is_empty() && file.unusable[0].message().contains("save_npz"));
}

/// A Fortran record of little-endian words.
fn record(parts: &[&[u8]]) -> Vec<u8> {
    let contents = parts.concat();
    let length = (contents.len() as u32).to_le_bytes();
    [&length, &contents[..], &length].concat()
}

#[test]
fn op4_in_single_precision_has_values_of_one_word() {
    for word_size in [4, 8] {
        let words = |integers: &[i64]| -> Vec<u8> {
            integers.iter().flat_map(|it| it.to_le_bytes().into_iter().take(word_size)).collect()
        };
        let value = |value: f32| match word_size {
            4 => value.to_le_bytes().to_vec(),
            _ => f64::from(value).to_le_bytes().to_vec(),
        };
        let name = format!("{:1$}", "KAA", 2 * word_size);
        let records = [
            record(&[&words(&[2, 2, 6, 1]), name.as_bytes()]),
            record(&[&words(&[1, 1, 2]), &value(300.0), &value(-100.0)]),
            record(&[&words(&[2, 0, 3, 3 * 65_536 + 1]), &value(-100.0), &value(250.0)]),
            record(&[&words(&[3, 1, 1]), &value(1.0)]),
        ];
        assert_eq!(only_matrix(records.concat()), TWO_SPRINGS);
    }
}

#[test]
fn a_diagonal_op4_matrix_may_be_one_column() {
    let text = "       1       2       3       1MAA     1P,5E16.9
       1       1       2\n 1.000000000E+00 2.000000000E+00
       2       1       1\n 1.000000000E+00\n";
    assert_eq!(only_matrix(text), [[1.0, 0.0], [0.0, 2.0]]);
    assert_refused(parse(text.replace(" 2.000000000E+00", "")), "matrix:3: 2 values are declared");
}

#[test]
fn harwell_boeing_is_read_as_ansys_and_as_fortran_write_it() {
    assert_eq!(only_matrix(ANSYS), TWO_SPRINGS);
    let touching =
        "title\n3 1 1 1\nrsa 2 2 3 0\n(3I1) (3I1) (1P,3E8.1)\n134\n122\n+3.0E+02-1.0E+02+2.5E+02\n";
    assert_eq!(only_matrix(touching), TWO_SPRINGS);
    for (kind, expected) in [("CSA", "complex"), ("PSA", "pattern"), ("RSE", "element by element")]
    {
        assert_refused(parse(ANSYS.replace("RSA", kind)), expected);
    }
    assert_refused(parse(ANSYS.replace("-0.1", "-O.1")), "matrix:13: `-O.1");
}

#[test]
fn a_map_names_each_row() {
    assert_eq!(matrix::row_map::parse(MAPPING).unwrap(), [(9, 3), (5, 4), (5, 7)]);
    assert_refused(matrix::row_map::parse(&MAPPING.replace(" 2 5", " 3 5")), "not name row 2");
    assert_refused(parse(MAPPING), "an Ansys mapping file");
}

#[test]
fn a_substructure_keeps_the_order_of_its_nodes() {
    let file = parse(SUBSTRUCTURE).unwrap();
    assert_eq!(file.matrices[0].labels, Some(vec![(7, 1), (7, 3), (3, 5), (-1, 0)]));
    assert_eq!(rows_of(&file, "STIFFNESS")[1], [21.0, 22.0, 32.0, 42.0]);
    assert!(file.notes[0].contains("taken as modes"));
    assert_refused(parse(SUBSTRUCTURE.replace(" 43.,", "")), "matrix:7:");
    assert_refused(parse(SUBSTRUCTURE.repeat(2)), "several elements");
}

/// It lists a node once for each of its components.
#[test]
fn a_substructure_of_calculix_is_read() {
    let text = "*USER ELEMENT,NODES= 2,LINEAR\n** ELEMENT NODES\n** 20, 20,\n 1\n 2, 3
*MATRIX,TYPE=STIFFNESS\n 0.3E+03,\n-0.1E+03, 0.25E+03,\n";
    assert_eq!(parse(text).unwrap().matrices[0].labels, Some(vec![(20, 1), (20, 3)]));
    assert_eq!(only_matrix(text), TWO_SPRINGS);
}

#[test]
fn a_dense_table_may_have_labels_and_decimal_commas() {
    for text in [
        "300,-100\n-100,250",
        "Stiffness\n\n300,0;-100,0\n-100,0;250,0\n",
        ",a,b\na,300,-100\nb,-100,250\n",
        "   3.0000000e+02  -1.0000000e+02\n  -1.0000000e+02   2.5000000e+02\n",
    ] {
        assert_eq!(only_matrix(text), TWO_SPRINGS, "{text}");
    }
    assert_refused(parse("300,-100\n250\n"), "matrix:2: this row has 1 cells");
    assert_refused(parse("300,-100\n-100,250\n1,2\n"), "2 columns and more rows");
}

#[test]
fn a_damaged_row_of_a_table_is_no_title_and_no_labels() {
    for damage in ["NaN", "#REF!", "", "(1)"] {
        for line in [format!("{damage},-1.5,0"), format!("2.5,{damage},0")] {
            assert_refused(parse(format!("{line}\n-1.5,3.5,1\n0,1,4\n")), "matrix:1:");
        }
    }
    let numbered = parse("dof,11,12\n11,300,-100\n12,-100,250\n").unwrap();
    assert_eq!(rows_of(&numbered, ""), TWO_SPRINGS);
    assert!(numbered.notes[0].contains("taken as labels"));
}

#[test]
fn three_lines_of_three_whole_numbers_say_how_they_were_read() {
    let dense = parse("2,1,1\n1,3,1\n1,1,4\n").unwrap();
    assert!(dense.matrices[0].rows == 3 && dense.notes[0].contains("as a dense matrix"));
    let both = parse("1,1,2\n1,2,2\n2,2,3\n").unwrap();
    assert!(both.matrices[0].rows == 2 && both.notes[0].contains("as a list of entries"));
    assert_eq!(only_matrix("1.0,1,2\n1,2,2\n2,2,3\n").len(), 3);
}

#[test]
fn one_triangle_is_mirrored_with_a_note_unless_the_zeros_are_listed() {
    let text = "%%MatrixMarket matrix coordinate real general\n2 2 3\n1 1 300\n1 2 -100\n2 2 250\n";
    assert_eq!(only_matrix(text), TWO_SPRINGS);
    assert!(parse(text).unwrap().notes[0].contains("taken as symmetric"));
    assert_eq!(only_matrix(text.replace("2 2 3\n", "2 2 4\n2 1 0\n"))[1], [0.0, 250.0]);
}

#[test]
fn a_file_that_is_not_read_is_called_by_its_format() {
    let words = |words: [u32; 4]| words.map(u32::to_le_bytes).concat();
    for (name, bytes, expected) in [
        ("a", words([4, 3, 4, 12]), "a Nastran OP2 file"),
        ("a", words([100, 0, 4, 0]), "an Ansys .full file"),
        ("a", b"MATLAB 7.3 MAT-file\0".to_vec(), "save -v7"),
        ("a", b"\x89HDF\r\n\x1a\n\0".to_vec(), "an HDF5 file"),
        ("a", b"\x1f\x8b\x08\0".to_vec(), "a gzip archive"),
        ("job.odb", b"\x01\x02\0\0\x03".to_vec(), "an Abaqus output database"),
        ("a", fixture("calculix/brick.inp"), "an Abaqus or CalculiX input file"),
        ("a", BRACKET.into(), "Nastran bulk data without DMIG"),
        ("a", fixture("calculix/brick.dof"), "a CalculiX .dof file"),
        ("a", b"/PREP7\nET,1,185\n".to_vec(), "an Ansys APDL"),
        ("a", b"0   N A S T R A N    E X E C U T I V E\nCEND\n".to_vec(), "a Nastran printout"),
    ] {
        assert_refused(matrix::parse(&bytes, name.as_ref()), expected);
    }
    assert_refused(
        modal_test::parse(&fixture("small/KM.mat"), &Default::default()),
        "among `K:1`, `K:2`, `M:1`, `M:2`; name them",
    );
}
