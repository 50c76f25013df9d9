//! Shell completions and man pages, both made from the command's definitions.

use std::{
    fs,
    path::{Path, PathBuf},
};

use clap_complete::Shell as Generator;
use flauth_common::Role;

use super::{Failure, output};
use crate::{connection::Connection, text};

/// The commands whose arguments name an account.
const TAKE_A_QUERY: [&str; 9] =
    ["get", "list", "ls", "watch", "edit", "move", "remove", "rm", "qr"];

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    /// Print the completion script for a shell
    #[command(after_help = "Example:\n  source <(flauthctl completions bash)")]
    Completions {
        /// The shell
        shell: Shell,
    },
    /// Write the man pages and completions under a `share` folder
    #[command(hide = true)]
    Manuals { folder: PathBuf },
    /// Print the words that name accounts, if the vault is open
    #[command(hide = true)]
    AccountWords,
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub(crate) enum Shell {
    Bash,
    Zsh,
    Fish,
}

impl Command {
    pub(crate) fn run(self, definition: &clap::Command) -> Result<(), Failure> {
        match self {
            Self::Completions { shell } => output::print(script(shell, definition)),
            Self::Manuals { folder } => write_manuals(&folder, definition).map_err(
                Failure::cannot(format_args!("write the manuals under {}", folder.display())),
            ),
            Self::AccountWords => account_words().iter().try_for_each(output::print),
        }
    }
}

fn script(shell: Shell, definition: &clap::Command) -> String {
    let (generator, accounts) = match shell {
        Shell::Bash => (Generator::Bash, include_str!("accounts.bash")),
        Shell::Zsh => (Generator::Zsh, include_str!("accounts.zsh")),
        Shell::Fish => (Generator::Fish, include_str!("accounts.fish")),
    };
    let mut generated = Vec::new();
    clap_complete::generate(
        generator,
        &mut without_hidden(definition),
        "flauthctl",
        &mut generated,
    );
    let generated = String::from_utf8_lossy(&generated);
    let accounts = accounts.replace("@COMMANDS@", &TAKE_A_QUERY.join(" "));
    match (shell, generated.split_once('\n')) {
        // zsh runs its file at the first Tab, and wants its own line first.
        (Shell::Zsh, Some((compdef, rest))) => {
            let lines = rest.lines().map(|line| match line.contains(":query -- ") {
                true => line.replace(":_default'", ":_flauthctl_accounts'"),
                false => line.to_owned(),
            });
            [compdef.to_owned(), accounts].into_iter().chain(lines).collect::<Vec<_>>().join("\n")
        }
        _ => format!("{generated}\n{accounts}"),
    }
}

/// The generators would offer hidden commands too.
fn without_hidden(definition: &clap::Command) -> clap::Command {
    clap::Command::new("flauthctl")
        .version(env!("CARGO_PKG_VERSION"))
        .args(definition.get_arguments())
        .subcommands(definition.get_subcommands().filter(|command| !command.is_hide_set()))
}

fn write_manuals(share: &Path, definition: &clap::Command) -> std::io::Result<()> {
    let pages = share.join("man/man1");
    fs::create_dir_all(&pages)?;
    clap_mangen::generate_to(definition.clone(), pages)?;
    for (shell, folder, name) in [
        (Shell::Bash, "bash-completion/completions", "flauthctl"),
        (Shell::Zsh, "zsh/site-functions", "_flauthctl"),
        (Shell::Fish, "fish/vendor_completions.d", "flauthctl.fish"),
    ] {
        fs::create_dir_all(share.join(folder))?;
        fs::write(share.join(folder).join(name), script(shell, definition))?;
    }
    Ok(())
}

/// It runs at a Tab, so it never prompts, starts a daemon or holds the vault open. Each word is
/// a part of a query by itself, and has nothing that a shell would act on.
fn account_words() -> Vec<String> {
    let daemon = Connection::open_if_running(Role::Owner).ok().flatten();
    let listed = daemon.and_then(|mut daemon| daemon.list("").ok());
    let separates = |c: char| text::is_unsafe(c) || !(c.is_alphanumeric() || "@._+-".contains(c));
    let mut words: Vec<String> = listed
        .iter()
        .flatten()
        .flat_map(|account| [&account.details.issuer, &account.details.name])
        .flat_map(|name| name.split(separates))
        .map(|word| word.trim_start_matches('-').to_lowercase())
        .filter(|word| !word.is_empty())
        .collect();
    words.sort();
    words.dedup();
    words
}
