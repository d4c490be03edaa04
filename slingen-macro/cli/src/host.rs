//! Element types and back ends: their names on the command line, their registers, and what this processor runs.

use clap::builder::{PossibleValuesParser, TypedValueParser};
use slingen_compiler::tuning::{Backend, Choice, Element};

pub fn element_parser() -> impl TypedValueParser<Value = Element> {
    let named = |name: String| Element::ALL.into_iter().find(|each| each.name() == name).ok_or("unknown type");
    PossibleValuesParser::new(Element::ALL.map(Element::name)).try_map(named)
}

pub fn backend_parser() -> impl TypedValueParser<Value = Backend> {
    let named = |name: String| Backend::ALL.into_iter().find(|each| each.name() == name).ok_or("unknown back end");
    PossibleValuesParser::new(Backend::ALL.map(Backend::name)).try_map(named)
}

pub fn bytes(element: Element) -> i64 {
    match element {
        Element::F32 => 4,
        Element::F64 => 8,
    }
}

/// The tiles that a choice leads to.
#[derive(Clone, Copy, Debug)]
pub struct Tiling {
    /// ν, the lanes of a register; at least 4, which may then be several of the processor's.
    pub lanes: i64,
    /// The registers in a row of the widest tile.
    pub vectors: i64,
    /// The most blocks that are unrolled.
    pub unroll: i64,
}

impl Tiling {
    pub fn new(element: Element, backend: Backend, choice: Choice) -> Self {
        let backend = narrowed(backend, choice.narrow);
        let runtime = match backend {
            Backend::Portable => slingen_runtime::Backend::Portable,
            Backend::Avx => slingen_runtime::Backend::Avx,
            Backend::Avx2 => slingen_runtime::Backend::Avx2,
            Backend::Avx512 => slingen_runtime::Backend::Avx512,
            Backend::Neon => slingen_runtime::Backend::Neon,
        };
        let vectors = choice.vectors.filter(|_| backend != Backend::Portable);
        Self {
            lanes: register_lanes(element, backend).max(4),
            vectors: vectors.map_or(slingen_runtime::default_vectors(runtime) as i64, i64::from),
            unroll: choice.unroll.map_or(slingen_runtime::DEFAULT_UNROLL as i64, i64::from),
        }
    }
}

/// The back end whose registers are used, if they are held to 256 bits.
pub fn narrowed(backend: Backend, is_narrow: bool) -> Backend {
    if is_narrow && backend == Backend::Avx512 { Backend::Avx2 } else { backend }
}

/// The elements that one instruction works on.
pub fn register_lanes(element: Element, backend: Backend) -> i64 {
    match backend {
        Backend::Portable => 1,
        Backend::Neon => 16 / bytes(element),
        Backend::Avx | Backend::Avx2 => 32 / bytes(element),
        Backend::Avx512 => 64 / bytes(element),
    }
}

/// The back ends that this processor can run, the best first. There is at least one.
pub fn available() -> Vec<Backend> {
    #[cfg(target_arch = "x86_64")]
    {
        use std::arch::is_x86_feature_detected as has;
        let avx2 = has!("avx2") && has!("fma");
        let avx512 = avx2 && has!("f16c") && has!("avx512f") && has!("avx512vl") && has!("avx512dq");
        let ranked = [(avx512, Backend::Avx512), (avx2, Backend::Avx2), (has!("avx"), Backend::Avx)];
        ranked.into_iter().filter_map(|(has, backend)| has.then_some(backend)).chain([Backend::Portable]).collect()
    }
    #[cfg(not(target_arch = "x86_64"))]
    vec![if cfg!(all(target_arch = "aarch64", target_feature = "neon")) { Backend::Neon } else { Backend::Portable }]
}

/// The vector back ends that a default build can pick here, or else the portable one.
pub fn usual() -> Vec<Backend> {
    let mut backends = available();
    backends.retain(|backend| !matches!(backend, Backend::Avx | Backend::Portable));
    if backends.is_empty() { vec![Backend::Portable] } else { backends }
}
