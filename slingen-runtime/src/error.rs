//! Numerical failures.

use core::fmt;

/// Why a program failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A pivot under a square root is not positive, is not finite, or has no finite reciprocal.
    NotPositiveDefinite,
    /// Any other pivot is zero, is not finite, or has no finite reciprocal.
    Singular,
    /// An iteration has not converged, a result has overflowed, or a matrix that an iteration starts from is not finite.
    NoConvergence,
}

/// A place in a program where a pivot is tested.
#[derive(Debug, PartialEq, Eq, Hash)]
pub struct Site {
    /// What a failure here means.
    pub kind: ErrorKind,
    /// The statement, as the user wrote it.
    pub statement: &'static str,
}

impl Site {
    /// The failure of the pivot in row `pivot`.
    #[inline(always)]
    pub fn fail<R>(&'static self, pivot: isize) -> Outcome<R> {
        cold();
        Err(Error { site: self, pivot: pivot as usize })
    }
}

/// Marks the calling branch as unlikely.
#[cold]
#[inline(always)]
pub(crate) fn cold() {}

/// A factorization or a solve met a pivot that it cannot divide by, or an iteration did not converge.
///
/// Every operand that the program both reads on entry and writes is unchanged.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Error {
    site: &'static Site,
    pivot: usize,
}

/// How a kernel or a part of one ends. It fits two registers.
pub type Outcome<R = ()> = Result<R, Error>;

impl Error {
    /// Why the program failed.
    #[must_use]
    pub fn kind(&self) -> ErrorKind {
        self.site.kind
    }

    /// The zero-based row of the first pivot that failed, or 0 if the failure has none.
    #[must_use]
    pub fn pivot(&self) -> usize {
        self.pivot
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let cause = match self.kind() {
            ErrorKind::NotPositiveDefinite => "not positive definite",
            ErrorKind::Singular => "singular",
            ErrorKind::NoConvergence => {
                return write!(f, "no convergence to a finite result in `{}`", self.site.statement);
            }
        };
        write!(f, "matrix is {cause} at pivot {} in `{}`", self.pivot, self.site.statement)
    }
}

impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Error")
            .field("kind", &self.kind())
            .field("pivot", &self.pivot)
            .field("statement", &self.site.statement)
            .finish()
    }
}

impl core::error::Error for Error {}
