//! The peers, built with native flags and kept until their sources, the compiler or the processor change.
//!
//! nalgebra and Eigen are compiled for each size. Their cache has a link for each point, to the library that was
//! built when the point was first asked for, so a new size compiles that size alone.

use std::ffi::OsString;
use std::fs;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result};

use super::cargo::{Crate, NATIVE, export, path_dependency};
use super::{built, locate, processor, run, source};
use crate::contender::{Libraries, Peer};
use crate::workload::{Point, Program};

const CXX_FLAGS: &[&str] =
    &["-std=c++20", "-O3", "-march=native", "-fno-math-errno", "-DNDEBUG", "-shared", "-fPIC", "-fvisibility=hidden"];

/// Each build of the peer that is installed.
pub fn build(peer: Peer, points: &[Point]) -> Result<Vec<Libraries>> {
    let everywhere = |library: PathBuf| points.iter().map(|&point| (point, library.clone())).collect();
    match peer {
        Peer::Nalgebra => Ok(vec![nalgebra(points)?]),
        Peer::Faer => Ok(vec![everywhere(faer()?)]),
        Peer::Eigen => locate::eigen()?.iter().map(|dir| eigen(dir, points)).collect(),
        Peer::Openblas => {
            locate::openblas()?.iter().map(|lib| lapack("lapack", lib, "-DOPENBLAS").map(everywhere)).collect()
        }
        Peer::Mkl => locate::mkl()?.iter().map(|lib| lapack("lapack", lib, "-DMKL").map(everywhere)).collect(),
        Peer::Blasfeo => locate::blasfeo()?.iter().map(|dir| blasfeo(dir).map(everywhere)).collect(),
    }
}

/// What makes a missing peer appear.
pub fn remedy(peer: Peer) -> &'static str {
    match peer {
        Peer::Nalgebra | Peer::Faer => "cargo builds it",
        Peer::Eigen => "install it, or set EIGEN_DIR",
        Peer::Openblas => "set OPENBLAS_LIB",
        Peer::Mkl => "set MKL_LIB",
        Peer::Blasfeo => "set BLASFEO_DIRS",
    }
}

fn nalgebra(points: &[Point]) -> Result<Libraries> {
    let about = format!("{:?}", format!("{}, SMatrix", locked_version("nalgebra")?));
    let call = |Point { program, precision, n, k }: Point| {
        let sizes = if matches!(program, Program::Kf | Program::Lstsq | Program::Tracker) {
            format!("{n}, {k}")
        } else {
            n.to_string()
        };
        format!("peer_nalgebra::{}::<f{}, {sizes}>(input)", program.name(), precision.bits())
    };
    let cache = rust_cache("nalgebra", &about)?;
    for_each_size(&cache, points, |missing, out| rust("nalgebra", &export(&about, missing, call), out))
}

fn faer() -> Result<PathBuf> {
    let about = locked_version("faer")?;
    let code = format!("bench_abi::export!({about:?}, peer_faer::offer);\n");
    cached(rust_cache("faer", &about)?.join("all.so"), |out| rust("faer", &code, out))
}

fn eigen(include: &Path, points: &[Point]) -> Result<Libraries> {
    for_each_size(&cxx_cache("eigen", &include.join("Eigen/Core"))?, points, |missing, out| {
        let point = |p: &Point| format!("POINT({}, f{}, {}, {})", p.program.name(), p.precision.bits(), p.n, p.k);
        let points = format!("-DPOINTS={}", missing.iter().map(point).collect::<String>());
        run(cxx("eigen", out).arg(points).arg("-isystem").arg(include)).map(drop)
    })
}

fn lapack(file: &str, library: &Path, vendor: &str) -> Result<PathBuf> {
    let is_scipy = library.file_name().is_some_and(|name| name.to_string_lossy().contains("scipy"));
    let prefix = if is_scipy { "-DPREFIX=scipy_" } else { "-DPREFIX=" };

    cached(cxx_cache(file, library)?.join("all.so"), |out| {
        run(cxx(file, out).args([vendor, prefix, &rpath(library)]).arg(library)).map(drop)
    })
}

/// A suite's `file` on OpenBLAS and on MKL, for each that is installed.
pub fn suite_on_lapack(file: &str) -> Result<[Option<PathBuf>; 2]> {
    let build = |library: Option<PathBuf>, vendor: &str| library.map(|it| lapack(file, &it, vendor)).transpose();
    Ok([build(locate::openblas()?, "-DOPENBLAS")?, build(locate::mkl()?, "-DMKL")?])
}

/// A suite's `file` on Eigen, if that is installed. The file lists its own sizes.
pub fn suite_on_eigen(file: &str) -> Result<Option<PathBuf>> {
    let build = |include: PathBuf| {
        cached(cxx_cache(file, &include.join("Eigen/Core"))?.join("all.so"), |out| {
            run(cxx(file, out).arg("-isystem").arg(&include)).map(drop)
        })
    };
    locate::eigen()?.map(build).transpose()
}

/// The batches on MKL's compact routines, if MKL is installed. A step `packs` its problems, or finds them packed.
pub fn compact(packs: bool) -> Result<Option<PathBuf>> {
    let build = |library: PathBuf| {
        let packs = format!("PACKS={}", u8::from(packs));
        cached(cxx_cache("compact", &library)?.join(&packs).with_extension("so"), |out| {
            run(cxx("compact", out).args(["-D", &packs, &rpath(&library)]).arg(&library)).map(drop)
        })
    };
    locate::mkl()?.map(build).transpose()
}

fn rpath(library: &Path) -> String {
    format!("-Wl,--no-as-needed,-rpath,{}", library.parent().unwrap_or(library).display())
}

/// Linked statically and hidden, since all of BLASFEO's targets have the same symbols.
fn blasfeo(dir: &Path) -> Result<PathBuf> {
    let archive = dir.join("lib/libblasfeo.a");
    cached(cxx_cache("blasfeo", &archive)?.join("all.so"), |out| {
        run(cxx("blasfeo", out).arg("-I").arg(dir.join("include")).arg(&archive).arg("-Wl,--exclude-libs,ALL"))
            .map(drop)
    })
}

fn rust(name: &str, code: &str, out: &Path) -> Result<()> {
    let peer = path_dependency(&format!("peer-{name}"), &format!("contenders/{name}"));
    let tables = format!("{peer}[profile.release]\ncodegen-units = 1\n");
    let library = Crate::contender(&format!("{name}-points"), &tables, &source("Cargo.lock"), code)?
        .build(&built("native"), &[("RUSTFLAGS", NATIVE)])?;
    Ok(fs::copy(library, out).map(drop)?)
}

fn cxx_compiler() -> OsString {
    std::env::var_os("CXX").unwrap_or_else(|| "c++".into())
}

fn cxx(name: &str, out: &Path) -> Command {
    let mut command = Command::new(cxx_compiler());
    command.args(CXX_FLAGS).arg(source(&format!("contenders/{name}.cpp"))).arg("-o").arg(out);
    command
}

fn locked_version(package: &str) -> Result<String> {
    let lock = fs::read_to_string(source("Cargo.lock"))?;
    let entry = lock.split_once(&format!("name = \"{package}\"\nversion = \""));
    let version = entry.and_then(|(_, rest)| rest.split('"').next());
    version.map(str::to_owned).with_context(|| format!("Cargo.lock has no {package}"))
}

fn rust_cache(name: &str, version: &str) -> Result<PathBuf> {
    let files = ["abi/src/lib.rs", &format!("contenders/{name}/src/lib.rs"), &format!("contenders/{name}/Cargo.toml")];
    cache(name, &files, (version, run(Command::new("rustc").arg("-V"))?))
}

fn cxx_cache(name: &str, library: &Path) -> Result<PathBuf> {
    let compiler = run(Command::new(cxx_compiler()).arg("--version"))?;
    let key = (compiler, CXX_FLAGS, library, library.metadata()?.modified()?);
    let file = format!("contenders/{name}.cpp");
    cache(name, &["contenders/contender.hpp", "contenders/eigen.hpp", "contenders/lapack.hpp", &file], key)
}

/// A directory that is named after everything that a build depends on.
fn cache(name: &str, files: &[&str], rest: impl Hash) -> Result<PathBuf> {
    let mut hasher = DefaultHasher::new();
    (rest, processor()).hash(&mut hasher);
    for file in files {
        fs::read(source(file))?.hash(&mut hasher);
    }
    let dir = built("peers").join(format!("{name}-{:016x}", hasher.finish()));
    fs::create_dir_all(&dir)?;
    Ok(dir)
}

/// Makes the file unless it is there. An interrupted build leaves nothing under that name.
fn cached(path: PathBuf, make: impl FnOnce(&Path) -> Result<()>) -> Result<PathBuf> {
    if !path.exists() {
        let partial = path.with_extension("partial");
        make(&partial)?;
        fs::rename(partial, &path)?;
    }
    Ok(path)
}

/// Builds the points that the cache lacks, one library for each program.
fn for_each_size(cache: &Path, points: &[Point], make: impl Fn(&[Point], &Path) -> Result<()>) -> Result<Libraries> {
    let path = |point: Point| cache.join(point.id()).with_extension("so");
    let served = points.iter().copied().filter(|point| !matches!(point.program, Program::Trsyl | Program::Trlya));
    let missing: Vec<Point> = served.clone().filter(|&point| !path(point).exists()).collect();
    for group in missing.chunk_by(|a, b| a.program == b.program) {
        let library = cached(path(group[0]), |out| make(group, out))?;
        group[1..].iter().try_for_each(|&point| fs::hard_link(&library, path(point)))?;
    }
    Ok(served.map(|point| (point, path(point))).collect())
}
