//! Where two readings differ only within products whose own kinds stay the same. One kernel can then serve both.

use super::assignment::{NameSet, members};
use super::search::{Found, Search};
use super::trace::Site;

use crate::check::{Home, Kind, Program};
use crate::math::collections::prelude::*;
use crate::syntax::{self, Form, Node, Tree};

/// The products that enclose every mention of the names in which `other` differs from `base`, if there are such.
pub(super) fn of_difference(search: &Search<'_>, base: &Found, other: &Found) -> Option<Vec<Site>> {
    let (program, differing) = (&base.reading.0, base.kinds.difference(&other.kinds));
    if !members(differing).all(|name| is_plain_input(program, &search.names[name].place.text)) {
        return None;
    }
    let names = Vec::of(members(differing).map(|name| &*search.names[name].place.text));
    let is_mention = |part: &syntax::Expr| matches!(&part.node, Node::Place(place) | Node::Apply(place, _) if names.contains(&&*place.text));
    let (parts, in_equations) = (Vec::of(search.tree.block.all_parts()), parts_of_equations(search.tree));
    let mut uncovered = Vec::of(parts.iter().copied().filter(|part| is_mention(part)).map(std::ptr::from_ref));
    let mut sites = Vec::new();
    // Inner products come first.
    for part in parts.into_iter().rev() {
        let (Node::Product(factors), at) = (&part.node, std::ptr::from_ref(&part.location)) else { continue };
        let is_uncovered = |inner: &&syntax::Expr| uncovered.contains(&std::ptr::from_ref(*inner));
        let varies = Vec::of(factors.iter().map(|(_, factor)| factor.parts().iter().any(is_uncovered)));
        if !varies.contains(&true) {
            continue;
        }
        let [ours, theirs] = [base, other].map(|found| found.products.iter().find(|(own, _)| *own == at));
        let Some(&(_, kind)) = ours.filter(|_| ours == theirs) else { continue };
        let varying =
            Vec::of(factors.iter().zip(&varies).filter(|(_, varies)| **varies).map(|((_, factor), _)| factor));
        if in_equations.contains(&std::ptr::from_ref(part))
            || !varying.iter().all(|it| is_closed(it, &names, search.tree, program))
        {
            return None;
        }
        let inner = Vec::of(varying.iter().flat_map(|factor| factor.parts()).map(std::ptr::from_ref));
        uncovered.retain(|mention| !inner.contains(mention));
        sites.push(Site { at, kind, varies, names: Vec::new(), arms: Vec::new() });
    }
    uncovered.is_empty().then_some(sites)
}

/// The names of `loose` in the factors of `site` that vary.
pub(super) fn names_at(search: &Search<'_>, site: &Site, loose: NameSet) -> Vec<usize> {
    let is_site = |part: &&syntax::Expr| std::ptr::eq(&raw const part.location, site.at);
    let factors = search.tree.block.all_parts().find(is_site).map(syntax::Expr::children).unwrap_or_default();
    let varying = factors.into_iter().zip(&site.varies).filter(|(_, varies)| **varies);
    let places = Vec::of(varying.flat_map(|(factor, _)| factor.places()));
    members(loose).filter(|name| places.iter().any(|it| it.text == search.names[*name].place.text)).collected()
}

/// Whether `name` stands for one Rust place in all of the program, which only reads it, and under no other name.
fn is_plain_input(program: &Program, name: &str) -> bool {
    let Some(own) = program.operands.values().find(|operand| operand.name == name) else { return false };
    let storage = &program.storages[own.storage];
    let is_input = matches!(storage.home, Home::Caller { written: false, .. }) && !storage.is_sequence;
    is_input && program.operands.values().filter(|it| it.name == name || it.storage == own.storage).count() == 1
}

/// Whether the sizes of `factor` come from `names` alone, so that it ties them to no other operand's.
fn is_closed(factor: &syntax::Expr, names: &[&str], tree: &Tree, program: &Program) -> bool {
    let is_scalar = |name: &str| {
        name != "I" && program.operands.values().filter(|it| it.name == name).all(|it| it.kind == Kind::Scalar)
    };
    factor.parts().iter().all(|part| match &part.node {
        Node::Place(place) => names.contains(&&*place.text) || is_scalar(&place.text),
        Node::Apply(function, _) => {
            let is_own = tree.functions.iter().any(|it| it.name.text == function.text)
                || program.operands.values().any(|it| it.name == function.text);
            !is_own && part.places().any(|place| names.contains(&&*place.text))
        }
        Node::Number(_) | Node::Sum(_) | Node::Product(_) | Node::Negate(_) | Node::Parenthesized(_) => true,
        Node::Power(..) | Node::Raise(..) => true,
        _ => false,
    })
}

/// A product in an equation may hold an unknown, so it cannot be computed beforehand.
fn parts_of_equations(tree: &Tree) -> Vec<*const syntax::Expr> {
    let mut parts = Vec::new();
    for statement in tree.block.all_statements() {
        if let Form::Equal(left, right) = &statement.form
            && left.place().is_none()
        {
            parts.add_all([left, right].into_iter().flat_map(syntax::Expr::parts).map(std::ptr::from_ref));
        }
    }
    parts
}
