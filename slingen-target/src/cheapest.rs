//! Which order of a product runs.

/// Finds the first of the least of several costs, in a constant. Each cost is given term by term.
#[derive(Clone, Copy, Debug)]
pub struct Cheapest {
    /// The place of the cheapest so far.
    pub place: usize,
    least: i128,
    /// How many costs have ended.
    count: usize,
    sum: i128,
}

impl Cheapest {
    /// With no cost yet.
    pub const START: Self = Self { place: 0, least: i128::MAX, count: 0, sum: 0 };

    /// Adds a product to the current cost.
    #[must_use]
    pub const fn term(self, coefficient: i128, a: usize, b: usize, c: usize) -> Self {
        let term = coefficient.saturating_mul(a as i128).saturating_mul(b as i128).saturating_mul(c as i128);
        Self { sum: self.sum.saturating_add(term), ..self }
    }

    /// Ends the current cost.
    #[must_use]
    pub const fn end(self) -> Self {
        let (place, least) = if self.sum < self.least { (self.count, self.sum) } else { (self.place, self.least) };
        Self { place, least, count: self.count + 1, sum: 0 }
    }
}

#[cfg(test)]
mod tests {
    use super::Cheapest;

    #[test]
    fn the_first_of_the_least_sums_wins() {
        let place = |costs: &[[usize; 2]]| {
            costs.iter().fold(Cheapest::START, |so_far, [a, b]| so_far.term(2, *a, 3, 1).term(1, 1, 1, *b).end()).place
        };
        assert_eq!([place(&[[1, 7], [2, 0]]), place(&[[1, 6], [2, 0]]), place(&[[3, 0], [1, 1], [0, 7]])], [1, 0, 1]);
    }
}
