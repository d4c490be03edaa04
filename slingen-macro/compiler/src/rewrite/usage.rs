//! How the program uses each storage, which decides whether its value is computed where it is named.

use crate::check::{Access, Action, Expr, Home, Node, Program, Statement, StorageId, Unary};
use crate::math::{Arena, Structure};

#[derive(Clone, Default)]
pub struct Usage {
    reads: usize,
    writes: usize,
    /// The loop that holds its first use, and whether another use lies elsewhere.
    scope: Option<usize>,
    is_scattered: bool,
    /// Whether it is read other than as a factor in a term of a whole statement.
    is_nested: bool,
    pub is_written_in_slices: bool,
    is_local: bool,
    /// Its first use, if that is a write and every other use names the same elements in the same way.
    only_access: Option<Access>,
}

impl Usage {
    /// Whether it is a local that is only ever one slice, such as `let S = A(0:i, 0:i)`. It then holds just that
    /// block, as a value that keeps what has been proved of it.
    pub fn is_one_block(&self) -> bool {
        self.is_local && self.writes == 1 && self.only_access.is_some()
    }

    /// Whether the value can wait for its readers, which may then regroup it. A product with an inverse may have
    /// several, since they share its factorization; but not inside a sum that is a factor, as in the Joseph
    /// form, whose accuracy rests on all uses seeing the same rounding errors.
    pub fn can_wait(&self, has_inverse: bool) -> bool {
        self.is_local && self.writes == 1 && !self.is_scattered && (self.reads == 1 || has_inverse && !self.is_nested)
    }
}

pub fn of(program: &Program) -> Arena<StorageId, Usage> {
    let usage = program.storages.map(|storage| Usage { is_local: storage.home == Home::Local, ..Usage::default() });
    let mut survey = Survey { program, usage, loops: 0 };
    survey.statements(&program.body, 0);
    survey.usage
}

/// The storages that `statements` write, in order of their ids.
pub fn written(program: &Program, statements: &[Statement]) -> Vec<StorageId> {
    let storage = |access: &Access| program.operands[access.operand].storage;
    let of = |statement: &Statement| match &statement.action {
        Action::Assign { target, .. } => vec![storage(target)],
        Action::Solve { unknowns, .. } => unknowns.iter().map(storage).collect(),
        Action::For(inner) => written(program, &inner.body),
        Action::Require(_) => Vec::new(),
    };
    let mut all: Vec<StorageId> = statements.iter().flat_map(of).collect();
    all.sort_unstable();
    all.dedup();
    all
}

struct Survey<'a> {
    program: &'a Program,
    usage: Arena<StorageId, Usage>,
    loops: usize,
}

/// Where an expression stands in its statement.
#[derive(Clone, Copy, PartialEq)]
enum Position {
    Term,
    Factor,
    Nested,
}

impl Survey<'_> {
    fn touch(&mut self, access: &Access, scope: usize) -> &mut Usage {
        let usage = &mut self.usage[self.program.operands[access.operand].storage];
        usage.only_access.take_if(|first| first != access);
        usage.is_scattered |= *usage.scope.get_or_insert(scope) != scope;
        usage
    }

    fn statements(&mut self, statements: &[Statement], scope: usize) {
        for statement in statements {
            let (targets, sides) = match &statement.action {
                Action::Assign { target, value } => (std::slice::from_ref(target), vec![value]),
                Action::Solve { unknowns, left, right } => (unknowns.as_slice(), vec![left, right]),
                Action::For(inner) => {
                    self.loops += 1;
                    self.statements(&inner.body, self.loops);
                    continue;
                }
                Action::Require(_) => continue,
            };
            sides.into_iter().for_each(|side| self.expression(side, Position::Term, scope));
            for target in targets {
                let structure = self.program.operands[target.operand].properties.structure;
                let is_block = target
                    .slice
                    .as_ref()
                    .is_some_and(|[rows, columns]| rows == columns || structure == Structure::General);
                let usage = self.touch(target, scope);
                if is_block && usage.reads + usage.writes == 0 {
                    usage.only_access = Some(target.clone());
                }
                usage.writes += 1;
                usage.is_written_in_slices |= target.slice.is_some();
            }
        }
    }

    fn expression(&mut self, expr: &Expr, position: Position, scope: usize) {
        let mut visit = |parts: &[Expr], position| parts.iter().for_each(|part| self.expression(part, position, scope));
        match &expr.node {
            Node::Read(access) => {
                let usage = self.touch(access, scope);
                usage.reads += 1;
                usage.is_nested |= position == Position::Nested || access.slice.is_some();
            }
            Node::Unknown(_) | Node::Literal(_) | Node::Identity => {}
            Node::Sum(terms) => visit(terms, if position == Position::Term { position } else { Position::Nested }),
            Node::Product(factors) => {
                visit(factors, if position == Position::Nested { position } else { Position::Factor })
            }
            Node::Negate(inner) | Node::Unary(Unary::Transpose, inner) => visit(std::slice::from_ref(inner), position),
            Node::Unary(_, inner) => visit(std::slice::from_ref(inner), Position::Nested),
            Node::Binary(_, pair) => visit(&pair[..], Position::Nested),
        }
    }
}
