//! Strings, numbers, booleans and dates.

use super::cursor::Cursor;
use super::tree::{Mistake, Value, mistake};

/// The quotes around a multi-line string.
const FENCE: usize = 3;

/// The quotes that a multi-line string may hold just before its closing ones.
const TRAILING_QUOTES: usize = 2;

/// Reads the string that starts with the next byte, `quote`. Escapes count only between double quotes.
pub fn string(cursor: &mut Cursor<'_>, quote: u8) -> Result<String, Mistake> {
    let start = cursor.at;
    let is_multiline = cursor.rest().as_bytes().starts_with(&[quote; FENCE]);
    cursor.at += if is_multiline { FENCE } else { 1 };
    if is_multiline {
        cursor.eat("\n");
    }
    let mut text = String::new();
    loop {
        text += cursor
            .take_while(|byte| byte != quote && (byte != b'\n' || is_multiline) && (byte != b'\\' || quote == b'\''));
        match cursor.peek() {
            Some(b'\\') if is_multiline && skip_line_continuation(cursor) => {}
            Some(b'\\') => text.push(escape(cursor)?),
            Some(byte) if byte == quote && is_multiline => {
                let quotes = cursor.take_while(|byte| byte == quote);
                match quotes.len().checked_sub(FENCE) {
                    None => text += quotes,
                    Some(trailing @ ..=TRAILING_QUOTES) => return Ok(text + &quotes[..trailing]),
                    Some(_) => return mistake(&(cursor.at - quotes.len()..cursor.at), "too many quotes end this text"),
                }
            }
            Some(byte) if byte == quote => {
                cursor.at += 1;
                return Ok(text);
            }
            _ if is_multiline => return mistake(&(start..start + FENCE), "this text has no closing quotes"),
            _ => return mistake(&(start..cursor.at), "this text has no closing quote on its line"),
        }
    }
}

/// If the next byte, a backslash, ends its line, this moves past it and all the white space after it.
fn skip_line_continuation(cursor: &mut Cursor<'_>) -> bool {
    let ends_line = cursor.rest()[1..].trim_start_matches([' ', '\t']).starts_with('\n');
    if ends_line {
        cursor.at += 1;
        cursor.take_while(|byte| matches!(byte, b' ' | b'\t' | b'\n'));
    }
    ends_line
}

/// Reads the escape that starts with the next byte, a backslash.
fn escape(cursor: &mut Cursor<'_>) -> Result<char, Mistake> {
    let rest = &cursor.rest()[1..];
    let code = |digits: usize| {
        let letter = char::from_u32(u32::from_str_radix(rest.get(1..=digits)?, 16).ok()?)?;
        Some((letter, digits))
    };
    let escape = match rest.bytes().next() {
        Some(byte @ (b'"' | b'\\')) => Some((char::from(byte), 0)),
        Some(b'b') => Some(('\u{8}', 0)),
        Some(b'e') => Some(('\u{1B}', 0)),
        Some(b'f') => Some(('\u{C}', 0)),
        Some(b'n') => Some(('\n', 0)),
        Some(b'r') => Some(('\r', 0)),
        Some(b't') => Some(('\t', 0)),
        Some(b'x') => code(2),
        Some(b'u') => code(4),
        Some(b'U') => code(8),
        _ => None,
    };
    let Some((letter, digits)) = escape else { return mistake(&(cursor.at..cursor.at + 1), "unknown escape") };
    cursor.at += 2 + digits;
    Ok(letter)
}

/// Reads a value that has no quotes or brackets.
pub fn bare(cursor: &mut Cursor<'_>) -> Result<Value, Mistake> {
    let in_word = |byte: u8| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-' | b'+' | b'.' | b':');
    let word = cursor.take_while(in_word);
    // A space may stand between a date and its time: `1979-05-27 07:32:00`.
    if let ([_, _, _, _, b'-', _, _, b'-', _, _], [b' ', _, _, b':', ..]) = (word.as_bytes(), cursor.rest().as_bytes())
    {
        cursor.at += 1;
        cursor.take_while(in_word);
    }
    match word {
        "" => cursor.expected("a value"),
        "true" | "false" => Ok(Value::Boolean(word == "true")),
        _ => Ok(integer(word).map_or(Value::Other, Value::Integer)),
    }
}

fn integer(word: &str) -> Option<i64> {
    let word = word.replace('_', "");
    let (radix, digits) = match word.split_at_checked(2) {
        Some(("0x", digits)) => (16, digits),
        Some(("0o", digits)) => (8, digits),
        Some(("0b", digits)) => (2, digits),
        _ => return word.parse().ok(),
    };
    i64::from_str_radix(digits, radix).ok().filter(|_| !digits.starts_with(['+', '-']))
}
