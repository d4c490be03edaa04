//! Cargo and rustc: the runtime is built once for each back end, and each candidate against it as a shared library.

use anyhow::{Context, Result, bail};
use serde_json::Value;
use slingen_compiler::tuning::Backend;
use std::collections::BTreeMap;
use std::env::consts::DLL_EXTENSION;
use std::fs;
use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Instant;
use tempfile::TempDir;

const RUNTIME: &str = "slingen-runtime";
const VERSION: &str = env!("CARGO_PKG_VERSION");

pub struct Toolchain {
    scratch: TempDir,
    /// Where the tools run, so that the package's toolchain and cargo configuration apply.
    directory: PathBuf,
    /// The directory with the libraries of the runtime and of what it needs.
    runtimes: BTreeMap<Backend, PathBuf>,
    jobs: usize,
    built: AtomicUsize,
}

/// The source of one library.
pub struct Job {
    pub backend: Backend,
    pub source: String,
}

impl Toolchain {
    /// Builds the runtime that `package` depends on, or else the one that this command was built with.
    pub fn new(package: Option<&Path>, backends: &[Backend], jobs: Option<NonZero<usize>>) -> Result<Self> {
        let mut this = Self {
            scratch: tempfile::Builder::new()
                .prefix("slingen-tune-")
                .tempdir()
                .context("cannot make a directory to build in")?,
            directory: package.unwrap_or(Path::new(".")).to_owned(),
            runtimes: BTreeMap::new(),
            jobs: jobs.or_else(|| std::thread::available_parallelism().ok()).map_or(1, NonZero::get),
            built: AtomicUsize::new(0),
        };
        remove_on_interrupt(this.scratch.path().to_owned());
        let about = output(this.tool("RUSTC", "rustc").arg("-vV"))?;
        let host = about.lines().find_map(|line| line.strip_prefix("host: ")).context("rustc names no host")?;
        let own = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..").join(RUNTIME);
        let theirs = if package.is_some() { this.runtime_of_package(host)? } else { None };
        let dependency = match theirs.or_else(|| own.canonicalize().ok()) {
            Some(path) => format!("path = {}", Value::from(path.to_string_lossy())),
            None => format!("version = \"={VERSION}\""),
        };
        for backend in backends {
            let directory =
                this.build_runtime(*backend, &dependency, host).context("cannot build the runtime of slingen")?;
            this.runtimes.insert(*backend, directory);
        }
        Ok(this)
    }

    /// Builds the jobs, several at once and in order. Those that have not started by `deadline` give `None`.
    pub fn build(&self, jobs: &[Job], deadline: Option<Instant>) -> Result<Vec<Option<PathBuf>>> {
        let (next, results) = (AtomicUsize::new(0), Vec::from_iter(jobs.iter().map(|_| OnceLock::new())));
        let work = || {
            while deadline.is_none_or(|deadline| Instant::now() < deadline) {
                let at = next.fetch_add(1, Ordering::Relaxed);
                let Some(job) = jobs.get(at) else { break };
                if results[at].get_or_init(|| self.compile(job)).is_err() {
                    next.store(jobs.len(), Ordering::Relaxed);
                }
            }
        };
        std::thread::scope(|scope| (0..self.jobs.min(jobs.len())).for_each(|_| drop(scope.spawn(work))));
        results.into_iter().map(|result| result.into_inner().transpose()).collect()
    }

    fn compile(&self, job: &Job) -> Result<PathBuf> {
        let source = self.scratch.path().join(format!("candidate{}.rs", self.built.fetch_add(1, Ordering::Relaxed)));
        let (library, runtime) = (source.with_extension(DLL_EXTENSION), &self.runtimes[&job.backend]);
        fs::write(&source, &job.source)?;
        let mut rustc = self.tool("RUSTC", "rustc");
        rustc.args(["--edition=2024", "--crate-type=cdylib", "--cap-lints=allow", "-Copt-level=3", "-Cstrip=symbols"]);
        // Link-time optimization would only go over the same code again.
        rustc.args(["-Ccodegen-units=1", "-Cembed-bitcode=no"]).args(features(job.backend));
        rustc.args(["--extern", "slingen_runtime", "-L"]).arg(runtime);
        output(rustc.arg(&source).arg("-o").arg(&library)).context(
            "cannot build a candidate (this command and the crate's slingen must be of one release or commit)",
        )?;
        fs::remove_file(source)?;
        Ok(library)
    }

    /// The directory of the runtime among the package's dependencies.
    fn runtime_of_package(&self, host: &str) -> Result<Option<PathBuf>> {
        let metadata =
            output(self.tool("CARGO", "cargo").args(["metadata", "--format-version=1", "--filter-platform", host]));
        let metadata: Value = serde_json::from_str(&metadata.context("cannot list the crate's dependencies")?)?;
        let packages = metadata["packages"].as_array().into_iter().flatten();
        let runtimes: Vec<&Value> = packages.filter(|package| package["name"] == RUNTIME).collect();
        match (runtimes.iter().find(|runtime| runtime["version"] == VERSION), runtimes.first()) {
            (Some(same), _) => {
                Ok(same["manifest_path"].as_str().and_then(|path| Some(Path::new(path).parent()?.into())))
            }
            (None, Some(other)) => bail!(
                "the crate uses slingen {0}, but this command is {VERSION}: install slingen-cli {0}",
                other["version"].as_str().unwrap_or_default()
            ),
            (None, None) => Ok(None),
        }
    }

    /// A build that names its target features, or has no `std`, holds one back end, and so do its kernels.
    fn build_runtime(&self, backend: Backend, dependency: &str, host: &str) -> Result<PathBuf> {
        let root = self.scratch.path();
        let std = if backend == Backend::Portable && cfg!(target_arch = "x86_64") { "" } else { "\"std\"" };
        let manifest = format!(
            "[package]\nname = \"candidates\"\nedition = \"2024\"\n[lib]\npath = \"lib.rs\"\n[workspace]\n\
             [dependencies]\n{RUNTIME} = {{ {dependency}, default-features = false, features = [{std}] }}\n"
        );
        fs::write(root.join("Cargo.toml"), manifest)?;
        fs::write(root.join("lib.rs"), "")?;
        let mut cargo = self.tool("CARGO", "cargo");
        cargo.args(["rustc", "--release", "--quiet", "--message-format=json-render-diagnostics", "--package", RUNTIME]);
        cargo.arg("--manifest-path").arg(root.join("Cargo.toml")).arg("--target-dir").arg(root.join("target"));
        cargo.args(["--target", host, "--"]).args(features(backend)).env("CARGO_ENCODED_RUSTFLAGS", "");
        cargo.envs([("CARGO_PROFILE_RELEASE_LTO", "false"), ("CARGO_PROFILE_RELEASE_PANIC", "unwind")]);
        let messages = output(&mut cargo)?;
        let messages: Vec<Value> = messages.lines().filter_map(|line| serde_json::from_str(line).ok()).collect();
        // The next back end's build may overwrite these.
        let directory = root.join(backend.name());
        fs::create_dir(&directory)?;
        for message in &messages {
            let mut files = message["filenames"].as_array().into_iter().flatten().filter_map(Value::as_str);
            if let Some(file) = files.find(|file| file.ends_with(".rlib")) {
                let name = message["target"]["name"].as_str().unwrap_or_default().replace('-', "_");
                fs::copy(file, directory.join(format!("lib{name}.rlib")))?;
            }
        }
        Ok(directory)
    }

    fn tool(&self, variable: &str, name: &str) -> Command {
        let mut command = Command::new(std::env::var_os(variable).unwrap_or_else(|| name.into()));
        command.current_dir(&self.directory);
        command
    }
}

/// An interrupted process runs no destructors.
fn remove_on_interrupt(directory: PathBuf) {
    const INTERRUPTED: i32 = 130;
    let handler = move || {
        fs::remove_dir_all(&directory).ok();
        std::process::exit(INTERRUPTED);
    };
    // Without a handler, all that is lost is this tidying.
    ctrlc::set_handler(handler).ok();
}

fn features(backend: Backend) -> Option<&'static str> {
    match backend {
        Backend::Avx => Some("-Ctarget-feature=+avx"),
        Backend::Avx2 => Some("-Ctarget-feature=+avx2,+fma"),
        Backend::Avx512 => Some("-Ctarget-feature=+avx2,+fma,+avx512f,+avx512vl,+avx512dq"),
        _ => None,
    }
}

fn output(command: &mut Command) -> Result<String> {
    let name = command.get_program().display().to_string();
    let output = command.output().with_context(|| format!("cannot run `{name}`"))?;
    if !output.status.success() {
        let errors = String::from_utf8_lossy(&output.stderr);
        let lines: Vec<String> = errors.lines().take(30).map(|line| line.chars().take(200).collect()).collect();
        bail!("`{name}` failed:\n{}", lines.join("\n"));
    }
    Ok(String::from_utf8_lossy(&output.stdout).into_owned())
}
