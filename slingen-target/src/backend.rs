//! Instruction sets, element types, and the registers of each pair.

use core::fmt;

/// The rows of a tile, and the lanes of the narrowest vector.
pub const QUAD: isize = 4;

/// An instruction set that kernels are generated for. It displays in lower case.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[non_exhaustive]
pub enum Backend {
    /// Plain Rust, for any processor.
    Portable,
    /// AVX without AVX2 and FMA.
    Avx,
    /// AVX2 with FMA.
    Avx2,
    /// AVX-512.
    Avx512,
    /// NEON on 64-bit ARM.
    Neon,
}

// `slingen` exports the type, and these are no part of its API.
#[doc(hidden)]
impl Backend {
    /// All, in the order of a tuning table.
    pub const ALL: [Self; 5] = [Self::Portable, Self::Avx, Self::Avx2, Self::Avx512, Self::Neon];

    /// Its name in a tuning table, in `SLINGEN_BACKEND` and on the command line.
    pub const fn name(self) -> &'static str {
        match self {
            Self::Portable => "portable",
            Self::Avx => "avx",
            Self::Avx2 => "avx2",
            Self::Avx512 => "avx512",
            Self::Neon => "neon",
        }
    }

    /// `==`, for constants.
    pub const fn is(self, other: Self) -> bool {
        self as u8 == other as u8
    }

    /// The back end whose code runs when this one is held to 256 bits.
    pub const fn narrow(self) -> Self {
        if self.is(Self::Avx512) { Self::Avx2 } else { self }
    }
}

impl fmt::Display for Backend {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// An element type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Element {
    /// `f32`.
    F32,
    /// `f64`.
    F64,
}

impl Element {
    /// Both, in the order of a tuning table.
    pub const ALL: [Self; 2] = [Self::F32, Self::F64];

    /// That of `T`, which is `f32` or `f64`.
    pub const fn of<T>() -> Self {
        if size_of::<T>() == size_of::<f32>() { Self::F32 } else { Self::F64 }
    }

    /// Its name in Rust and in a tuning table.
    pub const fn name(self) -> &'static str {
        match self {
            Self::F32 => "f32",
            Self::F64 => "f64",
        }
    }

    /// Its size.
    pub const fn bytes(self) -> usize {
        match self {
            Self::F32 => size_of::<f32>(),
            Self::F64 => size_of::<f64>(),
        }
    }
}

/// What a kernel is instantiated for, beside its sizes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Target {
    /// The back end whose code runs.
    pub backend: Backend,
    /// The element type.
    pub element: Element,
}

impl Target {
    /// The elements that one instruction works on.
    pub const fn hardware_lanes(self) -> isize {
        let register_bytes = match self.backend {
            Backend::Portable => self.element.bytes(),
            Backend::Neon => 16,
            Backend::Avx | Backend::Avx2 => 32,
            Backend::Avx512 => 64,
        };
        (register_bytes / self.element.bytes()) as isize
    }

    /// ν, the lanes of a *register*. That is at least a quad, which may then be several of the processor's registers.
    pub const fn lanes(self) -> isize {
        if self.hardware_lanes() < QUAD { QUAD } else { self.hardware_lanes() }
    }

    /// Whether a multiplication and an addition are one instruction.
    pub const fn has_fma(self) -> bool {
        !matches!(self.backend, Backend::Portable | Backend::Avx)
    }

    /// The same target, held to 256 bits.
    pub const fn narrow(self) -> Self {
        Self { backend: self.backend.narrow(), ..self }
    }
}
