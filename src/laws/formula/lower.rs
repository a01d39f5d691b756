//! From trees of vectors to a graph of scalars.

use super::graph::{Graph, Node, NodeId, Operation};
use super::syntax::{Elementary, Expression, Function, Variable};

/// One node for a scalar, or one for each component.
pub(super) type Value = Vec<NodeId>;

/// The least r in knees, which gives f(r) / r its limit at rest.
pub(super) const LEAST_MAGNITUDE: f64 = 1e-8;

/// What the variables stand for. Those that a formula does not read may be left empty.
#[derive(Clone, Default)]
pub(super) struct Scope {
    pub stiffness: Value,
    pub knee: Value,
    pub area: Value,
    pub normal_force: Value,
    pub deformation: Value,
    pub magnitude: Value,
    pub velocity: Value,
    pub increment: Value,
    pub time_step: Value,
    pub states: Vec<Value>,
    pub state_rates: Vec<Value>,
}

impl Scope {
    /// Sets both d and r.
    pub fn deform(&mut self, graph: &mut Graph, deformation: Value) {
        let length = graph.norm(&deformation);
        let least = graph.number(LEAST_MAGNITUDE);
        let floor = graph.broadcast(Operation::Multiply, &[&self.knee, &[least]]);
        self.magnitude = graph.broadcast(Operation::Max, &[&length, &floor]);
        self.deformation = deformation;
    }
}

impl Graph {
    pub fn inputs(&mut self, first: usize, count: usize) -> Value {
        (first..first + count).map(|index| self.insert(Node::Input(index))).collect()
    }

    /// Component by component; a scalar stands for every component.
    pub fn broadcast(&mut self, operation: Operation, operands: &[&[NodeId]]) -> Value {
        let size = operands.iter().map(|operand| operand.len()).max().unwrap_or(0);
        let mut result = Value::new();
        for component in 0..size {
            let scalars: Value =
                operands.iter().map(|value| value[component % value.len()]).collect();
            result.push(self.apply(operation, &scalars));
        }
        result
    }

    pub fn lower(&mut self, expression: &Expression, scope: &Scope) -> Value {
        match expression {
            Expression::Number(value) => vec![self.number(*value)],
            Expression::Variable(variable) => match *variable {
                Variable::Parameter(index) => vec![self.insert(Node::Parameter(index))],
                Variable::Deformation => scope.deformation.clone(),
                Variable::Magnitude => scope.magnitude.clone(),
                Variable::Velocity => scope.velocity.clone(),
                Variable::Increment => scope.increment.clone(),
                Variable::TimeStep => scope.time_step.clone(),
                Variable::Stiffness => scope.stiffness.clone(),
                Variable::Knee => scope.knee.clone(),
                Variable::Area => scope.area.clone(),
                Variable::NormalForce => scope.normal_force.clone(),
                Variable::State(index) => scope.states[index].clone(),
                Variable::StateRate(index) => scope.state_rates[index].clone(),
            },
            Expression::Apply(function, arguments) => {
                let values: Vec<Value> =
                    arguments.iter().map(|argument| self.lower(argument, scope)).collect();
                let slices: Vec<&[NodeId]> = values.iter().map(Vec::as_slice).collect();
                self.call(*function, &slices)
            }
        }
    }

    fn call(&mut self, function: Function, arguments: &[&[NodeId]]) -> Value {
        let first = arguments[0];
        let last = arguments[arguments.len() - 1];
        let operation = match function {
            Function::Add => Operation::Add,
            Function::Subtract => Operation::Subtract,
            Function::Multiply => Operation::Multiply,
            Function::Divide => Operation::Divide,
            Function::Negate => Operation::Negate,
            Function::Less => Operation::Less,
            Function::LessOrEqual => Operation::LessOrEqual,
            Function::If => Operation::Select,
            Function::Min => Operation::Min,
            Function::Max => Operation::Max,
            Function::Elementary(elementary) => Operation::Elementary(elementary),
            Function::Sign if first.len() == 1 => Operation::Sign,
            Function::Power if self.is_constant[last[0]] => Operation::Power,
            Function::Power => return vec![self.varying_power(first[0], last[0])],
            Function::And | Function::Or => return vec![self.logic(function, first[0], last[0])],
            Function::Norm => return self.norm(first),
            Function::Dot => return self.dot(first, last),
            Function::Sign => return self.direction(first),
            Function::Clamp => return self.clamp(first, last),
        };
        self.broadcast(operation, arguments)
    }

    /// exp(exponent ln base), where the base is not zero.
    fn varying_power(&mut self, base: NodeId, exponent: NodeId) -> NodeId {
        let logarithm = self.apply(Operation::Elementary(Elementary::Ln), &[base]);
        let product = self.apply(Operation::Multiply, &[exponent, logarithm]);
        let power = self.apply(Operation::Elementary(Elementary::Exp), &[product]);
        let at_zero = self.apply(Operation::Power, &[base, exponent]);
        self.apply(Operation::Select, &[base, power, at_zero])
    }

    fn logic(&mut self, function: Function, first: NodeId, second: NodeId) -> NodeId {
        let no = self.number(0.0);
        let yes = self.number(1.0);
        let second = self.apply(Operation::Select, &[second, yes, no]);
        let choice =
            if function == Function::And { [first, second, no] } else { [first, yes, second] };
        self.apply(Operation::Select, &choice)
    }

    fn dot(&mut self, first: &[NodeId], second: &[NodeId]) -> Value {
        let products = self.broadcast(Operation::Multiply, &[first, second]).into_iter();
        let sum = products.reduce(|sum, term| self.apply(Operation::Add, &[sum, term]));
        Vec::from_iter(sum)
    }

    fn norm(&mut self, value: &[NodeId]) -> Value {
        if value.len() == 1 {
            return self.broadcast(Operation::Abs, &[value]);
        }
        let squared = self.dot(value, value);
        self.broadcast(Operation::Elementary(Elementary::Sqrt), &[&squared])
    }

    fn direction(&mut self, value: &[NodeId]) -> Value {
        let length = self.norm(value);
        let inverse = self.broadcast(Operation::ReciprocalOrZero, &[&length]);
        self.broadcast(Operation::Multiply, &[value, &inverse])
    }

    /// The radial return of `value` to the length `limit`, if it is longer.
    fn clamp(&mut self, value: &[NodeId], limit: &[NodeId]) -> Value {
        let length = self.norm(value);
        let direction = self.call(Function::Sign, &[value]);
        let is_beyond = self.broadcast(Operation::Less, &[limit, &length]);
        let returned = self.broadcast(Operation::Multiply, &[&direction, limit]);
        self.broadcast(Operation::Select, &[&is_beyond, &returned, value])
    }
}
