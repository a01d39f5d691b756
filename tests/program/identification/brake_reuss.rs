//! The Brake-Reuss beam, as measured at Rice University (Chen et al. and Jin et al., 2022).

use super::*;

#[test]
#[ignore = "needs JOINTBENCH_TEST_DATA"]
fn the_hammer_record_gives_the_reference_backbone_and_an_iwan_mode() {
    let home = Home::new();
    let record = data("brake-reuss/hammer_ringdown.csv");
    let reference = points_of(
        &home.json(&format!("extract {}", data("brake-reuss/hammer_backbone_accel1.csv"))),
    );
    assert_eq!(reference.len(), 16);
    for band in ["70,90", "75,85", "60,100"] {
        let found = points_of(&home.json(&format!("extract {record} --band {band}")));
        for &[amplitude, frequency_hz, ratio] in &reference {
            let above = found.partition_point(|own| own[0] < amplitude).clamp(1, found.len() - 1);
            let [low, high] = [found[above - 1], found[above]];
            let at = |which: usize| {
                low[which] + (amplitude - low[0]) / (high[0] - low[0]) * (high[which] - low[which])
            };
            assert_near(at(1), frequency_hz, 0.02);
            assert_relative(&[at(2)], &[ratio], 0.05);
        }
        let fit = home.json(&format!("identify --modal {record} --band {band} --law iwan"));
        assert!(
            number(&fit["rms_frequency_error_hz"]) < 0.025
                && number(&fit["rms_damping_error_percent"]) < 5.0
        );
    }
}

#[test]
#[ignore = "needs JOINTBENCH_TEST_DATA"]
fn the_stepped_sines_fall_and_rise_again_which_no_softening_law_does() {
    let home = Home::new();
    for file in ["stepped_sine.csv", "ForcedFrequencyResponses.mat"] {
        let file = data(&format!("brake-reuss/{file}"));
        let points = points_of(&home.json(&format!("extract {file}")));
        assert_relative(&[points[0][2], points[points.len() - 1][2]], &[0.0015, 0.0066], 0.03);
        assert_near(points.iter().map(|own| own[1]).fold(f64::MAX, f64::min), 80.1, 0.03);
        assert!(warns_of(
            &home.json(&format!("identify --modal {file} --law iwan")),
            "rises again"
        ));
    }
}

#[test]
#[ignore = "needs JOINTBENCH_TEST_DATA"]
fn a_public_set_of_frfs_gives_a_mode_at_each_clear_peak() {
    let found =
        Home::new().json(&format!("extract {} --band 2,5", data("uff/frf58_ascii_26frfs.unv")));
    for peak_hz in [2.47, 2.95, 3.48, 4.15, 4.63] {
        assert!(
            list(&found["modes"])
                .iter()
                .any(|own| (number(&own["frequency_hz"]) - peak_hz).abs() < 0.04),
            "{peak_hz}"
        );
    }
}
