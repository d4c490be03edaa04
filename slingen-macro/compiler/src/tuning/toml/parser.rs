//! Keys, arrays, tables and comments.

use super::cursor::Cursor;
use super::scalar;
use super::tree::{Key, Mistake, Pair, Spanned, Value, mistake, table_at};

/// How deep arrays, tables and dotted keys may nest. It bounds the recursion, and is as deep as cargo reads.
const MAX_DEPTH: usize = 80;

/// All that stands before the first mistake.
pub struct Parsed {
    /// The keys at the top.
    pub pairs: Vec<Pair>,
    /// Each without its `#`.
    pub comments: Vec<Spanned<String>>,
    pub mistake: Option<Mistake>,
}

/// Parses a text whose lines end in `\n`.
pub fn parse(text: &str) -> Parsed {
    let (mut parser, mut pairs) = (Parser { cursor: Cursor::new(text), comments: Vec::new() }, Vec::new());
    let mistake = parser.document(&mut pairs).err();
    Parsed { pairs, comments: parser.comments, mistake }
}

struct Parser<'a> {
    cursor: Cursor<'a>,
    comments: Vec<Spanned<String>>,
}

impl Parser<'_> {
    fn document(&mut self, pairs: &mut Vec<Pair>) -> Result<(), Mistake> {
        self.lines(pairs)?;
        while self.cursor.peek().is_some() {
            self.section(pairs)?;
        }
        Ok(())
    }

    /// Reads a `[table]` or `[[array]]` header and the lines under it into `root`.
    fn section(&mut self, root: &mut Vec<Pair>) -> Result<(), Mistake> {
        let start = self.cursor.at;
        let is_array_item = self.cursor.eat("[[");
        if !is_array_item {
            self.cursor.expect("[")?;
        }
        let (mut path, name) = self.dotted_key(0)?;
        self.cursor.expect(if is_array_item { "]]" } else { "]" })?;
        let header = start..self.cursor.at;
        self.end_of_line()?;

        if is_array_item {
            let item = Spanned { value: Value::Table(Vec::new()), bytes: header.clone() };
            table_at(root, &path, &header).push((name.clone(), item));
        }
        path.push(name);
        let pairs = table_at(root, &path, &header);
        self.lines(pairs)?;
        // The table's bytes reach to its last value.
        let end = pairs.iter().map(|(_, value)| value.bytes.end).fold(header.end, usize::max);
        table_at(root, &path, &(start..end));
        Ok(())
    }

    /// Reads the pairs up to the next header.
    fn lines(&mut self, pairs: &mut Vec<Pair>) -> Result<(), Mistake> {
        self.skip_lines();
        while self.cursor.peek().is_some_and(|next| next != b'[') {
            self.pair(pairs, 0)?;
            self.end_of_line()?;
            self.skip_lines();
        }
        Ok(())
    }

    fn pair(&mut self, pairs: &mut Vec<Pair>, depth: usize) -> Result<(), Mistake> {
        let start = self.cursor.at;
        let (path, name) = self.dotted_key(depth)?;
        // Within braces, cargo also takes a line break on either side of the `=`.
        let is_inline = depth > 0;
        if is_inline {
            self.skip_lines();
        }
        self.cursor.expect("=")?;
        if is_inline {
            self.skip_lines();
        }
        let value = self.value(depth + path.len())?;
        table_at(pairs, &path, &(start..self.cursor.at)).push((name, value));
        Ok(())
    }

    /// The parts of `a.b.c` before the last, and the last.
    fn dotted_key(&mut self, depth: usize) -> Result<(Vec<Key>, Key), Mistake> {
        let mut path = Vec::new();
        loop {
            let key = self.key()?;
            self.cursor.skip_spaces();
            if !self.cursor.eat(".") {
                return Ok((path, key));
            }
            path.push(key);
            self.check_depth(depth + path.len())?;
        }
    }

    fn key(&mut self) -> Result<Key, Mistake> {
        self.cursor.skip_spaces();
        let start = self.cursor.at;
        let value = match self.cursor.peek() {
            Some(quote @ (b'"' | b'\'')) => scalar::string(&mut self.cursor, quote)?,
            _ => match self.cursor.take_while(|byte| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-')) {
                "" => return self.cursor.expected("a key"),
                word => word.to_owned(),
            },
        };
        Ok(Spanned { value, bytes: start..self.cursor.at })
    }

    fn value(&mut self, depth: usize) -> Result<Spanned<Value>, Mistake> {
        self.cursor.skip_spaces();
        self.check_depth(depth)?;
        let start = self.cursor.at;
        let value = match self.cursor.peek() {
            Some(quote @ (b'"' | b'\'')) => Value::Text(scalar::string(&mut self.cursor, quote)?),
            Some(b'[') => {
                let mut items = Vec::new();
                self.list("]", |parser| parser.value(depth + 1).map(|item| items.push(item)))?;
                Value::Array(items)
            }
            Some(b'{') => {
                let mut pairs = Vec::new();
                self.list("}", |parser| parser.pair(&mut pairs, depth + 1))?;
                Value::Table(pairs)
            }
            _ => scalar::bare(&mut self.cursor)?,
        };
        Ok(Spanned { value, bytes: start..self.cursor.at })
    }

    /// Calls `item` for each item between the bracket that comes next and `close`.
    fn list(&mut self, close: &str, mut item: impl FnMut(&mut Self) -> Result<(), Mistake>) -> Result<(), Mistake> {
        let open = self.cursor.at..self.cursor.at + 1;
        self.cursor.at += 1;
        let mut is_separated = true;
        loop {
            self.skip_lines();
            if self.cursor.eat(close) {
                return Ok(());
            } else if self.cursor.peek().is_none() {
                return mistake(&open, format!("this bracket has no `{close}`"));
            } else if !is_separated {
                return self.cursor.expected(&format!("`,` or `{close}`"));
            }
            item(self)?;
            self.skip_lines();
            is_separated = self.cursor.eat(",");
        }
    }

    fn check_depth(&self, depth: usize) -> Result<(), Mistake> {
        if depth > MAX_DEPTH { mistake(&(self.cursor.at..self.cursor.at), "values nest too deeply") } else { Ok(()) }
    }

    fn end_of_line(&mut self) -> Result<(), Mistake> {
        self.cursor.skip_spaces();
        match self.cursor.peek() {
            None | Some(b'\n' | b'#') => Ok(()),
            Some(_) => self.cursor.expected("the end of the line"),
        }
    }

    /// Moves past white space and comments, and keeps the comments.
    fn skip_lines(&mut self) {
        self.cursor.take_while(|byte| byte.is_ascii_whitespace());
        while self.cursor.peek() == Some(b'#') {
            let start = self.cursor.at;
            let value = self.cursor.take_while(|byte| byte != b'\n')[1..].to_owned();
            self.comments.push(Spanned { value, bytes: start..self.cursor.at });
            self.cursor.take_while(|byte| byte.is_ascii_whitespace());
        }
    }
}
