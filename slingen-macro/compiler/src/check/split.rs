//! A literal of names that is assigned to or solved for. A local takes its place, and is then cut into its blocks.

use super::item::Item;
use super::names::{Meaning, Origin};
use super::{Access, Action, Axis, Checker, Expr, Kind, Node, OperandId, all};
use crate::diagnostic::Location;
use crate::math::collections::prelude::*;
use crate::math::{Affine, Dim, Range};
use crate::syntax::{self, Place, Scalars, Unpacking};

impl Expr {
    /// The blocks of a literal, with where each starts.
    fn leaves(&self, corner: [Affine; 2], found: &mut Vec<([Affine; 2], Self)>) {
        let Node::Concat(axis, blocks) = &self.node else { return found.push((corner, self.clone())) };
        let mut corner = corner;
        for block in blocks {
            block.leaves(corner.clone(), found);
            let along = &mut corner[usize::from(*axis == Axis::Columns)];
            *along = &*along + &block.side(*axis).len;
        }
    }

    /// What the blocks of a literal read, if it is one and they are all operands or slices.
    pub(super) fn block_accesses(&self) -> Option<Vec<&Access>> {
        let Node::Concat(_, blocks) = &self.node else { return None };
        let accesses =
            blocks.iter().map(|block| block.access().map(|access| vec![access]).or_else(|| block.block_accesses()));
        accesses.collected::<Option<Vec<_>>>().map(|accesses| accesses.concat())
    }
}

impl Checker<'_> {
    /// A block of a literal. An unknown such as `lambda`, which only its name makes a scalar, is a vector here until
    /// [`Self::split`] finds it to have one element.
    pub(super) fn block_of_literal(&mut self, source: &syntax::Expr) -> Option<Expr> {
        if let syntax::Node::Place(place) = &source.node
            && let Some(operand) = self.names.operand(&place.text)
            && let entry = &mut self.operands[operand]
            && let memory = &mut self.memories[entry.operand.storage]
            && entry.origin == Origin::Unknown
            && entry.operand.kind == Kind::Scalar
            && !memory.used
            && self.is_in_equation
        {
            entry.operand.kind = Kind::Vector;
            memory.shape[0] = Dim::Size(self.sizes.fresh(&place.text, &place.location, None)).into();
            self.widened.push(operand);
        }
        self.expression(source)
    }

    /// Appends `let [p; v] = e`.
    pub(super) fn unpack(
        &mut self,
        Unpacking { names, pattern, value: source, scalars }: &Unpacking,
        at: &Location,
        text: &str,
    ) {
        let value = self.expression(source);
        for (position, name) in names.iter().enumerate() {
            let is_scalar = match scalars.get() {
                Scalars::AsNamed => false,
                Scalars::All => true,
                Scalars::First => position == 0,
                Scalars::Last => position + 1 == names.len(),
            };
            self.let_unknown(name, is_scalar);
        }
        let outcome = value.zip(self.expression(pattern)).and_then(|(value, literal)| {
            self.same_shape([(pattern, &literal), (source, &value)], "one cannot be cut into the other", at)?;
            literal.block_accesses().or_else(|| {
                self.fail(&pattern.location, "a literal of one name cuts nothing: leave out the brackets")
            })?;
            self.assign_blocks(&literal, value, text)
        });
        if outcome.is_none() {
            names.iter().for_each(|name| self.names.bind(&name.text, Meaning::Spoiled));
        }
    }

    /// Appends `literal = value`, where the two have one shape.
    pub(super) fn assign_blocks(&mut self, literal: &Expr, value: Expr, text: &str) -> Option<()> {
        self.read_all(&value)?;
        let value = Expr { rows: literal.rows.clone(), columns: literal.columns.clone(), kind: literal.kind, ..value };
        let whole = self.define(&Place::made_up("[…]", &literal.location), Origin::Let, Item::Numbers(value), text)?;
        self.split(literal, whole)
    }

    /// Puts an unknown of its own in place of each literal in `value` for which `is_unknown` holds, and lists them.
    pub(super) fn gather_unknowns(
        &mut self,
        value: &mut Expr,
        is_unknown: &dyn Fn(&Self, &Expr) -> bool,
        found: &mut Vec<(Expr, OperandId)>,
    ) -> Option<()> {
        if value.block_accesses().is_none() || !is_unknown(self, value) {
            return all(value.children_mut(), |child| self.gather_unknowns(child, is_unknown, found)).map(drop);
        }
        let operand = match found.iter().find(|(other, _)| other.block_accesses() == value.block_accesses()) {
            Some((other, operand)) => {
                let describe =
                    |a: &str, b: &str| format!("the unknown has a side of {a} in one place, and of {b} here");
                all(Axis::BOTH, |axis| self.agree([other.side(axis), value.side(axis)], &value.location, describe))?;
                *operand
            }
            None => {
                let names = value.block_accesses()?.into_iter().map(|access| self.name(access.operand));
                let name = format!("[{}]", Vec::of(names).join(if value.kind == Kind::Vector { "; " } else { ", " }));
                let operand = self.local_for(
                    &Place::made_up(&name, &value.location),
                    Origin::Unknown,
                    &Item::Numbers(value.clone()),
                )?;
                found.push((value.clone(), operand));
                operand
            }
        };
        value.node = Node::Read(Access { operand, slice: None });
        Some(())
    }

    /// Appends an assignment to each block of `literal`, from its part of `whole`.
    pub(super) fn split(&mut self, literal: &Expr, whole: OperandId) -> Option<()> {
        let mut blocks = Vec::new();
        literal.leaves(Default::default(), &mut blocks);
        for (at, (corner, block)) in blocks.iter().enumerate() {
            let target = block.access()?.clone();
            if blocks[..at].iter().any(|(_, other)| other.access() == Some(&target)) {
                let message = format!("`{}` stands twice in a literal that is written", self.name(target.operand));
                return self.fail(&block.location, message);
            }
            if self.widened.contains(&target.operand) && self.sizes.resolve(&block.rows.len).is(1) {
                self.operands[target.operand].operand.kind = Kind::Scalar;
            }
            let ranges =
                [0, 1].map(|at| Range { start: corner[at].clone(), extent: block.side(Axis::BOTH[at]).clone() });
            let value = Expr { node: Node::Read(Access { operand: whole, slice: Some(ranges) }), ..block.clone() };
            self.write_named(&target, &block.location)?;
            let text = format!("{} = its block of that", self.name(target.operand));
            self.push_statement(Some(Action::Assign { target, value }), &literal.location, text);
        }
        Some(())
    }

    /// Reports a literal on the left of an assignment that holds more than names and slices.
    pub(super) fn not_assignable<T>(&mut self, at: &Location) -> Option<T> {
        self.fail(at, "only a literal of names or slices can be assigned to")
    }
}
