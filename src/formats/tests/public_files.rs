//! Files written by other programs, in the folder that `JOINTBENCH_TEST_DATA` names.

use super::*;
use crate::formats::matrix::{self, LabelledMatrix, Location, MatrixFile};
use crate::formats::measurements::{Frf, Measurements};
use crate::formats::{modal_test, nastran};
use faer::{Mat, Side};
use std::path::PathBuf;

fn path(folder: &str, name: &str) -> PathBuf {
    let root = std::env::var_os("JOINTBENCH_TEST_DATA").expect("set JOINTBENCH_TEST_DATA");
    PathBuf::from(root).join(folder).join(name)
}

fn matrix_file(name: &str) -> MatrixFile {
    matrix::read(Location::of(&path("matrices", name)), None).unwrap()
}

fn universal(name: &str) -> Measurements {
    modal_test::read(path("uff", name), &Default::default()).unwrap()
}

#[test]
#[ignore = "needs JOINTBENCH_TEST_DATA"]
fn geometry() {
    for (name, count, id, position) in [
        ("permas_plate_modes2414.uff", 441, 441, [0.0, 1.0, 0.0]),
        ("testlab_geometry15.uff", 36, 36, [1.2, 8.4, 0.0]),
        ("geometry15_unknown734.unv", 26, 113, [0.0, 360.0, 5080.0]),
    ] {
        let nodes = universal(name).nodes;
        assert_eq!((nodes.len(), nodes[count - 1].id), (count, id));
        assert_close(&nodes[count - 1].position, &position);
    }
}

#[test]
#[ignore = "needs JOINTBENCH_TEST_DATA"]
fn modes() {
    let plate =
        [0.956363, 2.34163, 5.88075, 7.50675, 8.54122, 14.9563, 17.0424, 17.818, 19.7208, 25.7643];
    let complex = [2.218e-7, 1.7824e-6, 1.2057e-8, -1.1953e-5, 1.3622e-7, 1.8514e-7];
    for (name, frequencies, nodes, first) in [
        ("permas_plate_modes2414.uff", &plate[..], 441, [0.0, 0.0, 0.0, 0.0, -0.708571, 0.0]),
        ("modes55_6dof.uff", &[97.013], 43, [0.053569, 0.0, 0.020271, 0.0, 0.0046623, 0.0]),
        ("shape55_complex_37hz.unv", &[37.1094], 289, [0.0, 0.0, 0.0, 0.0, 3.95048e-8, 0.0]),
        ("mixed_inch_58_55.unv", &[3.99421], 7, complex),
    ] {
        let modes = universal(name).modes;
        assert_close(&modes.iter().map(|mode| mode.frequency_hz).collect::<Vec<_>>(), frequencies);
        let shape = node_shape(&modes[0]);
        assert_eq!((shape.len(), shape[0].0), (nodes, 1));
        assert_close(&parts(&shape[0].1), &first);
    }
    let damping = universal("mixed_inch_58_55.unv").modes[0].damping_ratio.unwrap();
    assert!((damping - 0.036102).abs() < 5e-7);
}

/// `sizes` holds the points, the last frequency, and the peak's frequency and magnitude.
#[track_caller]
fn assert_frf(frf: &Frf, ends: &str, sizes: [f64; 4], first: [f64; 6], scale: f64) {
    let found: Vec<String> =
        frf.response.iter().chain(&frf.reference).map(|end| end.to_string()).collect();
    assert_eq!(found.join("/"), ends);
    let points = frf.values.len();
    let peak =
        (0..points).max_by(|&a, &b| frf.values[a].norm().total_cmp(&frf.values[b].norm())).unwrap();
    assert_eq!((points as f64, frf.frequencies_hz[0]), (sizes[0], 0.0));
    assert_close(&[frf.frequencies_hz[points - 1], frf.frequencies_hz[peak]], &sizes[1..3]);
    assert_close(&[frf.values[peak].norm()], &[sizes[3] * scale]);
    assert_close(&parts(&frf.values[..3]), &first.map(|value| value * scale));
}

#[test]
#[ignore = "needs JOINTBENCH_TEST_DATA"]
fn functions() {
    let frfs = |name, count| Some(universal(name).frfs).filter(|frfs| frfs.len() == count).unwrap();
    let first = [1.73331e-4, 0.0, -5.45225e-7, -1.32963e-5, -1.37127e-6, -6.95395e-6];
    let inch = frfs("mixed_inch_58_55.unv", 1);
    let to_si = 0.224808943 / 39.3700787;
    assert_frf(&inch[0], "1+X/22+X", [10.0, 2.25, 0.0, 1.73331e-4], first, to_si);
    let two = frfs("frf58b_two_sets.ufb", 2);
    for frf in [&two[0], &frfs("frf58b_double.unv", 1)[0]] {
        assert_frf(frf, "1+X/22+X", [801.0, 200.0, 191.75, 5.816975e-4], first, 1.0);
    }
    let first = [-1.37186e-4, 0.0, 4.72846e-6, -1.17503e-6, 4.81922e-6, 2.41754e-6];
    assert_frf(&two[1], "1+Y/22+X", [801.0, 200.0, 191.75, 3.45184e-4], first, 1.0);

    let many = frfs("frf58_ascii_26frfs.unv", 26);
    let first = [-6.36716e-4, 0.0, -5.8924e-4, -2.94158e-5, 1.57957e-6, 5.33478e-6];
    assert_frf(&many[0], "1+X/3+X", [401.0, 12.5, 0.0, 6.36716e-4], first, 1.0);
    let first = [3.39399e-4, 0.0, 3.27344e-4, 2.02662e-6, 9.67115e-6, -2.98032e-8];
    assert_frf(&many[25], "113+X/3+X", [401.0, 12.5, 0.0, 3.39399e-4], first, 1.0);

    let named = frfs("frf58_ascii_named_dofs.unv", 1);
    let first = [-0.769795, 0.0, -1.29302, -0.927769, -0.884841, 0.468981];
    assert_frf(&named[0], "1-Z/56+Z", [1600.0, 799.5, 544.0, 10.24905], first, 1.0);
    let latin = frfs("frf58_latin1_header.uff", 1);
    let first = [0.407994, 0.0, -0.0599924, -0.055326, 0.025875, -0.000230085];
    assert_frf(&latin[0], "", [6.0, 0.976565, 0.976565, 4.761456], first, 1.0);
}

#[test]
#[ignore = "needs JOINTBENCH_TEST_DATA"]
fn decks() {
    for (name, counts) in [
        ("plate_free.dat", [231, 200, 1, 1, 0, 0, 0, 0]),
        ("exhaust.bdf", [4472, 4466, 4, 2, 0, 9, 1, 1]),
        ("wingbox_cbush_static.bdf", [2675, 2464, 3, 2, 193, 0, 1, 1]),
    ] {
        let deck = nastran::read(path("nastran", name)).unwrap();
        let found = [
            deck.grids.len(),
            deck.model.elements.len(),
            deck.count(&["PSHELL"]),
            deck.count(&["MAT1"]),
            deck.count(&["CBUSH"]),
            deck.count(&["CELAS"]),
            deck.count(&["RBE2"]),
            deck.grids.iter().filter(|grid| grid.fixed == [true; 6]).count(),
        ];
        assert_eq!(found, counts, "{name}");
    }
}

/// From the eigenvalues 1 / (ω² + shift) of (K + shift M)⁻¹ M, which allows a singular K or M.
fn frequencies_hz(stiffness: &LabelledMatrix, mass: &LabelledMatrix, shift: f64) -> Vec<f64> {
    let [stiffness, mut mass] = [stiffness, mass].map(|matrix| {
        let mut dense = Mat::<f64>::zeros(matrix.rows, matrix.columns);
        matrix.triplets.iter().for_each(|&(row, column, value)| dense[(row, column)] = value);
        dense
    });
    let factor = (stiffness + &mass * shift).llt(Side::Lower).unwrap();
    factor.L().solve_lower_triangular_in_place(mass.as_mut());
    factor.L().solve_lower_triangular_in_place(mass.as_mut().transpose_mut());
    let inverses = mass.self_adjoint_eigenvalues(Side::Lower).unwrap();
    inverses
        .iter()
        .rev()
        .map(|inverse| (1.0 / inverse - shift).sqrt() / std::f64::consts::TAU)
        .collect()
}

#[test]
#[ignore = "needs JOINTBENCH_TEST_DATA"]
fn matrices() {
    let read = |name| matrix_file(name).matrices;
    let check = |found: &[f64], expected: &[f64]| {
        assert!(found.iter().zip(expected).all(|(a, b)| (a / b - 1.0).abs() < 1e-6), "{found:?}");
    };
    let wing = read("dmig_swept.pch");
    assert_eq!((wing[0].rows, wing[1].rows), (45, 45));
    let expected = [1.339207, 3.406026, 5.610046, 10.88232, 11.05762, 16.00409, 23.21605];
    check(&frequencies_hz(&wing[0], &wing[1], 100.0)[3..10], &expected);

    let rotor = [104.6370106, 104.6370106, 187.824087, 212.3297012, 224.5521059, 238.6879125];
    for (stiffness, mass, factor) in [
        ("rotor_ansys_K.mtx", "rotor_ansys_M.mtx", 1.0),
        ("rotor_abaqus_STIF1.mtx", "rotor_abaqus_MASS1.mtx", 10.0),
    ] {
        let stiffness = read(stiffness).remove(0);
        let mass = read(mass).remove(0);
        assert_eq!(stiffness.rows, 345);
        assert_close(&[mass.triplets.iter().map(|entry| entry.2).sum::<f64>() / 3.0], &[77.966]);
        check(&frequencies_hz(&stiffness, &mass, 1e6)[6..12], &rotor.map(|value| value * factor));
    }
}

#[test]
#[ignore = "needs JOINTBENCH_TEST_DATA"]
fn nastrans_op4_layouts_hold_what_matlab_saved() {
    let saved = matrix_file("op4/r_c_rc.mat").matrices.remove(0);
    assert!(saved.triplets.len() > 10);
    for layout in ["bigmat_ascii_i64", "dense_le", "nonbigmat_ascii", "nonbigmat_be"] {
        let file = matrix_file(&format!("op4/double_{layout}.op4"));
        let ([real], [_, _]) = (&file.matrices[..], &file.unusable[..]) else { panic!("{file:?}") };
        assert_eq!((real.rows, real.columns, real.triplets.len()), (25, 31, saved.triplets.len()));
        for (found, expected) in real.triplets.iter().zip(&saved.triplets) {
            assert_eq!((found.0, found.1), (expected.0, expected.1));
            // The text has ten digits.
            let tolerance = if layout.contains("ascii") { 5e-10 } else { 1e-15 };
            assert!((found.2 / expected.2 - 1.0).abs() < tolerance, "{layout}: {found:?}");
        }
    }
}

#[test]
#[ignore = "needs JOINTBENCH_TEST_DATA"]
fn a_superelement_has_the_traces_that_pyyeti_reads() {
    let file = matrix_file("op4/se_test_n11.op4");
    for (name, expected) in [("KAA", 1778064212.67), ("MAA", 73.5964057531)] {
        let matrix = file.matrices.iter().find(|it| it.name.as_deref() == Some(name)).unwrap();
        let diagonal = matrix.triplets.iter().filter(|(row, column, _)| row == column);
        let trace: f64 = diagonal.map(|(_, _, value)| value).sum();
        assert!(matrix.rows == 105 && (trace / expected - 1.0).abs() < 1e-11, "{name}: {trace}");
    }
}
