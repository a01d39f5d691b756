//! MAT1, MAT2 and MAT8. Each is read when a property that is in use names it.

use super::layout::{mat1, mat2, mat8};
use super::reader::Reader;
use super::support::refusal;
use super::table::Table;
use crate::error::Result;
use crate::fe::material::{self, Material, Matrix2, Matrix3};
use crate::fe::shell::laminate::Lamina;
use crate::formats::bulk::Card;
use std::collections::HashSet;

/// The last five are known only so that they can be refused by name.
const NAMES: [&str; 8] = ["MAT1", "MAT2", "MAT8", "MAT3", "MAT9", "MAT10", "MAT11", "MATHE"];

pub(super) struct Materials<'a> {
    table: Table<'a>,
    /// Those whose notes have been made.
    seen: HashSet<u64>,
}

impl<'a> Materials<'a> {
    pub fn new(cards: &'a [Card<'a>]) -> Result<Self> {
        Ok(Self { table: Table::new(cards, &NAMES)?, seen: HashSet::new() })
    }
}

impl<'a> Reader<'a> {
    /// The card of the material that a field names.
    fn material_card(&mut self, referrer: &Card, field: usize) -> Result<&'a Card<'a>> {
        let entry = self.materials.table.entry(referrer.id(field)?, referrer)?;
        let card = entry.card;
        if !matches!(card.name, "MAT1" | "MAT2" | "MAT8") {
            return Err(refusal(card, ""));
        }
        let lacks_constants = card.name == "MAT1"
            && card.is_blank(mat1::NU)
            && (card.is_blank(mat1::E) || card.is_blank(mat1::G));
        if self.materials.seen.insert(entry.id) && lacks_constants {
            self.notes
                .add(format!("MAT1 {} has one elastic constant: the other two are zero", entry.id));
        }
        Ok(card)
    }

    /// That of the material which a field names.
    pub fn material_loss_factor(&mut self, referrer: &Card, field: usize) -> Result<Option<f64>> {
        let card = self.material_card(referrer, field)?;
        let own_field = match card.name {
            "MAT1" => mat1::GE,
            "MAT2" => mat2::GE,
            _ => mat8::GE,
        };
        self.loss_factor(card, own_field)
    }

    pub fn isotropic_material(&mut self, referrer: &Card, field: usize) -> Result<Material> {
        let card = self.material_card(referrer, field)?;
        if card.name != "MAT1" {
            return Err(referrer.error(&format!("its material is a {}; give it a MAT1", card.name)));
        }
        isotropic(card)
    }

    /// The material of a shell or of a ply. A MAT2 is rigid in transverse shear.
    pub fn lamina(&mut self, referrer: &Card, field: usize) -> Result<Lamina> {
        let card = self.material_card(referrer, field)?;
        let lamina = match card.name {
            "MAT1" => {
                let material = isotropic(card)?;
                let shear_flexibility = flexibility([material.shear_modulus; 2]);
                Lamina {
                    stiffness: material.plane_stress(),
                    shear_flexibility,
                    density: material.density,
                }
            }
            "MAT2" => Lamina {
                stiffness: anisotropic(card)?,
                shear_flexibility: [[0.0; 2]; 2],
                density: card.real_or_zero(mat2::RHO)?,
            },
            _ => orthotropic(card)?,
        };
        if lamina.density < 0.0 {
            return Err(card.error("RHO cannot be negative; correct it"));
        }
        Ok(lamina)
    }

    /// Of a material that a PSHELL names for its transverse shear. There a MAT2 gives G11, G12 and G22.
    pub fn transverse_flexibility(&mut self, referrer: &Card, field: usize) -> Result<Matrix2> {
        let card = self.material_card(referrer, field)?;
        if card.name != "MAT2" {
            return Ok(self.lamina(referrer, field)?.shear_flexibility);
        }
        let [[xx, xy, _], [_, yy, _], _] = anisotropic(card)?;
        if xy == 0.0 {
            return Ok(flexibility([xx, yy]));
        }
        if xx <= 0.0 || xx * yy <= xy * xy {
            return Err(
                card.error("in transverse shear G11 G22 must exceed G12 squared; correct them")
            );
        }
        Ok(material::inverse([[xx, xy], [xy, yy]]))
    }
}

/// A modulus of zero stands for a rigid material.
fn flexibility(moduli: [f64; 2]) -> Matrix2 {
    let [first, second] = moduli.map(|modulus| if modulus > 0.0 { 1.0 / modulus } else { 0.0 });
    [[first, 0.0], [0.0, second]]
}

/// One blank among E, G and NU follows from E = 2 (1 + NU) G; two blanks are both zero.
fn isotropic(card: &Card) -> Result<Material> {
    let given = (card.real(mat1::E)?, card.real(mat1::G)?, card.real(mat1::NU)?);
    let (modulus, shear_modulus, poisson) = match given {
        (Some(e), Some(g), Some(nu)) => (e, g, nu),
        (Some(e), None, Some(nu)) => (e, e / (2.0 * (1.0 + nu)), nu),
        (None, Some(g), Some(nu)) => (2.0 * (1.0 + nu) * g, g, nu),
        (Some(e), Some(g), None) if e != 0.0 && g != 0.0 => (e, g, e / (2.0 * g) - 1.0),
        (None, None, _) => return Err(card.error("E and G are both blank; give one")),
        (e, g, None) => (e.unwrap_or(0.0), g.unwrap_or(0.0), 0.0),
    };
    let density = card.real_or_zero(mat1::RHO)?;
    if modulus < 0.0 || shear_modulus < 0.0 || density < 0.0 {
        return Err(card.error("E, G and RHO cannot be negative; correct them"));
    }
    // A beam uses only E and G, so a ratio that follows from them may be anything.
    if given.2.is_some() && poisson.abs() >= 1.0 {
        return Err(card.error(&format!("NU is {poisson}, outside -1 to 1; check E, G and NU")));
    }
    Ok(Material { modulus, shear_modulus, poisson, density })
}

fn anisotropic(card: &Card) -> Result<Matrix3> {
    let [g11, g12, g13, g22, g23, g33] = card.reals(mat2::G11)?;
    Ok([[g11, g12, g13], [g12, g22, g23], [g13, g23, g33]])
}

fn orthotropic(card: &Card) -> Result<Lamina> {
    let [e1, e2, nu12, g12, g1z, g2z, density] = card.reals(mat8::E1)?;
    let determinant = 1.0 - nu12 * nu12 * e2 / e1;
    if e1 <= 0.0 || e2 <= 0.0 || determinant <= 0.0 || g12.min(g1z).min(g2z) < 0.0 {
        return Err(
            card.error("the moduli must be positive, and NU12 squared below E1 / E2; correct them")
        );
    }
    let [q11, q12, q22] = [e1, nu12 * e2, e2].map(|modulus| modulus / determinant);
    let stiffness = [[q11, q12, 0.0], [q12, q22, 0.0], [0.0, 0.0, g12]];
    Ok(Lamina { stiffness, shear_flexibility: flexibility([g1z, g2z]), density })
}
