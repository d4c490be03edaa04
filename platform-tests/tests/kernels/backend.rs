//! Which back end runs. Each case needs a process of its own, as the choice is made once.

use slingen::{Backend, backend};

/// Whether this build picks a back end at run time.
const IS_DETECTED: bool = cfg!(all(feature = "std", target_arch = "x86_64", not(target_feature = "avx"), not(miri)));

/// What CI knows about the build and the processor, emulated or not.
#[test]
fn is_the_one_that_the_caller_expects() {
    let Ok(expected) = std::env::var("SLINGEN_EXPECTED_BACKEND") else {
        return assert!(available().contains(&backend()));
    };
    assert_eq!(backend().to_string(), expected);
}

/// The back ends that this build can use here, the best first.
fn available() -> Vec<Backend> {
    #[cfg(target_arch = "x86_64")]
    if IS_DETECTED {
        use std::arch::is_x86_feature_detected as has;
        let avx512 = (has!("avx512f") && has!("avx512vl") && has!("avx512dq")).then_some(Backend::Avx512);
        let avx2 = (has!("avx2") && has!("fma")).then_some(Backend::Avx2);
        return [avx512, avx2, Some(Backend::Portable)].into_iter().flatten().collect();
    }
    vec![backend()]
}

/// Runs the test above in a new process. An error holds what it printed.
fn run_with(variable: Option<&str>, expected: Backend) -> Result<(), String> {
    let mut command = std::process::Command::new(std::env::current_exe().unwrap());
    command.args(["--exact", "backend::is_the_one_that_the_caller_expects"]);
    command.env("SLINGEN_EXPECTED_BACKEND", expected.to_string()).env_remove("SLINGEN_BACKEND");
    let output = command.envs(variable.map(|value| ("SLINGEN_BACKEND", value))).output().unwrap();
    let text = String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned();
    if text.contains("1 passed") { Ok(()) } else { Err(text) }
}

/// These start the test program again, which an emulator does not follow.
mod variable {
    use super::*;

    #[test]
    fn the_best_is_the_default() {
        run_with(None, available()[0]).unwrap();
        run_with(Some(""), available()[0]).unwrap();
    }

    #[test]
    fn names_a_back_end_or_is_ignored() {
        let available = available();
        let accepted = available.iter().map(Backend::to_string).collect::<Vec<_>>().join(", ");
        for name in ["portable", "avx", "avx2", "avx512", "neon", "AVX2", "fastest"] {
            match available.iter().find(|backend| backend.to_string() == name) {
                Some(backend) => run_with(Some(name), *backend).unwrap(),
                None if IS_DETECTED => {
                    let text = run_with(Some(name), available[0]).unwrap_err();
                    assert!(
                        text.contains(&format!("is \"{name}\", but this processor accepts only: {accepted}\n")),
                        "{text}"
                    );
                }
                None => run_with(Some(name), available[0]).unwrap(),
            }
        }
    }
}
