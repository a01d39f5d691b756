//! The contact over one period of a response.

use super::chart::{Chart, Class};
use super::{area_of, groups, in_group, point_name};
use crate::analysis::harmonic::ContactCycle;
use crate::numerics::vector;
use crate::present::json::each;
use crate::present::number;
use crate::present::panel::{Axis, Facts, Panel, Series, Stroke};
use serde_json::{Value, json};

const BEHAVIOURS: [Class; 4] = [
    ("stuck", '#', Some(0)),
    ("slip", '=', Some(2)),
    ("lift off", '-', Some(1)),
    ("open", '.', None),
];

pub(crate) struct CycleViews<'a> {
    cycles: &'a [ContactCycle],
    frequency_hz: f64,
    /// The place of a point among the cycles. The maps are of its contact.
    pub chosen: usize,
}

/// Its place among [`BEHAVIOURS`].
fn behaviour(cycle: &ContactCycle) -> usize {
    match cycle.shares {
        [_, _, 1.0] => 3,
        [_, _, open] if open > 0.0 => 2,
        [_, slipping, _] => usize::from(slipping > 0.0),
    }
}

fn component(cycle: &ContactCycle, history: &[f64], component: usize) -> Vec<f64> {
    history.iter().skip(component).step_by(cycle.element.rows.len()).copied().collect()
}

fn greatest_normal_force(cycle: &ContactCycle) -> f64 {
    vector::maximum(component(cycle, &cycle.force, 0))
}

impl<'a> CycleViews<'a> {
    /// With the point chosen that loses most; `None` if there is no point.
    pub fn new(cycles: &'a [ContactCycle], frequency_hz: f64) -> Option<Self> {
        let chosen = vector::argmax(cycles.iter().map(|cycle| cycle.dissipation));
        (!cycles.is_empty()).then_some(Self { cycles, frequency_hz, chosen })
    }

    fn shown(&self) -> impl Iterator<Item = (usize, &'a ContactCycle)> {
        let group = &self.cycles[self.chosen].element.group;
        (1..).zip(self.cycles).filter(move |(_, cycle)| cycle.element.group == *group)
    }

    fn chart(&self) -> Chart<'a> {
        let points = self.shown().map(|(number, cycle)| (number, &cycle.element)).collect();
        Chart { points, chosen: Some(self.chosen + 1) }
    }

    fn title(&self, what: &str) -> String {
        let all = groups(self.cycles.iter().map(|cycle| &cycle.element));
        let group = in_group(&self.cycles[self.chosen].element.group, &all);
        format!("{what}{group} at {} Hz", number::significant(self.frequency_hz, 5))
    }

    pub fn pressure(&self) -> Panel {
        let forces: Vec<f64> =
            self.shown().map(|(_, cycle)| greatest_normal_force(cycle)).collect();
        let has_area = area_of(&self.cycles[self.chosen].element).is_some();
        let what = if has_area { "Greatest pressure" } else { "Greatest normal force" };
        self.chart().amounts(self.title(what), &forces, ["N", "Pa"])
    }

    pub fn behaviours(&self) -> Panel {
        let kinds: Vec<usize> = self.shown().map(|(_, cycle)| behaviour(cycle)).collect();
        self.chart().kinds(self.title("Points over a cycle"), &kinds, &BEHAVIOURS)
    }

    pub fn dissipation(&self) -> Panel {
        let losses: Vec<f64> = self.shown().map(|(_, cycle)| cycle.dissipation).collect();
        self.chart().amounts(self.title("Friction's loss a cycle"), &losses, ["J", "J/m2"])
    }

    /// Along the direction in which the point slides furthest, or else as it closes.
    pub fn hysteresis(&self) -> Panel {
        let cycle = &self.cycles[self.chosen];
        let stroke = |own: usize| {
            let [least, greatest] = vector::span(component(cycle, &cycle.deformation, own));
            greatest - least
        };
        let components = cycle.element.rows.len();
        let along =
            if components > 1 { 1 + vector::argmax((1..components).map(stroke)) } else { 0 };
        let motion = component(cycle, &cycle.deformation, along);
        let closed_curve = |name: &str, stroke, factor: f64, of: usize| {
            let spots = motion.iter().zip(component(cycle, &cycle.force, of));
            let spots = spots.map(|(metres, force)| [1e6 * metres, factor * force]);
            let spots: Vec<_> = spots.collect();
            Series::new(name, stroke, spots.iter().chain(spots.first()).copied())
        };
        let name = if along > 0 { "friction" } else { "normal force" };
        let mut series = vec![closed_curve(name, Stroke::Line(0), 1.0, along)];
        if let Some(contact) = cycle.element.contact.as_ref().filter(|_| along > 0) {
            series.push(closed_curve("limit", Stroke::Dotted, contact.friction, 0));
            series.push(closed_curve("", Stroke::Dotted, -contact.friction, 0));
        }
        let title = format!("Loop of {}", point_name(self.chosen + 1, &cycle.element));
        Panel::plot(title, Axis::linear("µm"), Axis::linear("N"), series)
    }

    pub fn facts(&self) -> Facts {
        let cycle = &self.cycles[self.chosen];
        let mut facts = Facts::new();
        let shares = ["stuck", "slipping", "open"].into_iter().zip(cycle.shares);
        facts.extend(shares.map(|(name, share)| (name, format!("{:.0} %", 100.0 * share))));
        facts.push(("loss", number::prefixed(cycle.dissipation, "J")));
        facts
    }

    /// The three maps and the loop.
    pub fn all(&self) -> [Panel; 4] {
        [self.behaviours(), self.pressure(), self.dissipation(), self.hysteresis()]
    }
}

pub(crate) fn to_json(cycles: &[ContactCycle]) -> Value {
    each(cycles, |cycle| {
        let [stuck, slipping, open] = cycle.shares;
        json!({
            "group": cycle.element.group,
            "position": cycle.element.position,
            "stuck_share": stuck,
            "slipping_share": slipping,
            "open_share": open,
            "greatest_normal_force": greatest_normal_force(cycle),
            "dissipated_energy": cycle.dissipation,
        })
    })
}
