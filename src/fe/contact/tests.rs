use super::mortar::Patch as ContactPatch;
use super::{Bolt, Interface, Search, Surfaces};
use crate::fe::dof;
use crate::fe::geometry::{self, GLOBAL, Point};
use crate::fe::material::Material;
use crate::fe::mesher::{Block, Body, Cuboid, Mesher, Names, Patch, Piece};
use crate::fe::model::Model;
use crate::fe::shell::Section;
use crate::numerics::sparse::Row;
use std::f64::consts::PI;

const THICKNESS: f64 = 0.1;

/// A unit square of one part with its lower face at `origin`, meshed at these sizes.
fn plate(part: &str, is_shell: bool, origin: Point, sizes: [f64; 2]) -> Piece {
    let material = Material::isotropic(1.0, 0.3, 1.0);
    let body = if is_shell {
        let corners = [[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]]
            .map(|[x, y]| geometry::plus(origin, [x, y, THICKNESS / 2.0]));
        Body::Patch(Patch { corners, section: Section::homogeneous(&material, THICKNESS) })
    } else {
        let shape = Cuboid { origin, axes: GLOBAL, size: [1.0, 1.0, THICKNESS] };
        Body::Block(Block {
            shape,
            material,
            coarseness: Some([sizes[0], sizes[1], 1.0].map(|own| own / 0.3)),
        })
    };
    Piece::new(Names { part: part.into(), ..Names::default() }, body)
}

/// Every pairing of shell and solid, with seeded meshes, the upper one moved by `offset`.
fn stacks(offset: Point) -> impl Iterator<Item = Model> {
    let mut random = fastrand::Rng::with_seed(17);
    (0..8).map(move |case| {
        let mut sizes = || [0; 2].map(|_| 0.15 + 0.4 * random.f64());
        let lower = plate("lower", case & 1 > 0, [0.0; 3], sizes());
        let upper =
            plate("upper", case & 2 > 0, geometry::plus(offset, [0.0, 0.0, THICKNESS]), sizes());
        Mesher::new(vec![lower, upper]).ok().unwrap().mesh(0.3).unwrap().model
    })
}

fn parts() -> [String; 2] {
    ["lower".into(), "upper".into()]
}

fn patches(model: &Model, bolt: Option<Bolt>) -> Vec<ContactPatch> {
    let surfaces = Surfaces::of(model);
    let parts = parts();
    let seated =
        bolt.map(|bolt| bolt.seated(&surfaces, &parts, [0.55, 0.5, THICKNESS], GLOBAL[2]).unwrap());
    let holes = Vec::from_iter(seated.map(|own| own.hole));
    Interface::find(&surfaces, [&parts[..1], &parts[1..]], Search::default()).patches(&holes)
}

/// Of a field that gives the six components at each node.
fn reading(row: &Row, field: impl Fn(usize) -> [f64; 6]) -> f64 {
    row.iter().map(|&(index, weight)| weight * field(dof::node(index))[index % dof::PER_NODE]).sum()
}

fn rigid_motion(model: &Model) -> impl Fn(usize) -> [f64; 6] {
    let rotation = [0.3, -0.7, 0.5];
    move |node| {
        let [x, y, z] =
            geometry::plus([1.0, 2.0, 3.0], geometry::cross(rotation, model.nodes[node]));
        [x, y, z, rotation[0], rotation[1], rotation[2]]
    }
}

const BOLT: Bolt = Bolt {
    diameter: 0.1,
    modulus: 1.0,
    hole_diameter: 0.2,
    washer_diameter: 0.4,
    washer_thickness: 0.02,
};

#[test]
fn the_points_share_the_overlap_less_the_hole_and_no_rigid_motion_moves_them() {
    for model in stacks([0.23, -0.11, 0.004]) {
        let patches = patches(&model, Some(BOLT));
        let area: f64 = patches.iter().map(|patch| patch.area).sum();
        assert!((area - (0.77 * 0.89 - PI * 0.01)).abs() < 1e-5, "{area}");
        for patch in &patches {
            assert!((patch.separation - 0.004).abs() < 1e-12);
            assert!(patch.rows.iter().all(|row| reading(row, rigid_motion(&model)).abs() < 1e-11));
        }
    }
}

/// The work of an even pressure on any field of one side is that field's integral, whichever side
/// has the points.
#[test]
fn an_even_pressure_reaches_each_side_as_its_consistent_loads() {
    for model in stacks([0.0; 3]) {
        let patches = patches(&model, None);
        for (part, sense) in [("lower", 1.0), ("upper", -1.0)] {
            let nodes: Vec<usize> =
                model.elements_of(Some(part)).flat_map(|own| own.nodes().to_vec()).collect();
            let facing = nodes
                .iter()
                .filter(|&&node| (model.nodes[node][2] - THICKNESS).abs() < 0.6 * THICKNESS);
            let face_area = 4.0 / facing.clone().count() as f64;
            for &loaded in facing {
                let lift = |node| [0.0, 0.0, f64::from(node == loaded), 0.0, 0.0, 0.0];
                let load: f64 =
                    patches.iter().map(|own| own.area * reading(&own.rows[0], lift)).sum();
                let faces = nodes.iter().filter(|&&node| node == loaded).count() as f64;
                assert!((sense * load - faces * face_area / 4.0).abs() < 1e-11, "{part}: {load}");
            }
        }
    }
}

#[test]
fn a_bolt_stretches_as_its_washers_part_and_by_no_rigid_motion() {
    for model in stacks([0.0; 3]) {
        let seated = BOLT
            .seated(&Surfaces::of(&model), &parts(), [0.55, 0.5, THICKNESS], GLOBAL[2])
            .unwrap();
        let rows = seated.connector.rows.unwrap();
        assert!(rows.iter().all(|row| reading(row, rigid_motion(&model)).abs() < 1e-10));
        let parting = |node: usize| {
            [0.0, 0.0, f64::from(model.nodes[node][2] > 1.2 * THICKNESS), 0.0, 0.0, 0.0]
        };
        assert!((reading(&rows[2], parting) - 1.0).abs() < 1e-10);
        let axial = PI * 0.05 * 0.05 / (2.0 * THICKNESS + 0.04);
        assert!((seated.connector.stiffness[2] / axial - 1.0).abs() < 1e-12);
    }
}
