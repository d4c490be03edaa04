//! From Rust tokens, or the text of a `.la` file, to a [`Tree`] with locations.
//!
//! Both kinds of source become one flat list of tokens, with the included files spliced in, so that one parser
//! reads them. A statement that does not parse is reported and skipped, and the others are still checked.

mod cast;
mod control;
mod expression;
pub(crate) mod file;
mod iteration;
mod lexer;
pub mod limits;
mod literal;
mod loops;
mod parser;
mod place;
mod print;
mod rust;
mod statement;
mod stream;
#[cfg(test)]
mod tests;
mod token;
mod tree;
mod walk;

pub use cast::{Cast, Casts};
pub use file::decode;
pub(crate) use literal::repetition;
pub use place::{Mention, Name, Place, Subscript};
pub(crate) use statement::unused;
pub use tree::*;

use crate::diagnostic::{Diagnostic, Location, Source};
use proc_macro2::{Span, TokenStream};
use std::path::Path;
use stream::Stream;

/// Parses the tokens of a macro call. The paths of included files start at `root`.
pub fn parse_tokens(tokens: TokenStream, root: &Path) -> Tree {
    parse(root, |stream| stream.push_rust(tokens))
}

/// Parses the `.la` file at `path`. The paths of the files that it includes start at `root`.
pub fn parse_file(path: &Path, root: &Path) -> Tree {
    parse(root, |stream| stream.push_file(path, &path.to_string_lossy(), &Location::at(Span::call_site())))
}

/// Parses `text` as if it were a `.la` file called `name`.
pub fn parse_text(name: &str, text: &str, root: &Path) -> Tree {
    let source = Source { path: name.to_owned(), text: file::normalize(text) };
    parse(root, |stream| stream.push_source(source, Span::call_site()))
}

fn parse(root: &Path, fill: impl FnOnce(&mut Stream) -> Result<(), Diagnostic>) -> Tree {
    let mut stream = Stream::new(root);
    match fill(&mut stream).and_then(|()| iteration::by_indices(stream.tokens)) {
        Ok(tokens) => Tree { files: stream.files, ..parser::program(&tokens) },
        Err(error) => Tree { errors: vec![error], ..Tree::default() },
    }
}
