//! Parses conditions, branches and functions.

use super::limits;
use super::parser::{Parsed, Parser};
use super::tree::{Block, Branch, Expr, Form, Function, Node, Statement};
use crate::diagnostic::Location;
use crate::ir::{Junction, Relation};

impl Parser<'_> {
    /// An expression that may also be a condition.
    pub fn value(&mut self) -> Parsed<Expr> {
        self.joined(Junction::Or)
    }

    /// What stands between `if` or `while` and the block.
    pub fn condition(&mut self) -> Parsed<Expr> {
        let condition = self.value()?;
        if self.sees("=") {
            return Err(self.error("a comparison is written `==`"));
        }
        Ok(condition)
    }

    fn joined(&mut self, junction: Junction) -> Parsed<Expr> {
        let (start, mut parts) = (self.at, Vec::new());
        loop {
            parts.push(if junction == Junction::Or { self.joined(Junction::And)? } else { self.comparison()? });
            if !self.eat(junction.symbol()) {
                break;
            }
        }
        if parts.len() == 1 {
            return Ok(parts.remove(0));
        }
        let levels = parts.iter().map(|part| part.levels).max().unwrap_or(0);
        self.node(start, levels, Node::Join(junction, parts))
    }

    fn comparison(&mut self) -> Parsed<Expr> {
        let start = self.at;
        let left = self.expression()?;
        let Some(relation) = Relation::ALL.into_iter().find(|relation| self.eat(relation.symbol())) else {
            return Ok(left);
        };
        let right = self.expression()?;
        if Relation::ALL.iter().any(|relation| self.sees(relation.symbol())) {
            return Err(self.error("comparisons do not chain: write `a < b && b < c`"));
        }
        self.node(start, left.levels.max(right.levels), Node::Compare(relation, Box::new([left, right])))
    }

    /// A block with its braces.
    pub fn braced(&mut self) -> Parsed<Block> {
        self.expect("{")?;
        let block = self.deeper(|parser| Ok(parser.block()))?;
        self.expect("}")?;
        Ok(block)
    }

    fn deeper(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<Block>) -> Parsed<Block> {
        if self.blocks == limits::NESTING {
            return Err(self.error(format!("loops and branches nest more than {} levels deep", limits::NESTING)));
        }
        self.blocks += 1;
        let block = parse(self);
        self.blocks -= 1;
        block
    }

    /// An `if`, and the location of its tokens before the first block.
    pub fn branch(&mut self) -> Parsed<(Box<Branch>, Location)> {
        let start = self.at;
        self.eat_word("if");
        let condition = self.nested(Self::condition)?;
        let head = self.since(start);
        let then = self.braced()?;
        let otherwise = match self.eat_word("else") {
            true if self.word(0) == Some("if") => self.deeper(|parser| {
                let mut block = Block::default();
                parser.if_item(&mut block).map(|()| block)
            })?,
            true => self.braced()?,
            false => Block::default(),
        };
        Ok((Box::new(Branch { condition, arms: [then, otherwise] }), head))
    }

    /// Adds an `if` to `block`: as its value if it has one, and otherwise as a statement.
    pub fn if_item(&mut self, block: &mut Block) -> Parsed<()> {
        let start = self.at;
        let (branch, location) = self.branch()?;
        if branch.arms.iter().any(|arm| arm.value.is_some()) {
            block.value = Some(self.node(start, branch.condition.levels + 1, Node::If(branch))?);
        } else {
            block.statements.push(Statement { form: Form::If(branch), location });
        }
        Ok(())
    }

    /// Whether a definition follows. In a file, `fn` may otherwise name a variable.
    pub fn sees_function(&self) -> bool {
        self.sees_keyword("fn") && self.word(1).is_some()
    }

    pub fn function(&mut self) -> Parsed<Function> {
        let start = self.at;
        self.at += 1;
        let name = self.name()?;
        self.expect("(")?;
        let parameters = self.list(")", |parser| {
            let parameter = parser.name_or("_")?;
            if parser.sees(":") {
                let message = "a parameter has no type: each call gives it a kind, and the function may declare it";
                return Err(parser.error(message));
            }
            Ok(parameter)
        })?;
        if self.sees("->") {
            return Err(self.error("a function has no return type: its value is the expression that ends it"));
        }
        Ok(Function { name, parameters, body: self.braced()?, tokens: self.at - start })
    }
}
