//! What the readers of all the cards share, and the model that they add to.

use super::control::Control;
use super::deck::{ConnectorCard, Deck};
use super::grids::Geometry;
use super::materials::Materials;
use super::parameters::Parameters;
use super::support;
use super::table::{Entry, Table};
use crate::error::Result;
use crate::fe::element::{Element, Property};
use crate::fe::model::{Connector, Model};
use crate::formats::bulk::Card;
use crate::formats::notes::Notes;
use std::collections::{BTreeMap, HashMap};
use std::path::PathBuf;
use std::sync::Arc;

/// A session may choose these by id, so no two may share one.
const CONNECTORS: [&str; 7] = ["CBUSH", "CELAS1", "CELAS2", "CELAS3", "CELAS4", "CFAST", "CWELD"];

const STRUCTURAL_DAMPING: &str = "the structural damping (GE, PARAM G) gives way to any Rayleigh damping or loss factor of the session, unless `damping.from_deck` is set";

pub(super) struct Reader<'a> {
    pub cards: &'a [Card<'a>],
    pub control: &'a Control<'a>,
    pub parameters: Parameters,
    pub geometry: Geometry<'a>,
    pub materials: Materials<'a>,
    pub notes: Notes,
    pub model: Model,
    connectors: Vec<ConnectorCard>,
    /// The place among the model's elements of each shell, and of one shell of each property.
    pub shell_places: HashMap<u64, usize>,
    pub shell_of_property: HashMap<u64, usize>,
}

impl<'a> Reader<'a> {
    pub fn new(cards: &'a [Card<'a>], control: &'a Control<'a>, notes: Notes) -> Result<Self> {
        Table::new(cards, &CONNECTORS)?;
        let parameters = Parameters::read(cards)?;
        let geometry = Geometry::read(cards)?;
        let model = Model {
            nodes: geometry.grids.iter().map(|grid| grid.position).collect(),
            scalar_points: geometry.scalar_points.len(),
            mass_form: parameters.mass_form,
            singularities: parameters.singularities,
            loss_factor: parameters.loss_factor,
            ..Model::default()
        };
        Ok(Self {
            cards,
            control,
            parameters,
            geometry,
            materials: Materials::new(cards)?,
            notes,
            model,
            connectors: Vec::new(),
            shell_places: HashMap::new(),
            shell_of_property: HashMap::new(),
        })
    }

    pub fn table(&self, names: &[&'static str]) -> Result<Table<'a>> {
        Table::new(self.cards, names)
    }

    /// Returns its place among the model's properties.
    pub fn add_property(
        &mut self,
        name: String,
        thickness: Option<f64>,
        loss_factor: Option<f64>,
    ) -> usize {
        self.model.properties.push(Property {
            part: name.clone(),
            group: name,
            thickness,
            loss_factor,
        });
        self.model.properties.len() - 1
    }

    pub fn add_element(&mut self, card: &Card, element: impl Element + 'static) -> Result<()> {
        let nodes = element.nodes();
        if (1..nodes.len()).any(|node| nodes[..node].contains(&nodes[node])) {
            return Err(card.error("it lists a grid twice; give each corner its own"));
        }
        element.check_shape(&self.model.nodes).map_err(|cause| card.error(cause.message()))?;
        self.model.elements.push(Arc::new(element));
        Ok(())
    }

    pub fn add_connector(&mut self, entry: Entry, property: Option<u64>, connector: Connector) {
        self.connectors.push(ConnectorCard { name: entry.name, id: entry.id, property });
        self.model.connectors.push(Connector { number: entry.id, ..connector });
    }

    /// The structural damping GE in a field, if there is any. As in Nastran it adds to PARAM G.
    pub fn loss_factor(&self, card: &Card, field: usize) -> Result<Option<f64>> {
        let own = card.real_or_zero(field)?;
        Ok((own != 0.0).then_some(own + self.parameters.loss_factor))
    }

    pub fn finish(mut self, included: Vec<PathBuf>) -> Result<Deck> {
        if self.model.has_loss_factors() {
            self.notes.add(STRUCTURAL_DAMPING);
        }
        let mut card_counts = BTreeMap::new();
        let mut hashes = Vec::new();
        for card in self.cards.iter().filter(|card| card.name != "PARAM") {
            if let Some((name, _)) = support::read_card(card.name) {
                *card_counts.entry(name).or_default() += 1;
                let text = format!("{name},{}", card.fields.join(","));
                hashes.push(*blake3::hash(text.as_bytes()).as_bytes());
            }
        }
        hashes.sort_unstable();
        let mut hasher = blake3::Hasher::new();
        hasher.update(hashes.as_flattened());
        hasher.update(format!("{:?} {}", self.parameters, self.control.summary()).as_bytes());
        Ok(Deck {
            grids: self.geometry.grids,
            model: self.model,
            connectors: self.connectors,
            mass_factor: self.parameters.mass_factor,
            card_counts,
            digest: hasher.finalize().to_hex().to_string(),
            notes: self.notes.finish(),
            included,
        })
    }
}
