//! Drawing the live list. It uses the terminal's own palette and background, so that it fits
//! light and dark themes, and colour never carries a meaning alone.

use std::{env, time::Duration};

use flauth_common::{Preview, State, Status, Validity};
use ratatui::{
    Frame,
    layout::{Constraint, Layout, Margin, Rect},
    style::{Color, Style, Stylize},
    text::{Line, Span},
    widgets::{Clear, Paragraph, Wrap},
};
use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use super::{
    app::App,
    gate::Gate,
    list::{List, Row},
};
use crate::{tasks::unlock, text};

/// The filter, the bar and two lines at the foot.
const CHROME_HEIGHT: u16 = 4;
/// The next code shows, and the bar turns red, for this long.
const LAST_SECONDS: Duration = text::CARRYING_TIME;
/// Below this, the next code is shown at the foot and not in a column.
const ROOMY_WIDTH: u16 = 64;
const KEYS: [&str; 5] = ["Enter copy", "^R reveal", "Esc quit", "Tab copy next", "^L lock"];

pub(super) fn list_height(screen_height: u16) -> usize {
    screen_height.saturating_sub(CHROME_HEIGHT).into()
}

pub(super) fn draw(frame: &mut Frame<'_>, app: &App) {
    let area = frame.area().inner(Margin::new(1, 0));
    let snapshot = &app.snapshot;
    let news = app.news.as_ref().map(|news| {
        Line::styled(
            &news.text,
            if news.fades.is_some() { Style::new().bold() } else { colour(Color::Red) },
        )
    });
    let warnings = snapshot.warnings();
    let mut warnings =
        warnings.iter().map(|warning| Line::from(format!("Warning: {}", text::sentence(warning))));
    let Some(list) = &app.list else {
        return draw_gate(
            frame,
            area,
            snapshot.status(),
            &app.gate,
            news.into_iter().chain(warnings),
        );
    };

    let heights =
        [Constraint::Length(1), Constraint::Length(1), Constraint::Fill(1), Constraint::Length(2)];
    let [top, bar, body, foot] = Layout::vertical(heights).areas(area);
    draw_filter(frame, top, &app.query, list);
    frame.render_widget("─".repeat(bar.width.into()).dim(), bar);
    let selected = list.rows().find(|row| row.is_selected).and_then(|row| row.preview);
    if let Some(preview) = selected {
        frame.render_widget(countdown(preview.validity, bar.width), bar);
    }
    draw_rows(frame, body, list);

    let next = selected.filter(|preview| area.width < ROOMY_WIDTH && is_ending(preview.validity));
    let next = next.map(|preview| Line::from(format!("next {}", grouped(preview.next.expose()))));
    let deaf = app
        .is_mid_pin
        .then(|| "Unlocked before you could finish typing. Press Enter.".bold().into());
    let note = deaf.or(news).or(next).or_else(|| warnings.next()).unwrap_or_default();
    draw_foot(frame, body.union(foot), &note);
}

/// A long note covers the last rows.
fn draw_foot(frame: &mut Frame<'_>, area: Rect, note: &Line<'_>) {
    let parts = text::wrap(&note.to_string(), area.width.into()).into_iter();
    let parts = parts.take(usize::from(area.height / 2).max(1));
    let lines: Vec<_> =
        parts.map(|part| Line::styled(part, note.style)).chain([keys(area.width)]).collect();
    for (line, row) in lines.into_iter().rev().zip(area.rows().rev()) {
        frame.render_widget(Clear, row);
        frame.render_widget(line, row);
    }
}

fn draw_filter(frame: &mut Frame<'_>, area: Rect, query: &str, list: &List) {
    let count = match (list.match_count(), list.accounts.len()) {
        (shown, all) if shown == all => text::counted(all, "account"),
        (shown, all) => format!("{shown} of {all}"),
    };
    let prompt = "Flauth › ";
    let room = usize::from(area.width).saturating_sub(prompt.width() + count.width() + 2);
    let typed = ending(&text::printable(query), room);
    let cursor = area.x + u16::try_from(prompt.width() + typed.width()).unwrap_or(0);
    let typed = if query.is_empty() { "type to filter".dim() } else { Span::from(typed) };
    frame.render_widget(Line::from(vec![prompt.bold(), typed]), area);
    frame.render_widget(Line::from(count.dim()).right_aligned(), area);
    frame.set_cursor_position((cursor, area.y));
}

fn countdown(validity: Validity, width: u16) -> Span<'static> {
    let period = Duration::from_secs(validity.until.saturating_sub(validity.from));
    let left = text::time_until(validity.until).div_duration_f64(period).min(1.0);
    let halves = (left * f64::from(width) * 2.0).ceil() as usize;
    let style = colour(if is_ending(validity) { Color::Red } else { Color::Green });
    Span::styled("━".repeat(halves / 2) + &"╸".repeat(halves % 2), style.not_dim())
}

fn draw_rows(frame: &mut Frame<'_>, area: Rect, list: &List) {
    if list.match_count() == 0 {
        let hint = match list.accounts.len() {
            0 => "No accounts yet. Add one with `flauthctl add`, or `flauthctl import FILE`.",
            _ => "No account matches.",
        };
        return frame.render_widget(wrapped(vec![hint.into()]), area);
    }
    let [issuer, name, code] = list.widths;
    let next = if area.width < ROOMY_WIDTH { 0 } else { "  next ".len() + code };
    let gap = if area.width < ROOMY_WIDTH { 1 } else { 2 };
    let fixed = "›* ".width() + 2 * gap + code + " 999 s".len() + next;
    let room = usize::from(area.width).saturating_sub(fixed);
    // The issuer gets at least half of the room, if it needs it.
    let issuer = issuer.min(room.saturating_sub(name).max(room / 2));
    let widths = [issuer, name.min(room - issuer), code, next, gap];
    for (row, line) in list.rows().zip(area.rows()) {
        frame.render_widget(row_line(&row, widths), line);
    }
}

fn row_line(row: &Row<'_>, [issuer, name, code, next, gap]: [usize; 5]) -> Line<'static> {
    let (details, params) = (&row.account.details, row.account.params);
    let marks = format!(
        "{}{} ",
        if row.is_selected { '›' } else { ' ' },
        if details.favourite { '*' } else { ' ' }
    );
    let shown = match row.preview {
        Some(preview) => cell(&grouped(preview.current.expose()), code).bold(),
        None => cell(&grouped(&"•".repeat(params.digits.into())), code).dim(),
    };
    let left = match (row.preview, params.kind.period()) {
        (Some(preview), _) => time_left(preview),
        (None, Some(_)) => String::new(),
        (None, None) => "HOTP".to_owned(),
    };
    let coming = row.preview.filter(|preview| next > 0 && is_ending(preview.validity));
    let coming = coming.map(|preview| format!("  next {}", grouped(preview.next.expose())));
    let line = Line::from(vec![
        marks.into(),
        cell(&details.issuer, issuer).into(),
        " ".repeat(gap).into(),
        cell(&details.name, name).into(),
        " ".repeat(gap).into(),
        if row.is_selected { shown.not_dim() } else { shown },
        format!("{left:>6}").into(),
        coming.unwrap_or_default().into(),
    ]);
    if row.is_selected { line.reversed() } else { line }
}

fn time_left(preview: &Preview) -> String {
    match text::seconds_left(preview.validity) {
        seconds @ ..1000 => format!("{seconds} s"),
        seconds @ ..60_000 => format!("{} m", seconds / 60),
        seconds => format!("{} h", seconds / 3600),
    }
}

/// As many of the keys as fit.
fn keys(width: u16) -> Line<'static> {
    let lines = (1..=KEYS.len()).rev().map(|count| KEYS[..count].join(" · "));
    lines.map(Line::from).find(|line| line.width() <= usize::from(width)).unwrap_or_default().dim()
}

fn draw_gate<'a>(
    frame: &mut Frame<'_>,
    area: Rect,
    status: Option<&Status>,
    gate: &Gate,
    notes: impl Iterator<Item = Line<'a>>,
) {
    let plain = |title, advice: &str| (title, None, advice.to_owned());
    let (title, field, advice) = match (status, gate.lockout_left()) {
        (None, _) => plain("Flauth is not running", "Enter starts it."),
        (Some(status), _) if status.state == State::Uninitialized => {
            plain("No vault yet", "Create one with `flauthctl init`.")
        }
        (_, _) if gate.is_checking => plain("Flauth is locked", "Unlocking…"),
        (_, Some(left)) => plain(
            "Flauth is locked out",
            &format!(
                "{}. Try again in {} s.",
                text::capitalised(status.map_or("", text::lockout_cause)),
                text::whole_seconds(left)
            ),
        ),
        (Some(status), _) if !unlock::takes_typing(status.methods) => {
            plain("Flauth is locked", "Enter unlocks it.")
        }
        (Some(status), _) => {
            let noun = text::capitalised(status.methods.noun());
            let field = format!("{noun}: {}", "•".repeat(gate.typed.chars().count()));
            let reader = match (&gate.finger, status.methods.fingerprint) {
                (Some(_), _) => " Or touch the fingerprint reader.",
                (None, true) => " Enter alone starts the fingerprint reader.",
                (None, false) => "",
            };
            ("Flauth is locked", Some(field), format!("{}{reader}", text::tries_left(status)))
        }
    };
    let mut lines = vec![title.bold().into(), Line::default()];
    if let Some(field) = field {
        let field = ending(&field, usize::from(area.width).saturating_sub(1));
        frame.set_cursor_position((area.x + u16::try_from(field.width()).unwrap_or(0), area.y + 2));
        lines.push(field.into());
    }
    lines.extend([advice.into(), Line::default()]);
    lines.extend(notes);
    let [body, foot] = Layout::vertical([Constraint::Fill(1), Constraint::Length(1)]).areas(area);
    frame.render_widget(wrapped(lines), body);
    frame.render_widget("Esc quit".dim(), foot);
}

fn is_ending(validity: Validity) -> bool {
    text::time_until(validity.until) <= LAST_SECONDS
}

fn colour(colour: Color) -> Style {
    let is_wanted = env::var_os("NO_COLOR").is_none_or(|value| value.is_empty());
    if is_wanted { Style::new().fg(colour) } else { Style::new() }
}

fn wrapped(lines: Vec<Line<'_>>) -> Paragraph<'_> {
    Paragraph::new(lines).wrap(Wrap { trim: true })
}

/// In two halves, as people read codes out. Short ones, such as Steam's, stay whole.
fn grouped(code: &str) -> String {
    let length = code.chars().count();
    let half = code.char_indices().nth(length / 2).filter(|_| length >= 6);
    half.map_or_else(|| code.to_owned(), |(at, _)| format!("{} {}", &code[..at], &code[at..]))
}

/// Printable, and cut or padded to exactly `width` columns.
fn cell(content: &str, width: usize) -> String {
    let mut content = text::printable(content);
    if content.width() > width {
        content = fitting(content.chars(), width.saturating_sub(1))
            .chain((width > 0).then_some('…'))
            .collect();
    }
    let padding = " ".repeat(width.saturating_sub(content.width()));
    content + &padding
}

/// As much of the end of `content` as fits.
fn ending(content: &str, width: usize) -> String {
    let bytes: usize = fitting(content.chars().rev(), width).map(char::len_utf8).sum();
    content[content.len() - bytes..].to_owned()
}

fn fitting(characters: impl Iterator<Item = char>, width: usize) -> impl Iterator<Item = char> {
    characters.scan(width, |room, character| {
        *room = room.checked_sub(character.width().unwrap_or(0))?;
        Some(character)
    })
}
