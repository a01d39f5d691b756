//! Write a joint law for jointbench.
//!
//! Implement [`Law`] and hand it to [`export_law!`]. The law is written once, over a generic
//! [`Real`], and its tangents and state sensitivities follow by automatic differentiation. For
//! contact between faces, implement [`ContactLaw`] and hand it to [`export_contact_law!`].
//!
//! ```
//! use jointbench_plugin_api::{Description, Joint, Law, Motion, Real, Vector, export_law};
//!
//! struct Arctangent;
//!
//! impl Law for Arctangent {
//!     fn describe() -> Description {
//!         Description::new("arctangent", "saturates slowly").odd().smooth()
//!     }
//!
//!     fn new(_parameters: &[f64]) -> Self {
//!         Arctangent
//!     }
//!
//!     fn force<T: Real, const N: usize>(
//!         &self,
//!         joint: Joint,
//!         motion: &Motion<T, N>,
//!         _state: &mut [T],
//!     ) -> Vector<T, N> {
//!         joint.radial(motion.deformation, |r| r.atan())
//!     }
//! }
//!
//! export_law!(Arctangent);
//! ```

#[doc(hidden)]
pub mod abi;
mod batch;
mod contact;
#[doc(hidden)]
pub mod contact_abi;
#[doc(hidden)]
pub mod contact_export;
mod dual;
#[doc(hidden)]
pub mod export;
mod law;
mod real;
#[doc(hidden)]
pub mod sources;
mod vector;

pub use contact::{ContactForce, ContactLaw, ContactMotion, ContactPoint};
pub use law::{Description, Joint, Law, Motion};
pub use real::Real;
pub use vector::Vector;
