//! Reads the `obs_x` and `obs_y` columns of a table, as spreadsheets and editors save it.

use crate::cell::{decimal_mark, is_missing, is_unit, number, unquoted};
use csv::{ReaderBuilder, StringRecord, Trim};

const COLUMNS: [&str; 2] = ["obs_x", "obs_y"];
const DELIMITERS: [u8; 4] = *b",;\t|";
const SUMMARIES: [&str; 6] = ["total", "totals", "grand total", "sum", "average", "mean"];

/// A row's first line in the file, counted from 1, and its cells.
type Row = (usize, StringRecord);

/// What a file holds.
#[derive(Debug, PartialEq)]
pub struct Track {
    /// The line of the row of units under the header, which is not a step.
    pub units_line: Option<usize>,
    pub steps: Vec<Step>,
}

/// One row of data.
#[derive(Debug, PartialEq)]
pub struct Step {
    pub line: usize,
    /// `None` if either coordinate is missing.
    pub observation: Option<[f64; 2]>,
}

/// The track, or a message that names the line and the cause.
pub fn parse(bytes: &[u8]) -> Result<Track, String> {
    let text = decode(bytes)?.replace("\r\n", "\n").replace('\r', "\n");
    let (delimiter, rows) = table(&text)?;
    let ((header_line, header), rows) = (&rows[0], &rows[1..]);
    let [x, y] = COLUMNS.map(|name| column(header, name).map_err(|cause| format!("line {header_line}: {cause}")));
    let columns = [x?, y?];
    let units_line = units_line(rows, columns);
    let rows = &rows[usize::from(units_line.is_some())..];
    if rows.is_empty() {
        return Err(format!("line {header_line}: no rows follow the header"));
    }

    // The reader lets an open quote swallow the rest of the file, which would then swallow one more line as well.
    let last_line = |text: &str| self::rows(text, delimiter).last().map(|&(line, _)| line);
    if let Some(line) = last_line(&text).filter(|&line| Some(line) == last_line(&format!("{text}\nend"))) {
        return Err(format!("line {line}: a quote is opened and never closed"));
    }

    // A trailing delimiter adds an empty cell, to the header or to a row.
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
    let step = |(line, row): &Row| {
        let [x, y] = [0, 1].map(|i| match &row[columns[i]] {
            cell if is_missing(cell) => Ok(None),
            cell => number(cell, mark).map(Some).map_err(|cause| format!("line {line}: {} {cause}", COLUMNS[i])),
        });
        Ok(Step { line: *line, observation: x?.zip(y?).map(Into::into) })
    };
    Ok(Track { units_line, steps: rows.iter().map(step).collect::<Result<_, String>>()? })
}

/// The line of the first of `rows`, if it holds units. `columns` are those of the observations.
fn units_line(rows: &[Row], columns: [usize; 2]) -> Option<usize> {
    let (line, first) = rows.first()?;
    let cells = columns.map(|at| first.get(at).unwrap_or_default());
    // Where the observations have no unit, as in `s,-,-`, another column shows it: text stands above a number.
    let heads_numbers = |(at, (cell, below)): (usize, (&str, &str))| {
        !columns.contains(&at) && (is_unit(cell) || cell == "-") && below.contains(|c: char| c.is_ascii_digit())
    };
    let has_other_unit = rows.get(1).is_some_and(|(_, second)| first.iter().zip(second).enumerate().any(heads_numbers));
    let has_no_number = cells.into_iter().all(|cell| is_unit(cell) || is_missing(cell));
    (has_no_number && (cells.into_iter().any(is_unit) || has_other_unit)).then_some(*line)
}

/// The number of cells up to the last that is not empty.
fn filled(row: &StringRecord) -> usize {
    row.len() - row.iter().rev().take_while(|cell| cell.is_empty()).count()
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
                return Ok((*delimiter, without_filler(rows.split_off(header))));
            }
        }
    }
    Err(match tables[0].1.iter().find(|(_, row)| filled(row) > 0) {
        None => "line 1: the file is empty".into(),
        Some((line, _)) => format!(
            "line {line}: neither this row nor a later one names the columns obs_x and obs_y, \
             separated by commas, semicolons or tabs"
        ),
    })
}

/// Drops remarks and empty rows from a table that starts with its header.
///
/// If the table has no other columns than the observations, `,` between two rows is a step with both of them missing.
fn without_filler(mut rows: Vec<Row>) -> Vec<Row> {
    rows.retain(|(_, row)| !(row[0].starts_with('#') && filled(row) == 1 && !is_missing(&row[0])));
    while rows.pop_if(|(_, row)| filled(row) == 0).is_some() {}
    let has_other_columns = rows.first().is_some_and(|(_, header)| filled(header) > COLUMNS.len());
    rows.retain(|(_, row)| filled(row) > 0 || !has_other_columns && row.len() >= COLUMNS.len());
    rows
}

/// Every row but the empty lines.
fn rows(text: &str, delimiter: u8) -> Vec<Row> {
    let mut reader = ReaderBuilder::new()
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .trim(Trim::All)
        .from_reader(text.as_bytes());
    // Text in memory with rows of any length gives the reader no cause to fail.
    let records = reader.records().flatten();
    let numbered = |record: StringRecord| {
        // A record's position is before the empty lines that precede it.
        let (byte, line) = record.position().map_or((0, 1), |at| (at.byte() as usize, at.line() as usize));
        (line + text.as_bytes()[byte..].iter().take_while(|&&byte| byte == b'\n').count(), record)
    };
    records.map(numbered).collect()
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

#[cfg(test)]
mod tests {
    use super::parse;

    fn observations(file: impl AsRef<[u8]>) -> Result<Vec<Option<[f64; 2]>>, String> {
        Ok(parse(file.as_ref())?.steps.into_iter().map(|step| step.observation).collect())
    }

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
            assert_eq!(observations(&file), Ok(vec![Some([1.5, -2.0]), Some([0.25, 0.03])]), "{}", file.escape_ascii());
        }
    }

    #[test]
    fn one_clear_decimal_comma_settles_the_rest() {
        assert_eq!(observations("obs_x;obs_y\n1,234;0,5\n"), Ok(vec![Some([1.234, 0.5])]));
    }

    #[test]
    fn a_missing_coordinate_leaves_a_step_without_an_observation() {
        for cell in ["", " ", "\"\"", "NaN", "nan", "n/a", "N/A", "NA", "#N/A", "NULL", "None", "-"] {
            for row in [format!("{cell},2"), format!("1,{cell}"), format!("{cell},{cell}"), format!("{cell},")] {
                let file = format!("obs_x,obs_y\n{row}\n1,2\n\n{row}\n3,4\n,\n");
                assert_eq!(observations(&file), Ok(vec![None, Some([1.0, 2.0]), None, Some([3.0, 4.0])]), "{file}");
            }
        }
    }

    #[test]
    fn a_row_of_units_is_not_a_step() {
        for units in ["s,m,m", ",[m],[m]", "(s),(µm),", "s,°,°", "s,,", "-,-,-"] {
            let file = CLEAN.replacen('\n', &format!("\n{units}\n"), 1);
            assert_eq!(observations(&file), observations(CLEAN), "{units}");
            assert_eq!(parse(file.as_bytes()).unwrap().units_line, Some(2));
        }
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
            ("obs_x,obs_y\r\n1,2\r\n\r\n,four", "line 4: obs_y is `four`"),
            ("obs_x,obs_y\ninf,-inf\n1,2", "line 2: obs_x is `inf`, which is not finite"),
            ("obs_x,obs_y\nm,m\n", "line 1: no rows follow"),
            ("obs_x,obs_y\n1 m,2 m\n3,4", "line 2: obs_x is `1 m`"),
            ("obs_x,obs_y\n1,2\nm,m", "line 3: obs_x is `m`"),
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
