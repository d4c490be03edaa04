//! What reaches the terminal: results, and errors with the text at fault.

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use slingen_compiler::diagnostic::{Diagnostic, Source};
use std::fmt::{self, Display, Formatter};
use std::io::{self, Write};
use std::process::ExitCode;

/// The exit status for wrong usage, which is also clap's.
const USAGE_STATUS: u8 = 2;

/// A fault of the command line that clap cannot see, such as a size that the program does not have.
#[derive(Debug)]
pub struct Usage(pub String);

impl Display for Usage {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Usage {}

/// As [`anyhow::bail!`], with a [`Usage`] error.
macro_rules! bail_usage {
    ($($message:tt)*) => {
        return Err($crate::report::Usage(format!($($message)*)).into())
    };
}
pub(crate) use bail_usage;

/// Mistakes in a user's file, rendered with their excerpts.
#[derive(Debug)]
pub struct Mistakes(String);

impl Mistakes {
    /// `rust` is the file that the diagnostics' spans point into, if they are those of a macro call.
    pub fn new(diagnostics: &[Diagnostic], rust: Option<&Source>) -> Self {
        let render = |Diagnostic { location, message }: &Diagnostic| {
            let spanned = location.first.byte_range().start..location.last.byte_range().end;
            let excerpt = match &location.file {
                Some(file) => Some((&*file.source, file.bytes.clone())),
                None => rust.filter(|_| spanned.end > 0).map(|rust| (rust, spanned)),
            };
            let snippet =
                excerpt.filter(|(source, bytes)| source.text.get(bytes.clone()).is_some()).map(|(source, bytes)| {
                    Snippet::source(&source.text).path(&source.path).annotation(AnnotationKind::Primary.span(bytes))
                });
            Renderer::styled().render(&[Level::ERROR.primary_title(message).elements(snippet)])
        };
        Self(diagnostics.iter().map(render).collect::<Vec<_>>().join("\n\n"))
    }
}

impl From<Diagnostic> for Mistakes {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::new(&[diagnostic], None)
    }
}

impl Display for Mistakes {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Mistakes {}

/// Writes to standard output. Unlike `print!`, it does not panic when the reader has gone.
pub fn print(text: impl Display) -> io::Result<()> {
    match write!(io::stdout().lock(), "{text}") {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        outcome => outcome,
    }
}

pub fn warn(message: impl Display) {
    announce(Level::WARNING, &message.to_string());
}

/// Shows why the command failed, and gives its exit status.
pub fn failure(error: &anyhow::Error) -> ExitCode {
    match error.downcast_ref::<Mistakes>() {
        Some(mistakes) => print_error(mistakes),
        None => announce(Level::ERROR, &format!("{error:#}")),
    }
    if error.is::<Usage>() { ExitCode::from(USAGE_STATUS) } else { ExitCode::FAILURE }
}

fn announce(level: Level<'_>, message: &str) {
    let (title, rest) = message.split_at(message.find('\n').unwrap_or(message.len()));
    print_error(Renderer::styled().render(&[Group::with_title(level.primary_title(title))]) + rest);
}

/// Writes a line to standard error. Unlike `eprintln!`, it does not panic if it cannot, which would change the status.
fn print_error(text: impl Display) {
    writeln!(anstream::stderr(), "{text}").ok();
}
