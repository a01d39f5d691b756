//! The tree of a formula, and the words of the language.

/// The formulas of one law.
pub(super) struct Formulas {
    pub force: Expression,
    pub states: Vec<StateRule>,
}

pub(super) struct StateRule {
    pub initial: f64,
    pub is_rate: bool,
    pub expression: Expression,
}

pub(super) enum Expression {
    Number(f64),
    Variable(Variable),
    Apply(Function, Vec<Expression>),
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Variable {
    Deformation,
    Magnitude,
    Velocity,
    Increment,
    TimeStep,
    Stiffness,
    Knee,
    /// Of a contact point.
    Area,
    NormalForce,
    Parameter(usize),
    State(usize),
    /// The mean rate of a state over the step.
    StateRate(usize),
}

/// Operators included. Conditions are 1 or 0.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Function {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Negate,
    Less,
    LessOrEqual,
    And,
    Or,
    If,
    Min,
    Max,
    Norm,
    Sign,
    Dot,
    Clamp,
    Elementary(Elementary),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Elementary {
    Sqrt,
    Exp,
    Ln,
    Sin,
    Cos,
    Atan,
    Tanh,
}

pub(super) const VARIABLES: [(&str, Variable); 7] = [
    ("d", Variable::Deformation),
    ("r", Variable::Magnitude),
    ("v", Variable::Velocity),
    ("dd", Variable::Increment),
    ("dt", Variable::TimeStep),
    ("k", Variable::Stiffness),
    ("knee", Variable::Knee),
];

/// Only a contact law has these, and its normal force cannot read itself.
pub(super) const CONTACT_VARIABLES: [(&str, Variable); 2] =
    [("area", Variable::Area), ("normal", Variable::NormalForce)];

/// Each with the number of its arguments.
pub(super) const FUNCTIONS: [(&str, Function, usize); 15] = [
    ("if", Function::If, 3),
    ("min", Function::Min, 2),
    ("max", Function::Max, 2),
    ("abs", Function::Norm, 1),
    ("norm", Function::Norm, 1),
    ("sign", Function::Sign, 1),
    ("dot", Function::Dot, 2),
    ("clamp", Function::Clamp, 2),
    ("sqrt", Function::Elementary(Elementary::Sqrt), 1),
    ("exp", Function::Elementary(Elementary::Exp), 1),
    ("ln", Function::Elementary(Elementary::Ln), 1),
    ("sin", Function::Elementary(Elementary::Sin), 1),
    ("cos", Function::Elementary(Elementary::Cos), 1),
    ("atan", Function::Elementary(Elementary::Atan), 1),
    ("tanh", Function::Elementary(Elementary::Tanh), 1),
];

pub(super) fn is_reserved(name: &str) -> bool {
    ["pi", "rate", "and", "or"].contains(&name)
        || VARIABLES.iter().any(|&(known, _)| known == name)
        || function_named(name).is_some()
}

/// With the number of its arguments.
pub(super) fn function_named(name: &str) -> Option<(Function, usize)> {
    let &(_, function, arity) = FUNCTIONS.iter().find(|&&(known, ..)| known == name)?;
    Some((function, arity))
}

impl Expression {
    /// Whether any variable in it is one that is sought.
    pub fn reads(&self, is_sought: &impl Fn(Variable) -> bool) -> bool {
        match self {
            Self::Number(_) => false,
            Self::Variable(variable) => is_sought(*variable),
            Self::Apply(_, arguments) => arguments.iter().any(|argument| argument.reads(is_sought)),
        }
    }

    pub fn literal(&self) -> Option<f64> {
        if let Self::Number(value) = self { Some(*value) } else { None }
    }
}
