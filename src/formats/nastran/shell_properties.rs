//! PSHELL, PCOMP and PCOMPG.

use super::layout::{pcomp, pshell};
use super::reader::Reader;
use super::support::{is_set, refusal};
use crate::error::Result;
use crate::fe::material::{self, Matrix3};
use crate::fe::shell::Section;
use crate::fe::shell::laminate::{self, Ply};
use crate::formats::bulk::{Card, FIELDS_PER_ROW};

/// The last two are known only so that they can be refused by name.
pub(super) const NAMES: [&str; 5] = ["PSHELL", "PCOMP", "PCOMPG", "PLPLANE", "PPLANE"];
/// The manual's default for TS/T: a homogeneous shell's 5/6, to six digits.
const DEFAULT_SHEAR_RATIO: f64 = 0.833333;
/// A Z0 within this share of the thickness from its default is that, written with few digits.
const ROUNDING_OF_Z0: f64 = 1e-3;
const NO_STIFFNESS: Matrix3 = [[0.0; 3]; 3];

/// Without drilling stiffness. A PSHELL whose T is blank is of unit thickness, for its elements to
/// scale.
pub(super) fn section(reader: &mut Reader, card: &Card) -> Result<Section> {
    let section = match card.name {
        "PSHELL" => sheet(reader, card)?,
        "PCOMP" | "PCOMPG" => composite(reader, card)?,
        _ => return Err(refusal(card, "")),
    };
    let is_sound = |matrix: &Matrix3| (0..3).all(|i| (0.0..f64::INFINITY).contains(&matrix[i][i]));
    let bends_one_way = section.bends() && section.bending[0][0].min(section.bending[1][1]) <= 0.0;
    if !is_sound(&section.membrane) || !is_sound(&section.bending) || bends_one_way {
        return Err(card.error("its material has no positive stiffness as a plate; check the moduli, and that NU lies between -1 and 1"));
    }
    Ok(Section { is_macneals: true, ..section })
}

/// A sheet has that of its first material, and a laminate its own, whatever its plies have.
pub(super) fn loss_factor(reader: &mut Reader, card: &Card) -> Result<Option<f64>> {
    if card.name != "PSHELL" {
        return reader.loss_factor(card, pcomp::GE);
    }
    let has_membrane = card.optional_id(pshell::MID1)?.is_some();
    reader.material_loss_factor(card, if has_membrane { pshell::MID1 } else { pshell::MID2 })
}

fn sheet(reader: &mut Reader, card: &Card) -> Result<Section> {
    if card.text(pshell::MID2) == "-1" {
        return Err(refusal(card, "plane strain"));
    }
    let mut lamina_in =
        |field| card.optional_id(field)?.map(|_| reader.lamina(card, field)).transpose();
    let membrane = lamina_in(pshell::MID1)?;
    let bending = lamina_in(pshell::MID2)?;
    let coupling = lamina_in(pshell::MID4)?;
    let Some(density) = membrane.or(bending).map(|lamina| lamina.density) else {
        return Err(card.error("MID1 and MID2 are both blank; give a material"));
    };
    let thickness = card.real(pshell::T)?.filter(|&thickness| thickness != 0.0).unwrap_or(1.0);
    let bending_ratio = card.real(pshell::BENDING_RATIO)?.unwrap_or(1.0);
    let shear_ratio = card.real(pshell::SHEAR_RATIO)?.unwrap_or(DEFAULT_SHEAR_RATIO);
    let has_shear = bending.is_some() && is_set(card, pshell::MID3);
    if thickness < 0.0
        || (bending.is_some() && bending_ratio <= 0.0)
        || (has_shear && shear_ratio <= 0.0)
    {
        return Err(card.error("T, 12I/T**3 and TS/T must be positive; correct them"));
    }
    let mut shear_flexibility = [[0.0; 2]; 2];
    if has_shear {
        let of_material = reader.transverse_flexibility(card, pshell::MID3)?;
        shear_flexibility = material::times(of_material, 1.0 / (shear_ratio * thickness));
    }
    let times = |lamina: Option<laminate::Lamina>, factor: f64| {
        lamina.map_or(NO_STIFFNESS, |lamina| material::times(lamina.stiffness, factor))
    };
    Ok(Section {
        thickness,
        membrane: times(membrane, thickness),
        // Nastran's curvature has the opposite sign.
        coupling: times(coupling, -thickness * thickness),
        bending: times(bending, bending_ratio * thickness.powi(3) / 12.0),
        shear_flexibility,
        mass: density * thickness,
        nonstructural_mass: card.real_or_zero(pshell::NSM)?,
        ..Section::default()
    })
}

fn composite(reader: &mut Reader, card: &Card) -> Result<Section> {
    let mut plies = plies(reader, card)?;
    let option = card.text(pcomp::LAM);
    if option == "SYM" {
        plies.extend(plies.clone().into_iter().rev());
    }
    let thickness: f64 = plies.iter().map(|ply| ply.thickness).sum();
    let bottom = card.real(pcomp::Z0)?.unwrap_or(-thickness / 2.0);
    if !matches!(option, "" | "SYM") && (bottom / thickness + 0.5).abs() > ROUNDING_OF_Z0 {
        return Err(card.error("only a blank LAM or SYM can be offset; leave Z0 blank"));
    }
    let whole = laminate::section(&plies, bottom);
    let uncoupled = Section { coupling: NO_STIFFNESS, shear_flexibility: [[0.0; 2]; 2], ..whole };
    let section = match (option, &plies[..]) {
        ("" | "SYM", _) => whole,
        ("MEM", _) => Section { bending: NO_STIFFNESS, ..uncoupled },
        ("BEND", _) => Section { membrane: NO_STIFFNESS, ..uncoupled },
        // The order of the plies is ignored.
        ("SMEAR", _) => Section {
            bending: material::times(whole.membrane, thickness * thickness / 12.0),
            ..uncoupled
        },
        // The last ply is a core with no stiffness of its own, between two halves of the others.
        ("SMCORE", [faces @ .., core]) if !faces.is_empty() => {
            let faces = laminate::section(faces, 0.0);
            let second_moment = (thickness.powi(3) - core.thickness.powi(3)) / 12.0;
            let bending = material::times(faces.membrane, second_moment / faces.thickness);
            Section { membrane: faces.membrane, bending, ..uncoupled }
        }
        _ => return Err(card.error(
            "LAM must be blank, SYM, MEM, BEND, SMEAR, or SMCORE with faces and a core; correct it",
        )),
    };
    Ok(Section { nonstructural_mass: card.real_or_zero(pcomp::NSM)?, ..section })
}

/// A blank material or thickness repeats that of the ply before.
fn plies(reader: &mut Reader, card: &Card) -> Result<Vec<Ply>> {
    let (first, stride) = match card.name {
        "PCOMP" => (FIELDS_PER_ROW, FIELDS_PER_ROW / 2),
        // After the ply's global id.
        _ => (FIELDS_PER_ROW + 1, FIELDS_PER_ROW),
    };
    let mut plies: Vec<Ply> = Vec::new();
    for start in (first..card.fields.len()).step_by(stride) {
        if (start..start + pcomp::PLY_FIELDS).all(|field| card.is_blank(field)) {
            continue;
        }
        let repeated = |field: usize| plies.last().filter(|_| card.is_blank(start + field));
        let lamina = match repeated(pcomp::MID) {
            Some(ply) => ply.lamina,
            None => reader.lamina(card, start + pcomp::MID)?,
        };
        let thickness = match repeated(pcomp::T) {
            Some(ply) => ply.thickness,
            None => card.required_real(start + pcomp::T)?,
        };
        if thickness < 0.0 {
            return Err(card.error("a ply's thickness is negative; correct it"));
        }
        plies.push(Ply {
            lamina,
            thickness,
            angle: card.real_or_zero(start + pcomp::THETA)?.to_radians(),
        });
    }
    if plies.iter().all(|ply| ply.thickness == 0.0) {
        return Err(card.error("it has no plies; give a material and a thickness on the next line"));
    }
    Ok(plies)
}
