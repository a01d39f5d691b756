//! What a model looks like, and its counts.

use super::sketch::{self, Sketch};
use super::surface::Surface;
use super::{Job, Key, Study, held, key};
use crate::error::Result;
use crate::fe::cell::Cell;
use crate::fe::geometry::Point;
use crate::progress::Progress;
use crate::session::build::Structure;
use crate::session::doubts::doubts;
use crate::session::schema::Fastening;
use crate::system::{Probe, System, joint_elements};
use serde::{Deserialize, Serialize};
use std::sync::{Arc, OnceLock};

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct OutlineJob;

/// Imported matrices leave the geometry empty.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Outline {
    pub dofs: usize,
    pub mass: Option<f64>,
    pub nodes: Vec<Point>,
    #[serde(alias = "shells")]
    pub cells: Vec<Cell>,
    /// The part of each property.
    pub parts: Vec<String>,
    /// With its group.
    pub fasteners: Vec<(String, Option<Point>)>,
    #[serde(default)]
    pub contact_points: usize,
    pub supported_nodes: Vec<usize>,
    pub point_masses: Vec<Point>,
    /// The first of the forces, and the others.
    pub force: Option<Mark>,
    #[serde(default)]
    pub other_forces: Vec<Mark>,
    pub sensors: Vec<Mark>,
    /// Name and value.
    pub parameters: Vec<(String, f64)>,
    pub notes: Vec<String>,
    /// Likely mistakes in the session.
    pub doubts: Vec<String>,
    #[serde(default)]
    pub sketch: Sketch,
    #[serde(skip)]
    surface: OnceLock<Arc<Surface>>,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Mark {
    pub name: String,
    /// Position and direction.
    pub place: Option<(Point, Point)>,
}

impl Study {
    /// Empty for a run that has none and cannot make one, so that its results still show.
    pub fn outline(&self, progress: &Progress) -> Result<Arc<Outline>> {
        if self.can_compute() {
            return self.run(&OutlineJob, progress);
        }
        Ok(self.known(&OutlineJob).unwrap_or_default())
    }
}

impl Job for OutlineJob {
    type Output = Outline;

    const KIND: &'static str = "outline";
    const VERSION: u32 = 1;

    fn inputs(&self, study: &Study) -> Result<Key> {
        // The doubts are about the knees too. A run's outline serves without a sketch, but one in
        // the cache is made again.
        Ok(key!(
            has_sketch = true,
            structure = study.structure_key(),
            knees = study.given_knees(),
            notes = study.imports.notes()
        ))
    }

    fn compute(&self, study: &Study, progress: &Progress, _: &dyn Fn(&Outline)) -> Result<Outline> {
        match study.structure()? {
            Some(structure) => {
                let outline = Outline::of_structure(study, &structure);
                // Here, and not on the thread that draws.
                outline.surface();
                Ok(outline)
            }
            None => {
                let system = study.system(Fastening::Compliant, progress)?;
                Ok(Outline::of_matrices(study, &system))
            }
        }
    }
}

impl Outline {
    pub fn forces(&self) -> impl Iterator<Item = &Mark> {
        self.force.iter().chain(&self.other_forces)
    }

    pub fn surface(&self) -> Arc<Surface> {
        let find = || Arc::new(Surface::new(&self.nodes, &self.cells, &self.sketch));
        self.surface.get_or_init(find).clone()
    }

    fn of_matrices(study: &Study, system: &System) -> Self {
        let data = &study.session.data;
        let has_force = data.is_excited() && data.base.is_none();
        let links = system.joints.iter().filter(|element| element.contact.is_none());
        let unplaced = |name: &str| Mark { name: name.into(), place: None };
        Self {
            dofs: system.expansion.rows(),
            fasteners: links.map(|element| (element.group.clone(), None)).collect(),
            contact_points: system.joints.iter().filter(|own| own.contact.is_some()).count(),
            doubts: study.knee_notes(&system.joints),
            force: has_force.then(|| unplaced("force")),
            sensors: system.sensors.iter().map(|name| unplaced(name)).collect(),
            notes: study.imports.notes().to_vec(),
            ..Self::default()
        }
    }

    fn of_structure(study: &Study, structure: &Structure) -> Self {
        let model = structure.model(&structure.values(), Fastening::Compliant);
        let mark = |probe: &Probe| Mark { name: probe.name.clone(), place: probe.place };
        Self {
            dofs: model.dofs(),
            mass: Some(model.total_mass()),
            cells: model.elements.iter().map(|element| element.cell()).collect(),
            parts: model.properties.iter().map(|property| property.part.clone()).collect(),
            fasteners: model
                .connectors
                .iter()
                .map(|connector| (connector.group.clone(), Some(connector.point)))
                .collect(),
            contact_points: model.contacts.len(),
            supported_nodes: sketch::supports(&model),
            point_masses: model.masses.iter().map(|mass| mass.centre).collect(),
            force: structure.instruments.forces.first().map(mark),
            other_forces: structure.instruments.forces.iter().skip(1).map(mark).collect(),
            sensors: structure.instruments.sensors.iter().map(mark).collect(),
            parameters: structure
                .parameters
                .iter()
                .map(|parameter| (parameter.name.clone(), parameter.value))
                .collect(),
            notes: study.imports.notes().to_vec(),
            doubts: [
                structure.notes.clone(),
                study.knee_notes(&joint_elements(&model)),
                doubts(&study.session, &model),
                held::doubts(&study.session, &model, &structure.instruments),
            ]
            .concat(),
            sketch: Sketch::of(&model),
            surface: OnceLock::new(),
            nodes: model.nodes,
        }
    }
}
