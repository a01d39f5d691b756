use super::*;
use crate::formats::nastran::{self, Deck};
use std::fs;

fn parse(text: &str) -> Result<Deck> {
    nastran::parse(text, "deck.bdf".as_ref(), &[])
}

fn with(cards: &str) -> Result<Deck> {
    parse(&BRACKET.replace("ENDDATA", &format!("{cards}\nENDDATA")))
}

const TURNED: [f64; 9] = [0.0, 1.0, 0.0, -1.0, 0.0, 0.0, 0.0, 0.0, 1.0];

#[test]
fn grids_are_placed_and_fixed() {
    let deck = parse(BRACKET).unwrap();
    let positions: Vec<f64> = deck.grids[1..4].iter().flat_map(|grid| grid.position).collect();
    assert_close(&positions, &[1.0, 0.0, 0.0, 1.0, 1.0, 0.0, 0.0, 1.0, 0.0]);
    assert_close(deck.grids[3].axes.as_flattened(), &TURNED);
    let fixed = |grid: usize| (1..=6).filter(|i| deck.grids[grid].fixed[i - 1]).collect::<Vec<_>>();
    assert_eq!([0, 1, 3, 4].map(fixed), [vec![1, 3, 4, 5], vec![1], vec![], vec![2, 6]]);
    assert_eq!((deck.mass_factor, deck.coupled_mass), (0.5, true));
    assert!(deck.notes.contains(&"skipped 1 FORCE".into()));
}

#[test]
fn elements_are_resolved() {
    let deck = parse(BRACKET).unwrap();
    assert_eq!(deck.shells[1].grids, [1, 4, 2]);
    let property = &deck.shell_properties[0];
    assert_eq!((property.thickness, property.shear_material), (2.5e-3, None));
    assert_eq!((deck.materials[0].shear_modulus, deck.materials[0].density), (2.8e10, 2700.0));

    let [between, grounded] = &deck.bushes[..] else { panic!("two bushes are expected") };
    assert_close(between.axes.as_flattened(), &[0.0, 0.0, 1.0, 1.0, 0.0, 0.0, 0.0, 1.0, 0.0]);
    assert_close(&between.location, &[2.0, 0.0, 0.25]);
    assert_eq!((between.stiffness[5], between.damping[0]), (6.0, 0.1));
    assert_close(grounded.axes.as_flattened(), &TURNED);
    assert_close(&grounded.location, &[0.0, 1.5, 0.0]);
    assert_eq!(with("CBUSH,13,3,5,6,2").unwrap().bushes[2].axes[1], [-1.0, 0.0, 0.0]);

    assert_eq!((deck.springs[0].first, deck.springs[0].second), ((4, 2), None));
    assert_eq!(deck.rigid_elements.iter().map(|rigid| rigid.id).collect::<Vec<_>>(), [21, 20]);
    assert_close(&deck.masses[0].offset, &[0.0, 0.5, 0.0]);
    let inertia = [2.0, 0.25, 0.0, 0.25, 1.0, 0.0, 0.0, 0.0, 3.0];
    assert_close(deck.masses[0].inertia.as_flattened(), &inertia);
    assert_eq!(with("CONM2,31,5,-1,1.,2.,3.").unwrap().masses[1].offset, [0.0, 3.0, 0.0]);
}

#[test]
fn blank_elastic_constants_follow_from_the_others() {
    for (fields, expected) in
        [("5.,2.", [5.0, 2.0, 0.25]), (",2.,.25", [5.0, 2.0, 0.25]), ("5.", [5.0, 0.0, 0.0])]
    {
        let material = with(&format!("MAT1,2,{fields}")).unwrap().materials.remove(1);
        assert_eq!(
            [material.youngs_modulus, material.shear_modulus, material.poissons_ratio],
            expected
        );
    }
}

#[test]
fn what_would_change_the_model_is_refused_by_name() {
    for (cards, expected) in [
        ("CBAR,40,1,1,2\nCBAR,41,1,2,3", "CBAR (2, first at line 41)"),
        ("CQUAD4,40,1,1,2,3,4,,.1", "CQUAD4 ZOFFS (1,"),
        ("CTRIA3,40,1,1,2,3\n,,,1.,2.,3.", "CTRIA3 corner thicknesses"),
        ("PSHELL,2,1,1.\n,,,1", "PSHELL MID4"),
        ("PBUSH,4,M,2.", "PBUSH M"),
        ("PARAM,CK3,2.", "PARAM CK3"),
        ("BEGIN SUPER=1", "separate part"),
        ("=,*1,=", "replication"),
    ] {
        assert_refused(with(cards), expected);
    }
    for command in ["MPC", "K2GG"] {
        let deck = parse(&BRACKET.replace("SPC = 9", &format!("{command} = 1")));
        assert_refused(deck, &format!("{command} in the case control (1, first at line 4)"));
    }
}

#[test]
fn references_are_checked() {
    for (cards, expected) in [
        ("CTRIA3,40,1,1,2,99", "deck.bdf:41: CTRIA3 40: GRID 99 is not defined"),
        ("CTRIA3,40,3,1,2,3", "PSHELL 3 is not defined"),
        ("GRID,1,,9.", "already used at deck.bdf:11"),
        ("GRID,8,,1.x", "field 4 is `1.X`"),
        ("CORD2R,1,2\nCORD2R,2,1", "defined through itself"),
        ("CBUSH,40,3,5", "give CID"),
        ("CBUSH,40,3,5,6,0.,0.,1.", "lateral axes"),
        ("RBE2,40,5,1,1", "component 1 of grid 1 is already"),
        ("RBE2,40,7,1,6", "loop of rigid elements"),
        ("SPC1,1,1,100,THRU,4000000000", "no grid lies in"),
    ] {
        assert_refused(with(cards), expected);
    }
    assert_refused(parse(&BRACKET.replace("SPC = 9", "SPC = 8")), "SPC set 8 is not defined");
    assert_refused(parse("+A,1.\nGRID,1"), "continues no card");
}

#[test]
fn includes_are_followed_but_not_for_ever() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: &str, text: &str| fs::write(folder.path().join(name), text).unwrap();
    let read = || nastran::read(folder.path().join("main.bdf"));
    write("main.bdf", &BRACKET.replace("GRID,5,,2.,0.,0.", "include 'Pa\n   rt.bdf'"));
    write("Part.bdf", "GRID,5,,2.,0.,0.");
    let included = vec![folder.path().join("Part.bdf")];
    assert_eq!(read(), parse(BRACKET).map(|deck| nastran::Deck { included, ..deck }));
    write("Part.bdf", "INCLUDE './main.bdf'");
    assert_refused(read(), "Part.bdf:1: INCLUDE `./main.bdf`: the file includes itself");
    write("Part.bdf", "INCLUDE '0'");
    for level in 0..25 {
        write(&level.to_string(), &format!("INCLUDE '{}'\n", level + 1).repeat(2));
    }
    write("25", "");
    assert_refused(read(), "over the limit");
}
