//! Real libraries in a registry.

use super::plugins::{built, faulty, standard};
use super::{ELEMENT, assert_passes_checks, built_in};
use crate::laws::ContactElement;
use crate::laws::history::History;
use crate::laws::{Registry, formula};
use crate::numerics::vector;
use std::collections::BTreeMap;
use std::path::Path;

#[test]
fn each_standard_library_gives_exactly_the_built_in_forces() {
    let history = History::harmonic(ELEMENT, &[3.0, 1.0], 50.0, 32).repeated(2);
    for law in Registry::built_in().laws() {
        let mut registry = Registry::built_in();
        let library = standard(law.name());
        registry.load(&library).unwrap();
        let loaded = registry.get(law.name()).unwrap();
        assert_eq!(Path::new(&loaded.source), library);
        let loaded = loaded.bind(&BTreeMap::new(), 2).unwrap();
        assert_eq!(history.force(&loaded), history.force(&built_in(law.name(), &[], 2)));
    }
}

#[test]
fn a_library_rewritten_in_place_gives_its_new_code() {
    let folder = tempfile::tempdir().unwrap();
    let paths = [folder.path().join("liblaw.so")];
    let loaded_from = |library: &Path| {
        std::fs::write(&paths[0], std::fs::read(library).unwrap()).unwrap();
        let (registry, _) = Registry::discover(&paths);
        assert!(registry.watched_paths().contains(&paths[0]));
        registry.laws().iter().find(|law| Path::new(&law.source) == paths[0]).unwrap().clone()
    };
    let [first, second, again] =
        ["cubic", "tanh", "cubic"].map(|name| loaded_from(&standard(name)));
    assert_eq!([first.name(), second.name(), again.name()], ["cubic", "tanh", "cubic"]);
    assert!(first.fingerprint != second.fingerprint && first.fingerprint == again.fingerprint);
    // Work that began on the old code must be able to finish.
    assert_passes_checks(&first.bind(&BTreeMap::new(), 1).unwrap());
}

#[test]
fn a_missing_library_is_still_watched() {
    let folder = tempfile::tempdir().unwrap();
    let mut registry = Registry::built_in();
    let path = folder.path().join("libsoon.so");
    assert!(registry.load(&path).is_err());
    assert_eq!(registry.watched_paths(), [path]);
}

#[test]
fn a_panic_or_a_nan_is_one_sentence_and_the_law_stays_usable() {
    for (name, cause) in [("panics", "it panicked: the bolt sheared"), ("not_a_number", "of NaN")] {
        let mut registry = Registry::built_in();
        let library = faulty(name);
        registry.load(&library).unwrap();
        let law = registry.get(name).unwrap().bind(&BTreeMap::new(), 1).unwrap();
        let force_at =
            |knees| History::at_rest(ELEMENT, vec![knees * ELEMENT.knee], 1.0).force(&law);
        let message = force_at(2.0).unwrap_err().to_string();
        assert!(
            message.contains(cause) && message.contains(library.to_str().unwrap()),
            "{message}"
        );
        assert_eq!(force_at(0.5), Ok(vec![4.0]));
    }
}

#[test]
fn a_formula_needs_a_name_of_its_own() {
    let named = |name: &str| {
        let name = name.into();
        let force = "k*r".into();
        formula::compile(&formula::Definition { name, force, ..Default::default() }).unwrap()
    };
    let mut registry = Registry::built_in();
    registry.add(named("soft")).unwrap();
    assert_eq!(registry.get("soft").unwrap().source, "formula");
    assert!(registry.add(named("soft")).is_err() && registry.add(named("tanh")).is_err());
}

#[test]
fn a_plugin_frozen_at_version_one_still_loads_and_runs() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/plugins/version-1");
    let mut registry = Registry::built_in();
    registry.load(built(&folder, "version-1")).unwrap();
    let values = BTreeMap::from([("relaxation".into(), 1e-3)]);
    let law = registry.get("version-1").unwrap().bind(&values, 2).unwrap();
    assert_passes_checks(&law);
    let mut history = History::at_rest(ELEMENT, vec![3.0 * ELEMENT.knee, 0.0], 1.0);
    history.velocity[1] = 0.5;
    let force = history.force(&law).unwrap();
    assert!((force[0] - 8.0).abs() < 1e-12 && (force[1] - 2000.0).abs() < 1e-9, "{force:?}");
}

#[test]
fn a_plugin_of_the_first_contact_abi_loads_with_the_joint_law_beside_it() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/plugins/contact-1");
    let mut registry = Registry::built_in();
    registry.load(built(&folder, "contact-1")).unwrap();
    assert!(!registry.get("spring-1").unwrap().is_of_contact());
    let law = registry.get("contact-1").unwrap().bind(&BTreeMap::new(), 3).unwrap();
    assert_passes_checks(&law);
    let point = ContactElement { stiffness: [10.0, 3.0, 8.0], friction: 0.1, area: 0.5, gap: 1.0 };
    let mut history = History::at_rest(ELEMENT, vec![2.0, 1.0, 0.5], 1.0).of_contact(point, 3, 0.0);
    history.velocity[0] = 4.0;
    let force = history.force(&law).unwrap();
    assert!(vector::relative_distance(&force, &[30.0, 1.8, 2.4]) < 1e-14, "{force:?}");
}
