//! A program as Rust items: the module of its kernel, and a safe function that calls it.

use crate::source::{Program, Tiled};
use proc_macro2::{Ident, Literal, Span, TokenStream};
use quote::{ToTokens, format_ident, quote};
use slingen_compiler::check::{self, Home, Kind, Storage, StorageId};
use slingen_compiler::element::Elements;
use slingen_compiler::emit::{OptLevel, call_site};
use slingen_compiler::math::{Arena, Dim, SizeId};
use slingen_compiler::tuning::Element;
use std::collections::HashSet;

/// The module `name`, which defines `run` on the runtime at the path `runtime`, and `inlined::run` if there are `elements`.
pub fn kernel_module(
    name: &Ident,
    runtime: &TokenStream,
    plan: &Tiled,
    elements: Option<&Elements>,
    level: OptLevel,
) -> TokenStream {
    let inlined = elements.map(|elements| slingen_compiler::emit::element::inlined(elements, &[], level)).into_iter();
    let kernel = slingen_compiler::emit::kernel(plan, level);
    quote! {
        /// The generated code. `run` needs pointers to operands of the sizes that it is instantiated with, of which
        /// none that is written overlaps another. When it succeeds it has written every element of every result.
        mod #name {
            pub(super) use #runtime as rt;
            #kernel
            #(pub mod inlined { use super::rt; #inlined })*
        }
    }
}

/// The storages whose pointers `run` takes, in its order.
pub fn passed(program: &check::Program) -> impl Iterator<Item = (StorageId, &Storage)> {
    program.storages.iter().filter(|(_, storage)| storage.home != Home::Local)
}

/// The call of `run` in `module`, which is unsafe.
pub fn call(
    module: &Ident,
    element: &TokenStream,
    sizes: &[TokenStream],
    pointers: &[TokenStream],
    indices: &[TokenStream],
) -> TokenStream {
    let witnesses = quote!((#(#module::rt::Size::<#sizes>::new(),)*));
    quote!(#module::run::<#element, #(#sizes),*>(#witnesses, (#(#pointers,)*), (#(#indices,)*)))
}

pub fn element_type(element: Element) -> TokenStream {
    format_ident!("{}", element.name()).into_token_stream()
}

/// `name` as an identifier, with `_` for what cannot stand in one and after a keyword.
pub fn identifier(name: &str) -> Ident {
    let plain = |letter: char| {
        if syn::parse_str::<Ident>(&format!("_{letter}")).is_ok() && !letter.is_whitespace() { letter } else { '_' }
    };
    let name: String = name.chars().map(plain).collect();
    let spellings = [name.clone(), format!("{name}_"), format!("la_{name}")];
    let valid =
        spellings.iter().filter(|spelling| *spelling != "gen").find_map(|spelling| syn::parse_str(spelling).ok());
    valid.unwrap_or_else(|| Ident::new("program", Span::call_site()))
}

/// The names that are taken in one function.
#[derive(Default)]
struct Scope(HashSet<Ident>);

impl Scope {
    fn fresh(&mut self, name: &str) -> Ident {
        let mut name = identifier(name);
        while !self.0.insert(name.clone()) {
            name = format_ident!("{name}_");
        }
        name
    }
}

/// The signature of the safe function: the names of its parts, and what is generic in it.
pub struct Signature<'a> {
    program: &'a Program,
    generics: Vec<TokenStream>,
    element: TokenStream,
    sizes: Arena<SizeId, TokenStream>,
    storages: Arena<StorageId, Ident>,
    indices: Vec<(Ident, &'a str)>,
}

impl<'a> Signature<'a> {
    /// The function is generic in the element type and in the sizes that are `None`.
    pub fn new(program: &'a Program, element: Option<Element>, fixed: &Arena<SizeId, Option<i64>>) -> Self {
        let (checked, mut scope, mut generics) = (&program.checked, Scope::default(), Vec::new());
        let storages = checked.storages.map(|storage| match storage.home {
            Home::Caller { .. } => scope.fresh(storage.name.trim_start_matches("self.")),
            Home::Tail => scope.fresh("value"),
            Home::Local => format_ident!("local"),
        });
        let arguments = checked.indices.values().filter(|index| index.is_argument);
        let indices =
            arguments.map(|index| (scope.fresh(index.name.trim_start_matches("self.")), &*index.name)).collect();
        let has_numbers = passed(checked).any(|(_, storage)| !storage.is_permutation && !storage.is_bool);
        let element = element.or((!has_numbers).then_some(Element::F64)).map_or_else(
            || {
                generics.push(quote!(T: ::slingen::Real));
                scope.fresh("T");
                quote!(T)
            },
            element_type,
        );
        let mut size = |(id, size): (SizeId, &check::Size)| match fixed[id] {
            Some(value) => Literal::i64_unsuffixed(value).into_token_stream(),
            None => {
                let name = scope.fresh(&size.name.to_uppercase());
                generics.push(quote!(const #name: usize));
                name.into_token_stream()
            }
        };
        let sizes = checked.sizes.iter().map(&mut size).collect();
        Self { program, generics, element, sizes, storages, indices }
    }

    /// The function `name`, which calls the kernel in `module`, or its inlined code if it `may_be_inlined` and is tiny.
    pub fn function(&self, name: &Ident, module: &Ident, may_be_inlined: bool) -> TokenStream {
        let Self { program: Program { checked, bindings, .. }, generics, element, storages, .. } = self;
        let operands = bindings.places.iter().map(|binding| {
            let (name, kind) = (&storages[binding.storage], self.rust_type(binding.storage, binding.kind));
            match checked.storages[binding.storage].home {
                Home::Caller { written: true, .. } => quote!(#name: &mut #kind),
                _ if binding.kind == Kind::Scalar => quote!(#name: #kind),
                _ => quote!(#name: &#kind),
            }
        });
        let is_bool = checked.indices.values().filter(|index| index.is_argument).map(|index| index.is_bool);
        let arguments = Vec::from_iter(self.indices.iter().zip(is_bool));
        let parameters = operands.chain(
            arguments
                .iter()
                .map(|((name, _), is_bool)| if *is_bool { quote!(#name: bool) } else { quote!(#name: usize) }),
        );
        let tails: Vec<&Ident> = bindings.tails.iter().map(|(tail, _)| &storages[*tail]).collect();
        let kinds: Vec<TokenStream> = bindings.tails.iter().map(|(tail, kind)| self.rust_type(*tail, *kind)).collect();
        let result = call_site::value_of(bindings, kinds.iter().cloned());
        // The kernel computes a `bool` as a number.
        let part = |((tail, name), kind): ((&(StorageId, Kind), &&Ident), &TokenStream)| match checked.storages[tail.0]
            .is_bool
        {
            true => (element.clone(), quote!(#name.assume_init() > <#element>::default())),
            false => (kind.clone(), quote!(#name.assume_init())),
        };
        let (kinds, parts): (Vec<_>, Vec<_>) = bindings.tails.iter().zip(&tails).zip(&kinds).map(part).unzip();
        let value = call_site::value_of(bindings, parts.into_iter());
        let pointers: Vec<TokenStream> = passed(checked).map(|(id, _)| self.pointer(id)).collect();
        let indices = arguments.iter().map(|((name, text), is_bool)| {
            if *is_bool { quote!(usize::from(#name)) } else { quote!(#module::rt::operand::index(#name, #text)) }
        });
        let sizes: Vec<TokenStream> = self.sizes.values().cloned().collect();
        let indices = Vec::from_iter(indices);
        let mut call = call(module, element, &sizes, &pointers, &indices);
        if may_be_inlined {
            let is_inlined = quote!(const { #module::inlined::footprint::<#(#sizes),*>().is_inlined() });
            let inlined = quote!(#module::inlined::run::<#element, #(#sizes),*>(((#(#pointers,)*), (#(#indices,)*))));
            call = quote!((if #is_inlined { #inlined } else { #call }));
        }
        let body = if tails.is_empty() { call } else { quote!(#call?; Ok(#value)) };
        // SAFETY of the emitted block: the references give the operands their sizes and keep the written ones apart.
        quote! {
            pub fn #name<#(#generics),*>(#(#parameters),*) -> ::core::result::Result<#result, ::slingen::Error> {
                #(let mut #tails = ::core::mem::MaybeUninit::<#kinds>::uninit();)*
                unsafe { #body }
            }
        }
    }

    fn pointer(&self, storage: StorageId) -> TokenStream {
        let name = &self.storages[storage];
        let is_scalar =
            self.program.bindings.places.iter().any(|place| (place.storage, place.kind) == (storage, Kind::Scalar));
        match self.program.checked.storages[storage].home {
            Home::Caller { written: true, .. } => quote!(::core::ptr::from_mut(#name).cast()),
            Home::Caller { .. } if is_scalar => quote!(::core::ptr::from_ref(&#name).cast_mut()),
            Home::Caller { .. } => quote!(#name.as_ptr().cast_mut().cast()),
            Home::Tail | Home::Local => quote!(#name.as_mut_ptr().cast()),
        }
    }

    fn rust_type(&self, storage: StorageId, kind: Kind) -> TokenStream {
        let size = |side| match side {
            Dim::Literal(value) => Literal::i64_unsuffixed(value).into_token_stream(),
            Dim::Size(size) => self.sizes[size].clone(),
            // Only a local has one.
            Dim::Derived(_) => quote!(_),
        };
        call_site::rust_type(&self.program.checked.storages[storage], kind, &self.element, size)
    }
}
