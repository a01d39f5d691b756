//! Which of a file's matrices is the stiffness, the mass or the damping.

use super::file::MatrixFile;
use super::labelled::LabelledMatrix;
use crate::error::suggest;
use crate::formats::notes::quote;

/// What follows the initial in the usual names, best first. Nastran's are those of its sets, and the
/// analysis set has had the constraints applied.
const USUAL_ENDINGS: [&str; 9] = ["", "AA", "AAX", "XX", "FF", "NN", "GG", "JJ", "HH"];
/// How Nastran's other matrices start that share an initial: structural damping, differential
/// stiffness, and the recovery of displacements, stresses, strains, forces and reactions.
const OTHER_STARTS: [&str; 10] =
    ["K4", "KDAA", "KDGG", "KDJJ", "MUG1", "MES1", "MEE1", "MEF1", "MQG1", "MQMG"];
/// The most names that a message lists.
const MOST_LISTED: usize = 12;

/// The part that a matrix plays, in the order of `names` under `[matrices]`.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Role {
    Stiffness,
    Mass,
    Damping,
}

impl Role {
    pub(crate) const ALL: [Self; 3] = [Self::Stiffness, Self::Mass, Self::Damping];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Stiffness => "stiffness",
            Self::Mass => "mass",
            Self::Damping => "damping",
        }
    }

    fn initials(self) -> &'static [char] {
        match self {
            Self::Stiffness => &['K'],
            Self::Mass => &['M'],
            Self::Damping => &['B', 'C', 'D'],
        }
    }

    /// What names that spell the role out have in them.
    fn word(self) -> &'static str {
        match self {
            Self::Stiffness => "STIF",
            Self::Mass => "MASS",
            Self::Damping => "DAMP",
        }
    }

    /// `None` if the name does not suggest this role, and otherwise the lower the likelier.
    fn rank(self, name: &str) -> Option<usize> {
        // A second KAA is as likely as the first.
        let name = last_field(name).split('#').next()?.to_uppercase();
        if OTHER_STARTS.iter().any(|start| name.starts_with(start)) || name == "STRUCTURALDAMPING" {
            return None;
        }
        if let Some(spelled) = Self::ALL.into_iter().rfind(|role| name.contains(role.word())) {
            let is_plain = ["STIFFNESS", "STIFF", "STIF", "MASS", "DAMPING"].contains(&&name[..]);
            return (spelled == self).then_some(if is_plain { 0 } else { UNUSUAL });
        }
        let ending = name.strip_prefix(self.initials())?;
        Some(USUAL_ENDINGS.iter().position(|&usual| usual == ending).unwrap_or(UNUSUAL))
    }
}

const UNUSUAL: usize = USUAL_ENDINGS.len();

/// `K` of `model.K`.
fn last_field(name: &str) -> &str {
    name.rsplit('.').next().unwrap_or(name)
}

/// Whether they differ in their initials alone, as `model.Kr` and `model.Mr` do.
fn are_partners(a: &LabelledMatrix, b: &LabelledMatrix) -> bool {
    let without_initial = |matrix| {
        let name = name_of(matrix);
        let (path, field) = name.split_at(name.len() - last_field(name).len());
        path.chars().chain(field.chars().skip(1))
    };
    without_initial(a).eq(without_initial(b))
}

fn name_of(matrix: &LabelledMatrix) -> &str {
    matrix.name.as_deref().unwrap_or("")
}

fn list(matrices: &[&LabelledMatrix]) -> String {
    let names: Vec<&str> = matrices.iter().take(MOST_LISTED).map(|each| name_of(each)).collect();
    names.join(", ") + if matrices.len() > MOST_LISTED { ", ..." } else { "" }
}

#[derive(Clone, Copy)]
pub(crate) struct Request<'a> {
    pub role: Role,
    /// The user's choice.
    pub name: Option<&'a str>,
    /// Once it is known.
    pub stiffness: Option<&'a LabelledMatrix>,
    /// The file is to give the stiffness and the mass, so its only matrix is not both.
    pub is_for_both: bool,
}

pub(crate) struct Choice<'a> {
    pub matrix: &'a LabelledMatrix,
    /// Which matrix was taken and why, unless there was no choice to make.
    pub note: Option<String>,
}

impl MatrixFile {
    /// An error is the cause and the remedy.
    pub(crate) fn choose(&self, request: Request) -> Result<Choice<'_>, String> {
        let role = request.role.name();
        match (&self.matrices[..], &self.unusable[..]) {
            ([], [only]) => return Err(only.message()),
            ([], []) => return Err("it holds no matrix of numbers; save K and M in it".into()),
            ([_], []) if request.is_for_both => {
                return Err("it holds one matrix; give both the stiffness and the mass, with --stiffness and --mass or under `[matrices]`".into());
            }
            ([matrix], []) if matrix.name.is_none() || request.name.is_none() => {
                let name = name_of(matrix);
                let is_misnamed = request.role.rank(name).is_none()
                    && Role::ALL.iter().any(|other| other.rank(name).is_some());
                let note = is_misnamed.then(|| {
                    format!("{name} is taken as the {role} despite its name, as the only matrix")
                });
                return Ok(Choice { matrix, note });
            }
            _ => {}
        }
        let (matrix, reason) = match request.name {
            Some(name) => (self.by_name(name)?, "as `names` says".into()),
            None => self.by_role(request)?,
        };
        let note = format!("{} is taken as the {role}, {reason}", name_of(matrix));
        Ok(Choice { matrix, note: Some(note) })
    }

    /// The damping that the file seems to hold for this stiffness.
    pub(crate) fn likely_damping(&self, stiffness: &LabelledMatrix) -> Option<&LabelledMatrix> {
        let role = Role::Damping;
        let request = Request { role, name: None, stiffness: Some(stiffness), is_for_both: true };
        let (matrix, _) = self.by_role(request).ok()?;
        (matrix.rows == stiffness.rows && !matrix.triplets.is_empty()).then_some(matrix)
    }

    /// In any letter case, unless that leaves a doubt.
    fn by_name(&self, name: &str) -> Result<&LabelledMatrix, String> {
        let is_named = |own: &str| own.eq_ignore_ascii_case(name);
        let mut unusable = self.unusable.iter();
        let unusable = unusable.find(|each| each.name.as_deref().is_some_and(is_named));
        let mut found: Vec<_> =
            self.matrices.iter().filter(|each| is_named(name_of(each))).collect();
        if found.len() > 1 || unusable.is_some() {
            found.retain(|each| name_of(each) == name);
        }
        match (&found[..], unusable) {
            ([only], _) => Ok(only),
            (_, Some(unusable)) => Err(unusable.message()),
            _ => {
                let advice = suggest(name, self.matrices.iter().map(name_of));
                Err(format!("it holds no matrix called {}; {advice}", quote(name)))
            }
        }
    }

    /// With the reason.
    fn by_role(&self, request: Request) -> Result<(&LabelledMatrix, String), String> {
        let Request { role, stiffness, .. } = request;
        let rank = |matrix: &LabelledMatrix| role.rank(name_of(matrix));
        let mut squares: Vec<_> = self.matrices.iter().filter(|it| it.rows == it.columns).collect();
        // Scalars share the file with the matrices, and Nastran writes one for a matrix that is null.
        prefer(&mut squares, |it| stiffness.map_or(it.rows > 1, |own| it.rows == own.rows));
        let mut found: Vec<_> = squares.iter().copied().filter(|it| rank(it).is_some()).collect();
        let candidates = found.clone();

        prefer(&mut found, |it| !it.triplets.is_empty());
        prefer(&mut found, |it| stiffness.is_some_and(|own| are_partners(own, it)));
        let best_rank = found.iter().filter_map(|it| rank(it)).min();
        prefer(&mut found, |it| rank(it) == best_rank);
        prefer(&mut found, |it| last_field(name_of(it)).starts_with(char::is_uppercase));
        if found.len() > 1 {
            prefer(&mut found, LabelledMatrix::is_symmetric);
        }

        let is_likelier =
            |name: &str| role.rank(name).is_some_and(|own| best_rank.is_none_or(|best| own < best));
        let mut unusable = self.unusable.iter();
        if let Some(meant) = unusable.find(|it| it.name.as_deref().is_some_and(is_likelier)) {
            return Err(meant.message());
        }
        let how = "with `names` under `[matrices]`, or --set matrices.names=K,M";
        match (&found[..], &squares[..]) {
            (&[only], _) => {
                let others: Vec<_> =
                    candidates.into_iter().filter(|it| !std::ptr::eq(*it, only)).collect();
                let reason = match &others[..] {
                    [] => "by its name".into(),
                    _ => format!("by its name, and not {}; choose another {how}", list(&others)),
                };
                Ok((only, reason))
            }
            ([], &[only]) if !request.is_for_both => {
                Ok((only, "as the only square matrix of its size".into()))
            }
            ([], []) => Err(format!(
                "it holds no square matrix; save the {} in it, or if it is a test, name its variables with `extract --column`",
                role.name()
            )),
            _ => {
                let among = list(if found.is_empty() { &squares } else { &found });
                Err(format!(
                    "the names do not tell which matrix is the {}; choose among {among} {how}",
                    role.name()
                ))
            }
        }
    }
}

/// Keeps those that pass, if any do.
fn prefer(matrices: &mut Vec<&LabelledMatrix>, passes: impl Fn(&LabelledMatrix) -> bool) {
    if matrices.iter().any(|matrix| passes(matrix)) {
        matrices.retain(|matrix| passes(matrix));
    }
}
