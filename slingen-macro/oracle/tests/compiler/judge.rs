//! The judge allows what the language leaves open, and no more.

use crate::compiled;
use slingen_oracle::Instance;
use slingen_oracle::judge::{Verdict, try_out};
use slingen_oracle::simulator::Target;

/// Judges the kernel of `built` as one of the program `meant`, at `n = 4` and `m = 0`.
fn verdict(meant: &str, built: &str, data: u64) -> Result<Verdict, String> {
    let (program, kernel) = (compiled(meant).0, compiled(built).1);
    let instance = Instance::random(&program, |name| if name == "n" { 4 } else { 0 }, data);
    try_out(&program, &kernel, &instance, &Target::ALL)
}

/// Gram and Schmidt leave exact zeros here, and Householder's reflections leave rounding errors.
#[test]
fn the_root_of_what_is_zero_but_for_rounding_is_not_compared() {
    for first in 1..4 {
        let text = |function| {
            format!(
                "Mat L(n,n) <LoTri>; Mat U(n,n) <UpTri>; Vec y(n);
                     y({first}:n) += {function}(abs(lstsq(L(:, {first}:n), U(:, 0))));"
            )
        };
        let (root, plain) = (text("sqrt"), text(""));
        for data in 0..10 {
            assert_eq!(verdict(&root, &root, data), Ok(Verdict::Inconclusive));
            assert_eq!(verdict(&plain, &plain, data), Ok(Verdict::Agreed));
        }
    }
}

#[test]
fn a_relative_error_of_a_billionth_is_noticed() {
    for value in ["A*B", "A^-1*B", "lstsq(A, B)"] {
        let scaled = |scale| format!("Mat A(n,n) <NS>; Mat B(n,n); X = {scale}*{value};");
        assert_eq!(verdict(&scaled("2.0"), &scaled("2.0"), 0), Ok(Verdict::Agreed));
        assert!(verdict(&scaled("2.0"), &scaled("2.000000002"), 0).is_err_and(|fault| fault.contains("should hold")));
    }
}

#[test]
fn beside_an_empty_unknown_only_a_singular_coefficient_may_fail() {
    for equation in ["(@*L)*X = B", "L*X - L*X + @*L*X = B", "X^T*(@*L) = B^T", "(@*A)*X = B"] {
        let text = format!("Mat L(n,n) <LoTri>; Mat A(n,n) <NS>; Mat B(n,m); Mat X <Out>; {equation};");
        let [singular, regular] = ["0.0", "2.0"].map(|scale| text.replace('@', scale));
        assert_eq!(verdict(&singular, &singular, 0), Ok(Verdict::Failed), "{equation}");
        assert_eq!(verdict(&regular, &regular, 0), Ok(Verdict::Agreed), "{equation}");
        assert!(verdict(&regular, &singular, 0).is_err_and(|fault| fault.contains("has results")), "{equation}");
    }
}

#[test]
fn results_are_compared_even_where_a_kernel_may_fail() {
    let text = |[pivot, scale]: [&str; 2]| {
        format!("Mat L(n,n) <LoTri>; Mat B(n,m); Mat X <Out>; ({pivot}*L)*X = B; Y = {scale}*L;")
    };
    let meant = text(["0.0", "2.0"]);
    assert_eq!(verdict(&meant, &text(["3.0", "2.0"]), 0), Ok(Verdict::Agreed));
    assert!(verdict(&meant, &text(["3.0", "4.0"]), 0).is_err_and(|fault| fault.contains("should hold")));
}
