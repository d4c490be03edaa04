//! A candidate as a shared library: its source, and the function that it exports.

use super::operands::Operands;
use crate::function;
use crate::host::Selection;
use crate::instantiation::Instantiation;
use crate::sizes::Sizes;
use crate::source::Tiled;
use anyhow::{Context, Result};
use proc_macro2::{Literal, TokenStream};
use quote::{ToTokens, format_ident, quote};
use slingen_compiler::check::Program;
use slingen_compiler::emit::OptLevel;
use slingen_compiler::ir::{Plan, Step};
use slingen_compiler::tuning::{Backend, Element};
use std::path::Path;

/// Takes a pointer to each operand and the value of each index, and tells whether the program succeeded.
type Function = unsafe extern "C" fn(*const *mut u8, *const usize) -> bool;

/// `plan` with only the version of each unit that rustc would pick, which spares it checking the others.
pub fn specialize(plan: Tiled, sizes: &Sizes, element: Element, backend: Backend) -> Tiled {
    // Whether a large version applies can depend on the scratch of all the others.
    let kernel = Instantiation::new(&plan, sizes, element, Selection::named(backend));
    if sizes.units(&plan.body).into_iter().any(|unit| kernel.chosen(unit).large.is_some()) {
        return plan;
    }
    let body = Step::expand(plan.body, &mut |mut unit| {
        let size = sizes.largest(&unit.sides).value;
        let chosen = unit.rules.drain(..).find(|(rule, _)| rule.holds(element, backend, size));
        unit.versions = vec![unit.versions.swap_remove(chosen.as_ref().map_or(0, |(_, version)| *version))];
        unit.rules.extend(chosen.map(|(rule, _)| (rule, 0)));
        unit.large = None;
        vec![Step::Do(unit)]
    });
    Plan { names: plan.names, body }
}

/// The source of a library that runs `plan`, generic as the macro makes it, at these sizes.
pub fn source(program: &Program, plan: &Tiled, sizes: &Sizes, element: Element) -> String {
    let module = format_ident!("kernel");
    let kernel = function::kernel_module(&module, &quote!(::slingen_runtime), plan, None, OptLevel::Optimized);
    let sizes: Vec<TokenStream> =
        sizes.sizes.values().map(|size| Literal::i64_unsuffixed(size.value).into_token_stream()).collect();
    let pointers = (0..function::passed(program).count()).map(|at| quote!(operands.add(#at).read().cast()));
    let arguments = program.indices.values().filter(|index| index.is_argument);
    let indices = (0..arguments.count()).map(|at| quote!(indices.add(#at).read()));
    let (pointers, indices) = (Vec::from_iter(pointers), Vec::from_iter(indices));
    let call = function::call(&module, &function::element_type(element), &sizes, &pointers, &indices);
    let library = quote! {
        #kernel

        #[unsafe(no_mangle)]
        pub unsafe extern "C" fn candidate(operands: *const *mut u8, indices: *const usize) -> bool {
            ::std::panic::catch_unwind(|| unsafe { #call }.is_ok()).unwrap_or(false)
        }
    };
    library.to_string()
}

/// A loaded candidate.
pub struct Library {
    function: Function,
    _code: libloading::Library,
}

impl Library {
    /// # Safety
    /// The file was built from [`source`], for a back end that this processor has.
    pub unsafe fn load(path: &Path) -> Result<Self> {
        let failure = || format!("cannot load `{}`; set TMPDIR to a directory where programs may run", path.display());
        // SAFETY: such a library runs no code when it is loaded, and exports `candidate` with this type.
        let loaded = unsafe {
            let code = libloading::Library::new(path).with_context(failure)?;
            Self { function: *code.get(b"candidate")?, _code: code }
        };
        // Where a loaded file can go now, an interrupted run leaves less behind. Elsewhere it goes with its directory.
        std::fs::remove_file(path).ok();
        Ok(loaded)
    }

    /// Runs the program `times` times, and tells whether it always succeeded.
    ///
    /// # Safety
    /// `operands` were made for the program, the sizes and the element type of this library's source.
    pub unsafe fn run(&self, operands: &mut Operands, times: u32) -> bool {
        // SAFETY: by the caller's promise each pointer leads to an operand of the right size, apart from the others.
        operands.repeat(times, |pointers, indices| unsafe { (self.function)(pointers.as_ptr(), indices.as_ptr()) })
    }
}
