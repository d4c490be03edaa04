//! Declarations. One holds for the whole program, wherever it stands, unless it makes a local of a block.

use super::attributes::{Attributes, Direction};
use super::names::{Meaning, Origin};
use super::shapes::has;
use super::{Axis, Checker, Kind, OperandId, StorageId, Witness};
use crate::math::collections::prelude::*;
use crate::math::collections::{HashMap, HashSet};
use crate::math::{Dim, Structure};
use crate::syntax::{self, Declaration, Form, Node, Place, Sort};

/// One operand of a declaration.
struct Declared<'t, 'a> {
    place: &'t Place,
    sizes: Option<&'t [syntax::Expr]>,
    kind: Kind,
    attributes: &'a Attributes<'t>,
}

impl Checker<'_> {
    /// Takes in the declarations that hold in all of the program, or of a function.
    pub(super) fn declare_all(&mut self, body: &syntax::Block) {
        let mut found = Vec::new();
        gather(body, false, &mut found);
        self.declare(&found);
    }

    /// Takes in the declarations that hold only in one block.
    pub(super) fn declare_locals(&mut self, body: &syntax::Block) {
        let locals = body.statements.iter().filter_map(|statement| match &statement.form {
            Form::Declaration(declaration) if is_local(declaration) => Some(declaration),
            _ => None,
        });
        self.declare(&locals.collected::<Vec<_>>());
    }

    fn declare(&mut self, declarations: &[&Declaration]) {
        let attributes: Vec<_> =
            declarations.iter().map(|each| self.attributes(&each.attributes, kind(each))).collected();
        let mut declared = Vec::new();
        let mut seen = HashSet::new();
        for (declaration, attributes) in declarations.iter().zip(&attributes) {
            for (place, sizes) in &declaration.operands {
                if !seen.insert(&place.text) {
                    let message =
                        format!("`{}` is declared twice: put all its properties in one declaration", place.text);
                    self.report(&place.location, message);
                } else if let Some(attributes) = attributes {
                    declared.push(Declared { place, sizes: sizes.as_deref(), kind: kind(declaration), attributes });
                    continue;
                }
                self.spoil_declaration(place, sizes.as_deref());
            }
        }
        // Each operand comes after its host, which may be declared later.
        let mut pending: HashMap<&str, &Declared<'_, '_>> =
            declared.iter().map(|each| (&*each.place.text, each)).collected();
        for each in &declared {
            let mut chain: Vec<_> = pending.remove(&*each.place.text).into_iter().collected();
            while let Some(host) = chain.last().and_then(|last| pending.remove(&*last.attributes.host?.0.text)) {
                chain.push(host);
            }
            let circular = chain.last().and_then(|last| last.attributes.host).map(|(host, _)| host);
            if let Some(host) = circular.filter(|host| chain.iter().any(|link| link.place.text == host.text)) {
                self.report(&host.location, format!("`{}` would live in its own storage", host.text));
                self.spoiled.insert(host.text.clone());
            }
            for link in chain.into_iter().rev() {
                if self.declare_operand(link).is_none() {
                    self.spoil_declaration(link.place, link.sizes);
                }
            }
        }
    }

    fn spoil_declaration(&mut self, place: &Place, sizes: Option<&[syntax::Expr]>) {
        self.spoiled.insert(place.text.clone());
        for size in sizes.into_iter().flatten().flat_map(syntax::Expr::places) {
            self.size_name(size);
        }
    }

    fn declare_operand(&mut self, declared: &Declared<'_, '_>) -> Option<()> {
        let Declared { place, kind, attributes, .. } = *declared;
        let place = &self.declared_place(place, attributes)?;
        let is_in_function = !self.calls.is_empty();
        let is_local = attributes.direction == Some(Direction::Tmp) || attributes.host.is_some() || is_in_function;
        if is_local && place.is_path() {
            return self
                .fail(&place.location, format!("`{}` is a Rust place, and a local has a plain name", place.text));
        }
        let storage = match attributes.host {
            Some((host, _)) => self.hosted(declared, host)?,
            None => self.new_memory(place, kind, !is_local),
        };
        self.memories[storage].is_permutation = attributes.is_permutation;
        let operand = self.new_operand(place, kind, storage, Origin::Declaration, attributes);
        if is_in_function && attributes.host.is_none() {
            self.operands[operand].direction.get_or_insert(Direction::Tmp);
            // A size that comes from an argument may be the length of a slice.
            self.memories[storage].shape.iter().for_each(|side| self.sizes.loosen(side));
        }
        let outcome = self
            .declared_sizes(declared, storage)
            .and_then(|()| self.shape_from_properties(operand, place, attributes));
        self.sizes.end_statement();
        outcome
    }

    /// What a declaration of `place` holds for: all of a sequence, if the program names no other element of it.
    fn declared_place(&mut self, place: &Place, attributes: &Attributes<'_>) -> Option<Place> {
        if let Some((host, _)) = attributes.host.filter(|(host, _)| self.is_element(host)) {
            return self.fail(&host.location, "an element of a sequence cannot lend its memory: leave out the `ow`");
        }
        if !self.is_element(place) {
            return Some(place.clone());
        }
        let sequence = place.sequence();
        let is_other = |other: &Place| {
            other.text != place.text && other.base().is_some() && other.sequence().text == sequence.text
        };
        if attributes.is_permutation {
            self.fail(&place.location, "a sequence holds no `Perm`: copy the element to a variable before the macro")
        } else if place.text != sequence.text
            && self.tree.block.all_parts().filter_map(syntax::Expr::place).any(is_other)
        {
            self.spoiled.insert(sequence.text.clone());
            self.fail(
                &place.location,
                format!("the program names other elements too: declare them all, as `{}`", sequence.text),
            )
        } else {
            Some(sequence)
        }
    }

    fn hosted(&mut self, declared: &Declared<'_, '_>, host: &Place) -> Option<StorageId> {
        let owner = self.operand(host)?;
        let noun = |kind: Kind, is_permutation| if is_permutation { "a permutation" } else { kind.noun() };
        let ours = noun(declared.kind, declared.attributes.is_permutation);
        let theirs = noun(self.operands[owner].operand.kind, self.memory(owner).is_permutation);
        if ours != theirs {
            let (name, host_name) = (&declared.place.text, &host.text);
            return self.fail(&host.location, format!("`{name}` is {ours} and cannot live in `{host_name}`, {theirs}"));
        }
        Some(self.operands[owner].operand.storage)
    }

    fn declared_sizes(&mut self, declared: &Declared<'_, '_>, storage: StorageId) -> Option<()> {
        let Declared { place, sizes: Some(sizes), kind, attributes } = *declared else { return Some(()) };
        let (count, words, example) = match kind {
            Kind::Scalar => (0, "no size", ""),
            Kind::Vector => (1, "one size", "(n)"),
            Kind::Row | Kind::Matrix => (2, "two sizes", "(m, n)"),
        };
        if sizes.len() != count {
            let message = format!("{} has {words}: `{} {}{example};`", kind.noun(), kind.keyword(), place.text);
            return self.fail(&place.location, message);
        }
        let holder = attributes.host.map_or(place, |(host, _)| host);
        let shape = self.memories[storage].shape.clone();
        for ((size, side), axis) in sizes.iter().zip(&shape).zip(Axis::BOTH) {
            let dim = self.declared_size(size)?;
            let origin = match dim {
                Dim::Size(size) => match self.sizes.class(size).witness {
                    Some(Witness::Side(first, _)) => format!(" in `{}`", self.name(self.memories[first].names[0])),
                    _ => String::new(),
                },
                _ => String::new(),
            };
            self.agree([side, &dim.into()], &size.location, |actual, stated| {
                let actual = has(&holder.text, kind, axis, actual);
                match dim {
                    Dim::Literal(_) => format!("{actual}, but `{}` is declared with {stated}", place.text),
                    _ => format!("{actual}, but `{}` is {stated}{origin}", size.quote()),
                }
            })?;
        }
        Some(())
    }

    fn declared_size(&mut self, size: &syntax::Expr) -> Option<Dim> {
        for place in size.places() {
            let mistake = match self.names.get(&place.text) {
                Some(Meaning::Index(_)) => {
                    "a loop index is not a size: leave the sizes out, and they follow from use".to_owned()
                }
                // Only the local of a block is declared so late.
                _ if self.names.arguments.contains_key(&place.text) => {
                    format!("`{}` is a size here, but a Rust variable above: rename one", place.text)
                }
                _ if place.is_path() && !place.is_path_constant() => {
                    "a field is not a size: leave the sizes out, or name a constant".to_owned()
                }
                _ => {
                    self.size_name(place);
                    continue;
                }
            };
            return self.fail(&place.location, mistake);
        }
        match &size.bare().node {
            Node::Place(place) => Some(Dim::Size(self.size_name(place))),
            _ => self.size(size).map(|extent| extent.bound),
        }
    }

    pub(super) fn shape_from_properties(
        &mut self,
        operand: OperandId,
        place: &Place,
        attributes: &Attributes<'_>,
    ) -> Option<()> {
        let Attributes { properties, is_permutation, .. } = attributes;
        let [rows, columns] = self.memory(operand).shape.clone();
        let why = match properties.structure {
            Structure::Triangular { .. } => "a triangular matrix is square",
            Structure::Symmetric { .. } => "a symmetric matrix is square",
            Structure::Diagonal => "a diagonal matrix is square",
            Structure::General if *is_permutation => "a permutation is square",
            Structure::General if properties.nonsingular => "a non-singular matrix is square",
            Structure::General if properties.orthonormal && self.memory(operand).place.is_some() => {
                return self.require_tall(&place.text, [&rows, &columns], &place.location, "`Orth`");
            }
            Structure::General => return Some(()),
        };
        self.agree_square(&place.text, [&rows, &columns], &place.location, why)
    }
}

fn gather<'t>(block: &'t syntax::Block, is_inner: bool, found: &mut Vec<&'t Declaration>) {
    found.add_all(block.statements.iter().filter_map(|statement| match &statement.form {
        Form::Declaration(declaration) if !(is_inner && is_local(declaration)) => Some(declaration),
        _ => None,
    }));
    block.inner_blocks().into_iter().for_each(|inner| gather(inner, true, found));
}

fn is_local(declaration: &Declaration) -> bool {
    declaration.attributes.iter().any(|attribute| attribute.word == "Tmp" || attribute.argument.is_some())
}

pub(super) fn kind(declaration: &Declaration) -> Kind {
    match declaration.sort {
        Sort::Matrix => Kind::Matrix,
        Sort::Vector => Kind::Vector,
        Sort::Scalar => Kind::Scalar,
    }
}
