//! Element types and back ends: their names on the command line, and what this processor runs.

use clap::builder::{PossibleValuesParser, TypedValueParser};
use slingen_target::{Backend, Element, Processor};

pub fn element_parser() -> impl TypedValueParser<Value = Element> {
    let named = |name: String| Element::ALL.into_iter().find(|each| each.name() == name).ok_or("unknown type");
    PossibleValuesParser::new(Element::ALL.map(Element::name)).try_map(named)
}

pub fn backend_parser() -> impl TypedValueParser<Value = Backend> {
    let named = |name: String| Backend::ALL.into_iter().find(|each| each.name() == name).ok_or("unknown back end");
    PossibleValuesParser::new(Backend::ALL.map(Backend::name)).try_map(named)
}

/// The back end that a process uses.
#[derive(Clone, Copy, Debug)]
pub struct Selection {
    pub backend: Backend,
    /// Whether the process avoids 512-bit instructions where a processor that splits them would lose by them.
    pub splits_512_bits: bool,
}

impl Selection {
    /// As when `SLINGEN_BACKEND` or the target features name the back end.
    pub fn named(backend: Backend) -> Self {
        Self { backend, splits_512_bits: false }
    }
}

/// The vector back ends that a default build can pick here, or else the portable one. The first is the one it does pick.
pub fn usual() -> Vec<Selection> {
    let processor = Processor::detect();
    let vector = processor.default_backends().filter(|backend| *backend != Backend::Portable);
    let all = Vec::from_iter(vector.map(|backend| Selection { backend, splits_512_bits: processor.splits_512_bits }));
    if all.is_empty() { vec![Selection::named(Backend::Portable)] } else { all }
}
