//! Data at the ends of the range, dependent data, and measurements that are far more precise than their prior.

use slingen::{ErrorKind, I, la, try_la};
use std::array::from_fn;

fn kind<V>(outcome: Result<V, slingen::Error>) -> Option<(ErrorKind, usize)> {
    outcome.err().map(|error| (error.kind(), error.pivot()))
}

#[test]
fn a_scalar_is_applied_to_the_factor_that_it_is_written_on() {
    let (alpha, A, x) = (2f32.powi(-100), [[2f32.powi(100); 2]; 2], [2f32.powi(100); 2]);
    let (left, right, square) = la! { let u = alpha*x; ((alpha*A)*x, x^T*(A*alpha), u^T*u) };
    assert_eq!((left, right, square), ([2f32.powi(101); 2], [[2f32.powi(101); 2]], 2.0));
}

#[test]
fn logdet_is_finite_where_elimination_overflows() {
    let logdet = |A: [[f32; 3]; 3]| la! { logdet(A) };
    let (huge, tiny) = (3e38_f32, 1e-30_f32);
    let value = logdet([[huge, huge, 0.0], [-huge, huge, 0.0], [0.0, 0.0, tiny]]);
    approx::assert_relative_eq!(value, 2f32.ln() + 2.0 * huge.ln() + tiny.ln(), max_relative = 1e-5);
    assert_eq!(logdet([[huge, huge, 0.0], [-huge, huge, 0.0], [0.0; 3]]), f32::NEG_INFINITY);
    assert_eq!(logdet([[3.0, 1.0, 0.0], [9.0, 3.0, 0.0], [0.0, 0.0, 1.0]]), f32::NEG_INFINITY);
    assert!(logdet([[f32::NAN, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]]).is_nan());
}

fn least_squares(A: [[f64; 2]; 3], b: [f64; 3]) -> Result<[f64; 2], slingen::Error> {
    try_la! { lstsq(A, b) }
}

#[test]
fn least_squares_is_right_or_fails_at_any_scale() {
    let scales = [1e-300, 1e-150, 1e-45, 1.0, 1e45, 1e150, 1e300, 1.7e308];
    for (first, second, right) in
        scales.iter().flat_map(|a| scales.iter().flat_map(move |b| scales.map(|c| (*a, *b, c))))
    {
        let A = [[first, 0.0], [first, 0.5 * second], [first, second]];
        let (b, wanted) = ([0.5 * right, 0.75 * right, right], [0.5 * right / first, 0.5 * right / second]);
        let is_tame = [first, second, right].iter().all(|scale| (1e-150..=1e150).contains(scale));
        match least_squares(A, b) {
            Ok(x) => (0..2).for_each(|at| {
                let is_right = x[at] == wanted[at] || (x[at] - wanted[at]).abs() <= 1e-12 * wanted[at] + 1e-307;
                assert!(is_right || wanted.iter().any(|it| *it < 1e-300) && x[at].is_finite(), "{A:?}, {b:?}: {x:?}");
            }),
            Err(error) => assert!(!is_tame, "{A:?}, {b:?}: {error}"),
        }
    }
    assert!(least_squares([[1.0, 0.0], [1.0, 1.0], [1.0, 2.0]], [f64::NAN, 1.0, 1.0]).is_ok_and(|x| x[0].is_nan()));
}

#[test]
fn least_squares_refuses_a_multiple_of_a_column() {
    for (multiple, scale) in
        (1..40).flat_map(|tenths| [1e-200, 1.0, 1e200].map(|scale| (f64::from(tenths) / 10.0, scale)))
    {
        let A = [1.0, 3.0, -7.0].map(|element| [element, element * multiple * scale]);
        assert_eq!(kind(least_squares(A, [1.0, 2.0, 4.0])), Some((ErrorKind::Singular, 1)), "{A:?}");
    }
}

#[test]
fn a_multiple_of_a_row_is_singular_and_a_badly_scaled_matrix_is_not() {
    let solve = |A: [[f32; 2]; 2], b: [f32; 2]| (try_la! { A^-1*b }, la! { det(A) });
    let factor = |A: [[f32; 2]; 2]| try_la! { Mat L <Tmp, LoTri, UnitDiag>; Mat U <Tmp, UpTri>; L*U = A; };
    for (a, b, multiple) in
        (1..10u8).flat_map(|a| (1..10u8).flat_map(move |b| (2..10u8).map(move |k| (a.into(), b.into(), f32::from(k)))))
    {
        for A in [[[a, b], [multiple * a, multiple * b]], [[multiple * a, multiple * b], [a, b]]] {
            let (outcome, det) = solve(A, [1.0; 2]);
            assert_eq!((kind(outcome), det), (Some((ErrorKind::Singular, 1)), 0.0), "{A:?}");
            assert_eq!(kind(factor(A)), Some((ErrorKind::Singular, 1)), "{A:?}");
        }
    }
    let (tiny, near) = (2f32.powi(-100), 1.0 + 2.0 * f32::EPSILON);
    assert_eq!(solve([[1.0, 1.0], [tiny, 2.0 * tiny]], [2.0, 3.0 * tiny]), (Ok([1.0, 1.0]), tiny));
    assert_eq!(solve([[1.0, 1.0], [1.0, near]], [1.0, 1.0]).0, Ok([1.0, 0.0]));
    assert_eq!(solve([[1.0, 0.0], [0.0, f32::INFINITY]], [1.0, 1.0]).1, f32::INFINITY);
    assert_eq!(kind(solve([[0.0; 2]; 2], [1.0; 2]).0), Some((ErrorKind::Singular, 0)));
}

fn diagonal<const N: usize>(value: f32) -> [[f32; N]; N] {
    from_fn(|i| from_fn(|j| if i == j { value } else { 0.0 }))
}

/// Runs a tracker with constant acceleration, whose position is measured, from priors up to 2e8 times its noise.
macro_rules! survives_vague_priors {
    ($P:ident, $G:ident, $H:ident, $S:ident: $($update:tt)*) => {{
        let (F, Q, R) = ([[1.0, 1.0, 0.0], [0.0, 1.0, 1.0], [0.0, 0.0, 1.0]], diagonal(1e-4), [[0.01]]);
        for prior in (1..=300u16).map(|thousands| f32::from(thousands) * 7e3) {
            let (mut $P, $H) = (diagonal(prior), [[1.0, 0.0, 0.0]]);
            for step in 0..10 {
                let gain = try_la! {
                    Mat $P, Q, R <PD>;
                    $P = F*$P*F^T + Q;
                    let $S = $H*$P*$H^T + R;
                    let $G = $P*$H^T*$S^-1;
                    $($update)*
                    $G
                };
                let is_sound = gain.is_ok_and(|gain| gain[0][0] <= 1.0) && (0..3).all(|i| $P[i][i] > 0.0);
                assert!(is_sound, "prior {prior}, step {step}: {gain:?}, {:?}", $P);
            }
        }
    }};
}

#[test]
fn a_tracker_keeps_its_variances_after_a_vague_prior() {
    survives_vague_priors! { P, G, H, S: P -= G*H*P; }
    survives_vague_priors! { P, G, H, S: P = (I - G*H)*P; }
    survives_vague_priors! { P, G, H, S: P -= G*S*G^T; }
}

/// How many of 500 random filters fail or get a negative variance in ten steps. Each measures two mixtures of four states,
/// from a prior that is 10⁶ to 10⁷ times its noise.
macro_rules! broken_filters {
    ($P:ident, $Q:ident, $R:ident, $G:ident, $H:ident: [$($declaration:tt)*]; $($update:tt)*) => {{
        let mut random = fastrand::Rng::with_seed(1);
        let mut is_broken = || {
            let F: [[f32; 4]; 4] = from_fn(|i| from_fn(|j| f32::from(i == j) + 0.6 * (random.f32() - 0.5)));
            let $H: [[f32; 4]; 2] = from_fn(|_| from_fn(|_| 2.0 * random.f32() - 1.0));
            let (mut $P, $Q, $R) = (diagonal::<4>(1e4 + 9e4 * random.f32()), diagonal::<4>(1e-3), diagonal::<2>(1e-2));
            (0..10).any(|_| {
                let outcome = try_la! {
                    $($declaration)*
                    $P = F*$P*F^T + $Q;
                    let $G = $P*$H^T*($H*$P*$H^T + $R)^-1;
                    $($update)*
                };
                outcome.is_err() || (0..4).any(|i| $P[i][i] <= 0.0)
            })
        };
        (0..500).filter(|_| is_broken()).count()
    }};
}

#[test]
fn declaring_a_dense_filter_definite_makes_it_more_robust() {
    let undeclared = broken_filters! { P, Q, R, G, H: []; P -= G*H*P; };
    let declared = [
        broken_filters! { P, Q, R, G, H: [Mat P, Q, R <PD>;]; P -= G*H*P; },
        broken_filters! { P, Q, R, G, H: [Mat P, Q, R <PD>;]; P = (I - G*H)*P; },
    ];
    assert!(undeclared > 0 && declared.iter().all(|count| 3 * count < undeclared), "{declared:?}, {undeclared}");
}

#[test]
fn an_exact_measurement_leaves_a_variance_of_zero() {
    let (mut P, H, R) = ([[4.0_f64]], [[1.0]], [[0.0]]);
    la! { Mat P <PD>; Mat R <PSD>; P -= P*H^T*(H*P*H^T + R)^-1*H*P; }
    assert_eq!(P, [[0.0]]);
}
