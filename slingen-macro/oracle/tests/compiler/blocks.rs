//! Known zeros and ones: what they save, and that nothing is multiplied by them.

use crate::compiled;
use slingen_compiler::ir::Failure;
use slingen_oracle::Instance;
use slingen_oracle::judge::{Verdict, try_out};
use slingen_oracle::simulator::{Halt, Run, Target, simulate};

/// A run in which `n` is 12 and every other size 3, after `change` to the operand `poisoned`.
fn run(text: &str, poisoned: &str, change: impl Fn(usize, usize) -> Option<f64>) -> (Run, Vec<f64>) {
    let (program, kernel) = compiled(text);
    let mut instance = Instance::random(&program, |name| if name == "n" { 12 } else { 3 }, 1);
    assert_eq!(try_out(&program, &kernel, &instance, &Target::ALL), Ok(Verdict::Agreed), "{text}");
    for (id, _) in program.storages.iter().filter(|(_, storage)| storage.name == poisoned) {
        let matrix = &mut instance.memory[id];
        let columns = matrix.columns;
        for (at, element) in matrix.elements.iter_mut().enumerate() {
            *element = change(at / columns, at % columns).unwrap_or(*element);
        }
    }
    let run = simulate(&program, &kernel, &instance, Target::ALL[0]);
    let value = program.storages.ids().next_back().map(|last| run.memory[last].elements.clone());
    (run, value.unwrap_or_default())
}

#[test]
fn work_is_that_of_the_nonzero_blocks() {
    for (text, flops) in [
        ("Vec x(n); x = [I, tau*I; 0, I]*x;", 12),
        ("Vec x(n), y(k); y = [I, 0]*x;", 0),
        ("Mat P(n, n) <PD>; Mat R(k, k); let H = [I, 0]; R += H*P*H^T;", 9),
        ("Vec x(n); let F = [I, tau*I; 0, I]; x = (F + F^T - I)*x;", 24),
        ("Vec x(n); fn moved(F, x) { F*x } x = moved(kron([1, tau; 0, 1], eye(6)), x);", 12),
        ("Vec x(n); let F = [eye(6), tau*I; 0, I]; x(0:6) = F(0:6, :)*x;", 12),
        ("Vec x(n), d(k); x = blkdiag(diag(d), I)*x;", 3),
        ("Vec x(n); x = [I, tau*I; 0, I]^-1*x;", 12),
        ("cross(x, y)", 9),
        // The blocks outlast the variable that they were computed from.
        ("Vec x(n); for _ in 0..2 { let F = [I, x(0)*I; 0, I]; x = -x; x = F*x; }", 24),
    ] {
        assert_eq!(run(text, "", |_, _| None).0.flops, flops, "{text}");
    }
}

#[test]
fn a_nan_that_meets_a_known_zero_does_not_spread() {
    for text in [
        "Vec x(n); [eye(3), 0]*x",
        "Vec x(n); Mat A(k, k), B(9, 9); let y = blkdiag(A, B)^-1*x; y(0:k)",
        "Vec x(n); Mat A(k, k); let y = (2*[A, 0; 0, I]*[I, 0; 0, tau*I])^T*x; y(0:k)",
        "Vec x(n); zeros(2, n)*x",
    ] {
        let (_, value) = run(text, "x", |row, _| (row >= 3).then_some(f64::NAN));
        assert!(value.iter().all(|element| element.is_finite()), "{text}: {value:?}");
    }
}

#[test]
fn a_pivot_is_counted_from_the_top_of_the_whole() {
    for (properties, kind) in
        [("<PD>", Failure::NotPositiveDefinite), ("<NS>", Failure::Singular), ("<LoTri>", Failure::Singular)]
    {
        let text = format!("Mat A(n, n), B(k, k) {properties}; Vec x(n + k); blkdiag(A, B)^-1*x");
        let (program, kernel) = compiled(&text);
        let mut instance =
            Instance::random(&program, |name| [15, 12, 3][usize::from(name == "n") + 2 * usize::from(name == "k")], 1);
        let (id, _) = program.storages.iter().find(|(_, storage)| storage.name == "B").unwrap();
        instance.memory[id].elements = vec![1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0];
        assert_eq!(
            simulate(&program, &kernel, &instance, Target::ALL[0]).outcome,
            Err(Halt::Failure { kind, pivot: 13 })
        );
    }
}

#[test]
fn blocks_may_be_slices_of_varying_length() {
    for text in [
        "Mat A(n, n); Vec x(n); for i in 0..n { x(0:i+1) = [A(0:i, 0:i), A(0:i, i); 0, 1]*x(0:i+1); }",
        "Vec x(n); x = [x(1:); tau];",
        "Vec x(n); for i in 0..n { [x(i:); x(0:i)] = x; }",
        "Mat A(n, n); A(1:, :)",
    ] {
        let (program, kernel) = compiled(text);
        let instance = Instance::random(&program, |name| if name == "n" { 6 } else { 5 }, 1);
        assert_eq!(try_out(&program, &kernel, &instance, &Target::ALL), Ok(Verdict::Agreed), "{text}");
    }
}
