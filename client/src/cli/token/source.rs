//! Where a command finds the token that it runs with.

use std::{
    env,
    fs::File,
    io::{self, Read},
    path::Path,
};

use flauth_otp::SecretText;
use zeroize::Zeroizing;

use crate::{
    cli::{Exit, Failure, prompt::Prompt},
    text,
};

/// As a file's name.
pub(super) const STANDARD_INPUT: &str = "-";
const MAX_FILE_BYTES: u64 = 64 * 1024;

/// One token, or a pair as it was printed.
pub(super) struct Tokens(SecretText);

impl Tokens {
    /// From `--token-file`, or else from the variable.
    pub(super) fn find(file: Option<&Path>, variable: &str) -> Result<Option<Self>, Failure> {
        match (file, env::var_os(variable)) {
            (Some(path), _) if path == STANDARD_INPUT => Self::from_standard_input("Token: "),
            (Some(path), _) => Self::from_file(path),
            (None, Some(value)) => Self::unless_empty(
                value.to_string_lossy().as_ref().into(),
                &format!("{variable} is set but empty. Give it a token, or unset it"),
            ),
            (None, None) => return Ok(None),
        }
        .map(Some)
    }

    pub(super) fn from_file(path: &Path) -> Result<Self, Failure> {
        let name = text::path(path);
        let text = File::open(path).and_then(read);
        let text = text.map_err(Failure::cannot(format_args!("read {name}")))?;
        Self::unless_empty(text, &format!("{name} is empty. Check the command that wrote it"))
    }

    pub(super) fn from_standard_input(question: &str) -> Result<Self, Failure> {
        let text = match Prompt::for_standard_input() {
            Some(prompt) => prompt.secret(question)?,
            None => read(io::stdin()).map_err(Failure::cannot("read standard input"))?,
        };
        Self::unless_empty(text, "standard input is empty. Give it a token")
    }

    pub(super) fn access(&self) -> SecretText {
        self.words().next().unwrap_or_default().into()
    }

    pub(super) fn refresh(&self) -> SecretText {
        self.words().last().unwrap_or_default().into()
    }

    pub(super) fn bytes(&self) -> usize {
        self.0.expose().len()
    }

    /// A script whose `token create` failed must not go on as the owner.
    fn unless_empty(text: SecretText, complaint: &str) -> Result<Self, Failure> {
        let tokens = Some(Self(text)).filter(|tokens| tokens.words().next().is_some());
        tokens.ok_or_else(|| Failure::new(Exit::NotAllowed, complaint))
    }

    fn words(&self) -> impl Iterator<Item = &str> {
        self.0.expose().trim_start_matches('\u{feff}').split_whitespace()
    }
}

fn read(source: impl Read) -> io::Result<SecretText> {
    let mut bytes = Zeroizing::new(Vec::new());
    source.take(MAX_FILE_BYTES).read_to_end(&mut bytes)?;
    // Windows PowerShell's `>` writes UTF-16. A token is ASCII, so it is every other byte.
    if bytes.starts_with(&[0xff, 0xfe]) {
        bytes.drain(..2);
        bytes.retain(|byte| *byte != 0);
    }
    Ok(String::from_utf8_lossy(&bytes).into_owned().into())
}
