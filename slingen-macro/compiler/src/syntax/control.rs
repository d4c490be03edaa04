//! Parses conditions, branches and functions.

use super::limits;
use super::parser::{Parsed, Parser};
use super::place::Name;
use super::tree::{Block, Branch, Expr, Form, Function, Node, Statement};
use crate::diagnostic::Location;
use crate::ir::{Junction, Relation};

/// What other languages put between two conditions or two numbers, and what to write here.
const HABITS: [(&str, &str); 5] = [("&", "&&"), ("and", "&&"), ("|", "||"), ("or", "||"), ("~=", "!=")];

/// An `if`, before it is known to be a statement or an expression.
pub struct ParsedIf {
    pub branch: Box<Branch>,
    /// Its tokens before the first block.
    pub head: Location,
    /// How deep it nests as an expression, with the expressions in its blocks.
    pub levels: usize,
}

impl Parser<'_> {
    /// An expression that may also be a condition.
    pub fn value(&mut self) -> Parsed<Expr> {
        self.joined(Junction::Or)
    }

    /// What stands between `if` or `while` and the block.
    pub fn condition(&mut self) -> Parsed<Expr> {
        if self.word(0) == Some("let") {
            return Err(self.error("a condition has no patterns: match in Rust, and test the `bool` here"));
        }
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
        if junction == Junction::Or
            && let Some((habit, ours)) =
                HABITS.iter().find(|(habit, _)| self.sees(habit) || self.word(0) == Some(habit))
        {
            return Err(self.error(format!("`{habit}` is not an operator: write `{ours}`")));
        }
        if parts.len() == 1 {
            return Ok(parts.remove(0));
        }
        let levels = parts.iter().map(|part| part.levels).max().unwrap_or(0);
        self.node(start, levels, Node::Join(junction, parts))
    }

    fn comparison(&mut self) -> Parsed<Expr> {
        let start = self.at;
        if self.word(0) == Some("not") && self.word(1).is_some() {
            return Err(self.error("`not` is not an operator: write `!`"));
        }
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
        if !self.eat("{") {
            return Err(self.expected("a block in braces, `{ … }`"));
        }
        let block = self.deeper(|parser| Ok(parser.block()))?;
        self.expect("}")?;
        Ok(block)
    }

    fn deeper(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<Block>) -> Parsed<Block> {
        if self.blocks == limits::NESTING {
            let advice = "each `else if` is a level, so split a long chain into several `if`s";
            let message = format!("loops and branches nest more than {} levels deep: {advice}", limits::NESTING);
            return Err(self.error(message));
        }
        self.blocks += 1;
        let block = parse(self);
        self.blocks -= 1;
        block
    }

    pub fn branch(&mut self) -> Parsed<ParsedIf> {
        let (start, outer_levels) = (self.at, std::mem::take(&mut self.most_levels));
        self.eat_word("if");
        let condition = self.nested(Self::condition)?;
        let head = self.since(start);
        let then = self.braced()?;
        if let Some(word @ ("elif" | "elseif" | "elsif")) = self.word(0).filter(|_| self.word(1).is_some()) {
            return Err(self.error(format!("`{word}` is written `else if`")));
        }
        let otherwise = match self.eat_word("else") {
            true if self.word(0) == Some("if") => self.deeper(|parser| {
                let mut block = Block::default();
                parser.if_item(&mut block).map(|()| block)
            })?,
            true => self.braced()?,
            false => Block::default(),
        };
        let levels = self.most_levels.max(condition.levels + 1);
        self.most_levels = self.most_levels.max(outer_levels);
        Ok(ParsedIf { branch: Box::new(Branch { condition, arms: [then, otherwise] }), head, levels })
    }

    /// Adds an `if` to `block`: as its value if it has one, and otherwise as a statement.
    pub fn if_item(&mut self, block: &mut Block) -> Parsed<()> {
        let start = self.at;
        let ParsedIf { branch, head: location, levels } = self.branch()?;
        if branch.arms.iter().any(|arm| arm.value.is_some()) {
            block.value = Some(self.node(start, levels, Node::If(branch))?);
        } else {
            block.statements.push(Statement { form: Form::If(branch), location });
        }
        Ok(())
    }

    /// The name of a parameter or of a `let`, or `_`.
    pub fn pattern(&mut self) -> Parsed<Name> {
        // Any of them can be assigned to, but Rust has taught the fingers to say so.
        self.eat_word("mut");
        if self.sees("(") {
            return Err(self.error("only a whole `let` can be a tuple, and it holds names: `let (a, b) = …;`"));
        }
        let name = self.name_or("_")?;
        self.tree.places.insert(name.text.clone());
        Ok(name)
    }

    /// Whether a definition follows. In a file, `fn` may otherwise name a variable.
    pub fn sees_function(&self) -> bool {
        self.sees_keyword("fn") && self.word(1).is_some()
    }

    pub fn function(&mut self) -> Parsed<Function> {
        let start = self.at;
        self.at += 1;
        let name = self.name()?;
        if self.sees("<") {
            return Err(self.error("a function needs no generics: each call gives it its kinds and sizes"));
        }
        self.expect("(")?;
        let parameters = self.list(")", |parser| {
            let parameter = parser.pattern()?;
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
