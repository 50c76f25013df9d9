//! `token refresh`.

use std::{
    fs::File,
    io::{self, Seek, Write},
    path::Path,
};

use flauth_common::{Role, token::Issued};
use flauth_otp::SecretText;
use flauth_system::disk;
use zeroize::Zeroizing;

use super::{
    issued,
    source::{STANDARD_INPUT, Tokens},
};
use crate::{
    cli::{Failure, output},
    connection::Connection,
    system::files,
    text,
};

/// Trade a refresh token for a new pair; each works once
///
/// It comes from --token-file, FLAUTH_REFRESH_TOKEN or standard input.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  flauthctl token refresh --token-file ci.token --in-place")]
pub(crate) struct Refresh {
    /// Print JSON
    #[arg(long)]
    json: bool,
    /// Write the new pair over --token-file; workers that share the file take turns
    #[arg(long, conflicts_with = "json")]
    in_place: bool,
}

impl Refresh {
    /// Times are in UTC, as this runs in scripts.
    pub(crate) fn run(self, token_file: Option<&Path>) -> Result<(), Failure> {
        if self.in_place {
            let path = token_file.filter(|path| *path != STANDARD_INPUT).ok_or_else(|| {
                Failure::usage("--in-place needs the file. Name it with --token-file")
            })?;
            let until = text::date(renew(path)?.grant.expires_at);
            output::say(format_args!("Renewed. The token works until {until}."));
            return Ok(());
        }
        let tokens = Tokens::find(token_file, "FLAUTH_REFRESH_TOKEN")?
            .map_or_else(|| Tokens::from_standard_input("Refresh token: "), Ok)?;
        issued::print(&refresh(tokens.refresh())?, self.json, text::date).map_err(|failure| {
            Failure::other(format!(
                "{failure}, and the refresh token is spent. Revoke the token and create it again"
            ))
        })
    }
}

fn refresh(token: SecretText) -> Result<Issued, Failure> {
    Ok(Connection::open(Role::Token(token))?.refresh_token()?)
}

/// A refresh token works once. So workers take turns, each reading what the last one wrote, and
/// the token is not spent until there is room for its successor.
fn renew(path: &Path) -> Result<Issued, Failure> {
    let name = text::path(path);
    let cannot_renew = || Failure::cannot(format!("renew {name} in its folder"));
    let path = path.canonicalize().map_err(cannot_renew())?;
    let _turn = await_turn(&path).map_err(cannot_renew())?;
    let old = Tokens::from_file(&path)?;
    let folder = path.parent().unwrap_or(&path);
    let draft = files::draft_in(folder).map_err(cannot_renew())?;
    // The file may hold a refresh token alone.
    overwrite(draft.as_file(), &" ".repeat(3 * old.bytes())).map_err(cannot_renew())?;

    let issued = refresh(old.refresh())?;
    let pair = [Some(&issued.token), issued.refresh_token.as_ref()].into_iter().flatten();
    let pair = Zeroizing::new(pair.flat_map(|token| [token.expose(), "\n"]).collect::<String>());
    let stored = overwrite(draft.as_file(), &pair).and_then(|()| match draft.persist(&path) {
        Ok(_) => Ok(()),
        // A file that is mounted into a container on its own cannot be replaced.
        Err(_) => overwrite(&File::options().write(true).open(&path)?, &pair),
    });
    stored.map_err(|cause| {
        Failure::other(format!(
            "cannot write the new tokens to {name}: {cause}. Its refresh token is spent, so \
             revoke the token and create it again"
        ))
    })?;
    files::sync_folder(folder);
    Ok(issued)
}

/// The lock is a file of its own, as the pair's is replaced.
fn await_turn(path: &Path) -> io::Result<File> {
    if !path.is_file() {
        return Err(io::Error::other("it is not an ordinary file"));
    }
    let lock = files::open_lock(&path.with_added_extension("lock"))?;
    lock.lock().map(|()| lock)
}

fn overwrite(mut file: &File, text: &str) -> io::Result<()> {
    file.rewind()?;
    file.write_all(text.as_bytes())?;
    file.set_len(text.len() as u64)?;
    disk::flush(file)
}
