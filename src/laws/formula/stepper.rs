//! The programs that take an element of one size through one time step.
//!
//! Rate equations go first, all together. Update rules follow in their order, and then the force.

use super::graph::{Graph, NodeId, Operation};
use super::lower::{Scope, Value};
use super::program::Program;
use super::shape::Shapes;
use super::syntax::{Formulas, StateRule, Variable};
use super::traits;
use std::ops::Range;

/// The first input registers. The deformation, the velocity and the state follow.
pub(super) const STIFFNESS: usize = 0;
pub(super) const KNEE: usize = 1;
pub(super) const TIME_STEP: usize = 2;
pub(super) const AREA: usize = 3;
pub(super) const NORMAL_FORCE: usize = 4;
pub(super) const MOTION: usize = 5;

/// Keeps dd / dt finite for a caller that has no time step.
const SHORTEST_TIME_STEP: f64 = 1e-30;

pub(super) struct Stepper {
    /// The states' initial values, and zeros for the last deformation if that is remembered.
    pub initial_state: Vec<f64>,
    /// Absent if the rate equations have a closed form, which is then part of `finish`.
    pub rates: Option<RateEquations>,
    /// Gives the force, and then the new state.
    pub finish: Program,
    pub registers: usize,
}

/// dz/dθ = f(z, θ), where θ goes from 0 to 1 over the step.
pub(super) struct RateEquations {
    /// Gives f.
    pub program: Program,
    /// The input register of θ. Those of z follow it.
    pub theta_register: usize,
    /// Where each z is kept in the state.
    pub slots: Vec<usize>,
}

impl RateEquations {
    /// Puts θ and z in the registers from `theta_register` on, and points `scope` to that z.
    fn new(
        graph: &mut Graph,
        formulas: &Formulas,
        scope: &mut Scope,
        state_slots: &[Range<usize>],
        theta_register: usize,
    ) -> Self {
        let mut next_register = theta_register + 1;
        let mut slots = Vec::new();
        for (index, state) in formulas.states.iter().enumerate() {
            if state.is_rate {
                let size = state_slots[index].len();
                scope.states[index] = graph.inputs(next_register, size);
                next_register += size;
                slots.extend(state_slots[index].clone());
            }
        }
        let theta = graph.inputs(theta_register, 1);
        let outputs = right_hand_sides(graph, formulas, scope, &theta).concat();
        Self { program: Program::new(graph, next_register, &outputs), theta_register, slots }
    }

    /// The registers of z, which are the last inputs.
    #[inline(always)]
    pub fn z_registers(&self) -> Range<usize> {
        let first = self.theta_register + 1;
        first..first + self.slots.len()
    }
}

impl Stepper {
    pub fn new(graph: &mut Graph, formulas: &Formulas, shapes: &Shapes, components: usize) -> Self {
        let mut initial_state = Vec::new();
        let mut slots: Vec<Range<usize>> = Vec::new();
        for (state, &is_vector) in formulas.states.iter().zip(&shapes.is_vector_state) {
            let start = initial_state.len();
            let size = if is_vector { components } else { 1 };
            initial_state.resize(start + size, state.initial);
            slots.push(start..start + size);
        }
        let is_increment = |variable| variable == Variable::Increment;
        let needs_increment =
            |state: &StateRule| state.is_rate || state.expression.reads(&is_increment);
        let remembers_deformation =
            formulas.force.reads(&is_increment) || formulas.states.iter().any(needs_increment);

        let first_state = MOTION + 2 * components;
        let mut scope = start_of_step(graph, components, &slots);
        if remembers_deformation {
            let last = graph.inputs(first_state + initial_state.len(), components);
            scope.increment = graph.broadcast(Operation::Subtract, &[&scope.deformation, &last]);
            initial_state.resize(initial_state.len() + components, 0.0);
        }
        let old_states = scope.states.clone();
        let mut inputs = first_state + initial_state.len();

        let mut rates = None;
        if let Some(solved) = closed_form(graph, formulas, &scope) {
            scope.states = solved;
        } else {
            let equations = RateEquations::new(graph, formulas, &mut scope, &slots, inputs);
            inputs = equations.z_registers().end;
            rates = Some(equations);
        }

        let mut outputs = force_and_updates(graph, formulas, shapes, &mut scope, &old_states);
        if remembers_deformation {
            outputs.extend(&scope.deformation);
        }
        let finish = Program::new(graph, inputs, &outputs);
        let rate_registers = rates.as_ref().map_or(0, |rates| rates.program.registers);
        let registers = finish.registers.max(rate_registers);
        Self { initial_state, rates, finish, registers }
    }
}

fn start_of_step(graph: &mut Graph, components: usize, slots: &[Range<usize>]) -> Scope {
    let time_step = graph.inputs(TIME_STEP, 1);
    let shortest = graph.number(SHORTEST_TIME_STEP);
    let first_state = MOTION + 2 * components;
    let mut scope = Scope {
        stiffness: graph.inputs(STIFFNESS, 1),
        knee: graph.inputs(KNEE, 1),
        area: graph.inputs(AREA, 1),
        normal_force: graph.inputs(NORMAL_FORCE, 1),
        time_step: graph.broadcast(Operation::Max, &[&time_step, &[shortest]]),
        velocity: graph.inputs(MOTION + components, components),
        ..Scope::default()
    };
    for slot in slots {
        scope.states.push(graph.inputs(first_state + slot.start, slot.len()));
    }
    let deformation = graph.inputs(MOTION, components);
    scope.deform(graph, deformation);
    scope
}

/// f, which is dt times the rate, of each state at the fraction θ of a step taken at constant
/// velocity. It is empty for a state that has an update rule.
fn right_hand_sides(
    graph: &mut Graph,
    formulas: &Formulas,
    scope: &Scope,
    theta: &[NodeId],
) -> Vec<Value> {
    if scope.increment.is_empty() {
        return vec![Value::new(); formulas.states.len()];
    }
    let mut within = scope.clone();
    let one = graph.number(1.0);
    if !traits::is_rate_dependent(formulas) {
        within.time_step = vec![one];
    }
    within.velocity = graph.broadcast(Operation::Divide, &[&scope.increment, &within.time_step]);
    let remaining = graph.broadcast(Operation::Subtract, &[&[one], theta]);
    let ahead = graph.broadcast(Operation::Multiply, &[&scope.increment, &remaining]);
    let deformation = graph.broadcast(Operation::Subtract, &[&scope.deformation, &ahead]);
    within.deform(graph, deformation);
    let mut sides = vec![Value::new(); formulas.states.len()];
    for (side, state) in sides.iter_mut().zip(&formulas.states) {
        if state.is_rate {
            let rate = graph.lower(&state.expression, &within);
            *side = graph.broadcast(Operation::Multiply, &[&rate, &within.time_step]);
        }
    }
    sides
}

/// The states after the step, if every equation is f = a + b z. With a and b taken at mid-step,
/// z gains f (exp(b) - 1) / b: an exponential integrator (Hochbruck and Ostermann 2010,
/// "Exponential integrators").
fn closed_form(graph: &mut Graph, formulas: &Formulas, scope: &Scope) -> Option<Vec<Value>> {
    let half = graph.number(0.5);
    let sides = right_hand_sides(graph, formulas, scope, &[half]);
    let mut unknowns = Value::new();
    for (state, side) in scope.states.iter().zip(&sides) {
        if !side.is_empty() {
            unknowns.extend(state);
        }
    }
    let mut states = scope.states.clone();
    for (state, side) in states.iter_mut().zip(&sides) {
        for (z, &f) in state.iter_mut().zip(side) {
            let b = graph.linear_coefficient(f, *z, &unknowns)?;
            let mean_exponential = graph.apply(Operation::MeanExponential, &[b]);
            let gain = graph.apply(Operation::Multiply, &[f, mean_exponential]);
            *z = graph.apply(Operation::Add, &[*z, gain]);
        }
    }
    Some(states)
}

/// The force's components, and then the new states.
fn force_and_updates(
    graph: &mut Graph,
    formulas: &Formulas,
    shapes: &Shapes,
    scope: &mut Scope,
    old_states: &[Value],
) -> Value {
    for (index, state) in formulas.states.iter().enumerate() {
        if !state.is_rate {
            scope.states[index] = graph.lower(&state.expression, scope);
        }
        let gain =
            graph.broadcast(Operation::Subtract, &[&scope.states[index], &old_states[index]]);
        scope.state_rates.push(graph.broadcast(Operation::Divide, &[&gain, &scope.time_step]));
    }
    let mut force = graph.lower(&formulas.force, scope);
    if shapes.is_force_a_magnitude {
        let secant = graph.broadcast(Operation::Divide, &[&force, &scope.magnitude]);
        force = graph.broadcast(Operation::Multiply, &[&scope.deformation, &secant]);
    }
    [force, scope.states.concat()].concat()
}
