//! Buffers as the emitted code lays them out, and the rules that every access must keep.

use super::Halt;
use crate::Matrix;
use crate::instance::{Instance, Memory};
use slingen_compiler::check::{self, Program};
use slingen_compiler::ir::{BufferId, Buffers, Home};
use slingen_compiler::math::{Arena, Id};
use slingen_target::scratch::Layout;
use slingen_target::{Backend, Target};

/// An element, by its buffer, row and column.
pub type Place = (BufferId, [i64; 2]);

pub struct Store<'a> {
    program: &'a Program,
    buffers: &'a Buffers,
    /// The number of lines of each buffer, and their length.
    lines: Arena<BufferId, [usize; 2]>,
    target: Target,
    /// The memory of each owner. `None` is uninitialized.
    elements: Arena<BufferId, Vec<Option<f64>>>,
}

/// The distance between lines of `len` elements. The simulator pads every vector, so it takes the layout of a back end
/// that does.
fn scratch_stride(target: Target, len: usize) -> usize {
    Layout::of(Backend::Avx2).stride(len, target.element.bytes())
}

impl<'a> Store<'a> {
    pub fn new(program: &'a Program, buffers: &'a Buffers, instance: &Instance, target: Target) -> Self {
        let lines = buffers.map(|buffer| buffer.lines().map(|side| instance.integers.dim(side)));
        let contents = |id: BufferId| match buffers[id].home {
            Home::Argument { storage, .. } if program.storages[storage].home != check::Home::Tail => {
                let held = &instance.memory[storage];
                if buffers[id].by_columns { held.t() } else { held.clone() }.elements.into_iter().map(Some).collect()
            }
            Home::Argument { .. } | Home::Persistent => vec![None; lines[id][0] * lines[id][1]],
            Home::Scratch => {
                let shapes =
                    buffers.shapes_in(id).into_iter().map(|shape| shape.map(|side| instance.integers.dim(side)));
                vec![None; shapes.map(|[lines, len]| lines * scratch_stride(target, len)).max().unwrap_or(0)]
            }
            Home::Shared(_) => Vec::new(),
        };
        Self { program, buffers, elements: buffers.ids().map(contents).collect(), lines, target }
    }

    fn fault(&self, what: &str, (buffer, at): Place) -> Halt {
        let name = self.buffers[buffer].name.as_deref().unwrap_or("a temporary");
        Halt::Fault(format!("{what}: element {at:?} of buffer {} ({name})", buffer.index()))
    }

    /// The owner of an element's memory, and the element's offset there. It lies after the end of its line if
    /// `is_padding`, and otherwise within it.
    fn locate(&self, place @ (buffer, [row, column]): Place, is_padding: bool) -> Result<(BufferId, usize), Halt> {
        let ([lines, len], owner) = (self.lines[buffer], self.buffers.owner(buffer));
        let [line, at] = if self.buffers[buffer].by_columns { [column, row] } else { [row, column] };
        let stride = if self.buffers[owner].home == Home::Scratch { scratch_stride(self.target, len) } else { len };
        let allowed = if is_padding { len as i64..stride as i64 } else { 0..len as i64 };
        if !(0..lines as i64).contains(&line) || !allowed.contains(&at) {
            return Err(self.fault("an access out of bounds", place));
        }
        let offset = line as usize * stride + at as usize;
        if offset >= self.elements[owner].len()
            || self.buffers[owner].holds_indices != self.buffers[buffer].holds_indices
        {
            return Err(self.fault("an access to shared memory that is too small, or of another type", place));
        }
        Ok((owner, offset))
    }

    pub fn load(&self, place: Place) -> Result<f64, Halt> {
        let (owner, offset) = self.locate(place, false)?;
        self.elements[owner][offset].ok_or_else(|| self.fault("a load of uninitialized memory", place))
    }

    pub fn store(&mut self, place: Place, value: f64) -> Result<(), Halt> {
        let (owner, offset) = self.locate(place, false)?;
        if let Home::Argument { storage, .. } = self.buffers[owner].home
            && matches!(self.program.storages[storage].home, check::Home::Caller { written: false, .. })
        {
            return Err(self.fault("a write to an input", place));
        }
        self.elements[owner][offset] = Some(value);
        Ok(())
    }

    /// Writes zeros to padding.
    pub fn clear(&mut self, padding: Vec<Place>) -> Result<(), Halt> {
        for place in padding {
            let (owner, offset) = self.locate(place, true)?;
            self.elements[owner][offset] = Some(0.0);
        }
        Ok(())
    }

    /// Reads padding.
    pub fn expect_zeros(&self, padding: Vec<Place>) -> Result<(), Halt> {
        padding.into_iter().try_for_each(|place| match self.locate(place, true)? {
            (owner, offset) if self.elements[owner][offset] == Some(0.0) => Ok(()),
            _ => Err(self.fault("a load of padding that was not cleared", place)),
        })
    }

    /// The caller's storage that `buffer` is.
    pub fn argument(&self, buffer: BufferId) -> Option<check::StorageId> {
        if let Home::Argument { storage, .. } = self.buffers[buffer].home { Some(storage) } else { None }
    }

    /// Makes a buffer uninitialized again.
    pub fn forget(&mut self, buffer: BufferId) {
        self.elements[buffer].fill(None);
    }

    /// Copies the arguments to `memory`. A kernel that `has_succeeded` must have written all of the tail.
    pub fn hand_back(&self, memory: &mut Memory, has_succeeded: bool) -> Result<(), Halt> {
        for (id, buffer) in self.buffers.iter() {
            let Home::Argument { storage, .. } = buffer.home else { continue };
            if self.program.storages[storage].is_sequence {
                continue;
            }
            if has_succeeded && self.elements[id].contains(&None) {
                return Err(Halt::Fault(format!("`{}` is left uninitialized", self.program.storages[storage].name)));
            }
            let ([rows, columns], elements) =
                (self.lines[id], self.elements[id].iter().map(|it| it.unwrap_or(f64::NAN)));
            let lines = Matrix { rows, columns, elements: elements.collect() };
            memory[storage] = if buffer.by_columns { lines.t() } else { lines };
        }
        Ok(())
    }
}
