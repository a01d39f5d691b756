//! The laws that come with jointbench. Each is linked into the program and also builds as a
//! plugin. The joint laws start with the joint's stiffness k and turn at its knee.
//!
//! In those, d is the deformation, g the force, and `retained` the share of k that a fully slipped
//! joint keeps.

mod bouc_wen;
mod contact;
mod elastic;
mod iwan;
mod jenkins;

pub use bouc_wen::BoucWen;
pub use contact::{Coulomb, Rough};
pub use elastic::{Bilinear, Cubic, Tanh};
pub use iwan::Iwan;
pub use jenkins::Jenkins;

use jointbench_plugin_api::Description;
use jointbench_plugin_api::abi::BoxedLaw;
use jointbench_plugin_api::contact_abi::BoxedContactLaw;
use jointbench_plugin_api::contact_export;
use jointbench_plugin_api::export::object;

/// Every law of this crate, as the object that a plugin would hand over.
pub fn all() -> Vec<BoxedLaw> {
    vec![
        object::<Cubic>(),
        object::<Tanh>(),
        object::<Bilinear>(),
        object::<Jenkins>(),
        object::<Iwan>(),
        object::<BoucWen>(),
    ]
}

/// Every contact law of this crate, likewise.
pub fn all_of_contact() -> Vec<BoxedContactLaw> {
    vec![contact_export::object::<Coulomb>(), contact_export::object::<Rough>()]
}

/// An odd law whose first parameter is the share of k that a fully slipped joint keeps.
fn saturating(name: &str, summary: &str) -> Description {
    Description::new(name, summary).odd().parameter("retained", "", 0.05, 0.0..=1.0)
}
