//! The second pass: replaces size variables by literals and the program's sizes.

use super::attributes::Direction;
use super::names::{Memory, Origin};
use super::partition::Sum;
use super::sizes::Class;
use super::{Action, Requirement, Statement};
use super::{
    Binding, Bindings, Checker, Home, OperandId, Program, Size, Storage, StorageId, Substitution, kinds, prove,
};
use crate::diagnostic::Diagnostic;
use crate::math::collections::prelude::*;
use crate::math::collections::{HashMap, HashSet, SortedMap};
use crate::math::{Affine, Arena, Dim, Extent, IndexId, SizeId, Symbol};
use crate::math::{DerivedId, DerivedSize};
use crate::syntax::{Place, limits};

pub(super) fn finish(mut checker: Checker<'_>) -> Result<(Program, Bindings), Vec<Diagnostic>> {
    checker.resolve_inner_sizes();
    let formulas = checker.resolve_sums();
    let mut body = std::mem::take(&mut checker.block.statements);
    let mut errors = std::mem::take(&mut checker.errors);
    let mut bindings = std::mem::take(&mut checker.bindings);
    let is_complete = errors.is_empty();

    let mut finisher = Finisher {
        checker: &checker,
        ids: HashMap::new(),
        classes: Arena::default(),
        formulas,
        derived: Arena::default(),
    };
    let storages = checker.memories.map(|memory| finisher.storage(memory));
    finisher.apply(&mut body);
    if is_complete {
        let mut sums = Vec::of(checker.partitions.sums.iter().filter_map(|sum| finisher.requirement(sum)));
        // One size that is wrong breaks several sums.
        let is_broken =
            |statement: &Statement| matches!(&statement.action, Action::Require(it) if it.value.literal().is_some());
        sums.truncate(sums.iter().position(is_broken).map_or(sums.len(), |first| first + 1));
        body.splice(0..0, sums);
    }
    let (body, failures) = prove::settle(body);
    errors.add_all(failures);
    finisher.check_tails(&bindings, &mut errors);
    if is_complete {
        finisher.check_determined(&bindings, &storages, &mut errors);
    }
    if !errors.is_empty() {
        errors.truncate(limits::ERRORS);
        return Err(errors);
    }

    bindings.sizes = finisher.classes.map(|class| class.witness.clone());
    for (storage, memory) in checker.memories.iter() {
        let owner = &checker.operands[memory.names[0]];
        let (kind, is_declared) = (owner.operand.kind, owner.origin == Origin::Declaration);
        if let Some(place) = memory.place.clone() {
            let guess = if is_declared { kind } else { kinds::by_notation(place.last()) };
            bindings.places.push(Binding {
                storage,
                place,
                kind,
                is_declared,
                guess,
                bound: None,
                arms: checker.trace.arms_of(memory.names[0]),
            });
        }
    }
    let (sizes, operands) = (finisher.sizes(), checker.operands.map(|entry| entry.operand.clone()));
    let derived = finisher.derived;
    Ok((Program { sizes, derived, indices: checker.indices, storages, operands, body }, bindings))
}

struct Finisher<'c, 'a> {
    checker: &'c Checker<'a>,
    /// The program's size for the root of each class that has been met.
    ids: HashMap<SizeId, SizeId>,
    classes: Arena<SizeId, &'c Class>,
    /// The classes that follow from others, in the roots of those.
    formulas: SortedMap<SizeId, DerivedSize>,
    derived: Arena<DerivedId, DerivedSize>,
}

impl Substitution for Finisher<'_, '_> {
    fn affine(&mut self, affine: &Affine) -> Affine {
        self.checker.sizes.resolve(affine).substitute(|symbol| match symbol {
            Symbol::Size(root) => self.size(root).into(),
            Symbol::Derived(_) | Symbol::Index(_) => symbol.into(),
        })
    }

    fn extent(&mut self, extent: &Extent) -> Extent {
        let bound = match self.checker.sizes.resolve_extent(extent).bound {
            Dim::Size(root) => self.size(root),
            other => other,
        };
        Extent { len: self.affine(&extent.len), bound }
    }

    fn index(&mut self, index: IndexId) -> IndexId {
        index
    }

    fn shape(&self, operand: OperandId) -> [Extent; 2] {
        self.checker.memory(operand).shape.clone()
    }
}

impl Finisher<'_, '_> {
    fn size(&mut self, root: SizeId) -> Dim {
        let Some(DerivedSize { sum, divisor }) = self.formulas.get(&root).cloned() else {
            return Dim::Size(
                *self.ids.entry(root).or_insert_with(|| self.classes.push(self.checker.sizes.class(root))),
            );
        };
        let size = DerivedSize { sum: self.affine(&sum), divisor };
        let known = self.derived.iter().find(|(_, other)| **other == size).map(|(id, _)| id);
        Dim::Derived(known.unwrap_or_else(|| self.derived.push(size)))
    }

    /// The test of `sum`, unless the formulas of its sizes make it hold.
    fn requirement(&mut self, Sum { difference, message, location }: &Sum) -> Option<Statement> {
        let value = self.affine(difference);
        let spelled_out = value.substitute(|symbol| match symbol {
            Symbol::Derived(size) if self.derived[size].divisor == 1 && self.derived[size].sum.is_at_least(0) => {
                self.derived[size].sum.clone()
            }
            _ => symbol.into(),
        });
        let action = Action::Require(Requirement { value: spelled_out.clone(), exact: true, message: message.clone() });
        (!spelled_out.is(0)).then(|| Statement { action, location: location.clone(), text: message.clone() })
    }

    fn storage(&mut self, memory: &Memory) -> Storage {
        let owner = &self.checker.operands[memory.names[0]];
        let is_given_up =
            memory.names[1..].iter().any(|name| self.checker.operands[*name].direction != Some(Direction::In));
        let is_state = match owner.direction {
            Some(Direction::InOut) => true,
            Some(Direction::Out) => false,
            // What only some paths write keeps its value on the others.
            _ => memory.read_on_entry || memory.written_conditionally && !owner.flow.is_covered,
        };
        let is_sequence = memory.place.as_ref().is_some_and(Place::is_sequence);
        let preserved = if is_sequence { !memory.is_written_in_loop } else { is_state && !is_given_up };
        let home = match (&memory.place, owner.origin) {
            (Some(_), _) => Home::Caller { written: memory.written, preserved },
            (None, Origin::Tail) => Home::Tail,
            (None, _) => Home::Local,
        };
        // A local that no statement names needs no size.
        let is_idle = home == Home::Local && !memory.used;
        let [rows, columns] =
            memory.shape.each_ref().map(|side| if is_idle { Dim::ONE } else { self.extent(side).bound });
        let Memory { is_permutation, is_bool, is_branch_value, read_on_entry, .. } = *memory;
        let is_read_on_entry = read_on_entry && memory.place.is_some();
        Storage {
            name: owner.operand.name.clone(),
            home,
            rows,
            columns,
            is_permutation,
            is_bool,
            is_branch_value,
            is_read_on_entry,
            is_sequence,
        }
    }

    fn check_tails(&self, bindings: &Bindings, errors: &mut Vec<Diagnostic>) {
        for (storage, _) in &bindings.tails {
            let memory = &self.checker.memories[*storage];
            if memory.shape.iter().any(|side| self.checker.sizes.resolve(&side.len).dim().is_none()) {
                let message = "the length of this value varies, and that of a Rust array cannot: assign it to a slice of an operand";
                errors.push(Diagnostic::new(&self.checker.operands[memory.names[0]].location, message));
            }
        }
    }

    /// Reports the sizes that rustc can find neither in an operand nor in the type that the caller expects.
    fn check_determined(
        &self,
        bindings: &Bindings,
        storages: &Arena<StorageId, Storage>,
        errors: &mut Vec<Diagnostic>,
    ) {
        let in_tail: HashSet<_> =
            bindings.tails.iter().flat_map(|(tail, _)| [storages[*tail].rows, storages[*tail].columns]).collected();
        let mut reported = HashSet::new();
        for (size, Class { witness, name, owner: (owner, location), .. }) in self.classes.iter() {
            if witness.is_none() && !in_tail.contains(&Dim::Size(size)) && reported.insert(owner) {
                let message = match name {
                    Some(name) => {
                        format!("no Rust operand has the size `{name}`: write an integer or a constant for it")
                    }
                    None if owner == "I" => "nothing here gives `I` a size: write `eye(n)`".to_owned(),
                    None => format!("nothing gives `{owner}` its size: declare it `Tmp`, with its sizes"),
                };
                errors.push(Diagnostic::new(location, message));
            }
        }
    }

    /// Names the sizes. A name that a function has given is not kept, since each call gives it anew.
    fn sizes(&self) -> Arena<SizeId, Size> {
        let named = SortedMap::of(self.checker.names.sizes.iter().chain(&self.checker.constants));
        let mut names = HashMap::new();
        for (name, size) in &named {
            if let Some(Dim::Size(root)) = self.checker.sizes.resolve(&Dim::Size(**size).into()).dim()
                && let Some(id) = self.ids.get(&root)
                && (!names.contains_key(id) || self.classes[*id].name.as_ref() == Some(name))
            {
                names.insert(*id, (*name).clone());
            }
        }
        // Tools take a size's name in either case, so an `n` beside the user's `N` would be taken for it.
        let given = self.checker.indices.values().map(|index| &index.name).chain(named.into_keys());
        let taken: HashSet<_> = given.map(|name| name.to_lowercase()).collected();
        let is_free = |name: &String| !taken.contains(name);
        let letters = ["n", "m", "k", "p", "q"].into_iter().map(str::to_owned);
        let mut unused = letters.chain((1..).map(|number| format!("n{number}"))).filter(is_free);
        self.classes
            .ids()
            .map(|id| Size { name: names.remove(&id).or_else(|| unused.next()).unwrap_or_default() })
            .collected()
    }
}
