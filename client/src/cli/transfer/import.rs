//! `import`.

use std::path::PathBuf;

use flauth_otp::import::{Body, Encoding, File};

use super::report;
use crate::{
    cli::{Failure, Input, Session, output},
    console::files::{self, FILE_VARIABLE},
    tasks::import::{self, Opened, Source},
};

const HELP: &str = "\
The format is recognised from the content: Flauth, Aegis, 2FAS, andOTP, Ente Auth, Bitwarden, \
Stratum, Proton Authenticator, FreeOTP+, KeePassXC, Google Authenticator's transfer codes, lists \
of otpauth:// URIs, and PNG or JPEG pictures of QR codes. An encrypted file's password is asked \
for, or taken from FLAUTH_BACKUP_PASSWORD.

Examples:
  flauthctl import aegis-export.json
  flauthctl import --dry-run transfer-1.png transfer-2.png
  gpg --decrypt accounts.gpg | flauthctl import -";

/// Bring accounts in from another app's export or from QR pictures
#[derive(clap::Args)]
#[command(after_help = HELP)]
pub(crate) struct Import {
    /// Files to read, `-` for standard input [default: FLAUTH_BACKUP_FILE]
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Show what would happen, and change nothing
    #[arg(long)]
    dry_run: bool,
    /// Report in JSON
    #[arg(long)]
    json: bool,
    /// The code page of text that is not Unicode, such as windows-1251 [default: a guess]
    #[arg(long, value_name = "NAME")]
    encoding: Option<Encoding>,
}

impl Import {
    pub(crate) fn run(self, input: Input) -> Result<(), Failure> {
        let sources = self.sources()?;
        let session = &mut Session::open(input)?;
        session.piped_pin()?;
        let opened = self.open_all(session, sources)?;
        let report = session.run(|daemon| import::add(daemon, &opened, self.dry_run))?;
        if self.json { report::print_json(&report) } else { report::print(&report) }?;
        if !self.dry_run {
            opened.iter().filter_map(Opened::advice).for_each(output::say);
        }
        Ok(())
    }

    fn sources(&self) -> Result<Vec<Source>, Failure> {
        if !self.files.is_empty() {
            return self.files.iter().map(|path| Source::new(path)).collect();
        }
        match std::env::var_os(FILE_VARIABLE).filter(|path| !path.is_empty()) {
            Some(path) => Ok(vec![Source::new(path.as_ref())?]),
            None => Err(Failure::usage(format!(
                "name a file to import, or `-` for standard input, or set {FILE_VARIABLE}"
            ))),
        }
    }

    /// Every file must open before anything is added. Whatever can fail without a question is
    /// tried before the PIN is asked for, and the PIN before the files' passwords.
    fn open_all(
        &self,
        session: &mut Session,
        sources: Vec<Source>,
    ) -> Result<Vec<Opened>, Failure> {
        session.hold_open()?;
        let files = sources.iter().map(|source| files::read(source, self.encoding));
        let files = files.collect::<Result<Vec<_>, _>>()?;
        let password = files::given_password()?;
        let open = |(source, file): (Source, File)| {
            session.open_and_hold()?;
            let (format, is_plain) = (file.format, matches!(file.body, Body::Plain(_)));
            let contents = files::open(&source, file, password.as_ref())?;
            Ok(Opened { source, format, is_plain, contents })
        };
        sources.into_iter().zip(files).map(open).collect()
    }
}
