//! Four instructions of a tile that do the same to four rows, as one call of the runtime. They are half of a product's
//! code, and rustc checks the runtime's version only once.

use super::scope::{Scope, kind, value_name};
use crate::ir::tile::{Access, Instruction, Op, Tile, Value, Width};
use crate::math::Affine;
use crate::math::collections::prelude::*;
use proc_macro2::TokenStream;
use quote::quote;

/// The step from each access to the next, and how many of them are not padding, if they differ in nothing else.
fn progression(accesses: &[&Access]) -> Option<([i64; 2], Affine)> {
    let [first, second, _, _] = accesses else { return None };
    let step = [(&second.origin[0] - &first.origin[0]).literal()?, (&second.origin[1] - &first.origin[1]).literal()?];
    let count = second.guards.first().map(|guard| guard + 1);
    let row = |at: i64| Access {
        origin: [&first.origin[0] + at * step[0], &first.origin[1] + at * step[1]],
        guards: count.iter().filter(|_| at > 0).map(|count| count - at).collected(),
        ..Access::clone(first)
    };
    let is_regular = matches!(step, [0, 1] | [1, 0]) && (0..4).all(|at| *accesses[at as usize] == row(at));
    is_regular.then(|| (step, count.unwrap_or(4.into())))
}

impl Scope<'_> {
    /// The code of `four`, if they load, store or unpack the rows of one block.
    pub(super) fn rows(&mut self, four: &[Instruction; 4], tile: &Tile) -> Option<TokenStream> {
        let (mut values, mut loads, mut stores, mut sources) = (Vec::new(), Vec::new(), Vec::new(), Vec::new());
        for (at, instruction) in four.iter().enumerate() {
            let (Instruction::Let(value) | Instruction::Store(_, value)) = instruction else { return None };
            match (instruction, &tile.values[*value].1) {
                (Instruction::Store(access, _), _) => stores.push(access),
                (_, Op::Load(access)) => loads.push(access),
                (_, Op::Row(source, row)) if *row == at => sources.push(*source),
                _ => return None,
            }
            values.push(*value);
        }
        let width = tile.values[values[0]].0;
        if values.iter().any(|value| tile.values[*value].0 != width) {
            return None;
        }
        let names = |values: &[Value]| {
            let names = values.iter().copied().map(value_name);
            quote!([#(#names),*])
        };
        if sources.len() == 4 && sources.iter().all(|source| *source == sources[0]) {
            let (names, source) = (names(&values), value_name(sources[0]));
            return Some(quote!(let #names = #source;));
        }
        let is_load = stores.is_empty();
        let accesses = if is_load { loads } else { stores };
        let ((step, count), first) = (progression(&accesses)?, accesses[0]);
        // An innermost loop has a load of its own for tiles, and a strided row is gathered.
        if is_load && width == Width::Tile && self.loops > 0 || !self.is_contiguous(first) {
            return None;
        }
        let (kind, names) = (kind(width), names(&values));
        let (address, _, len) = if is_load { self.whole_access(first, &kind) } else { self.access(first) };
        let (stride, count) = (self.stride(first.buffer, step).unwrap_or_else(|| quote!(1)), self.affine(&count));
        let is_padded = first.is_padded;
        Some(match is_load {
            true => quote!(let #names = #kind::load_rows(#address, #stride, #count, #len);),
            false => quote!(#kind::store_rows::<#is_padded>(#names, #address, #stride, #count, #len);),
        })
    }
}
