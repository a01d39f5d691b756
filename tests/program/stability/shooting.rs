//! A second method: Runge-Kutta on one mass with one state, and its monodromy by differences.

use std::f64::consts::TAU;

const STEPS: usize = 2_000;
const NUDGE: f64 = 1e-6;

/// Displacement, velocity and the law's state.
pub type State = [f64; 3];

pub struct Oscillator<F> {
    pub omega: f64,
    pub force: f64,
    /// The state's rates without the force.
    pub rates: F,
}

impl<F: Fn(State) -> State> Oscillator<F> {
    pub fn after_a_period(&self, mut state: State) -> State {
        let step = TAU / (self.omega * STEPS as f64);
        for index in 0..STEPS {
            let slope = |share: f64, towards: State| {
                let mut rates =
                    (self.rates)([0, 1, 2].map(|i| state[i] + share * step * towards[i]));
                rates[1] += self.force * (self.omega * step * (index as f64 + share)).cos();
                rates
            };
            let first = slope(0.0, [0.0; 3]);
            let second = slope(0.5, first);
            let third = slope(0.5, second);
            let fourth = slope(1.0, third);
            state = [0, 1, 2].map(|i| {
                state[i] + step * (first[i] + 2.0 * (second[i] + third[i]) + fourth[i]) / 6.0
            });
        }
        state
    }

    /// By columns.
    pub fn monodromy(&self, state: State) -> [State; 3] {
        [0, 1, 2].map(|column| {
            let [ahead, behind] = [NUDGE, -NUDGE].map(|nudge| {
                let mut start = state;
                start[column] += nudge;
                self.after_a_period(start)
            });
            [0, 1, 2].map(|row| (ahead[row] - behind[row]) / (2.0 * NUDGE))
        })
    }

    /// The periodic solution near `state`, by Newton on the displacement and the velocity.
    pub fn shoot(&self, mut state: State) -> State {
        for _ in 0..12 {
            let end = self.after_a_period(state);
            let [[a, c, _], [b, d, _], _] = self.monodromy(state);
            let determinant = (a - 1.0) * (d - 1.0) - b * c;
            let miss = [end[0] - state[0], end[1] - state[1]];
            state[0] -= ((d - 1.0) * miss[0] - b * miss[1]) / determinant;
            state[1] -= ((a - 1.0) * miss[1] - c * miss[0]) / determinant;
        }
        state
    }
}
