//! Value numbering: an operation that has been computed is not computed again, and each is placed in the
//! outermost loop that has all it needs.

use crate::ir::BufferId;
use crate::ir::tile::{Instruction, Loop, Op, Pivot, Value, Width};
use crate::math::collections::{HashMap, HashSet};
use crate::math::{Arena, IndexId};

/// The tile itself, or a loop body in it.
#[derive(Default)]
struct Scope {
    indices: Vec<IndexId>,
    body: Vec<Instruction>,
    computed: HashMap<(Width, Op), Value>,
    tested: HashSet<Value>,
}

pub struct Numbering {
    values: Arena<Value, (Width, Op)>,
    /// How many loops each value lies in.
    depths: Arena<Value, usize>,
    scopes: Vec<Scope>,
    stored: HashSet<BufferId>,
}

impl Default for Numbering {
    fn default() -> Self {
        Self {
            values: Arena::default(),
            depths: Arena::default(),
            scopes: vec![Scope::default()],
            stored: HashSet::new(),
        }
    }
}

impl Numbering {
    pub fn op(&self, value: Value) -> &Op {
        &self.values[value].1
    }

    pub fn width(&self, value: Value) -> Width {
        self.values[value].0
    }

    /// Whether a new load of `buffer` still sees what the tile found there.
    pub fn is_intact(&self, buffer: BufferId) -> bool {
        !self.stored.contains(&buffer)
    }

    /// The value of a pure operation.
    pub fn numbered(&mut self, width: Width, op: Op) -> Value {
        let depth_of =
            |index: IndexId| self.scopes.iter().rposition(|scope| scope.indices.contains(&index)).unwrap_or(0);
        let of_indices = op.affines().into_iter().flat_map(|affine| affine.indices()).map(depth_of);
        let depth = op.operands().iter().map(|operand| self.depths[*operand]).chain(of_indices).max().unwrap_or(0);
        let key = (width, op);
        if let Some(value) = self.scopes[depth].computed.get(&key) {
            return *value;
        }
        let value = self.define(key.clone(), depth);
        self.scopes[depth].body.push(Instruction::Let(value));
        self.scopes[depth].computed.insert(key, value);
        value
    }

    /// The value of an operation that depends on where it stands.
    pub fn unique(&mut self, width: Width, op: Op) -> Value {
        let value = self.define((width, op), self.scopes.len() - 1);
        self.append(Instruction::Let(value));
        value
    }

    /// A value for the loop that is entered next.
    pub fn carried(&mut self, width: Width) -> Value {
        self.define((width, Op::Carried), self.scopes.len())
    }

    fn define(&mut self, definition: (Width, Op), depth: usize) -> Value {
        self.depths.push(depth);
        self.values.push(definition)
    }

    pub fn append(&mut self, instruction: Instruction) {
        let depth = self.scopes.len() - 1;
        self.scopes[depth].body.push(instruction);
    }

    pub fn store(&mut self, buffer: BufferId, store: Instruction) {
        self.stored.insert(buffer);
        self.append(store);
    }

    /// A test in a loop is one that the tile also makes after it, so it may move out.
    pub fn test(&mut self, value: Value, pivot: &Pivot) {
        let scope = &mut self.scopes[self.depths[value]];
        if scope.tested.insert(value) {
            scope.body.push(Instruction::Test(value, pivot.clone()));
        }
    }

    pub fn enter(&mut self, indices: Vec<IndexId>) {
        self.scopes.push(Scope { indices, ..Scope::default() });
    }

    pub fn leave(&mut self) -> Vec<Instruction> {
        self.scopes.pop().map(|scope| scope.body).unwrap_or_default()
    }

    /// Appends a finished loop. From here on its carried values are its results.
    pub fn close(&mut self, inner: Loop) {
        inner.carried.iter().for_each(|[carried, _]| self.depths[*carried] = self.scopes.len() - 1);
        self.append(Instruction::Loop(inner));
    }

    pub fn finish(mut self) -> (Arena<Value, (Width, Op)>, Vec<Instruction>) {
        let body = self.leave();
        (self.values, body)
    }
}
