//! Four floats at a time. The compiler does not reliably vectorise a search for the least of
//! several totals, so the kernels say what they mean. Every form rounds alike.

use std::array::from_fn;
use std::ops::{Add, Div, Mul};

pub const LANES: usize = 4;

/// A set of instructions. Holding one shows that the processor has them.
pub trait Simd: Copy {
    type Lanes: Lanes;

    fn lanes(self, values: [f64; LANES]) -> Self::Lanes;

    #[inline(always)]
    fn all(self, value: f64) -> Self::Lanes {
        self.lanes([value; LANES])
    }
}

pub trait Lanes: Copy + Add<Output = Self> + Mul<Output = Self> + Div<Output = Self> {
    fn values(self) -> [f64; LANES];

    /// The values, which are small whole numbers.
    fn indices(self) -> [u32; LANES];

    /// `then` in the lanes where this is less than `other`, and `otherwise` in the rest.
    fn if_less(self, other: Self, then: Self, otherwise: Self) -> Self;

    #[inline(always)]
    fn lesser(self, other: Self) -> Self {
        self.if_less(other, self, other)
    }
}

/// The least of the totals that each lane is offered, and the first turn on which it came.
pub struct Least<S: Simd> {
    simd: S,
    pub totals: S::Lanes,
    pub turns: S::Lanes,
    turn: S::Lanes,
}

impl<S: Simd> Least<S> {
    #[inline(always)]
    pub fn new(simd: S) -> Self {
        Self {
            simd,
            totals: simd.all(f64::INFINITY),
            turns: simd.all(0.0),
            turn: simd.all(0.0),
        }
    }

    #[inline(always)]
    pub fn offer(&mut self, totals: S::Lanes) {
        self.turns = totals.if_less(self.totals, self.turn, self.turns);
        self.totals = totals.lesser(self.totals);
        self.turn = self.turn + self.simd.all(1.0);
    }
}

/// Work that can be done with any instructions. All that it calls with them must be inlined into
/// it.
pub trait Kernel {
    type Output;

    fn run<S: Simd>(self, simd: S) -> Self::Output;
}

/// Runs `kernel` with the processor's own instructions.
#[inline]
pub fn run<K: Kernel>(kernel: K) -> K::Output {
    #[cfg(target_arch = "x86_64")]
    if let Some(simd) = pulp::x86::V3::try_new() {
        return simd.vectorize(
            #[inline(always)]
            move || kernel.run(simd),
        );
    }
    run_plainly(kernel)
}

#[inline(never)]
pub fn run_plainly<K: Kernel>(kernel: K) -> K::Output {
    kernel.run(Portable)
}

#[derive(Clone, Copy)]
struct Portable;

#[derive(Clone, Copy)]
struct Plain([f64; LANES]);

impl Simd for Portable {
    type Lanes = Plain;

    #[inline(always)]
    fn lanes(self, values: [f64; LANES]) -> Plain {
        Plain(values)
    }
}

macro_rules! operator {
    ($operator:ident, $method:ident, $instruction:ident) => {
        impl $operator for Plain {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(from_fn(|lane| self.0[lane].$method(other.0[lane])))
            }
        }

        #[cfg(target_arch = "x86_64")]
        impl $operator for avx2::Avx2 {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(self.0, self.0.$instruction(self.1, other.1))
            }
        }
    };
}

operator!(Add, add, add_f64x4);
operator!(Mul, mul, mul_f64x4);
operator!(Div, div, div_f64x4);

impl Lanes for Plain {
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

#[cfg(target_arch = "x86_64")]
mod avx2 {
    use pulp::x86::V3;
    use pulp::{cast, f64x4};

    use super::{LANES, Lanes, Simd};

    #[derive(Clone, Copy)]
    pub struct Avx2(pub V3, pub f64x4);

    impl Simd for V3 {
        type Lanes = Avx2;

        #[inline(always)]
        fn lanes(self, values: [f64; LANES]) -> Avx2 {
            Avx2(self, cast(values))
        }
    }

    impl Lanes for Avx2 {
        #[inline(always)]
        fn values(self) -> [f64; LANES] {
            cast(self.1)
        }

        #[inline(always)]
        fn indices(self) -> [u32; LANES] {
            cast(self.0.convert_f64x4_to_i32x4(self.1))
        }

        #[inline(always)]
        fn if_less(self, other: Self, then: Self, otherwise: Self) -> Self {
            let is_less = self.0.cmp_lt_f64x4(self.1, other.1);
            Self(self.0, self.0.select_f64x4(is_less, then.1, otherwise.1))
        }

        #[inline(always)]
        fn lesser(self, other: Self) -> Self {
            Self(self.0, self.0.min_f64x4(self.1, other.1))
        }
    }
}
