//! One test body on every back end. A process reads `SLINGEN_BACKEND` once, so each needs a process of its own.

use std::env;
use std::process::Command;

/// Those that a default build picks among. A processor that has one has all before it.
pub const BACKENDS: [&str; 3] = ["portable", "avx2", "avx512"];

/// Runs the tests of this binary again on each back end below `best`, unless the environment has chosen one.
///
/// # Panics
/// If one of them fails.
pub fn rerun_on_other_back_ends(best: &str) {
    if let Some(chosen) = env::var_os("SLINGEN_BACKEND").filter(|chosen| !chosen.is_empty()) {
        return println!("the environment has chosen {}", chosen.display());
    }
    for backend in &BACKENDS[..BACKENDS.iter().position(|backend| *backend == best).unwrap_or(0)] {
        let run = env::current_exe().and_then(|tests| Command::new(tests).env("SLINGEN_BACKEND", backend).output());
        let output = run.expect("this binary runs");
        assert!(
            output.status.success(),
            "on {backend}: {}\n{}",
            output.status,
            String::from_utf8_lossy(&output.stdout)
        );
    }
}
