//! Draws a branch by its stability: the unstable parts, the bifurcations and a sweep's jumps.

use super::branches::{Overlay, line};
use crate::analysis::harmonic::Point;
use crate::analysis::stability::{BifurcationKind, Survey};
use crate::present::panel::{Series, Spot, Stroke};
use crate::session::schema::Scale;
use crate::study::frf::Response;

const BREAK: Spot = [f64::NAN; 2];

/// What the branches of one plot add to it, besides their lines.
pub(super) struct Marks {
    /// One for each kind.
    bifurcations: [Series; 4],
    undecided: Series,
    arrows: Series,
    /// Upward and downward, halfway along each arrow.
    sweeps: [Series; 2],
}

/// A point of a branch, or a bifurcation between two.
struct Node<'a> {
    point: &'a Point,
    /// `None` at a bifurcation, and where nothing is known yet.
    is_unstable: Option<bool>,
    bifurcation: Option<BifurcationKind>,
    is_undecided: bool,
}

/// An undecided point is drawn as its largest multiplier has it.
fn nodes<'a>(response: &'a Response, survey: &'a Survey) -> Vec<Node<'a>> {
    let undecided = survey.undecided();
    let mut nodes = Vec::new();
    for (index, point) in response.branch.points.iter().enumerate() {
        for own in survey.bifurcations.iter().filter(|own| own.place == index) {
            let bifurcation = Some(own.kind);
            nodes.push(Node {
                point: &own.point,
                is_unstable: None,
                bifurcation,
                is_undecided: false,
            });
        }
        if !survey.is_bifurcation(index) {
            let largest = survey.at(index).and_then(|own| own.multipliers.first());
            let is_unstable = largest.map(|own| own.value.norm() > 1.0);
            nodes.push(Node {
                point,
                is_unstable,
                bifurcation: None,
                is_undecided: undecided.contains(&index),
            });
        }
    }
    nodes
}

impl Marks {
    pub fn new() -> Self {
        let marks = |name: &str, mark: char| Series::new(name, Stroke::Marks(mark), []);
        Self {
            bifurcations: BifurcationKind::ALL
                .map(|kind| marks(kind.name(), ['x', 'T', 'P', 'S'][kind as usize])),
            undecided: marks("undecided", '~'),
            arrows: Series::new("jump", Stroke::Arrows, []),
            sweeps: [marks("sweep up", '>'), marks("sweep down", '<')],
        }
    }

    /// The lines of a branch: its stable parts, and then the others.
    pub fn draw(
        &mut self,
        name: String,
        colour: usize,
        response: &Response,
        overlay: Overlay<'_>,
        sensor: usize,
    ) -> Vec<Series> {
        let Some(survey) = overlay.findings.and_then(|findings| findings.survey_of(response))
        else {
            let spots = overlay.spots(response, sensor);
            self.add_folds(response.branch.points.iter().zip(&spots));
            return vec![line(name, Stroke::Line(colour), response, spots)];
        };
        let nodes = nodes(response, survey);
        let spots = overlay.spots_of(response, nodes.iter().map(|node| node.point), sensor);
        if survey.bifurcations.is_empty() && response.job.control.is_none() {
            self.add_folds(nodes.iter().map(|node| node.point).zip(&spots));
        }
        let mut lines = [
            Series::new(&name, Stroke::Line(colour), []),
            Series::new(format!("{name}, unstable"), Stroke::Unstable(colour), []),
        ];
        for (pair, ends) in
            nodes.windows(2).zip(spots.windows(2)).filter(|(pair, _)| !pair[1].point.follows_gap)
        {
            let is_unstable = pair.iter().any(|node| node.is_unstable == Some(true));
            let points = &mut lines[usize::from(is_unstable)].points;
            if points.last() != Some(&ends[0]) {
                points.extend(points.last().map(|_| BREAK));
                points.push(ends[0]);
            }
            points.push(ends[1]);
        }
        for (node, &spot) in nodes.iter().zip(&spots) {
            if let Some(kind) = node.bifurcation {
                self.bifurcations[kind as usize].points.push(spot);
            }
            self.undecided.points.extend(node.is_undecided.then_some(spot));
        }
        lines.into()
    }

    fn add_folds<'a>(&mut self, points: impl Iterator<Item = (&'a Point, &'a Spot)>) {
        let folds = points.filter_map(|(point, &spot)| point.is_fold.then_some(spot));
        self.bifurcations[BifurcationKind::Fold as usize].points.extend(folds);
    }

    pub fn add_jumps(&mut self, response: &Response, overlay: Overlay<'_>, sensor: usize) {
        let Some(findings) = overlay.findings.filter(|_| overlay.ordinate.scale != Scale::Nyquist)
        else {
            return;
        };
        let spots = overlay.spots(response, sensor);
        for jump in findings.jumps_of(response) {
            let [frequency, from] = spots[jump.from];
            let to = jump.landing(|point| spots[point][1]);
            self.arrows.points.extend([[frequency, from], [frequency, to], BREAK]);
            let middle = if overlay.ordinate.scale == Scale::Log {
                (from * to).sqrt()
            } else {
                from.midpoint(to)
            };
            self.sweeps[usize::from(!jump.is_upward_sweep)].points.push([frequency, middle]);
        }
    }

    /// What is drawn later covers what is drawn before.
    pub fn into_series(self) -> impl Iterator<Item = Series> {
        [self.arrows, self.undecided].into_iter().chain(self.sweeps).chain(self.bifurcations)
    }
}
