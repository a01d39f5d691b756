//! Contact between the curved faces of a deck.

use super::*;
use std::collections::BTreeMap;

/// A brick's nodes in halves of its sides: the corners, and then those on its edges, in Nastran's order.
#[rustfmt::skip]
const NODES: [[usize; 3]; 20] = [
    [0, 0, 0], [2, 0, 0], [2, 2, 0], [0, 2, 0], [0, 0, 2], [2, 0, 2], [2, 2, 2], [0, 2, 2],
    [1, 0, 0], [2, 1, 0], [1, 2, 0], [0, 1, 0], [0, 0, 1], [2, 0, 1], [2, 2, 1], [0, 2, 1],
    [1, 0, 2], [2, 1, 2], [1, 2, 2], [0, 1, 2],
];

/// In mm: 2 thick, 4 wide from `inner` outwards, and two bricks across.
fn ring(property: usize, inner: f64, around: usize, nodes: usize) -> String {
    let mut grids = BTreeMap::new();
    let mut cards = format!("PSOLID,{property},1\n");
    for brick in 0..2 * around {
        let mut fields = vec![1000 * property + brick, property];
        for [out, along, up] in &NODES[..nodes] {
            let place = [2 * (brick % 2) + out, (2 * (brick / 2) + along) % (2 * around), *up];
            let next = 10_000 * property + grids.len();
            fields.push(*grids.entry(place).or_insert(next));
        }
        let fields: Vec<String> = fields.iter().map(usize::to_string).collect();
        let lines: Vec<String> = fields.chunks(8).map(|line| line.join(",")).collect();
        cards += &format!("CHEXA,{}\n", lines.join("\n,"));
    }
    for ([out, along, up], id) in grids {
        let (sin, cos) = (TAU * along as f64 / (2 * around) as f64).sin_cos();
        let radius = inner + out as f64;
        cards += &format!("GRID,{id},,{:.9},{:.9},{up}.\n", radius * cos, radius * sin);
    }
    cards
}

/// Lamé: an interference δ at the radius b between rings from a to c gives the pressure
/// δ / (b ((c² + b²) / (c² - b²) + (b² + a²) / (b² - a²)) / E + 1 / kn).
#[test]
fn a_shrink_fit_of_free_rings_with_unlike_meshes_has_the_pressure_of_lame() {
    let home = Home::new();
    home.write("s.toml", "version = 1
        deck = { file = 'rings.bdf', length_unit = '1 mm', force_unit = '1 N' }
        contacts.fit = { between = ['psolid-1', 'psolid-2'], normal_stiffness = '1e5 N/mm3', tangential_stiffness = '1e5 N/mm3', friction = 0.2, gap = '-0.01 mm' }");
    let [a, b, c] = [16.0, 20.0, 24.0_f64].map(|radius| radius * radius);
    let expected = 1e6 * 0.01 / (20.0 * ((c + b) / (c - b) + (b + a) / (b - a)) / 2e5 + 1e-5);
    for (nodes, around) in [(8, [45, 60]), (20, [28, 20])] {
        let rings = ring(1, 16.0, around[0], nodes) + &ring(2, 20.0, around[1], nodes);
        home.write("rings.bdf", format!("BEGIN BULK\nMAT1,1,2.+5,,.3,7.8-9\n{rings}ENDDATA\n"));
        let preloaded = home.json("preload s.toml");
        let pressures: Vec<f64> =
            list(&preloaded["contacts"]).iter().map(|own| number(&own["pressure"])).collect();
        assert_eq!(pressures.len(), 2 * around[0].max(around[1]));
        assert_relative(
            &[pressures.iter().sum::<f64>() / pressures.len() as f64],
            &[expected],
            0.01,
        );
        assert_relative(&pressures, &vec![expected; pressures.len()], 0.1);
        assert_eq!(home.json("modes s.toml")["rigid_body_modes"], 6);
    }
}
