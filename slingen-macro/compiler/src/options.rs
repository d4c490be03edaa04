//! What a build can change about the generated code.

use crate::diagnostic::{Diagnostic, Location};
use crate::tuning::{Files, Table};
use proc_macro2::{Span, TokenStream};
use quote::quote;

/// The variable that switches optimizations off, for the benchmark to measure what each is worth.
const DISABLE: &str = "SLINGEN_DISABLE";

/// The settings of one compilation. None changes a result beyond rounding.
#[derive(Clone, Debug)]
pub struct Options {
    /// Whether statements are fused.
    pub fusion: bool,
    /// Whether load/store analysis runs.
    pub forwarding: bool,
    /// Whether tiny programs and batches are computed element by element.
    pub elements: bool,
    /// Whether the IR is verified after each stage. A build of the macro spares its user that time.
    pub verify: bool,
    /// The measured choices.
    pub table: Table,
}

impl Default for Options {
    /// Every optimization, the verifier, and an empty table.
    fn default() -> Self {
        Self { fusion: true, forwarding: true, elements: true, verify: true, table: Table::default() }
    }
}

impl Options {
    /// The settings of the build that runs the macro, with the shipped table under the user's `tables`.
    ///
    /// # Errors
    /// If a table is malformed, or the environment asks for what does not exist.
    pub fn from_environment(tables: &Files) -> Result<Self, Vec<Diagnostic>> {
        let mut options = Self { table: tables.load().map_err(|error| vec![error])?, verify: false, ..Self::default() };
        for name in std::env::var(DISABLE).unwrap_or_default().split(',').map(str::trim).filter(|name| !name.is_empty())
        {
            match name {
                "fusion" => options.fusion = false,
                "forwarding" => options.forwarding = false,
                "elements" => options.elements = false,
                "table" => options.table = Table::default(),
                _ => {
                    let message =
                        format!("{DISABLE} holds `{name}`, but accepts only: fusion, forwarding, elements, table");
                    return Err(vec![Diagnostic::new(&Location::at(Span::call_site()), message)]);
                }
            }
        }
        Ok(options)
    }
}

/// Items that tell rustc, and so cargo, what [`Options::from_environment`] has read, so that a change rebuilds.
pub(crate) fn dependencies(tables: &Files) -> TokenStream {
    let watched = tables.watched();
    let paths = watched.iter().filter_map(|path| path.to_str());
    quote! {
        #(const _: &[::core::primitive::u8] = ::core::include_bytes!(#paths);)*
        const _: ::core::option::Option<&::core::primitive::str> = ::core::option_env!(#DISABLE);
    }
}
