//! Parses `^` and `.^`. The postfix operators `^T`, `^-1` and `^-T` chain, and any other power stands alone.

use super::number;
use crate::diagnostic::Diagnostic;
use crate::syntax::parser::{Parsed, Parser};
use crate::syntax::token::Lexeme;
use crate::syntax::tree::{Caret, Exponent, Expr, Node};

impl Parser<'_> {
    /// `base`, which began at `start`, with the powers that follow it.
    pub(super) fn powers(&mut self, start: usize, mut base: Expr) -> Parsed<Expr> {
        while self.sees("^") || self.sees(".^") {
            let (operator, is_dotted) = (self.at, self.eat("."));
            // Rust reads `2.^x` as the number `2.` and a `^`.
            let follows_dot = matches!(&self.tokens[operator - 1].lexeme, Lexeme::Number(it) if it.ends_with('.'));
            self.at += 1;
            if self.sees("=") {
                return Err(self.error(format!("there is no `^=`: write `{0} = {0}^…`", base.quote())));
            }
            let after_operator = self.at;
            let (levels, node) = match self.postfix() {
                Some(exponent) if !is_dotted => {
                    if matches!(base.node, Node::Raise(..)) {
                        return Err(self.chained(operator, &base));
                    }
                    (base.levels, Node::Power(Box::new(base), exponent))
                }
                Some(Exponent::Transpose | Exponent::InverseTranspose) if self.tokens[self.at - 1].word().is_some() => {
                    let message = "`^T` is the transpose, and takes no dot; for an exponent called `T`, write `.^(T)`";
                    return Err(Diagnostic::new(&self.since(operator), message));
                }
                _ => {
                    self.at = after_operator;
                    let exponent = self.exponent()?;
                    if matches!(base.node, Node::Raise(..) | Node::Power(..)) {
                        return Err(self.chained(operator, &base));
                    }
                    let caret = if is_dotted || follows_dot { Caret::Dotted } else { Caret::Plain };
                    (base.levels.max(exponent.levels), Node::Raise(caret, Box::new([base, exponent])))
                }
            };
            base = self.node(start, levels + 1, node)?;
        }
        Ok(base)
    }

    /// The error for a power of the power `base`, whose operator is at the position `operator`.
    fn chained(&self, operator: usize, base: &Expr) -> Diagnostic {
        let base = base.quote();
        let message = format!("only `^T`, `^-1` and `^-T` chain: put `({base})`, or all of the exponent, in brackets");
        Diagnostic::new(&self.since(operator), message)
    }

    /// Moves past `T`, `-1` or `-T`, perhaps in brackets. Without one of them, it stops anywhere.
    fn postfix(&mut self) -> Option<Exponent> {
        let close = [("(", ")"), ("{", "}")].into_iter().find(|(open, _)| self.eat(open)).map(|(_, close)| close);
        let exponent = match (self.eat("-"), self.lexeme(0)?) {
            (is_negative, Lexeme::Word(word, _)) if word == "T" => {
                self.at += 1;
                if is_negative { Exponent::InverseTranspose } else { Exponent::Transpose }
            }
            (true, Lexeme::Number(text)) if text == "1" || text == "1." => {
                if close.is_some() {
                    self.at += 1;
                } else {
                    self.pass_number(text);
                }
                Exponent::Inverse
            }
            _ => return None,
        };
        close.is_none_or(|close| self.eat(close)).then_some(exponent)
    }

    /// A number, a name, a call or brackets, perhaps negated.
    fn exponent(&mut self) -> Parsed<Expr> {
        let start = self.at;
        if self.eat("-") {
            let inner = self.nested(Self::exponent)?;
            return self.node(start, inner.levels + 1, Node::Negate(Box::new(inner)));
        }
        // As in TeX, braces may stand around a number.
        let digits = 1 + usize::from(self.sees("{-"));
        if self.sees("{")
            && matches!(self.lexeme(digits), Some(Lexeme::Number(_)))
            && self.peek(digits + 1).is_some_and(|token| token.is_mark('}'))
        {
            self.at += 1;
            let exponent = self.exponent()?;
            return self.expect("}").map(|()| exponent);
        }
        let Some(Lexeme::Number(text)) = self.lexeme(0) else { return self.primary() };
        // In `x.^2.*y` the dot belongs to `.*`.
        let number = number(text.trim_end_matches('.')).map_err(|message| self.error(message))?;
        self.pass_number(text);
        self.node(start, 0, Node::Number(number))
    }
}
