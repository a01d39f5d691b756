//! A study's contacts: their laws, and the preloading of its model.

use super::condensed::JointScales;
use super::frf::Response;
use super::{Key, Study, key};
use crate::analysis::harmonic::{ContactCycle, Fourier, Point, contact_cycles};
use crate::analysis::joints::JointLaws;
use crate::analysis::preload::Preloading;
use crate::analysis::receptance::ModalData;
use crate::error::Result;
use crate::laws::BoundLaw;
use crate::numerics::radians;
use crate::progress::Progress;
use crate::session::document;
use crate::session::imports::Source;
use crate::session::laws;
use crate::system::{JointElement, System};

pub(super) const USUAL_LAW: &str = "coulomb";
/// Of the first elastic eigenvalue. A rigid-body mode to which a contact would add less only rounds.
const LOOSE_SHARE: f64 = 1e-8;

impl Study {
    pub fn has_contact(&self) -> bool {
        !self.session.data.contacts.is_empty()
    }

    pub fn is_contact_law(&self, law: &str) -> bool {
        let base = self.session.data.laws.get(law).and_then(|table| table.base.as_deref());
        self.registry.get(base.unwrap_or(law)).is_ok_and(|law| law.is_of_contact())
    }

    /// Gives a deck's gaps their tables and every contact its law. Where there are no fasteners,
    /// that law also names the branches.
    pub(super) fn complete_contacts(&mut self) {
        if let Source::Deck(deck) = &self.imports.source {
            for gap in &deck.model.contacts {
                self.session.data.contacts.entry(gap.group.clone()).or_default();
            }
        }
        let chosen = self.session.data.frf.laws.iter().find(|law| self.is_contact_law(law));
        let usual = chosen.map_or(USUAL_LAW, String::as_str).to_owned();
        let data = &mut self.session.data;
        for table in data.contacts.values_mut() {
            table.law.get_or_insert_with(|| usual.clone());
        }
        if let Some(first) = data.contacts.values().next()
            && data.joints.is_empty()
            && document::value_text(&self.session.text, "frf.laws").is_none()
        {
            data.frf.laws = Vec::from_iter(first.law.clone());
        }
    }

    /// The name of the law of the contact `group`.
    pub fn contact_law(&self, group: &str) -> &str {
        let table = self.session.data.contacts.get(group);
        table.and_then(|table| table.law.as_deref()).unwrap_or(USUAL_LAW)
    }

    /// Of all that the preloaded state depends on besides the structure; `None` without contact.
    pub(super) fn contact_key(&self) -> Option<Key> {
        let data = &self.session.data;
        let laws: Vec<Option<Key>> =
            data.contacts.keys().map(|group| self.law_key(self.contact_law(group)).ok()).collect();
        let has_any = self.has_contact() || !data.bolts.is_empty() || !data.static_loads.is_empty();
        has_any.then(|| {
            key!(
                contacts = data.contacts,
                laws = laws,
                bolts = data.bolts,
                static_loads = data.static_loads,
                preload = data.preload,
            )
        })
    }

    /// For a contact point. `None` where an override leaves it linear, and so bonded.
    pub fn bind_contact(&self, element: &JointElement) -> Result<Option<BoundLaw>> {
        let law = self.contact_law(&element.group);
        let key = format!("contacts.{}.law", element.group);
        self.require_loaded(law)?;
        let recipe = laws::recipe(&self.session, &self.registry, law, &key)?;
        recipe.bind(element).map_err(|error| self.session.blame(&key, error))
    }

    pub(super) fn preloading<'a>(&'a self, progress: &'a Progress) -> Preloading<'a> {
        let settings = &self.session.data.preload;
        Preloading {
            law_of: Box::new(|element| self.bind_contact(element)),
            steps: settings.steps,
            has_friction: settings.friction,
            progress,
        }
    }

    /// Of every contact point, at one point of a response.
    pub fn contact_cycles(&self, response: &Response, point: &Point) -> Result<Vec<ContactCycle>> {
        let JointScales { elements, knees } = &response.reference.joints;
        let law_of = |element: &JointElement| match element.contact {
            Some(_) => self.bind_contact(element),
            None => Ok(None),
        };
        let joints = JointLaws::new(elements, knees.clone(), law_of)?;
        let fourier = Fourier::new(&response.harmonics, response.samples);
        let omega = radians(point.frequency_hz) / response.periods() as f64;
        contact_cycles(
            &joints,
            &fourier,
            &point.joint_harmonics(),
            omega,
            self.session.data.frf.warm_up_cycles,
        )
    }

    /// The solvers take it that no rigid-body mode deforms a joint, so that the mean force moves none.
    pub(super) fn refuse_loose_contact(&self, system: &System, data: &ModalData) -> Result<()> {
        let first_elastic = data.eigenvalues.get(data.zeros).copied().unwrap_or(0.0);
        let closing_energy = |point: &JointElement| {
            let closures = data.shapes.row(point.rows.start).subcols(0, data.zeros);
            point.nominal_stiffness(0) * closures.squared_norm_l2()
        };
        let mut points = system.joints.iter().filter(|element| element.contact.is_some());
        match points.find(|point| closing_energy(point) > LOOSE_SHARE * first_elastic) {
            None => Ok(()),
            Some(JointElement { group, .. }) => Err(self.session.fault(
                &format!("contacts.{group}"),
                format!("a part is loose within the open contact `{group}`, so it has no place to vibrate about; press it on, or hold it with a spring"),
            )),
        }
    }

    /// A branch that is named for a contact law must have that law.
    pub(super) fn check_branch_law(&self, law: &str) -> Result<()> {
        let mut groups = self.session.data.contacts.keys();
        if !self.is_contact_law(law) || groups.any(|group| self.contact_law(group) == law) {
            return Ok(());
        }
        let advice = if self.has_contact() {
            "it shapes the preload too, so a contact has only one; name one, or set each `law` under `[contacts]`"
        } else {
            "the model has no contact; name a joint law"
        };
        Err(self.session.fault("frf.laws", format!("`{law}` is a contact law, and {advice}")))
    }
}
