//! The preloaded state: the bolts are tightened and locked, and then the static loads are applied.
//!
//! The system comes with every contact point closed and stuck. It leaves with the stiffness that
//! small vibrations meet: none at an open point, and at any other that of a stuck one under its
//! pressure, since a point at its friction limit sticks as soon as the motion turns.

mod bolts;
mod flexibility;
mod verdict;

use super::joints::{JointLaws, SLOW_TIME_STEP};
use super::statics::Equilibrium;
use super::stepper::JointStepper;
use crate::error::{Error, Result};
use crate::fe::model::Model;
use crate::laws::BoundLaw;
use crate::limits;
use crate::numerics::sparse::{self, Row, Sparse};
use crate::numerics::vector;
use crate::progress::Progress;
use crate::system::{Instruments, JointElement, Preload, StaticOutcome, System};
use bolts::Tightening;
use flexibility::Flexibility;

/// The flexibility as computed, under constant tension and scaled, and two factorisations.
const BYTES_PER_ENTRY: f64 = 40.0;
/// A load is not balanced if inertia takes up more than this share of it.
const LEAST_RELIEF: f64 = 1e-6;
const WARNED_IMBALANCE: f64 = 1e-6;
const REFUSED_IMBALANCE: f64 = 1e-2;
/// Of a bolt's preload: what the imbalance is measured against where the contacts carry nothing.
const LEAST_CARRIED: f64 = 1e-2;

/// The law of a contact point; `None` leaves it bonded.
type LawOf<'a> = Box<dyn Fn(&JointElement) -> Result<Option<BoundLaw>> + Sync + 'a>;

pub(crate) struct Preloading<'a> {
    pub law_of: LawOf<'a>,
    /// For the bolts, and as many for the static loads.
    pub steps: usize,
    /// Without it the points slide freely into place, and start with no traction.
    pub has_friction: bool,
    pub progress: &'a Progress,
}

/// The linear structure under its static loads.
struct Loaded {
    flexibility: Flexibility,
    /// The contact rows of B, and then each bolt's stretch.
    rows: Sparse,
    /// Balanced.
    load: Vec<f64>,
}

impl Preloading<'_> {
    /// With no instruments, for its modes.
    pub fn system_of(&self, model: &Model) -> Result<System> {
        let mut system = System::from_model(model, &Instruments::default())?;
        self.apply(&mut system)?;
        Ok(system)
    }

    /// A system without contact stays as it is.
    pub fn apply(&self, system: &mut System) -> Result<()> {
        let (laws, rows) = self.contact_laws(system)?;
        if rows.is_empty() {
            return Ok(());
        }
        let bytes = BYTES_PER_ENTRY * (rows.len() as f64).powi(2);
        limits::check_memory(bytes, "the preload", "use a coarser mesh on the interface")?;
        let loaded = Loaded::new(system, &rows, self.progress)?;
        let (mut equilibrium, additions) = self.load(system, &laws, &loaded)?;

        let is_loaded = !system.statics.bolts.is_empty() || !system.statics.loads.is_empty();
        let deformation = equilibrium.deformation().to_vec();
        let forces = equilibrium.joints.whole_forces();
        system.warnings.extend(verdict::warnings(&equilibrium.joints, is_loaded));
        system.warnings.extend(verdict::deep_penetrations(&laws.elements, &deformation));
        system.warnings.extend(verdict::idle_bolts(&laws.elements, &forces, &system.statics.bolts));
        let outcome = loaded.outcome(system, &mut equilibrium.joints, &additions)?;
        if outcome.imbalance > REFUSED_IMBALANCE {
            return Err(Error::analysis(
                "the preload found no equilibrium; check that every part is held, and the units of the contact's stiffnesses",
            ));
        }
        if outcome.imbalance > WARNED_IMBALANCE {
            system.warnings.push(format!(
                "the preload is in equilibrium only to {:.0e}; soften the contact or the model's stiffest springs",
                outcome.imbalance
            ));
        }
        system.statics.outcome = Some(outcome);

        let mut stiffnesses = stuck_stiffnesses(&laws, &deformation)?;
        let mut states = Vec::new();
        for (element, state) in laws.elements.iter().zip(equilibrium.joints.committed_states()) {
            let own = element.rows.clone();
            if forces[own.start] <= 0.0 {
                // A point that only just touches is open too.
                stiffnesses[own.clone()].fill(0.0);
            }
            let preload = Preload {
                deformation: deformation[own.clone()].to_vec(),
                force: forces[own.clone()].to_vec(),
                state,
            };
            states.push((preload, stiffnesses[own].to_vec()));
        }
        system.linearise_contacts(states);
        Ok(())
    }

    /// Of the contact points alone, with the rows of B that those have.
    fn contact_laws(&self, system: &System) -> Result<(JointLaws, Vec<usize>)> {
        let mut rows = Vec::new();
        let mut elements = Vec::new();
        for mut element in system.joints.iter().cloned() {
            let Some(contact) = &mut element.contact else { continue };
            if !self.has_friction {
                contact.friction = 0.0;
            }
            let first = rows.len();
            rows.extend(element.rows.clone());
            elements.push(JointElement { rows: first..rows.len(), ..element });
        }
        // A contact law has no use for a knee.
        let knees = vec![1.0; elements.len()];
        Ok((JointLaws::new(&elements, knees, &self.law_of)?, rows))
    }

    /// The equilibrium under the whole preload, and what tightening has added to each bolt.
    fn load<'e>(
        &'e self,
        system: &System,
        laws: &'e JointLaws,
        loaded: &Loaded,
    ) -> Result<(Equilibrium<'e>, Vec<f64>)> {
        self.progress.report("condensing onto the contact", 0.0)?;
        let flexibility = loaded.flexibility.between(&loaded.rows, self.progress)?;
        let tightening = Tightening::new(&system.statics.bolts, &flexibility).map_err(|bolt| {
            Error::input(format!(
                "nothing resists bolt {} of `{}`; add a table under `[contacts]` for each pair of faces that it clamps",
                bolt.number, bolt.group
            ))
        })?;
        let at_rest = vec![0.0; laws.rows()];
        let mut equilibrium =
            Equilibrium::new(laws, tightening.locked_flexibility(), self.progress)?;
        let mut additions = Vec::new();
        if !system.statics.bolts.is_empty() {
            equilibrium
                .restart(tightening.flexibility_at_constant_tension().as_ref(), at_rest.clone());
            let closure = tightening.closure(&tightening.additions(&at_rest));
            self.ramp(&mut equilibrium, &at_rest, &closure, "the bolts' tension")?;
            additions = tightening.additions(&equilibrium.joints.forces);
        }
        if additions.is_empty() || !system.statics.loads.is_empty() {
            let clamped = tightening.closure(&additions);
            equilibrium.restart(tightening.locked_flexibility(), clamped.clone());
            let of_loads = sparse::multiply(&loaded.rows, &loaded.flexibility.solve(&loaded.load));
            self.ramp(&mut equilibrium, &clamped, &of_loads[..laws.rows()], "the static loads")?;
        }
        Ok((equilibrium, additions))
    }

    /// Takes the linear deformation from `start` through `change`, which is that of `load`.
    fn ramp(
        &self,
        equilibrium: &mut Equilibrium<'_>,
        start: &[f64],
        change: &[f64],
        load: &str,
    ) -> Result<()> {
        let mut increment: Vec<f64> = change.iter().map(|own| own / self.steps as f64).collect();
        for step in 1..=self.steps {
            let share = step as f64 / self.steps as f64;
            self.progress.report("preloading", share)?;
            self.progress.log(format_args!("{:.0} % of {load}", 100.0 * share));
            let mut linear = start.to_vec();
            vector::add_scaled(&mut linear, share, change);
            let before = equilibrium.deformation().to_vec();
            let guess = before.iter().zip(&increment).map(|(last, more)| last + more).collect();
            if let Err(unsolved) = equilibrium.advance(&linear, guess) {
                let explain = |reason| verdict::failure(&equilibrium.joints, load, share, reason);
                return Err(unsolved.into_error(explain));
            }
            increment = vector::difference(equilibrium.deformation(), &before);
        }
        Ok(())
    }
}

impl Loaded {
    fn new(system: &mut System, contact_rows: &[usize], progress: &Progress) -> Result<Self> {
        let statics = &system.statics;
        let on_unknowns =
            |rows: &[Row]| &sparse::from_rows(system.expansion.rows(), rows) * &system.expansion;
        let stretches: Vec<Row> = statics.bolts.iter().map(|bolt| bolt.stretch.clone()).collect();
        let stretches = on_unknowns(&stretches);
        let of_contact = contact_rows.iter().map(|&row| sparse::row(&system.ports, row).collect());
        let of_bolts = (0..stretches.rows()).map(|bolt| sparse::row(&stretches, bolt).collect());
        let rows: Vec<Row> = of_contact.chain(of_bolts).collect();

        let mut applied = vec![0.0; system.size()];
        let pattern = on_unknowns(std::slice::from_ref(&statics.loads));
        sparse::add_transposed(&mut applied, 1.0, &pattern, &[1.0]);
        let flexibility = Flexibility::new(system, progress)?;
        let load = flexibility.balanced(&applied);
        let relief: f64 = applied.iter().zip(&load).map(|(whole, left)| (whole - left).abs()).sum();
        if relief > LEAST_RELIEF * vector::norm(&applied) {
            system.warnings.push("the static loads do not balance and the structure is free to follow them, so its inertia is taken to balance them".into());
        }
        Ok(Self { flexibility, rows: sparse::from_rows(system.size(), &rows), load })
    }

    /// Solves for the whole structure, and asks the laws again at the deformation that it has.
    fn outcome(
        &self,
        system: &System,
        joints: &mut JointStepper<'_>,
        additions: &[f64],
    ) -> Result<StaticOutcome> {
        let net_load = |departures: &[f64]| {
            let mut load = self.load.clone();
            sparse::add_transposed(&mut load, -1.0, &self.rows, &[departures, additions].concat());
            load
        };
        let motion = self.flexibility.solve(&net_load(&joints.forces));
        let deformations = sparse::multiply(&self.rows, &motion);
        let (of_contact, stretches) = deformations.split_at(joints.forces.len());
        joints.attempt(of_contact)?;
        let elastic = sparse::multiply(&system.stiffness, &motion);
        let left = vector::norm(&vector::difference(&elastic, &net_load(&joints.forces)));
        let tightest = vector::maximum(system.statics.bolts.iter().map(|bolt| bolt.preload));
        let carried = vector::maximum([
            vector::norm(&joints.whole_forces()),
            vector::norm(&self.load),
            LEAST_CARRIED * tightest,
        ]);
        let bolts = system.statics.bolts.iter().zip(stretches).zip(additions);
        Ok(StaticOutcome {
            tensions: bolts
                .map(|((bolt, stretch), added)| bolt.stiffness * stretch + added)
                .collect(),
            at_sensors: sparse::multiply(&system.ports, &motion)[system.port_layout().sensors()]
                .to_vec(),
            imbalance: if carried > 0.0 { left / carried } else { 0.0 },
        })
    }
}

/// For each row: the tangent of a fresh point that is closed as in `deformation`, with no slide.
fn stuck_stiffnesses(laws: &JointLaws, deformation: &[f64]) -> Result<Vec<f64>> {
    let mut closed = vec![0.0; deformation.len()];
    for element in &laws.elements {
        closed[element.rows.start] = deformation[element.rows.start];
    }
    let mut fresh = JointStepper::new(laws, SLOW_TIME_STEP)?;
    fresh.attempt(&closed)?;
    let mut stiffnesses = laws.row_stiffnesses();
    for (first, size, block) in fresh.tangent.blocks() {
        for (stiffness, departure) in
            stiffnesses[first..].iter_mut().zip(block.iter().step_by(size + 1))
        {
            *stiffness = (*stiffness + departure).max(0.0);
        }
    }
    Ok(stiffnesses)
}
