//! Programs that take the paths on which the compiler most easily goes wrong.

use slingen_compiler::Options;
use slingen_oracle::Instance;
use slingen_oracle::judge::{Verdict, compile, try_out};
use slingen_oracle::simulator::Target;

/// Tries a program with and without fusion. `n` takes each of `sizes`, `p` is 0, and any other size is 3.
#[track_caller]
fn agrees(sizes: &[i64], text: &str) {
    for fusion in [true, false] {
        let (program, kernel) = compile(text, &Options { fusion, ..Options::default() }).unwrap();
        for &n in sizes {
            let instance =
                Instance::random(&program, |name| if name == "n" { n } else { 3 * i64::from(name != "p") }, 1);
            let verdict = try_out(&program, &kernel, &instance, &Target::ALL);
            assert_eq!(verdict, Ok(Verdict::Agreed), "n = {n}, fusion: {fusion}");
        }
    }
}

#[test]
fn a_triangle_that_reads_half_of_a_temporary_is_not_fused_into_a_full_result() {
    agrees(&[5], "Mat S(n,n) <Sym>; Mat L(n,n) <LoTri>; let A = 2*S; for i in 0..2 { L += A + A; }");
}

#[test]
fn a_reduction_over_a_growing_block_stays_in_its_loop() {
    agrees(&[5], "Mat L(n,n) <LoTri, UnitDiag>; Vec x(n); for i in 0..n { x(i) = trace(L(0:i, 0:i)); }");
}

#[test]
fn a_promise_does_not_reach_back_to_an_earlier_statement() {
    agrees(&[5], "Mat S(n,n) <Sym, NS>; Mat P(n,n) <Out, PD>; Mat B(n,m); X = S^-1*B; P = S; Y = P^-1*X;");
}

#[test]
fn a_promise_in_a_loop_that_does_not_run_is_not_made() {
    agrees(&[5], "Mat S(n,n) <Sym>; Mat P(n,n) <PD>; for i in 0..p { P = S; } X = S^-1;");
}

#[test]
fn storage_that_was_written_in_slices_takes_the_structure_of_its_last_name() {
    agrees(&[5], "Mat L(n,n) <LoTri>; Mat U(n,n) <Out, UpTri, ow(L)>; L(1,0) = 2; U = L^T;");
}
