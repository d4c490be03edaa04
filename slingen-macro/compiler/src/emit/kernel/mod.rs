//! The kernel: generic over the element type `T`, the back end `S` and the sizes.
//!
//! `run` dispatches on the back end, finds scratch, and calls one function for each unit. In a unit, the body of
//! each loop over blocks or tiles is a type that implements the runtime's `Block`.
//!
//! Equal items are defined once, so an operation that recurs costs rustc little more than a call.
//!
//! Each function takes its pointers and indices as one tuple: clippy's `too_many_arguments` fires even in an expansion.
//!
//! SAFETY of all emitted `unsafe`: `run` gets pointers to operands of the sizes that it is instantiated with;
//! every view lies within its buffer, given the requirements that are tested before it; and the dispatcher has
//! made sure of the instructions of `S`.

mod choice;
mod control;
mod entry;
mod loops;
mod parts;
mod ranges;
mod rows;
mod scope;
mod sites;
mod summary;
mod tile;
mod transfer;
mod unit;
mod variables;

pub(super) use entry::array_type;
pub(crate) use entry::signature;
pub use ranges::Ranges;
pub(super) use scope::{Precision, Scope, constant, element};
pub(super) use sites::Sites;
pub use summary::{LargeSummary, Summary};
pub(super) use variables::numbered;

use super::OptLevel;
use crate::ir::Unit;
use crate::ir::tile::Statement;
use crate::ir::{Condition, Jump, Names, Plan, Step};
use crate::math::collections::HashMap;
use crate::math::collections::prelude::*;
use proc_macro2::{Ident, TokenStream};
use quote::quote;
use slingen_target::version::MAX_INLINED_MATRICES;

/// The items that define `run`, in a module that has the runtime as `rt`.
pub fn kernel(plan: &Plan<Unit<Statement>>, level: OptLevel) -> TokenStream {
    emit(plan, level).0
}

/// The summary of the kernel. Only its code tells which buffers it uses.
pub fn summary(plan: &Plan<Unit<Statement>>) -> Summary {
    emit(plan, OptLevel::Optimized).1
}

fn emit(plan: &Plan<Unit<Statement>>, level: OptLevel) -> (TokenStream, Summary) {
    let (names, ranges) = (&plan.names, &Ranges::of(&plan.body));
    let mut emitter = Emitter {
        names,
        ranges,
        level,
        items: Vec::new(),
        defined: HashMap::new(),
        sites: Sites::default(),
        matrices: 0,
        is_long: Summary::new(plan, &Default::default()).matrices_written > MAX_INLINED_MATRICES,
    };
    let mut scope = emitter.scope();
    let body = emitter.program(&plan.body, &mut scope, 0);
    let Emitter { items, sites, .. } = emitter;
    let sites = sites.items();
    let summary = Summary::new(plan, &scope.buffers.free().into_iter().collected());
    let entry = entry::entry(&mut scope, &summary, &body);
    let is_optimized = match level {
        OptLevel::Unoptimized => quote!(false),
        OptLevel::Optimized => quote!(true),
        OptLevel::Deferred => quote!(rt::is_crate_optimized!()),
    };
    let kernel = quote! {
        use rt::{Lanes as _, Number as _, Simd as _, Stack as _, Vector as _};
        const IS_OPTIMIZED: bool = #is_optimized;
        #entry
        #sites
        #(#items)*
    };
    (kernel, summary)
}

struct Emitter<'a> {
    names: &'a Names,
    ranges: &'a Ranges,
    level: OptLevel,
    /// The functions, types and constants that have been defined.
    items: Vec<TokenStream>,
    /// The name of each, by the text that it has under a stand-in name.
    defined: HashMap<String, Ident>,
    sites: Sites,

    /// How many of the units so far write a matrix.
    matrices: usize,
    /// Whether so many do in all that it pays to inline fewer of them.
    is_long: bool,
}

impl<'a> Emitter<'a> {
    /// The scope of a new function.
    fn scope(&self) -> Scope<'a> {
        Scope::new(self.names, self.ranges)
    }

    /// The name of the item that `item` builds for a name. It is defined unless an equal one has been.
    fn define(&mut self, prefix: &str, item: &dyn Fn(&Ident) -> TokenStream) -> Ident {
        let text = item(&numbered(prefix, 0)).to_string();
        let name = self.defined.entry(text).or_insert_with(|| {
            let name = numbered(prefix, self.items.len() + 1);
            self.items.push(item(&name));
            name
        });
        name.clone()
    }

    fn step(&mut self, step: &Step<Unit<Statement>>, scope: &mut Scope<'_>, depth: usize) -> TokenStream {
        match step {
            Step::Do(unit) => self.unit(unit, scope),
            Step::Require(requirement) => scope.require(requirement, depth == 0),
            Step::Nest(control, body) => {
                let body = self.program(body, scope, depth + 1);
                scope.control(control, &body)
            }
            Step::If(Condition::Cheapest(costs), arms) => self.choice(costs, arms, scope, depth + 1),
            Step::If(condition, arms) => {
                let arms = arms.each_ref().map(|arm| self.program(arm, scope, depth + 1));
                scope.branch(condition, arms)
            }
            Step::Jump(jump) => self.jump(jump, scope),
        }
    }

    fn jump(&mut self, jump: &Jump, scope: &mut Scope<'_>) -> TokenStream {
        match jump {
            Jump::Break => quote!(break;),
            Jump::Continue => quote!(continue;),
            Jump::Fail(pivot) => {
                let (site, row) = (self.sites.name(pivot), scope.affine(&pivot.row));
                quote!(return #site.fail(#row);)
            }
        }
    }
}
