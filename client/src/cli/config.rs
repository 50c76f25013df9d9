//! `config`.

use flauth_common::Paths;

use super::{Failure, output};
use crate::tasks::settings;

/// Show or change the settings in config.toml, keeping its comments
///
/// A stricter lock or lockout applies at once, and a looser one from the next unlock.
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  flauthctl config\n  flauthctl config lock.grace\n  \
    flauthctl config picker.always_copy true")]
pub(crate) struct Config {
    /// A setting, such as lock.grace [default: all]
    key: Option<String>,
    /// Its new value
    #[arg(allow_negative_numbers = true)]
    value: Option<String>,
}

impl Config {
    pub(crate) fn run(self) -> Result<(), Failure> {
        let paths = Paths::from_env()?;
        match (self.key, self.value) {
            (Some(key), Some(value)) => settings::set(&paths, &key, &value).map(drop),
            (Some(key), None) => output::print(settings::get(&settings::load(&paths)?, &key)?),
            (None, _) => {
                let listed = settings::listed(&settings::load(&paths)?);
                let rows = listed.map(|(key, value)| [key.to_owned(), value]);
                output::print(output::table(None, &rows).join("\n"))
            }
        }
    }
}
