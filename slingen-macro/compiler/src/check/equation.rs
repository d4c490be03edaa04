//! `left = right`: whether it assigns or is solved, and for what.

use super::attributes::Direction;
use super::decomposition::Decomposition;
use super::names::Origin;
use super::shapes::has;
use super::{Access, Action, Axis, Checker, Expr, Kind, Node, OperandId, Unary, all};
use crate::diagnostic::Location;
use crate::math::collections::prelude::*;
use crate::math::collections::{HashMap, HashSet};
use crate::math::{Affine, Range};
use crate::syntax;
use crate::walk::preorder;

/// What tells two accesses apart: the operand, and the start and length of each range.
type Key = (OperandId, Option<[(Affine, Affine); 2]>);

/// An operand or slice that an equation names.
#[derive(Clone)]
struct Mention {
    access: Access,
    key: Key,
    location: Location,
    count: usize,
}

impl Checker<'_> {
    /// Appends `left = right`, which is quoted as `text`.
    pub(super) fn equal(&mut self, left: &syntax::Expr, right: &syntax::Expr, at: &Location, text: &str) -> Option<()> {
        let outer = std::mem::replace(&mut self.is_in_equation, true);
        let sides = (self.factor(left), if left.place().is_some() { self.assigned(right) } else { self.factor(right) });
        self.is_in_equation = outer;
        let mut sides = [sides.0?, sides.1?];
        let awaits_any = |side: &Expr| self.mentions([side]).iter().any(|each| self.awaits(each));
        let awaited = sides.each_ref().map(awaits_any);
        if awaited == [false; 2] {
            self.expect_no_integer(left, &sides[0])?;
        }
        if matches!(sides[0].node, Node::Concat(..)) && !awaited[1] {
            let [literal, value] = sides;
            if literal.block_accesses().is_none() {
                return self.not_assignable(&left.location);
            }
            let value = match value.node {
                Node::Literal(0.0) => value.filled(literal.kind, [literal.rows.clone(), literal.columns.clone()]),
                _ => self.numbers(value),
            };
            self.same_shape([(left, &literal), (right, &value)], "one cannot be assigned to the other", at)?;
            return self.assign_blocks(&literal, value, text);
        }
        let mut literals = Vec::new();
        match &mut sides {
            [Expr { node: Node::Product(factors), .. }, _] if awaited == [false; 2] => {
                // The form `A*[x; y] = e`.
                let last =
                    factors.last_mut().filter(|last| last.kind == Kind::Vector && last.block_accesses().is_some());
                last.map_or(Some(()), |last| self.gather_unknowns(last, &|_, _| true, &mut literals))?;
            }
            sides => {
                let is_unknown =
                    |this: &Self, literal: &Expr| this.mentions([literal]).iter().all(|each| this.awaits(each));
                all(sides, |side| self.gather_unknowns(side, &is_unknown, &mut literals))?;
            }
        }
        let action = self.assignment_or_equation([left, right], sides, at)?;
        self.push_statement(Some(action), at, text.to_owned());
        literals.iter().try_for_each(|(literal, whole)| self.split(literal, *whole))
    }

    fn assignment_or_equation(
        &mut self,
        [left, right]: [&syntax::Expr; 2],
        sides: [Expr; 2],
        at: &Location,
    ) -> Option<Action> {
        if matches!(sides[0].node, Node::Identity) && self.mentions(&sides).iter().all(|each| !self.awaits(each)) {
            return self.fail(&left.location, "`I` is the identity; to write your own `I`, declare `Mat I;`");
        }
        match sides[0].access().filter(|target| !self.holds_unknown(&sides[1], target)).cloned() {
            Some(target) => self.assign(target, [left, right], sides, at),
            None => self.equation([left, right], sides.map(|side| self.numbers(side)), at),
        }
    }

    fn equation(&mut self, [left, right]: [&syntax::Expr; 2], sides: [Expr; 2], at: &Location) -> Option<Action> {
        let mut sides = match without_zero(&sides) {
            Some(sides) => sides,
            None => {
                self.same_shape([(left, &sides[0]), (right, &sides[1])], "they cannot be equal", at)?;
                sides
            }
        };
        let unknowns = self.unknowns(&sides, at)?;
        self.check_storages(&unknowns, &sides)?;

        let positions = unknowns.iter().enumerate().map(|(position, each)| (each.key.clone(), position)).collected();
        let mut occurrences = Vec::new();
        sides.iter_mut().for_each(|side| self.mark(side, false, &positions, &mut occurrences));
        let operand = |position: usize| &self.operands[unknowns[position].access.operand].operand;
        match Decomposition::find(sides.each_ref(), &|position| operand(position).properties.orthonormal) {
            Some(found) => self.shape_decomposition(found, &operand(found.values).name.clone())?,
            None => self.shape_unknowns(&unknowns, &occurrences, &sides[0])?,
        }
        all(&sides, |side| self.read_all(side))?;
        all(&unknowns, |unknown| self.write_named(&unknown.access, &unknown.location))?;
        let [left, right] = sides;
        Some(Action::Solve { unknowns: unknowns.into_iter().map(|unknown| unknown.access).collected(), left, right })
    }

    fn key(&self, access: &Access) -> Key {
        let resolve = |range: &Range| (self.sizes.resolve(&range.start), self.sizes.resolve(&range.extent.len));
        (access.operand, access.slice.as_ref().map(|ranges| ranges.each_ref().map(resolve)))
    }

    /// The distinct operands and slices in `values`, from the left.
    fn mentions<'e>(&self, values: impl IntoIterator<Item = &'e Expr, IntoIter: DoubleEndedIterator>) -> Vec<Mention> {
        let (mut mentions, mut positions) = (Vec::new(), HashMap::new());
        for value in preorder(values, Expr::children) {
            if let Some(access) = value.access() {
                let key = self.key(access);
                let position = *positions.entry(key.clone()).or_insert(mentions.len());
                if position == mentions.len() {
                    mentions.push(Mention { access: access.clone(), key, location: value.location.clone(), count: 0 });
                }
                mentions[position].count += 1;
            }
        }
        mentions
    }

    /// Whether `mention` cannot have a value yet. A slice in a loop can, if a later statement of the loop assigns it.
    fn awaits(&self, mention: &Mention) -> bool {
        let entry = &self.operands[mention.access.operand];
        let may_be_carried = !self.loops.is_empty() && self.assigned_in_loop.contains(&entry.operand.name);
        entry.awaits_value() && !(mention.access.slice.is_some() && may_be_carried)
    }

    fn is_output_slice(&self, mention: &Mention) -> bool {
        match self.sequence_of(mention.access.operand) {
            Some(sequence) => self.operands[sequence].is_output(),
            None => mention.access.slice.is_some() && self.operands[mention.access.operand].is_output(),
        }
    }

    /// Whether `target = value` is an equation.
    fn holds_unknown(&self, value: &Expr, target: &Access) -> bool {
        let (mentions, entry) = (self.mentions([value]), &self.operands[target.operand]);
        if entry.direction == Some(Direction::In) {
            return mentions.iter().any(|each| self.awaits(each) || self.is_output_slice(each));
        }
        // An output is defined in terms of another that has no value only by mistake, which reading it reports.
        let is_defined = entry.awaits_value() || entry.is_output() && target.slice.is_some();
        let key = self.key(target);
        let is_solved_for = |each: &Mention| each.key == key || !is_defined && !self.is_meant_as_carried(each);
        mentions.iter().any(|each| self.awaits(each) && is_solved_for(each))
    }

    /// Whether `mention` stands under a condition in a loop that also assigns it, as `y` does in
    /// `if i > 0 { d = x - y; } y = x;`. That is a read of what an earlier pass has left, and no equation for `y`.
    fn is_meant_as_carried(&self, mention: &Mention) -> bool {
        let operand = mention.access.operand;
        self.is_conditional
            && self.memory(operand).depth < self.loops.len()
            && self.assigned_in_loop.contains(self.name(operand))
    }

    fn unknowns(&mut self, [left, right]: &[Expr; 2], at: &Location) -> Option<Vec<Mention>> {
        let mentions = self.mentions([left, right]);
        let awaited: Vec<_> = mentions.iter().filter(|each| self.awaits(each)).cloned().collected();
        let whole: Vec<_> = awaited.iter().filter(|each| each.access.slice.is_none()).cloned().collected();
        let operands: HashSet<_> = awaited.iter().map(|each| each.access.operand).collected();
        // In a loop, of several slices of one operand all but one may come from earlier iterations.
        if !awaited.is_empty() && (self.loops.is_empty() || operands.len() == awaited.len()) {
            return Some(awaited);
        }
        if !whole.is_empty() {
            return Some(whole);
        }
        if let Some((access, count)) = self.form(left) {
            let key = self.key(access);
            let unknown = mentions.iter().find(|each| each.key == key)?;
            if unknown.count > count && !self.is_output_slice(unknown) {
                let name = self.name(access.operand);
                let message = format!("`{name}` is both the unknown and a given: copy its value first, with `let`");
                return self.fail(&unknown.location, message);
            }
            return Some(vec![unknown.clone()]);
        }
        if let Some(factors) = self.factors_by_form([left, right]) {
            return Some(factors);
        }
        // A slice that is all of the right side is a given: nobody writes an assignment backwards.
        let given = right.access().map(|access| self.key(access)).filter(|_| awaited.is_empty());
        let candidates: Vec<_> = mentions.iter().filter(|each| self.is_output_slice(each)).collected();
        let sequences: HashSet<_> =
            candidates.iter().filter_map(|each| self.sequence_of(each.access.operand)).collected();
        match candidates[..] {
            [_, _, ..] if sequences.len() == candidates.len() => Some(candidates.into_iter().cloned().collected()),
            [only] if only.count > 1 || Some(&only.key) != given.as_ref() => Some(vec![only.clone()]),
            [first, second, ..] => {
                let names = match [first, second].map(|each| self.name(each.access.operand)) {
                    [a, b] if a == b => format!("`{a}`"),
                    [a, b] => format!("`{a}` and `{b}`"),
                };
                let advice = "name the known ones first, with `let`";
                self.fail(at, format!("several slices of {names} could be the unknown: {advice}"))
            }
            _ => self.fail(at, self.ambiguity(left)),
        }
    }

    /// The unknown by the form of the left side, `X^T*X`, `X*X^T` or `A*x`, and how often it stands there.
    fn form<'e>(&self, left: &'e Expr) -> Option<(&'e Access, usize)> {
        let Node::Product(factors) = &left.node else { return None };
        let transposed = |value: &'e Expr| match &value.node {
            Node::Unary(Unary::Transpose, inner) if inner.kind == Kind::Matrix => inner.access(),
            _ => None,
        };
        let (access, count) = match &factors[..] {
            [.., last] if last.kind == Kind::Vector && factors.iter().any(|factor| factor.kind == Kind::Matrix) => {
                (last.access()?, 1)
            }
            [a, b] => {
                let (once, again) = transposed(a).zip(b.access()).or(a.access().zip(transposed(b)))?;
                (self.key(once) == self.key(again)).then_some((once, 2))?
            }
            _ => return None,
        };
        (self.operands[access.operand].direction != Some(Direction::In)).then_some((access, count))
    }

    /// The unknowns of `U*D*V^T = A` with an orthonormal `U` and `V`, if none is an input or a part of `A`.
    fn factors_by_form(&self, [left, right]: [&Expr; 2]) -> Option<Vec<Mention>> {
        let (factors, givens) = (self.mentions([left]), self.mentions([right]));
        let entry = |factor: &Mention| &self.operands[factor.access.operand];
        let is_given = |factor: &Mention| {
            entry(factor).direction == Some(Direction::In) || givens.iter().any(|given| given.key == factor.key)
        };
        let positions = factors.iter().enumerate().map(|(position, each)| (each.key.clone(), position)).collected();
        let mut marked = left.clone();
        self.mark(&mut marked, false, &positions, &mut Vec::new());
        let found = Decomposition::find([&marked, right], &|at| entry(&factors[at]).operand.properties.orthonormal)?;
        (std::ptr::eq(found.product, &marked) && !factors.iter().any(is_given)).then_some(factors)
    }

    /// The error for an equation without an unknown, with the declaration for the likeliest one.
    fn ambiguity(&self, left: &Expr) -> String {
        let entries: Vec<_> = self.mentions([left]).iter().map(|each| &self.operands[each.access.operand]).collected();
        let likeliest = (entries.into_iter())
            .filter(|entry| entry.direction.is_none() && matches!(entry.origin, Origin::Use | Origin::Declaration))
            .max_by_key(|entry| (entry.operand.name.starts_with(['X', 'x']), entry.origin == Origin::Use));
        match likeliest.map(|entry| &entry.operand) {
            Some(operand) => format!(
                "cannot tell which operand is the unknown of this equation: if it is `{1}`, declare `{0} {1} <Out>;`",
                operand.kind.keyword(),
                operand.name
            ),
            None => {
                "this equation has no unknown: that is a `let X;`, an `Out` or a `Tmp` with no value yet".to_owned()
            }
        }
    }

    /// No two unknowns may be written to the same memory, and no part of a whole unknown is known.
    fn check_storages(&mut self, unknowns: &[Mention], sides: &[Expr; 2]) -> Option<()> {
        let mut writers = HashMap::new();
        for unknown in unknowns {
            let operand = unknown.access.operand;
            if let Some(other) = writers.insert(self.operands[operand].operand.storage, &unknown.access) {
                let message = match (self.name(other.operand), self.name(operand)) {
                    (a, b) if a == b => format!("`{a}` has no value yet, and only one part of it can be the unknown"),
                    (a, b) => format!("the unknowns `{a}` and `{b}` cannot share one storage"),
                };
                return self.fail(&unknown.location, message);
            }
        }
        let is_part_of_unknown = |each: &Mention| {
            let writer = writers.get(&self.operands[each.access.operand].operand.storage);
            each.access.slice.is_some()
                && writer.is_some_and(|it| it.operand == each.access.operand && it.slice.is_none())
        };
        match self.mentions(sides).into_iter().find(is_part_of_unknown) {
            Some(part) => {
                let name = self.name(part.access.operand);
                self.fail(&part.location, format!("`{name}` is the unknown, so this slice of it has no value yet"))
            }
            None => Some(()),
        }
    }

    /// Turns the reads of unknowns into [`Node::Unknown`], and lists each with whether it stands transposed.
    fn mark(
        &self,
        value: &mut Expr,
        is_transposed: bool,
        positions: &HashMap<Key, usize>,
        found: &mut Vec<(Expr, bool)>,
    ) {
        if let Some(position) = value.access().and_then(|access| positions.get(&self.key(access))) {
            value.node = Node::Unknown(*position);
            found.push((value.clone(), is_transposed));
        }
        let is_transposed = is_transposed != matches!(value.node, Node::Unary(Unary::Transpose, _));
        value.children_mut().iter_mut().for_each(|child| self.mark(child, is_transposed, positions, found));
    }

    /// Gives each unknown as many elements as the equation has.
    fn shape_unknowns(&mut self, unknowns: &[Mention], occurrences: &[(Expr, bool)], side: &Expr) -> Option<()> {
        let is_orthonormal =
            |this: &Self, each: &Mention| this.operands[each.access.operand].operand.properties.orthonormal;
        let beside_orthonormal = unknowns.iter().any(|each| is_orthonormal(self, each));
        for (value, is_transposed) in occurrences {
            let Node::Unknown(position) = value.node else { continue };
            let (unknown, at, shape) = (&unknowns[position], &value.location, [&value.rows, &value.columns]);
            let name = self.name(unknown.access.operand).to_owned();
            if (value.kind == Kind::Scalar) != (side.kind == Kind::Scalar) {
                let (unknown, sides) = (value.kind.noun(), side.kind.noun());
                return self
                    .fail(at, format!("the unknown `{name}` is {unknown}, but each side of the equation is {sides}"));
            }
            if is_orthonormal(self, unknown) {
                // The declaration of a Rust place has required it of the whole.
                if unknown.access.slice.is_some() || self.memory(unknown.access.operand).place.is_none() {
                    self.require_tall(&name, shape, at, "`Orth`")?;
                }
            } else if beside_orthonormal {
                self.agree_square(&name, shape, at, "the unknown beside an `Orth` one is square")?;
                continue;
            }
            let sides = if *is_transposed { [&side.columns, &side.rows] } else { [&side.rows, &side.columns] };
            for ((ours, theirs), axis) in shape.into_iter().zip(sides).zip(Axis::BOTH) {
                self.agree([ours, theirs], at, |ours, theirs| {
                    let unknown = has(&name, value.kind, axis, ours);
                    format!(
                        "the unknown {unknown}, but the equation determines {theirs}: its coefficients must be square"
                    )
                })?;
            }
        }
        Some(())
    }
}

/// `a + b = -c` for `a + b + c = 0`, where the `0` stands for a vector or a matrix.
fn without_zero([left, right]: &[Expr; 2]) -> Option<[Expr; 2]> {
    let is_zero = |side: &Expr| matches!(side.node, Node::Literal(0.0));
    let (sum, _) = [(left, right), (right, left)].into_iter().find(|(_, other)| is_zero(other))?;
    let Node::Sum(terms) = &sum.node else { return None };
    let (last, others) = terms.split_last().filter(|_| sum.kind != Kind::Scalar)?;
    let kept = match others {
        [only] => only.clone(),
        _ => Expr { node: Node::Sum(others.to_vec()), ..sum.clone() },
    };
    let moved = match &last.node {
        Node::Negate(inner) => Expr::clone(inner),
        _ => last.clone().wrap(&last.location, Node::Negate),
    };
    Some([kept, moved])
}
