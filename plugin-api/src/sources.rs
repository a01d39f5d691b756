//! This crate's own files, which `jointbench law new` copies into each new plugin.

/// Written out because `cargo package` rewrites the real manifest.
const MANIFEST: &str = concat!(
    "[package]\nname = \"jointbench-plugin-api\"\nversion = \"",
    env!("CARGO_PKG_VERSION"),
    "\"\nedition = \"2024\"\n\n[dependencies]\n",
    "abi_stable = { version = \"0.11\", default-features = false }\n",
);

/// Each file's path within the crate, and its text.
pub const FILES: &[(&str, &str)] = &[
    ("Cargo.toml", MANIFEST),
    ("src/abi.rs", include_str!("abi.rs")),
    ("src/batch.rs", include_str!("batch.rs")),
    ("src/contact.rs", include_str!("contact.rs")),
    ("src/contact_abi.rs", include_str!("contact_abi.rs")),
    ("src/contact_export.rs", include_str!("contact_export.rs")),
    ("src/dual.rs", include_str!("dual.rs")),
    ("src/export.rs", include_str!("export.rs")),
    ("src/law.rs", include_str!("law.rs")),
    ("src/lib.rs", include_str!("lib.rs")),
    ("src/real.rs", include_str!("real.rs")),
    ("src/sources.rs", include_str!("sources.rs")),
    ("src/vector.rs", include_str!("vector.rs")),
];
