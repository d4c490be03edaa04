//! Whether the crate that expands the macro is optimized.
//!
//! Unoptimized code gains nothing from wide tiles, unrolling or blocks for the cache, and they would triple its build
//! time. That is all that rests on the answer: results and the stack limit hold whichever it is.
//!
//! No `cfg` gives the answer, and `debug_assertions` is a separate setting. But a procedural macro runs within rustc,
//! so it can read rustc's command line.

use super::command_line;

/// What a kernel is emitted for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OptLevel {
    /// `opt-level = 0`.
    Unoptimized,
    /// Any other level.
    Optimized,
    /// That of whichever crate compiles the kernel later, from its source.
    Deferred,
}

impl OptLevel {
    /// The level of the crate that this process compiles. Any host but rustc gets [`OptLevel::Optimized`], which
    /// suits every build.
    pub fn of_this_build() -> Self {
        Self::of_arguments(&command_line::arguments())
    }

    fn of_arguments(arguments: &[impl AsRef<str>]) -> Self {
        let mut arguments = arguments.iter().map(AsRef::as_ref);
        let (mut is_rustc, mut is_optimized) = (false, false);
        while let Some(argument) = arguments.next() {
            is_rustc |= ["--crate-name", "--crate-type", "--edition"].iter().any(|flag| argument.starts_with(flag));
            let option = match argument {
                "-O" => Some("opt-level=3"),
                "-C" | "--codegen" => arguments.next(),
                _ => argument.strip_prefix("-C").or_else(|| argument.strip_prefix("--codegen=")),
            };
            // The last one counts.
            if let Some(("opt-level" | "opt_level", level)) = option.and_then(|option| option.split_once('=')) {
                is_optimized = level != "0";
            }
        }
        if is_rustc && !is_optimized { Self::Unoptimized } else { Self::Optimized }
    }
}

#[cfg(test)]
mod tests {
    use super::OptLevel;

    fn level(command_line: &str) -> OptLevel {
        OptLevel::of_arguments(&Vec::from_iter(command_line.split_whitespace()))
    }

    #[test]
    fn every_spelling_is_read_and_the_last_counts() {
        for flags in ["-O", "-C opt-level=1", "-Copt-level=s", "--codegen opt_level=2", "--codegen=opt-level=z"] {
            assert_eq!(level(&format!("--crate-name app -C opt-level=0 {flags}")), OptLevel::Optimized, "{flags}");
            assert_eq!(level(&format!("--crate-name app {flags} -Copt-level=0")), OptLevel::Unoptimized, "{flags}");
        }
    }

    #[test]
    fn debug_assertions_do_not_count() {
        assert_eq!(level("--edition=2024 -C debug-assertions=off"), OptLevel::Unoptimized);
        assert_eq!(level("--edition=2024 -C opt-level=3 -C debug-assertions=on"), OptLevel::Optimized);
    }

    #[test]
    fn an_unknown_host_gets_all_of_the_code() {
        assert_eq!(level("--persistent_worker"), OptLevel::Optimized);
    }
}
