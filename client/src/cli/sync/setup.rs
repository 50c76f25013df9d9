//! `flauthctl sync setup`.

use std::{
    fs::File,
    io::Read,
    path::{self, Path, PathBuf},
};

use flauth_otp::{SecretText, backup};
use flauth_proto::{
    Error,
    sync::{Change, Phone, Proxies, Remote, SyncError, SyncReply},
};

use super::{
    passwords::{self, WEBDAV_PASSWORD, ask, from_env, missing},
    rekey, send,
};
use crate::{
    cli::{Failure, Session, output, prompt::Prompt, transfer::PASSWORD_VARIABLE as SYNC_PASSWORD},
    text,
};

const PHONE_PASSWORD: &str = "FLAUTH_PHONE_PASSWORD";
const MAX_CERTIFICATE_BYTES: u64 = 1 << 20;

/// Connect to a WebDAV server or a local folder, and sync for the first time
///
/// It asks for the PIN, the WebDAV password and the sync password, which encrypts the files and is
/// the same on every machine. Without a terminal, set FLAUTH_WEBDAV_PASSWORD and
/// FLAUTH_BACKUP_PASSWORD, and FLAUTH_PHONE_PASSWORD if the phone's file has its own.
///
/// The proxy variables of this shell are read as curl reads them, and kept with the settings.
#[derive(clap::Args)]
pub(crate) struct Setup {
    /// The WebDAV address, or a folder that another program syncs
    #[arg(value_name = "URL|FOLDER")]
    url: String,
    /// The WebDAV user name
    #[arg(long, value_name = "NAME")]
    user: Option<String>,
    /// A folder below the address, as set in the phone app
    #[arg(long, value_name = "DIR")]
    path: Option<String>,
    /// Trust only this PEM file: a private authority, or the server's own certificate
    #[arg(long, value_name = "FILE")]
    ca_file: Option<PathBuf>,
    /// Allow plain HTTP beyond this machine, which shows the WebDAV password to the network
    #[arg(long)]
    allow_http: bool,
    /// Neither read nor write the phone's file
    #[arg(long)]
    no_phone_file: bool,
    /// Write the phone's file even if the phone's password is weak
    #[arg(long, conflicts_with = "no_phone_file")]
    write_weak_phone_file: bool,
}

impl Setup {
    pub(super) fn run(self, session: &mut Session) -> Result<(), Failure> {
        if self.is_server() && self.user.is_none() {
            return Err(Failure::usage("a WebDAV server needs --user NAME"));
        }
        let certificates = self.ca_file.as_deref().map(read_certificates).transpose()?;
        // The PIN is checked before the user is asked for anything else.
        session.prove()?;
        session.hold_open()?;
        let prompt = session.input().prompt();
        let prompt = prompt.as_ref();
        let remote = self.remote(certificates, prompt)?;
        let mut password = from_env(SYNC_PASSWORD);
        let asks_password = prompt.filter(|_| password.is_none());
        let mut phone = (!self.no_phone_file).then(|| Phone {
            password: from_env(PHONE_PASSWORD),
            write_if_weak: self.write_weak_phone_file,
        });
        let proxies = Proxies::from_env().filter(|_| self.is_server());
        let was_stopped = rekey::stopped_status(session)?.is_some();
        let mut owes_consent = false;
        loop {
            let change = Change::Connect {
                remote: remote.clone().into(),
                password: password.clone(),
                phone: phone.clone(),
                proxies: proxies.clone(),
            };
            let reply = send(session, &change);
            let failure = match reply {
                Ok(SyncReply::PasswordNeeded { suggestion }) => {
                    let prompt = prompt.ok_or_else(|| missing("sync password", SYNC_PASSWORD))?;
                    password = Some(match suggestion {
                        Some(suggestion) => passwords::choose(
                            prompt,
                            "No machine syncs here yet. The files need a strong sync password.",
                            suggestion,
                        )?,
                        None => ask(prompt, "Sync password, as on your other machines: ")?,
                    });
                    continue;
                }
                // Only a password that has proved right is worth the question.
                Ok(_) => match (prompt, &mut phone) {
                    (Some(prompt), Some(phone)) if owes_consent && consents_to_weak(prompt)? => {
                        (phone.write_if_weak, owes_consent) = (true, false);
                        continue;
                    }
                    _ => {
                        if was_stopped {
                            output::say(rekey::AFTER_SETUP);
                        }
                        return Ok(());
                    }
                },
                Err(failure) => failure,
            };
            match (failure.daemon_error(), asks_password, prompt, &mut phone) {
                (Some(error @ Error::Sync(SyncError::WrongPassword)), Some(prompt), ..) => {
                    output::say(text::sentence(error));
                    password = Some(ask(prompt, "Sync password: ")?);
                }
                (
                    Some(Error::Sync(SyncError::WrongPhonePassword)),
                    _,
                    Some(prompt),
                    Some(phone),
                ) => {
                    let typed = ask_for_phones(prompt, phone.password.is_some())?;
                    owes_consent = !phone.write_if_weak && backup::is_weak_password(&typed);
                    phone.password = Some(typed);
                }
                _ => return Err(failure),
            }
        }
    }

    fn is_server(&self) -> bool {
        self.url.contains("://") && !self.url.starts_with("file://")
    }

    fn remote(
        &self,
        certificates: Option<String>,
        prompt: Option<&Prompt>,
    ) -> Result<Remote, Failure> {
        let path = self.path.clone().unwrap_or_default();
        if !self.is_server() {
            return Ok(Remote::Folder { path: self.folder(&path)? });
        }
        let password = match (from_env(WEBDAV_PASSWORD), prompt) {
            (Some(password), _) => password,
            (None, Some(prompt)) => ask(prompt, "WebDAV password: ")?,
            (None, None) => return Err(missing("WebDAV password", WEBDAV_PASSWORD)),
        };
        let (url, user) = (self.url.clone(), self.user.clone().unwrap_or_default());
        Ok(Remote::WebDav { url, path, user, password, certificates, allow_http: self.allow_http })
    }

    fn folder(&self, below: &str) -> Result<String, Failure> {
        let folder = Path::new(self.url.strip_prefix("file://").unwrap_or(&self.url));
        // Otherwise an address without its scheme would quietly become a folder that nothing syncs.
        if !folder.is_absolute() && !folder.starts_with(".") && !folder.is_dir() {
            return Err(Failure::usage(
                "start a server's address with https://, and a new folder with / or ./",
            ));
        }
        let folder = path::absolute(folder.join(below.trim_start_matches('/')));
        let folder: PathBuf =
            folder.map_err(Failure::cannot("find the folder"))?.components().collect();
        let path = folder.into_os_string().into_string();
        path.map_err(|_| Failure::usage("the folder's path is not UTF-8. Choose another"))
    }
}

fn ask_for_phones(prompt: &Prompt, is_retry: bool) -> Result<SecretText, Failure> {
    output::say(if is_retry {
        "That does not open the phone's file."
    } else {
        "The phone's file there has another password. It may be the phone app's PIN."
    });
    ask(prompt, "The phone's password: ")
}

fn consents_to_weak(prompt: &Prompt) -> Result<bool, Failure> {
    output::say(
        "That password is weak: whoever gets the file can guess it and read every account\n\
         in it. Unless you agree, the file is only read.",
    );
    prompt.confirm("Write your accounts to it all the same?")
}

fn read_certificates(path: &Path) -> Result<String, Failure> {
    let mut pem = String::new();
    File::open(path)
        .and_then(|file| file.take(MAX_CERTIFICATE_BYTES).read_to_string(&mut pem))
        .map_err(Failure::cannot(format_args!("read {} as PEM", path.display())))?;
    Ok(pem)
}
