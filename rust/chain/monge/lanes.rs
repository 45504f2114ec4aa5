//! Four floats at a time. The compiler does not reliably vectorise a search for the least of
//! several totals, so the kernels say what they mean. Every form rounds alike.

use std::array::from_fn;
use std::ops::{Add, Div, Mul};

pub const LANES: usize = 4;

pub trait Lanes: Copy + Add<Output = Self> + Mul<Output = Self> + Div<Output = Self> {
    fn new(values: [f64; LANES]) -> Self;

    fn values(self) -> [f64; LANES];

    /// The values, which are small whole numbers.
    fn indices(self) -> [u32; LANES];

    /// `then` in the lanes where this is less than `other`, and `otherwise` in the rest.
    fn if_less(self, other: Self, then: Self, otherwise: Self) -> Self;

    #[inline(always)]
    fn lesser(self, other: Self) -> Self {
        self.if_less(other, self, other)
    }

    #[inline(always)]
    fn all(value: f64) -> Self {
        Self::new([value; LANES])
    }
}

/// The least of the totals that each lane is offered, and the first turn on which it came.
pub struct Least<L> {
    pub totals: L,
    pub turns: L,
    turn: L,
}

impl<L: Lanes> Least<L> {
    #[inline(always)]
    pub fn new() -> Self {
        Self {
            totals: L::all(f64::INFINITY),
            turns: L::all(0.0),
            turn: L::all(0.0),
        }
    }

    #[inline(always)]
    pub fn offer(&mut self, totals: L) {
        self.turns = totals.if_less(self.totals, self.turn, self.turns);
        self.totals = totals.lesser(self.totals);
        self.turn = self.turn + L::all(1.0);
    }
}

/// Work that can be done in any lanes. All that it calls with them must be inlined into it.
pub trait Kernel {
    type Output;

    fn run<L: Lanes>(self) -> Self::Output;
}

/// Runs `kernel` in the processor's own lanes.
#[inline]
pub fn run<K: Kernel>(kernel: K) -> K::Output {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") {
        // SAFETY: the processor has AVX2.
        return unsafe { avx::run(kernel) };
    }
    run_plainly(kernel)
}

#[inline(never)]
pub fn run_plainly<K: Kernel>(kernel: K) -> K::Output {
    kernel.run::<Plain>()
}

#[derive(Clone, Copy)]
struct Plain([f64; LANES]);

macro_rules! lane_by_lane {
    ($operator:ident, $method:ident) => {
        impl $operator for Plain {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(from_fn(|lane| self.0[lane].$method(other.0[lane])))
            }
        }
    };
}

lane_by_lane!(Add, add);
lane_by_lane!(Mul, mul);
lane_by_lane!(Div, div);

impl Lanes for Plain {
    #[inline(always)]
    fn new(values: [f64; LANES]) -> Self {
        Self(values)
    }

    #[inline(always)]
    fn values(self) -> [f64; LANES] {
        self.0
    }

    #[inline(always)]
    fn indices(self) -> [u32; LANES] {
        from_fn(|lane| self.0[lane] as u32)
    }

    #[inline(always)]
    fn if_less(self, other: Self, then: Self, otherwise: Self) -> Self {
        Self(from_fn(|lane| match self.0[lane] < other.0[lane] {
            true => then.0[lane],
            false => otherwise.0[lane],
        }))
    }
}

/// SAFETY, for the whole module: `Avx` is private, and only `run`, which needs AVX2, hands it out.
/// The vector types have the layout of arrays.
#[cfg(target_arch = "x86_64")]
mod avx {
    use std::arch::x86_64::*;
    use std::mem::transmute;

    use super::*;

    #[target_feature(enable = "avx2")]
    pub fn run<K: Kernel>(kernel: K) -> K::Output {
        kernel.run::<Avx>()
    }

    #[derive(Clone, Copy)]
    struct Avx(__m256d);

    macro_rules! instruction {
        ($operator:ident, $method:ident, $instruction:ident) => {
            impl $operator for Avx {
                type Output = Self;

                #[inline(always)]
                fn $method(self, other: Self) -> Self {
                    Self(unsafe { $instruction(self.0, other.0) })
                }
            }
        };
    }

    instruction!(Add, add, _mm256_add_pd);
    instruction!(Mul, mul, _mm256_mul_pd);
    instruction!(Div, div, _mm256_div_pd);

    impl Lanes for Avx {
        #[inline(always)]
        fn new(values: [f64; LANES]) -> Self {
            Self(unsafe { transmute::<[f64; LANES], __m256d>(values) })
        }

        #[inline(always)]
        fn values(self) -> [f64; LANES] {
            unsafe { transmute::<__m256d, [f64; LANES]>(self.0) }
        }

        #[inline(always)]
        fn indices(self) -> [u32; LANES] {
            unsafe { transmute::<__m128i, [u32; LANES]>(_mm256_cvttpd_epi32(self.0)) }
        }

        #[inline(always)]
        fn if_less(self, other: Self, then: Self, otherwise: Self) -> Self {
            let is_less = unsafe { _mm256_cmp_pd::<_CMP_LT_OQ>(self.0, other.0) };
            Self(unsafe { _mm256_blendv_pd(otherwise.0, then.0, is_less) })
        }

        #[inline(always)]
        fn lesser(self, other: Self) -> Self {
            Self(unsafe { _mm256_min_pd(self.0, other.0) })
        }
    }
}
