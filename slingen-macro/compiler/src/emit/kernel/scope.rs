//! Integers and addresses in one emitted function, and what that function therefore needs from its caller.

use super::ranges::Ranges;
use super::variables::{Variables, numbered};
use crate::ir::tile::{Access, Value, Width};
use crate::ir::{BufferId, Constant, Home, Names, View};
use crate::math::collections::prelude::*;
use crate::math::{Affine, DerivedSize, Dim, Extent, Id, IndexId, SizeId, Symbol};
use proc_macro2::{Ident, Literal, TokenStream};
use quote::{ToTokens, quote};

/// The greatest of these `usize`s, or 0. No array is spelled out, since clippy's `large_stack_arrays` would see it.
pub fn largest(values: &[TokenStream]) -> TokenStream {
    match values {
        [] => quote!(0),
        [value] => value.clone(),
        _ => {
            let (first, second) = values.split_at(values.len() / 2);
            let (first, second) = (largest(first), largest(second));
            quote!(rt::larger(#first, #second))
        }
    }
}

pub fn value_name(value: Value) -> Ident {
    numbered("v", value.index())
}

/// The Rust type of a value.
pub fn kind(width: Width) -> TokenStream {
    match width {
        Width::One => quote!(S::One),
        Width::Quad => quote!(S::Quad),
        Width::Wide => quote!(S::Wide),
        Width::Tile => quote!(V),
        Width::Stack => quote!(V::Stack),
    }
}

pub fn element(names: &Names, buffer: BufferId) -> TokenStream {
    if names.buffers[buffer].holds_indices { quote!(usize) } else { quote!(T) }
}

/// The `f64` that a constant is made from.
pub fn constant(constant: Constant) -> TokenStream {
    match constant {
        Constant::Number(bits) if f64::from_bits(bits).is_nan() => quote!(f64::NAN),
        Constant::Number(bits) => {
            let value = f64::from_bits(bits);
            let magnitude = value.abs().min(f64::MAX);
            // clippy's `approx_constant` fires on a literal such as 3.14. It knows no multiple of 1/16.
            let magnitude = match (magnitude * 16.0).fract() == 0.0 {
                true => Literal::f64_suffixed(magnitude).into_token_stream(),
                false => {
                    let bits = Literal::u64_unsuffixed(magnitude.to_bits());
                    quote!(f64::from_bits(#bits))
                }
            };
            if value.is_sign_negative() { quote!(-#magnitude) } else { quote!(#magnitude) }
        }
        Constant::Tiny => quote!(S::TINY),
        Constant::Huge => quote!(S::HUGE),
        Constant::Epsilon => quote!(S::EPSILON),
        Constant::LeastSafeSquare => quote!(S::LEAST_SAFE_SQUARE),
        Constant::GreatestSafeSquare => quote!(S::GREATEST_SAFE_SQUARE),
    }
}

/// The integer type that an [`Affine`] is computed in.
#[derive(Clone, Copy, PartialEq)]
pub enum Precision {
    /// `isize`, which is enough for any address.
    Address,
    /// `i64`, which is enough for the terms of an address too.
    Wide,
    /// `i128`, which is enough for whatever the user wrote, before it is known to be in range.
    Exact,
}

impl Precision {
    pub fn rust_type(self) -> TokenStream {
        match self {
            Self::Address => quote!(isize),
            Self::Wide => quote!(i64),
            Self::Exact => quote!(i128),
        }
    }

    fn literal(self, value: i64) -> Literal {
        match self {
            Self::Address => Literal::isize_suffixed(value as isize),
            Self::Wide => Literal::i64_suffixed(value),
            Self::Exact => Literal::i128_suffixed(value.into()),
        }
    }
}

/// What the code of one emitted function has used so far.
pub struct Scope<'a> {
    pub names: &'a Names,
    ranges: &'a Ranges,
    pub sizes: Variables<SizeId>,
    pub indices: Variables<IndexId>,
    /// The pointers, by the owners of their memory.
    pub buffers: Variables<BufferId>,
    /// How many loops within a tile are open.
    pub loops: usize,
    /// The strides of scratch, by the lengths of its rows.
    strides: Variables<Dim>,
}

/// What a function takes from its caller, in the names of one of the two.
pub struct Parameters {
    /// The const generics, each with a comma after it.
    pub sizes: TokenStream,
    /// The same, as they are declared.
    pub generics: TokenStream,
    /// The tuple of pointers and indices.
    pub values: TokenStream,
    /// Its type.
    pub types: TokenStream,
}

impl<'a> Scope<'a> {
    pub fn new(names: &'a Names, ranges: &'a Ranges) -> Self {
        Self {
            names,
            ranges,
            sizes: Variables::new("N"),
            // Not `i`, which would give `i8`.
            indices: Variables::new("k"),
            buffers: Variables::new("p"),
            loops: 0,
            strides: Variables::new("stride"),
        }
    }

    /// The statements that the code since the last prelude must start with.
    pub fn prelude(&mut self) -> TokenStream {
        let mut prelude = TokenStream::new();
        for len in self.strides.free() {
            let (name, len) = (self.strides.bound(len), self.dim(len));
            prelude.add_all(quote!(let #name = const { rt::stride::<T>(#len) };));
        }
        prelude
    }

    /// The parameters of this function.
    pub fn parameters(&mut self) -> Parameters {
        self.name_all(self.sizes.free(), self.buffers.free(), self.indices.free())
    }

    /// What this function passes to `callee`, and so needs itself.
    pub fn arguments(&mut self, callee: &Scope<'_>) -> Parameters {
        self.name_all(callee.sizes.free(), callee.buffers.free(), callee.indices.free())
    }

    fn name_all(&mut self, sizes: Vec<SizeId>, buffers: Vec<BufferId>, indices: Vec<IndexId>) -> Parameters {
        let (mut values, mut types) = (Vec::new(), Vec::new());
        for buffer in buffers {
            let element = element(self.names, buffer);
            values.push(self.buffers.used(buffer));
            types.push(quote!(*mut #element));
        }
        for index in indices {
            values.push(self.indices.used(index));
            types.push(self.precision_of(index).rust_type());
        }
        let sizes = Vec::of(sizes.into_iter().map(|size| self.sizes.used(size)));
        Parameters {
            sizes: quote!(#(#sizes,)*),
            generics: quote!(#(const #sizes: usize,)*),
            values: quote!((#(#values,)*)),
            types: quote!((#(#types,)*)),
        }
    }

    /// The type of the variable that holds `index`.
    pub fn precision_of(&self, index: IndexId) -> Precision {
        if self.ranges.is_wide(index) { Precision::Wide } else { Precision::Address }
    }

    /// A constant `usize`. Unless it is derived, it can be a const generic argument.
    pub fn dim(&mut self, dim: Dim) -> TokenStream {
        match dim {
            Dim::Literal(len) => Literal::i64_unsuffixed(len.max(0)).into_token_stream(),
            Dim::Size(size) => self.sizes.used(size).into_token_stream(),
            Dim::Derived(size) => {
                let DerivedSize { sum, divisor } = &self.names.derived[size];
                let sum = self.affine_in(sum, Precision::Exact);
                quote!((const { rt::derived_size(#sum, #divisor) }))
            }
        }
    }

    /// The greatest of `sides`, as a constant `usize`.
    pub fn longest(&mut self, sides: &[Dim]) -> TokenStream {
        largest(&Vec::of(sides.iter().map(|side| self.dim(*side))))
    }

    /// Tells the loads of a tile whether the length that it is cut from is small.
    pub fn is_small(&mut self, extent: &Extent) -> TokenStream {
        let bound = self.dim(extent.bound);
        quote!(let is_small = #bound <= 8usize;)
    }

    /// An `isize`, for a value that is known to be in range. It needs parentheses to be a factor.
    pub fn affine(&mut self, affine: &Affine) -> TokenStream {
        if !self.ranges.can_overflow(affine) {
            return self.affine_in(affine, Precision::Address);
        }
        let wide = self.affine_in(affine, Precision::Wide);
        quote!(((#wide) as isize))
    }

    /// An expression that needs parentheses to be a factor.
    pub fn affine_in(&mut self, affine: &Affine, precision: Precision) -> TokenStream {
        let (number, kind) = (|value| precision.literal(value), precision.rust_type());
        let mut terms = Vec::new();
        for &(symbol, coefficient) in affine.terms() {
            let variable = match symbol {
                Symbol::Size(size) => self.dim(Dim::Size(size)),
                Symbol::Derived(size) => self.dim(Dim::Derived(size)),
                Symbol::Index(index) => self.indices.used(index).into_token_stream(),
            };
            let is_typed = matches!(symbol, Symbol::Index(index) if self.precision_of(index) == precision);
            let (variable, factor) =
                (if is_typed { variable } else { quote!((#variable as #kind)) }, number(coefficient.abs()));
            terms.push((coefficient < 0, if coefficient.abs() == 1 { variable } else { quote!(#factor * #variable) }));
        }
        if affine.constant() != 0 || terms.is_empty() {
            terms.push((affine.constant() < 0, number(affine.constant().abs()).into_token_stream()));
        }
        let signed = |(at, (is_negative, term)): (usize, (bool, TokenStream))| match (is_negative, at) {
            (true, _) => quote!(- #term),
            (false, 0) => term,
            (false, _) => quote!(+ #term),
        };
        terms.into_iter().enumerate().map(signed).collected()
    }

    /// Splits a step in rows and columns into one across the buffer's lines and one along them.
    fn in_memory<S>(&self, buffer: BufferId, [rows, columns]: [S; 2]) -> [S; 2] {
        if self.names.buffers[buffer].by_columns { [columns, rows] } else { [rows, columns] }
    }

    /// The distance between the lines of a buffer. Scratch is padded, and the caller's memory is not.
    fn line_stride(&mut self, buffer: BufferId) -> TokenStream {
        let [_, len] = self.names.buffers[buffer].lines();
        if self.names.buffers[self.names.buffers.owner(buffer)].home != Home::Scratch {
            let own = self.dim(len);
            return quote!((#own as isize));
        }
        self.strides.used(len).into_token_stream()
    }

    /// Whether the lanes of an access are consecutive in memory.
    pub fn is_contiguous(&self, access: &Access) -> bool {
        access.len.is(1) || self.in_memory(access.buffer, access.step)[0] == 0
    }

    /// The distance between elements that are `step` apart, or `None` if they are consecutive.
    pub fn stride(&mut self, buffer: BufferId, step: [i64; 2]) -> Option<TokenStream> {
        let [across, along] = self.in_memory(buffer, step);
        (across != 0).then(|| {
            let stride = self.line_stride(buffer);
            if along == 0 { stride } else { quote!(#stride + 1) }
        })
    }

    /// The address of the element of `buffer` in row `origin[0]` and column `origin[1]`.
    pub fn address(&mut self, buffer: BufferId, origin: [&Affine; 2]) -> TokenStream {
        let owner = self.names.buffers.owner(buffer);
        let (pointer, [line, at]) = (self.buffers.used(owner), self.in_memory(buffer, origin));
        let offset = self.affine(at);
        if line.is(0) || self.names.buffers[buffer].lines()[0] == Dim::ONE {
            return if at.is(0) { quote!(#pointer) } else { quote!(#pointer.wrapping_offset(#offset)) };
        }
        let (line, stride) = (self.affine(line), self.line_stride(buffer));
        quote!(#pointer.wrapping_offset((#line) * #stride + #offset))
    }

    /// The address of a view's first element.
    pub fn corner(&mut self, view: &View) -> TokenStream {
        let plain = view.t_if(view.transposed);
        self.address(view.buffer, [&plain.rows.start, &plain.columns.start])
    }
}
