//! A name for every buffer that a reader can follow.

use crate::source::Unit;
use slingen_compiler::ir::{Basic, BufferId, Formula, Home, Names, Operation, View};
use slingen_compiler::math::Dim;
use std::collections::{HashMap, HashSet};

/// `names`, with the temporaries of `units` numbered as they appear, and no name that stands for two places in memory.
pub fn readable(names: &Names, units: &[&Unit]) -> Names {
    let mut readable = names.clone();
    let arguments = names.buffers.ids().filter(|buffer| matches!(names.buffers[*buffer].home, Home::Argument { .. }));
    let used = units.iter().flat_map(|unit| unit.operation.uses()).map(|(view, _)| view.buffer);
    let given: HashSet<&String> = names.buffers.values().filter_map(|buffer| buffer.name.as_ref()).collect();
    let (mut seen, mut memories) = (HashSet::new(), HashMap::new());
    for id in arguments.chain(used).filter(|buffer| seen.insert(*buffer)) {
        let buffer = &names.buffers[id];
        let own = buffer.name.as_deref().filter(|name| !name.starts_with("return"));
        let stem = match (own, &buffer.name) {
            (Some(name), _) => format!("{name}_new"),
            (None, Some(_)) => "result".to_owned(),
            _ if buffer.holds_indices => "P".to_owned(),
            _ if buffer.shape == [Dim::ONE; 2] => "s".to_owned(),
            _ if buffer.is_line() => "t".to_owned(),
            _ => "T".to_owned(),
        };
        // The user's name may stand for several values in one memory, as it does in the program.
        let is_free = |name: &String| match memories.get(name) {
            Some(memory) => own == Some(name) && *memory == names.buffers.owner(id),
            None => memories.insert(name.clone(), names.buffers.owner(id)).is_none(),
        };
        let numbered = (1..).map(|number| format!("{stem}{number}"));
        let made_up = own.map(|_| stem.clone()).into_iter().chain(numbered).filter(|name| !given.contains(name));
        readable.buffers[id].name = own.map(str::to_owned).into_iter().chain(made_up).find(is_free);
    }
    readable
}

/// What `buffer` holds, if it is only ever a copy that lies better in memory.
pub fn original(buffer: BufferId, names: &Names, units: &[&Unit]) -> Option<View> {
    let writes =
        |unit: &&&Unit| unit.operation.uses().iter().any(|(view, role)| view.buffer == buffer && role.writes());
    let (copy, source) = match &Vec::from_iter(units.iter().filter(writes))[..] {
        [only] if names.buffers[buffer].name.is_none() => match &only.operation {
            Operation::Basic(Basic::Assign { target, value: Formula::Read(source) }) => (target, source),
            Operation::Basic(Basic::AssignTransposed {
                across, is_kept: false, value: Formula::Read(source), ..
            }) => (across, source),
            Operation::Basic(Basic::AssignTransposed { across, is_kept: true, target, .. })
                if target.buffer != buffer =>
            {
                (across, target)
            }
            _ => return None,
        },
        _ => return None,
    };
    Some(source.t_if(copy.transposed))
}
