//! Block literals, sizes that are sums, sequences and braces.

use super::rejected::rejected;
use super::*;

/// The shape of `let B = …`, in the program's own sizes.
#[track_caller]
fn shape_of_b(text: &str) -> String {
    let program = checked(text);
    let (storage, names) = (program.storages.values().find(|storage| storage.name == "B").unwrap(), program.names());
    [storage.rows, storage.columns].map(|side| names.show(&Affine::from(side)).to_string()).join(" by ")
}

#[test]
fn uses_give_sizes_to_zeros_and_identities() {
    for (text, shape) in [
        ("Vec x(n); let F = [I, tau*I; 0, I]; x = F*x; let B = [F, x];", "n by (n+1)"),
        ("Vec x(n), y(m); let B = [I, 0]; y = B*x;", "m by n"),
        ("Vec x(n), y(m); let B = [I, 0, 0, 0]; y = B*x;", "m by n"),
        ("Vec v(n); let B = [0; v; 0];", "(n+2) by 1"),
        ("Vec v(2); let B = [0; v; 1];", "4 by 1"),
        ("Mat A(n, m), C(n, k); let B = [A, C; zeros(2, m + k)];", "(n+2) by (m+k)"),
        ("Vec x(9); x = [I, I, 0; 0, I, I; 0, 0, I]*x; let B = [0, I, 0]; sum(B*x)", "3 by 9"),
        ("Vec a(n), b(m); let B = [0, I]; sum(B*[a; b])", "m by (n+m)"),
        ("Vec a(2), b(3), c(3), d(2); let B = [a; b] + [c; d];", "5 by 1"),
        ("Mat A(n, m); let B = kron([1, 2, 3], A);", "n by (3*m)"),
        ("Mat A(n, m); let B = blkdiag(A, tau, A^T);", "(n+m+1) by (n+m+1)"),
        ("Vec x(n + 1); let B = eye(n);", "(m-1) by (m-1)"),
        ("Mat H(n, n), A(k, n); let x, lambda; [H, A^T; A, 0]*[x; lambda] = [g; b]; let B = lambda;", "k by 1"),
    ] {
        assert_eq!(shape_of_b(text), shape, "{text}");
    }
}

#[test]
fn mistakes_in_literals() {
    rejected(&[
        ("A = [[1, 2], [3, 4]];", "write `[1, 2; 3, 4]`"),
        ("x = [0.0; 3];", "write `zeros(3)`"),
        ("x = [alpha; 2];", "`[alpha; 2.0]`"),
        ("Vec x(N); x = [1; N];", "write `ones(N)`"),
        ("Vec x; x = [1, 2, 3];", "the vector is `[1; 2; 3]`"),
        ("Mat A(3, 3); A*[1, 2, 3]", "the vector is `[1; 2; 3]`"),
        ("A = [1 2; 3 4];", "commas part the blocks"),
        ("A = [1, 2; 3];", "one row of `[1, 2; 3]` has 2 columns, but another has 1"),
        ("Mat A(2, 2), B(3, 3); C = [A, B];", "`A` has 2 rows, but `B` has 3 rows"),
        ("Vec x(5); x = [I, I; 0, I]*x;", "cannot add up"),
        ("sum([I, 0]*x)", "write `eye(n)`"),
        ("Vec x(9), y(3); y = [0, I, 0]*x;", "write `zeros(m, n)`"),
        ("[x; 2*y] = z;", "only a literal of names or slices"),
        ("[x; x] = z;", "stands twice"),
        ("Vec x(2); cross(x, y)", "take vectors of 3 elements"),
        ("Mat A, B; kron(A, B)", "must be integers"),
        ("x = zeros(k);", "known only at run time"),
        ("A = eye(2, 3);", "write `eye(n)`"),
    ]);
}

#[test]
fn mistakes_in_subscripts_and_braces() {
    rejected(&[
        ("y = A[0, 1];", "take parentheses"),
        ("let k = 1; y = xs[k];", "`k` is a local of the program"),
        ("y = xs[..];", "stands for every element"),
        ("Mat P[i] <PD>; P[i] = P[j];", "declare them all, as `P[..]`"),
        ("Mat P[..] <In>; P[i] = A;", "declared `In`"),
        ("Mat P[..] <Perm>; y = P[i]*x;", "holds no `Perm`"),
        ("Mat U <Out, ow(S[i])>; U = S[j]; S[k] = A;", "cannot lend its memory"),
        ("let tau = 2; y = {tau.sqrt()}*x;", "`tau` is a local of the program"),
        ("for i in 0..3 { y += {i as f64}*x; }", "`i` is an index of the program"),
        ("fn f(alpha) { {alpha.abs()} } f(tau)", "`alpha` is a local of the program"),
        ("self.x = {self.x[0]}*y;", "the program writes `self.x`"),
        ("{tau} = 2;", "cannot be written"),
    ]);
}

#[test]
fn only_elements_that_may_move_alias_or_be_skipped_are_fetched() {
    for (text, is_fetched) in [
        ("t[i].x = t[i].P*t[i].x; if on { t[i].x = y; }", false),
        ("y = A[i]*x[j] + A[j]*x[i];", false),
        ("p[i] += p[j];", true),
        ("t[i].x = t[j].y;", true),
        ("if on { y = p[i]; }", true),
        ("for k in 0..2 { y += p[k]; }", true),
        ("Vec y(n); y = p[n];", true),
    ] {
        assert_eq!(checked(text).has_sequences(), is_fetched, "{text}");
    }
}
