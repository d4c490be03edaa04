//! How the program uses each storage, which decides whether its value is computed where it is named.

use crate::check::{Access, Block, Expr, Home, Node, Program, Statement, StorageId, Unary, walk};
use crate::math::collections::SortedSet;
use crate::math::collections::prelude::*;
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
    is_branch_value: bool,
    /// Its first use, if that is a write and every other use names the same elements in the same way.
    only_access: Option<Access>,
    /// The block of that write. A use outside it may come without the write.
    block: usize,
}

impl Usage {
    /// Whether it is a local that is only ever one slice, such as `let S = A(0:i, 0:i)`. It then holds just that
    /// block, as a value that keeps what has been proved of it.
    pub fn is_one_block(&self) -> bool {
        self.is_branch_value || self.is_local && self.writes == 1 && self.only_access.is_some()
    }

    /// Whether the value can wait for its readers, which may then regroup it. A product with an inverse may have
    /// several, since they share its factorization; but not inside a sum that is a factor, as in the Joseph
    /// form, whose accuracy rests on all uses seeing the same rounding errors.
    pub fn can_wait(&self, has_inverse: bool) -> bool {
        self.is_local && self.writes == 1 && !self.is_scattered && (self.reads == 1 || has_inverse && !self.is_nested)
    }
}

pub fn of(program: &Program) -> Arena<StorageId, Usage> {
    let usage = program.storages.map(|storage| Usage {
        is_local: storage.home == Home::Local,
        is_branch_value: storage.is_branch_value,
        ..Usage::default()
    });
    let mut survey = Survey { program, usage, count: 0, open: vec![0] };
    survey.statements(&program.body, 0);
    survey.usage
}

/// The storages that `blocks` write and that outlive them, in order of their ids.
pub fn written<'b>(program: &Program, blocks: impl IntoIterator<Item = &'b Block>) -> Vec<StorageId> {
    let (mut written, mut locals) = (SortedSet::new(), SortedSet::new());
    for block in blocks {
        let statements = walk(&block.statements);
        let inner = statements.iter().flat_map(|statement| statement.action.blocks());
        locals.add_all(inner.chain([block]).flat_map(|block| block.locals.iter().copied()));
        let targets = statements.iter().flat_map(|statement| statement.action.targets());
        written.add_all(targets.map(|target| program.operands[target.operand].storage));
    }
    written.difference(&locals).copied().collected()
}

struct Survey<'a> {
    program: &'a Program,
    usage: Arena<StorageId, Usage>,
    /// How many blocks have been numbered.
    count: usize,
    /// The numbers of the blocks around the current statement.
    open: Vec<usize>,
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
        usage.only_access.take_if(|first| first != access || !self.open.contains(&usage.block));
        usage.is_scattered |= *usage.scope.get_or_insert(scope) != scope;
        usage
    }

    fn statements(&mut self, statements: &[Statement], scope: usize) {
        for statement in statements {
            let action = &statement.action;
            action.expressions().into_iter().for_each(|side| self.expression(side, Position::Term, scope));
            for block in action.blocks() {
                self.count += 1;
                self.open.push(self.count);
                // A value can wait for a reader in a branch, but would be computed again and again for one in a loop.
                self.statements(&block.statements, if action.is_loop() { self.count } else { scope });
                self.open.pop();
            }
            let block = self.open.last().copied().unwrap_or_default();
            for target in action.targets() {
                let structure = self.program.operands[target.operand].properties.structure;
                let is_block = target
                    .slice
                    .as_ref()
                    .is_some_and(|[rows, columns]| rows == columns || structure == Structure::General);
                let usage = self.touch(target, scope);
                if is_block && usage.reads + usage.writes == 0 {
                    (usage.only_access, usage.block) = (Some(target.clone()), block);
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
            Node::Unknown(_) | Node::Literal(_) | Node::Constant(_) | Node::Integer(_) | Node::Identity => {}
            Node::Sum(terms) => visit(terms, if position == Position::Term { position } else { Position::Nested }),
            Node::Product(factors) => {
                visit(factors, if position == Position::Nested { position } else { Position::Factor })
            }
            Node::Negate(inner) | Node::Unary(Unary::Transpose, inner) => visit(std::slice::from_ref(inner), position),
            Node::Unary(_, inner) => visit(std::slice::from_ref(inner), Position::Nested),
            Node::Concat(_, blocks) => visit(blocks, Position::Nested),
            Node::Binary(_, pair) => visit(&pair[..], Position::Nested),
        }
    }
}
