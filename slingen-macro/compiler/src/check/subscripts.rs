//! Decides which places with subscripts are borrowed once, like any operand, and which are elements of a *sequence*,
//! to be fetched and put back as the program runs.
//!
//! All places with one *base*, such as `tracks`, go the same way, since Rust lends it to only one of the two. They are
//! borrowed if their subscripts hold nothing that only the kernel knows, if the program is sure to reach each, and if
//! no two that might be the same element are spelled differently while one is written.

use super::function::takes_numbers;
use crate::math::collections::HashSet;
use crate::math::collections::prelude::*;
use crate::syntax::{Block, Expr, Form, Node, Place, Tree};

/// The spellings up to and including each subscript.
fn prefixes(place: &Place) -> impl Iterator<Item = &str> {
    place.subscripts.iter().map(|subscript| &place.text[..subscript.text.end])
}

/// The places that evaluating `source` is sure to reach.
fn reached<'t>(source: &'t Expr, found: &mut Vec<&'t Place>) {
    if let Node::Place(place) | Node::Apply(place, _) = &source.node {
        found.push(place);
    }
    let count = if matches!(source.node, Node::Join(..)) { 1 } else { usize::MAX };
    source.children().into_iter().take(count).for_each(|child| reached(child, found));
}

/// Whether `path` is `place`, or a field or a method of it.
pub fn lies_in(path: &str, place: &str) -> bool {
    path.strip_prefix(place).is_some_and(|rest| rest.is_empty() || rest.starts_with(['.', '[']))
}

/// The bases whose places are elements of sequences.
pub(super) fn sequence_bases(program: &Block) -> HashSet<String> {
    let mut used: Vec<&Place> = Vec::new();
    for part in program.all_parts() {
        if let Node::Place(place) | Node::Apply(place, _) = &part.node {
            used.add_all(place.base().map(|_| &**place));
        }
    }
    let (mut inner_names, mut written, mut bases) = (HashSet::new(), Vec::new(), HashSet::new());
    for statement in program.all_statements() {
        match &statement.form {
            Form::For(inner) => _ = inner_names.insert(&*inner.index.text),
            Form::Equal(left, _) | Form::Update(left, ..) | Form::Scale(left, _) => {
                written.add_all(left.places().filter_map(Place::base))
            }
            Form::Declaration(declaration) => {
                for (place, sizes) in &declaration.operands {
                    let names =
                        sizes.iter().flatten().flat_map(Expr::places).filter(|size| !super::index::is_constant(size));
                    inner_names.add_all(names.map(|size| &*size.text));
                    bases.add_all(place.base().filter(|_| place.is_sequence()).map(str::to_owned));
                    written.add_all(
                        place.base().filter(|_| declaration.attributes.iter().any(|it| it.word.starts_with("Out"))),
                    );
                }
            }
            _ => {}
        }
    }
    let mut sure = Vec::new();
    let outermost = program.statements.iter().flat_map(|statement| statement.expressions()).chain(&program.value);
    outermost.for_each(|source| reached(source, &mut sure));
    let sure: HashSet<&str> = sure.into_iter().flat_map(prefixes).collected();

    for place in &used {
        let base = place.base().unwrap_or_default();
        let may_alias = |other: &&Place| {
            let pairs = place.subscripts.iter().zip(&other.subscripts);
            pairs.into_iter().any(|(a, b)| {
                place.text[..a.text.start] == other.text[..b.text.start]
                    && place.text[a.text.clone()] != other.text[b.text.clone()]
            })
        };
        // An index that is read from a written base cannot be computed while that is borrowed.
        let indexing = written.iter().filter(|base| place.mentions.iter().any(|mention| lies_in(&mention.path, base)));
        let mut own = Vec::of(indexing.copied());
        if !own.is_empty()
            || place.is_sequence()
            || place.mentions.iter().any(|mention| inner_names.contains(&*mention.name.text))
            || prefixes(place).any(|prefix| !sure.contains(prefix))
            || written.contains(&base) && used.iter().any(may_alias)
        {
            own.push(base);
        }
        bases.add_all(own.into_iter().map(str::to_owned));
    }
    bases
}

/// The capitalized names that count the passes over a sequence, as a horizon `N` does. Nothing else needs them to be
/// constants, so they are read as variables, which serves both.
pub(super) fn counts(tree: &Tree) -> HashSet<String> {
    let (mut sizes, mut subscripts) = (Vec::<&Expr>::new(), HashSet::new());
    for part in tree.block.all_parts() {
        match &part.node {
            Node::Apply(place, _) if !takes_numbers(&place.text) => sizes.add_all(part.children()),
            _ => {}
        }
        subscripts.add_all(part.place().into_iter().flat_map(|place| &place.mentions).map(|it| &*it.name.text));
    }
    sizes.add_all(tree.functions.iter().flat_map(|function| function.body.all_parts()));
    let (mut over_sequences, bodies) = (Vec::new(), tree.functions.iter().map(|function| &function.body));
    for statement in bodies.chain([&tree.block]).flat_map(Block::all_statements) {
        match &statement.form {
            Form::Declaration(declaration) => {
                sizes.add_all(declaration.operands.iter().flat_map(|(_, own)| own).flatten())
            }
            Form::For(inner) if subscripts.contains(&*inner.index.text) => over_sequences.push(inner),
            _ => {}
        }
    }
    if over_sequences.is_empty() {
        return HashSet::new();
    }
    let mut constants: HashSet<&str> = sizes.into_iter().flat_map(Expr::places).map(|place| &*place.text).collected();
    let mut counts = Vec::new();
    for inner in over_sequences {
        let names = [&inner.range.start, &inner.range.end].into_iter().flat_map(Expr::places).map(|place| &*place.text);
        // With constant bounds, the slices that move with the index are checked at compile time.
        if constants.contains(&*inner.index.text) { constants.add_all(names) } else { counts.add_all(names) }
    }
    counts.into_iter().filter(|name| !constants.contains(name)).map(str::to_owned).collected()
}
