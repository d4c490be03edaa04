//! Tests of the check stage.

mod accepted;
mod blocks;
mod control;
mod notation;
mod rejected;
mod requirements;

use super::*;

#[track_caller]
fn checked(text: &str) -> Program {
    check_text(text).unwrap_or_else(|errors| panic!("{text}: {:?}", messages(&errors)))
}

fn messages(errors: &[Diagnostic]) -> Vec<&str> {
    errors.iter().map(|error| error.message.as_str()).collect()
}

/// Every statement, each loop before its body, with the number of loops around it.
fn flatten(body: &[Statement]) -> Vec<(usize, &Action)> {
    let mut actions = Vec::new();
    for statement in body {
        actions.push((0, &statement.action));
        for block in statement.action.blocks() {
            actions.extend(flatten(&block.statements).into_iter().map(|(depth, action)| (depth + 1, action)));
        }
    }
    actions
}

/// A xorshift generator, so that a failure repeats.
struct Random(u64);

impl Random {
    fn below(&mut self, bound: usize) -> usize {
        self.0 ^= self.0 << 13;
        self.0 ^= self.0 >> 7;
        self.0 ^= self.0 << 17;
        (self.0 >> 16) as usize % bound
    }

    fn pick<'a>(&mut self, choices: &[&'a str]) -> &'a str {
        choices[self.below(choices.len())]
    }
}

#[test]
fn damaged_programs_never_panic() {
    const PROGRAM: &str = "Mat S ( n , n ) < UpSym , PD > ; Mat U < Out , UpTri , ow ( S ) > ; Vec y ( n ) < Tmp > ; \
        let X , z ; U ^T * U = S + alpha * I ; U * X = B ; U * z = b ./ 2. ; for i in ( 0 .. n ) .rev() { \
        let v = X ( 0 : i , k ) ; y ( i ) = v ^T * v + norm ( z ) ; } ( y , lstsq ( X , b ) , diag ( X ) )";
    let words: Vec<_> = PROGRAM.split_whitespace().collect();
    let strays = ["é", "\"", "/*", "r#", "1e", "0.1.", "@", "\0", "self", "_", "2147483647", "Perm", "Orth", "+="];
    let (mut random, mut accepted) = (Random(1), 0);
    for _ in 0..3_000 {
        let mut damaged = words.clone();
        for _ in 0..=random.below(2) {
            let at = random.below(damaged.len());
            damaged[at] = [random.pick(&words), random.pick(&words), random.pick(&strays), ""][random.below(4)];
        }
        match check_text(&damaged.join(" ")) {
            Ok(_) => accepted += 1,
            Err(errors) => assert!(!errors.is_empty()),
        }
    }
    assert!(accepted > 30, "only {accepted} programs reached the end of the stage");
}
