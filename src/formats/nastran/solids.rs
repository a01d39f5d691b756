//! CHEXA, CPENTA and CTETRA, with PSOLID.

use super::layout::psolid;
use super::reader::Reader;
use super::shells;
use super::support::refusal;
use super::table::Entry;
use crate::error::Result;
use crate::fe::cell::Topology;
use crate::fe::solid::Solid;

/// All but the first are known only so that they can be refused by name.
const PROPERTIES: [&str; 4] = ["PSOLID", "PCOMPS", "PCOMPLS", "PLSOLID"];

pub(super) fn read(reader: &mut Reader) -> Result<()> {
    let elements = reader.table(&["CHEXA", "CPENTA", "CTETRA"])?;
    let properties =
        reader.table(&PROPERTIES)?.used_by(&elements, |entry @ Entry { card, .. }| {
            if card.name != "PSOLID" {
                return Err(refusal(card, ""));
            }
            if !matches!(card.text(psolid::FCTN), "" | "SMECH") {
                return Err(refusal(card, "of a fluid"));
            }
            let material = reader.isotropic_material(card, psolid::MID)?;
            if material.poisson.is_nan() || material.poisson >= 0.5 || material.poisson <= -1.0 {
                return Err(card.error(&format!(
                    "its material has NU = {}; a solid needs less than 0.5",
                    material.poisson
                )));
            }
            // The plain isoparametric element has to be asked for.
            let is_plain = matches!(card.text(psolid::ISOP), "FULL" | "1")
                && !matches!(card.text(psolid::IN), "BUBBLE" | "0");
            if !is_plain && !matches!(card.text(psolid::IN), "" | "BUBBLE" | "0") {
                reader.notes.add("skipped the integration network IN of a PSOLID");
            }
            let loss_factor = reader.material_loss_factor(card, psolid::MID)?;
            Ok((reader.add_property(entry.group_name(), None, loss_factor), material, !is_plain))
        })?;
    for entry in &elements.entries {
        let topology = match entry.name {
            "CHEXA" => Topology::Hexahedron,
            "CPENTA" => Topology::Wedge,
            _ => Topology::Tetrahedron,
        };
        let (property, material, has_incompatible_modes) = properties[&entry.property_id()?];
        let (nodes, interpolation) = shells::nodes(reader, entry.card, topology)?;
        reader.add_element(
            entry.card,
            Solid { nodes, interpolation, property, material, has_incompatible_modes },
        )?;
    }
    Ok(())
}
