//! Turns a [`Law`] into the object that crosses the boundary. For hosts and [`export_law!`].

use crate::abi::{Batch, BoxedLaw, Configuration, Element, LawInfo, LawObject, Plugin, PluginRef};
use crate::batch::{self, OfJoint};
use crate::{Description, Joint, Law};
use abi_stable::library::{__call_root_module_loader, CheckTypeLayout};
use abi_stable::prefix_type::PrefixTypeTrait;
use abi_stable::sabi_trait::TD_Opaque;
use abi_stable::std_types::{RResult, RSlice, RSliceMut, RString};
use std::panic::{AssertUnwindSafe, catch_unwind};

pub use crate::dual::Dual;
pub use abi_stable::library::{LibHeader, RootModuleResult};
pub use abi_stable::std_types::RVec;

pub fn object<L: Law>() -> BoxedLaw {
    object_from(L::describe, L::new)
}

/// For a law that is known only at run time, such as a typed formula.
pub fn object_from<L: Law>(
    describe: impl Fn() -> Description + Send + Sync + 'static,
    new: impl Fn(&[f64]) -> L + Send + Sync + 'static,
) -> BoxedLaw {
    BoxedLaw::from_value(Adapter { describe, new }, TD_Opaque)
}

struct Adapter<D, F> {
    describe: D,
    new: F,
}

impl<L: Law, D, F> LawObject for Adapter<D, F>
where
    D: Fn() -> Description + Send + Sync,
    F: Fn(&[f64]) -> L + Send + Sync,
{
    fn info(&self) -> RResult<LawInfo, RString> {
        caught(|| Ok((self.describe)().0))
    }

    fn configure(
        &self,
        parameters: RSlice<'_, f64>,
        components: usize,
    ) -> RResult<Configuration, RString> {
        caught(|| {
            let law = (self.new)(&parameters);
            Ok(Configuration {
                state_size: law.state_size(components),
                linear_range: law.linear_range(),
            })
        })
    }

    fn initial_state(
        &self,
        parameters: RSlice<'_, f64>,
        elements: RSlice<'_, Element>,
        mut state: RSliceMut<'_, f64>,
    ) -> RResult<(), RString> {
        caught(|| {
            let law = (self.new)(&parameters);
            let size = state.len() / elements.len().max(1);
            state.fill(0.0);
            for (&element, state) in elements.iter().zip(state.chunks_mut(size.max(1))) {
                law.initial_state(element.into(), state);
            }
            Ok(())
        })
    }

    fn respond(&self, mut batch: Batch<'_>) -> RResult<(), RString> {
        caught(|| {
            let joints: Vec<Joint> = batch.elements.iter().map(|&element| element.into()).collect();
            batch::respond(&OfJoint((self.new)(&batch.parameters)), &joints, &mut batch)
        })
    }
}

/// A panic that reached the boundary would end the host, so it crosses as an error.
pub(crate) fn caught<T>(call: impl FnOnce() -> Result<T, String>) -> RResult<T, RString> {
    let result = catch_unwind(AssertUnwindSafe(call)).unwrap_or_else(|payload| {
        let text = payload.downcast_ref::<String>().map(String::as_str);
        let text = text.or(payload.downcast_ref::<&str>().copied());
        Err(format!("it panicked: {}", text.unwrap_or("no message")))
    });
    result.map_err(RString::from).into()
}

/// The laws of one library.
pub trait Exported {
    extern "C" fn laws() -> RVec<BoxedLaw>;
}

pub const fn header<E: Exported>() -> LibHeader {
    extern "C" fn load<E: Exported>() -> RootModuleResult {
        // A library has its own panic hook, and stderr belongs to the host's screen.
        std::panic::set_hook(Box::new(|_| {}));
        __call_root_module_loader(|| Plugin { laws: E::laws }.leak_into_prefix())
    }
    // SAFETY: `load` returns an erased `PluginRef`, which is the module type named here.
    unsafe { LibHeader::from_constructor::<PluginRef>(load::<E>, CheckTypeLayout::Yes) }
}

/// Exports one or more [`Law`]s from a `cdylib`. Use it once in a library.
#[macro_export]
macro_rules! export_law {
    ($($law:ty),+ $(,)?) => {
        const _: () = {
            struct ExportedLaws;

            impl $crate::export::Exported for ExportedLaws {
                extern "C" fn laws() -> $crate::export::RVec<$crate::abi::BoxedLaw> {
                    ::std::vec![$($crate::export::object::<$law>()),+].into()
                }
            }

            // SAFETY: the host looks both names up, and a library defines each once.
            #[unsafe(no_mangle)]
            static JOINTBENCH_ABI_VERSION: u32 = $crate::abi::VERSION;
            #[unsafe(export_name = "_1as_0lib_1header_0root_bmodule_bloader")]
            static HEADER: $crate::export::LibHeader = $crate::export::header::<ExportedLaws>();
        };
    };
}

#[test]
fn the_exported_name_is_the_one_that_abi_stable_looks_for() {
    assert_eq!(
        abi_stable::library::ROOT_MODULE_LOADER_NAME,
        "_1as_0lib_1header_0root_bmodule_bloader"
    );
}
