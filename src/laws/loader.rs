//! Opens a plugin library.

// Loading native code cannot be checked by the compiler.
#![allow(unsafe_code)]

use super::{JointLaw, Object, binary, crash_guard};
use crate::error::{Error, Result};
use abi_stable::library::{AbiHeaderRef, ROOT_MODULE_LOADER_NAME_WITH_NUL, RootModule};
use jointbench_plugin_api::abi::{self, PluginRef};
use jointbench_plugin_api::contact_abi::{self, ContactPluginRef};
use libloading::Library;
use std::collections::{BTreeMap, BTreeSet};
use std::error::Error as _;
use std::io::Write;
use std::path::Path;
use std::sync::{Arc, Mutex, PoisonError};
use tempfile::TempPath;

/// By fingerprint. Nothing can be unloaded, so each binary is opened once in a process.
static OPENED: Mutex<BTreeMap<String, Result<EntryPoints, String>>> = Mutex::new(BTreeMap::new());

/// A library has one of them, or both.
#[derive(Clone, Copy)]
struct EntryPoints {
    joint: Option<PluginRef>,
    contact: Option<ContactPluginRef>,
}

/// The symbols of one entry point, and the version that this program has of it.
struct Interface {
    name: &'static str,
    version: u32,
    version_symbol: &'static [u8],
    header_symbol: &'static [u8],
}

const OF_JOINTS: Interface = Interface {
    name: "plugin ABI",
    version: abi::VERSION,
    version_symbol: abi::VERSION_SYMBOL,
    header_symbol: ROOT_MODULE_LOADER_NAME_WITH_NUL.as_bytes(),
};
const OF_CONTACT: Interface = Interface {
    name: "contact ABI",
    version: contact_abi::VERSION,
    version_symbol: contact_abi::VERSION_SYMBOL,
    header_symbol: contact_abi::HEADER_SYMBOL,
};

/// The laws of the library that is at `path` now.
pub(super) fn load(path: &Path) -> Result<Vec<Arc<JointLaw>>> {
    let source = source_name(path);
    let fault = |cause: String| Error::input(format!("the plugin {source} {cause}"));
    let bytes = read(path).map_err(fault)?;
    let fingerprint = blake3::hash(&bytes).to_hex().to_string();
    let objects = crash_guard::blaming(Some(source), || {
        let mut opened = OPENED.lock().unwrap_or_else(PoisonError::into_inner);
        if !opened.contains_key(&fingerprint) {
            binary::screen(&bytes)?;
            let library = open_copy(&bytes, &fingerprint)?;
            opened.insert(fingerprint.clone(), entry_points(library));
        }
        let EntryPoints { joint, contact } = opened[&fingerprint].clone()?;
        let of_joints = joint.into_iter().flat_map(|plugin| plugin.laws()()).map(Object::Joint);
        let of_contact = contact.into_iter().flat_map(|plugin| plugin.laws()());
        Ok(Vec::from_iter(of_joints.chain(of_contact.map(Object::Contact))))
    });
    let objects = objects.map_err(fault)?;
    if objects.is_empty() {
        return Err(fault("holds no law; name one in `export_law!`".into()));
    }
    let wrap = |object| JointLaw::of_plugin(object, source, fingerprint.clone());
    objects.into_iter().map(wrap).collect()
}

/// The path as printable text that lasts as long as a crash handler may need it.
pub(super) fn source_name(path: &Path) -> &'static str {
    static NAMES: Mutex<BTreeSet<&str>> = Mutex::new(BTreeSet::new());
    let name = path.display().to_string().replace(char::is_control, "?");
    let mut names = NAMES.lock().unwrap_or_else(PoisonError::into_inner);
    let name = names.get(name.as_str()).copied().unwrap_or_else(|| name.leak());
    names.insert(name);
    name
}

fn read(path: &Path) -> Result<Vec<u8>, String> {
    let unreadable = |error: std::io::Error| match error.kind() {
        std::io::ErrorKind::NotFound => "does not exist; build it or correct the path".into(),
        _ => format!("cannot be read: {error}"),
    };
    // Reading a pipe or a device might never end.
    if !path.metadata().map_err(unreadable)?.is_file() {
        return Err("is not a regular file".into());
    }
    std::fs::read(path).map_err(unreadable)
}

/// Reopening a path gives the old code, and overwriting an open library crashes it: hence a copy.
fn open_copy(bytes: &[u8], fingerprint: &str) -> Result<&'static Library, String> {
    let open_in = |folder: &Path| {
        let copy = write_copy(bytes, fingerprint, folder).map_err(|error| {
            format!("cannot be copied to {}: {}", folder.display(), error.kind())
        })?;
        open_resolved(&copy).map_err(|error| {
            let cause = error.source().map_or_else(|| error.to_string(), ToString::to_string);
            let cause = cause.replace(&format!("{}: ", copy.display()), "");
            format!("cannot be loaded on this machine ({cause}); rebuild it here")
        })
    };
    let library = match open_in(&std::env::temp_dir()) {
        Ok(library) => library,
        // The temporary folder may be mounted without the right to execute.
        Err(cause) => dirs::cache_dir().and_then(|folder| open_in(&folder).ok()).ok_or(cause)?,
    };
    Ok(Box::leak(Box::new(library)))
}

/// The file is deleted when its path is dropped.
fn write_copy(bytes: &[u8], fingerprint: &str, folder: &Path) -> std::io::Result<TempPath> {
    let mut copy = tempfile::Builder::new()
        .prefix(&format!("jointbench-{}-", &fingerprint[..16]))
        .suffix(std::env::consts::DLL_SUFFIX)
        .tempfile_in(folder)?;
    copy.write_all(bytes)?;
    Ok(copy.into_temp_path())
}

/// Binds every symbol now. By default each is bound at its first call, and a missing one ends the
/// process there, in mid-solve.
fn open_resolved(path: &Path) -> Result<Library, libloading::Error> {
    // SAFETY: this runs the library's constructors, which the user asked for by naming it.
    #[cfg(unix)]
    unsafe {
        use libloading::os::unix::{self, RTLD_LOCAL, RTLD_NOW};
        unix::Library::open(Some(path.as_os_str()), RTLD_NOW | RTLD_LOCAL).map(Library::from)
    }
    // SAFETY: as above.
    #[cfg(not(unix))]
    unsafe {
        Library::new(path.as_os_str())
    }
}

fn entry_points(library: &'static Library) -> Result<EntryPoints, String> {
    match (root_module(library, OF_JOINTS)?, root_module(library, OF_CONTACT)?) {
        (None, None) => Err(binary::FOREIGN.into()),
        (joint, contact) => Ok(EntryPoints { joint, contact }),
    }
}

/// `None` if the library does not have this interface.
fn root_module<M: RootModule>(
    library: &'static Library,
    interface: Interface,
) -> Result<Option<M>, String> {
    let Interface { name, version: own, version_symbol, header_symbol } = interface;
    // SAFETY: in every version of either ABI this symbol is a `u32`.
    let version = unsafe { library.get::<*const u32>(version_symbol).map(|symbol| **symbol) };
    let Ok(version) = version else { return Ok(None) };
    let advice = "rebuild it with the API that `jointbench law new` writes";
    if version != own {
        return Err(format!(
            "has version {version} of the {name} and this program has version {own}; {advice}"
        ));
    }
    // SAFETY: in version 1 this symbol is abi_stable's header, and the library is never unloaded.
    let header = unsafe { library.get::<AbiHeaderRef>(header_symbol) };
    let header = *header.map_err(|_| binary::FOREIGN)?;
    let module = header.upgrade().and_then(|header| header.init_root_module());
    module
        .map(Some)
        .map_err(|_| format!("claims version {own} of the {name} but has other layouts; {advice}"))
}
