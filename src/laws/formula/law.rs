//! Compiled formulas as a [`Law`], like that of any plugin.

use super::graph::Graph;
use super::lower::{LEAST_MAGNITUDE, Scope};
use super::program::{Program, with_registers};
use super::shape::Shapes;
use super::step::Step;
use super::stepper::{KNEE, STIFFNESS, Stepper};
use super::syntax::{Formulas, Variable};
use jointbench_plugin_api::export::Dual;
use jointbench_plugin_api::{Description, Joint, Law, Motion, Real, Vector};
use std::sync::Arc;

/// The input register of r in a radial program.
const MAGNITUDE: usize = 2;

pub(super) struct Compiled {
    graph: Graph,
    form: Form,
}

enum Form {
    /// A function of r alone, whose one derivative serves every direction.
    Radial(Program),
    /// For each number of components from one.
    General(Vec<Stepper>),
}

impl Compiled {
    pub fn new(formulas: &Formulas, shapes: &Shapes) -> Self {
        use Variable::{Knee, Magnitude, Parameter, Stiffness};
        let mut graph = Graph::default();
        let is_motion = |variable| !matches!(variable, Magnitude | Stiffness | Knee | Parameter(_));
        let form = if formulas.states.is_empty() && !formulas.force.reads(&is_motion) {
            let scope = Scope {
                stiffness: graph.inputs(STIFFNESS, 1),
                knee: graph.inputs(KNEE, 1),
                magnitude: graph.inputs(MAGNITUDE, 1),
                ..Scope::default()
            };
            let force = graph.lower(&formulas.force, &scope);
            Form::Radial(Program::new(&graph, MAGNITUDE + 1, &force))
        } else {
            let most_components = if shapes.one_component_because.is_some() { 1 } else { 3 };
            let mut steppers = Vec::new();
            for components in 1..=most_components {
                steppers.push(Stepper::new(&mut graph, formulas, shapes, components));
            }
            Form::General(steppers)
        };
        Self { graph, form }
    }
}

pub(super) struct FormulaLaw {
    compiled: Arc<Compiled>,
    constants: Vec<f64>,
}

impl FormulaLaw {
    pub fn new(compiled: Arc<Compiled>, parameters: &[f64]) -> Self {
        Self { constants: compiled.graph.constants(parameters), compiled }
    }

    fn steppers(&self) -> &[Stepper] {
        match &self.compiled.form {
            Form::Radial(_) => &[],
            Form::General(steppers) => steppers,
        }
    }

    /// The force's magnitude over r, and the slope of that.
    fn secant(&self, program: &Program, joint: Joint, r: f64) -> Dual<1> {
        with_registers(program.registers, |registers| {
            registers[STIFFNESS] = Dual::from(joint.stiffness);
            registers[KNEE] = Dual::from(joint.knee);
            registers[MAGNITUDE] = Dual { value: r, slopes: [1.0] };
            program.run(&self.constants, registers);
            program.output(registers, 0) / registers[MAGNITUDE]
        })
    }
}

impl Law for FormulaLaw {
    fn describe() -> Description {
        unreachable!("`compile` describes a formula law")
    }

    fn new(_: &[f64]) -> Self {
        unreachable!("`compile` builds a formula law")
    }

    fn state_size(&self, components: usize) -> usize {
        self.steppers().get(components - 1).map_or(0, |stepper| stepper.initial_state.len())
    }

    fn initial_state(&self, _: Joint, state: &mut [f64]) {
        // Two sizes of element have states of one length only if all of them are scalars.
        let mut steppers = self.steppers().iter();
        if let Some(stepper) = steppers.find(|stepper| stepper.initial_state.len() == state.len()) {
            state.copy_from_slice(&stepper.initial_state);
        }
    }

    #[inline(always)]
    fn force<T: Real, const N: usize>(
        &self,
        joint: Joint,
        motion: &Motion<T, N>,
        state: &mut [T],
    ) -> Vector<T, N> {
        match &self.compiled.form {
            Form::Radial(program) => {
                let r = motion.deformation.norm().max(LEAST_MAGNITUDE * joint.knee);
                let secant = self.secant(program, joint, r.value());
                motion.deformation * r.chain(secant.value, secant.slopes[0])
            }
            Form::General(steppers) => {
                let step = Step {
                    stiffness: joint.stiffness,
                    knee: T::from(joint.knee),
                    area: 0.0,
                    normal_force: T::from(0.0),
                    deformation: motion.deformation,
                    velocity: motion.velocity,
                    time_step: motion.time_step,
                };
                step.take(&steppers[N - 1], &self.constants, state)
            }
        }
    }
}
