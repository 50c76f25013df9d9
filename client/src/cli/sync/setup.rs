//! `flauthctl sync setup`.

use std::path::PathBuf;

use flauth_common::sync::{Phone, Remote};
use flauth_otp::SecretText;

use super::{
    passwords::{self, WEBDAV_PASSWORD, ask, from_env, missing},
    rekey, send,
};
use crate::{
    cli::{Failure, Session, output, prompt::Prompt},
    console::files::PASSWORD_VARIABLE as SYNC_PASSWORD,
    tasks::sync::{self, Connecting, Step},
    text,
};

const PHONE_PASSWORD: &str = "FLAUTH_PHONE_PASSWORD";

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
        if sync::is_server(&self.url) && self.user.is_none() {
            return Err(Failure::usage("a WebDAV server needs --user NAME"));
        }
        let certificates = self.ca_file.as_deref().map(sync::read_certificates).transpose()?;
        // The PIN is checked before the user is asked for anything else.
        session.prove()?;
        session.hold_open()?;
        let prompt = session.input().prompt();
        let prompt = prompt.as_ref();
        let remote = self.remote(certificates, prompt)?;
        let password = from_env(SYNC_PASSWORD);
        let asks_password = password.is_none();
        let phone = (!self.no_phone_file).then(|| Phone {
            password: from_env(PHONE_PASSWORD),
            write_if_weak: self.write_weak_phone_file,
        });
        let was_stopped = session.run(sync::stopped_status)?.is_some();
        let mut connecting = Connecting::new(remote, password, phone);
        loop {
            let typed = match (send(session, &connecting.change())?, prompt) {
                // Only a password that has proved right is worth the question.
                (Step::Done, Some(prompt))
                    if connecting.owes_consent() && consents_to_weak(prompt)? =>
                {
                    connecting.consent();
                    continue;
                }
                (Step::Done, _) => break,
                (Step::ChoosePassword(_) | Step::GivePassword, None) => {
                    return Err(missing("sync password", SYNC_PASSWORD));
                }
                (Step::ChoosePassword(suggestion), Some(prompt)) => {
                    let why = "No machine syncs here yet. The files need a strong sync password.";
                    passwords::choose(prompt, why, suggestion)?
                }
                (Step::GivePassword, Some(prompt)) => {
                    ask(prompt, "Sync password, as on your other machines: ")?
                }
                (Step::WrongPassword(failure), Some(prompt)) if asks_password => {
                    output::say(text::sentence(&failure));
                    ask(prompt, "Sync password: ")?
                }
                (Step::WrongPhonePassword(_), Some(prompt)) if !self.no_phone_file => {
                    connecting.set_phone_password(ask_for_phones(
                        prompt,
                        connecting.has_phone_password(),
                    )?);
                    continue;
                }
                (
                    Step::WrongPassword(failure)
                    | Step::WrongPhonePassword(failure)
                    | Step::WrongLogin(failure),
                    _,
                ) => return Err(failure),
            };
            connecting.password = Some(typed);
        }
        if was_stopped {
            output::say(rekey::AFTER_SETUP);
        }
        Ok(())
    }

    fn remote(
        &self,
        certificates: Option<String>,
        prompt: Option<&Prompt>,
    ) -> Result<Remote, Failure> {
        let path = self.path.clone().unwrap_or_default();
        if !sync::is_server(&self.url) {
            return Ok(Remote::Folder { path: sync::folder(&self.url, &path)? });
        }
        let password = match (from_env(WEBDAV_PASSWORD), prompt) {
            (Some(password), _) => password,
            (None, Some(prompt)) => ask(prompt, "WebDAV password: ")?,
            (None, None) => return Err(missing("WebDAV password", WEBDAV_PASSWORD)),
        };
        let (url, user) = (self.url.clone(), self.user.clone().unwrap_or_default());
        Ok(Remote::WebDav { url, path, user, password, certificates, allow_http: self.allow_http })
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
