//! Plots along a branch, against the frequency.

use super::names::{bound_name, case_name, own_and_shared};
use super::verdicts::Marks;
use crate::analysis::harmonic::Point;
use crate::numerics::vector;
use crate::present::number;
use crate::present::panel::{Axis, Facts, Panel, Series, Spot, Stroke};
use crate::present::views::Ordinate;
use crate::present::views::spectra::measured_series;
use crate::session::schema::Scale;
use crate::study::backbone::NonlinearMode;
use crate::study::frf::Response;
use crate::study::measured_frfs::MeasuredCurve;
use crate::study::stability::Findings;
use crate::system::Kinematic;
use std::sync::Arc;

/// A backbone runs far past the branches, so the plot ends at these multiples of their span.
const MARGINS: [f64; 2] = [0.9, 1.2];

/// Of a frequency at the end of its band, relatively.
const ROUNDING: f64 = 1e-9;

/// What is drawn with the branches.
#[derive(Clone, Copy)]
pub(crate) struct Overlay<'a> {
    pub ordinate: Ordinate,
    /// By default the branch's own.
    pub sensor: Option<usize>,
    pub pinned: &'a [Arc<Response>],
    pub measured: &'a [MeasuredCurve],
    /// With a backbone the plot shows the motion itself, which the two have in common.
    pub backbone: Option<&'a NonlinearMode>,
    pub findings: Option<&'a Findings>,
}

impl Overlay<'_> {
    pub const PLAIN: Self = Self {
        ordinate: Ordinate::PLAIN,
        sensor: None,
        pinned: &[],
        measured: &[],
        backbone: None,
        findings: None,
    };

    fn shows_displacement(&self) -> bool {
        self.backbone.is_some() && self.ordinate.is_magnitude()
    }

    /// For a branch with this load.
    fn ordinate_of(&self, response: &Response) -> Ordinate {
        Ordinate {
            base: response.reference.base.filter(|_| !self.shows_displacement()),
            ..self.ordinate
        }
    }

    /// One for each point.
    pub fn spots(&self, response: &Response, sensor: usize) -> Vec<Spot> {
        self.spots_of(response, &response.branch.points, sensor)
    }

    /// One for each of `points`, which lie along the response.
    pub(super) fn spots_of<'p>(
        &self,
        response: &Response,
        points: impl IntoIterator<Item = &'p Point>,
        sensor: usize,
    ) -> Vec<Spot> {
        let at_sensor = |point: &Point| {
            let load = if self.shows_displacement() { 1.0 } else { response.load_at(point) };
            Some((point.frequency_hz, point.sensors.get(sensor)? / load))
        };
        self.ordinate_of(response).spots(points.into_iter().filter_map(at_sensor))
    }
}

/// A line through the `spots` of a branch's points, broken where the branch has a gap.
pub(super) fn line(
    name: impl Into<String>,
    stroke: Stroke,
    response: &Response,
    spots: impl IntoIterator<Item = Spot>,
) -> Series {
    let with_breaks = response.branch.points.iter().zip(spots).flat_map(|(point, spot)| {
        point.follows_gap.then_some([f64::NAN; 2]).into_iter().chain([spot])
    });
    Series::new(name, stroke, with_breaks)
}

/// Where the tracing gave up, if it did: at the sides of each gap, or else at its end.
fn lost_ends(response: &Response, spots: &[Spot]) -> Vec<Spot> {
    let branch = &response.branch;
    if branch.peak.is_none() || branch.is_complete {
        return Vec::new();
    }
    let pairs = branch.points.iter().skip(1).zip(spots.windows(2));
    let mut ends: Vec<Spot> = pairs
        .filter(|(point, _)| point.follows_gap)
        .flat_map(|(_, sides)| sides.to_vec())
        .collect();
    if ends.is_empty() {
        // The end that falls further short of the band.
        let [low, high] = vector::span(response.reference.band);
        let short_below = branch.points[0].frequency_hz - low;
        let short_above = high - branch.points[branch.points.len() - 1].frequency_hz;
        let is_lost_above = if short_below.max(short_above) > ROUNDING * high {
            short_above > short_below
        } else {
            response.reference.band[0] == low
        };
        ends.extend(if is_lost_above { spots.last() } else { spots.first() });
    }
    ends
}

/// Where a branch has several peaks or a superharmonic one: the spots of one kind.
fn peak_spots(response: &Response, spots: &[Spot], is_superharmonic: bool) -> Vec<Spot> {
    let is_marked = is_superharmonic || response.peaks.len() > 1;
    let of_kind =
        response.peaks.iter().filter(|peak| is_marked && (peak.harmonic > 1) == is_superharmonic);
    of_kind.filter_map(|peak| spots.get(peak.point).copied()).collect()
}

/// The measured curves, the linear response, and that with saturated joints.
fn references(
    responses: &[Arc<Response>],
    overlay: Overlay<'_>,
    sensor: usize,
    first_colour: usize,
) -> Vec<Series> {
    let ordinate = overlay.ordinate_of(&responses[0]);
    let bounded = responses.iter().find(|response| response.reference.saturated.is_some());
    let widest = &bounded.unwrap_or(&responses[0]).reference;
    let band = vector::span(widest.linear.frequencies_hz.iter().copied());
    let mut series = measured_series(overlay.measured, sensor, ordinate, band, first_colour);
    series.push(Series::new("linear", Stroke::Dashed, ordinate.of_curve(&widest.linear, sensor)));
    if let Some(bound) = &widest.saturated {
        let spots = ordinate.of_curve(bound, sensor);
        series.push(Series::new(bound_name(responses), Stroke::Dotted, spots));
    }
    series
}

fn displacement_axis(branches: &[Series], ordinate: Ordinate) -> Axis {
    let heights = branches.iter().flat_map(|branch| &branch.points).map(|&[_, height]| height);
    let [lowest, highest] = vector::span(heights);
    let bottom = if ordinate.scale == Scale::Linear { 0.0 } else { MARGINS[0] * lowest };
    let [_, up] = ordinate.axes();
    let label = Kinematic::unit(Some(ordinate.motion())).into();
    Axis { label, range: Some([bottom, MARGINS[1] * highest]), ..up }
}

pub(crate) fn curves(responses: &[Arc<Response>], overlay: Overlay<'_>) -> Panel {
    let Some(first) = responses.first() else {
        return Panel::text("Receptance", "There is no branch to show.");
    };
    let sensors = &first.reference.sensors;
    let sensor = overlay.sensor.filter(|&sensor| sensor < sensors.len()).unwrap_or(first.sensor());
    let (mut names, shared) = own_and_shared(responses);
    // A transmissibility and a receptance have no axis in common.
    let is_alike =
        |pinned: &&Arc<Response>| pinned.reference.base.is_some() == first.reference.base.is_some();
    let pinned = overlay.pinned.iter().filter(is_alike);
    names.extend(pinned.clone().map(|pinned| format!("pinned {}", case_name(pinned))));
    let mut series = Vec::new();
    let mut marks = [("peak", '^'), ("superharmonic", 's'), ("branch lost", '!')]
        .map(|(name, mark)| Series::new(name, Stroke::Marks(mark), []));
    let mut of_stability = Marks::new();
    let mut colours = names.len();
    let mut names_beside = Vec::new();
    for (colour, (name, response)) in
        names.into_iter().zip(responses.iter().chain(pinned)).enumerate()
    {
        let spots = overlay.spots(response, sensor);
        let [peaks, superharmonics, lost] = marks.each_mut().map(|marks| &mut marks.points);
        peaks.extend(peak_spots(response, &spots, false));
        superharmonics.extend(peak_spots(response, &spots, true));
        lost.extend(lost_ends(response, &spots));
        series.extend(of_stability.draw(name.clone(), colour, response, overlay, sensor));
        of_stability.add_jumps(response, overlay, sensor);
        let unless_pinned = overlay.findings.filter(|_| colour < responses.len());
        for side in unless_pinned.iter().flat_map(|findings| findings.branches_beside(response)) {
            let name =
                if responses.len() > 1 { format!("{name}, {}", side.name()) } else { side.name() };
            // Those of one name share a colour.
            let known =
                names_beside.iter().find(|(other, _)| *other == name).map(|&(_, colour)| colour);
            let colour = known.unwrap_or(colours);
            colours = colours.max(colour + 1);
            series.extend(of_stability.draw(name.clone(), colour, &side.response, overlay, sensor));
            names_beside.push((name, colour));
        }
    }
    let ordinate = overlay.ordinate_of(first);
    let mut quantity = ordinate.name();
    let [across, mut up] = ordinate.axes();
    if let Some(mode) = overlay.backbone
        && overlay.shows_displacement()
    {
        quantity = "Amplitude";
        up = displacement_axis(&series, ordinate);
        let motions = mode.backbone.points.iter().map(|point| &point.motion);
        let points =
            motions.filter_map(|motion| Some((motion.frequency_hz, *motion.sensors.get(sensor)?)));
        series.push(Series::new("backbone", Stroke::Dashed, ordinate.spots(points)));
    } else {
        series.extend(references(responses, overlay, sensor, colours));
    }
    series.extend(marks.into_iter().chain(of_stability.into_series()));
    Panel::plot(format!("{quantity} at sensor {}, {shared}", sensors[sensor]), across, up, series)
}

/// What the load must be, to hold a response.
pub(crate) fn forces(responses: &[Arc<Response>]) -> Panel {
    let (names, shared) = own_and_shared(responses);
    let mut series = Vec::new();
    for (name, response) in names.into_iter().zip(responses) {
        let spots = response
            .branch
            .points
            .iter()
            .map(|point| [point.frequency_hz, response.load_at(point)]);
        series.push(line(name, Stroke::Line(series.len()), response, spots));
    }
    let base = responses.first().and_then(|first| first.reference.base);
    let name = if base.is_some() { "Level of the base" } else { "Force" };
    Panel::plot(
        format!("{name}, {shared}"),
        Axis::linear("Hz"),
        Axis::linear(Kinematic::unit(base)),
        series,
    )
}

pub(crate) fn harmonic_content(response: &Response) -> Panel {
    // The mean comes before it, if it was balanced.
    let fundamental = usize::from(response.harmonics[0] == 0);
    let mut series = Vec::new();
    for (slot, harmonic) in response.harmonics.iter().enumerate() {
        if slot == fundamental {
            continue;
        }
        let spots = response.branch.points.iter().map(|point| {
            let share = 100.0 * point.harmonics[slot].norm() / point.harmonics[fundamental].norm();
            [point.frequency_hz, share]
        });
        series.push(line(
            format!("harmonic {harmonic}"),
            Stroke::Line(series.len()),
            response,
            spots,
        ));
    }
    let title = format!("Harmonic content, {}", case_name(response));
    Panel::plot(title, Axis::linear("Hz"), Axis::linear("% of the first"), series)
}

pub(crate) fn energy(response: &Response) -> Panel {
    let along = |name: &str, colour: usize, value: &dyn Fn(&Point) -> Option<f64>| {
        let spots = response
            .branch
            .points
            .iter()
            .filter_map(|point| Some([point.frequency_hz, value(point)?]));
        line(name, Stroke::Line(colour), response, spots)
    };
    let series = vec![
        along("work in", 1, &|point| Some(point.input_energy)),
        along("friction", 0, &|point| Some(point.dissipated_energy)),
        along("damping across joints", 2, &|point| Some(response.losses(point)?.across_joints)),
        along("structure", 3, &|point| Some(response.losses(point)?.structure)),
    ];
    Panel::plot(
        format!("Energy a cycle, {}", case_name(response)),
        Axis::linear("Hz"),
        Axis::linear("J"),
        series,
    )
}

pub(crate) fn point_facts(point: &Point, sensor: usize) -> Facts {
    let value = point.sensors.get(sensor).copied().unwrap_or_default();
    vec![
        ("at", format!("{} Hz", number::significant(point.frequency_hz, 5))),
        ("amplitude", number::prefixed(value.norm(), "m")),
        ("phase", format!("{} deg", number::fixed(value.arg().to_degrees(), 0))),
        ("joints", format!("{} knees", number::significant(point.largest_deformation, 3))),
        ("past knee", format!("{:.0} %", 100.0 * point.share_past_knee)),
    ]
}

/// Where the work of a cycle goes, as shares of it.
pub(crate) fn loss_facts(response: &Response, point: &Point) -> Facts {
    let share =
        |energy: f64| format!("{} %", number::fixed(100.0 * energy / point.input_energy, 0));
    let mut facts = vec![("friction", share(point.dissipated_energy))];
    if let Some(losses) = response.losses(point) {
        facts.extend([
            ("across joints", share(losses.across_joints)),
            ("structure", share(losses.structure)),
        ]);
    }
    facts
}
