//! Stiffness by component and preload, in the frequency domain and in time.

use super::JointLaws;
use crate::analysis::harmonic::{Alternating, Fourier, Nonlinearity};
use crate::analysis::stepper::JointStepper;
use crate::laws::Registry;
use crate::numerics::vector;
use crate::system::Preload;
use crate::system::{JointElement, JointStiffness};
use std::collections::BTreeMap;

const STIFFNESS: f64 = 3.0;
const KNEE: f64 = 0.5;

fn joints(law: &str, element: JointElement) -> JointLaws {
    let law = Registry::built_in().get(law).unwrap().bind(&BTreeMap::new(), element.rows.len());
    JointLaws::new(&[element], vec![KNEE], |_| law.clone().map(Some)).unwrap()
}

/// One component, loaded slowly to `deformation`; and the stepper that took it there.
fn preloaded(unloaded: &JointLaws, deformation: f64) -> (JointLaws, JointStepper<'_>) {
    let mut stepper = JointStepper::new(unloaded, 1.0).unwrap();
    stepper.advance(&[deformation]).unwrap();
    let mut joints = unloaded.clone();
    joints.groups[0].members[0].preload = Some(Preload {
        deformation: vec![deformation],
        force: vec![stepper.forces[0] + STIFFNESS * deformation],
        state: stepper.committed_states().remove(0),
    });
    (joints, stepper)
}

/// What K holds is taken out of the law's force, so the whole force cannot depend on it.
#[test]
fn the_whole_force_is_the_same_whatever_stiffness_each_component_has_in_k() {
    let isotropic = JointElement::specimen(2, STIFFNESS);
    let stiffness = JointStiffness::ByComponent(vec![STIFFNESS, 7.0]);
    let variants = [JointElement { stiffness, ..isotropic.clone() }, isotropic];
    for (law, size) in [("jenkins", 0.05), ("jenkins", 2.0), ("tanh", 2.0)] {
        let x: Vec<f64> = vector::random(8, 1).iter().map(|share| size * share).collect();
        let direction = vector::random(8, 2);
        let [by_component, isotropic] = variants.clone().map(|element| {
            let joints = joints(law, element);
            let scheme = Alternating::new(&joints, Fourier::new(&[1, 3], 64), 2);
            let (mut forces, tangent) = scheme.linearise(&x, 1.0).unwrap();
            let mut change = vec![0.0; 8];
            tangent.blocks.multiply_transposed(&direction, &mut change);
            vector::add_scaled(&mut forces, 1.0, &x);
            vector::add_scaled(&mut change, 1.0, &direction);

            let mut stepper = JointStepper::new(&joints, 1.0).unwrap();
            stepper.attempt(&x[..2]).unwrap();
            let held = joints.row_stiffnesses()[1];
            let in_time = vec![stepper.forces[1] + held * x[1], stepper.tangent.values[3] + held];
            [scheme.layout().loads(&forces), scheme.layout().loads(&change), in_time]
        });
        for (one, other) in by_component.iter().zip(&isotropic) {
            assert!(vector::relative_distance(one, other) < 1e-13, "{law} at {size} knees");
        }
    }
}

/// s(d) = k ((d₀ + d)³ - d₀³) / knee², whose harmonics for d = a cos ωt are known.
#[test]
fn a_preloaded_cubic_spring_has_a_mean_and_a_second_harmonic() {
    let unloaded = joints("cubic", JointElement::specimen(1, STIFFNESS));
    let offset = 0.6;
    let amplitude = 0.8_f64;
    let (joints, _) = preloaded(&unloaded, offset * KNEE);
    assert!(unloaded.are_odd() && !joints.are_odd());

    let mut x = [0.0; 8];
    x[2] = amplitude;
    let forces = |joints| {
        Alternating::new(joints, Fourier::new(&[0, 1, 2, 3], 32), 1).forces(&x, 1.0).unwrap()
    };
    // In units of the law's own cubic coefficient.
    let coefficient = forces(&unloaded)[6] / (amplitude.powi(3) / 4.0);
    let even = 1.5 * offset * amplitude.powi(2);
    let first = 3.0 * offset * offset * amplitude + 0.75 * amplitude.powi(3);
    let exact = [even, 0.0, first, 0.0, even, 0.0, amplitude.powi(3) / 4.0, 0.0];
    let exact = exact.map(|value| coefficient * value);
    assert!(vector::relative_distance(&forces(&joints), &exact) < 1e-13);
}

#[test]
fn a_preloaded_slider_goes_on_as_the_one_that_was_loaded() {
    let unloaded = joints("jenkins", JointElement::specimen(1, STIFFNESS));
    let offset = 3.0 * KNEE;
    let (joints, mut loaded) = preloaded(&unloaded, offset);
    let at_offset = loaded.forces[0];
    let mut stepper = JointStepper::new(&joints, 1.0).unwrap();
    for deformation in [-0.3 * KNEE, 0.2 * KNEE, -4.0 * KNEE, KNEE] {
        stepper.advance(&[deformation]).unwrap();
        loaded.advance(&[offset + deformation]).unwrap();
        assert!((stepper.forces[0] - (loaded.forces[0] - at_offset)).abs() < 1e-13);
    }
    // It stands at its limit, so it slips within what is otherwise its linear range.
    let mean_force = |joints| {
        let scheme = Alternating::new(joints, Fourier::new(&[0, 1], 32), 2);
        scheme.forces(&[0.0, 0.0, 0.2, 0.0], 1.0).unwrap()[0]
    };
    let retained = joints.saturated_shares()[0];
    assert_eq!(mean_force(&unloaded), 0.0);
    assert!((mean_force(&joints) + 0.2 * (1.0 - retained)).abs() < 1e-12);
}
