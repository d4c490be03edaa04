//! Finds installed libraries: where an environment variable points, or else in the usual places.

use std::env;
use std::fs;
use std::path::PathBuf;

use anyhow::{Context, Result, ensure};

/// The directory that holds `Eigen/Core`.
pub fn eigen() -> Result<Option<PathBuf>> {
    let usual = ["/usr/include/eigen3", "/usr/local/include/eigen3"].map(PathBuf::from);
    let Some(dir) = env::var_os("EIGEN_DIR").map(PathBuf::from) else {
        return Ok(usual.into_iter().find(|dir| dir.join("Eigen/Core").exists()));
    };
    ensure!(dir.join("Eigen/Core").exists(), "EIGEN_DIR is {}, which holds no Eigen/Core", dir.display());
    Ok(Some(dir.canonicalize()?))
}

pub fn openblas() -> Result<Option<PathBuf>> {
    shared_library("OPENBLAS_LIB", &["libscipy_openblas.so", "libopenblas.so"])
}

pub fn mkl() -> Result<Option<PathBuf>> {
    shared_library("MKL_LIB", &["libmkl_rt.so"])
}

/// Each build of BLASFEO: a directory with `include/blasfeo.h` and `lib/libblasfeo.a`.
pub fn blasfeo() -> Result<Vec<PathBuf>> {
    let Some(dirs) = env::var_os("BLASFEO_DIRS") else { return Ok(Vec::new()) };
    let check = |dir: PathBuf| {
        for file in ["include/blasfeo.h", "lib/libblasfeo.a"] {
            ensure!(dir.join(file).exists(), "BLASFEO_DIRS names {}, which holds no {file}", dir.display());
        }
        Ok(dir.canonicalize()?)
    };
    env::split_paths(&dirs).map(check).collect()
}

fn shared_library(variable: &str, names: &[&str]) -> Result<Option<PathBuf>> {
    if let Some(path) = env::var_os(variable).map(PathBuf::from) {
        let found = path.canonicalize().ok().filter(|path| path.is_file());
        return found.map(Some).with_context(|| format!("{variable} is {}, which is not a file", path.display()));
    }
    let mut files = library_dirs().into_iter().flat_map(entries);
    Ok(files.find(|file| {
        file.file_name().is_some_and(|name| names.iter().any(|start| name.to_string_lossy().starts_with(start)))
    }))
}

/// The `lib` directories of active environments and of the system, and those of OpenBLAS's Python package in them.
fn library_dirs() -> Vec<PathBuf> {
    let active = ["VIRTUAL_ENV", "CONDA_PREFIX", "MKLROOT"].into_iter().filter_map(env::var_os).map(PathBuf::from);
    let libs = active.chain(["/usr/local", "/usr"].map(PathBuf::from)).map(|prefix| prefix.join("lib"));
    libs.flat_map(|lib| {
        let wheels = entries(lib.clone()).map(|python| python.join("site-packages/scipy_openblas32/lib"));
        wheels.chain([lib.join(format!("{}-linux-gnu", env::consts::ARCH)), lib])
    })
    .collect()
}

fn entries(dir: PathBuf) -> impl Iterator<Item = PathBuf> {
    fs::read_dir(dir).into_iter().flatten().flatten().map(|entry| entry.path())
}
