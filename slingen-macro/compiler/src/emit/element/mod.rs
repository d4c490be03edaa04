//! A kernel on single elements: one function, generic over the element type `T`, the back end `S`, the order of each of
//! the caller's matrices, and the sizes.
//!
//! Its numbers are `S::One`s, unless they differ between the problems of a batch: those are of the lane type `L`, and their
//! control flow is masks (`masks`). `inlined` and `lanes` have the two entries.
//!
//! SAFETY of all emitted `unsafe`: as for the kernel on tiles.

mod inlined;
mod lanes;
mod masks;
mod scalar;

pub use inlined::inlined;
pub use lanes::in_lanes;

use super::OptLevel;
use super::kernel::{Ranges, Scope, Sites, array_type, numbered};
use crate::check::StorageId;
use crate::element::{Piece, Summary};
use crate::ir::element::{Place, Scalar, Statement};
use crate::ir::{Blocks, BufferId, Condition, Control, Home, Jump, Names, Number, Pivot, Step, View, walk};
use crate::math::collections::prelude::*;

use crate::math::{Affine, Dim, Id, IndexId};
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};

/// The type parameter with the order of one of the caller's matrices.
pub fn order_name(storage: StorageId) -> Ident {
    numbered("O", storage.index())
}

struct Emitter<'a> {
    names: &'a Names,
    scope: Scope<'a>,
    level: OptLevel,
    sites: Sites,
    /// The caller's matrices that may lie by columns.
    ordered: &'a [StorageId],
    /// The const generics.
    sizes: Vec<Ident>,
    /// What differs between the lanes.
    varying: masks::Varying,
    /// Whether the current statement computes in lanes.
    is_in_lanes: bool,
    /// Whether it may run for only some of them.
    is_masked: bool,
    /// How many nests are open.
    depth: usize,
}

impl<'a> Emitter<'a> {
    fn new(names: &'a Names, ranges: &'a Ranges, ordered: &'a [StorageId], level: OptLevel) -> Self {
        let mut scope = Scope::new(names, ranges);
        let sizes = Vec::of(names.sizes.ids().map(|size| scope.sizes.bound(size)));
        let (sites, varying) = (Sites::default(), masks::Varying::default());
        Self { names, scope, level, sites, ordered, sizes, varying, is_in_lanes: false, is_masked: false, depth: 0 }
    }

    /// The type parameters after `T` and `S`, as they are declared and as they are passed on.
    fn generics(&self) -> [TokenStream; 2] {
        let (orders, sizes) = (Vec::of(self.ordered.iter().copied().map(order_name)), &self.sizes);
        [quote!(#(#orders: rt::operand::Order,)* #(const #sizes: usize,)*), quote!(#(#orders,)* #(#sizes,)*)]
    }

    /// The function `footprint`.
    fn footprint(&mut self, Summary { intensity, shapes, pieces }: &Summary) -> TokenStream {
        let intensity = format_ident!("{}", format!("{intensity:?}"));
        let mut footprint = quote!(rt::Footprint::new(rt::Intensity::#intensity));
        for (shape, count) in shapes.iter() {
            let [rows, columns] = shape.map(|side| self.scope.dim(side));
            footprint.add_all(quote!(.with(#count, #rows, #columns)));
        }
        for (Piece { work, sides, guard }, count) in pieces.iter() {
            let (work, [rows, inner, columns]) =
                (format_ident!("{}", format!("{work:?}")), sides.map(|side| self.scope.dim(side)));
            let applies = (!guard.value.is(0))
                .then(|| self.scope.condition(&Condition::Integer(guard.relation(), guard.value.clone())));
            let count = applies.map_or(quote!(#count), |applies| quote!(if #applies { #count } else { 0 }));
            footprint.add_all(quote!(.with_work(rt::Work::#work, #count, (#rows, #inner, #columns))));
        }
        let sizes = &self.sizes;
        quote!(pub const fn footprint<#(const #sizes: usize,)*>() -> rt::Footprint { #footprint })
    }

    /// Whether memory holds the entries of a permutation as `usize`s, and not as numbers.
    fn holds_indices(&self, buffer: BufferId) -> bool {
        self.names.buffers[buffer].holds_indices && self.names.buffers[buffer].home.is_passed()
    }

    /// The type of the elements of `buffer`.
    fn element_type(&self, buffer: BufferId) -> TokenStream {
        match (self.varying.buffers.contains(&buffer), self.holds_indices(buffer)) {
            (true, _) => quote!(L),
            (false, true) => quote!(usize),
            (false, false) => quote!(S::One),
        }
    }

    /// Defines `name` as the matrix of the shape of `buffer` at `pointer`.
    fn matrix(&mut self, name: &Ident, buffer: BufferId, pointer: &TokenStream) -> TokenStream {
        let (element, [rows, columns]) =
            (self.element_type(buffer), self.names.buffers[buffer].shape.map(|side| self.scope.dim(side)));
        let by_columns = match self.names.buffers[buffer].home {
            Home::Argument { storage, .. } if self.ordered.contains(&storage) => {
                let order = order_name(storage);
                quote!(#order::BY_COLUMNS)
            }
            _ => quote!(false),
        };
        quote!(let #name = rt::element::Matrix::<#element>::new(#pointer, #rows, #columns, #by_columns);)
    }

    /// Defines `name` as a matrix on the stack that has the shape of `buffer`.
    fn local(&mut self, name: &Ident, buffer: BufferId) -> TokenStream {
        let [rows, columns] = self.names.buffers[buffer].shape;
        let row = array_type(&self.element_type(buffer), columns, &mut self.scope);
        let (kind, matrix) = (array_type(&row, rows, &mut self.scope), self.matrix(name, buffer, &quote!(#name)));
        quote!(let #name = &mut rt::element::uninit::<#kind>(); #matrix)
    }

    fn steps(&mut self, steps: &[Step<Statement>]) -> TokenStream {
        if self.is_in_lanes { self.region(steps) } else { steps.iter().map(|step| self.step(step)).collected() }
    }

    /// The steps of a body.
    fn nested(&mut self, steps: &[Step<Statement>]) -> TokenStream {
        self.depth += 1;
        let code = self.steps(steps);
        self.depth -= 1;
        code
    }

    /// A step that does the same in every lane.
    fn step(&mut self, step: &Step<Statement>) -> TokenStream {
        match step {
            Step::Do(statement) => self.statement(statement),
            Step::Require(requirement) => self.scope.require(requirement, self.depth == 0),
            Step::Nest(Control::Blocks(blocks), body) => self.each_index(blocks, body),
            Step::Nest(Control::Once(flag), body) => {
                let body = self.nested(body);
                self.unless_set(flag, &body)
            }
            Step::Nest(control, body) => {
                let body = self.nested(body);
                self.scope.control(control, &body)
            }
            Step::If(condition, arms) => {
                let is_in_lanes = std::mem::take(&mut self.is_in_lanes);
                let holds = self.condition(&on_scalars(condition));
                self.is_in_lanes = is_in_lanes;
                let [then, otherwise] = arms.each_ref().map(|arm| self.nested(arm));
                let otherwise = (!otherwise.is_empty()).then(|| quote!(else { #otherwise }));
                quote!(if #holds { #then } #otherwise)
            }
            Step::Jump(Jump::Break) => quote!(break;),
            Step::Jump(Jump::Continue) => quote!(continue;),
            Step::Jump(Jump::Fail(pivot)) => self.fail(pivot, &quote!(mask)),
        }
    }

    /// `body`, if the shared `flag` is clear, which is then set.
    fn unless_set(&mut self, flag: &View, body: &TokenStream) -> TokenStream {
        let (flag, is_in_lanes) = (Place::from(flag), std::mem::take(&mut self.is_in_lanes));
        let (value, set) = (self.load(&flag), self.store(&flag, &quote!(S::One::constant(1.0))));
        self.is_in_lanes = is_in_lanes;
        quote!(if #value.equal(S::One::constant(0.0)) { #set #body })
    }

    /// Ends the program, or the problems in `lanes`.
    fn fail(&mut self, pivot: &Pivot, lanes: &TokenStream) -> TokenStream {
        let (number, name, row) = (self.sites.number(pivot), self.sites.name(pivot), self.scope.affine(&pivot.row));
        if self.is_in_lanes { quote!(running.fail(#lanes, #number, #row);) } else { quote!(return #name.fail(#row);) }
    }

    /// A loop over single indices.
    fn each_index(
        &mut self,
        Blocks { start, extent, reversed, .. }: &Blocks,
        steps: &[Step<Statement>],
    ) -> TokenStream {
        let body = self.nested(steps);
        let (index, len) = (self.scope.indices.bound(*start), self.scope.affine(&extent.len));
        if self.level != OptLevel::Unoptimized
            && !matches!(extent.bound, Dim::Derived(_))
            && bounds_inner_loop(*start, steps)
        {
            let bound = self.scope.dim(extent.bound);
            return quote!(rt::element::unrolled::<T, S, #bound, _>(#len, #reversed, #[inline(always)] |#index| { #body Ok(()) })?;);
        }
        match reversed {
            false => quote!(let mut #index = 0isize; while #index < #len { #body #index += 1; }),
            true => quote!(let mut #index = #len; while #index > 0 { #index -= 1; #body }),
        }
    }

    fn statement(&mut self, statement: &Statement) -> TokenStream {
        match statement {
            Statement::Store(place, value) => {
                let value = self.scalar(value);
                self.store(place, &value)
            }
            Statement::Swap(places, condition) => {
                let (holds, kind) = (self.condition(condition), self.lane_type());
                let [a, b] = places.each_ref().map(|place| self.load(place));
                let first = self.store(&places[0], &quote!(#kind::select(holds, b, a)));
                let second = self.store(&places[1], &quote!(#kind::select(holds, a, b)));
                quote!(let (holds, a, b) = (#holds, #a, #b); #first #second)
            }
            Statement::Test(value, pivot) => {
                let value = self.scalar(value);
                match (self.is_in_lanes, self.is_masked) {
                    (false, _) => {
                        let fail = self.fail(pivot, &quote!());
                        quote!(if #value.bad_pivots() { #fail })
                    }
                    (true, false) => self.fail(pivot, &quote!(#value.bad_pivots())),
                    (true, true) => self.fail(pivot, &quote!(#value.bad_pivots().and(mask))),
                }
            }
            Statement::Validate(view, name) => {
                let (matrix, len) = (self.scope.buffers.used(view.buffer), self.scope.affine(&view.rows.extent.len));
                quote!(rt::permutation::validate(#matrix.first(), #len, #name);)
            }
        }
    }

    fn store(&mut self, place: &Place, value: &TokenStream) -> TokenStream {
        let (matrix, [row, column]) =
            (self.scope.buffers.used(place.buffer), place.at.each_ref().map(|at| self.scope.affine(at)));
        if self.holds_indices(place.buffer) {
            quote!(#matrix.set(#row, #column, rt::element::as_index(#value.lane(0)));)
        } else if self.is_in_lanes && self.is_masked && self.varying.merged.contains(&place.buffer) {
            quote!(#matrix.set(#row, #column, L::select(mask, #value, #matrix.get(#row, #column)));)
        } else {
            quote!(#matrix.set(#row, #column, #value);)
        }
    }
}

fn on_scalars(condition: &Condition) -> Condition<Scalar> {
    condition.map(&mut |number| match number {
        Number::Constant(constant) => Scalar::Constant(*constant),
        Number::Element(view) => Scalar::load(view),
    })
}

/// Whether the length of a loop in `steps` depends on `index`.
fn bounds_inner_loop(index: IndexId, steps: &[Step<Statement>]) -> bool {
    let moves = |bound: &Affine| bound.indices().any(|own| own == index);
    let is_bounded = |value: &&Scalar| matches!(value, Scalar::Fold(_)) && value.integers().into_iter().any(moves);
    walk(steps).into_iter().any(|step| match step {
        Step::Nest(Control::Blocks(blocks), _) => moves(&blocks.extent.len),
        Step::Do(statement) => statement.scalars().iter().any(is_bounded),
        _ => false,
    })
}
