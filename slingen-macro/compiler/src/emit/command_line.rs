//! What the command line of rustc, within which the macro runs, says of the build.

use crate::math::collections::prelude::*;

/// The arguments of this process.
pub(super) fn arguments() -> Vec<String> {
    let mut arguments = Vec::new();
    for argument in std::env::args_os().skip(1) {
        let argument = argument.to_string_lossy().into_owned();
        // rustc replaces `@path` by the lines of that file.
        match argument.strip_prefix('@').map(std::fs::read_to_string) {
            Some(Ok(text)) => arguments.add_all(text.lines().map(str::to_owned)),
            _ => arguments.push(argument),
        }
    }
    arguments
}

/// Whether this is rustc under `cargo check`. It then keeps no function's body, so no kernel can ever run.
///
/// Any other host, such as clippy or Miri, may read the bodies. So may rustc with an unstable option.
pub(crate) fn is_only_checked() -> bool {
    let is_rustc = std::env::current_exe().is_ok_and(|path| path.file_stem() == Some("rustc".as_ref()));
    is_rustc && emits_only_metadata(&arguments())
}

fn emits_only_metadata(arguments: &[String]) -> bool {
    let (mut arguments, mut emits_metadata) = (arguments.iter().map(String::as_str), false);
    while let Some(argument) = arguments.next() {
        if argument.starts_with("-Z") {
            return false;
        }
        let outputs = if argument == "--emit" { arguments.next() } else { argument.strip_prefix("--emit=") };
        let Some(outputs) = outputs else { continue };
        for output in outputs.split(',') {
            match output.split_once('=').map_or(output, |(kind, _path)| kind) {
                "metadata" => emits_metadata = true,
                "dep-info" => {}
                _ => return false,
            }
        }
    }
    emits_metadata
}

#[cfg(test)]
mod tests {
    fn is_check(command_line: &str) -> bool {
        super::emits_only_metadata(&Vec::from_iter(command_line.split_whitespace().map(str::to_owned)))
    }

    #[test]
    fn metadata_alone_is_a_check() {
        for flags in ["--emit=dep-info,metadata", "--emit metadata=a.rmeta --emit dep-info", "--test --emit=metadata"] {
            assert!(is_check(flags), "{flags}");
        }
    }

    #[test]
    fn any_other_output_or_unstable_option_needs_the_code() {
        for flags in ["--emit=link", "--emit asm", "--emit=dep-info,mir", "-Zalways-encode-mir", "-Z unpretty=expanded"]
        {
            assert!(!is_check(&format!("--emit=metadata {flags}")), "{flags}");
            assert!(!is_check(&format!("{flags} --emit=metadata")), "{flags}");
        }
        assert!(!is_check("--crate-name app"));
        assert!(!is_check("--emit=dep-info"));
    }
}
