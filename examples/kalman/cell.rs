//! What one cell of a table holds: a number, a missing value or a unit.

/// How spreadsheets, databases, R, Python and people write a missing value, in any case.
const MISSING: [&str; 20] = [
    "", "nan", "-nan", "+nan", "na", "n/a", "n.a.", "#n/a", "#na", "#nv", "<na>", "null", "\\n", "none", "missing",
    "-", "--", "–", "—", "?",
];

/// A quote after a space is left in the cell.
pub fn unquoted(cell: &str) -> &str {
    cell.strip_prefix('"').and_then(|cell| cell.strip_suffix('"')).unwrap_or(cell).trim()
}

pub fn is_missing(cell: &str) -> bool {
    MISSING.iter().any(|word| unquoted(cell).eq_ignore_ascii_case(word))
}

/// Whether the cell can be a unit, such as `m`, `[px]` or `°`. An error code of a spreadsheet starts with `#`.
pub fn is_unit(cell: &str) -> bool {
    let cell = unquoted(cell);
    let is_number = cell.contains(|c: char| c.is_ascii_digit() || c == '∞') || cell.parse::<f64>().is_ok();
    !is_number && !is_missing(cell) && !cell.starts_with('#')
}

/// The decimal mark of the first cell that leaves no doubt. `1,234` does, and so does `1.234` between semicolons.
pub fn decimal_mark<'a>(cells: impl Iterator<Item = &'a str>, delimiter: u8) -> Option<char> {
    let may_group = |whole: &str, fraction: &str| {
        let whole = whole.trim_start_matches(['+', '-', '−']);
        (1..=3).contains(&whole.len())
            && !whole.starts_with('0')
            && fraction.len() == 3
            && fraction.bytes().all(|digit| digit.is_ascii_digit())
    };
    cells.map(unquoted).find_map(|cell| {
        ['.', ','].into_iter().find(|&mark| {
            let is_usual = mark == '.' && delimiter != b';';
            number(cell, Some(mark)).is_ok() && cell.split_once(mark).is_some_and(|(a, b)| is_usual || !may_group(a, b))
        })
    })
}

pub fn number(cell: &str, mark: Option<char>) -> Result<f64, String> {
    let cell = unquoted(cell);
    let shown = cell.chars().take(40).collect::<String>().escape_debug().to_string();
    let has_stray_mark = cell.chars().any(|c| matches!(c, '.' | ',') && Some(c) != mark);
    match (cell.replace('−', "-").replace(',', ".").parse::<f64>(), mark) {
        (Err(_), _) => Err(format!("is `{shown}`, which is not a plain number like -1234.5")),
        (Ok(value), _) if !value.is_finite() => Err(format!("is `{shown}`, which is not finite")),
        (Ok(value), _) if !has_stray_mark => Ok(value),
        (Ok(_), Some(mark)) => Err(format!("is `{shown}`, but the file's decimal mark is `{mark}`")),
        (Ok(_), None) => Err(format!(
            "is `{shown}`, which may be a fraction or thousands; save the file without thousands separators, \
             or with four decimals"
        )),
    }
}
