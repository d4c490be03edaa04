//! The programs in `.la` files, in `.rs` files and in directories of Rust code.

use crate::report::{self, Mistakes};
use anyhow::{Context, Result, bail};
use proc_macro2::{Group, Ident, TokenStream, TokenTree};
use slingen_compiler::Options;
use slingen_compiler::batch::{self, Batch};
use slingen_compiler::check::{self, Action, Bindings};
use slingen_compiler::diagnostic::{Diagnostic, Location, Source};
use slingen_compiler::element::Elements;
use slingen_compiler::ir::tile::Statement;
use slingen_compiler::ir::{Control, Names, Plan, Roles};
use slingen_compiler::math::Dim;
use slingen_compiler::syntax::{self, Casts, Tree};
use slingen_compiler::tuning::Files;
use slingen_compiler::unicode::nfc;
use slingen_target::lanes::Footprint;
use std::fs;
use std::path::{Path, PathBuf};
use std::rc::Rc;

/// One step of a [`Tiled`] plan.
pub type Unit = slingen_compiler::ir::Unit<Statement>;

/// A plan that is ready for emission.
pub type Tiled = Plan<Unit>;

/// A checked program, and where it stands.
pub struct Program {
    /// Its file, and for a macro call its line.
    pub title: String,
    pub checked: check::Program,
    pub bindings: Bindings,
    /// Those of its operands, if it is the program of a batch.
    pub roles: Option<Roles>,
    /// The directory of its package, where its `include`s and its tables start.
    root: PathBuf,
    rust: Option<Rc<Source>>,
}

impl Program {
    fn new(
        title: String,
        tree: &Tree,
        batch: Option<&Batch>,
        root: &Path,
        rust: Option<Rc<Source>>,
    ) -> Result<Self, Mistakes> {
        let (checked, bindings) = check::likeliest(tree).map_err(|errors| Mistakes::new(&errors, rust.as_deref()))?;
        let changed = bindings.places.iter().filter(|binding| binding.kind != binding.guess);
        let declarations = Vec::from_iter(changed.map(|it| format!("{} {};", it.kind.keyword(), it.place.text)));
        if !declarations.is_empty() {
            let assumed = declarations.join(" ");
            report::warn(format!(
                "{title}: without the Rust types, this assumes `{assumed}`; a declaration overrides that"
            ));
        }
        let roles = batch.map(|batch| batch::roles(batch, tree, &checked, &bindings)).transpose();
        let roles = roles.map_err(|errors| Mistakes::new(&errors, rust.as_deref()))?;
        Ok(Self { title, checked, bindings, roles, root: root.to_owned(), rust })
    }

    /// The settings that a build of its package would have.
    pub fn options(&self) -> Result<Options, Mistakes> {
        Options::from_environment(&Files::of_package(&self.root)).map_err(|errors| Mistakes::new(&errors, None))
    }

    /// Its statements as the user wrote them, one a line.
    pub fn statements(&self) -> Vec<String> {
        outline(&self.checked.body, &self.checked.names())
    }

    /// Its code on single elements, if it has any.
    pub fn elements(&self, options: &Options) -> Result<Option<ByElements>, Mistakes> {
        let elements = slingen_compiler::elements(&self.checked, self.roles.as_ref(), options);
        let elements = elements.map_err(|errors| Mistakes::new(&errors, self.rust.as_deref()))?;
        Ok(elements.map(|(code, has_lanes)| ByElements { code, has_lanes }))
    }

    pub fn lower(&self, options: &Options) -> Result<Tiled, Mistakes> {
        slingen_compiler::lower(&self.checked, options).map_err(|errors| Mistakes::new(&errors, self.rust.as_deref()))
    }
}

/// A program's code on single elements.
pub struct ByElements {
    pub code: Elements,
    /// Whether it is that of a batch whose operands can be held in lanes.
    has_lanes: bool,
}

impl ByElements {
    pub fn footprint(&self, len: impl Fn(Dim) -> i64) -> Footprint {
        self.code.footprint.at(|side| len(side).max(0) as usize)
    }

    pub fn runs_in_lanes(&self, len: impl Fn(Dim) -> i64) -> bool {
        self.has_lanes && self.footprint(len).runs_in_lanes()
    }

    /// Whether it runs in place of the tiles, given the length of each side.
    pub fn runs(&self, len: impl Fn(Dim) -> i64) -> bool {
        self.runs_in_lanes(&len) || self.footprint(len).is_inlined()
    }
}

/// What the check stage made of each.
pub fn checked(programs: &[Program]) -> Vec<&check::Program> {
    programs.iter().map(|program| &program.checked).collect()
}

fn outline(body: &[check::Statement], names: &Names) -> Vec<String> {
    let headed = |head: String, block: &check::Block| {
        Vec::from_iter(
            [head + ":"].into_iter().chain(outline(&block.statements, names).iter().map(|line| format!("    {line}"))),
        )
    };
    let lines = |statement: &check::Statement| match &statement.action {
        Action::Require(_) => Vec::new(),
        Action::For(check::Loop { index, start, end, step, reversed, body }) => {
            let control = Control::For {
                index: *index,
                start: start.clone(),
                end: end.clone(),
                step: *step,
                reversed: *reversed,
            };
            headed(names.show(&control).to_string(), body)
        }
        Action::Loop(body) => headed(names.show(&Control::Loop).to_string(), body),
        Action::If(_, [then, otherwise]) if otherwise.statements.is_empty() => headed(statement.text.clone(), then),
        Action::If(_, [then, otherwise]) => {
            [headed(statement.text.clone(), then), headed("else".to_owned(), otherwise)].concat()
        }
        _ => vec![statement.text.clone()],
    };
    body.iter().flat_map(lines).collect()
}

/// The directory of the package that `path` lies in.
pub fn package(path: &Path) -> Option<PathBuf> {
    let path = path.canonicalize().ok()?;
    path.ancestors().find(|directory| directory.join("Cargo.toml").is_file()).map(Path::to_owned)
}

/// The program in a `.la` file, or the macro calls in a `.rs` file or under a directory. There is at least one.
pub fn programs(path: &Path) -> Result<Vec<Program>> {
    let metadata = fs::metadata(path).with_context(|| format!("cannot read `{}`", path.display()))?;
    let programs = if path.ends_with("Cargo.toml") {
        in_directory(&package(path).unwrap_or_default())?
    } else if metadata.is_dir() {
        in_directory(path)?
    } else if is_rust(path) {
        in_rust(path)?.into_iter().collect::<Result<_, _>>()?
    } else {
        let root = package(path).unwrap_or_default();
        vec![Program::new(path.display().to_string(), &syntax::parse_file(path, &root), None, &root, None)?]
    };
    if programs.is_empty() {
        bail!("there is no `la!` or `try_la!` to work on in `{}`", path.display());
    }
    Ok(programs)
}

fn is_rust(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension == "rs")
}

/// A file there need not be a part of any build, so a mistake in one only leaves that out.
fn in_directory(directory: &Path) -> Result<Vec<Program>> {
    let listing = fs::read_dir(directory).and_then(Iterator::collect::<Result<Vec<_>, _>>);
    let mut entries = listing.with_context(|| format!("cannot read `{}`", directory.display()))?;
    entries.sort_by_key(fs::DirEntry::path);
    let mut programs = Vec::new();
    for entry in entries.iter().filter(|entry| !entry.file_name().as_encoded_bytes().starts_with(b".")) {
        let path = entry.path();
        let path = path.strip_prefix(".").unwrap_or(&path);
        if entry.file_type()?.is_dir() && !path.ends_with("target") && !path.join("CACHEDIR.TAG").exists() {
            programs.extend(in_directory(path)?);
        } else if is_rust(path) && path.is_file() {
            let skip = |error: anyhow::Error| report::warn(format!("left out of `{}`:\n{error:#}", path.display()));
            let found = in_rust(path).map_err(skip).unwrap_or_default();
            programs.extend(found.into_iter().filter_map(|program| program.map_err(|error| skip(error.into())).ok()));
        }
    }
    Ok(programs)
}

fn in_rust(path: &Path) -> Result<Vec<Result<Program, Mistakes>>> {
    let bytes = fs::read(path).with_context(|| format!("cannot read `{}`", path.display()))?;
    let source = Rc::new(Source { path: path.display().to_string(), text: syntax::decode(&bytes) });
    let tokens: TokenStream = source.text.parse().map_err(|error: proc_macro2::LexError| {
        let message = "this is not Rust: a bracket, a quote or a character is out of place";
        Mistakes::new(&[Diagnostic::new(&Location::at(error.span()), message)], Some(&source))
    })?;
    let (root, mut programs) = (package(path).unwrap_or_default(), Vec::new());
    for (line, is_batch, call) in calls(tokens) {
        let title = format!("{}:{line}", source.path);
        if has_metavariable(call.clone()) {
            report::warn(format!("{title}: left out, since only rustc knows what its `$` variables stand for"));
        } else {
            let parsed =
                parse(normalized(call), is_batch, &root).map_err(|errors| Mistakes::new(&errors, Some(&source)));
            programs.push(
                parsed
                    .and_then(|(tree, batch)| Program::new(title, &tree, batch.as_ref(), &root, Some(source.clone()))),
            );
        }
    }
    Ok(programs)
}

/// The program in the input of a macro, and the loop around it if that `is_batch`.
fn parse(input: TokenStream, is_batch: bool, root: &Path) -> Result<(Tree, Option<Batch>), Vec<Diagnostic>> {
    let (batch, program) =
        if is_batch { Batch::split(input).map(|(batch, rest)| (Some(batch), rest))? } else { (None, input) };
    // A cast changes only the type that the caller gets.
    let mut tree = syntax::parse_tokens(Casts::split(program)?.0, root);
    if is_batch {
        batch::end_problems(&mut tree);
    }
    Ok((tree, batch))
}

/// The line of each call of our macros, also within other macros; whether it is `la_each!`; and its input.
fn calls(tokens: TokenStream) -> Vec<(usize, bool, TokenStream)> {
    let trees: Vec<TokenTree> = tokens.into_iter().collect();
    let found = |end: usize| match &trees[..=end] {
        [.., TokenTree::Ident(name), TokenTree::Punct(bang), TokenTree::Group(input)]
            if bang.as_char() == '!' && (name == "la" || name == "try_la" || name == "la_each") =>
        {
            vec![(name.span().start().line, name == "la_each", input.stream())]
        }
        [.., TokenTree::Group(group)] => calls(group.stream()),
        _ => Vec::new(),
    };
    (0..trees.len()).flat_map(found).collect()
}

/// `tokens` with every name in NFC, as rustc would hand them to the macro.
fn normalized(tokens: TokenStream) -> TokenStream {
    let normalize = |tree| match tree {
        TokenTree::Ident(name) if !name.to_string().is_ascii() => {
            Ident::new(&nfc(name.to_string().trim_start_matches("r#")), name.span()).into()
        }
        TokenTree::Group(group) => {
            let mut normal = Group::new(group.delimiter(), normalized(group.stream()));
            normal.set_span(group.span());
            normal.into()
        }
        other => other,
    };
    tokens.into_iter().map(normalize).collect()
}

fn has_metavariable(tokens: TokenStream) -> bool {
    tokens.into_iter().any(|tree| match tree {
        TokenTree::Punct(mark) => mark.as_char() == '$',
        TokenTree::Group(group) => has_metavariable(group.stream()),
        _ => false,
    })
}
