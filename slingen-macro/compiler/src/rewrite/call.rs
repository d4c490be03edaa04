//! Expands the functions of the library in place.

use super::graph::Ref;
use super::{Rewriter, usage};
use crate::check::StorageId;
use crate::library::Function;
use crate::math::collections::prelude::*;
use crate::math::{Extent, Range};
use std::mem::take;

impl Rewriter<'_> {
    /// Emits `function` on `arguments`, and returns the parts of its value. Its failures name the current statement.
    pub(super) fn call_library(&mut self, function: Function, arguments: &[Ref]) -> Vec<Ref> {
        let shapes = Vec::of(arguments.iter().map(|argument| self.graph.shape(*argument)));
        let instance = self.shared.library.instantiate(function, &shapes, self.names.indices.len());
        let body = match instance {
            Ok(body) => body,
            Err(fault) => {
                self.internal_error(&fault);
                return Vec::new();
            }
        };
        body.program.indices.values().for_each(|index| _ = self.names.indices.push(index.clone()));
        let usage = usage::of(&body.program);
        let mut callee = Rewriter {
            graph: take(&mut self.graph),
            names: take(&mut self.names),
            out: take(&mut self.out),
            known: take(&mut self.known),
            shared: take(&mut self.shared),
            source: self.source.clone(),
            calls: [&self.calls[..], &[function]].concat(),
            ..Rewriter::new(&body.program, &usage)
        };
        body.parameters
            .iter()
            .zip(arguments)
            .for_each(|(parameter, value)| callee.storages[*parameter].value = Some(*value));
        callee.statements(&body.program.body);
        let mut result = |(storage, shape): &(StorageId, [Extent; 2])| {
            let held = callee.held(*storage);
            callee.graph.slice(held, &shape.clone().map(Range::from))
        };
        let results = body.results.iter().map(&mut result).collected();
        Rewriter { graph: self.graph, names: self.names, out: self.out, known: self.known, shared: self.shared, .. } =
            callee;
        results
    }

    /// As [`Rewriter::call_library`], for a function that is run only once on the same arguments.
    pub(super) fn library_results<const N: usize>(&mut self, function: Function, arguments: &[Ref]) -> [Ref; N] {
        let key = (function, arguments.to_vec());
        let results = self.known.results.get(&key).cloned().unwrap_or_else(|| self.call_library(function, arguments));
        self.known.results.insert(key, results.clone());
        // There are none after an error, which has been reported.
        results.try_into().unwrap_or([arguments[0]; N])
    }

    /// As [`Rewriter::call_library`], for a function whose value is one number.
    pub(super) fn library_number(&mut self, function: Function, arguments: &[Ref]) -> Ref {
        self.call_library(function, arguments).pop().unwrap_or_else(|| self.graph.constant(0.0))
    }
}
