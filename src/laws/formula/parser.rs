//! Recursive descent from text to an [`Expression`].

use super::error::Fault;
use super::syntax::{
    CONTACT_VARIABLES, Expression, FUNCTIONS, Function, VARIABLES, Variable, function_named,
};
use super::{Definition, Part};
use crate::error::suggest;

/// Both bound the depth of every recursion over the tree.
pub(super) const MOST_CHARACTERS: usize = 1000;
pub(super) const DEEPEST_NESTING: usize = 32;

type Parsed<T = Expression> = Result<T, Fault>;

struct Operator {
    token: &'static str,
    function: Function,
    /// `a > b` is kept as `b < a`.
    swaps_operands: bool,
}

impl Operator {
    const fn new(token: &'static str, function: Function) -> Self {
        Self { token, function, swaps_operands: false }
    }

    const fn swapped(token: &'static str, function: Function) -> Self {
        Self { token, function, swaps_operands: true }
    }
}

/// By level of precedence, from the loosest binding to the tightest.
const OPERATORS: [&[Operator]; 5] = [
    &[Operator::new("or", Function::Or)],
    &[Operator::new("and", Function::And)],
    &[
        Operator::new("<=", Function::LessOrEqual),
        Operator::swapped(">=", Function::LessOrEqual),
        Operator::new("<", Function::Less),
        Operator::swapped(">", Function::Less),
    ],
    &[Operator::new("+", Function::Add), Operator::new("-", Function::Subtract)],
    &[Operator::new("*", Function::Multiply), Operator::new("/", Function::Divide)],
];

pub(super) fn parse(text: &str, definition: &Definition, part: Part) -> Parsed {
    let characters: Vec<char> = text.chars().take(MOST_CHARACTERS + 1).collect();
    if characters.len() > MOST_CHARACTERS {
        let cause = format!("a formula may have up to {MOST_CHARACTERS} characters");
        return fault_at(MOST_CHARACTERS, cause);
    }
    let mut parser = Parser { characters, position: 0, depth: 0, definition, part };
    let expression = parser.expression()?;
    match parser.peek() {
        None => Ok(expression),
        Some(')') => parser.fault("this bracket was never opened"),
        Some(_) => parser.fault("expected an operator, such as `*`"),
    }
}

struct Parser<'a> {
    characters: Vec<char>,
    position: usize,
    depth: usize,
    definition: &'a Definition,
    part: Part,
}

fn fault_at<T>(offset: usize, cause: impl Into<String>) -> Parsed<T> {
    Err(Fault { offset, cause: cause.into() })
}

fn is_in_name(character: char) -> bool {
    character.is_ascii_alphanumeric() || character == '_'
}

impl Parser<'_> {
    fn fault<T>(&self, cause: &str) -> Parsed<T> {
        fault_at(self.position, cause)
    }

    /// Moves past white space.
    fn peek(&mut self) -> Option<char> {
        self.take_while(char::is_whitespace);
        self.characters.get(self.position).copied()
    }

    fn take_while(&mut self, belongs: impl Fn(char) -> bool) -> String {
        let rest = self.characters[self.position..].iter();
        let taken: String = rest.take_while(|&&character| belongs(character)).collect();
        self.position += taken.chars().count();
        taken
    }

    /// Moves past `token` if it is next, and is not just the start of a longer name.
    fn accept(&mut self, token: &str) -> bool {
        self.take_while(char::is_whitespace);
        let mut rest = self.characters[self.position..].iter().copied();
        if !token.chars().all(|expected| rest.next() == Some(expected)) {
            return false;
        }
        if token.ends_with(is_in_name) && rest.next().is_some_and(is_in_name) {
            return false;
        }
        self.position += token.len();
        true
    }

    fn expression(&mut self) -> Parsed {
        self.binary(0)
    }

    /// Operands joined, from the left, by the [`OPERATORS`] of `level`.
    fn binary(&mut self, level: usize) -> Parsed {
        let Some(operators) = OPERATORS.get(level) else { return self.signed() };
        let mut left = self.binary(level + 1)?;
        let mut has_compared = false;
        while let Some(operator) = operators.iter().find(|operator| self.accept(operator.token)) {
            if has_compared {
                let start = self.position - operator.token.len();
                return fault_at(start, "comparisons do not chain; join two with `and`");
            }
            has_compared = matches!(operator.function, Function::Less | Function::LessOrEqual);
            let right = self.binary(level + 1)?;
            let operands =
                if operator.swaps_operands { vec![right, left] } else { vec![left, right] };
            left = Expression::Apply(operator.function, operands);
        }
        Ok(left)
    }

    /// Every recursion of the grammar passes through here.
    fn signed(&mut self) -> Parsed {
        if self.depth > DEEPEST_NESTING {
            return self.fault(&format!("a formula may nest up to {DEEPEST_NESTING} levels"));
        }
        self.depth += 1;
        let expression = if self.accept("-") {
            match self.signed()? {
                Expression::Number(value) => Expression::Number(-value),
                operand => Expression::Apply(Function::Negate, vec![operand]),
            }
        } else if self.accept("+") {
            self.signed()?
        } else {
            let base = self.operand()?;
            if self.accept("^") || self.accept("**") {
                Expression::Apply(Function::Power, vec![base, self.signed()?])
            } else {
                base
            }
        };
        self.depth -= 1;
        Ok(expression)
    }

    fn operand(&mut self) -> Parsed {
        match self.peek() {
            Some('0'..='9' | '.') => self.number(),
            Some(first) if is_in_name(first) => self.named(),
            Some('(') => {
                let opening = self.position;
                self.position += 1;
                let inner = self.expression()?;
                self.close(opening)?;
                Ok(inner)
            }
            Some(_) => self.fault("expected a number, a name or `(`"),
            None => self.fault("the formula ends where a number, a name or `(` should follow"),
        }
    }

    fn close(&mut self, opening: usize) -> Parsed<()> {
        if self.accept(")") {
            Ok(())
        } else if self.peek().is_none() {
            fault_at(opening, "this bracket is never closed")
        } else {
            self.fault("expected an operator or `)`")
        }
    }

    fn number(&mut self) -> Parsed {
        let start = self.position;
        self.take_while(|character| character.is_ascii_digit() || character == '.');
        if let ['e' | 'E', '+' | '-', '0'..='9', ..] | ['e' | 'E', '0'..='9', ..] =
            self.characters[self.position..]
        {
            self.position += 2;
            self.take_while(|character| character.is_ascii_digit());
        }
        let text: String = self.characters[start..self.position].iter().collect();
        match text.parse::<f64>() {
            Ok(value) if value.is_finite() => Ok(Expression::Number(value)),
            _ => fault_at(start, format!("`{text}` is not a finite number")),
        }
    }

    fn named(&mut self) -> Parsed {
        let start = self.position;
        let name = self.take_while(is_in_name);
        if let Some(&(_, variable)) = self.variables().iter().find(|&&(known, _)| known == name) {
            Ok(Expression::Variable(variable))
        } else if name == "pi" {
            Ok(Expression::Number(std::f64::consts::PI))
        } else if self.accept("(") {
            if name == "rate" { self.state_rate(start) } else { self.call(start, &name) }
        } else if function_named(&name).is_some() {
            fault_at(start, format!("`{name}` is a function; write {name}(...)"))
        } else {
            let advice = suggest(&name, self.variables().iter().map(|&(known, _)| known));
            fault_at(start, format!("`{name}` is not a variable, a parameter or a state; {advice}"))
        }
    }

    fn variables(&self) -> Vec<(&str, Variable)> {
        let mut variables = VARIABLES.to_vec();
        for (index, (name, _)) in self.definition.parameters.iter().enumerate() {
            variables.push((name, Variable::Parameter(index)));
        }
        if self.definition.normal.is_some() {
            variables.extend(CONTACT_VARIABLES);
        }
        if self.part == Part::Normal {
            // It comes first in a step, and has no memory.
            let is_known = |variable| {
                !matches!(variable, Variable::NormalForce | Variable::Knee | Variable::Increment)
            };
            variables.retain(|&(_, variable)| is_known(variable));
            return variables;
        }
        for (index, state) in self.definition.states.iter().enumerate() {
            variables.push((&state.name, Variable::State(index)));
        }
        variables
    }

    /// After `name(`, where the name began at `start`.
    fn call(&mut self, start: usize, name: &str) -> Parsed {
        let opening = self.position - 1;
        let Some((function, arity)) = function_named(name) else {
            let advice = suggest(name, FUNCTIONS.map(|(known, ..)| known));
            return fault_at(start, format!("there is no function `{name}`; {advice}"));
        };
        let mut arguments = vec![self.expression()?];
        while self.accept(",") {
            arguments.push(self.expression()?);
        }
        self.close(opening)?;
        if arguments.len() != arity {
            let noun = if arity == 1 { "argument" } else { "arguments" };
            return fault_at(
                start,
                format!("`{name}` takes {arity} {noun}, not {}", arguments.len()),
            );
        }
        Ok(Expression::Apply(function, arguments))
    }

    /// After `rate(`, which began at `start`.
    fn state_rate(&mut self, start: usize) -> Parsed {
        let opening = self.position - 1;
        match self.expression()? {
            Expression::Variable(Variable::State(index)) if self.part == Part::Force => {
                self.close(opening)?;
                Ok(Expression::Variable(Variable::StateRate(index)))
            }
            _ => fault_at(start, "`rate` takes the name of a state, and only in the force"),
        }
    }
}
