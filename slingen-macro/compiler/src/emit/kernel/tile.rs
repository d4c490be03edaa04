//! The code of a tile: one call of the runtime for each operation.

use super::Emitter;
use super::scope::{Scope, constant, kind, value_name};
use super::variables::numbered;
use crate::emit::OptLevel;
use crate::ir::tile::{Access, CellId, Instruction, Loop, Op, Stride, Tile, Value, Width};
use crate::ir::{Map, Zip};
use crate::math::collections::prelude::*;
use crate::math::{Affine, Id};
use proc_macro2::{Ident, Literal, TokenStream};
use quote::{ToTokens, quote};

fn cell_name(cell: CellId) -> Ident {
    numbered("c", cell.index())
}

fn number(value: usize) -> Literal {
    Literal::usize_unsuffixed(value)
}

impl Emitter<'_> {
    pub(super) fn tile(&mut self, tile: &Tile, scope: &mut Scope<'_>) -> TokenStream {
        let cells = tile.cells.iter().map(|(cell, width)| {
            let (cell, lanes) = (cell_name(cell), number(if *width == Width::Quad { 4 } else { 64 }));
            quote!(let mut #cell = [[T::default(); #lanes]; 4];)
        });
        let body = self.instructions(&tile.body, tile, scope);
        quote!({ #(#cells)* #body })
    }

    fn instructions(&mut self, mut body: &[Instruction], tile: &Tile, scope: &mut Scope<'_>) -> TokenStream {
        let mut code = Vec::new();
        while let Some(first) = body.first() {
            let rows = body.first_chunk().and_then(|four| scope.rows(four, tile));
            body = &body[if rows.is_some() { 4 } else { 1 }..];
            code.push(rows.unwrap_or_else(|| self.instruction(first, tile, scope)));
        }
        TokenStream::of(code)
    }

    fn instruction(&mut self, instruction: &Instruction, tile: &Tile, scope: &mut Scope<'_>) -> TokenStream {
        let kind_of = |value: &Value| kind(tile.values[*value].0);
        match instruction {
            Instruction::Let(value) => {
                let (value, definition) = (value_name(*value), scope.operation(*value, tile));
                quote!(let #value = #definition;)
            }
            Instruction::Store(access, value) => {
                let (kind, value, (address, stride, len)) = (kind_of(value), value_name(*value), scope.access(access));
                let store = match stride {
                    Some(stride) => quote!(#kind::scatter(#value, #address, #stride, #len);),
                    None if access.is_padded => quote!(#kind::store_padded(#value, #address, #len);),
                    None => quote!(#kind::store(#value, #address, #len);),
                };
                scope.guards(access).map_or(store.clone(), |guards| quote!(if #guards { #store }))
            }
            Instruction::StoreQuads(access, steps, value) => {
                let (kind, value) = (kind_of(value), value_name(*value));
                let place = scope.quads(access, steps, &kind);
                quote!(#kind::store_quads(#value, #place);)
            }
            Instruction::Put(cell, row, lanes, value) => {
                let (kind, is_number, value) = (kind_of(value), lanes.len() == 1, value_name(*value));
                let (cell, [row, start, end]) = (cell_name(*cell), [*row, lanes.start, lanes.end].map(number));
                let old = quote!(#kind::load(#cell[#row].as_ptr(), 4));
                match is_number {
                    true => quote!(#cell[#row][#start] = #kind::lane(#value, #start);),
                    false if lanes.len() == 4 => quote!(#kind::store(#value, #cell[#row].as_mut_ptr(), #kind::LANES);),
                    false => {
                        let blended = quote!(#kind::splice(#kind::splice(#old, #value, #start), #old, #end));
                        quote!(#kind::store(#blended, #cell[#row].as_mut_ptr(), 4);)
                    }
                }
            }
            Instruction::Test(value, pivot) => {
                let (kind, value, site, row) =
                    (kind_of(value), value_name(*value), self.sites.name(pivot), scope.affine(&pivot.row));
                let (pattern, lane) =
                    if pivot.by_lane { (quote!(lane), quote!(+ lane)) } else { (quote!(_), quote!()) };
                quote!(if let Some(#pattern) = #kind::first_bad_pivot(#value) { return #site.fail(#row #lane); })
            }
            Instruction::Loop(inner) => self.repeat(inner, tile, scope),
        }
    }

    fn repeat(&mut self, inner: &Loop, tile: &Tile, scope: &mut Scope<'_>) -> TokenStream {
        let [carried, initial] = [0, 1].map(|at| Vec::of(inner.carried.iter().map(|pair| value_name(pair[at]))));
        let mut phases = Vec::new();
        scope.loops += 1;
        for phase in &inner.phases {
            let body = self.instructions(&phase.body, tile, scope);
            let index = scope.indices.bound(inner.index);
            let next = carried
                .iter()
                .zip(phase.next.iter().copied().map(value_name))
                .filter(|(carried, next)| *carried != next);
            let updates = next.map(|(carried, next)| quote!(#carried = #next;));
            let body = quote!(#body #(#updates)*);
            let by = |count: i64| {
                let count = Literal::i64_unsuffixed(count);
                quote!(while #index + #count <= end { #body #index += #count; })
            };
            phases.push(match phase.stride {
                Stride::Count(1) => quote!(while #index < end { #body #index += 1; }),
                Stride::Count(count) => by(count),
                // Even a branch that is never taken has its variables in an unoptimized frame.
                Stride::CountIf(..) if self.level == OptLevel::Unoptimized => TokenStream::new(),
                Stride::CountIf(count, registers) => {
                    let (run, [min, max]) = (by(count), registers.map(Literal::i64_unsuffixed));
                    quote!(if const { IS_OPTIMIZED && rt::spans_registers(S::TARGET, V::LANES, #min, #max) } { #run })
                }
                Stride::Lanes(width, len) => {
                    let (kind, len) = (kind(width), scope.indices.bound(len));
                    quote!(while #index + #kind::LANES <= end { let #len = #kind::LANES; #body #index += #len; })
                }
                Stride::Rest(len) => {
                    let len = scope.indices.bound(len);
                    quote!(if #index < end { let #len = end - #index; #body })
                }
            });
        }
        scope.loops -= 1;
        let index = scope.indices.bound(inner.index);
        let mut extreme = |bounds: &[Affine], function: TokenStream| {
            bounds.iter().map(|bound| scope.affine(bound)).reduce(|a, b| quote!(::core::cmp::#function(#a, #b)))
        };
        let (start, end) = (extreme(&inner.starts, quote!(max)), extreme(&inner.ends, quote!(min)));
        let is_stacked = inner.carried.iter().any(|[carried, _]| tile.values[*carried].0 == Width::Stack);
        let is_static = inner.starts.iter().chain(&inner.ends).all(Affine::is_static);
        let end = if is_stacked && is_static { quote!(rt::product_end(#end)) } else { quote!(#end) };
        quote! {
            #(let mut #carried = #initial;)*
            { let mut #index = #start; let end = #end; #(#phases)* }
        }
    }
}

impl Scope<'_> {
    /// The address, the stride unless the elements are consecutive, and the length.
    pub(super) fn access(&mut self, access: &Access) -> (TokenStream, Option<TokenStream>, TokenStream) {
        let stride = if access.len.is(1) { None } else { self.stride(access.buffer, access.step) };
        (self.address(access.buffer, access.origin.each_ref()), stride, self.affine(&access.len))
    }

    /// As [`Scope::access`], with the padding that a vector of type `kind` uses.
    pub(super) fn whole_access(
        &mut self,
        access: &Access,
        kind: &TokenStream,
    ) -> (TokenStream, Option<TokenStream>, TokenStream) {
        let (address, stride, len) = self.access(access);
        (address, stride, if access.is_padded { quote!(#kind::padded(#len)) } else { len })
    }

    /// The address, the stride, the number and the length of the quads that lie within `steps`.
    fn quads(&mut self, access: &Access, steps: &Affine, kind: &TokenStream) -> TokenStream {
        let ((address, _, len), steps) = (self.whole_access(access, kind), self.affine(&(steps + 3)));
        let across = self.stride(access.buffer, [access.step[1], access.step[0]]).unwrap_or_else(|| quote!(1));
        quote!(#address, 4 * #across, (#steps) >> 2, #len)
    }

    fn guards(&mut self, access: &Access) -> Option<TokenStream> {
        let positive = |guard: &Affine| {
            let guard = self.affine(guard);
            quote!(#guard > 0)
        };
        // clippy's `redundant_comparisons` fires on a guard that is repeated.
        let is_first = |(at, guard): &(usize, &Affine)| !access.guards[..*at].contains(guard);
        access
            .guards
            .iter()
            .enumerate()
            .filter(is_first)
            .map(|(_, guard)| guard)
            .map(positive)
            .reduce(|a, b| quote!(#a && #b))
    }

    fn load(&mut self, access: &Access, steps: Option<&Affine>, width: Width) -> TokenStream {
        let own = kind(width);
        let load = if let Some(steps) = steps {
            let place = self.quads(access, steps, &own);
            quote!(#own::load_quads(#place))
        } else {
            match self.whole_access(access, &own) {
                (address, Some(stride), len) => quote!(#own::gather(#address, #stride, #len)),
                (address, None, len) if width == Width::Tile && self.loops > 0 => {
                    quote!(#own::load_often(#address, #len, is_small))
                }
                (address, None, len) => quote!(#own::load(#address, #len)),
            }
        };
        self.guards(access).map_or(load.clone(), |guards| quote!(if #guards { #load } else { #own::constant(0.0) }))
    }

    fn operation(&mut self, value: Value, tile: &Tile) -> TokenStream {
        let (width, op) = &tile.values[value];
        let (own, operands) = (kind(*width), op.operands());
        let (theirs, operands) =
            (operands.first().map(|first| kind(tile.values[*first].0)), Vec::of(operands.into_iter().map(value_name)));
        let arguments = quote!(#(#operands),*);
        let each = |function: TokenStream| quote!(#own::map(#arguments, S::One::#function));
        let each_pair = |function: TokenStream| quote!(#own::zip(#arguments, S::One::#function));
        let method = match op {
            Op::Constant(value) => {
                let value = constant(*value);
                return quote!(#own::constant(#value));
            }
            Op::Integer(value) => {
                let value = self.affine(value);
                return quote!(#own::constant((#value) as f64));
            }
            Op::Load(access) => return self.load(access, None, *width),
            Op::LoadQuads(access, steps) => return self.load(access, Some(steps), *width),
            Op::Get(cell, row, _) => {
                let (cell, row) = (cell_name(*cell), number(*row));
                return quote!(#own::load(#cell[#row].as_ptr(), #own::LANES));
            }
            Op::GetLane(cell, row, lane) => {
                let (cell, row, lane) = (cell_name(*cell), number(*row), number(*lane));
                return quote!(#own::splat(#cell[#row][#lane]));
            }
            Op::Carried => return value_name(value).into_token_stream(),
            Op::Splat(_) => return quote!(#own::splat(#theirs::lane(#arguments, 0))),
            Op::Lane(_, lane) => {
                let lane = number(*lane);
                return quote!(#own::splat(#theirs::lane(#arguments, #lane)));
            }
            Op::Broadcast(_, at) | Op::Splice(_, at) => {
                let method = match op {
                    Op::Broadcast(..) => quote!(broadcast),
                    _ if (-at.clone()).is_at_least(-4) => quote!(splice_head),
                    _ => quote!(splice),
                };
                let at = self.affine(at);
                return quote!(#own::#method(#arguments, #at));
            }
            Op::Head(_) => return quote!(#theirs::head(#arguments)),
            Op::Fold(_) => return quote!(#theirs::fold(#arguments)),
            Op::Transpose(_) => return quote!(#own::transpose_quads([#arguments])),
            Op::Stack(_) => return quote!(#own::new([#arguments])),
            Op::Unstack(_) => return quote!(#theirs::rows(#arguments)),
            Op::AddOuterProduct(_, negated, lanes) => {
                let ([start, end], (sums, row, scales)) =
                    (lanes.each_ref().map(|lane| self.affine(lane)), (&operands[0], &operands[1], &operands[2..]));
                let scales = quote!([#(#scales),*]);
                return quote!(#own::add_outer_product::<#negated, _>(#sums, #scales, #row, #start..#end));
            }
            Op::Row(_, row) => {
                let row = number(*row);
                return quote!(#arguments[#row]);
            }
            Op::Map(Map::Ln, _) => return each(quote!(ln)),
            Op::Map(Map::Exp, _) => return each(quote!(exp)),
            Op::Map(Map::Sign, _) => return each(quote!(sign)),
            Op::Map(Map::NonZero, _) => return each(quote!(nonzero)),
            Op::Map(Map::Signum, _) => return each(quote!(signum)),
            Op::Map(Map::Sin, _) => return each(quote!(sin)),
            Op::Map(Map::Cos, _) => return each(quote!(cos)),
            Op::Map(Map::Tan, _) => return each(quote!(tan)),
            Op::Map(Map::Asin, _) => return each(quote!(asin)),
            Op::Map(Map::Acos, _) => return each(quote!(acos)),
            Op::Map(Map::Atan, _) => return each(quote!(atan)),
            Op::Map(Map::Tanh, _) => return each(quote!(tanh)),
            Op::Zip(Zip::AtLeast, _) => return each_pair(quote!(at_least)),
            Op::Zip(Zip::AtMost, _) => return each_pair(quote!(at_most)),
            Op::Zip(Zip::Atan2, _) => return each_pair(quote!(atan2)),
            Op::Zip(Zip::Power, _) => return each_pair(quote!(power)),
            Op::Map(Map::Sqrt, _) => quote!(sqrt),
            Op::Map(Map::Abs, _) => quote!(abs),
            Op::Map(Map::Negate, _) => quote!(neg),
            Op::Seal(_) => quote!(sealed),
            Op::Pin(_) => quote!(pinned),
            Op::WithHead(_) => quote!(with_head),
            Op::Zip(Zip::Add, _) => quote!(add),
            Op::Zip(Zip::Subtract, _) => quote!(sub),
            Op::Zip(Zip::Multiply, _) => quote!(mul),
            Op::Zip(Zip::Divide, _) => quote!(div),
            Op::Zip(Zip::Min, _) => quote!(min),
            Op::Zip(Zip::Max, _) => quote!(max),
            Op::AddProduct(_, false) => quote!(add_product),
            Op::AddProduct(_, true) => quote!(sub_product),
        };
        quote!(#own::#method(#arguments))
    }
}
