//! Parses loops, in Rust's spelling and in the paper's.

use super::parser::{Parsed, Parser};
use super::place::Name;
use super::statement::unused;
use super::tree::{Block, Expr, Form, Loop, LoopRange, Statement};
use crate::diagnostic::Diagnostic;
use crate::math::collections::prelude::*;

impl Parser<'_> {
    pub fn for_loop(&mut self) -> Parsed<Statement> {
        let start = self.at;

        self.eat_word("for");
        let (index, range) = if self.eat("(") { self.paper_header()? } else { self.rust_header()? };
        let location = self.since(start);
        let body = self.loop_body()?;
        Ok(Statement { form: Form::For(Box::new(Loop { index, range, body })), location })
    }

    pub fn while_loop(&mut self) -> Parsed<Statement> {
        let start = self.at;
        self.eat_word("while");
        let condition = self.condition()?;
        let location = self.since(start);
        Ok(Statement { form: Form::While(condition, self.loop_body()?), location })
    }

    fn loop_body(&mut self) -> Parsed<Block> {
        let mut body = self.braced()?;
        self.tree.errors.add_all(body.value.take().as_ref().map(unused));
        Ok(body)
    }

    /// `i in a..b`, or `i in (a..b)` with adaptors.
    fn rust_header(&mut self) -> Parsed<(Name, LoopRange)> {
        let index = self.name_or("_")?;
        if !self.eat_word("in") {
            return Err(self.error(format!("a loop is written `for {} in 0..n {{ … }}`", index.text)));
        }
        let mut open = 0;
        for _ in 0..self.parentheses_around_range() {
            self.expect("(")?;
            open += 1;
        }
        let start = self.expression()?;
        if self.sees("{") {
            return Err(Diagnostic::new(
                &start.location,
                "a loop takes a range such as `0..n`, or a sequence such as `&steps`",
            ));
        }
        self.expect("..")?;
        let inclusive = self.eat("=");
        let end = self.expression()?;
        let mut range = LoopRange { start, end, inclusive, from_top: false, step: None, reversed: false };
        for _ in 0..open {
            self.expect(")")?;
            while self.eat(".") {
                self.adaptor(&mut range)?;
            }
        }
        Ok((index, range))
    }

    /// How many brackets are open at the `..` ahead: one in `(a..b).rev()`, and none in `(a + 1)..b`.
    fn parentheses_around_range(&self) -> isize {
        let header =
            self.tokens[self.at..].windows(2).take_while(|pair| !pair[0].is_mark('{') && !pair[0].is_mark(';'));
        let before_dots = header.take_while(|pair| !pair.iter().all(|token| token.is_mark('.')));
        before_dots.map(|pair| pair[0].nesting()).sum()
    }

    fn adaptor(&mut self, range: &mut LoopRange) -> Parsed<()> {
        if self.eat_word("rev") {
            range.reversed = !range.reversed;
            self.expect("(")?;
        } else if range.step.is_none() && self.eat_word("step_by") {
            range.from_top = std::mem::take(&mut range.reversed);
            self.expect("(")?;
            range.step = Some(self.expression()?);
        } else {
            return Err(self.error("a range takes `.rev()` and one `.step_by(c)`"));
        }
        self.expect(")")
    }

    /// `i = a; i < b; i += c)`.
    fn paper_header(&mut self) -> Parsed<(Name, LoopRange)> {
        let index = self.name()?;
        self.expect("=")?;
        let start = self.expression()?;
        self.expect(";")?;
        self.repeated(&index)?;
        if !self.eat("<") {
            return Err(
                self.error(format!("expected `<` or `<=`; to count down, write `for {} in (a..b).rev()`", index.text))
            );
        }
        let inclusive = self.eat("=");
        let end = self.expression()?;
        self.expect(";")?;
        let step = self.increment(&index)?;
        self.expect(")")?;
        Ok((index, LoopRange { start, end, inclusive, from_top: false, step, reversed: false }))
    }

    /// `i++`, or `i += c`, whose `c` this returns.
    fn increment(&mut self, index: &Name) -> Parsed<Option<Expr>> {
        let is_named = self.repeated(index).is_ok();
        if is_named && self.eat("++") {
            Ok(None)
        } else if is_named && self.eat("+=") {
            self.expression().map(Some)
        } else {
            Err(self.expected(&format!("`{0}++` or `{0} += c`", index.text)))
        }
    }

    fn repeated(&mut self, index: &Name) -> Parsed<()> {
        if self.eat_word(&index.ident.to_string()) { Ok(()) } else { Err(self.expected(&format!("`{}`", index.text))) }
    }
}
