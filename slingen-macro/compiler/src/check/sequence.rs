//! Elements of sequences, and Rust expressions in braces.
//!
//! An element is copied into a local when a statement names it, and copied back after a statement writes it. So two
//! spellings of one element behave as in Rust. The local serves later statements too, until something may have
//! changed the element.

use super::attributes::{Attributes, Direction};
use super::names::{Meaning, Origin};
use super::state::{Flow, Value};
use super::subscripts::lies_in;
use super::{Access, Action, Block, Checker, Element, Kind, Lookup, OperandId, Site, SiteRole, Statement, index};
use crate::diagnostic::Location;
use crate::math::collections::prelude::*;
use crate::math::collections::{HashMap, HashSet};
use crate::math::{Affine, Dim, Extent, IndexId};
use crate::syntax::{Place, limits};

/// The most loop indices and sizes in the subscripts of one place. The runtime has room for as many.
const MAX_INDICES: usize = 8;

#[derive(Default)]
pub(super) struct Sequences {
    /// As [`super::subscripts::sequence_bases`].
    pub bases: HashSet<String>,
    /// As [`super::subscripts::counts`].
    pub counts: HashSet<String>,
    /// The element that each local holds.
    elements: HashMap<OperandId, (Element, Site)>,
    /// The locals that are up to date, in the innermost block.
    current: Vec<OperandId>,
    /// The locals that the statement has written so far.
    written: Vec<OperandId>,
    /// The sequence of each element that has been put back, in order.
    puts: Vec<String>,
    /// How many lookups are in scope.
    lookups: usize,
    /// The expressions in braces.
    expressions: Vec<Place>,
}

/// What [`Checker::leave_sequences`] needs of the state before a block.
pub(super) struct Outer(Vec<OperandId>, usize, usize);

impl Checker<'_> {
    pub(super) fn is_element(&self, place: &Place) -> bool {
        place.base().is_some_and(|base| self.sequences.bases.contains(base))
    }

    /// The operand that stands for all elements, if `operand` holds one.
    pub(super) fn sequence_of(&self, operand: OperandId) -> Option<OperandId> {
        self.sequences.elements.get(&operand).map(|(element, _)| self.memories[element.sequence].names[0])
    }

    /// The local that holds the element `place`.
    pub(super) fn element(&mut self, place: &Place) -> Option<OperandId> {
        if place.is_sequence() {
            let message =
                format!("`{}` stands for every element, which only a declaration can: give an index", place.text);
            return self.fail(&place.location, message);
        }
        let sequence = self.operand(&place.sequence())?;
        if let Some(local) = self.sequences.current.iter().find(|local| self.name(**local) == place.text) {
            return Some(*local);
        }
        let shape = self.use_operand(sequence);
        let local = self.fetch(place, sequence, shape, SiteRole::Read)?;
        self.operands[local].direction =
            self.operands[sequence].direction.filter(|direction| *direction == Direction::In);
        self.sequences.current.push(local);
        Some(local)
    }

    /// Appends the copy of `place` to a new local.
    pub(super) fn fetch(
        &mut self,
        place: &Place,
        sequence: OperandId,
        shape: [Extent; 2],
        role: SiteRole,
    ) -> Option<OperandId> {
        let (mut names, mut indices) = (Vec::new(), Vec::new());
        for name in place.mentions.iter().map(|mention| &mention.name) {
            let index: Affine = match (self.names.get(&name.text), self.names.sizes.get(&name.text)) {
                (Some(Meaning::Index(index)), _) => index.clone(),
                (None, Some(size)) if !index::is_constant(&name.into()) => Dim::Size(*size).into(),
                _ => continue,
            };
            names.push(name.ident.clone());
            indices.push(index);
        }
        if indices.len() > MAX_INDICES {
            return self.fail(&place.location, format!("subscripts hold at most {MAX_INDICES} loop indices and sizes"));
        }
        let owner = self.operands[sequence].operand.clone();
        let (is_permutation, is_call) =
            (matches!(role, SiteRole::Index | SiteRole::Condition), matches!(role, SiteRole::Call(_)));
        let site = Site { sequence: owner.name, place: place.clone(), names, role };
        let element = Element {
            sequence: owner.storage,
            site: site.number(),
            name: place.text.as_str().into(),
            indices,
            is_call,
        };
        let storage = self.memory_of_shape(shape, None);
        (self.memories[storage].used, self.memories[storage].is_permutation) = (true, is_permutation);
        let attributes = Attributes { properties: owner.properties, ..Attributes::default() };
        let scope = self.names.enter();
        let local = self.new_operand(
            &Place::made_up(&place.text, &place.location),
            owner.kind,
            storage,
            Origin::Let,
            &attributes,
        );
        if is_call || is_permutation {
            self.names.leave(scope);
        }
        self.operands[local].flow = Flow { value: Value::Whole, is_covered: true, written_at: usize::MAX };
        self.append(
            Action::Fetch(element.clone(), Access { operand: local, slice: None }),
            &place.location,
            format!("fetch {}", place.text),
        );
        self.bindings.sites.push(site.clone());
        if !is_call {
            self.sequences.elements.insert(local, (element, site));
        }
        Some(local)
    }

    /// The index that holds the element `place`, a `bool` or else a `usize`. Its scope is the rest of the block.
    pub(super) fn look_up(&mut self, place: &Place, is_bool: bool) -> Option<IndexId> {
        if self.sequences.lookups == limits::NESTING {
            return self.fail(
                &place.location,
                format!("more than {} indices are read from sequences here: use a loop", limits::NESTING),
            );
        }
        self.sequences.lookups += 1;
        // Each mention is a sequence of its own, which has no name in the program.
        let name = format!("{} at {}", place.sequence().text, place.position);
        let (all, shape) = (Place { text: name, ..place.sequence() }, [Dim::ONE.into(), Dim::ONE.into()]);
        let storage = self.memory_of_shape(shape.clone(), Some(all.clone()));
        self.memories[storage].is_permutation = true;
        let sequence = self.new_operand(&all, Kind::Matrix, storage, Origin::Declaration, &Attributes::default());

        let permutation =
            self.fetch(place, sequence, shape, if is_bool { SiteRole::Condition } else { SiteRole::Index })?;

        let index = self.new_index(&place.text, limits::INTEGER.into());
        let lookup = Lookup {
            index,
            permutation,
            len: (limits::INTEGER + 1).into(),
            position: 0.into(),
            body: Block::default(),
        };
        self.append(Action::Lookup(lookup), &place.location, format!("with {}", place.text));
        Some(index)
    }

    /// Notes that the statement writes `operand`, which may hold an element.
    pub(super) fn note_write(&mut self, operand: OperandId) {
        self.sequences.written.add_all(self.sequence_of(operand).map(|_| operand));
    }

    /// Appends the copies back to their sequences of the elements that the last statement wrote.
    pub(super) fn put_back(&mut self, at: &Location) {
        for local in std::mem::take(&mut self.sequences.written) {
            let Some((element, site)) = self.sequences.elements.get(&local).cloned() else { continue };
            let (site, is_undoable) = (Site { role: SiteRole::Write, ..site }, self.loops.is_empty());
            let sequence = &mut self.memories[element.sequence];
            sequence.written = true;
            sequence.is_written_in_loop |= !is_undoable;
            let (value, text) = (self.whole(local, at), format!("put {} back", element.name));
            self.append(
                Action::Put { element: Element { site: site.number(), ..element }, value, is_undoable },
                at,
                text,
            );
            self.forget_elements(&site.sequence, Some(local));
            self.sequences.puts.push(site.sequence.clone());
            self.bindings.sites.push(site);
        }
    }

    /// Drops the locals, but for `kept`, that a write to `sequence` may have outdated.
    fn forget_elements(&mut self, sequence: &str, kept: Option<OperandId>) {
        let Sequences { current, elements, .. } = &mut self.sequences;
        let overlaps = |other: &str| lies_in(other, sequence) || lies_in(sequence, other);
        current.retain(|local| {
            Some(*local) == kept || !elements.get(local).is_some_and(|(_, site)| overlaps(&site.sequence))
        });
    }

    /// Starts a block, which may run again after it has written any element, and may give an index another meaning.
    pub(super) fn enter_sequences(&mut self) -> Outer {
        Outer(std::mem::take(&mut self.sequences.current), self.sequences.puts.len(), self.sequences.lookups)
    }

    pub(super) fn leave_sequences(&mut self, Outer(current, puts, lookups): Outer) {
        (self.sequences.current, self.sequences.lookups) = (current, lookups);
        let written = self.sequences.puts[puts..].to_vec();
        written.iter().for_each(|sequence| self.forget_elements(sequence, None));
        nest_lookups(&mut self.block.statements);
    }

    /// Reports a name in the Rust code of `place` that Rust cannot see.
    pub(super) fn check_mentions(&mut self, place: &Place) -> Option<()> {
        for name in place.mentions.iter().map(|mention| &mention.name) {
            let is_size = self.names.sizes.contains_key(&name.text) && !index::is_constant(&name.into());
            let noun = match self.names.get(&name.text) {
                Some(Meaning::Spoiled) => return None,
                Some(Meaning::Operand(operand))
                    if self.memory(*operand).place.is_none() || self.operands[*operand].sharing.is_some() =>
                {
                    "a local of the program"
                }
                Some(Meaning::Index(_)) if !self.is_element(place) => "an index of the program",
                None if is_size && !self.is_element(place) => "a size of the program",
                _ => continue,
            };
            let advice = match place.is_expression() {
                true => "braces are evaluated once, before it: write this part in the program's own notation",
                false => "a subscript holds loop indices, sizes and Rust variables",
            };
            return self.fail(&name.location, format!("`{}` is {noun}, but {advice}", name.text));
        }
        self.sequences.expressions.add_all(place.is_expression().then(|| place.clone()));
        Some(())
    }

    /// Reports each expression in braces that is written, or that mentions an operand that is.
    pub(super) fn check_rust_expressions(&mut self) {
        let written =
            Vec::of(self.memories.values().filter(|memory| memory.written).filter_map(|memory| memory.place.clone()));
        for place in std::mem::take(&mut self.sequences.expressions) {
            if written.iter().any(|own| own.text == place.text) {
                self.report(&place.location, "braces give a value, which cannot be written: name a Rust place");
            }
            let bases = || written.iter().filter_map(|own| own.text.split('[').next());
            let mut pairs = place.mentions.iter().flat_map(|mention| bases().map(move |base| (mention, base)));
            if let Some((mention, base)) = pairs.find(|(mention, base)| lies_in(&mention.path, base)) {
                let advice = "compute it in a Rust `let` before the macro, or in the program's own notation";
                let message =
                    format!("the program writes `{base}`, but braces are evaluated once, before it: {advice}");
                self.report(&mention.name.location, message);
            }
        }
    }
}

/// Moves the statements after each lookup into its body.
pub(super) fn nest_lookups(statements: &mut Vec<Statement>) {
    for at in (0..statements.len()).rev() {
        if matches!(statements[at].action, Action::Lookup(_)) {
            let rest = statements.split_off(at + 1);
            statements[at].action.blocks_mut()[0].statements.add_all(rest);
        }
    }
}
