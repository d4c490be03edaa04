//! The choices that make a program. Lower ones make simpler programs, so shrinking a tape shrinks its program.

/// Choices that are used up one by one. Past the end, every choice is the simplest.
#[derive(Default)]
pub struct Tape(std::vec::IntoIter<u8>);

impl Tape {
    pub fn new(choices: Vec<u8>) -> Self {
        Self(choices.into_iter())
    }

    /// A number below `count`, which is at most 256.
    pub fn below(&mut self, count: usize) -> usize {
        usize::from(self.0.next().unwrap_or(0)) * count / 256
    }

    /// True in `percent` of all cases.
    pub fn chance(&mut self, percent: usize) -> bool {
        self.below(100) >= 100 - percent
    }

    pub fn pick<T: Clone>(&mut self, options: &[T]) -> T {
        options[self.below(options.len())].clone()
    }

    /// As [`Tape::pick`], where there may be no option.
    pub fn any<T: Clone>(&mut self, options: impl IntoIterator<Item = T>) -> Option<T> {
        let options = Vec::from_iter(options);
        (!options.is_empty()).then(|| self.pick(&options))
    }
}
