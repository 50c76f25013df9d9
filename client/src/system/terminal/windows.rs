//! Reading from the user's console, whatever is redirected.
#![expect(unsafe_code, reason = "the Win32 API")]

use std::{
    fs::File,
    io::{self, IsTerminal},
    os::windows::io::AsRawHandle,
    ptr::null,
    time::Duration,
};

use flauth_system::win32::checked;
use windows_sys::Win32::System::Console::{
    ATTACH_PARENT_PROCESS, AttachConsole, CONSOLE_MODE, ENABLE_ECHO_INPUT, ENABLE_LINE_INPUT,
    ENABLE_PROCESSED_INPUT, ENABLE_VIRTUAL_TERMINAL_INPUT, ENABLE_VIRTUAL_TERMINAL_PROCESSING,
    FlushConsoleInputBuffer, GetConsoleMode, ReadConsoleW, SetConsoleMode, WriteConsoleW,
};
use zeroize::Zeroizing;

const CONTROL_C: char = '\x03';
const BACKSPACE: char = '\x08';
const CONTROL_U: char = '\x15';

/// For the last words of a program that has no console. Any earlier, and it would end with the
/// terminal that started it.
pub fn borrow_for_last_words() {
    // SAFETY: it takes no pointer, and only fails where the parent has no console.
    unsafe { AttachConsole(ATTACH_PARENT_PROCESS) };
}

/// The older console prints them as text unless it is told.
pub(crate) fn enable_escape_sequences() {
    if let Ok(screen) = controlling_terminal() {
        let _ = mode(&screen)
            .and_then(|mode| set_mode(&screen, mode | ENABLE_VIRTUAL_TERMINAL_PROCESSING));
    }
}

pub(crate) fn controlling_terminal() -> io::Result<File> {
    open("CONOUT$")
}

pub(crate) struct Terminal {
    input: File,
    output: File,
}

impl Terminal {
    /// `None` in a script whose input and errors both go elsewhere: nobody would see a prompt.
    pub(crate) fn open() -> Option<Self> {
        if !io::stdin().is_terminal() && !io::stderr().is_terminal() {
            return None;
        }
        Some(Self { input: open("CONIN$").ok()?, output: controlling_terminal().ok()? })
    }

    pub(crate) fn write(&self, text: &str) -> io::Result<()> {
        let units: Vec<u16> = text.encode_utf16().collect();
        let length = u32::try_from(units.len()).map_err(io::Error::other)?;
        // SAFETY: the handle is open, and the text has that length.
        checked(unsafe {
            WriteConsoleW(self.output.as_raw_handle(), units.as_ptr(), length, &mut 0, null())
        })
    }

    /// Turns the echo off until the guard is dropped. Ctrl-C then ends the line in place of the
    /// process, which would leave the echo off. The console's line editor, with its history, is
    /// off as well.
    pub(crate) fn hide_input(&self) -> io::Result<HiddenInput<'_>> {
        let original = mode(&self.input)?;
        let unwanted = ENABLE_ECHO_INPUT
            | ENABLE_LINE_INPUT
            | ENABLE_PROCESSED_INPUT
            | ENABLE_VIRTUAL_TERMINAL_INPUT;
        set_mode(&self.input, original & !unwanted)?;
        Ok(HiddenInput { terminal: self, original })
    }

    /// Drops what has been typed and not yet read.
    pub(crate) fn discard_input(&self) {
        // SAFETY: the handle is open.
        unsafe { FlushConsoleInputBuffer(self.input.as_raw_handle()) };
    }

    /// Only a fingerprint reader cuts a question short, so here the caller may as well read.
    pub(crate) fn has_line(&self, _limit: Duration) -> io::Result<bool> {
        Ok(true)
    }

    /// In UTF-8. `None` after Ctrl-C.
    pub(crate) fn read_line(&self) -> io::Result<Option<Zeroizing<Vec<u8>>>> {
        // The line editor sends both characters of a line break.
        let end = if mode(&self.input)? & ENABLE_LINE_INPUT == 0 { '\r' } else { '\n' };
        let mut line = Zeroizing::new(String::new());
        for typed in char::decode_utf16(std::iter::from_fn(|| self.read_unit())) {
            match typed.map_err(|_| io::ErrorKind::InvalidData)? {
                last if last == end => return Ok(Some(line.as_bytes().to_vec().into())),
                CONTROL_C => break,
                BACKSPACE => drop(line.pop()),
                CONTROL_U => line.clear(),
                '\r' | '\n' => {}
                other => line.push(other),
            }
        }
        Ok(None)
    }

    fn read_unit(&self) -> Option<u16> {
        let (mut unit, mut count) = (0u16, 0);
        // SAFETY: the handle is open, and there is room for the one unit.
        let read = unsafe {
            ReadConsoleW(self.input.as_raw_handle(), (&raw mut unit).cast(), 1, &mut count, null())
        };
        (read != 0 && count == 1).then_some(unit)
    }
}

pub(crate) struct HiddenInput<'a> {
    terminal: &'a Terminal,
    original: CONSOLE_MODE,
}

impl Drop for HiddenInput<'_> {
    fn drop(&mut self) {
        let _ = set_mode(&self.terminal.input, self.original);
        let _ = self.terminal.write("\n");
    }
}

/// Reading or setting a mode needs both kinds of access.
fn open(device: &str) -> io::Result<File> {
    File::options().read(true).write(true).open(device)
}

fn mode(console: &File) -> io::Result<CONSOLE_MODE> {
    let mut mode = 0;
    // SAFETY: the handle is open.
    checked(unsafe { GetConsoleMode(console.as_raw_handle(), &mut mode) }).map(|()| mode)
}

fn set_mode(console: &File, mode: CONSOLE_MODE) -> io::Result<()> {
    // SAFETY: the handle is open.
    checked(unsafe { SetConsoleMode(console.as_raw_handle(), mode) })
}
