//! Plain text, set as a page: headings, wrapped paragraphs, and indented formulas and tables.

use std::collections::HashSet;
use std::fmt::{self, Display, Formatter};

const WIDTH: usize = 100;

/// Blocks of lines, with an empty line between them.
#[derive(Default)]
pub struct Page {
    blocks: Vec<Vec<String>>,
    /// The paragraphs that are not to be repeated.
    said: HashSet<String>,
}

impl Page {
    pub fn title(&mut self, text: &str) {
        self.underlined(text, "=");
    }

    pub fn heading(&mut self, text: &str) {
        self.underlined(text, "-");
    }

    fn underlined(&mut self, text: &str, mark: &str) {
        self.blocks.push(vec![text.to_owned(), mark.repeat(width(text).min(WIDTH))]);
    }

    pub fn paragraph(&mut self, text: impl AsRef<str>) {
        let mut lines: Vec<String> = Vec::new();
        for word in text.as_ref().split_whitespace() {
            match lines.last_mut() {
                Some(line) if width(line) + width(word) < WIDTH => line.extend([" ", word]),
                _ => lines.push(word.to_owned()),
            }
        }
        self.blocks.push(lines);
    }

    /// A paragraph that a reader needs only the first time.
    pub fn once(&mut self, text: impl AsRef<str>) {
        if self.said.insert(text.as_ref().to_owned()) {
            self.paragraph(text);
        }
    }

    /// Lines that stand apart, as they are.
    pub fn display(&mut self, lines: Vec<String>) {
        if !lines.is_empty() {
            self.blocks.push(lines.iter().map(|line| format!("    {line}")).collect());
        }
    }

    /// Rows in columns, of which those in `numeric` are flush right.
    pub fn table(&mut self, rows: Vec<Vec<String>>, numeric: &[usize]) {
        self.display(columns(&rows, numeric));
    }
}

impl Display for Page {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let blocks: Vec<String> = self.blocks.iter().map(|lines| lines.join("\n") + "\n").collect();
        f.write_str(&blocks.join("\n"))
    }
}

/// The lines of a [`Page::table`].
pub fn columns(rows: &[Vec<String>], numeric: &[usize]) -> Vec<String> {
    let count = rows.iter().map(Vec::len).max().unwrap_or(0);
    let widest = |at: usize| rows.iter().filter_map(|row| row.get(at)).map(|cell| width(cell)).max().unwrap_or(0);
    let widths: Vec<usize> = (0..count).map(widest).collect();
    let cell = |(at, text): (usize, &String)| match numeric.contains(&at) {
        true => format!("{text:>0$}", widths[at]),
        false => format!("{text:<0$}", widths[at]),
    };
    rows.iter().map(|row| Vec::from_iter(row.iter().enumerate().map(cell)).join("  ").trim_end().to_owned()).collect()
}

fn width(text: &str) -> usize {
    text.chars().count()
}

/// Such as `12,345`.
pub fn number(value: u64) -> String {
    if value < 1000 { value.to_string() } else { format!("{},{:03}", number(value / 1000), value % 1000) }
}

/// Such as `1 block` or `2 blocks`.
pub fn counted(count: u64, noun: &str) -> String {
    format!("{} {noun}{}", number(count), if count == 1 { "" } else { "s" })
}

/// Such as `a, b and c`.
pub fn listed(items: &[String]) -> String {
    match items {
        [first @ .., last] if !first.is_empty() => format!("{} and {last}", first.join(", ")),
        _ => items.concat(),
    }
}
