//! Mistakes in a program, and where they are.

use proc_macro2::Span;
use std::fmt;
use std::ops::Range;
use std::rc::Rc;

/// A run of the user's tokens.
#[derive(Clone, Debug)]
pub struct Location {
    /// The first token.
    pub first: Span,
    /// The last token.
    pub last: Span,
    /// Where the tokens are in a `.la` file. The spans are then those of the path that includes it.
    pub file: Option<Rc<FilePosition>>,
}

impl Location {
    /// One Rust token.
    pub fn at(span: Span) -> Self {
        Self { first: span, last: span, file: None }
    }

    /// From the start of this location to the end of `end`.
    pub fn to(&self, end: &Self) -> Self {
        let file = match (&self.file, &end.file) {
            (Some(file), Some(end)) if Rc::ptr_eq(&file.source, &end.source) => {
                let bytes = file.bytes.start..file.bytes.end.max(end.bytes.end);
                Some(Rc::new(FilePosition { bytes, ..FilePosition::clone(file) }))
            }
            _ => self.file.clone(),
        };
        Self { first: self.first, last: end.last, file }
    }

    /// `message`, led by the file, line and column where rustc cannot show them.
    pub fn annotate(&self, message: &str) -> String {
        match &self.file {
            Some(file) => format!("{}:{}:{}: {message}", file.source.path, file.line, file.column),
            None => message.to_owned(),
        }
    }
}

/// A run of text in a `.la` file.
#[derive(Clone, Debug)]
pub struct FilePosition {
    /// The file.
    pub source: Rc<Source>,
    /// The run, in [`Source::text`].
    pub bytes: Range<usize>,
    /// The line of its start, from 1.
    pub line: usize,
    /// The column of its start, in characters from 1.
    pub column: usize,
}

/// A `.la` file.
pub struct Source {
    /// Its path, as the user wrote it.
    pub path: String,
    /// Its decoded text, in which every line ends in `\n`.
    pub text: String,
}

impl fmt::Debug for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.path)
    }
}

/// One mistake.
#[derive(Clone, Debug)]
pub struct Diagnostic {
    /// The tokens at fault.
    pub location: Location,
    /// What is wrong, and what to write instead.
    pub message: String,
}

impl Diagnostic {
    /// A broken invariant of the compiler, met while it compiled the statement at `location`.
    pub fn internal(location: &Location, fault: impl fmt::Display) -> Self {
        Self::new(location, format!("internal error in slingen: {fault}; please report it, with this program"))
    }

    /// A mistake at `location`.
    pub fn new(location: &Location, message: impl Into<String>) -> Self {
        Self { location: location.clone(), message: message.into() }
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.location.annotate(&self.message))
    }
}
