//! Contenders, loaded from their shared libraries.

use std::collections::BTreeMap;
use std::ffi::{CStr, CString, c_char};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use bench_abi::{Instance, MAX_INSTANCES, Request};
use clap::ValueEnum;

use crate::workload::{Point, Precision};

/// A way to build or run slingen.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Variant {
    /// Const-generic sizes and no flags
    Default,
    /// Built with `-C target-cpu=native`
    Native,
    /// The default build, held to AVX2
    Avx2,
    /// Literal sizes
    Literal,
    /// With the `nalgebra` feature, and the Kalman steps on nalgebra's types
    Nalgebra,
    /// Without load/store analysis
    NoForwarding,
    /// Without fusion
    NoFusion,
    /// Without the tuning table
    NoTable,
    /// The default build of the checkout that `SLINGEN_BASELINE` names
    Baseline,
}

impl Variant {
    pub fn name(self) -> String {
        self.to_possible_value().map_or_else(String::new, |value| value.get_name().to_owned())
    }
}

/// A library that slingen is compared with.
#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub enum Peer {
    Nalgebra,
    Faer,
    Eigen,
    Openblas,
    Mkl,
    Blasfeo,
}

impl Peer {
    pub fn name(self) -> &'static str {
        match self {
            Self::Nalgebra => "nalgebra",
            Self::Faer => "faer",
            Self::Eigen => "Eigen",
            Self::Openblas => "OpenBLAS",
            Self::Mkl => "MKL",
            Self::Blasfeo => "BLASFEO",
        }
    }
}

/// A column of the results.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Who {
    Slingen(Variant),
    Peer(Peer),
}

impl Who {
    /// slingen as a user builds it.
    pub const OURS: Self = Self::Slingen(Variant::Default);

    pub fn name(self) -> String {
        match self {
            Self::OURS => "slingen".to_owned(),
            Self::Slingen(variant) => format!("slingen {}", variant.name()),
            Self::Peer(peer) => peer.name().to_owned(),
        }
    }
}

/// The shared library that serves each point.
pub type Libraries = BTreeMap<Point, PathBuf>;

pub type Open = unsafe extern "C" fn(&Request, *mut Instance) -> usize;

/// One build of slingen or of a peer. BLASFEO has one for each of its targets.
pub struct Contender {
    pub who: Who,
    /// Its version, and the kernels that it runs here.
    pub about: String,
    entries: BTreeMap<Point, Open>,
}

impl Contender {
    /// Loads the libraries and asks each to describe itself, which makes slingen choose its back end.
    pub fn load(who: Who, libraries: &Libraries) -> Result<Self> {
        let mut contender = Self { who, about: "has no routine for these workloads".into(), entries: BTreeMap::new() };
        for (&point, path) in libraries {
            let (about, open) = load(path).with_context(|| format!("cannot load {}", path.display()))?;
            contender.about = about;
            contender.entries.insert(point, open);
        }
        Ok(contender)
    }

    /// Every way in which this contender runs the point; none if it has no routine for it.
    pub fn open(&self, point: Point, input: &[f64]) -> Result<Vec<Instance>> {
        let point = if let Who::Peer(_) = self.who { point.for_peers() } else { point };
        let Some(open) = self.entries.get(&point) else { return Ok(Vec::new()) };
        Ok(instances(*open, &CString::new(point.program.name())?, point.precision, [point.n, point.k], input))
    }
}

/// Every way in which a library runs a program.
pub fn instances(open: Open, program: &CStr, precision: Precision, [n, k]: [usize; 2], input: &[f64]) -> Vec<Instance> {
    let bits = precision.bits();
    let request = Request { program: program.as_ptr(), bits, n, k, input: input.as_ptr(), len: input.len() };
    let mut instances = Vec::with_capacity(MAX_INSTANCES);
    // SAFETY: `bench_open` initializes as many instances as it returns, and at most `MAX_INSTANCES`.
    unsafe {
        let count = open(&request, instances.as_mut_ptr());
        instances.set_len(count);
    }
    instances
}

/// A library's description of itself, and its entry point.
pub fn load(path: &Path) -> Result<(String, Open)> {
    // SAFETY: the harness built this library against `bench_abi`, whose signatures these are. It is never
    // unloaded, so its functions stay valid.
    unsafe {
        let library = Box::leak(Box::new(libloading::Library::new(path)?));
        let about = library.get::<unsafe extern "C" fn() -> *const c_char>(b"bench_about")?;
        Ok((CStr::from_ptr(about()).to_string_lossy().into_owned(), *library.get::<Open>(b"bench_open")?))
    }
}
