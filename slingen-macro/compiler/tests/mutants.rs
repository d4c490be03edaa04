//! No text makes the compiler panic: valid programs with a few tokens changed are compiled, or get an error.

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{Config, RngAlgorithm, TestRng, TestRunner};
use slingen_compiler::{Options, Orders, check, expand, lower};
use std::cell::Cell;

/// Spaces separate the tokens.
const PROGRAMS: &[&str] = &[
    "Mat P , R < PD > ; let G = P * H ^T * ( H * P * H ^T + R ) ^-1 ; x += G * ( z - H * x ) ; P -= G * H * P ;",
    "Mat S ( n , n ) < In , UpSym , PD > ; Mat U ( n , n ) < Out , UpTri , ow ( S ) > ; U ^T * U = S ;",
    "Mat L < LoTri > ; Mat U < UpTri > ; let X ; L * X * U - alpha * X = B ; ( X , norm ( X ) )",
    "Mat P < Out , Perm > ; Mat L < Out , LoTri , UnitDiag > ; let U ; P * A = L * U ; P ^T * U",
    "Mat Q < Out , Orth > ; Mat R < Tmp , UpTri > ; Q * R = A ; lstsq ( A , x ) + diag ( R )",
    "Mat L < Tmp , LoTri , UnitDiag > ; Mat D < Out , Diag > ; L * D * L ^T = S ; logdet ( D ) / det ( S )",
    "Vec x ( n ) ; for i in 0 .. n { x ( i ) -= L ( i , 0 : i ) * x ( 0 : i ) / L ( i , i ) ; }",
    "Mat U ( 4 , 4 ) < Out > ; for ( i = 0 ; i < 4 ; i += 2 ) { A * U ( : , i : i + 2 ) = B ; }",
    "Sca self.dt ; Vec z ( N ) ; for i in ( 1 .. N ) .rev() { z = max ( z .* x , self.dt ) ; } ( I + A ) * z",
    "Matrix L ( @m , @m ) < Input , LowerTriangular > ; Matrix X < Output , overwrites ( L ) > ; X = inv ( L ) ;",
    "Mat S < PD > ; let z = x - H * x ; if z ^T * S ^-1 * z < alpha && ! on { x += z ; } else if i == 2 { S = I ; }",
    "Vec x ( n ) < Out > ; x = z ; while true { if norm ( x ) <= alpha || on { break ; } x = x / 2 ; } alpha > 0",
    "Vec x ( n ) ; for i in 0 .. n { if i >= 2 && x ( i - 2 ) != 0 { continue ; } x ( i ) = if on { 1 } else { 2 } ; }",
    "fn f ( S , x ) { Mat S ( n , n ) < PD > ; let U ; U ^T * U = S ; ( U , U ^-T * x ) } let ( R , _ ) = f ( A , z ) ; R",
    "fn g ( x , i , on ) { if on { x ( i ) } else { sum ( x ) } } fn f ( x ) { g ( x , 0 , false ) * x } f ( f ( z ) )",
    "let X ; let on = det ( A ) > 0 ; if on { A * X = B ; } else { X = B ; on = true ; } ( X , on )",
];

/// Tokens that may stand for each other, so that many mutants get past the parser.
const KINDRED: &[&str] = &[
    "A B D G H I L P Q R S U X x z alpha self.dt on true 0 2",
    "0 1 2 4 i n N @m 2147483647",
    "+ - * / .* ./",
    "= += -=",
    "<= >= == != && ||",
    "if while",
    "break continue",
    "^T ^-1 ^-T",
    "Mat Vec Sca let",
    "In Out InOut Tmp LoTri UpTri UnitDiag LoSym UpSym Sym Diag PD PSD NS Orth Perm",
    "sqrt abs ln exp min max sum norm trace det logdet inv diag lstsq f g",
];

/// Tokens that no program above has.
const STRANGERS: &str =
    "include \" ' \\ /* */ // %% @ # $ . ^ [ ] _ r#for Self 1e999 0x 1.5 99999999999999999999 Σ ᵀ \0 \n";

#[derive(Clone, Debug)]
enum Edit {
    Remove,
    Insert(&'static str),
    Swap(Index),
    Kindred(Index),
}

impl Edit {
    fn apply(&self, tokens: &mut Vec<&str>, place: Index) {
        let (len, at) = (tokens.len(), place.index(tokens.len()));
        match self {
            Self::Remove => drop(tokens.remove(at)),
            Self::Insert(token) => tokens.insert(at, token),
            Self::Swap(other) => tokens.swap(at, other.index(len)),
            Self::Kindred(choice) => {
                let mut kinds = KINDRED.iter().map(|kind| Vec::from_iter(kind.split(' ')));
                if let Some(kind) = kinds.rfind(|kind| kind.contains(&tokens[at])) {
                    tokens[at] = *choice.get(&kind);
                }
            }
        }
    }
}

fn mutants() -> impl Strategy<Value = String> {
    let vocabulary = Vec::from_iter(PROGRAMS.iter().chain(&[STRANGERS]).flat_map(|text| text.split(' ')));
    let edit = prop_oneof![
        1 => Just(Edit::Remove),
        1 => select(vocabulary).prop_map(Edit::Insert),
        1 => any::<Index>().prop_map(Edit::Swap),
        6 => any::<Index>().prop_map(Edit::Kindred),
    ];
    (select(PROGRAMS), prop::collection::vec((edit, any::<Index>()), 1..8)).prop_map(|(program, edits)| {
        let mut tokens = Vec::from_iter(program.split(' '));
        edits.iter().for_each(|(edit, place)| edit.apply(&mut tokens, *place));
        tokens.join(" ")
    })
}

/// Whether `text` compiles as a `.la` file. If not, there must be a message.
fn compiles(text: &str) -> bool {
    let plan = check::check_text(text).and_then(|program| lower(&program, &Options::default()));
    plan.inspect_err(|errors| assert!(errors.first().is_some_and(|error| !error.to_string().is_empty()))).is_ok()
}

#[test]
fn the_originals_compile() {
    PROGRAMS.iter().for_each(|program| assert!(compiles(program), "{program}"));
}

/// Each is read as a file and as the tokens of a macro call. `PROPTEST_CASES` makes the run longer.
#[test]
fn no_mutant_makes_the_compiler_panic() {
    let cases = Config::default().cases.max(1000);
    let config = Config { cases, failure_persistence: None, ..Config::default() };
    let mut runner = TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha));
    let compiled = Cell::new(0);
    let outcome = runner.run(&mutants(), |text| {
        compiled.set(compiled.get() + u32::from(compiles(&text)));
        if let Ok(tokens) = format!("unsafe try_la slingen; {text}").parse() {
            prop_assert!(!expand(tokens, Orders::Rows).is_empty());
        }
        Ok(())
    });
    outcome.unwrap_or_else(|failure| panic!("{failure}"));
    assert!(compiled.get() > cases / 20, "only {} mutants reach the last stage", compiled.get());
}
