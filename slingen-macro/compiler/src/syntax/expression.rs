//! Parses expressions. Sums and products are read in a loop, so only brackets and signs recurse.

mod power;

use super::control::ParsedIf;
use super::limits;
use super::parser::{Parsed, Parser};
use super::token::Lexeme;
use super::tree::{Argument, Expr, Node, Number, Operator, Sign};
use crate::diagnostic::Diagnostic;

/// What other languages put after an operand, and what to write here.
const HABITS: &[(&str, &str)] = &[
    ("@", "`@` is not an operator: the matrix product is `A*B`"),
    ("**", "`**` is not an operator: a power is `alpha^2` or `A^2`, and element by element `x.^2`"),
    (".*=", "there is no `.*=`: write `x = x .* y`"),
    ("./=", "there is no `./=`: write `x = x ./ y`"),
    ("'", "`'` is not an operator: the transpose of `A` is `A^T`"),
    (".'", "`.'` is not an operator: the transpose of `A` is `A^T`"),
    ("\\", "`\\` is not an operator: the solution of `A*x = b` is `A^-1*b`, or `lstsq(A, b)` for least squares"),
    ("[", "a slice takes parentheses: `x(i)`, `A(i, j)`, `A(0:k, :)`"),
    ("(", "only a name can be sliced: name this value with `let`, or write `*` for a product"),
];

impl Parser<'_> {
    pub fn expression(&mut self) -> Parsed<Expr> {
        let start = self.at;
        let first = self.product()?;
        let Some(mut sign) = self.sign() else { return Ok(first) };
        let mut terms = vec![(Sign::Plus, first)];
        loop {
            terms.push((sign, self.product()?));
            let Some(next) = self.sign() else { break };
            sign = next;
        }
        let levels = terms.iter().map(|(_, term)| term.levels).max().unwrap_or(0);
        self.node(start, levels, Node::Sum(terms))
    }

    fn sign(&mut self) -> Option<Sign> {
        if self.sees("+=") || self.sees("-=") {
            return None;
        }
        [("+", Sign::Plus), ("-", Sign::Minus)].into_iter().find(|(mark, _)| self.eat(mark)).map(|(_, sign)| sign)
    }

    fn product(&mut self) -> Parsed<Expr> {
        let start = self.at;
        let first = self.signed()?;
        let Some(mut operator) = self.operator() else { return Ok(first) };
        let mut levels = first.levels;
        let mut factors = vec![(Operator::Times, first)];
        loop {
            let factor = self.signed()?;
            // Any operator but `*` takes all that is to its left as one argument.
            levels = levels.max(factor.levels) + usize::from(operator != Operator::Times);
            factors.push((operator, factor));
            let Some(next) = self.operator() else { break };
            operator = next;
        }
        self.node(start, levels, Node::Product(factors))
    }

    fn operator(&mut self) -> Option<Operator> {
        let borrowed_dot = std::mem::take(&mut self.borrowed_dot);
        if self.sees("*=") || self.sees("/=") {
            return None;
        }
        let after_dot = matches!(&self.tokens[self.at - 1].lexeme, Lexeme::Number(number) if number.ends_with('.'));
        if self.eat(".*") || borrowed_dot && self.eat("*") {
            Some(Operator::ElementTimes)
        } else if self.eat("./") || after_dot && self.eat("/") {
            // Wherever `2. / x` has a meaning, `2 ./ x` has the same.
            Some(Operator::ElementOver)
        } else if self.eat("*") {
            Some(if after_dot { Operator::TimesAfterDot } else { Operator::Times })
        } else {
            self.eat("/").then_some(Operator::Over)
        }
    }

    fn signed(&mut self) -> Parsed<Expr> {
        let start = self.at;
        if self.eat("-") {
            let inner = self.nested(Self::signed)?;
            return self.node(start, inner.levels + 1, Node::Negate(Box::new(inner)));
        }
        if self.eat("!") {
            let inner = self.nested(Self::signed)?;
            return self.node(start, inner.levels + 1, Node::Not(Box::new(inner)));
        }
        let base = self.primary()?;
        let power = self.powers(start, base)?;
        self.habit().map_or(Ok(power), Err)
    }

    fn habit(&self) -> Option<Diagnostic> {
        if self.sees(".")
            && let Some(member) = self.word(1)
        {
            return Some(self.error(match member {
                "T" | "t" | "transpose" => format!("`.{member}` is not an operator: the transpose of `A` is `A^T`"),
                _ => format!(
                    "`.{member}` is not an operator: a program has functions, such as `norm(x)`, and no methods"
                ),
            }));
        }
        HABITS.iter().find(|(marks, _)| self.sees(marks)).map(|(_, advice)| self.error(*advice))
    }

    fn primary(&mut self) -> Parsed<Expr> {
        let start = self.at;
        // The dialect of the paper's tool writes the size `m` as `@m`.
        if self.word(1).is_some() {
            self.eat("@");
        }
        match self.lexeme(0) {
            Some(Lexeme::Number(text)) => {
                let number = number(text).map_err(|message| self.error(message))?;
                self.at += 1;
                self.node(start, 0, Node::Number(number))
            }
            Some(Lexeme::Word(word, _)) if word == "if" => {
                let ParsedIf { branch, levels, .. } = self.branch()?;
                self.node(start, levels, Node::If(branch))
            }
            Some(Lexeme::Word(word, _)) if word == "true" || word == "false" => {
                self.at += 1;
                self.node(start, 0, Node::Truth(word == "true"))
            }
            Some(Lexeme::Word(..)) => self.named(),
            Some(Lexeme::Mark('(')) if self.sees_dereference() => self.named(),
            Some(Lexeme::Mark('(')) => self.parenthesized(),
            Some(Lexeme::Mark('{')) => self.rust_expression(),
            Some(Lexeme::Mark('[')) => self.literal(),
            _ => Err(self.no_expression()),
        }
    }

    fn no_expression(&self) -> Diagnostic {
        match (self.lexeme(0), self.lexeme(1)) {
            (Some(Lexeme::Mark('&' | '*')), Some(Lexeme::Word(..))) => {
                self.error("write the name alone: a program sees through `&`, `&mut` and `Box`")
            }
            (Some(Lexeme::Mark('\'')), Some(Lexeme::Word(..))) => {
                self.error("a loop has no label: to leave an outer loop, set a `let` name and test it there")
            }
            (Some(Lexeme::Mark('~')), _) => self.error("`~` is not an operator: a condition is negated with `!`"),

            (Some(Lexeme::Mark('.')), Some(Lexeme::Number(digits))) => {
                self.error(format!("a number starts with a digit: write `0.{digits}`"))
            }
            _ => self.expected("an expression"),
        }
    }

    fn named(&mut self) -> Parsed<Expr> {
        let start = self.at;
        let place = self.place().map(Box::new)?;
        if self.sees("[") {
            return self.element_of_operand(start, place);
        }
        if !self.eat("(") {
            return self.node(start, 0, Node::Place(place));
        }
        let arguments = self.nested(|parser| parser.list(")", Self::argument))?;
        let levels = arguments.iter().flat_map(Argument::expressions).map(|argument| argument.levels);
        self.node(start, levels.max().unwrap_or(0) + 1, Node::Apply(place, arguments))
    }

    pub fn argument(&mut self) -> Parsed<Argument> {
        let start = if self.sees(":") || self.sees("..") { None } else { Some(self.value()?) };
        if self.sees("..") {
            return Err(self.error("a slice is written with `:`, as in `x(0:k)` and `A(:, j)`"));
        }
        match start {
            Some(value) if !self.sees(":") => Ok(Argument::Value(value)),
            _ => self.range(start),
        }
    }

    fn range(&mut self, start: Option<Expr>) -> Parsed<Argument> {
        self.expect(":")?;
        let end = if self.sees(",") || self.sees(")") || self.sees("]") || self.sees(":") {
            None
        } else {
            Some(self.expression()?)
        };
        if self.sees(":") {
            return Err(self.error("a slice has no step: it is `start:end`"));
        }
        Ok(Argument::Range(Box::new([start, end])))
    }

    fn parenthesized(&mut self) -> Parsed<Expr> {
        let start = self.at;
        self.expect("(")?;
        let mut parts = self.nested(|parser| parser.list(")", Self::value))?;
        let levels = parts.iter().map(|part| part.levels).max().unwrap_or(0) + 1;
        let is_tuple = parts.len() != 1 || self.tokens[self.at - 2].is_mark(',');
        let node = if is_tuple { Node::Tuple(parts) } else { Node::Parenthesized(Box::new(parts.remove(0))) };
        self.node(start, levels, node)
    }

    pub fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth == limits::NESTING {
            return Err(self.too_deep());
        }
        self.depth += 1;
        let result = parse(self);
        self.depth -= 1;
        result
    }

    pub fn node(&mut self, start: usize, levels: usize, node: Node) -> Parsed<Expr> {
        let location = self.since(start);
        if levels > limits::NESTING {
            return Err(Diagnostic { location, ..self.too_deep() });
        }
        self.most_levels = self.most_levels.max(levels);
        Ok(Expr { node, location, levels })
    }
}

fn number(text: &str) -> Result<Number, String> {
    const INTEGERS: [&str; 10] = ["usize", "isize", "u8", "u16", "u32", "u64", "i8", "i16", "i32", "i64"];
    let plain = text.replace('_', "");
    let float = plain.strip_suffix("f64").or_else(|| plain.strip_suffix("f32"));
    let digits = float.or_else(|| INTEGERS.iter().find_map(|suffix| plain.strip_suffix(suffix))).unwrap_or(&plain);
    match digits.parse::<f64>() {
        Ok(value) if value.is_finite() => {
            let is_integer = float.is_none() && digits.bytes().all(|byte| byte.is_ascii_digit());
            Ok(Number { text: text.to_owned(), value, is_integer })
        }
        Ok(_) => Err(format!("`{text}` is too large for an `f64`")),
        Err(_) => Err(format!("`{text}` is not a decimal number; a product needs its `*`, as in `2*x`")),
    }
}
