//! `flauth-cli`, a stand-in for the phone app's companion tool. It needs no daemon and no vault.

use std::{env, path::PathBuf, process::ExitCode};

use flauth_otp::{
    Account, SecretText,
    import::{self, Contents, Entry},
};

use crate::{
    console::{
        files::{self, FILE_VARIABLE, Keys},
        output,
    },
    system::terminal,
    tasks::{
        Failure,
        import::{Caution, Source},
    },
    text,
};

const USAGE: &str = "\
Print the current codes of the accounts in a Flauth backup

Usage: flauth-cli [FILTER]

Arguments:
  [FILTER]  Keep the accounts whose issuer or name contains this, in any case

Options:
  -h, --help     Print help
  -v, --version  Print version

Environment:
  FLAUTH_BACKUP_FILE      The backup
  FLAUTH_BACKUP_PASSWORD  Its password, which is otherwise asked for on a terminal";

/// Runs `flauth-cli` with the process's arguments and environment.
pub fn main() -> ExitCode {
    terminal::enable_escape_sequences();
    let arguments: Vec<String> =
        env::args_os().skip(1).map(|argument| argument.to_string_lossy().into_owned()).collect();
    // Not clap: to the original, any other word is a filter, even one that starts with a dash.
    let has = |flags: [&str; 2]| arguments.iter().any(|word| flags.contains(&word.as_str()));
    let result = match arguments.as_slice() {
        _ if has(["-h", "--help"]) => output::print(USAGE),
        _ if has(["-v", "--version"]) => {
            output::print(concat!("flauth-cli ", env!("CARGO_PKG_VERSION")))
        }
        [] => print_codes(""),
        [filter] => print_codes(filter),
        _ => Err(Failure::other("give one filter at most. Put quotes around one with spaces")),
    };
    match result {
        Ok(()) => return ExitCode::SUCCESS,
        Err(Failure::OutputClosed) => {}
        Err(failure) => {
            output::say(format_args!("Error: {}", text::printable(&failure.to_string())))
        }
    }
    ExitCode::FAILURE
}

fn print_codes(filter: &str) -> Result<(), Failure> {
    let accounts = time_based(read_backup()?);
    if accounts.is_empty() {
        return Err(Failure::other("the backup holds no account whose codes can be shown"));
    }
    let filter = filter.trim().to_lowercase();
    let now = text::since_unix_epoch().as_secs();
    let mut rows = Vec::new();
    for account in accounts {
        let names = [&account.details.issuer, &account.details.name];
        if names.iter().any(|name| name.to_lowercase().contains(&filter)) {
            let [issuer, name] = names.map(|name| if name.is_empty() { "-" } else { name });
            rows.push([issuer, name, account.code_at(now)?.expose()].map(str::to_owned));
        }
    }
    if rows.is_empty() { Ok(()) } else { output::print(output::table(None, &rows).join("\n")) }
}

fn read_backup() -> Result<Contents, Failure> {
    let path = env::var_os(FILE_VARIABLE).unwrap_or_default();
    let path = path.to_str().map_or(PathBuf::from(&path), |path| path.trim().into());
    if path.as_os_str().is_empty() {
        return Err(Failure::other(format!("set {FILE_VARIABLE} to the backup's path")));
    }
    let password = files::given_password()?.map(|given| SecretText::from(given.expose().trim()));
    let source = Source::new(&path)?;
    let keys = &mut Keys::new(password.filter(|given| !given.expose().is_empty()), None);
    let read = |bytes: &[u8]| source.read(bytes, None, &[]).map_err(|error| source.failure(error));
    files::open(&source, files::reading(&source, read)?, keys)
}

/// The accounts to show, after a warning for each other entry.
fn time_based(contents: Contents) -> Vec<Account> {
    let (timed, counted): (Vec<Entry>, _) = contents
        .entries
        .into_iter()
        .partition(|entry| entry.account.params.kind.period().is_some());
    let no_counter = "a HOTP counter cannot be kept in a backup; import it with flauthctl";
    let mut left_out: Vec<_> = (contents.skipped.iter())
        .map(|entry| (entry.place, entry.reason.to_string()))
        .chain(counted.iter().map(|entry| (entry.place, no_counter.to_owned())))
        .collect();
    left_out.sort_by_key(|(place, _)| (place.code, place.line, place.entry));
    for (place, reason) in left_out {
        output::say(format_args!("Warning: {place}: {reason}"));
    }
    contents.warnings.iter().for_each(|warning| output::say(format_args!("Warning: {warning}")));
    for gap in import::missing_parts(&contents.parts) {
        output::say(format_args!("Warning: {}", Caution::MissingParts(gap)));
    }
    timed.into_iter().map(|entry| entry.account).collect()
}
