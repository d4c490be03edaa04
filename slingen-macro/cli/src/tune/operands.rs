//! Made-up operands on which a program is likely to succeed, and the comparison of results.

use crate::function;
use crate::sizes::Sizes;
use anyhow::{Result, ensure};
use slingen_compiler::check::{Home, Program, Storage, StorageId};
use slingen_compiler::tuning::Element;
use std::ops::Range;

const CACHE_LINE: usize = 64;

/// The longest side that is tuned. A call then takes seconds.
pub const LONGEST: i64 = 4096;

/// The operands of one program, in one block of memory.
pub struct Operands {
    element: Element,
    memory: Vec<u8>,
    /// `memory` before any call.
    initial: Vec<u8>,
    parts: Vec<Part>,
    indices: Vec<usize>,
    longest: i64,
    /// Whether each call starts from `initial`. Only a program that overwrites its inputs needs that.
    pub restores: bool,
}

struct Part {
    bytes: Range<usize>,
    is_written: bool,
    is_permutation: bool,
}

/// What a call wrote to each operand.
#[derive(Debug, PartialEq)]
pub struct Results(Vec<Vec<f64>>);

impl Operands {
    /// Each `attempt` gives other numbers, and all but the first scale the operands differently.
    pub fn new(program: &Program, sizes: &Sizes, element: Element, attempt: u64) -> Result<Self> {
        let sides: Vec<_> =
            function::passed(program).flat_map(|(_, storage)| [storage.rows, storage.columns]).collect();
        let longest = sizes.largest(&sides).value;
        ensure!(longest <= LONGEST, "a side of {longest} is too long to tune: the limit is {LONGEST}");
        let mut random = fastrand::Rng::with_seed(attempt);
        let mut contents = Vec::new();
        for (id, storage) in function::passed(program) {
            let shape = [storage.rows, storage.columns].map(|side| sizes.dim(side) as usize);
            let scale = if attempt == 0 { 1.0 } else { 4f64.powi(random.i32(-2..=2)) };
            let numbers =
                numbers(shape, is_symmetric(program, id), &mut random).into_iter().map(|number| scale * number);
            let bytes: Vec<u8> = match element {
                _ if storage.is_permutation => (0..shape[0]).rev().flat_map(usize::to_ne_bytes).collect(),
                Element::F32 => numbers.flat_map(|number| (number as f32).to_ne_bytes()).collect(),
                Element::F64 => numbers.flat_map(f64::to_ne_bytes).collect(),
            };
            contents.push((storage, bytes));
        }
        let (memory, parts) = lay_out(&contents);
        let arguments = program.indices.iter().filter(|(_, index)| index.is_argument);
        let indices = arguments.map(|(id, _)| sizes.indices[id] as usize).collect();
        Ok(Self { element, initial: memory.clone(), memory, parts, indices, longest, restores: true })
    }

    /// Calls `call` with a pointer to each operand and the indices, up to `times` times or until it fails.
    pub fn repeat(&mut self, times: u32, call: impl Fn(&[*mut u8], &[usize]) -> bool) -> bool {
        let base = self.memory.as_mut_ptr();
        let pointers: Vec<*mut u8> = self.parts.iter().map(|part| base.wrapping_add(part.bytes.start)).collect();
        let restored = self.parts.iter().zip(&pointers).filter(|(part, _)| self.restores && part.is_written);
        let restored: Vec<_> = restored.map(|(part, pointer)| (&self.initial[part.bytes.clone()], *pointer)).collect();
        (0..times).all(|_| {
            for (initial, pointer) in &restored {
                // SAFETY: `initial` is a copy of `memory`, so the part is as long there, and nothing borrows it.
                unsafe { pointer.copy_from_nonoverlapping(initial.as_ptr(), initial.len()) };
            }
            call(&pointers, &self.indices)
        })
    }

    /// Undoes all calls.
    pub fn reset(&mut self) {
        self.memory.copy_from_slice(&self.initial);
    }

    pub fn results(&self) -> Results {
        let numbers = |part: &Part| {
            let bytes = &self.memory[part.bytes.clone()];
            match self.element {
                _ if part.is_permutation => {
                    bytes.as_chunks().0.iter().map(|index| usize::from_ne_bytes(*index) as f64).collect()
                }
                Element::F32 => bytes.as_chunks().0.iter().map(|number| f32::from_ne_bytes(*number).into()).collect(),
                Element::F64 => bytes.as_chunks().0.iter().copied().map(f64::from_ne_bytes).collect(),
            }
        };
        Results(self.parts.iter().filter(|part| part.is_written).map(numbers).collect())
    }

    /// Whether the last call's results differ from `expected` by no more than rounding, in each operand's norm.
    pub fn agree_with(&self, expected: &Results) -> bool {
        let roundoff = if self.element == Element::F32 { f32::EPSILON.into() } else { f64::EPSILON };
        self.results().is_near(expected, 30.0 * roundoff * (self.longest + 4) as f64)
    }
}

impl Results {
    pub fn are_finite(&self) -> bool {
        self.0.iter().flatten().all(|number| number.is_finite())
    }

    fn is_near(&self, expected: &Self, tolerance: f64) -> bool {
        self.0.iter().zip(&expected.0).all(|(own, expected)| {
            let norm = expected.iter().fold(0.0, |norm: f64, number| norm.max(number.abs()));
            own.iter().zip(expected).all(|(a, b)| (a - b).abs() <= tolerance * norm)
        })
    }
}

/// Starts each operand on a cache line.
fn lay_out(contents: &[(&Storage, Vec<u8>)]) -> (Vec<u8>, Vec<Part>) {
    let room = |bytes: &[u8]| bytes.len().next_multiple_of(CACHE_LINE);
    let mut memory = vec![0u8; CACHE_LINE + contents.iter().map(|(_, bytes)| room(bytes)).sum::<usize>()];
    let mut start = memory.as_ptr().addr().wrapping_neg() % CACHE_LINE;
    let mut parts = Vec::new();
    for (storage, bytes) in contents {
        let is_written = !matches!(storage.home, Home::Caller { written: false, .. });
        parts.push(Part { bytes: start..start + bytes.len(), is_written, is_permutation: storage.is_permutation });
        memory[start..][..bytes.len()].copy_from_slice(bytes);
        start += room(bytes);
    }
    (memory, parts)
}

fn is_symmetric(program: &Program, storage: StorageId) -> bool {
    program.operands.values().any(|operand| operand.storage == storage && operand.properties.structure.is_symmetric())
}

/// A positive vector, or a matrix whose positive diagonal dominates: each of its halves is then that of a positive
/// definite matrix, and it and its triangles are well conditioned.
fn numbers([rows, columns]: [usize; 2], is_symmetric: bool, random: &mut fastrand::Rng) -> Vec<f64> {
    let mut numbers = Vec::with_capacity(rows * columns);
    for (row, column) in (0..rows).flat_map(|row| (0..columns).map(move |column| (row, column))) {
        numbers.push(match random.f64() {
            fraction if rows == 1 || columns == 1 => 0.5 + fraction / 2.0,
            fraction if row == column => 2.0 + fraction,
            _ if is_symmetric && column < row => numbers[column * columns + row],
            fraction => (2.0 * fraction - 1.0) / rows.max(columns) as f64,
        });
    }
    numbers
}

#[cfg(test)]
mod tests {
    use super::Results;

    #[test]
    fn a_result_must_be_near_in_each_operand_and_a_number() {
        let expected = Results(vec![vec![1e6, 0.0], vec![1.0]]);
        let is_near = |zero: f64, one: f64| Results(vec![vec![1e6, zero], vec![one]]).is_near(&expected, 1e-9);
        assert!(is_near(1e-4, 1.0));
        assert!(!is_near(1e-2, 1.0) && !is_near(0.0, 1.0001) && !is_near(f64::NAN, 1.0));
    }
}
