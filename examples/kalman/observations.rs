//! Reads the `obs_x` and `obs_y` columns of a table, as spreadsheets and editors save it.

use csv::{ReaderBuilder, StringRecord, Trim};

const COLUMNS: [&str; 2] = ["obs_x", "obs_y"];
const DELIMITERS: [u8; 4] = *b",;\t|";
const SUMMARIES: [&str; 6] = ["total", "totals", "grand total", "sum", "average", "mean"];

/// A row's first line in the file, counted from 1, and its cells.
type Row = (usize, StringRecord);

/// Each observation with its line, or a message that names the line and the cause.
pub fn parse(bytes: &[u8]) -> Result<Vec<(usize, [f64; 2])>, String> {
    let text = decode(bytes)?.replace("\r\n", "\n").replace('\r', "\n");
    let (delimiter, rows) = table(&text)?;
    let ((header_line, header), rows) = (&rows[0], &rows[1..]);
    let [x, y] = COLUMNS.map(|name| column(header, name).map_err(|cause| format!("line {header_line}: {cause}")));
    let columns = [x?, y?];
    if rows.is_empty() {
        return Err(format!("line {header_line}: no rows follow the header"));
    }

    // The reader lets an open quote swallow the rest of the file, which would then swallow one more line as well.
    let last_line = |text: &str| self::rows(text, delimiter).last().map(|&(line, _)| line);
    if let Some(line) = last_line(&text).filter(|&line| Some(line) == last_line(&format!("{text}\nend"))) {
        return Err(format!("line {line}: a quote is opened and never closed"));
    }

    // A trailing delimiter adds an empty cell, to the header or to a row.
    let filled = |record: &StringRecord| record.len() - record.iter().rev().take_while(|cell| cell.is_empty()).count();
    let width = filled(header);
    if let Some((line, row)) = rows.iter().find(|(_, row)| row.len() < width || filled(row) > header.len()) {
        return Err(format!("line {line}: the header has {width} cells, but this row has {}", row.len()));
    }

    let is_summary = |cell: &str| SUMMARIES.iter().any(|word| cell.trim_end_matches(':').eq_ignore_ascii_case(word));
    if let Some((line, row)) = rows.iter().find(|(_, row)| is_summary(&row[0])) {
        return Err(format!("line {line}: `{}` is a summary and not an observation; remove the row", &row[0]));
    }

    let cells = rows.iter().flat_map(|(_, row)| columns.map(|at| &row[at]));
    let mark = decimal_mark(cells, delimiter);
    let observation = |(line, row): &Row| {
        let [x, y] = [0, 1]
            .map(|i| number(&row[columns[i]], mark).map_err(|cause| format!("line {line}: {} {cause}", COLUMNS[i])));
        Ok((*line, [x?, y?]))
    };
    rows.iter().map(observation).collect()
}

/// UTF-16, or any encoding that extends ASCII: the names and the digits are the same in all of those.
fn decode(bytes: &[u8]) -> Result<String, String> {
    let utf16 = |unit: fn([u8; 2]) -> u16| {
        let units: Vec<u16> = bytes.chunks_exact(2).map(|pair| unit([pair[0], pair[1]])).collect();
        String::from_utf16_lossy(&units) + if bytes.len() % 2 == 1 { "\u{fffd}" } else { "" }
    };
    let text = match bytes {
        [b'P', b'K', 3, 4, ..] | [0xd0, 0xcf, 0x11, 0xe0, ..] => {
            return Err("line 1: this is a workbook or an archive; save the sheet as CSV".into());
        }
        [0xff, 0xfe, 0, 0, ..] | [0, 0, 0xfe, 0xff, ..] => {
            return Err("line 1: this is UTF-32; save it as UTF-8".into());
        }
        [0xff, 0xfe, ..] | [_, 0, ..] => utf16(u16::from_le_bytes),
        [0xfe, 0xff, ..] | [0, _, ..] => utf16(u16::from_be_bytes),
        _ => String::from_utf8_lossy(bytes).into_owned(),
    };
    // DOS ends a file with Control-Z.
    Ok(text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}').to_owned())
}

/// The delimiter and the rows, from the header on. The header is the first row that names most of the columns.
fn table(text: &str) -> Result<(u8, Vec<Row>), String> {
    let mut tables = DELIMITERS.map(|delimiter| (delimiter, rows(text, delimiter)));
    for wanted in [2, 1] {
        let is_header = |(_, row): &Row| {
            COLUMNS.iter().filter(|name| row.iter().any(|cell| is_named(cell, name))).count() == wanted
        };
        for (delimiter, rows) in &mut tables {
            if let Some(header) = rows.iter().position(is_header) {
                let mut rows = rows.split_off(header);
                let is_remark = |row: &StringRecord| row[0].starts_with('#') && row.iter().skip(1).all(str::is_empty);
                rows.retain(|(_, row)| !is_remark(row));
                return Ok((*delimiter, rows));
            }
        }
    }
    Err(match tables[0].1.first() {
        None => "line 1: the file is empty".into(),
        Some((line, _)) => format!(
            "line {line}: neither this row nor a later one names the columns obs_x and obs_y, \
             separated by commas, semicolons or tabs"
        ),
    })
}

/// The rows that are not blank.
fn rows(text: &str, delimiter: u8) -> Vec<Row> {
    let mut reader = ReaderBuilder::new()
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .trim(Trim::All)
        .from_reader(text.as_bytes());
    // Text in memory with rows of any length gives the reader no cause to fail.
    let records = reader.records().flatten().filter(|record| !record.iter().all(str::is_empty));
    let numbered = |record: StringRecord| {
        // A record's position is before the empty lines that precede it.
        let (byte, line) = record.position().map_or((0, 1), |at| (at.byte() as usize, at.line() as usize));
        (line + text.as_bytes()[byte..].iter().take_while(|&&byte| byte == b'\n').count(), record)
    };
    records.map(numbered).collect()
}

/// A quote after a space is left in the cell.
fn unquoted(cell: &str) -> &str {
    cell.strip_prefix('"').and_then(|cell| cell.strip_suffix('"')).unwrap_or(cell).trim()
}

fn is_named(cell: &str, name: &str) -> bool {
    unquoted(cell).trim_start_matches(['#', ' ']).replace([' ', '-'], "_").eq_ignore_ascii_case(name)
}

fn column(header: &StringRecord, name: &str) -> Result<usize, String> {
    match Vec::from_iter((0..header.len()).filter(|&at| is_named(&header[at], name)))[..] {
        [at] => Ok(at),
        [] => Err(format!("the header has no column {name}")),
        _ => Err(format!("the header has more than one column {name}")),
    }
}

/// The decimal mark of the first cell that leaves no doubt. `1,234` does, and so does `1.234` between semicolons.
fn decimal_mark<'a>(cells: impl Iterator<Item = &'a str>, delimiter: u8) -> Option<char> {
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

fn number(cell: &str, mark: Option<char>) -> Result<f64, String> {
    let cell = unquoted(cell);
    let shown = cell.chars().take(40).collect::<String>().escape_debug().to_string();
    let has_stray_mark = cell.chars().any(|c| matches!(c, '.' | ',') && Some(c) != mark);
    match (cell.replace('−', "-").replace(',', ".").parse::<f64>(), mark) {
        _ if cell.is_empty() => Err("is empty".into()),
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

#[cfg(test)]
mod tests {
    use super::parse;

    const CLEAN: &str = "t,obs_x,obs_y\n0,1.5,-2\n1,0.25,3e-2\n";

    #[test]
    fn files_read_alike_however_they_were_saved() {
        let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
        let marked = format!("\u{feff}{CLEAN}");
        let files: [Vec<u8>; 13] = [
            CLEAN.into(),
            marked.clone().into(),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
            utf16(CLEAN, u16::to_le_bytes),
            CLEAN.replace('\n', "\r\n").into(),
            CLEAN.replace('\n', "\r").into(),
            CLEAN.replace(',', "\t").into(),
            CLEAN.replace(',', " , ").into(),
            CLEAN.replace('\n', ",\n").into(),
            CLEAN.replace(',', ";").replace('.', ",").replace("-2\n1", "−2\n1").into(),
            [b"Messung \xfcber obs_x;;\n\n".as_slice(), CLEAN.as_bytes()].concat(),
            "note,OBS_Y,\"obs_x\"\n\"a,\nb\",-2,\"1,5\"\n,,\n\n# remark\n,\"0,03\",\"0,25\"".into(),
        ];
        for file in files {
            let observations = parse(&file).map(|rows| Vec::from_iter(rows.into_iter().map(|(_, z)| z)));
            assert_eq!(observations, Ok(vec![[1.5, -2.0], [0.25, 0.03]]), "{}", file.escape_ascii());
        }
    }

    #[test]
    fn one_clear_decimal_comma_settles_the_rest() {
        assert_eq!(parse(b"obs_x;obs_y\n1,234;0,5\n"), Ok(vec![(2, [1.234, 0.5])]));
    }

    #[test]
    fn a_bad_file_is_refused_with_its_line_and_the_cause() {
        for (file, message) in [
            ("", "line 1: the file is empty"),
            ("\nx,y\n1,2", "line 2: neither this row nor a later one"),
            ("title\nobs_x,y\n1,2", "line 2: the header has no column obs_y"),
            ("obs_x,obs_y,obs_x\n1,2,3", "line 1: the header has more than one column obs_x"),
            ("obs_x,obs_y\n", "line 1: no rows follow"),
            ("obs_x,obs_y\r1,2\r\r\r3,abc", "line 5: obs_y is `abc`, which is not a plain number"),
            ("obs_x,obs_y\r\n1,2\r\n\r\n,4", "line 4: obs_x is empty"),
            ("obs_x,obs_y\nNaN,2", "line 2: obs_x is `NaN`, which is not finite"),
            ("obs_x,obs_y\n1,5,2,5", "line 2: the header has 2 cells, but this row has 4"),
            ("obs_x,obs_y,t\n1,2,0\n1,2", "line 3: the header has 3 cells, but this row has 2"),
            ("obs_x;obs_y\n1,234;2", "line 2: obs_x is `1,234`, which may be a fraction or thousands"),
            ("obs_x;obs_y\n0,5;1.234", "line 2: obs_y is `1.234`, but the file's decimal mark is `,`"),
            ("t,obs_x,obs_y\n0,1,2\nTotal,1,2", "line 3: `Total` is a summary"),
            ("obs_x,obs_y,note\n1,2,\"open\n3,4,\n", "line 2: a quote is opened and never closed"),
        ] {
            let error = parse(file.as_bytes()).unwrap_err();
            assert!(error.starts_with(message), "{file:?}: {error}");
        }
    }
}
