//! Every kind of equation: its program, and how far a result is from solving it.

use crate::matrices::{Float, array, corner, norm, rounded};
use slingen::{Error, try_la};
use slingen_compiler::math::{Half, Structure};
use slingen_oracle::{Matrix, is_stored};

/// The side of the arrays whose leading blocks are solved for. It is more than two registers of 16 lanes.
pub const ROOM: usize = 35;

pub const FULL: Structure = Structure::General;
pub const LOWER: Structure = Structure::Triangular { half: Half::Lower, unit: false };
pub const UPPER: Structure = Structure::Triangular { half: Half::Upper, unit: false };
pub const UNIT: Structure = Structure::Triangular { half: Half::Lower, unit: true };
pub const LOWER_SYMMETRIC: Structure = Structure::Symmetric { stored: Some(Half::Lower) };
pub const UPPER_SYMMETRIC: Structure = Structure::UPPER_SYMMETRIC;

type Outcome = Result<(), Error>;
type Array<T, const N: usize> = [[T; N]; N];

/// An equation for the unknowns `X` and `Y`, in the square matrices `A`, `B` and `C`.
pub trait Equation {
    /// What the program may read of each given.
    const GIVENS: [Structure; 3];
    /// What it must write to each unknown that it has.
    const UNKNOWNS: &[Structure];

    /// Solves for the whole arrays, so that rustc knows every length.
    fn whole<T: Float, const N: usize>(givens: &[Array<T, N>; 3], unknowns: &mut [Array<T, N>; 2]) -> Outcome;

    /// Solves for the leading `p` by `p` blocks.
    fn leading<T: Float>(givens: &[Array<T, ROOM>; 3], unknowns: &mut [Array<T, ROOM>; 2], p: usize) -> Outcome;

    /// The backward error.
    fn error(givens: &[Matrix; 3], unknowns: &[Matrix; 2]) -> f64;
}

/// `‖Σ left - Σ right‖`, over the sum of the products of the norms of each term's factors.
pub fn error(left: &[&[&Matrix]], right: &[&[&Matrix]]) -> f64 {
    let product =
        |factors: &&[&Matrix]| factors[1..].iter().fold(factors[0].clone(), |product, next| product.times(next));
    let sum = |terms: &[&[&Matrix]]| terms.iter().map(product).reduce(|a, b| a.zip(&b, |a, b| a + b)).expect("a term");
    let size: f64 = left.iter().chain(right).map(|factors| factors.iter().copied().map(norm).product::<f64>()).sum();
    norm(&sum(left).zip(&sum(right), |a, b| a - b)) / size.max(f64::MIN_POSITIVE)
}

/// A stable inversion makes the residual small on one side, and need not on both.
fn inverse_error(A: &Matrix, X: &Matrix) -> f64 {
    let identity = Matrix::identity(A.rows);
    error(&[&[A, X]], &[&[&identity]]).min(error(&[&[X, A]], &[&[&identity]]))
}

/// Runs a program with `$cut`, a slice or nothing, in the place of each `@`.
macro_rules! cut {
    ([$($cut:tt)?] [$($done:tt)*]) => { try_la! { $($done)* } };
    ([$($cut:tt)?] [$($done:tt)*] @ $($rest:tt)*) => { cut!([$($cut)?] [$($done)* $($cut)?] $($rest)*) };
    ($cut:tt [$($done:tt)*] $next:tt $($rest:tt)*) => { cut!($cut [$($done)* $next] $($rest)*) };
}

macro_rules! equations {
    ($A:ident $B:ident $C:ident $X:ident $Y:ident;
     $($name:ident $givens:tt $unknowns:tt { $($program:tt)* } $error:expr;)*) => {$(
        pub struct $name;

        #[allow(unused_variables, reason = "no equation has every operand")]
        impl Equation for $name {
            const GIVENS: [Structure; 3] = $givens;
            const UNKNOWNS: &[Structure] = &$unknowns;

            fn whole<T: Float, const N: usize>(
                [$A, $B, $C]: &[Array<T, N>; 3],
                [$X, $Y]: &mut [Array<T, N>; 2],
            ) -> Outcome {
                cut!([] [] $($program)*)
            }

            fn leading<T: Float>(
                [$A, $B, $C]: &[Array<T, ROOM>; 3],
                [$X, $Y]: &mut [Array<T, ROOM>; 2],
                p: usize,
            ) -> Outcome {
                cut!([(0:p, 0:p)] [] $($program)*)
            }

            fn error([$A, $B, $C]: &[Matrix; 3], [$X, $Y]: &[Matrix; 2]) -> f64 {
                $error
            }
        }
    )*};
}

equations! {
    A B C X Y;

    UpperCholesky [UPPER_SYMMETRIC, FULL, FULL] [UPPER]
        { Mat A <UpSym>; Mat X <Out, UpTri>; X@^T*X@ = A@; }
        error(&[&[&X.t(), X]], &[&[A]]);
    LowerCholesky [LOWER_SYMMETRIC, FULL, FULL] [LOWER]
        { Mat A <LoSym>; Mat X <Out, LoTri>; X@*X@^T = A@; }
        error(&[&[X, &X.t()]], &[&[A]]);
    Lu [FULL, FULL, FULL] [UNIT, UPPER]
        { Mat X <Out, LoTri, UnitDiag>; Mat Y <Out, UpTri>; X@*Y@ = A@; }
        error(&[&[X, Y]], &[&[A]]);
    Ldl [LOWER_SYMMETRIC, FULL, FULL] [UNIT, Structure::Diagonal]
        { Mat A <LoSym>; Mat X <Out, LoTri, UnitDiag>; Mat Y <Out, Diag>; X@*Y@*X@^T = A@; }
        error(&[&[X, Y, &X.t()]], &[&[A]]);
    Qr [FULL, FULL, FULL] [FULL, UPPER]
        { Mat X <Out, Orth>; Mat Y <Out, UpTri>; X@*Y@ = A@; }
        error(&[&[X, Y]], &[&[A]]) + norm(&X.t().times(X).zip(&Matrix::identity(A.rows), |a, b| a - b));
    LeftSolve [UPPER, FULL, FULL] [FULL]
        { Mat A <UpTri>; Mat X <Out>; A@^T*X@ = C@; }
        error(&[&[&A.t(), X]], &[&[C]]);
    RightSolve [LOWER, FULL, FULL] [FULL]
        { Mat A <LoTri>; Mat X <Out>; X@*A@ = C@; }
        error(&[&[X, A]], &[&[C]]);
    PivotedSolve [FULL, FULL, FULL] [FULL]
        { Mat X <Out>; A@*X@ = C@; }
        error(&[&[A, X]], &[&[C]]);
    DefiniteSolve [LOWER_SYMMETRIC, FULL, FULL] [FULL]
        { Mat A <LoSym, PD>; Mat X <Out>; X@ = A@^-1*C@; }
        error(&[&[A, X]], &[&[C]]);
    TriangularInverse [LOWER, FULL, FULL] [LOWER]
        { Mat A <LoTri>; Mat X <Out, LoTri>; X@ = A@^-1; }
        inverse_error(A, X);
    Inverse [FULL, FULL, FULL] [FULL]
        { Mat X <Out>; X@ = A@^-1; }
        inverse_error(A, X);
    Congruence [LOWER, FULL, UPPER_SYMMETRIC] [UPPER_SYMMETRIC]
        { Mat A <LoTri>; Mat C <UpSym>; Mat X <Out, Sym>; A@*X@*A@^T = C@; }
        error(&[&[A, X, &A.t()]], &[&[C]]);
    Sylvester [LOWER, UPPER, FULL] [FULL]
        { Mat A <LoTri>; Mat B <UpTri>; Mat X <Out>; A@*X@ + X@*B@ = C@; }
        error(&[&[A, X], &[X, B]], &[&[C]]);
    Lyapunov [LOWER, FULL, LOWER_SYMMETRIC] [UPPER_SYMMETRIC]
        { Mat A <LoTri>; Mat C <LoSym>; Mat X <Out, LoSym>; A@*X@ + X@*A@^T = C@; }
        error(&[&[A, X], &[X, &A.t()]], &[&[C]]);
    Stein [LOWER, UPPER, FULL] [FULL]
        { Mat A <LoTri>; Mat B <UpTri>; Mat X <Out>; A@*X@*B@ - X@ = C@; }
        error(&[&[A, X, B]], &[&[X], &[C]]);
    TriangularRoot [UPPER, FULL, FULL] [UPPER]
        { Mat A <UpTri>; Mat X <Out, UpTri>; X@*X@ = A@; }
        error(&[&[X, X]], &[&[A]]);
}

/// One instantiation of an equation's program.
pub struct Solver {
    pub name: String,
    pub givens: [Structure; 3],
    unknowns: &'static [Structure],
    run: fn(&[Matrix; 3]) -> Result<[Matrix; 2], Error>,
    error: fn(&[Matrix; 3], &[Matrix; 2]) -> f64,
    round: fn(&Matrix) -> Matrix,
    unit_roundoff: f64,
}

fn on_arrays<T: Float, const N: usize>(
    givens: &[Matrix; 3],
    solve: impl Fn(&[Array<T, N>; 3], &mut [Array<T, N>; 2]) -> Outcome,
) -> Result<[Matrix; 2], Error> {
    let (side, mut unknowns) = (givens[0].rows, [[[T::round(f64::NAN); N]; N]; 2]);
    solve(&[array(&givens[0]), array(&givens[1]), array(&givens[2])], &mut unknowns)?;
    Ok([corner(&unknowns[0], side, side), corner(&unknowns[1], side, side)])
}

impl Solver {
    fn new<E: Equation, T: Float>(run: fn(&[Matrix; 3]) -> Result<[Matrix; 2], Error>) -> Self {
        let (name, givens, unknowns) = (std::any::type_name::<(E, T)>().to_owned(), E::GIVENS, E::UNKNOWNS);
        Self { name, givens, unknowns, run, error: E::error, round: rounded::<T>, unit_roundoff: T::UNIT_ROUNDOFF }
    }

    /// For matrices of side `N`.
    pub fn whole<E: Equation, T: Float, const N: usize>() -> Self {
        Self::new::<E, T>(|givens| on_arrays::<T, N>(givens, E::whole))
    }

    /// For matrices of any side up to [`ROOM`].
    pub fn leading<E: Equation, T: Float>() -> Self {
        Self::new::<E, T>(|givens| {
            on_arrays::<T, ROOM>(givens, |arrays, unknowns| E::leading(arrays, unknowns, givens[0].rows))
        })
    }

    /// Solves, with NaN in every element of the givens that must not be read.
    pub fn solve(&self, givens: &[Matrix; 3]) -> Result<[Matrix; 2], Error> {
        let masked = |at: usize| {
            let element = |row, column| {
                if is_stored(self.givens[at], row, column) { givens[at][(row, column)] } else { f64::NAN }
            };
            Matrix::new(givens[at].rows, givens[at].columns, element)
        };
        (self.run)(&[0, 1, 2].map(masked))
    }

    /// Asserts that the unknowns have their structure exactly, and that the backward error is below LAPACK's
    /// threshold of 30 times the side times the unit roundoff.
    #[track_caller]
    pub fn assert_stable(&self, givens: &[Matrix; 3], what: &str) {
        let (side, givens) = (givens[0].rows, [0, 1, 2].map(|at| (self.round)(&givens[at].through(self.givens[at]))));
        let context = format!("{} of side {side}, {what}", self.name);
        let unknowns = self.solve(&givens).unwrap_or_else(|error| panic!("{context}: {error}"));
        for (unknown, structure) in unknowns.iter().zip(self.unknowns) {
            assert!(*unknown == unknown.through(*structure), "{context}: an unknown is not {structure:?}");
        }
        let ratio = (self.error)(&givens, &unknowns) / (side.max(1) as f64 * self.unit_roundoff);
        assert!(ratio < 30.0, "{context}: the residual ratio is {ratio}");
    }
}
