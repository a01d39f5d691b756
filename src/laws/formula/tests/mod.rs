mod language;
mod mechanics;

use super::{Definition, Rule, State, compile};
use crate::laws::BoundLaw;
use std::collections::BTreeMap;

const TANH: &str = "retained*k*r + (1-retained)*k*knee*tanh(r/knee)";
const HYSTERETIC: &str = "k*(retained*d + (1-retained)*z)";

fn definition(force: &str, rules: &[Rule]) -> Definition {
    let state =
        |(name, rule): (&str, &Rule)| State { name: name.into(), initial: 0.0, rule: rule.clone() };
    Definition {
        normal: None,
        name: "typed".into(),
        parameters: vec![("retained".into(), 0.05), ("n".into(), 2.0), ("beta".into(), 0.75)],
        force: force.into(),
        states: ["z", "w"].into_iter().zip(rules).map(state).collect(),
    }
}

fn bound(force: &str, rules: &[Rule], components: usize) -> BoundLaw {
    compile(&definition(force, rules)).unwrap().bind(&BTreeMap::new(), components).unwrap()
}

fn rate(text: &str) -> Rule {
    Rule::Rate(text.into())
}

fn update(text: &str) -> Rule {
    Rule::Update(text.into())
}
