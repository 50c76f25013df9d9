//! Flauth's window as a screen reader has it. `tests/desktop/reader` does the reading.

use std::{
    cell::RefCell,
    io::{BufRead, BufReader, Write},
    iter,
    process::{ChildStdout, Stdio},
};

use serde_json::Value;

use super::{Process, Run, Seat, poll, wait_until};

const CONTROLS: [&str; 5] =
    ["push button", "toggle button", "radio button", "entry", "password text"];

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Element {
    pub(crate) role: String,
    pub(crate) name: String,
    pub(crate) description: String,
    pub(crate) text: String,
    pub(crate) is_focused: bool,
    pub(crate) is_selected: bool,
    pub(crate) is_checked: bool,
    /// From the window's corner.
    pub(crate) middle: [i64; 2],
}

impl Element {
    fn says(&self, words: &str) -> bool {
        [&self.name, &self.description, &self.text].iter().any(|text| text.contains(words))
    }

    /// The code in the name of an account's row, where it is spelled out.
    pub(crate) fn code(&self) -> Option<String> {
        Some(self.name.split(", ").nth(1)?.replace(' ', ""))
    }
}

fn saying(words: &str) -> impl Fn(Vec<Element>) -> Option<Element> {
    move |seen| seen.into_iter().find(|element| element.says(words))
}

fn focused(name: &str) -> impl Fn(Vec<Element>) -> Option<Element> {
    move |seen| seen.into_iter().find(|element| element.is_focused && element.name == name)
}

fn with_window(seen: Vec<Element>) -> Option<Vec<Element>> {
    seen.iter().any(|element| element.role == "frame").then_some(seen)
}

fn rows_of(issuers: &[&str]) -> impl Fn(Vec<Element>) -> Option<Vec<Element>> {
    move |seen| {
        let mut seen = with_window(seen)?;
        seen.retain(|element| element.role == "list item");
        let fits = seen.iter().zip(issuers).all(|(row, issuer)| row.name.starts_with(issuer));
        (fits && seen.len() == issuers.len()).then_some(seen)
    }
}

pub(crate) struct Screen<'a, S> {
    seat: &'a S,
    reader: RefCell<(Process, BufReader<ChildStdout>)>,
}

impl<'a, S: Seat> Screen<'a, S> {
    pub(crate) fn read(seat: &'a S) -> Self {
        let mut command = seat.shell(&format!("exec '{}/tests/desktop/reader'", seat.source()));
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
        let mut reader = command.background();
        let answers = BufReader::new(reader.0.stdout.take().unwrap());
        Self { seat, reader: RefCell::new((reader, answers)) }
    }

    fn ask(&self, line: &str) -> Value {
        let ((reader, answers), mut answer) = (&mut *self.reader.borrow_mut(), String::new());
        writeln!(reader.0.stdin.as_ref().unwrap(), "{line}").unwrap();
        answers.read_line(&mut answer).unwrap();
        serde_json::from_str(&answer).expect("the reader has ended")
    }

    /// Whatever a test sees, no control is unnamed and nothing leads to a terminal.
    pub(crate) fn look(&self) -> Vec<Element> {
        let is_unnamed = |it: &Element| it.name.is_empty() && CONTROLS.contains(&&*it.role);
        // A control that is just going can lose its name first.
        let named = poll(|| Some(self.glance()).filter(|seen| !seen.iter().any(is_unnamed)));
        named.unwrap_or_else(|| panic!("unnamed: {:?}", self.glance().into_iter().find(is_unnamed)))
    }

    fn glance(&self) -> Vec<Element> {
        let seen = poll(|| self.ask("look").as_array().cloned()).expect("the window is unreadable");
        let element = |seen: &Value| {
            let text = |key: &str| seen[key].as_str().unwrap_or_default().to_owned();
            let element = Element {
                role: text("role"),
                name: text("name"),
                description: text("description"),
                text: text("text"),
                is_focused: seen["focused"] == true,
                is_selected: seen["selected"] == true,
                is_checked: seen["checked"] == true,
                middle: [0, 1].map(|axis| seen["middle"][axis].as_i64().unwrap()),
            };
            assert!(!element.says("`flauthctl") && !element.says(" --"), "{element:?}");
            element
        };
        seen.iter().map(element).collect()
    }

    #[track_caller]
    pub(crate) fn await_that<T>(
        &self,
        what: &str,
        mut find: impl FnMut(Vec<Element>) -> Option<T>,
    ) -> T {
        let found = poll(|| find(self.look()));
        found.unwrap_or_else(|| {
            let seen: Vec<_> =
                self.look().into_iter().map(|it| (it.name, it.text, it.is_focused)).collect();
            panic!("timed out waiting for {what}. The window has {seen:?}")
        })
    }

    /// A look asks for texts and places after the tree, and the window may be in the middle of a
    /// change. So this answers from the next look, unless the thing has gone by then.
    #[track_caller]
    fn read_settled<T>(&self, what: &str, find: impl Fn(Vec<Element>) -> Option<T>) -> T {
        let first = self.await_that(what, &find);
        find(self.look()).unwrap_or(first)
    }

    #[track_caller]
    pub(crate) fn await_text(&self, words: &str) {
        self.await_that(words, saying(words));
    }

    #[track_caller]
    pub(crate) fn read_text(&self, words: &str) -> Element {
        self.read_settled(words, saying(words))
    }

    /// A toast may come and go between two looks, so this listens for its announcement.
    #[track_caller]
    pub(crate) fn await_toast(&self, words: &str) {
        wait_until(words, || {
            let mut heard = iter::from_fn(|| self.ask("hear").as_str().map(str::to_owned));
            heard.any(|text| text.contains(words))
        });
    }

    /// Waits for what says these words to change, and to say them still.
    #[track_caller]
    pub(crate) fn await_change(&self, words: &str) {
        let said = |it: Element| (it.name, it.description, it.text);
        let first = said(self.read_text(words));
        self.await_that(&format!("{words} to change"), |seen| {
            saying(words)(seen).map(said).filter(|now| *now != first)
        });
    }

    /// The window must stay. `await_closed` is for one that goes.
    #[track_caller]
    pub(crate) fn await_gone(&self, words: &str) {
        wait_until(&format!("{words} to go"), || !self.has(words));
    }

    /// A crash passes for a close here, so a test that has the process checks its exit status.
    #[track_caller]
    pub(crate) fn await_closed(&self) {
        self.await_that("the window to close", |seen| seen.is_empty().then_some(()));
    }

    /// A window that has crashed says nothing, so this fails if there is no window.
    #[track_caller]
    pub(crate) fn has(&self, words: &str) -> bool {
        let has_it = self.await_that("the window", with_window).iter().any(|it| it.says(words));
        if !has_it {
            // A crash may have cut that look short.
            self.await_that("the window to stay", with_window);
        }
        has_it
    }

    #[track_caller]
    pub(crate) fn await_focus(&self, name: &str) {
        self.await_that(name, focused(name));
    }

    #[track_caller]
    pub(crate) fn read_focus(&self, name: &str) -> Element {
        self.read_settled(name, focused(name))
    }

    /// Waits for a field to have the focus, and types there.
    #[track_caller]
    pub(crate) fn type_into(&self, name: &str, text: &str) {
        self.await_focus(name);
        self.seat.type_text(text);
    }

    /// The rows of accounts that are in view.
    #[track_caller]
    pub(crate) fn rows(&self) -> Vec<Element> {
        let seen = self.await_that("the window", with_window);
        seen.into_iter().filter(|element| element.role == "list item").collect()
    }

    /// Waits until the rows are those of these issuers, in this order.
    #[track_caller]
    pub(crate) fn await_rows(&self, issuers: &[&str]) {
        self.await_that(&format!("{issuers:?}"), rows_of(issuers));
    }

    #[track_caller]
    pub(crate) fn read_rows(&self, issuers: &[&str]) -> Vec<Element> {
        self.read_settled(&format!("{issuers:?}"), rows_of(issuers))
    }

    /// As a screen reader's user does. It waits for the control to be in view.
    #[track_caller]
    pub(crate) fn press(&self, name: &str) {
        self.await_that(name, |_| (self.ask(&format!("press {name}")) == true).then_some(()));
    }

    /// Presses Tab until that control has the focus.
    #[track_caller]
    pub(crate) fn tab_to(&self, name: &str) -> Element {
        let focused =
            |seen: Vec<Element>| seen.into_iter().find(|it| it.is_focused && it.role != "frame");
        let mut now = self.await_that("the focus", focused);
        for _ in 0..40 {
            // A row's name goes on with its code.
            if now.name.split(", ").next() == Some(name) {
                return now;
            }
            self.seat.keys("Tab");
            let is_other = |it: &Element| (&it.name, it.middle) != (&now.name, now.middle);
            now = self.await_that("the focus", |seen| focused(seen).filter(is_other));
        }
        panic!("Tab does not reach {name}")
    }

    /// By keys alone.
    #[track_caller]
    pub(crate) fn choose(&self, name: &str) {
        self.tab_to(name);
        self.seat.keys("Return");
    }
}
