//! What a build can change about the generated code.

use crate::diagnostic::{Diagnostic, Location};
use crate::tuning::Table;

/// The variable that switches optimizations off, for the benchmark to measure what each is worth.
const DISABLE: &str = "SLINGEN_DISABLE";

/// The settings of one compilation. None changes a result beyond rounding.
#[derive(Clone, Debug)]
pub struct Options {
    /// Whether statements are fused.
    pub fusion: bool,
    /// Whether load/store analysis runs.
    pub forwarding: bool,
    /// The measured choices.
    pub table: Table,
}

impl Default for Options {
    /// Every optimization, and an empty table.
    fn default() -> Self {
        Self { fusion: true, forwarding: true, table: Table::default() }
    }
}

impl Options {
    /// The settings of the build that runs the macro.
    pub fn from_environment() -> Result<Self, Vec<Diagnostic>> {
        let mut options = Self::default();
        for name in std::env::var(DISABLE).unwrap_or_default().split(',').filter(|name| !name.is_empty()) {
            match name {
                "fusion" => options.fusion = false,
                "forwarding" => options.forwarding = false,
                "table" => options.table = Table::default(),
                _ => {
                    let message = format!("{DISABLE} holds `{name}`, but accepts only: fusion, forwarding, table");
                    return Err(vec![Diagnostic::new(&Location::at(proc_macro2::Span::call_site()), message)]);
                }
            }
        }
        Ok(options)
    }
}
