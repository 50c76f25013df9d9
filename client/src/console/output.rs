//! Results go to standard output and all else to standard error. Callers pass users' text
//! through [`text::printable`] first, except for JSON.

use std::{
    fmt::{Display, Write as _},
    io::{self, IsTerminal, Write},
    path::Path,
};

use serde::Serialize;
use unicode_width::UnicodeWidthStr;
use zeroize::Zeroizing;

use crate::{tasks::Failure, text};

/// A line of the result.
pub(crate) fn print(line: impl Display) -> Result<(), Failure> {
    let line = Zeroizing::new(format!("{line}\n"));
    io::stdout().write_all(line.as_bytes()).map_err(|error| match error.kind() {
        io::ErrorKind::BrokenPipe => Failure::OutputClosed,
        _ => Failure::cannot("write the output")(error),
    })
}

pub(crate) fn print_json(value: &impl Serialize) -> Result<(), Failure> {
    let json = Zeroizing::new(serde_json::to_string(value).map_err(Failure::other)?);
    // JSON allows DEL, C1 controls and direction overrides in a string; terminals act on them.
    let mut escaped = Zeroizing::new(String::with_capacity(json.len()));
    for character in json.chars() {
        if text::is_unsafe(character) {
            let _ = write!(escaped, "\\u{:04x}", u32::from(character));
        } else {
            escaped.push(character);
        }
    }
    print(escaped.as_str())
}

/// A line for the user that is not the result.
pub(crate) fn say(line: impl Display) {
    let _ = io::stderr().write_all(format!("{line}\n").as_bytes());
}

/// A Unix second, for the result.
pub(crate) fn date(unix_seconds: u64) -> String {
    date_for(&io::stdout(), unix_seconds)
}

/// A Unix second, for [`say`].
pub(crate) fn date_to_say(unix_seconds: u64) -> String {
    date_for(&io::stderr(), unix_seconds)
}

/// A person gets local time. Scripts depend on UTC.
fn date_for(reader: &impl IsTerminal, unix_seconds: u64) -> String {
    match reader.is_terminal() {
        true => text::local_time(unix_seconds, "%Y-%m-%d %H:%M:%S %Z"),
        false => text::date(unix_seconds),
    }
}

/// For a task that reports the files that it touches.
pub(crate) fn say_file(verb: &str) -> impl Fn(&Path) {
    move |path| say(format_args!("{verb} {}", text::path(path)))
}

/// Lines with the cells made printable and aligned by their width on screen. Columns that are
/// empty below the header are left out.
pub(crate) fn table<const N: usize>(
    header: Option<[&str; N]>,
    rows: &[[String; N]],
) -> Vec<String> {
    let used: Vec<usize> =
        (0..N).filter(|at| rows.iter().any(|row| !row[*at].is_empty())).collect();
    let header = header.map(|titles| titles.map(str::to_owned));
    let cells: Vec<Vec<String>> = header
        .iter()
        .chain(rows)
        .map(|row| used.iter().map(|at| text::printable(&row[*at])).collect())
        .collect();
    let widths: Vec<usize> = (0..used.len())
        .map(|at| cells.iter().map(|row| row[at].width()).max().unwrap_or(0))
        .collect();
    let line = |row: &Vec<String>| {
        let padded = row
            .iter()
            .zip(&widths)
            .map(|(cell, width)| cell.clone() + &" ".repeat(width - cell.width()));
        padded.collect::<Vec<_>>().join("  ").trim_end().to_owned()
    };
    cells.iter().map(line).collect()
}

/// A table as the result. Its header is for people, so a pipe gets none.
pub(crate) fn print_table<const N: usize>(
    header: [&str; N],
    rows: &[[String; N]],
) -> Result<(), Failure> {
    if rows.is_empty() {
        return Ok(());
    }
    let header = io::stdout().is_terminal().then_some(header);
    print(table(header, rows).join("\n"))
}

pub(crate) fn warn(warnings: &[impl Display]) {
    for warning in warnings {
        say(format_args!("Warning: {}.", text::printable(&warning.to_string())));
    }
}
