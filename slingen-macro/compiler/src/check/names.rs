//! What the names of a program stand for.

use super::attributes::{Attributes, Direction, Sharing};
use super::state::{Flow, Value};
use super::{Axis, Checker, Kind, Operand, OperandId, StorageId, Witness, kinds};
use crate::diagnostic::Location;
use crate::math::collections::HashMap;
use crate::math::collections::prelude::*;
use crate::math::{Affine, Dim, Extent, Id, IndexId, SizeId};
use crate::syntax::Place;

/// The names in scope.
#[derive(Default)]
pub(super) struct Names {
    /// For each spelling, what it has stood for, innermost last.
    meanings: HashMap<String, Vec<Meaning>>,
    /// The spellings that have been bound, latest last; a Rust place stays in scope, and is not listed.
    bound: Vec<String>,
    /// The size names and constants.
    pub sizes: HashMap<String, SizeId>,
    /// The Rust `usize` and `bool` variables.
    pub arguments: HashMap<String, IndexId>,
}

#[derive(Clone)]
pub(super) enum Meaning {
    Operand(OperandId),
    /// A loop index.
    Index(Affine),
    /// A `let` name or a loop index whose definition has a mistake.
    Spoiled,
}

impl Names {
    /// The scope at the start of a function.
    pub fn with_sizes(sizes: HashMap<String, SizeId>) -> Self {
        Self { sizes, ..Self::default() }
    }

    pub fn get(&self, name: &str) -> Option<&Meaning> {
        self.meanings.get(name)?.last()
    }

    pub fn operand(&self, name: &str) -> Option<OperandId> {
        match self.get(name)? {
            Meaning::Operand(operand) => Some(*operand),
            Meaning::Index(_) | Meaning::Spoiled => None,
        }
    }

    /// Binds `name` until the end of the current scope.
    pub fn bind(&mut self, name: &str, meaning: Meaning) {
        self.meanings.entry(name.to_owned()).or_default().push(meaning);
        self.bound.push(name.to_owned());
    }

    /// Takes the Rust place that has just been given the meaning of `name` out of scope.
    pub fn forget_place(&mut self, name: &str) {
        self.meanings.entry(name.to_owned()).or_default().remove(0);
    }

    /// Starts a scope, which ends when the result is passed to [`Self::leave`].
    pub fn enter(&self) -> usize {
        self.bound.len()
    }

    pub fn leave(&mut self, scope: usize) {
        for name in self.bound.drain(scope..) {
            self.meanings.entry(name).or_default().pop();
        }
    }
}

/// What the first pass knows of an operand.
pub(super) struct Entry {
    pub operand: Operand,
    pub origin: Origin,
    pub direction: Option<Direction>,
    /// How it came to live in the storage of another.
    pub sharing: Option<Sharing>,
    pub flow: Flow,
    /// Whether it is declared in a block or a function, and not for all of the program.
    pub is_scoped: bool,
    /// Whether a statement has named it.
    pub used: bool,
    pub location: Location,
}

/// What brought an operand into the program.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Origin {
    /// Its first use.
    Use,
    Declaration,
    /// `let X = e;`
    Let,
    /// `let X;`
    Unknown,
    Tail,
}

impl Entry {
    /// Whether the program is to give it its first value.
    pub fn is_output(&self) -> bool {
        match self.direction {
            Some(direction) => matches!(direction, Direction::Out | Direction::Tmp),
            None => self.origin == Origin::Unknown || self.sharing == Some(Sharing::Replaces),
        }
    }

    /// Whether it is an unknown of any equation that names it.
    pub fn awaits_value(&self) -> bool {
        self.is_output() && self.flow.value == Value::Missing
    }
}

/// What the first pass knows of a storage.
pub(super) struct Memory {
    /// The operands that live in it, its owner first.
    pub names: Vec<OperandId>,
    /// The Rust place, if it is one.
    pub place: Option<Place>,
    pub shape: [Extent; 2],
    pub is_permutation: bool,
    pub is_bool: bool,
    pub is_branch_value: bool,
    /// How many loops are around its declaration, within its function.
    pub depth: usize,
    /// How many blocks are around its declaration.
    pub nesting: usize,
    /// Whether a statement has named it.
    pub used: bool,
    pub written: bool,
    /// Whether a write to it stands under a condition or after a jump.
    pub written_conditionally: bool,
    pub read_on_entry: bool,
    /// Of a sequence, whether a loop writes an element.
    pub is_written_in_loop: bool,
}

impl Checker<'_> {
    pub(super) fn is_spoiled(&self, name: &str) -> bool {
        let last = name.rsplit('.').next().unwrap_or(name);
        let is_output = || {
            self.names
                .operand(name)
                .is_some_and(|operand| self.operands[operand].is_output() || self.operands[operand].sharing.is_some())
        };
        let is_skipped =
            self.tree.maybe_defined.contains(last) || self.tree.maybe_written.contains(last) && is_output();
        is_skipped || self.spoiled.contains(name) || matches!(self.names.get(name), Some(Meaning::Spoiled))
    }

    /// The operand that `place` names. An undeclared name becomes one here.
    pub(super) fn operand(&mut self, place: &Place) -> Option<OperandId> {
        let name = &place.text;
        if self.is_spoiled(name) {
            return None;
        }
        self.check_mentions(place)?;
        if self.is_element(place) && self.calls.is_empty() {
            return self.element(place);
        }
        if let Some(operand) = self.names.operand(name) {
            self.trace.mention(operand);
            return Some(operand);
        }
        let is_size = self.names.sizes.contains_key(name) || self.names.arguments.contains_key(name);
        let mistake = if self.is_bool_argument(place) {
            format!(
                "`{name}` is a `bool`, which a program only tests: for a number write `if {name} {{ 1 }} else {{ 0 }}`"
            )
        } else if self.names.get(name).is_some() {
            let noun = if self.calls.is_empty() { "a loop index" } else { "an index" };
            format!("`{name}` is {noun}: it can stand in a slice or a loop bound, but not as a number")
        } else if is_size && self.bindings.compared.contains(name) {
            self.trace.compared(place, kinds::by_notation(place.last()));
            format!(
                "`{name}` is compared as an index above, but is an operand here; if it is a scalar, declare `Sca {name};`"
            )
        } else if is_size {
            format!("`{name}` is a size or an index, not a number: convert it before the macro, and declare that `Sca`")
        } else if let Some(message) = self.out_of_sight(place) {
            format!("{message}, or write `let {name};` for an unknown")
        } else if let Some(base) = self.transposed_by_field(place) {
            format!("the transpose of `{base}` is `{base}^T`; if `T` is a field, declare `Mat {name};`")
        } else {
            let (kind, names) = self.trace.kind_of(place, kinds::by_notation(place.last()));
            let storage = self.new_memory(place, kind, true);
            let operand = self.new_operand(place, kind, storage, Origin::Use, &Attributes::default());
            self.trace.set_dependencies(operand, names);
            return Some(operand);
        };
        self.spoiled.insert(name.clone());
        self.fail(&place.location, mistake)
    }

    /// The error for a Rust variable that a function names.
    pub(super) fn out_of_sight(&self, place: &Place) -> Option<String> {
        let (function, name) = (self.calls.last().filter(|_| !place.is_expression() && !place.is_call())?, &place.text);
        Some(format!("`{function}` sees only its parameters and its own locals: pass `{name}` to it"))
    }

    /// The `A` of NumPy's `A.T`, if it looks like an operand rather than a struct.
    fn transposed_by_field<'p>(&self, place: &'p Place) -> Option<&'p str> {
        let base = place.text.strip_suffix(".T")?;
        let last = base.rsplit('.').next()?;
        let is_matrix = kinds::by_notation(last) == Kind::Matrix && last.chars().count() <= 3;
        (is_matrix || self.tree.places.contains(base) || self.names.get(base).is_some()).then_some(base)
    }

    /// Memory of a shape that nothing is known of yet.
    pub(super) fn new_memory(&mut self, place: &Place, kind: Kind, in_caller: bool) -> StorageId {
        let storage = StorageId::at(self.memories.len());
        let shape = Axis::BOTH.map(|axis| {
            let witness = in_caller.then_some(Witness::Side(storage, axis));
            let size = self.sizes.fresh(&place.text, &place.location, witness);
            if matches!((kind, axis), (Kind::Scalar, _) | (Kind::Vector, Axis::Columns)) {
                self.sizes.set(size, 1);
            }
            Dim::Size(size).into()
        });
        self.memory_of_shape(shape, in_caller.then(|| place.clone()))
    }

    pub(super) fn memory_of_shape(&mut self, shape: [Extent; 2], place: Option<Place>) -> StorageId {
        let (depth, nesting) = if place.is_some() { (0, 0) } else { (self.loops.len(), self.nesting) };
        self.block.locals.add_all(place.is_none().then(|| StorageId::at(self.memories.len())));
        self.memories.push(Memory {
            names: Vec::new(),
            depth,
            nesting,
            is_bool: false,
            is_branch_value: false,
            place,
            shape,
            is_permutation: false,
            used: false,
            written: false,
            written_conditionally: false,
            read_on_entry: false,
            is_written_in_loop: false,
        })
    }

    /// A name for `storage`, which is in scope from here on.
    pub(super) fn new_operand(
        &mut self,
        place: &Place,
        kind: Kind,
        storage: StorageId,
        origin: Origin,
        attributes: &Attributes<'_>,
    ) -> OperandId {
        let memory = &mut self.memories[storage];
        let mut entry = Entry {
            operand: Operand { name: place.text.clone(), storage, kind, properties: attributes.properties },
            origin,
            direction: attributes.direction,
            sharing: attributes.host.map(|(_, sharing)| sharing),
            flow: Flow::new(Value::Missing),
            is_scoped: self.nesting > 0 || !self.calls.is_empty(),
            used: false,
            location: place.location.clone(),
        };
        if !entry.is_output() {
            entry.flow.value = match memory.names.first() {
                Some(owner) => self.operands[*owner].flow.value.clone(),
                None if memory.place.is_some() => Value::Whole,
                None => Value::Missing,
            };
        }
        let operand = self.operands.push(entry);
        self.trace.add_operand(matches!(origin, Origin::Let | Origin::Tail));
        memory.names.push(operand);
        if memory.place.is_some() && attributes.host.is_none() {
            self.names.meanings.entry(place.text.clone()).or_default().insert(0, Meaning::Operand(operand));
        } else {
            self.names.bind(&place.text, Meaning::Operand(operand));
        }
        operand
    }

    pub(super) fn memory(&self, operand: OperandId) -> &Memory {
        &self.memories[self.operands[operand].operand.storage]
    }

    pub(super) fn name(&self, operand: OperandId) -> &str {
        &self.operands[operand].operand.name
    }

    /// The shape of an operand that a statement names.
    pub(super) fn use_operand(&mut self, operand: OperandId) -> [Extent; 2] {
        self.operands[operand].used = true;
        self.trace.mention(operand);
        let memory = &mut self.memories[self.operands[operand].operand.storage];
        if !std::mem::replace(&mut memory.used, true) && memory.nesting == self.nesting && !memory.is_permutation {
            memory.shape.iter().for_each(|extent| self.sizes.loosen(extent));
        }
        memory.shape.clone()
    }
}
