//! Parses declarations and statements, and recovers after one that is wrong.

use super::parser::{Parsed, Parser};
use super::token::Lexeme;
use super::tree::{Attribute, Declaration, Expr, Form, Place, Sign, Sort, Statement, Tree};
use crate::diagnostic::Diagnostic;

impl Parser<'_> {
    pub fn program(mut self) -> Tree {
        let body = self.block();
        Tree { body, ..self.tree }
    }

    /// The statements up to a `}` or the end.
    pub fn block(&mut self) -> Vec<Statement> {
        let mut statements = Vec::new();
        while !self.at_block_end() {
            let start = self.at;
            if self.eat(";") {
                continue;
            }
            let parsed = if self.word(0) == Some("for") { self.for_loop().map(Some) } else { self.statement() };
            match parsed {
                Ok(statement) => statements.extend(statement),
                Err(error) => {
                    self.tree.errors.push(error);
                    self.skip_statement(start);
                }
            }
        }
        statements
    }

    fn at_block_end(&self) -> bool {
        self.peek(0).is_none() || self.loops > 0 && self.sees("}")
    }

    /// Moves past the `;` or the body that ends the statement at `start`.
    fn skip_statement(&mut self, start: usize) {
        (self.at, self.borrowed_dot) = (start, false);
        let has_body = matches!(self.word(0), Some("for" | "while" | "if" | "loop" | "match")) || self.sees("{");
        let (mut defines, mut depth) = (!has_body && self.word(0).is_some() && self.word(1).is_some(), 0);
        while let Some(token) = self.peek(0).filter(|_| depth > 0 || !self.at_block_end()) {
            self.at += 1;
            depth += token.nesting();
            defines &= !token.is_mark('=');
            let words = if defines { &mut self.tree.maybe_defined } else { &mut self.tree.maybe_written };
            words.extend(token.word().map(|word| word.trim_start_matches("r#").to_owned()));
            if depth == 0 && (token.is_mark(';') || has_body && token.is_mark('}') && self.word(0) != Some("else")) {
                break;
            }
        }
    }

    /// A statement that is not a loop, or `None` for the tail.
    fn statement(&mut self) -> Parsed<Option<Statement>> {
        let start = self.at;
        let form = match (self.word(0), self.word(1)) {
            (Some("let"), _) => self.binding()?,
            (Some("Mat" | "Matrix"), Some(_)) => self.declaration(Sort::Matrix)?,
            (Some("Vec" | "Vector"), Some(_)) => self.declaration(Sort::Vector)?,
            (Some("Sca" | "Scalar"), Some(_)) => self.declaration(Sort::Scalar)?,
            (Some(word @ ("if" | "while" | "loop" | "match")), _) => {
                return Err(self.error(format!("a program has no `{word}`: write it in Rust, around the macro")));
            }
            (Some("include"), Some(_)) => return Err(self.error("`include` takes a string: `include \"file.la\";`")),
            (Some("return" | "r#return"), Some(_)) => {
                return Err(self.error("a program has no `return`: end it with its value, and no `;`"));
            }
            (Some(word), Some(_)) => {
                return Err(self.error(format!("`{word}` starts no declaration: write `Mat`, `Vec`, `Sca` or `let`")));
            }
            _ => {
                let left = self.expression()?;
                if self.peek(0).is_none() {
                    self.tree.tail = Some(left);
                    return Ok(None);
                }
                self.equation(left)?
            }
        };
        let location = self.since(start);
        if !self.eat(";") && !self.at_block_end() {
            return Err(self.expected("`;`"));
        }
        Ok(Some(Statement { form, location }))
    }

    fn equation(&mut self, left: Expr) -> Parsed<Form> {
        if self.sees("==") {
            Err(self.error("an equation is written with one `=`"))
        } else if self.eat("=") {
            Ok(Form::Equal(left, self.expression()?))
        } else if self.eat("+=") {
            Ok(Form::Update(left, Sign::Plus, self.expression()?))
        } else if self.eat("-=") {
            Ok(Form::Update(left, Sign::Minus, self.expression()?))
        } else if let Some(operator) = ["*", "/"].into_iter().find(|operator| self.sees(operator)) {
            Err(self.error(format!("there is no `{operator}=`: write `{0} = {0}{operator}…`", left.quote())))
        } else if self.sees(";") || self.at_block_end() {
            let message = "this value is not used: assign it, or end the program with it and no `;`";
            Err(Diagnostic::new(&left.location, message))
        } else {
            Err(self.expected("an operator or `=`"))
        }
    }

    fn binding(&mut self) -> Parsed<Form> {
        self.eat_word("let");
        if self.word(0) == Some("mut") {
            return Err(self.error("leave out `mut`: any `let` name can be assigned to"));
        }
        if self.sees("(") {
            return Err(self.error("a `let` gives a value to one name: write one for each"));
        }
        let name = self.name()?;
        if self.sees(":") {
            return Err(self.error(format!("a `let` has no type: declare a local as `Mat {}(m, n) <Tmp>;`", name.text)));
        }
        if self.eat("=") {
            return Ok(Form::Let(name, self.expression()?));
        }
        let mut names = vec![name];
        while self.eat(",") {
            names.push(self.name()?);
        }
        if self.sees("<") || self.sees("(") {
            return Err(self.error("a `let` has no sizes or properties: declare a local as `Mat X(m, n) <Tmp, …>;`"));
        }
        Ok(Form::Unknowns(names))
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
        let place = self.place()?;
        if self.sees("[") {
            return Err(self.error(format!("sizes take parentheses: `{}(…)`", place.text)));
        }
        Ok((place, if self.eat("(") { Some(self.list(")", Self::expression)?) } else { None }))
    }

    fn attribute(&mut self) -> Parsed<Attribute> {
        let start = self.at;
        let mut word = self.word(0).ok_or_else(|| self.expected("a direction or a property"))?.to_owned();
        self.at += 1;
        while let (Some(Lexeme::Mark('-')), Some(part)) = (self.lexeme(0), self.word(1)) {
            word.extend(["-", part]);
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
