//! What a column holds, judged by its heading.

use crate::formats::reading::SKIP;
use crate::formats::units::{self, Label};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Role {
    Frequency {
        hertz_per_unit: f64,
        is_damped: bool,
    },
    /// Of a further curve beside the first.
    RepeatedFrequency,
    /// Tells the curves of a long table apart.
    Run,
    Damping {
        unit: DampingUnit,
        is_loss_factor: bool,
    },
    ModeNumber,
    ModelMode,
    Remark,
    Values(Part),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum DampingUnit {
    Ratio,
    Percent,
    Unstated,
    /// Such as hertz.
    Rate,
}

impl Role {
    /// Whether both are a role that a table may have only once.
    pub(super) fn is_given_once_with(self, other: Self) -> bool {
        matches!(self, Self::Frequency { .. } | Self::Damping { .. } | Self::ModelMode)
            && std::mem::discriminant(&self) == std::mem::discriminant(&other)
    }
}

/// What a column gives of a complex value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Part {
    Whole,
    Real,
    Imaginary,
    Magnitude,
    Phase,
}

pub(super) struct Column {
    pub heading: String,
    pub role: Role,
    /// The heading without its unit and the word for its part.
    pub name: String,
    /// In lower case.
    pub unit: String,
}

/// A longer heading, in bytes, is not searched for the words below.
const LONGEST_FIXED_HEADING: usize = 80;
/// Words that say nothing about a column's role.
const FILLERS: &str = "measured test natural eigen undamped modal viscous in of no nr number";
const FREQUENCY: &str = "frequency frequencies freq f fn eigenfrequency frequenz eigenfrequenz \
    fréquence frequence frecuencia frequenza";
const DAMPING: &str = "damping damp zeta ζ xi ξ dämpfung daempfung amortissement amortiguamiento";
const REMARKS: &str = "name label description comment comments note notes remark remarks type \
    shape id index date time mac mpc mpd mass coherence source";

const RUNS: &str = "run series sweep case level law curve";
/// What a modal analysis lists beside its modes. Any such word marks a column as no sensor's.
const INDICATORS: &str = "mpc mpd mov mif cmif mmif emac mac automac mcf mp coherence complexity \
    scatter participation stability stable order confidence uncertainty error std sigma stiffness \
    residue eigenvalue pole period quality thd";
/// Nor is a shape given in one of these units.
const INDICATOR_UNITS: &str = "% percent kg hz s ms rad/s n/m ns/m °c degc";

fn among(list: &str, word: &str) -> bool {
    list.split(' ').any(|known| known == word)
}

impl Column {
    pub(super) fn new(heading: &str) -> Self {
        let heading = heading.split_whitespace().collect::<Vec<_>>().join(" ");
        match fixed_role(&heading) {
            Some(role) => Self { heading, role, name: String::new(), unit: String::new() },
            None => Self::values(heading),
        }
    }

    pub(super) fn values(heading: String) -> Self {
        let spelled = with_bracketed_unit(&heading);
        let (mut name, mut unit) = split_unit(&spelled);
        let mut part = Part::Whole;
        if let Some(found) = part_named(name) {
            // `Re(tip) [m/N]` holds the name in its first brackets.
            let (inner, rest) = unit.split_once(')').unwrap_or(("", unit));
            let inner = inner.trim_start_matches('(');
            part = found;
            name = "";
            let is_set_apart = found == Part::Magnitude || spelled.contains(" (");
            let is_a_unit = is_unit(inner) || (is_set_apart && units::is_known(inner));
            if !inner.is_empty() && !inner.contains(['/', '[']) && !is_a_unit {
                name = inner;
                unit = rest;
            }
        } else if let Some(found) = part_named(without_brackets(unit)) {
            // As in `tip (real)`.
            part = found;
            unit = "";
        } else if let Some((found, rest)) = split_part(name) {
            part = found;
            name = rest;
        }
        let name = name.trim_matches(SEPARATORS).to_owned();
        let unit = without_brackets(unit).to_lowercase();
        let is_angle = among("° deg", &unit) && part != Part::Phase;
        let is_indicator = among(INDICATOR_UNITS, &unit) || is_angle;
        let role = if is_indicator { Role::Remark } else { Role::Values(part) };
        Self { heading, role, name, unit }
    }
}

/// `amplitude_m_s2` becomes `amplitude (m/s2)`. A sensor may be called `tip_m`, so that stays.
fn with_bracketed_unit(heading: &str) -> String {
    let Label { name, unit } = Label::of(heading);
    let is_plain_quantity = units::names_force(&name)
        || units::named_quantity(&name).is_some()
        || part_named(&name).or(split_part(&name).map(|(part, _)| part)).is_some();
    let is_unit = !unit.is_empty() && (is_plain_quantity || unit.contains('/'));
    if is_unit && !heading.contains(['(', '[']) {
        format!("{name} ({unit})")
    } else {
        heading.to_owned()
    }
}

const SEPARATORS: [char; 5] = [' ', '_', '.', ':', ','];

fn without_brackets(unit: &str) -> &str {
    unit.trim_matches([' ', '(', ')', '[', ']'])
}

fn is_unit(word: &str) -> bool {
    among("deg degree degrees ° rad radian radians db", &word.to_lowercase())
        || units::response(word).is_some()
}

/// The unit starts at the first bracket, or else is the last word if that is a known unit.
fn split_unit(heading: &str) -> (&str, &str) {
    let last_word = || heading.rfind([' ', '_']).filter(|&at| is_unit(&heading[at + 1..]));
    let unit_start = heading.find(['(', '[']).or_else(last_word).unwrap_or(heading.len());
    let (name, unit) = heading.split_at(unit_start);
    (name.trim_matches(SEPARATORS), unit.trim_start_matches(SEPARATORS))
}

fn part_named(word: &str) -> Option<Part> {
    match word.to_lowercase().trim_end_matches(" part") {
        "re" | "real" => Some(Part::Real),
        "im" | "imag" | "imaginary" => Some(Part::Imaginary),
        "mag" | "magnitude" | "amp" | "amplitude" | "abs" | "modulus" => Some(Part::Magnitude),
        "phase" | "angle" | "arg" => Some(Part::Phase),
        _ => None,
    }
}

/// The part and the rest of a name such as `tip re` or `re tip`.
fn split_part(name: &str) -> Option<(Part, &str)> {
    let is_separator = |character| character == '-' || SEPARATORS.contains(&character);
    let (rest, last_word) = name.rsplit_once(is_separator)?;
    if let Some(part) = part_named(last_word) {
        return Some((part, rest));
    }
    let (first_word, rest) = name.split_once(is_separator)?;
    Some((part_named(first_word)?, rest))
}

/// The words without the fillers. A slash parts two words, except in a unit such as `rad/s`.
fn significant_words(heading: &str) -> Vec<&str> {
    let mut words = Vec::new();
    for word in heading.split(|c: char| !c.is_alphanumeric() && c != '/') {
        if word.starts_with("rad/") {
            words.push(word);
        } else {
            words.extend(word.split('/'));
        }
    }
    words.retain(|word| !word.is_empty() && !among(FILLERS, word));
    words
}

/// `None` for a column of values, whose heading is free.
fn fixed_role(heading: &str) -> Option<Role> {
    if heading.len() > LONGEST_FIXED_HEADING {
        return None;
    }
    let spelled = heading.to_lowercase().replace('%', " percent ").replace("rad_s", "rad/s");
    let words = significant_words(&spelled);
    let says_percent = words.iter().any(|word| among("percent pct percentage", word));
    let is_damped = words.len() > 1 && words[0] == "damped";
    let words = &words[usize::from(is_damped)..];
    let frequency_in =
        |unit| Some(Role::Frequency { hertz_per_unit: units::frequency(unit)?, is_damped });
    let is_marked_level = words.len() > 1
        && words.contains(&"level")
        && words.iter().any(|word| among("nominal target set", word));
    match words[..] {
        [] | [SKIP] => Some(Role::Remark),
        _ if words.iter().any(|word| among(INDICATORS, word)) => Some(Role::Remark),
        ["percent", "critical"] => {
            Some(Role::Damping { unit: DampingUnit::Percent, is_loss_factor: false })
        }
        [_, .., "percent"]
            if !among(DAMPING, words[0]) && !among("loss critical percent", words[0]) =>
        {
            Some(Role::Remark)
        }
        [word] if among(RUNS, word) => Some(Role::Run),
        _ if is_marked_level => Some(Role::Run),
        ["mode" | "modes"] => Some(Role::ModeNumber),
        ["model" | "fe" | "fem", "mode"] | ["modelmode"] => Some(Role::ModelMode),
        ["loss", "factor", ..] => {
            let unit = if says_percent { DampingUnit::Percent } else { DampingUnit::Ratio };
            Some(Role::Damping { unit, is_loss_factor: true })
        }
        [word, ..] | ["critical" | "percent", word, ..] if among(DAMPING, word) => {
            let unit = if says_percent {
                DampingUnit::Percent
            } else if words.iter().any(|word| units::frequency(word).is_some() || *word == "s") {
                DampingUnit::Rate
            } else if words.contains(&"ratio") {
                DampingUnit::Ratio
            } else {
                DampingUnit::Unstated
            };
            Some(Role::Damping { unit, is_loss_factor: false })
        }
        [word] if among(FREQUENCY, word) => frequency_in("hz"),
        [word] | ["mode", word] if among(REMARKS, word) => Some(Role::Remark),
        ["unnamed", _] | ["time", "s" | "ms"] | ["mass", "kg" | "g" | "lb" | "t"] => {
            Some(Role::Remark)
        }
        ["a" | "b" | "mass", ..] if spelled.starts_with("modal") => Some(Role::Remark),
        [_, "mass", ..]
            if !spelled.contains('/') && among("effective generalized generalised", words[0]) =>
        {
            Some(Role::Remark)
        }
        [unit] => frequency_in(unit),
        [word, unit] | ["f", word @ "n", unit]
            if among(FREQUENCY, word) || among("n omega ω", word) =>
        {
            frequency_in(unit)
        }
        _ => None,
    }
}
