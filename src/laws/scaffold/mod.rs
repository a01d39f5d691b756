//! Writes the crate of a new plugin, with its own copy of the API.

use super::{Registry, description};
use crate::atomic;
use crate::error::{Error, Result};
use jointbench_plugin_api::sources;
use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
use std::path::{Path, PathBuf};

/// Overwrites nothing. Returns where `cargo build --release` will put the library.
pub(crate) fn write(name: &str, folder: &Path, is_of_contact: bool) -> Result<PathBuf> {
    description::validate_name(name).map_err(Error::input)?;
    if Registry::built_in().get(name).is_ok() {
        return Err(Error::input(format!("`{name}` is a built-in law; choose another name")));
    }
    let library = format!("jointbench_law_{}", name.replace('-', "_").to_lowercase());
    let filled = |template: &str| template.replace("{name}", name).replace("{library}", &library);
    let law =
        if is_of_contact { include_str!("contact_law.rs.in") } else { include_str!("law.rs.in") };
    let mut files = vec![
        (folder.join("Cargo.toml"), filled(include_str!("manifest.toml.in"))),
        (folder.join("src/lib.rs"), filled(law)),
    ];
    let api = folder.join("plugin-api");
    files.extend(sources::FILES.iter().map(|&(path, text)| (api.join(path), text.to_owned())));

    if let Some((path, _)) = files.iter().find(|(path, _)| path.symlink_metadata().is_ok()) {
        return Err(Error::input("this file exists already; choose another folder").in_file(path));
    }
    for (path, text) in &files {
        if let Some(parent) = path.parent() {
            std::fs::create_dir_all(parent).map_err(|error| {
                Error::input(format!("the folder cannot be created: {error}")).in_file(folder)
            })?;
        }
        atomic::write(path, text.as_bytes())?;
    }
    Ok(folder.join("target/release").join(format!("{DLL_PREFIX}{library}{DLL_SUFFIX}")))
}
