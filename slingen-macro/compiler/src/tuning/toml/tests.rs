//! Whatever the `toml` crate reads, this reader must read as the same values.

use super::{Pair, Value, parse};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

/// Every construct of TOML 1.0, and then those that 1.1 adds.
const EVERYTHING: &str = r##"# A comment
bare-key_1 = "\b\t\n\f\r\"\\ \u00E9 \U0001F600 # é"
"quoted.key" = 'C:\literal "#'
'' = ""
1.2 . "three" = ''
1.2.four = [ ]
basic = """
one "two" ""three"" \
    four \t\

  # five\\
""""
literal = '''
 ''a'' \ '''''
empty = ["""""", '''''']
integers = [+9, -0, 1_2, 0x9, 0xdead_BEEF, 0o17, 0b1_01, -9223372036854775808]
floats = [1.5, -1e+3, 6.0E-2, 1_0.0_1, inf, -nan]
dates = [1979-05-27T07:32:00Z, 1979-05-27 07:32:00.5-07:00, 1979-05-27 , 07:32:00]
mixed = [ # one
    [true, false], { a.b = 1, a.c = { }, d = [2] } # two
    , 'x',
]
[ a . 'b' ] # three
c.d = 1
[a]
e = 2
[a.b.c.f]
[[ items ]]
name = 1
[items.inner]
[[items.list]]
[[items.list]]
x = 1
[[items]]
[items.inner]
y = 2
[newer]
escapes = "\e\x41"
time = 07:32
table = {
    a = 1, # four
    b = 2,
}
"##;

fn same_table(ours: &[Pair], theirs: &toml::Table) -> bool {
    let same_key = |(name, theirs): (&String, &toml::Value)| {
        let ours = Vec::from_iter(ours.iter().filter(|(key, _)| key.value == *name).map(|(_, value)| &value.value));
        match (&ours[..], theirs) {
            ([Value::Table(_), ..], toml::Value::Array(sections)) => same_items(&ours, sections),
            ([ours], _) => same(ours, theirs),
            _ => false,
        }
    };
    theirs.iter().all(same_key) && ours.iter().all(|(key, _)| theirs.contains_key(&key.value))
}

fn same_items(ours: &[&Value], theirs: &[toml::Value]) -> bool {
    ours.len() == theirs.len() && ours.iter().zip(theirs).all(|(ours, theirs)| same(ours, theirs))
}

fn same(ours: &Value, theirs: &toml::Value) -> bool {
    match (ours, theirs) {
        (Value::Text(ours), toml::Value::String(theirs)) => ours == theirs,
        (Value::Integer(ours), toml::Value::Integer(theirs)) => ours == theirs,
        (Value::Boolean(ours), toml::Value::Boolean(theirs)) => ours == theirs,
        (Value::Other, toml::Value::Float(_) | toml::Value::Datetime(_)) => true,
        (Value::Table(ours), toml::Value::Table(theirs)) => same_table(ours, theirs),
        (Value::Array(ours), toml::Value::Array(theirs)) => {
            same_items(&Vec::from_iter(ours.iter().map(|item| &item.value)), theirs)
        }
        _ => false,
    }
}

/// Compares the readers on `text`, and returns whether it is TOML.
fn compare(text: &str) -> bool {
    let ours = parse(text);
    let Ok(theirs) = text.parse::<toml::Table>() else { return false };
    assert!(ours.mistake.is_none(), "{:?} in:\n{text}", ours.mistake);
    assert!(same_table(&ours.pairs, &theirs), "{:?} is not {theirs:?} in:\n{text}", ours.pairs);
    true
}

#[test]
fn every_construct_reads_as_in_the_toml_crate() {
    assert!(compare(EVERYTHING));
    let comments = Vec::from_iter(parse(EVERYTHING).comments.into_iter().map(|comment| comment.value));
    assert_eq!(comments, [" A comment", " one", " two", " three", " four"]);
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 2000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn edited_files_read_as_in_the_toml_crate(
        at in 0..EVERYTHING.chars().count(),
        removed in 0..4usize,
        inserted in r#"[\[\]{}=,.#"'\\\n\t _a0-9xé:+-]{0,2}"#,
    ) {
        let mut letters = Vec::from_iter(EVERYTHING.chars());
        letters.splice(at..(at + removed).min(letters.len()), inserted.chars());
        compare(&String::from_iter(letters));
    }

    #[test]
    fn random_strings_read_as_in_the_toml_crate(
        quotes in select(&["\"", "'", "\"\"\"", "'''"][..]),
        body in r#"(["'\\\n\t #an]|\\\n|\\u00e9){0,6}"#,
    ) {
        compare(&format!("key = {quotes}{body}{quotes}"));
    }

    #[test]
    fn random_headers_and_dotted_keys_read_as_in_the_toml_crate(
        text in r"((\[[ab](\.[ab]){0,2}\]|\[\[[ab](\.[ab])?\]\]|[abc](\.[abc]){0,2} = [0-9])\n){1,5}",
    ) {
        compare(&text);
    }
}
