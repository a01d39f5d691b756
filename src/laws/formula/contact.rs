//! A contact law from formulas: one for the normal force, and a joint law for the friction.
//!
//! The friction's knee is that of the moment, μ fn / kt.

use super::graph::Graph;
use super::shape::Shapes;
use super::step::Step;
use super::stepper::Stepper;
use super::syntax::{Expression, Formulas};
use super::{Definition, traits, with_parameters};
use crate::laws::Object;
use jointbench_plugin_api::contact_export::object_from;
use jointbench_plugin_api::{
    ContactForce, ContactLaw, ContactMotion, ContactPoint, Description, Real, Vector,
};
use std::sync::Arc;

/// In metres: the knee of an open point, which a formula may still divide by.
const LEAST_KNEE: f64 = 1e-20;

struct Compiled {
    graph: Graph,
    normal: Stepper,
    /// For each number of directions from one.
    friction: Vec<Stepper>,
}

struct ContactFormula {
    compiled: Arc<Compiled>,
    constants: Vec<f64>,
}

pub(super) fn object(definition: &Definition, normal: Expression, friction: &Formulas) -> Object {
    let normal = Formulas { force: normal, states: Vec::new() };
    let shapes = Shapes::of(friction);
    let (summary, most_directions) = match shapes.one_component_because {
        None => ("contact: a formula".to_owned(), 2),
        Some(reason) => (format!("contact: a formula that {reason}"), 1),
    };
    let mut description =
        Description::new(&definition.name, &summary).components(1..=1 + most_directions);
    if traits::is_rate_dependent(&normal) || traits::is_rate_dependent(friction) {
        description = description.rate_dependent();
    }
    let description = with_parameters(description, definition);

    let mut graph = Graph::default();
    let as_it_stands = Shapes { is_force_a_magnitude: false, ..Shapes::of(&normal) };
    let normal = Stepper::new(&mut graph, &normal, &as_it_stands, 1);
    let friction = (1..=most_directions)
        .map(|directions| Stepper::new(&mut graph, friction, &shapes, directions))
        .collect();
    let compiled = Arc::new(Compiled { graph, normal, friction });
    Object::Contact(object_from(
        move || description.clone(),
        move |parameters| ContactFormula {
            constants: compiled.graph.constants(parameters),
            compiled: compiled.clone(),
        },
    ))
}

impl ContactFormula {
    fn friction(&self, directions: usize) -> Option<&Stepper> {
        self.compiled.friction.get(directions.checked_sub(1)?)
    }

    /// A point that is open, or whose formula would pull, has none.
    fn normal_force<T: Real, const N: usize>(
        &self,
        point: ContactPoint,
        motion: &ContactMotion<T, N>,
    ) -> T {
        if motion.penetration.value() <= 0.0 {
            return T::from(0.0);
        }
        let step = Step::<T, 1> {
            stiffness: point.normal_stiffness,
            knee: T::from(LEAST_KNEE),
            area: point.area,
            normal_force: T::from(0.0),
            deformation: Vector::from_fn(|_| motion.penetration),
            velocity: Vector::from_fn(|_| motion.penetration_rate),
            time_step: motion.time_step,
        };
        let force = step.take(&self.compiled.normal, &self.constants, &mut [])[0];
        if force.value() < 0.0 { T::from(0.0) } else { force }
    }
}

impl ContactLaw for ContactFormula {
    fn describe() -> Description {
        unreachable!("`object` describes a formula law")
    }

    fn new(_: &[f64]) -> Self {
        unreachable!("`object` builds a formula law")
    }

    fn state_size(&self, directions: usize) -> usize {
        self.friction(directions).map_or(0, |stepper| stepper.initial_state.len())
    }

    fn initial_state(&self, _: ContactPoint, state: &mut [f64]) {
        let mut steppers = self.compiled.friction.iter();
        if let Some(stepper) = steppers.find(|stepper| stepper.initial_state.len() == state.len()) {
            state.copy_from_slice(&stepper.initial_state);
        }
    }

    fn force<T: Real, const N: usize>(
        &self,
        point: ContactPoint,
        motion: &ContactMotion<T, N>,
        state: &mut [T],
    ) -> ContactForce<T, N> {
        let normal = self.normal_force(point, motion);
        let without_friction = ContactForce { normal, tangential: Vector::zero() };
        let Some(stepper) = self.friction(N) else { return without_friction };
        let [stiffness, _] = point.tangential_stiffness;
        let step = Step {
            stiffness,
            knee: (normal * (point.friction / stiffness)).max(LEAST_KNEE),
            area: point.area,
            normal_force: normal,
            deformation: motion.slide,
            velocity: motion.slide_rate,
            time_step: motion.time_step,
        };
        // The states go on while the point is open.
        let tangential = step.take(stepper, &self.constants, state);
        if normal.value() == 0.0 { without_friction } else { ContactForce { normal, tangential } }
    }
}
