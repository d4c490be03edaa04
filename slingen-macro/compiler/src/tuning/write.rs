//! How a file of entries is changed and written: one line an entry.

use super::document::INNER;
use super::{Choice, Document, Entry, Form, Rule, VERSION};
use crate::math::collections::prelude::*;
use std::fmt::{self, Display, Formatter, Write};

impl Document {
    /// Takes from the entries of `form` all sizes at which `rule` holds. No comment is lost.
    pub fn clear(&mut self, form: &Form, rule: &Rule) {
        let mut comments = Vec::new();
        for mut entry in std::mem::take(&mut self.entries) {
            comments.append(&mut entry.comments);
            let own = entry.rule.sizes.clone();
            let kept = match entry.form == *form && entry.rule.overlaps(rule) {
                true => vec![*own.start()..=rule.sizes.start() - 1, rule.sizes.end() + 1..=*own.end()],
                false => vec![own],
            };
            for sizes in kept.into_iter().filter(|sizes| !sizes.is_empty()) {
                let rule = Rule { sizes, ..entry.rule.clone() };
                self.entries.push(Entry { rule, comments: std::mem::take(&mut comments), ..entry.clone() });
            }
        }
        self.footer.splice(..0, comments);
    }

    /// Makes `entry` the only one where it holds. The others keep their order, and sorted ones stay sorted.
    pub fn merge(&mut self, entry: Entry) {
        self.clear(&entry.form, &entry.rule);
        let key = |Entry { form, rule, .. }: &Entry| (form.clone(), rule.element, rule.backend, *rule.sizes.start());
        let at = self.entries.iter().position(|other| key(other) > key(&entry)).unwrap_or(self.entries.len());
        self.entries.insert(at, entry);
    }
}

impl Display for Document {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        self.header.iter().try_for_each(|comment| writeln!(f, "#{comment}"))?;
        writeln!(f, "version = {VERSION}\n\nentries = [")?;
        for entry in &self.entries {
            entry.comments.iter().try_for_each(|comment| writeln!(f, "    #{comment}"))?;
            writeln!(f, "    {entry},")?;
        }
        self.footer.iter().try_for_each(|comment| writeln!(f, "    #{comment}"))?;
        writeln!(f, "]")
    }
}

impl Display for Entry {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Rule { element, backend, sizes, .. } = &self.rule;
        let form = self.form.to_string();
        let (form, element, backend) = (Quoted(&form), Quoted(element.name()), Quoted(backend.name()));
        write!(f, "{{ form = {form}, type = {element}, backend = {backend}, ")?;
        write!(f, "sizes = [{}, {}]", sizes.start(), sizes.end())?;
        let gain = self.gain.map(|gain| format!("gain = {gain}"));
        self.settings().into_iter().chain(gain).try_for_each(|setting| write!(f, ", {setting}"))?;
        f.write_str(" }")
    }
}

impl Entry {
    /// What it chooses, as a file says it: `vectors = 2` and the like.
    pub fn settings(&self) -> Vec<String> {
        let Choice { variant: [_, inner], vectors, narrow, unroll } = self.rule.choice;
        let settings = [
            self.variant.as_deref().map(|name| format!("variant = {}", Quoted(name))),
            inner.and_then(|inner| INNER.get(inner)).map(|name| format!("inner = {}", Quoted(name))),
            vectors.map(|vectors| format!("vectors = {vectors}")),
            narrow.then(|| "narrow = true".to_owned()),
            unroll.map(|unroll| format!("unroll = {unroll}")),
        ];
        settings.into_iter().flatten().collected()
    }
}

struct Quoted<'a>(&'a str);

impl Display for Quoted<'_> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_char('"')?;
        for letter in self.0.chars() {
            match letter {
                '"' | '\\' => write!(f, "\\{letter}")?,
                _ if letter.is_control() => write!(f, "\\u{:04X}", u32::from(letter))?,
                _ => f.write_char(letter)?,
            }
        }
        f.write_char('"')
    }
}
