//! Turns a [`ContactLaw`] into the object that crosses the boundary. For hosts and
//! [`export_contact_law!`].

use crate::abi::{Batch, Configuration, LawInfo};
use crate::batch::{self, Kernel};
use crate::contact_abi::{
    BoxedContactLaw, ContactElement, ContactLawObject, ContactPlugin, ContactPluginRef,
};
use crate::export::caught;
use crate::{ContactLaw, ContactMotion, ContactPoint, Description, Motion, Real, Vector};
use abi_stable::library::{
    __call_root_module_loader, CheckTypeLayout, LibHeader, RootModuleResult,
};
use abi_stable::prefix_type::PrefixTypeTrait;
use abi_stable::sabi_trait::TD_Opaque;
use abi_stable::std_types::{RResult, RSlice, RSliceMut, RString, RVec};

pub fn object<L: ContactLaw>() -> BoxedContactLaw {
    object_from(L::describe, L::new)
}

/// For a law that is known only at run time, such as a typed formula.
pub fn object_from<L: ContactLaw>(
    describe: impl Fn() -> Description + Send + Sync + 'static,
    new: impl Fn(&[f64]) -> L + Send + Sync + 'static,
) -> BoxedContactLaw {
    BoxedContactLaw::from_value(Adapter { describe, new }, TD_Opaque)
}

struct Adapter<D, F> {
    describe: D,
    new: F,
}

impl From<ContactElement> for ContactPoint {
    fn from(element: ContactElement) -> Self {
        let ContactElement { stiffness: [normal, first, second], friction, area, gap } = element;
        Self {
            normal_stiffness: normal,
            tangential_stiffness: [first, second],
            friction,
            area,
            gap,
        }
    }
}

impl<L: ContactLaw, D, F> ContactLawObject for Adapter<D, F>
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
            let state_size = OfContact((self.new)(&parameters)).state_size(components);
            Ok(Configuration { state_size, linear_range: 0.0 })
        })
    }

    fn initial_state(
        &self,
        parameters: RSlice<'_, f64>,
        elements: RSlice<'_, ContactElement>,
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

    fn respond(
        &self,
        elements: RSlice<'_, ContactElement>,
        mut batch: Batch<'_>,
    ) -> RResult<(), RString> {
        caught(|| {
            let points: Vec<ContactPoint> = elements.iter().map(|&own| own.into()).collect();
            batch::respond(&OfContact((self.new)(&batch.parameters)), &points, &mut batch)
        })
    }
}

struct OfContact<L>(L);

impl<L: ContactLaw> OfContact<L> {
    /// Of the `N` components the first is the normal one, and `S` = `N` - 1 slide.
    #[inline(always)]
    fn sliding_in<T: Real, const N: usize, const S: usize>(
        &self,
        point: ContactPoint,
        motion: &Motion<T, N>,
        state: &mut [T],
    ) -> Vector<T, N> {
        let motion = ContactMotion::<T, S> {
            penetration: motion.deformation[0] - point.gap,
            penetration_rate: motion.velocity[0],
            slide: Vector::from_fn(|i| motion.deformation[i + 1]),
            slide_rate: Vector::from_fn(|i| motion.velocity[i + 1]),
            time_step: motion.time_step,
        };
        let force = self.0.force(point, &motion, state);
        Vector::from_fn(|i| if i == 0 { force.normal } else { force.tangential[i - 1] })
    }
}

impl<L: ContactLaw> Kernel for OfContact<L> {
    type Element = ContactPoint;

    fn state_size(&self, components: usize) -> usize {
        self.0.state_size(components.saturating_sub(1))
    }

    #[inline(always)]
    fn force<T: Real, const N: usize>(
        &self,
        point: ContactPoint,
        motion: &Motion<T, N>,
        state: &mut [T],
    ) -> Vector<T, N> {
        // As constants, so that the other two cases are never compiled.
        if const { N == 1 } {
            self.sliding_in::<T, N, 0>(point, motion, state)
        } else if const { N == 2 } {
            self.sliding_in::<T, N, 1>(point, motion, state)
        } else {
            self.sliding_in::<T, N, 2>(point, motion, state)
        }
    }
}

/// The contact laws of one library.
pub trait Exported {
    extern "C" fn laws() -> RVec<BoxedContactLaw>;
}

pub const fn header<E: Exported>() -> LibHeader {
    extern "C" fn load<E: Exported>() -> RootModuleResult {
        // A library has its own panic hook, and stderr belongs to the host's screen.
        std::panic::set_hook(Box::new(|_| {}));
        __call_root_module_loader(|| ContactPlugin { laws: E::laws }.leak_into_prefix())
    }
    // SAFETY: `load` returns an erased `ContactPluginRef`, which is the module type named here.
    unsafe { LibHeader::from_constructor::<ContactPluginRef>(load::<E>, CheckTypeLayout::Yes) }
}

/// Exports one or more [`ContactLaw`]s from a `cdylib`. Use it once in a library, which may also
/// use [`export_law!`](crate::export_law).
#[macro_export]
macro_rules! export_contact_law {
    ($($law:ty),+ $(,)?) => {
        const _: () = {
            struct ExportedLaws;

            impl $crate::contact_export::Exported for ExportedLaws {
                extern "C" fn laws() -> $crate::export::RVec<$crate::contact_abi::BoxedContactLaw> {
                    ::std::vec![$($crate::contact_export::object::<$law>()),+].into()
                }
            }

            // SAFETY: the host looks both names up, and a library defines each once.
            #[unsafe(no_mangle)]
            static JOINTBENCH_CONTACT_ABI_VERSION: u32 = $crate::contact_abi::VERSION;
            #[unsafe(no_mangle)]
            static JOINTBENCH_CONTACT_HEADER: $crate::export::LibHeader =
                $crate::contact_export::header::<ExportedLaws>();
        };
    };
}
