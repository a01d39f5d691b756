//! What friction has lost over a motion that is no closed cycle.
//!
//! K counts ½ k d² as stored in a joint, however far it has slid. Its spring holds only F² / 2κ,
//! where κ is its stiffness when stuck and F = F₀ + k d + s its force, with the preload F₀. The rest,
//!
//! ½ k d² + F₀ d - (F² - F₀²) / 2κ,
//!
//! is lost. That is exact for a spring and a slider in series, and adds nothing over a closed cycle.

use crate::analysis::joints::JointLaws;

/// The rows of the elements that have a memory.
pub(super) struct SlidSprings(Vec<Spring>);

struct Spring {
    row: usize,
    /// k, κ and F₀.
    held: f64,
    stuck: f64,
    preload: f64,
}

impl SlidSprings {
    pub fn new(joints: &JointLaws) -> Self {
        let held = joints.row_stiffnesses();
        let stuck = joints.row_nominal_stiffnesses();
        let mut springs = Vec::new();
        for element in joints.elements_with_memory() {
            let preloads = element.contact.as_ref().map_or(&[][..], |own| own.static_force());
            for (component, row) in element.rows.clone().enumerate() {
                let preload = preloads.get(component).copied().unwrap_or(0.0);
                springs.push(Spring { row, held: held[row], stuck: stuck[row], preload });
            }
        }
        springs.retain(|spring| spring.stuck > 0.0);
        Self(springs)
    }

    /// At the deformation d, under the `loads` -s.
    pub fn loss(&self, deformation: &[f64], loads: &[f64]) -> f64 {
        let of_spring = |&Spring { row, held, stuck, preload }: &Spring| {
            let deformation = deformation[row];
            let force = held * deformation - loads[row];
            let counted = (held * deformation / 2.0 + preload) * deformation;
            counted - force * (force + 2.0 * preload) / (2.0 * stuck)
        };
        self.0.iter().map(of_spring).sum()
    }
}
