//! Joint laws as the solvers see them, and where they come from.

mod binary;
pub(crate) mod checks;
pub(crate) mod contact_curves;
pub(crate) mod crash_guard;
pub(crate) mod curves;
mod description;
pub(crate) mod formula;
mod history;
mod law;
mod loader;
pub(crate) mod masing;
mod registry;
pub(crate) mod scaffold;
pub(crate) mod symmetry;
#[cfg(test)]
mod tests;
pub(crate) mod trust;

pub(crate) use jointbench_plugin_api::abi::Element;
pub(crate) use jointbench_plugin_api::contact_abi::ContactElement;
use law::Object;
pub(crate) use law::{BoundLaw, Drive, Elements, JointLaw, Response, Seeds};
pub(crate) use registry::Registry;

fn data_folder() -> Option<std::path::PathBuf> {
    Some(dirs::data_dir()?.join("jointbench"))
}
