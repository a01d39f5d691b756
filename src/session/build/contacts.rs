//! A session's contacts: between faces, as links, and a deck's gaps.

use super::{bolts, links, tables};
use crate::error::Result;
use crate::fe::contact::{ContactPoint, Interface, Search, Surfaces};
use crate::fe::mesher::SMALLEST_FEATURE;
use crate::fe::model::Model;
use crate::limits::MOST_CONTACT_POINTS;
use crate::numerics::sparse::{self, Row};
use crate::session::Session;
use crate::session::schema::{ContactTable, Parts, Place};
use crate::system::Probe;
use std::collections::BTreeSet;

/// Finds a place on the model.
pub(super) type Locator<'a> = &'a dyn Fn(&Place) -> Result<Probe, String>;

/// A contact's table, with its name.
#[derive(Clone, Copy)]
pub(super) struct Named<'a> {
    pub session: &'a Session,
    pub name: &'a str,
    pub table: &'a ContactTable,
}

/// What contact adds to a model.
pub(super) struct Additions {
    points: Vec<ContactPoint>,
    bolts: bolts::Bolts,
    static_loads: Row,
}

impl Additions {
    /// With a deck's own gaps, as the session changes them. What the user should know is added to
    /// `notes`.
    pub fn new(
        session: &Session,
        model: &Model,
        locate: Locator<'_>,
        notes: &mut Vec<String>,
    ) -> Result<Self> {
        let static_loads = static_loads(session, locate)?;
        let has_faces = named(session).any(|contact| contact.table.between.is_some());
        let surfaces = (has_faces || !session.data.bolts.is_empty()).then(|| Surfaces::of(model));
        let mut points = Vec::new();
        let mut faces = Vec::new();
        let mut interfaces = Vec::new();
        for contact in named(session) {
            let gaps: Vec<_> =
                model.contacts.iter().filter(|own| own.group == contact.name).collect();
            match (&contact.table.between, &surfaces) {
                _ if !gaps.is_empty() => points.extend(contact.changed_gaps(&gaps)?),
                (Some(sides), Some(surfaces)) => {
                    faces.push(contact);
                    interfaces.push(contact.interface(model, surfaces, sides)?);
                }
                _ => points.extend(links::points(contact, locate)?),
            }
        }
        check_count(
            session,
            points.len() + interfaces.iter().map(Interface::node_count).sum::<usize>(),
        )?;
        let bolts = match &surfaces {
            Some(surfaces) => bolts::all(session, model, surfaces, &interfaces, notes)?,
            None => bolts::Bolts::default(),
        };
        for (contact, interface) in faces.into_iter().zip(&interfaces) {
            points.extend(contact.on_faces(interface, &bolts)?);
            notes.extend(contact.separation_note(interface));
        }
        let points = points.into_iter().map(ContactPoint::without_idle_rows).collect();
        Ok(Self { points, bolts, static_loads })
    }

    pub fn add_to(self, model: &mut Model) {
        model.contacts = self.points;
        model.static_loads = self.static_loads;
        model.connectors.extend(self.bolts.connectors);
        model.direct.mass.extend(self.bolts.masses);
    }
}

/// Those of imported matrices.
pub(super) fn of_links(session: &Session, locate: Locator<'_>) -> Result<Vec<ContactPoint>> {
    check_count(session, named(session).map(|contact| contact.table.links.len()).sum())?;
    let mut points = Vec::new();
    for contact in named(session) {
        points.extend(
            links::points(contact, locate)?.into_iter().map(ContactPoint::without_idle_rows),
        );
    }
    Ok(points)
}

pub(super) fn static_loads(session: &Session, locate: Locator<'_>) -> Result<Row> {
    let mut row = Row::new();
    if !session.data.static_loads.is_empty() && session.data.contacts.is_empty() {
        let advice = "static loads act only on contact, and there is none; add a table under `[contacts]`, or remove them";
        return Err(session.fault("static_loads", advice));
    }
    for (index, load) in session.data.static_loads.iter().enumerate() {
        let probe = locate(&load.place())
            .map_err(|cause| session.fault(&format!("static_loads.{index}"), cause))?;
        row.extend(probe.row.into_iter().map(|(dof, weight)| (dof, weight * load.force.0)));
    }
    Ok(sparse::merged(row))
}

fn named(session: &Session) -> impl Iterator<Item = Named<'_>> {
    session.data.contacts.iter().map(move |(name, table)| Named { session, name, table })
}

fn check_count(session: &Session, count: usize) -> Result<()> {
    if count <= MOST_CONTACT_POINTS {
        return Ok(());
    }
    Err(session.fault("contacts", format!(
        "there would be {count} contact points and the limit is {MOST_CONTACT_POINTS}; use a coarser mesh where the parts touch, or fewer links"
    )))
}

impl<'a> Named<'a> {
    pub fn fault<T>(&self, key: &str, message: impl Into<String>) -> Result<T> {
        let path = format!("contacts.{}.{key}", self.name);
        Err(self.session.fault(path.trim_end_matches('.'), message))
    }

    /// A point of this contact with no rows yet. Its stiffnesses are as typed.
    pub fn blank_point(&self, is_per_area: bool, can_slide: bool) -> Result<ContactPoint> {
        let table = self.table;
        let example = if is_per_area {
            "for each area, such as \"2e13 N/m3\""
        } else {
            "of one point, such as \"1e8 N/m\""
        };
        let typed = [
            ("normal_stiffness", table.normal_stiffness),
            ("tangential_stiffness", table.tangential_stiffness),
        ];
        for (key, stiffness) in typed {
            if stiffness.and_then(|own| own.is_per_area).is_some_and(|own| own != is_per_area) {
                return self.fault(
                    key,
                    format!("this unit does not suit here; give the stiffness {example}"),
                );
            }
        }
        let Some(normal) = table.normal_stiffness else {
            return self
                .fault("", format!("the contact has no `normal_stiffness`; give it {example}"));
        };
        let friction = match table.friction {
            Some(friction) => friction.0,
            None if can_slide => {
                return self.fault("", "the contact has no `friction`; give its coefficient, or 0");
            }
            None => 0.0,
        };
        let tangential = match table.tangential_stiffness {
            Some(stiffness) => stiffness.value,
            None if can_slide && friction > 0.0 => {
                return self.fault(
                    "",
                    format!("friction needs a `tangential_stiffness`; give it {example}"),
                );
            }
            None => normal.value,
        };
        Ok(ContactPoint {
            group: self.name.to_owned(),
            rows: Vec::new(),
            stiffness: [normal.value, tangential, tangential],
            friction,
            gap: table.gap.unwrap_or_default().0,
            area: table.area.map(|area| area.0),
            place: None,
        })
    }

    fn changed_gaps(&self, gaps: &[&ContactPoint]) -> Result<Vec<ContactPoint>> {
        let table = self.table;
        if table.between.is_some() || !table.links.is_empty() {
            return self.fault(
                "",
                "the deck's gaps have this name; choose another, or remove `between` and `links`",
            );
        }
        let typed = [table.normal_stiffness, table.tangential_stiffness];
        if typed.iter().flatten().any(|own| own.is_per_area == Some(true)) {
            return self.fault("", "a gap's stiffness is that of one point; give it in N/m");
        }
        let [normal, tangential] = typed.map(|own| own.map(|own| own.value));
        let changed = |&gap: &&ContactPoint| {
            let given = [normal, tangential, tangential];
            ContactPoint {
                stiffness: [0, 1, 2].map(|i| given[i].unwrap_or(gap.stiffness[i])),
                friction: table.friction.map_or(gap.friction, |own| own.0),
                gap: table.gap.map_or(gap.gap, |own| own.0),
                area: table.area.map(|area| area.0),
                ..gap.clone()
            }
        };
        Ok(gaps.iter().map(changed).collect())
    }

    fn interface(
        &self,
        model: &Model,
        surfaces: &'a Surfaces<'a>,
        sides: &'a [Parts; 2],
    ) -> Result<Interface<'a>> {
        let key = format!("contacts.{}.between", self.name);
        let [first, second] = sides.each_ref().map(|side| &side.0[..]);
        let known = part_names(model);
        for part in first.iter().chain(second) {
            tables::check_part(self.session, &key, part, &known)?;
        }
        if first.iter().any(|part| second.contains(part)) {
            return self.fault(
                "between",
                "a part cannot touch itself; name different parts on the two sides",
            );
        }
        let quoted = |side: &[String]| format!("`{}`", side.join("`, `"));
        if let Some(side) = [first, second].into_iter().find(|side| !surfaces.has_faces(side)) {
            return self.fault(
                "between",
                format!("{} has no faces to touch; name a part of shells or solids", quoted(side)),
            );
        }
        self.blank_point(true, true)?;
        let search = Search {
            within: self.table.within.map(|distance| distance.0),
            direction: self.table.direction.map(|direction| direction.0),
        };
        let interface = Interface::find(surfaces, [first, second], search);
        if interface.node_count() == 0 {
            return self.fault("between", format!(
                "{} and {} do not face each other anywhere; check their places and any `direction`, or give the widest separation as `within`",
                quoted(first),
                quoted(second)
            ));
        }
        if interface.needs_direction() {
            return self.fault("between", "the two shells lie in one surface, so neither is on top; give the `direction` from the first to the second");
        }
        Ok(interface)
    }

    fn on_faces(
        &self,
        interface: &Interface<'_>,
        bolts: &bolts::Bolts,
    ) -> Result<Vec<ContactPoint>> {
        let blank = self.blank_point(true, true)?;
        let follows_mesh = self.table.gap_from_mesh == Some(true);
        let mut points = Vec::new();
        for patch in interface.patches(&bolts.holes) {
            points.push(ContactPoint {
                rows: patch.rows,
                stiffness: blank.stiffness.map(|per_area| per_area * patch.area),
                gap: blank.gap + if follows_mesh { patch.separation } else { 0.0 },
                area: Some(patch.area),
                place: Some((patch.position, patch.normal)),
                ..blank.clone()
            });
        }
        if points.is_empty() {
            return self.fault(
                "between",
                "the bolts' holes leave nothing of the interface; check their diameters",
            );
        }
        Ok(points)
    }

    fn separation_note(&self, interface: &Interface<'_>) -> Option<String> {
        let [least, greatest] = interface.separations();
        let is_said = self.table.gap.is_some() || self.table.gap_from_mesh.is_some();
        let widest = if greatest > -least { greatest } else { least };
        let how = if widest > 0.0 { "lie apart" } else { "overlap" };
        (!is_said && widest.abs() > SMALLEST_FEATURE).then(|| format!(
            "the faces of `{}` {how} by up to {:.3} mm, and are taken as just touching; give a `gap`, or set `gap_from_mesh`",
            self.name,
            1e3 * widest.abs()
        ))
    }
}

pub(super) fn part_names(model: &Model) -> Vec<String> {
    let names: BTreeSet<&String> = model.properties.iter().map(|own| &own.part).collect();
    names.into_iter().cloned().collect()
}
