//! Parses declarations and statements, and recovers after one that is wrong.

use super::parser::{Parsed, Parser};
use super::place::Place;
use super::token::{Lexeme, Token};
use super::tree::{Attribute, Block, Declaration, Expr, Form, Node, Operator, Sign, Sort, Statement, Tree};
use crate::diagnostic::Diagnostic;
use crate::ir::Relation;
use crate::math::collections::prelude::*;

impl Parser<'_> {
    pub fn program(&mut self) -> Tree {
        let block = self.block();
        Tree { block, ..std::mem::take(&mut self.tree) }
    }

    /// The statements, and the value, up to a `}` or the end.
    pub fn block(&mut self) -> Block {
        let mut block = Block::default();
        while !self.at_block_end() {
            let start = self.at;
            if self.eat(";") {
                continue;
            }
            if let Err(error) = self.item(&mut block) {
                // Branches around one that nests too deep would each say so again.
                let is_too_deep = |error: &Diagnostic| error.message == self.too_deep().message;
                if !(is_too_deep(&error) && self.tree.errors.last().is_some_and(is_too_deep)) {
                    self.tree.errors.push(error);
                }
                block.is_incomplete = true;
                self.skip_statement(start);
            }
        }
        block
    }

    /// Adds a statement or the value to `block`, or a function to the program.
    fn item(&mut self, block: &mut Block) -> Parsed<()> {
        match self.word(0) {
            Some("for") => block.statements.push(self.for_loop()?),
            Some("while") => block.statements.push(self.while_loop()?),
            Some("if") => {
                self.if_item(block)?;
                if let Some(value) = block.value.take_if(|_| !self.at_block_end()) {
                    if !["+", "*", "/", ".", "^", "<", ">", "==", "&&", "||"].iter().any(|mark| self.sees(mark)) {
                        return Err(unused(&value));
                    }
                    let message = "an `if` that starts a statement also ends it: put this one in parentheses";
                    self.tree.errors.push(Diagnostic::new(&value.location, message));
                    block.is_incomplete = true;
                    self.skip_statement(self.at);
                }
            }
            Some("pub" | "r#pub") if matches!(self.word(1), Some("fn" | "r#fn")) => {
                self.tree.errors.push(self.error("leave out `pub`: all of the program sees a function"));
                self.at += 1;
            }
            _ if self.sees_function() => {
                let function = self.function()?;
                self.tree.functions.push(function);
            }
            _ => self.statement(block)?,
        }
        Ok(())
    }

    fn at_block_end(&self) -> bool {
        self.peek(0).is_none() || self.blocks > 0 && self.sees("}")
    }

    /// Moves past the `;` or the body that ends the statement at `start`.
    fn skip_statement(&mut self, start: usize) {
        (self.at, self.borrowed_dot) = (start, false);
        let has_body = ["for", "while", "if", "loop", "match"].iter().any(|word| self.sees_keyword(word))
            || self.sees("{")
            || self.sees("'");
        let mut defines =
            !has_body && self.word(0).is_some() && (self.word(1).is_some() || self.word(0) == Some("let"));
        let (has_body, mut depth) = (has_body || self.sees_function(), 0);
        while let Some(token) = self.peek(0).filter(|_| depth > 0 || !self.at_block_end()) {
            self.at += 1;
            depth += token.nesting();
            defines &= !token.is_mark('=');
            let words = if defines { &mut self.tree.maybe_defined } else { &mut self.tree.maybe_written };
            words.add_all(token.word().map(|word| word.trim_start_matches("r#").to_owned()));
            let goes_on = matches!(self.word(0), Some("else" | "elif" | "elseif" | "elsif")) && has_body;
            if depth == 0 && (token.is_mark(';') || has_body && token.is_mark('}')) && !goes_on {
                break;
            }
        }
    }

    /// Adds a statement without a body, or the value, to `block`.
    fn statement(&mut self, block: &mut Block) -> Parsed<()> {
        let start = self.at;
        let form = match (self.word(0), self.word(1)) {
            (Some("let"), _) => self.binding()?,
            (Some("Mat" | "Matrix"), Some(_)) => self.declaration(Sort::Matrix)?,
            (Some("Vec" | "Vector"), Some(_)) => self.declaration(Sort::Vector)?,
            (Some("Sca" | "Scalar"), Some(_)) => self.declaration(Sort::Scalar)?,
            _ if self.sees_keyword("loop") && self.peek(1).is_some_and(|next| next.is_mark('{')) => {
                return Err(self.error("a program has no `loop`: write `while true`"));
            }
            (Some("match"), _) | (Some("r#match"), Some(_)) => {
                return Err(self.error("a program has no `match`: write `if` and `else if`"));
            }
            _ if self.eat_jump("break") => Form::Break,
            _ if self.eat_jump("continue") => Form::Continue,
            (Some(word @ ("break" | "continue")), _) | (Some(word @ ("r#break" | "r#continue")), Some(_)) => {
                let word = word.trim_start_matches("r#");
                return Err(self.error(format!("`{word}` takes no label and no value: write `{word};`")));
            }
            (Some("else"), _) => return Err(self.error("this `else` follows no `if`")),
            (Some("include"), Some(_)) => return Err(self.error("`include` takes a string: `include \"file.la\";`")),
            (Some("return" | "r#return"), Some(_)) => {
                return Err(
                    self.error("there is no `return` from a program or a function: end it with its value, and no `;`")
                );
            }
            (Some(word), Some(_)) => {
                let word = word.trim_start_matches("r#");
                return Err(self.error(format!("`{word}` starts no declaration: write `Mat`, `Vec`, `Sca` or `let`")));
            }
            _ => {
                let left = self.value()?;
                if self.at_block_end() {
                    block.value = Some(left);
                    return Ok(());
                }
                self.equation(start, left)?
            }
        };
        let location = self.since(start);
        if !self.eat(";") && !self.at_block_end() {
            return Err(self.expected("`;`"));
        }
        block.statements.push(Statement { form, location });
        Ok(())
    }

    /// Moves past `break` or `continue`, if it is all of a statement. In a file it may otherwise name a variable.
    fn eat_jump(&mut self, word: &str) -> bool {
        let is_at_end = |next: &Token| next.is_mark(';') || next.is_mark('}');
        let is_jump = self.sees_keyword(word) && self.peek(1).map_or(self.word(0) == Some(word), is_at_end);
        self.at += usize::from(is_jump);
        is_jump
    }

    /// The rest of a statement whose `left` side began at `start`.
    fn equation(&mut self, start: usize, left: Expr) -> Parsed<Form> {
        if matches!(left.node, Node::Compare(Relation::Equal, _)) {
            Err(Diagnostic::new(&left.location, "an equation is written with one `=`"))
        } else if matches!(left.node, Node::Tuple(_)) && self.sees("=") {
            let message = "a tuple cannot be assigned to: name the parts with `let (a, b) = …;`, and assign each";
            Err(Diagnostic::new(&left.location, message))
        } else if self.eat("=") {
            Ok(Form::Equal(left, self.value()?))
        } else if self.eat("+=") {
            Ok(Form::Update(left, Sign::Plus, self.expression()?))
        } else if self.eat("-=") {
            Ok(Form::Update(left, Sign::Minus, self.expression()?))
        } else if self.sees("*=") || self.sees("/=") {
            self.scale(start, left)
        } else if self.sees(";") {
            if matches!(left.node, Node::Apply(..)) { Ok(Form::Call(left)) } else { Err(unused(&left)) }
        } else {
            Err(self.expected("an operator or `=`"))
        }
    }

    /// `target *= e` or `target /= e`, where `target` began at `start`.
    fn scale(&mut self, start: usize, target: Expr) -> Parsed<Form> {
        let operator = if self.sees("*") { Operator::Times } else { Operator::Over };
        // The target is also the first factor, so it is parsed again.
        self.at = start;
        let old = self.value()?;
        self.at += 2;
        let (after_operator, factor) = (self.at, self.expression()?);
        let levels = old.levels.max(factor.levels) + 1;
        let factor = match factor.node {
            Node::Number(_) | Node::Place(_) | Node::Apply(..) | Node::Parenthesized(_) => factor,
            _ => self.node(after_operator, factor.levels, Node::Parenthesized(Box::new(factor)))?,
        };
        Ok(Form::Scale(
            target,
            self.node(start, levels, Node::Product(vec![(Operator::Times, old), (operator, factor)]))?,
        ))
    }

    fn binding(&mut self) -> Parsed<Form> {
        self.eat_word("let");
        if self.sees("[") {
            return self.unpacking();
        }
        if self.eat("(") {
            let mut names = self.list(")", Self::pattern)?;
            let is_tuple = names.len() != 1 || self.tokens[self.at - 2].is_mark(',');
            self.expect("=")?;
            let value = self.value()?;
            return Ok(if is_tuple { Form::LetTuple(names, value) } else { Form::Let(names.remove(0), value) });
        }
        let name = self.pattern()?;
        if self.sees(":") {
            return Err(self.error(format!("a `let` has no type: declare a local as `Mat {}(m, n) <Tmp>;`", name.text)));
        }
        if self.eat("=") {
            let mut value = self.value()?;
            if let Node::Place(place) = &mut value.node
                && place.is_expression()
            {
                place.last.clone_from(&name.text);
            }
            return Ok(Form::Let(name, value));
        }
        let mut names = vec![name];
        while self.eat(",") {
            names.push(self.name()?);
        }
        if self.sees("(") {
            return Err(self.error("a `let` has no sizes: declare a local as `Mat X(m, n) <Tmp>;`"));
        }
        let attributes = self.eat("<").then(|| self.list(">", Self::attribute)).transpose()?;
        if names.len() > 1 && self.sees("=") {
            return Err(self.error("a value has one name: give each its own `let`, or write `let (a, b) = …;`"));
        }
        match attributes {
            Some(_) if self.sees(",") => {
                Err(self.error("the properties apply to all the names before them: start another `let`"))
            }
            Some(attributes) => Ok(Form::Promise(names, attributes, self.eat("=").then(|| self.value()).transpose()?)),
            None => Ok(Form::Unknowns(names)),
        }
    }

    fn declaration(&mut self, sort: Sort) -> Parsed<Form> {
        self.at += 1;
        let mut operands = vec![self.declared_operand()?];
        while self.eat(",") {
            operands.push(self.declared_operand()?);
        }
        let attributes = if self.eat("<") { self.list(">", Self::attribute)? } else { Vec::new() };
        if self.sees(",") {
            return Err(self.error("the properties apply to all the names before them: start another declaration"));
        }
        Ok(Form::Declaration(Declaration { sort, operands, attributes }))
    }

    fn declared_operand(&mut self) -> Parsed<(Place, Option<Vec<Expr>>)> {
        let mut place = self.place()?;
        if self.sees("[") {
            return Err(self.error(format!("sizes take parentheses: `{}(…)`", place.text)));
        }
        if self.eat("(..)") {
            place = place.values();
        }
        Ok((place, if self.eat("(") { Some(self.list(")", Self::expression)?) } else { None }))
    }

    fn attribute(&mut self) -> Parsed<Attribute> {
        let start = self.at;
        let mut word = self.word(0).ok_or_else(|| self.expected("a direction or a property"))?.to_owned();
        self.at += 1;
        while let (Some(Lexeme::Mark('-')), Some(part)) = (self.lexeme(0), self.word(1)) {
            word.add_all(["-", part]);
            self.at += 2;
        }
        let mut argument = None;
        if self.eat("(") {
            argument = Some(self.place()?);
            self.expect(")")?;
        }
        Ok(Attribute { word, argument, location: self.since(start) })
    }
}

/// The error for a value that nothing takes.
pub fn unused(value: &Expr) -> Diagnostic {
    Diagnostic::new(&value.location, "this value is not used: assign it, or end the program with it and no `;`")
}
