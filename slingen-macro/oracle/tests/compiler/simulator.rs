//! The simulator and the judge notice each kind of fault, here made by damaging a kernel that is right.

use crate::compiled;
use slingen_compiler::ir::tile::{Instruction, Statement};
use slingen_compiler::ir::{Buffer, Home, Step};
use slingen_compiler::math::Dim;
use slingen_oracle::Instance;
use slingen_oracle::judge::try_out;
use slingen_oracle::simulator::{Kernel, Target};

#[track_caller]
fn is_noticed(text: &str, damage: impl FnOnce(&mut Kernel), fault: &str) {
    let (program, mut kernel) = compiled(text);
    let instance = Instance::random(&program, |_| 6, 0);
    try_out(&program, &kernel, &instance, &Target::ALL).expect("the undamaged kernel");
    damage(&mut kernel);
    let found = try_out(&program, &kernel, &instance, &Target::ALL).expect_err("the damaged kernel");
    assert!(found.contains(fault), "{found}");
}

/// The last buffer of that name.
fn buffer<'a>(kernel: &'a mut Kernel, name: &str) -> &'a mut Buffer {
    let buffers = &mut kernel.names.buffers;
    let id = buffers.ids().rfind(|id| buffers[*id].name.as_deref() == Some(name));
    &mut buffers[id.expect("a buffer of that name")]
}

const SQUARE: &str = "Mat A(n,n); let G = A*A; X = G*G;";

#[test]
fn an_access_out_of_bounds() {
    is_noticed(SQUARE, |kernel| buffer(kernel, "G").shape[1] = Dim::Literal(5), "out of bounds");
}

#[test]
fn a_load_of_padding_that_no_store_cleared() {
    let damage = |kernel: &mut Kernel| {
        let Step::Do(unit) = &mut kernel.body[0] else { panic!("the first step is a product") };
        let Step::Do(Statement::Sweep(sweep)) = &mut unit.versions[0].body[0] else { panic!("a product is a sweep") };
        for instruction in &mut sweep.tile.body {
            if let Instruction::Store(access, _) = instruction {
                access.is_padded = false;
            }
        }
    };
    is_noticed(SQUARE, damage, "padding that was not cleared");
}

#[test]
fn a_load_of_uninitialized_scratch() {
    is_noticed(SQUARE, |kernel| drop(kernel.body.remove(0)), "uninitialized");
}

#[test]
fn a_tail_that_is_not_written() {
    is_noticed("Mat A(n,n); A*A", |kernel| kernel.body.clear(), "left uninitialized");
}

#[test]
fn a_write_to_an_input() {
    let damage =
        |kernel: &mut Kernel| buffer(kernel, "G").home = Home::Shared(kernel.names.buffers.ids().next().unwrap());
    is_noticed(SQUARE, damage, "a write to an input");
}

#[test]
fn a_wrong_result() {
    is_noticed(SQUARE, |kernel| _ = kernel.body.pop(), "should hold");
}

#[test]
fn a_read_of_the_half_that_is_not_stored() {
    let reads_all = |kernel: &mut Kernel| *kernel = compiled("Mat A(n,n); X = 2*A;").1;
    is_noticed("Mat A(n,n) <LoTri>; X = 2*A;", reads_all, "holds NaN");
}

#[test]
fn state_that_has_changed_after_a_failure() {
    let write_early = |kernel: &mut Kernel| {
        let (last, first) = (kernel.body.pop().unwrap(), kernel.body[0].clone());
        kernel.body.splice(..0, [first, last]);
    };
    is_noticed("Mat A(n,n), B(n,n); A = A*A; let X = (0*B)^-1;", write_early, "changed after a failure");
}
