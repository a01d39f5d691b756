//! Which values are fitted, as `identification.fit` names them.

use super::IdentificationJob;
use super::comparison::Curves;
use super::oscillator::{self, Part};
use super::targets::Target;
use super::unknown::{Setting, Unknown};
use crate::error::{Error, Result, suggest};
use crate::fe::parameter::{Kind, Parameter};
use crate::laws::{Element, curves};
use crate::numerics::{radians, vector};
use crate::progress::Progress;
use crate::session::document::value_text;
use crate::session::schema::ModalDamping;
use crate::session::units::AnyQuantity;
use crate::study::Study;

const LAW: &str = "law";
const KNEES: &str = "knees";
const DAMPING: &str = "damping";
const STIFFNESS: &str = "stiffness";
const FRICTION: &str = "friction";
const USUAL: [&str; 3] = [LAW, KNEES, DAMPING];
const MOST_UNKNOWNS: usize = 30;
const UNLIMITED: [f64; 2] = [0.0, f64::INFINITY];
/// A coefficient of friction is sought this many times either way.
const FRICTION_RANGE: f64 = 10.0;
/// A mode's frequency is aligned within this factor of where it starts.
const ALIGNMENT_RANGE: f64 = 1.3;
/// In knees: the loops on which a law's parameter is tried, and the relative change that it gets.
const TRIED_AMPLITUDES: [f64; 4] = [0.3, 1.5, 6.0, 40.0];
const TRIED_CHANGE: f64 = 1e-3;
/// One less the cosine between two changes of those loops that are the same change.
const SAME_CHANGE: f64 = 1e-9;

#[derive(Default)]
pub(super) struct Unknowns {
    pub fitted: Vec<Unknown>,
    /// The law's other parameters.
    pub held: Vec<(String, f64)>,
    pub notes: Vec<String>,
}

struct Chooser<'a> {
    study: &'a Study,
    law: &'a str,
    targets: &'a [Target],
    /// Of the calibration.
    parameters: Vec<Parameter>,
    found: Unknowns,
    progress: &'a Progress,
}

pub(super) fn of(
    study: &Study,
    law: &str,
    targets: &[Target],
    progress: &Progress,
) -> Result<Unknowns> {
    let table = &study.session.data.identification;
    let is_oscillator = study.fits_an_oscillator();
    let structure = if is_oscillator || table.fit.is_empty() { None } else { study.structure()? };
    let parameters = structure.map_or(Vec::new(), |own| own.parameters);
    let mut chooser =
        Chooser { study, law, targets, parameters, found: Unknowns::default(), progress };
    if is_oscillator {
        chooser.found.fitted = oscillator::unknowns(targets)?;
    }
    let named: Vec<&str> = table.fit.iter().map(String::as_str).collect();
    let names = if named.is_empty() { &USUAL[..] } else { &named };
    chooser.add_law_parameters(names)?;
    for name in names {
        chooser.add(name)?;
    }
    chooser.bound()?;
    match chooser.found.fitted.len() {
        0 => Err(chooser.fault(format!("nothing that it names belongs to `{law}` or to this model; name `knees` or `damping` too"))),
        1..=MOST_UNKNOWNS => Ok(chooser.found),
        count => Err(chooser.fault(format!("this makes {count} unknowns and the limit is {MOST_UNKNOWNS}; name fewer"))),
    }
}

/// One for each mode that is fitted.
pub(super) fn alignments(
    study: &Study,
    targets: &[Target],
    progress: &Progress,
) -> Result<Vec<Unknown>> {
    let of_mode = |target: &Target| {
        let mode = target.comparison.mode;
        let data = &study.condensed_for(mode, 0.0, 0, progress)?.data;
        let start = target.frequency_hz / data.frequency_hz(data.column(mode)?);
        let bounds = [start / ALIGNMENT_RANGE, start * ALIGNMENT_RANGE];
        Ok(Unknown::positive(
            format!("frequency_factor_{mode}"),
            Setting::Alignment(mode),
            start,
            bounds,
        ))
    };
    first_of_each_mode(targets).map(of_mode).collect()
}

fn first_of_each_mode(targets: &[Target]) -> impl Iterator<Item = &Target> {
    let mut modes = std::collections::BTreeSet::new();
    targets
        .iter()
        .filter(move |own| !own.comparison.is_prediction && modes.insert(own.comparison.mode))
}

impl Chooser<'_> {
    fn fault(&self, message: String) -> Error {
        self.study.session.fault("identification.fit", message)
    }

    fn push(&mut self, unknown: Unknown) {
        if self.found.fitted.iter().all(|own| own.setting != unknown.setting) {
            self.found.fitted.push(unknown);
        }
    }

    /// Of any law that is ranked, so that one list serves them all.
    fn parameter_names(&self) -> Vec<String> {
        let recipes = IdentificationJob::all(self.study)
            .into_iter()
            .flat_map(|job| self.study.recipe(&job.law));
        let laws = recipes.filter_map(|recipe| recipe.entries[0].law.clone());
        laws.flat_map(|law| {
            law.info.parameters.iter().map(|own| own.name.to_string()).collect::<Vec<_>>()
        })
        .collect()
    }

    fn add(&mut self, name: &str) -> Result<()> {
        let data = &self.study.session.data;
        let is_of_law = name == LAW || self.parameter_names().iter().any(|own| own == name);
        let is_there = self.found.fitted.iter().any(|own| own.name == name);
        let parameter = self.parameters.iter().position(|own| own.name == name);
        match name {
            _ if is_of_law || is_there => Ok(()),
            KNEES | DAMPING | STIFFNESS if self.study.fits_an_oscillator() => Ok(()),
            _ if self.study.fits_an_oscillator() => Err(self.fault(format!(
                "an oscillator has no `{name}`; its own values are always fitted, and for the law's, {}",
                suggest(name, self.parameter_names())
            ))),
            KNEES => self.add_knees(),
            DAMPING => self.add_damping(),
            STIFFNESS => self.add_stiffnesses(),
            FRICTION => {
                let of_joints = data.joints.keys().map(|group| format!("joints.{group}.friction"));
                self.add_given(of_joints.chain(data.contacts.keys().map(|group| format!("contacts.{group}.friction"))))
            }
            _ if parameter.is_some() => parameter.into_iter().try_for_each(|index| self.add_calibration_parameter(index)),
            _ if name.contains('.') => self.add_key(name),
            _ => {
                let words = [LAW, KNEES, DAMPING, STIFFNESS, FRICTION].map(str::to_owned);
                let known = [&words[..], &self.parameter_names()].concat().into_iter().chain(self.parameters.iter().map(|own| own.name.clone()));
                Err(self.fault(format!("`{name}` is no parameter and no session key; {}", suggest(name, known))))
            }
        }
    }

    fn add_key(&mut self, key: &str) -> Result<()> {
        let text = value_text(&self.study.session.text, key)
            .or_else(|| (key == "knees.force").then(|| "1".into()));
        let start = text.and_then(|text| toml::Value::from(text).try_into::<AnyQuantity>().ok()).ok_or_else(|| {
            self.fault(format!("the session gives no number for `{key}` to start from; give it one, or check the key"))
        })?;
        let limits = match start.0 {
            value if key.ends_with(FRICTION) && value > 0.0 => {
                [value / FRICTION_RANGE, value * FRICTION_RANGE]
            }
            value if value >= 0.0 => UNLIMITED,
            _ => [f64::NEG_INFINITY, 0.0],
        };
        self.push(Unknown::around(key, Setting::Key(key.into()), start.0, limits));
        Ok(())
    }

    /// Those of the `keys` that the session gives.
    fn add_given(&mut self, keys: impl Iterator<Item = String>) -> Result<()> {
        let text = &self.study.session.text;
        keys.filter(|key| value_text(text, key).is_some()).try_for_each(|key| self.add_key(&key))
    }

    /// Whatever sets them: their own keys, the friction under a preload, or the knee force.
    fn add_knees(&mut self) -> Result<()> {
        let data = &self.study.session.data;
        let mut keys = Vec::new();
        for (name, group) in &data.joints {
            let slip = if group.slip_knee.is_some() { "slip_knee" } else { FRICTION };
            keys.extend([slip, "rotation_knee"].map(|key| format!("joints.{name}.{key}")));
        }
        keys.extend(data.contacts.keys().map(|name| format!("contacts.{name}.friction")));
        self.add_given(keys.into_iter())?;
        let condensed =
            self.study.condensed_for(self.targets[0].comparison.mode, 0.0, 0, self.progress)?;
        if condensed
            .elements
            .iter()
            .any(|own| own.contact.is_none() && self.study.given_knee(own).is_none())
        {
            self.add_key("knees.force")?;
        }
        Ok(())
    }

    /// A group's calibration parameter, where it has one, overrides its `stiffness`.
    fn add_stiffnesses(&mut self) -> Result<()> {
        let data = &self.study.session.data;
        let of_joints =
            data.joints.keys().map(|group| (group, format!("joints.{group}.stiffness")));
        let of_contacts =
            data.contacts.keys().map(|group| (group, format!("contacts.{group}.normal_stiffness")));
        for (group, key) in of_joints.chain(of_contacts) {
            match self
                .parameters
                .iter()
                .position(|own| own.kind == Kind::LogStiffness && own.groups.contains(group))
            {
                Some(index) => self.add_calibration_parameter(index)?,
                None => self.add_given([key].into_iter())?,
            }
        }
        self.add_given(
            data.contacts.keys().map(|group| format!("contacts.{group}.tangential_stiffness")),
        )
    }

    fn add_calibration_parameter(&mut self, index: usize) -> Result<()> {
        let Parameter { name, value, bounds, .. } = self.parameters[index].clone();
        if self.study.session.data.parameters.is_empty() || bounds[0] == bounds[1] {
            return Err(self.fault(format!(
                "to fit `{name}`, list it under `[[parameters]]`, with bounds that differ"
            )));
        }
        let scale = vector::maximum(bounds.map(f64::abs));
        self.push(Unknown::linear(
            name,
            Setting::Key(format!("parameters.{index}.value")),
            value,
            bounds,
            scale,
        ));
        Ok(())
    }

    fn add_damping(&mut self) -> Result<()> {
        if self.study.session.data.damping.modal == Some(ModalDamping::Measured) {
            self.found
                .notes
                .push("the viscous damping follows the measured modes, and is not fitted".into());
            return Ok(());
        }
        for target in first_of_each_mode(self.targets) {
            let mode = target.comparison.mode;
            let data = &self.study.condensed_for(mode, 0.0, 0, self.progress)?.data;
            let present = data.damping_ratio(data.column(mode)?);
            let [least, most] = vector::span(
                target.backbone.iter().filter_map(|own| own.damping_ratio).filter(|&own| own > 0.0),
            );
            let has_responses = matches!(target.comparison.curves, Curves::Responses { .. });
            let start = if least <= most {
                least
            } else if has_responses {
                present
            } else {
                continue;
            };
            // Derived knees need a resonance of finite height.
            let bounds = [start / 1e3, (10.0 * start).max(2.0 * most).min(0.9)];
            if bounds[0] > 0.0 && bounds[0] < bounds[1] {
                self.push(Unknown::linear(
                    format!("damping_ratio_{mode}"),
                    Setting::ModalRatio(mode),
                    start,
                    bounds,
                    start,
                ));
            }
        }
        Ok(())
    }

    fn add_law_parameters(&mut self, names: &[&str]) -> Result<()> {
        let recipe = self.study.recipe(self.law)?;
        let entry = &recipe.entries[0];
        let Some(law) = &entry.law else { return Ok(()) };
        let values = law.parameters(&entry.parameters)?;
        let loops = |name: &str, value: f64| {
            let mut parameters = entry.parameters.clone();
            parameters.insert(name.to_owned(), value);
            let bound = law.bind(&parameters, law.info.fewest_components).ok()?;
            let trace = |amplitude| {
                curves::trace(&bound, self.specimen()?, amplitude, self.targets[0].frequency_hz)
                    .ok()
            };
            let loops: Option<Vec<_>> = TRIED_AMPLITUDES.into_iter().map(trace).collect();
            Some(
                loops?
                    .iter()
                    .flat_map(|own| &own.steady_loop)
                    .map(|(deformation, force)| force - deformation)
                    .collect::<Vec<f64>>(),
            )
        };
        let mut chosen = Vec::new();
        let mut held = Vec::new();
        for (info, &value) in law.info.parameters.iter().zip(&values) {
            let name = info.name.to_string();
            let step = TRIED_CHANGE * if value == 0.0 { 1.0 } else { value.abs() };
            let moved = if value + step <= info.upper { value + step } else { value - step };
            let tried = (!law.is_of_contact())
                .then(|| loops(&name, value).zip(loops(&name, moved)))
                .flatten();
            let is_idle = tried.is_some_and(|(before, after)| self.is_idle(&before, &after));
            let is_wanted = names.contains(&name.as_str()) || (names.contains(&LAW) && !is_idle);
            if is_wanted && info.lower < info.upper {
                let key = format!("laws.{}.parameters.{name}", self.law);
                let is_taken = self.found.fitted.iter().any(|own| own.name == name);
                let name = if is_taken { key.clone() } else { name };
                chosen.push(Unknown::around(
                    name,
                    Setting::Key(key),
                    value,
                    [info.lower, info.upper],
                ));
            } else {
                held.push((name, value));
            }
        }
        self.found.fitted.extend(chosen);
        self.found.held = held;
        Ok(())
    }

    /// Whether a parameter that changes the law's departure from its spring so does nothing at all, as a
    /// count of sliders does between whole numbers; or, in an oscillator, only what the joint's share does.
    fn is_idle(&self, before: &[f64], after: &[f64]) -> bool {
        let change = vector::difference(after, before);
        let cosine = vector::dot(&change, before) / (vector::norm(&change) * vector::norm(before));
        vector::norm(&change) == 0.0
            || (self.study.fits_an_oscillator() && 1.0 - cosine.abs() < SAME_CHANGE)
    }

    /// A joint of the size that the law will meet.
    fn specimen(&self) -> Option<Element> {
        if self.study.fits_an_oscillator() {
            let start = |part| {
                Some(
                    self.found
                        .fitted
                        .iter()
                        .find(|own| own.setting == Setting::Oscillator(part))?
                        .start,
                )
            };
            let stiffness = start(Part::Share)? * radians(start(Part::Frequency)?).powi(2);
            return Some(Element { stiffness, knee: start(Part::Knee)? });
        }
        let condensed = self
            .study
            .condensed_for(self.targets[0].comparison.mode, 0.0, 0, self.progress)
            .ok()?;
        let knees = self.study.knees(&condensed).ok()?;
        Some(Element {
            stiffness: condensed.elements.first()?.nominal_stiffness(0),
            knee: knees[0],
        })
    }

    /// Takes the user's bounds.
    fn bound(&mut self) -> Result<()> {
        let recipe = self.study.recipe(self.law)?;
        let of_law = || recipe.entries[0].law.iter().flat_map(|law| &law.info.parameters);
        for (name, bounds) in &self.study.session.data.identification.bounds {
            let bounds = bounds.map(|bound| bound.0);
            let fault =
                |message: String| self.study.session.fault("identification.bounds", message);
            let Some(index) = self.found.fitted.iter().position(|own| own.name == *name) else {
                if self.parameter_names().contains(name) {
                    continue;
                }
                let advice = suggest(name, self.found.fitted.iter().map(|own| &own.name));
                return Err(fault(format!(
                    "`{name}` is not fitted, so it takes no bounds; {advice}"
                )));
            };
            let limits =
                of_law().find(|own| own.name == name.as_str()).map(|own| [own.lower, own.upper]);
            let is_signed = self.found.fitted[index].bounds[0] < 0.0;
            let [low, high] =
                limits.unwrap_or([if is_signed { f64::NEG_INFINITY } else { 0.0 }, f64::INFINITY]);
            if bounds[0] < low || bounds[1] > high {
                return Err(fault(format!(
                    "`{name}` may be from {low} to {high}; give bounds within that"
                )));
            }
            self.found.fitted[index] = self.found.fitted[index].clone().within(bounds);
        }
        Ok(())
    }
}
