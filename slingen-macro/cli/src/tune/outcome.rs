//! The result of tuning one target, and how the command prints it.

use super::candidates::Target;
use crate::source::Program;
use slingen_compiler::tuning::Entry;

/// What the search found for one target.
pub struct Outcome {
    pub target: Target,
    /// The program's sizes, in words.
    pub sizes: String,
    /// The time of the whole program before this target was tuned.
    pub default_seconds: f64,
    pub winner: Option<Entry>,
}

/// A line for each outcome, under the title of their program.
pub fn summary(program: &Program, outcomes: &[Outcome]) -> String {
    let width = |text: &dyn Fn(&Outcome) -> String| outcomes.iter().map(|each| text(each).chars().count()).max();
    let form_width = width(&|outcome| outcome.target.form.to_string()).unwrap_or(0);
    let sizes_width = width(&|outcome| outcome.sizes.clone()).unwrap_or(0);
    let line = |Outcome { target, sizes, default_seconds, winner }: &Outcome| {
        let verdict = match winner {
            Some(entry) if entry.settings().is_empty() => format!("{:+4}%  the cost model", entry.gain.unwrap_or(0)),
            Some(entry) => format!("{:+4}%  {}", entry.gain.unwrap_or(0), entry.settings().join(", ")),
            None => "  +0%  the default stays".to_owned(),
        };
        let (element, backend, nanoseconds) = (target.element.name(), target.backend.name(), default_seconds * 1e9);
        format!(
            "  {:form_width$}  {sizes:sizes_width$}  {element} {backend:8} {nanoseconds:9.1} ns {verdict}\n",
            target.form
        )
    };
    format!("{}\n{}", program.title, outcomes.iter().map(line).collect::<String>())
}
