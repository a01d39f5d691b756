//! Results in other programs' formats: UFF, VTK and Matrix Market.

use super::export::{Attachment, to_csv};
use super::panel::{Cell, Table};
use crate::analysis::harmonic::Point;
use crate::analysis::linear::LinearCurve;
use crate::analysis::receptance::ModalData;
use crate::fe::cell::{self, Topology};
use crate::fe::geometry::{self, GLOBAL};
use crate::formats::matrix::write_matrix_market;
use crate::formats::measurements::{self, Frf, Measurements, Node, NodeDirection, Quantity, Shape};
use crate::formats::{uff, vtk};
use crate::numerics::Complex;
use crate::numerics::sparse::{self, Row, Sparse};
use crate::study::condensed::JointScales;
use crate::study::frf::Response;
use crate::study::outline::{Mark, Outline};
use crate::study::reduction::ReducedModel;
use crate::study::sketch::edges_of;
use crate::study::spectrum::Spectrum;
use crate::system::{JointElement, JointKind, Kinematic, PortLayout, System};
use faer::MatRef;
use std::cell::LazyCell;
use std::rc::Rc;
use std::sync::Arc;

pub(crate) fn of_modes(outline: Arc<Outline>, spectrum: Arc<Spectrum>) -> Vec<Attachment> {
    let model = outline.clone();
    let modes = spectrum.clone();
    let mut attachments: Vec<Attachment> =
        vec![("uff", Box::new(move || modes_uff(&model, &modes)))];
    if !outline.nodes.is_empty() {
        attachments.push(("vtk", Box::new(move || modes_vtk(&outline, Some(&spectrum)))));
    }
    attachments
}

/// `mapped` is the branch and the point whose slip map goes into the VTK file.
pub(crate) fn of_responses(
    outline: Arc<Outline>,
    responses: Vec<Arc<Response>>,
    mapped: Option<(Arc<Response>, usize)>,
) -> Vec<Attachment> {
    let mapped = mapped.filter(|_| !outline.nodes.is_empty());
    let mut attachments: Vec<Attachment> = Vec::new();
    // Dataset 58 is written for receptances, which a moving base does not give.
    if responses.iter().all(|response| response.reference.base.is_none()) {
        attachments.push(("uff", Box::new(move || frf_uff(&outline, &responses))));
    }
    if let Some((response, point)) = mapped {
        attachments
            .push(("vtk", Box::new(move || slip_vtk(&response, &response.branch.points[point]))));
    }
    attachments
}

/// Sensors are nodes 1, 2, ... and the force comes after them. Each has its own direction as z.
fn instrument_nodes(outline: &Outline) -> Vec<Node> {
    let node = |(id, mark): (u64, &Mark)| {
        let (position, direction) = mark.place.unwrap_or(([0.0; 3], GLOBAL[2]));
        let across = GLOBAL[usize::from(direction[0].abs() > 0.9)];
        Node {
            id,
            position,
            axes: (direction != GLOBAL[2]).then(|| geometry::axes(direction, across)),
        }
    };
    (1..).zip(outline.sensors.iter().chain(&outline.force)).map(node).collect()
}

/// One function a sensor.
fn functions(outline: &Outline, name: &str, curve: &LinearCurve) -> Vec<Frf> {
    let end = |node: usize| Some(NodeDirection { node: node as u64 + 1, direction: 3 });
    let function = |sensor: usize| Frf {
        name: name.to_owned(),
        response: end(sensor),
        reference: end(outline.sensors.len()),
        quantity: Quantity::Displacement,
        frequencies_hz: curve.frequencies_hz.clone(),
        values: curve.receptances.iter().map(|values| values[sensor]).collect(),
        has_phase: true,
    };
    (0..curve.receptances.first().map_or(0, Vec::len)).map(function).collect()
}

pub(crate) fn linear_uff(outline: &Outline, curve: &LinearCurve) -> String {
    uff::write(&Measurements {
        nodes: instrument_nodes(outline),
        frfs: functions(outline, "linear", curve),
        ..Measurements::default()
    })
}

fn frf_uff(outline: &Outline, responses: &[Arc<Response>]) -> String {
    let of_response = |response: &Arc<Response>| {
        let job = &response.job;
        let points = &response.branch.points;
        let curve = LinearCurve {
            frequencies_hz: points.iter().map(|point| point.frequency_hz).collect(),
            receptances: points
                .iter()
                .map(|point| {
                    point.sensors.iter().map(|value| value / response.load_at(point)).collect()
                })
                .collect(),
        };
        let unit = Kinematic::unit(job.control);
        functions(outline, &format!("{}, mode {}, {} {unit}", job.law, job.mode, job.level), &curve)
    };
    uff::write(&Measurements {
        nodes: instrument_nodes(outline),
        frfs: responses.iter().flat_map(of_response).collect(),
        ..Measurements::default()
    })
}

/// At every node, or for imported matrices at the sensors.
fn modes_uff(outline: &Outline, spectrum: &Spectrum) -> String {
    let mesh = (1..).zip(&outline.nodes).map(|(id, &position)| Node { id, position, axes: None });
    let nodes = if outline.nodes.is_empty() { instrument_nodes(outline) } else { mesh.collect() };
    let modes = spectrum.modes.iter().map(|mode| {
        let motions: Vec<[f64; 3]> = if outline.nodes.is_empty() {
            mode.at_sensors.iter().map(|&value| [0.0, 0.0, value]).collect()
        } else {
            mode.translations().collect()
        };
        let shape = Shape::Nodes(
            (1..).zip(motions).map(|(id, motion)| (id, motion.map(Complex::from))).collect(),
        );
        measurements::Mode {
            frequency_hz: mode.frequency_hz,
            damping_ratio: Some(mode.damping_ratio),
            model_mode: None,
            shape: Some(shape),
        }
    });
    uff::write(&Measurements { nodes, modes: modes.collect(), ..Measurements::default() })
}

pub(crate) fn modes_vtk(outline: &Outline, spectrum: Option<&Spectrum>) -> String {
    let modes = (1..).zip(spectrum.iter().flat_map(|spectrum| &spectrum.modes));
    let vectors = modes
        .map(|(number, mode)| {
            (format!("mode_{number}_{:.3}_Hz", mode.frequency_hz), mode.translations().collect())
        })
        .collect();
    let surface = outline.surface();
    let mut cells: Vec<_> = outline.cells.iter().map(|cell| vtk_cell(cell, outline)).collect();
    cells.extend(surface.links.iter().copied().map(vtk::Cell::Line));
    cells.extend(surface.dots.iter().copied().map(vtk::Cell::Vertex));
    vtk::write(
        "jointbench model",
        &vtk::Mesh { points: outline.nodes.clone(), cells, vectors, scalars: Vec::new() },
    )
}

/// A deck may go round a solid's base either way, but VTK gives one of them a negative volume.
fn right_handed_corners(cell: &cell::Cell, outline: &Outline) -> Vec<usize> {
    let mut corners = cell.corners.clone();
    let base = match cell.topology {
        Topology::Tetrahedron | Topology::Wedge => 3,
        Topology::Hexahedron => 4,
        _ => return corners,
    };
    let edge = |to: usize| geometry::minus(outline.nodes[corners[to]], outline.nodes[corners[0]]);
    if geometry::dot(geometry::cross(edge(1), edge(base - 1)), edge(base)) < 0.0 {
        corners.chunks_exact_mut(base).for_each(|face| face[1..].reverse());
    }
    corners
}

/// Quadratic if every edge has a node.
fn vtk_cell(cell: &cell::Cell, outline: &Outline) -> vtk::Cell {
    use std::array::from_fn;
    let sketch = &outline.sketch;
    let corners = right_handed_corners(cell, outline);
    let corner = |index: usize| corners[index];
    let linear = match cell.topology {
        Topology::Line => vtk::Cell::Line(from_fn(corner)),
        Topology::Triangle => vtk::Cell::Triangle(from_fn(corner)),
        Topology::Quadrilateral => vtk::Cell::Quadrilateral(from_fn(corner)),
        Topology::Tetrahedron => vtk::Cell::Tetrahedron(from_fn(corner)),
        Topology::Wedge => vtk::Cell::Wedge(from_fn(corner)),
        Topology::Hexahedron => vtk::Cell::Hexahedron(from_fn(corner)),
    };
    let on_edges = edges_of(cell.topology).iter().map(|edge| sketch.node_between(edge.map(corner)));
    match on_edges.collect() {
        Some(nodes) => vtk::Cell::Quadratic(Box::new(linear), nodes),
        None => linear,
    }
}

/// One point a joint element, with its deformation in knees.
fn slip_vtk(response: &Response, point: &Point) -> String {
    let elements = &response.reference.joints.elements;
    let is_rotation =
        elements.iter().map(|element| f64::from(element.kind == JointKind::Rotation)).collect();
    let mesh = vtk::Mesh {
        points: elements.iter().map(|element| element.position.unwrap_or_default()).collect(),
        cells: (0..elements.len()).map(vtk::Cell::Vertex).collect(),
        vectors: Vec::new(),
        scalars: vec![
            ("deformation_in_knees".into(), response.element_knees(point)),
            ("is_rotation".into(), is_rotation),
        ],
    };
    vtk::write("jointbench slip map", &mesh)
}

fn joints_csv(elements: &[JointElement], knees: Option<&[f64]>) -> String {
    let has_contact = elements.iter().any(|element| element.contact.is_some());
    let row = |(index, element): (usize, &JointElement)| {
        let coordinate = |axis: usize| element.position.map(|position| position[axis]);
        let stiffness = Some(element.nominal_stiffness(0));
        let knee = knees.map(|knees| knees[index]);
        let numbers = [stiffness, knee, coordinate(0), coordinate(1), coordinate(2)];
        let names = [
            Cell::text(&element.group),
            Cell::text(element.kind.to_string()),
            Cell::count(element.rows.start + 1),
            Cell::count(element.rows.len()),
        ];
        let of_contact = contact_numbers(element).into_iter().filter(|_| has_contact);
        let numbers = numbers.into_iter().chain(of_contact);
        names.into_iter().chain(numbers.map(|value| Cell::significant(value, 6))).collect()
    };
    let mut columns =
        vec!["group", "kind", "first row of B", "components", "stiffness", "knee", "x", "y", "z"];
    columns.extend(CONTACT_COLUMNS.into_iter().filter(|_| has_contact));
    to_csv(&Table::new(&columns, elements.iter().enumerate().map(row)))
}

const CONTACT_COLUMNS: [&str; 9] = [
    "tangential stiffness",
    "normal in K",
    "tangential in K",
    "friction",
    "area",
    "penetration",
    "normal force",
    "traction 1",
    "traction 2",
];

fn contact_numbers(element: &JointElement) -> [Option<f64>; CONTACT_COLUMNS.len()] {
    let Some(contact) = &element.contact else { return Default::default() };
    let held = |component: usize| element.stiffnesses().nth(component);
    let force = |component: usize| contact.static_force().get(component).copied();
    let penetration = contact.preload.as_ref().map(|own| own.deformation[0] - contact.gap);
    [
        Some(contact.stiffness[1]),
        held(0),
        held(1),
        Some(contact.friction),
        contact.area,
        penetration,
        force(0),
        force(1),
        force(2),
    ]
}

/// The files of these matrices, of the ports, and of the `table` of joints.
fn with_ports(
    matrices: Vec<(&str, Sparse)>,
    ports: &Sparse,
    layout: PortLayout,
    table: String,
) -> Vec<(String, String)> {
    let of_ports = [
        ("B", layout.joints()),
        ("force", layout.load()..layout.inputs()),
        ("sensors", layout.inputs()..ports.rows()),
    ]
    .map(|(name, rows)| (name, ports.slice_outer(rows).to_owned()));
    let all = matrices.into_iter().chain(of_ports).filter(|(_, matrix)| matrix.rows() > 0);
    all.map(|(name, matrix)| (format!("{name}.mtx"), write_matrix_market(&matrix)))
        .chain([("joints.csv".into(), table)])
        .collect()
}

/// File names and contents.
pub(crate) fn system_matrices(system: &System) -> Vec<(String, String)> {
    // Assembly leaves the triangles a rounding apart.
    let symmetric =
        |matrix: &Sparse| sparse::combine(0.5, matrix, 0.5, &matrix.transpose_view().to_csr());
    let mut matrices = vec![
        ("K", symmetric(&system.stiffness)),
        ("M", symmetric(&system.mass)),
        ("C", symmetric(&system.damping_matrix())),
        ("T", system.expansion.clone()),
    ];
    matrices.extend(
        system.damping.loss_matrix(&system.stiffness).map(|matrix| ("D", symmetric(&matrix))),
    );
    let modal = &system.damping.modal;
    let ports: Vec<Row> =
        modal.iter().map(|term| term.port.iter().copied().enumerate().collect()).collect();
    let corrections = modal
        .iter()
        .map(|term| vec![(0, term.correction.viscous), (1, term.correction.hysteretic)]);
    matrices.push(("U", sparse::from_rows(system.size(), &ports)));
    matrices.push(("U_damping", sparse::from_rows(2, &corrections.collect::<Vec<_>>())));
    with_ports(matrices, &system.ports, system.port_layout(), joints_csv(&system.joints, None))
}

pub(crate) fn reduced_matrices(data: &ModalData, joints: &JointScales) -> Vec<(String, String)> {
    let size = data.eigenvalues.len();
    let diagonal = |values: &[f64]| {
        sparse::from_entries(
            (size, size),
            values.iter().enumerate().map(|(i, &value)| (i, i, value)),
        )
    };
    let whole = |matrix: MatRef<'_, f64>| sparse::from_dense(matrix, |_, _, _| true);
    let mut matrices = vec![
        ("K", diagonal(&data.eigenvalues)),
        ("M", Sparse::eye(size)),
        ("C", whole(data.modal_damping_matrix().as_ref())),
    ];
    matrices.extend(data.value.as_ref().map(|value| ("R_res", whole(value.0.as_ref()))));
    with_ports(
        matrices,
        &whole(data.shapes.as_ref()),
        data.port_layout(),
        joints_csv(&joints.elements, Some(&joints.knees)),
    )
}

pub(crate) fn of_reduced_model(model: Arc<ReducedModel>) -> Vec<Attachment> {
    const NAMES: [&str; 8] =
        ["K.mtx", "M.mtx", "C.mtx", "R_res.mtx", "B.mtx", "force.mtx", "sensors.mtx", "joints.csv"];
    // Formatted once, when the first is written.
    let files = Rc::new(LazyCell::new(move || reduced_matrices(&model.data, &model.joints)));
    let attachment = |name: &'static str| -> Attachment {
        let files = files.clone();
        let contents = move || {
            let file = files.iter().find(|(other, _)| other == name);
            file.map(|(_, contents)| contents.clone()).unwrap_or_default()
        };
        (name, Box::new(contents))
    };
    NAMES.into_iter().map(attachment).collect()
}
