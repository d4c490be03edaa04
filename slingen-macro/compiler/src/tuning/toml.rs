//! The part of TOML that a table needs: strings, integers, booleans, arrays, inline tables and `[[name]]`.
//!
//! A TOML library would add seconds to every user's first build.

use std::ops::Range;

/// How deep values may nest. A table needs three levels.
const NESTING: usize = 8;

/// Something, and the bytes that spell it.
#[derive(Debug)]
pub struct Spanned<T> {
    pub value: T,
    pub bytes: Range<usize>,
}

pub type Pair = (Spanned<String>, Spanned<Value>);

/// What is wrong, and where.
pub type Mistake = Spanned<String>;

#[derive(Debug)]
pub enum Value {
    Text(String),
    Integer(i64),
    Boolean(bool),
    Array(Vec<Spanned<Value>>),
    Table(Vec<Pair>),
}

/// All that stands before the first mistake.
pub struct Parsed {
    /// The keys at the top. Each `[[name]]` is a pair of its own, whose value is a table.
    pub pairs: Vec<Pair>,
    /// Each without its `#`.
    pub comments: Vec<Spanned<String>>,
    pub mistake: Option<Mistake>,
}

pub fn mistake<T>(bytes: &Range<usize>, message: impl Into<String>) -> Result<T, Mistake> {
    Err(Spanned { value: message.into(), bytes: bytes.clone() })
}

/// Parses a text whose lines end in `\n`.
pub fn parse(text: &str) -> Parsed {
    let (mut parser, mut pairs) = (Parser { text, at: 0, comments: Vec::new() }, Vec::new());
    let mistake = parser.document(&mut pairs).err();
    Parsed { pairs, comments: parser.comments, mistake }
}

struct Parser<'a> {
    text: &'a str,
    at: usize,
    comments: Vec<Spanned<String>>,
}

impl<'a> Parser<'a> {
    fn document(&mut self, pairs: &mut Vec<Pair>) -> Result<(), Mistake> {
        self.lines(pairs)?;
        while self.peek().is_some() {
            let start = self.at;
            self.expect("[[", "`[[entries]]`, the only header in a tuning table")?;
            let name = self.key()?;
            self.expect("]]", "`]]`")?;
            let mut section = Vec::new();
            let header = start..self.at;
            self.end_of_line()?;
            self.lines(&mut section)?;
            let end = section.last().map_or(header.end, |(_, value)| value.bytes.end);
            pairs.push((name, Spanned { value: Value::Table(section), bytes: start..end }));
        }
        Ok(())
    }

    /// The pairs up to the next header.
    fn lines(&mut self, pairs: &mut Vec<Pair>) -> Result<(), Mistake> {
        self.skip_lines();
        while self.peek().is_some_and(|next| next != b'[') {
            pairs.push(self.pair(0)?);
            self.end_of_line()?;
            self.skip_lines();
        }
        Ok(())
    }

    fn pair(&mut self, depth: usize) -> Result<Pair, Mistake> {
        let key = self.key()?;
        self.expect("=", "`=`")?;
        Ok((key, self.value(depth)?))
    }

    fn key(&mut self) -> Result<Spanned<String>, Mistake> {
        self.skip_spaces();
        let start = self.at;
        let value = match self.peek() {
            Some(quote @ (b'"' | b'\'')) => self.string(quote)?,
            _ => match self.take_while(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-')) {
                "" => return self.expected("a key"),
                word => word.to_owned(),
            },
        };
        Ok(Spanned { value, bytes: start..self.at })
    }

    fn value(&mut self, depth: usize) -> Result<Spanned<Value>, Mistake> {
        self.skip_spaces();
        let start = self.at;
        let value = match self.peek() {
            _ if depth > NESTING => return mistake(&(start..start), "values nest too deeply"),
            Some(quote @ (b'"' | b'\'')) => Value::Text(self.string(quote)?),
            Some(b'[') => Value::Array(self.list("]", |parser| parser.value(depth + 1))?),
            Some(b'{') => Value::Table(self.list("}", |parser| parser.pair(depth + 1))?),
            _ => self.word()?,
        };
        Ok(Spanned { value, bytes: start..self.at })
    }

    fn word(&mut self) -> Result<Value, Mistake> {
        let start = self.at;
        let word = self.take_while(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-' | b'+' | b'.'));
        match (word, word.replace('_', "").parse()) {
            ("", _) => self.expected("a value"),
            ("true" | "false", _) => Ok(Value::Boolean(word == "true")),
            (_, Ok(number)) => Ok(Value::Integer(number)),
            _ => mistake(
                &(start..self.at),
                format!("expected a whole number, `true`, `false` or text in quotes, found `{word}`"),
            ),
        }
    }

    /// The items between the bracket that comes next and `close`.
    fn list<T>(&mut self, close: &str, item: impl Fn(&mut Self) -> Result<T, Mistake>) -> Result<Vec<T>, Mistake> {
        let open = self.at..self.at + 1;
        let mut items = Vec::new();
        self.at += 1;
        let mut is_separated = true;
        loop {
            self.skip_lines();
            if self.eat(close) {
                return Ok(items);
            } else if self.peek().is_none() {
                return mistake(&open, format!("this bracket has no `{close}`"));
            } else if !is_separated {
                return self.expected(&format!("`,` or `{close}`"));
            }
            items.push(item(self)?);
            self.skip_lines();
            is_separated = self.eat(",");
        }
    }

    fn string(&mut self, quote: u8) -> Result<String, Mistake> {
        let start = self.at;
        let mut text = String::new();
        self.at += 1;
        loop {
            text += self.take_while(|byte| byte != quote && byte != b'\n' && (byte != b'\\' || quote == b'\''));
            match self.peek() {
                Some(b'\\') => text.push(self.escape()?),
                Some(byte) if byte == quote => break,
                _ => return mistake(&(start..self.at), "this text has no closing quote on its line"),
            }
        }
        self.at += 1;
        Ok(text)
    }

    fn escape(&mut self) -> Result<char, Mistake> {
        let rest = &self.text[self.at + 1..];
        let code = |digits: usize| {
            let letter = char::from_u32(u32::from_str_radix(rest.get(1..=digits)?, 16).ok()?)?;
            Some((letter, digits))
        };
        let escape = match rest.bytes().next() {
            Some(byte @ (b'"' | b'\\')) => Some((char::from(byte), 0)),
            Some(b't') => Some(('\t', 0)),
            Some(b'n') => Some(('\n', 0)),
            Some(b'u') => code(4),
            Some(b'U') => code(8),
            _ => None,
        };
        let Some((letter, digits)) = escape else { return mistake(&(self.at..self.at + 1), "unknown escape") };
        self.at += 2 + digits;
        Ok(letter)
    }

    fn end_of_line(&mut self) -> Result<(), Mistake> {
        self.skip_spaces();
        if matches!(self.peek(), None | Some(b'\n' | b'#')) { Ok(()) } else { self.expected("the end of the line") }
    }

    fn skip_spaces(&mut self) {
        self.take_while(|byte| byte == b' ' || byte == b'\t');
    }

    fn skip_lines(&mut self) {
        self.take_while(|byte| byte.is_ascii_whitespace());
        while self.peek() == Some(b'#') {
            let start = self.at;
            let value = self.take_while(|byte| byte != b'\n')[1..].to_owned();
            self.comments.push(Spanned { value, bytes: start..self.at });
            self.take_while(|byte| byte.is_ascii_whitespace());
        }
    }

    fn expect(&mut self, mark: &str, description: &str) -> Result<(), Mistake> {
        self.skip_spaces();
        if self.eat(mark) { Ok(()) } else { self.expected(description) }
    }

    fn expected<T>(&self, description: &str) -> Result<T, Mistake> {
        let (found, len) = match self.text[self.at..].chars().next() {
            None => ("the end of the file".to_owned(), 0),
            Some('\n') => ("the end of the line".to_owned(), 0),
            Some(letter) if letter.is_ascii_graphic() => (format!("`{letter}`"), 1),
            Some(letter) => (format!("`{}` (U+{:04X})", letter.escape_debug(), u32::from(letter)), letter.len_utf8()),
        };
        mistake(&(self.at..self.at + len), format!("expected {description}, found {found}"))
    }

    fn eat(&mut self, mark: &str) -> bool {
        let is_next = self.text.as_bytes()[self.at..].starts_with(mark.as_bytes());
        self.at += if is_next { mark.len() } else { 0 };
        is_next
    }

    fn peek(&self) -> Option<u8> {
        self.text.as_bytes().get(self.at).copied()
    }

    /// `accepts` treats all bytes beyond ASCII alike, so the run ends between characters.
    fn take_while(&mut self, accepts: impl Fn(u8) -> bool) -> &'a str {
        let (start, bytes) = (self.at, self.text.as_bytes());
        while self.at < bytes.len() && accepts(bytes[self.at]) {
            self.at += 1;
        }
        &self.text[start..self.at]
    }
}
