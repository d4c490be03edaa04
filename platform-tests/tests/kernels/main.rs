//! Every program gives the right answer on the back end in use, with its operands against guard pages and with NaN
//! or denormals wherever it must not read.
#![cfg(target_os = "linux")]
#![allow(non_snake_case)]

mod backend;
mod batches;
mod control;
mod dense;
mod fence;
mod flags;
mod limits;

use batches::{solve, transpose, update};
use dense::{Dense, Float};
use fence::{Fence, Pages};
use slingen::ErrorKind;
use slingen_platform_tests as programs;
use std::cell::Cell;

/// What surrounds one run of a kernel.
struct Setting {
    pages: Pages,
    /// What the elements hold that are not to be read.
    junk: f64,
    flags: Cell<u64>,
}

impl Setting {
    /// Runs `kernel` on a stack that is full of junk, and notes the flags that it raises.
    fn run<T: Float>(&self, kernel: &mut dyn FnMut()) {
        #[inline(never)]
        fn litter<T: Copy>(value: T) {
            std::hint::black_box(&mut [value; 48 << 10]);
        }
        litter(T::round(self.junk));
        self.flags.set(self.flags.get() | flags::raised_by(kernel));
    }
}

/// Runs `test` with each kind of junk.
fn with_any_junk<T: Float>(fence: Fence, test: &dyn Fn(&Setting)) {
    let [plain, nan, denormal] = [1.0, f64::NAN, T::DENORMAL.into()].map(|junk| {
        let setting = Setting { pages: Pages::new(fence), junk, flags: Cell::new(0) };
        test(&setting);
        setting.flags.get()
    });
    // When LLVM vectorizes portable code, it leaves in spare lanes whatever the register held.
    if cfg!(debug_assertions) || slingen::backend() != slingen::Backend::Portable {
        assert_eq!([nan, denormal], [plain; 2], "the kernel computes with elements that it must not read");
    }
}

fn blank<T: Float, const R: usize, const C: usize>(junk: f64) -> [[T; C]; R] {
    [[T::round(junk); C]; R]
}

fn kalman<T: Float, const N: usize, const K: usize>(setting @ &Setting { ref pages, junk, .. }: &Setting) {
    let (F, Q, H, R) = (Dense::random(N, N, 1), Dense::definite(N, 2), Dense::random(K, N, 3), Dense::definite(K, 4));
    let (z, x, P) = (Dense::random(K, 1, 5), Dense::random(N, 1, 6), Dense::definite(N, 7));
    let model = (pages.input(F.array()), pages.input(Q.upper(junk).array()));
    let sensor = (pages.input(H.array()), pages.input(R.lower(junk).array()));
    let (seen, mean, covariance) = (pages.input(z.vector()), pages.output(x.vector()), pages.output(P.array()));
    setting.run::<T>(&mut || programs::kalman::<T, N, K>(model, sensor, seen, (mean, covariance)).unwrap());

    let (x, P) = (&F * &x, &(&(&F * &P) * &F.t()) + &Q);
    let G = &(&P * &H.t()) * &(&(&(&H * &P) * &H.t()) + &R).inverse();
    Dense::of_vector(mean).assert_near::<T>(&(&x + &(&G * &(&z - &(&H * &x)))));
    Dense::of(covariance).assert_near::<T>(&(&P - &(&(&G * &H) * &P)));
}

fn cholesky<T: Float, const N: usize, const K: usize>(setting @ &Setting { ref pages, junk, .. }: &Setting) {
    let S = Dense::definite(N, 8);
    let (input, U) = (pages.input(S.upper(junk).array()), pages.output(blank(junk)));
    setting.run::<T>(&mut || programs::cholesky::<T, N>(input, U).unwrap());
    (&Dense::of(U).t() * &Dense::of(U)).assert_near::<T>(&S);

    for pivot in 0..N {
        let spoiled = S.map(&|i, j, own| if (i, j) == (pivot, pivot) { -own } else { own });
        let error = programs::cholesky::<T, N>(pages.input(spoiled.array()), U).unwrap_err();
        assert_eq!((error.kind(), error.pivot()), (ErrorKind::NotPositiveDefinite, pivot));
    }
}

fn inverse<T: Float, const N: usize, const K: usize>(setting @ &Setting { ref pages, junk, .. }: &Setting) {
    let L = Dense::definite(N, 9).lower(0.0);
    let (input, X) = (pages.input(L.lower(junk).array()), pages.output(blank(junk)));
    setting.run::<T>(&mut || programs::inverse::<T, N>(input, X).unwrap());
    (&L * &Dense::of(X)).assert_near::<T>(&Dense::identity(N));

    for pivot in 0..N {
        let spoiled = L.map(&|i, j, own| if (i, j) == (pivot, pivot) { 0.0 } else { own });
        let error = programs::inverse::<T, N>(pages.input(spoiled.array()), X).unwrap_err();
        assert_eq!((error.kind(), error.pivot()), (ErrorKind::Singular, pivot));
    }
}

fn lu<T: Float, const N: usize, const K: usize>(setting @ &Setting { ref pages, junk, .. }: &Setting) {
    let A = Dense::random(N, N, 10);
    let (input, P) = (pages.input(A.array()), pages.output([usize::MAX; N]));
    let (L, U) = (pages.output(blank(junk)), pages.output(blank(junk)));
    setting.run::<T>(&mut || programs::lu::<T, N>(input, P, (L, U)).unwrap());
    (&Dense::of(L) * &Dense::of(U)).assert_near::<T>(&A.map(&|i, j, _| A.at(P[i], j)));
}

fn qr<T: Float, const N: usize, const K: usize>(setting @ &Setting { ref pages, junk, .. }: &Setting) {
    let A = Dense::random(N, K, 11);
    let (input, Q, R) = (pages.input(A.array()), pages.output(blank(junk)), pages.output(blank(junk)));
    setting.run::<T>(&mut || programs::qr::<T, N, K>(input, Q, R));
    (&Dense::of(Q) * &Dense::of(R)).assert_near::<T>(&A);
    (&Dense::of(Q).t() * &Dense::of(Q)).assert_near::<T>(&Dense::identity(K));
}

fn sylvester<T: Float, const N: usize, const K: usize>(setting @ &Setting { ref pages, junk, .. }: &Setting) {
    let (L, U, C) = (Dense::definite(K, 12).lower(0.0), Dense::definite(N, 13).upper(0.0), Dense::random(K, N, 14));
    let sides = (pages.input(L.lower(junk).array()), pages.input(U.upper(junk).array()));
    let (right, X) = (pages.input(C.array()), pages.output(blank(junk)));
    setting.run::<T>(&mut || programs::sylvester::<T, K, N>(sides, right, X).unwrap());
    (&(&L * &Dense::of(X)) + &(&Dense::of(X) * &U)).assert_near::<T>(&C);
}

fn structured<T: Float, const N: usize, const K: usize>(setting @ &Setting { ref pages, junk, .. }: &Setting) {
    let (square, S, A, v) =
        (Dense::random(K, K, 15), Dense::definite(N, 16), Dense::random(N, K, 17), Dense::random(N, 1, 18));
    let strict = |other: f64| square.map(&|i, j, own| if i > j { own } else { other });
    let diagonal = |other: f64| square.map(&|i, j, own| if i == j { own } else { other });
    let squares =
        (pages.input(strict(junk).array()), pages.input(S.lower(junk).array()), pages.input(diagonal(junk).array()));
    let others = (pages.input(A.array()), pages.input(v.vector()));
    let (C, y) = (pages.output(blank(junk)), pages.output([T::round(junk); K]));
    setting.run::<T>(&mut || programs::structured::<T, K, N>(squares, others, (C, y)));

    let (L, D, d) = (&strict(0.0) + &Dense::identity(K), diagonal(0.0), Dense::new(K, 1, &|i, _| square.at(i, i)));
    Dense::of(C).assert_near::<T>(&(&(&L * &A.t()) + &(&(&D * &A.t()) * &S)));
    Dense::of_vector(y).assert_near::<T>(&(&(&(&L.t() * &A.t()) * &(&S * &v)) + &d));
}

fn chain<T: Float, const N: usize, const K: usize>(setting @ &Setting { ref pages, junk, .. }: &Setting) {
    let (A, B, C) = (Dense::random(N, K, 22), Dense::random(K, N, 23), Dense::random(N, K, 24));
    let (factors, X) =
        ((pages.input(A.array()), pages.input(B.array()), pages.input(C.array())), pages.output(blank(junk)));
    setting.run::<T>(&mut || programs::chain::<T, N, K>(factors, X));
    Dense::of(X).assert_near::<T>(&(&(&(&A * &B) * &C) - &A));
}

fn functions<T: Float, const N: usize, const K: usize>(setting @ &Setting { ref pages, junk, .. }: &Setting) {
    let (u, v) = (Dense::random(N, 1, 19), Dense::random(N, 1, 20));
    let (inputs, w) = ([&u, &v].map(|each| pages.input(each.vector())), pages.output([T::round(junk); N]));
    let mut tail = Default::default();
    setting.run::<T>(&mut || tail = programs::functions::<T, N>(inputs[0], inputs[1], w));

    let expected = |u: f64, v: f64| u.min(v).max(-0.25) + u.abs().sqrt() / v.exp() - (u * u).ln();
    Dense::of_vector(w).assert_near::<T>(&u.map(&|i, _, own| expected(own, v.at(i, 0))));
    let (norm, sum) = ((&u.t() * &u).at(0, 0).sqrt(), (0..N).map(|i| v.at(i, 0)).sum());
    Dense::of_vector(&[tail.0, tail.1]).assert_near::<T>(&Dense::of_vector::<f64>(&[norm, sum]));
}

fn spectrum<T: Float, const N: usize, const K: usize>(setting @ &Setting { ref pages, junk, .. }: &Setting) {
    let S = Dense::random(N, N, 25);
    let S = S.map(&|i, j, own| (own + S.at(j, i)) / N as f64);
    let (input, d, V) =
        (pages.input(S.upper(junk).array()), pages.output([T::round(junk); N]), pages.output(blank(junk)));
    setting.run::<T>(&mut || programs::spectrum::<T, N>(input, d, V).unwrap());
    let (d, V) = (Dense::of_vector(d), Dense::of(V));
    (&V.map(&|_, j, own| own * d.at(j, 0).ln()) * &V.t()).assert_near::<T>(&S);
}

fn mirror<T: Float, const N: usize, const K: usize>(setting @ &Setting { ref pages, junk, .. }: &Setting) {
    let S = Dense::definite(N, 21);
    let A = pages.output(S.lower(junk).array());
    setting.run::<T>(&mut || programs::mirror::<T, N>(A));
    assert_eq!(Dense::of(A), S);
}

/// The sizes leave every remainder of a quad in each precision, and the largest need loops over the widest tiles.
macro_rules! at_every_size {
    ($($program:ident)*) => {$(
        mod $program {
            at_every_size!($program: f64_tiny f64 3 1, f64_small f64 8 6, f64_large f64 37 15);
            at_every_size!($program: f32_tiny f32 4 2, f32_large f32 71 13);
        }
    )*};
    ($program:ident: $($name:ident $T:ident $n:literal $k:literal),*) => {$(
        mod $name {
            at_every_size!($program $T $n $k: at_page_start PageStart, at_page_end PageEnd, skewed Skewed);
        }
    )*};
    ($program:ident $T:ident $n:literal $k:literal: $($name:ident $fence:ident),*) => {$(
        #[test]
        fn $name() {
            crate::with_any_junk::<$T>(crate::Fence::$fence, &crate::$program::<$T, $n, $k>);
        }
    )*};
}
at_every_size!(kalman cholesky inverse lu qr sylvester structured functions mirror);

/// The first tile of each row ends in a narrow register, and the inner loops of the filter's update are kept rolled.
mod whole_quads {
    at_every_size!(cholesky: f64_cholesky f64 36 1, f32_cholesky f32 40 1);
    at_every_size!(kalman: f64_kalman f64 12 10);
}

/// LLVM would load a short column of scratch as a whole row, with the stale end of that row.
mod short_columns {
    at_every_size!(lu: f32_lu f32 3 1);
}

/// The sizes choose each order of a product.
mod orders {
    at_every_size!(chain: f64_tall f64 13 2, f32_wide f32 3 18);
}

/// An iteration from the compiler's library, with branches on data around its tiles.
mod iterations {
    at_every_size!(spectrum: f64_spectrum f64 7 1);
}

/// The lengths of the operands leave every remainder of a quad. The largest problems run one at a time.
mod in_batches {
    at_every_size!(update: f64_update_3 f64 3 1, f64_update_6 f64 6 2, f32_update_2 f32 2 1, f32_update_5 f32 5 3);
    at_every_size!(solve: f64_solve_2 f64 2 1, f64_solve_5 f64 5 1, f64_solve_13 f64 13 1, f32_solve_4 f32 4 1, f32_solve_7 f32 7 1);
    at_every_size!(transpose: f64_transpose f64 3 7, f32_transpose f32 3 13);
}
