//! The recovery key as a page to print.

use std::{
    fs,
    path::{self, Path, PathBuf},
};

use flauth_otp::SecretText;
use zeroize::Zeroizing;

use super::{Failure, backup, sync};
use crate::{connection::Connection, text};

const STYLE: &str = "body{font:12pt/1.5 sans-serif;max-width:38em;margin:3em auto;padding:0 1em}\
    code{display:block;margin:1.5em 0;padding:1em;border:2px solid;border-radius:8px;\
    font:bold 16pt monospace;text-align:center}";

/// What the sheet says, in the front end's language.
pub struct Wording<'a> {
    pub title: &'a str,
    /// Above the key.
    pub lead: &'a str,
    /// Below it.
    pub paragraphs: &'a [&'a str],
}

/// Refuses a file for the recovery key in a folder that holds what the key opens, or is copied away.
pub fn ensure_stays_here(daemon: &mut Connection, file: &Path) -> Result<(), Failure> {
    // A daemon of the first release makes no backups.
    let backups = backup::status(daemon).ok().flatten().map(|status| status.folder);
    let remote = sync::status(daemon)?.and_then(|status| status.remote);
    let place = path::absolute(file).ok().and_then(|file| file.parent()?.canonicalize().ok());
    let holds_it = |folder: &String| {
        Path::new(folder).canonicalize().is_ok_and(|it| place.iter().any(|at| at.starts_with(&it)))
    };
    match backups.into_iter().chain(remote).find(holds_it) {
        Some(folder) => Err(Failure::KeyBesideCopies(text::printable(&folder))),
        None => Ok(()),
    }
}

/// A sheet, or a file with the window's name for a saved key, that lies in a folder.
pub fn find_in(folder: &Path) -> Option<PathBuf> {
    const MAX_BYTES: u64 = 8192;
    let is_key = |path: &PathBuf| {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let is_page = name.ends_with(".html")
            && path.metadata().is_ok_and(|it| it.is_file() && it.len() < MAX_BYTES);
        name.starts_with("flauth-recovery-key")
            || is_page
                && fs::read_to_string(path).is_ok_and(|page| Zeroizing::new(page).contains(STYLE))
    };
    fs::read_dir(folder).ok()?.flatten().map(|entry| entry.path()).find(is_key)
}

/// An HTML page that runs and fetches nothing.
pub fn render(key: &SecretText, wording: &Wording) -> Zeroizing<String> {
    let (title, lead) = (escape(wording.title), escape(wording.lead));
    let rest: String = wording.paragraphs.iter().map(|it| format!("<p>{}\n", escape(it))).collect();
    let key = Zeroizing::new(escape(key.expose()));
    Zeroizing::new(format!(
        "<!doctype html>\n<meta charset=\"utf-8\">\n<title>{title}</title>\n<style>{STYLE}</style>\n\
         <h1>{title}</h1>\n<p>{lead}</p>\n<code translate=\"no\">{}</code>\n{rest}",
        *key
    ))
}

fn escape(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;")
}
