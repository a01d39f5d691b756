use super::element::Property;
use super::geometry::{self, Point};
use super::material::Material;
use super::mesher::{Body, Mesher, Names, Patch, Piece};
use super::model::Model;
use super::shell::{FlatShell, Membrane, Placement, Section, Shell};
use super::{assembly, locate};
use crate::numerics::{sparse, vector};
use std::sync::Arc;

fn sheet(thickness: f64) -> Section {
    Section::homogeneous(&Material::isotropic(70e9, 0.3, 2700.0), thickness)
}

/// MacNeal and Harder's patch of five distorted elements; nodes 4 to 7 are inside.
fn distorted_patch(as_triangles: bool, section: Section) -> Model {
    let points =
        [[0., 0.], [24., 0.], [24., 12.], [0., 12.], [4., 2.], [18., 3.], [16., 8.], [8., 8.]];
    let quads = [[0, 1, 5, 4], [1, 2, 6, 5], [2, 3, 7, 6], [3, 0, 4, 7], [4, 5, 6, 7]];
    let split = |[a, b, c, d]: [usize; 4]| {
        if as_triangles { vec![[a, b, c, c], [a, c, d, d]] } else { vec![[a, b, c, d]] }
    };
    let Names { part, group, .. } = Names::default();
    let mut model = Model {
        nodes: points.map(|[x, y]| [x / 100.0, y / 100.0, 0.0]).into(),
        properties: vec![Property { part, group, thickness: None, loss_factor: None }],
        ..Model::default()
    };
    for nodes in quads.into_iter().flat_map(split) {
        model.elements.push(Arc::new(Shell::new(nodes, 0, section)));
    }
    model
}

#[test]
fn constant_strain_and_curvature_pass_the_patch_test() {
    let stretch = |[x, y, _]: Point| [x + 0.7 * y, 0.2 * x - 0.4 * y, 0.0, 0.0, 0.0, -0.25];
    let bend = |[x, y, _]: Point| {
        [0.0, 0.0, (x * x + x * y + 3.0 * y * y) / 2.0, x / 2.0 + 3.0 * y, -x - y / 2.0, 0.0]
    };
    let kinds = [Membrane::Bilinear, Membrane::IncompatibleModes, Membrane::Allman];
    for (as_triangles, membrane_kind) in
        kinds.into_iter().flat_map(|kind| [(false, kind), (true, kind)])
    {
        let is_macneals = membrane_kind != Membrane::Bilinear;
        let section = Section { membrane_kind, is_macneals, ..sheet(0.001) };
        let model = distorted_patch(as_triangles, section);
        let stiffness = assembly::stiffness(&model).unwrap();
        let cases: [(&dyn Fn(Point) -> [f64; 6], _, _); 2] = [
            (&stretch, section.membrane, [1.0, -0.4, 0.9]),
            (&bend, section.bending, [-1.0, -3.0, -1.0]),
        ];
        for (field, [[direct, cross, _], _, [.., shear]], [xx, yy, xy]) in cases {
            let motion: Vec<f64> = model.nodes.iter().flat_map(|&node| field(node)).collect();
            let forces = sparse::multiply(&stiffness, &motion);
            assert!(vector::norm(&forces[24..]) < 1e-9 * vector::norm(&forces));
            let exact = 0.24
                * 0.12
                * (direct * (xx * xx + yy * yy) + 2.0 * cross * xx * yy + shear * xy * xy);
            assert!((vector::dot(&motion, &forces) / exact - 1.0).abs() < 1e-9);
        }
    }
}

#[test]
fn rigid_motions_strain_no_warped_or_tilted_element() {
    for seed in 0..40 {
        let noise = vector::random(24, seed);
        let triple = |i: usize| [noise[3 * i], noise[3 * i + 1], noise[3 * i + 2]];
        let axes = geometry::axes(triple(4), triple(5));
        let mut corners = [0, 1, 2, 3].map(|i| {
            let local = geometry::plus(
                [[0., 0., 0.], [1., 0., 0.], [1., 1., 0.], [0., 1., 0.]][i],
                geometry::times(triple(i), 0.15),
            );
            axes.map(|axis| geometry::dot(axis, local))
        });
        if seed % 4 == 0 {
            corners[3] = corners[2];
        }
        let motion = corners.map(|corner| {
            [geometry::plus(triple(6), geometry::cross(triple(7), corner)), triple(7)]
        });
        let stiffness =
            FlatShell::new(corners, Placement::default()).unwrap().stiffness(&sheet(0.02));
        let forces = stiffness.map(|row| vector::dot(&row, motion.as_flattened().as_flattened()));
        assert!(
            vector::norm(&forces) < 1e-13 * vector::norm(stiffness.as_flattened()),
            "seed {seed}"
        );
    }
}

#[test]
fn a_web_standing_on_a_trapezoid_shares_its_nodes() {
    let base = Patch {
        section: sheet(0.002),
        corners: [[0., 0., 0.], [0.5, 0., 0.], [0.5, 0.2, 0.], [0., 0.4, 0.]],
    };
    let web = Patch::extruded(sheet(0.002), [0.21, 0.0, 0.0], [0.21, 0.0, 0.05], [0.0, 0.316, 0.0]);
    let pieces = [base, web].map(|patch| Piece::new(Names::default(), Body::Patch(patch)));
    let model = Mesher::new(pieces.into()).unwrap().mesh(0.03).unwrap().model;
    let uses = |node: usize, sheet: usize| {
        model
            .elements
            .iter()
            .any(|shell| shell.property() == sheet && shell.nodes().contains(&node))
    };
    let seam: Vec<usize> = (0..model.nodes.len())
        .filter(|&i| (model.nodes[i][0] - 0.21).abs() + model.nodes[i][2] < 1e-9)
        .collect();
    assert!(seam.len() > 9 && seam.iter().all(|&node| uses(node, 0) && uses(node, 1)));
    assert!((model.total_mass() / (2700.0 * 0.002 * (0.15 + 0.05 * 0.316)) - 1.0).abs() < 1e-12);
}

#[test]
fn a_sensor_interpolates_a_linear_field_exactly() {
    for as_triangles in [false, true] {
        let model = distorted_patch(as_triangles, sheet(0.001));
        let row = locate::locate(&model, [0.13, 0.045, 0.0], None).unwrap().row([0.0, 0.0, 1.0]);
        let reading: f64 = row
            .iter()
            .map(|&(dof, weight)| {
                weight * (model.nodes[dof / 6][0] + 2.0 * model.nodes[dof / 6][1])
            })
            .sum();
        assert!((reading - 0.22).abs() < 1e-12);
    }
}
