//! The first text of a deck's session.

use super::joints::{LEVELS, group_values};
use crate::formats::nastran::Deck;
use crate::session::{quoted, schema};
use std::path::{Path, PathBuf};

/// It stands after the unit of length until someone gives the units.
pub(super) const ASSUMED: &str = " # assumed, since a deck does not state its units";

pub(crate) fn deck_table(path: &Path) -> String {
    let file = quoted(path);
    format!("[deck]\nfile = {file}\nlength_unit = \"1 m\"{ASSUMED}\nforce_unit = \"1 N\"")
}

/// How a session in `folder` names `file`: from there if it lies within, and otherwise in full.
pub(super) fn path_from(folder: &Path, file: &Path) -> PathBuf {
    let absolute = |path: &Path| {
        std::path::absolute(Path::new(".").join(path)).unwrap_or_else(|_| path.to_owned())
    };
    let file = absolute(file);
    file.strip_prefix(absolute(folder)).unwrap_or(&file).to_owned()
}

/// What only the user can choose is there, but as comments.
pub(crate) fn starter_text(deck: &Deck, path: &Path) -> String {
    let mut text = format!(
        "# Give the deck's units, such as \"1 mm\" or \"1 in\" and \"1 lbf\". Then take the # from the tables\n\
         # that you want; or open this file with jointbench, and choose them in the Model tab.\n\
         version = {}\n\n{}\n",
        schema::VERSION,
        deck_table(path)
    );
    let candidates = deck.joint_candidates();
    text += if candidates.is_empty() {
        "\n# The deck has no connectors that could be made joints.\n"
    } else {
        "\n# The candidate joints. `axis` is the element's axis along the fastener, here guessed from the\n\
         # stiffnesses. With no `slip_knee`, a joint starts to slip under 1 N at the first resonance.\n"
    };
    for candidate in &candidates {
        let stiffness = candidate.stiffness.map(|value| format!("{value:e}")).join(", ");
        text += &format!("\n# [joints.{}]", candidate.name);
        text += &format!(" # {} {}, of stiffness {stiffness}\n", candidate.count, candidate.card);
        for (key, value) in group_values(candidate) {
            text += &format!("# {key} = {value}\n");
        }
    }
    let grid = deck.grids.last().map_or(1, |grid| grid.id);
    text += &format!(
        "\n# [force]\n# grid = {grid}\n# direction = \"z\"\n\
         \n# [[sensors]]\n# grid = {grid}\n# direction = \"z\"\n\
         \n# [damping]\n# ratios = [{{ mode = 1, ratio = \"1 %\" }}]\n\
         \n[frf]\nharmonics = \"auto\"\n# levels = {LEVELS:?}\n"
    );
    text
}
