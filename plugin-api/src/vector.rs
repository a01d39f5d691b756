//! The deformation, velocity or force of one joint element.

use crate::Real;
use std::ops::{Add, Div, Index, IndexMut, Mul, Neg, Sub};

/// One to three components. Multiply or divide by a [`Real`]; [`Vector::scaled`] takes an `f64`.
#[derive(Clone, Copy, Debug)]
pub struct Vector<T, const N: usize>(pub [T; N]);

impl<T: Real, const N: usize> Vector<T, N> {
    #[inline(always)]
    pub fn from_fn(mut component: impl FnMut(usize) -> T) -> Self {
        // A plain loop inlines where `array::from_fn` often does not.
        let mut components = [T::from(0.0); N];
        for (i, slot) in components.iter_mut().enumerate() {
            *slot = component(i);
        }
        Self(components)
    }

    #[inline(always)]
    pub fn zero() -> Self {
        Self([T::from(0.0); N])
    }

    /// The first `N` values of `state`.
    #[inline(always)]
    pub fn load(state: &[T]) -> Self {
        Self::from_fn(|i| state[i])
    }

    /// Overwrites the first `N` values of `state`.
    #[inline(always)]
    pub fn store(self, state: &mut [T]) {
        state[..N].copy_from_slice(&self.0);
    }

    #[inline(always)]
    pub fn dot(self, other: Self) -> T {
        if N == 0 {
            return T::from(0.0);
        }
        let mut sum = self[0] * other[0];
        for i in 1..N {
            sum = sum + self[i] * other[i];
        }
        sum
    }

    #[inline(always)]
    pub fn norm(self) -> T {
        self.dot(self).sqrt()
    }

    #[inline(always)]
    pub fn scaled(self, factor: f64) -> Self {
        Self::from_fn(|i| self[i] * factor)
    }

    /// The nearest vector no longer than `radius`: the radial return of Coulomb friction.
    #[inline(always)]
    pub fn clamped(self, radius: f64) -> Self {
        let squared = self.dot(self);
        if squared.value() <= radius * radius {
            return self;
        }
        let inverse = 1.0 / squared.value();
        let shrink = radius * inverse * f64::sqrt(squared.value());
        self * squared.chain(shrink, -0.5 * shrink * inverse)
    }
}

impl<T, const N: usize> Index<usize> for Vector<T, N> {
    type Output = T;

    #[inline(always)]
    fn index(&self, component: usize) -> &T {
        &self.0[component]
    }
}

impl<T, const N: usize> IndexMut<usize> for Vector<T, N> {
    #[inline(always)]
    fn index_mut(&mut self, component: usize) -> &mut T {
        &mut self.0[component]
    }
}

impl<T: Real, const N: usize> Neg for Vector<T, N> {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        self.scaled(-1.0)
    }
}

macro_rules! operator {
    ($name:ident, $method:ident, |$a:ident, $b:ident: $other:ty, $i:ident| $component:expr) => {
        impl<T: Real, const N: usize> $name<$other> for Vector<T, N> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, $b: $other) -> Self {
                let $a = self;
                Self::from_fn(
                    #[inline(always)]
                    |$i| $component,
                )
            }
        }
    };
}

operator!(Add, add, |a, b: Self, i| a[i] + b[i]);
operator!(Sub, sub, |a, b: Self, i| a[i] - b[i]);
operator!(Mul, mul, |a, b: T, i| a[i] * b);
operator!(Div, div, |a, b: T, i| a[i] / b);
