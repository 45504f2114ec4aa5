//! Eight vectors side by side, so that one trip to memory serves them all.

use std::array::from_fn;
use std::ops::{Add, AddAssign, Mul, Sub, SubAssign};

/// Eight numbers fill a cache line.
pub const LANES: usize = 8;

/// One row of eight vectors. All arithmetic is lane by lane.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub struct Lanes(pub [f64; LANES]);

/// Eight vectors, by row.
pub type Block = Vec<Lanes>;

impl Lanes {
    pub const ZERO: Self = Self::all(0.0);

    #[inline(always)]
    pub const fn all(value: f64) -> Self {
        Self([value; LANES])
    }

    /// `size` or its negative in each lane, with equal odds.
    #[inline(always)]
    pub fn signs(size: f64, rng: &mut fastrand::Rng) -> Self {
        let bits = rng.u64(..);
        Self(from_fn(|lane| {
            f64::from_bits(size.to_bits() ^ (bits >> lane << 63))
        }))
    }

    #[inline(always)]
    pub fn sum(self) -> f64 {
        self.0.iter().sum()
    }
}

macro_rules! lane_by_lane {
    ($trait:ident, $method:ident) => {
        impl $trait for Lanes {
            type Output = Self;

            #[inline(always)]
            fn $method(mut self, other: Self) -> Self {
                for lane in 0..LANES {
                    self.0[lane] = self.0[lane].$method(other.0[lane]);
                }
                self
            }
        }
    };
}

lane_by_lane!(Add, add);
lane_by_lane!(Sub, sub);
lane_by_lane!(Mul, mul);

impl Mul<f64> for Lanes {
    type Output = Self;

    #[inline(always)]
    fn mul(self, scale: f64) -> Self {
        self * Self::all(scale)
    }
}

impl AddAssign for Lanes {
    #[inline(always)]
    fn add_assign(&mut self, other: Self) {
        *self = *self + other;
    }
}

impl SubAssign for Lanes {
    #[inline(always)]
    fn sub_assign(&mut self, other: Self) {
        *self = *self - other;
    }
}
