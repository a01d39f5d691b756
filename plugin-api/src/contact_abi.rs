//! Version 1 of the binary interface of contact laws. For hosts; a law's author needs none of it.
//!
//! It stands beside that of joint laws, under symbols of its own, and its layouts are frozen too.

// `sabi_trait` expands to implementations inside constants.
#![allow(non_local_definitions)]

use crate::abi::{Batch, Configuration, LawInfo};
use abi_stable::library::RootModule;
use abi_stable::sabi_types::VersionStrings;
use abi_stable::std_types::{RBox, RResult, RSlice, RSliceMut, RString, RVec};
use abi_stable::{StableAbi, declare_root_module_statics, sabi_trait};

/// The value of the exported `u32` named by [`VERSION_SYMBOL`].
pub const VERSION: u32 = 1;
pub const VERSION_SYMBOL: &[u8] = b"JOINTBENCH_CONTACT_ABI_VERSION\0";
/// Of abi_stable's header for a [`ContactPluginRef`].
pub const HEADER_SYMBOL: &[u8] = b"JOINTBENCH_CONTACT_HEADER\0";

/// One contact point. Its first component closes it, and up to two more slide it.
#[repr(C)]
#[derive(StableAbi, Clone, Copy, Debug)]
pub struct ContactElement {
    /// In N/m, by component.
    pub stiffness: [f64; 3],
    pub friction: f64,
    pub area: f64,
    pub gap: f64,
}

/// A contact law as every solver sees it. An error is one sentence; no call may unwind.
#[sabi_trait]
pub trait ContactLawObject: Send + Sync {
    /// Its numbers of components include the normal one.
    fn info(&self) -> RResult<LawInfo, RString>;

    fn configure(
        &self,
        parameters: RSlice<'_, f64>,
        components: usize,
    ) -> RResult<Configuration, RString>;

    /// Fills `state`, `[element][state]`, for points that were never loaded.
    fn initial_state(
        &self,
        parameters: RSlice<'_, f64>,
        elements: RSlice<'_, ContactElement>,
        state: RSliceMut<'_, f64>,
    ) -> RResult<(), RString>;

    /// `elements` take the place of the batch's own.
    #[sabi(last_prefix_field)]
    fn respond(
        &self,
        elements: RSlice<'_, ContactElement>,
        batch: Batch<'_>,
    ) -> RResult<(), RString>;
}

pub type BoxedContactLaw = ContactLawObject_TO<'static, RBox<()>>;

#[repr(C)]
#[derive(StableAbi)]
#[sabi(kind(Prefix(prefix_ref = ContactPluginRef)))]
pub struct ContactPlugin {
    #[sabi(last_prefix_field)]
    pub laws: extern "C" fn() -> RVec<BoxedContactLaw>,
}

impl RootModule for ContactPluginRef {
    declare_root_module_statics! {ContactPluginRef}
    const BASE_NAME: &'static str = "jointbench_contact_law";
    const NAME: &'static str = "jointbench_contact_law";
    // Not the crate's version: a later release must accept every plugin of version 1.
    const VERSION_STRINGS: VersionStrings = VersionStrings::new("1.0.0");
}
