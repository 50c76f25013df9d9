//! `shortcut`.

use flauth_common::Paths;

use super::{Failure, output};
use crate::{
    system::shortcut::{DEFAULT_KEYS, Keys},
    tasks::shortcut::{self, Standing},
    text,
};

#[derive(Clone, Copy, clap::Subcommand)]
pub(crate) enum Command {
    /// Open the picker on these keys, unless something else has them
    #[command(after_help = "Examples:\n  flauthctl shortcut install\n  \
        flauthctl shortcut install Ctrl+Alt+Space")]
    Install {
        /// Super, Ctrl or Alt, with a letter, a digit, Space or F1 to F12
        #[arg(default_value_t = DEFAULT_KEYS)]
        keys: Keys,
    },
    /// Remove the shortcut
    Uninstall,
    /// Say which keys open the picker
    Status,
}

impl Command {
    pub(crate) fn run(self) -> Result<(), Failure> {
        let paths = Paths::from_env()?;
        let standing = match self {
            Self::Install { keys } => shortcut::install(&paths, keys),
            Self::Status => shortcut::standing(&paths, DEFAULT_KEYS),
            Self::Uninstall => {
                output::say(match shortcut::uninstall(&paths).map_err(Failure::other)? {
                    true => "The shortcut is removed.",
                    false => "No shortcut is installed.",
                });
                return Ok(());
            }
        };
        match standing.map_err(Failure::other)? {
            Standing::Off => output::print("No shortcut is installed."),
            Standing::On(keys) => {
                output::print(format_args!("{} opens the picker.", text::printable(&keys)))
            }
            Standing::ByHand(line) => {
                output::say(
                    "This compositor takes shortcuts from its own configuration. Put this line \
                     there, or its like, and reload it:",
                );
                output::print(text::printable(&line))
            }
        }
    }
}
