//! `init`, `passwd`, `rekey` and `fingerprint`.

mod tpm;

use flauth_common::{
    Credential, Error, KeyringError, Method, MethodChange, Methods, NewKeys, Paths, State,
};
use flauth_otp::{SecretText, backup::is_weak_password};
use serde_json::json;

use super::{Failure, Input, Session, backup, input::read_line, output, prompt::Prompt, sync};
use crate::{
    connection::{ClientError, Connection},
    system::desktop,
    tasks::{self, key_reminder},
    text,
};

#[derive(clap::Subcommand)]
pub(crate) enum Command {
    /// Create the vault
    ///
    /// Without an option it takes a PIN where a keyring answers, and a passphrase elsewhere.
    #[command(
        after_help = "Examples:\n  flauthctl init\n  flauthctl init --passphrase --stdin --json < passphrase.txt"
    )]
    Init {
        #[command(flatten)]
        method: MethodFlags,
        /// Print the recovery key as JSON
        #[arg(long)]
        json: bool,
    },
    /// Change the PIN or passphrase, or switch between them
    ///
    /// With --stdin, the first line is the current one (left out for a vault with no PIN) and
    /// the next line is the new one.
    #[command(
        after_help = "Examples:\n  flauthctl passwd\n  flauthctl passwd --recovery --passphrase\n  flauthctl passwd --add-passphrase"
    )]
    Passwd {
        #[command(flatten)]
        method: MethodFlags,
        /// Set a passphrase beside the PIN, for SSH logins in which the keyring is locked
        #[arg(long, group = "method")]
        add_passphrase: bool,
        /// Remove the passphrase beside the PIN
        #[arg(long, group = "method")]
        remove_passphrase: bool,
        /// Give the recovery key in place of the current PIN or passphrase
        #[arg(long)]
        recovery: bool,
    },
    /// Replace the vault key and the recovery key
    ///
    /// It stops sync, whose passwords an old copy of the vault holds, and says how to change them.
    Rekey {
        /// Print the new recovery key as JSON
        #[arg(long)]
        json: bool,
    },
    /// Turn unlocking by fingerprint on or off
    #[command(subcommand)]
    Fingerprint(Fingerprint),
    /// Let this computer's security chip limit guesses at the PIN (Linux)
    #[command(subcommand)]
    Tpm(tpm::Command),
}

#[derive(Clone, Copy, clap::Subcommand)]
pub(crate) enum Fingerprint {
    /// Let a fingerprint unlock the vault, which is then only as safe as the keyring
    Enable,
    /// Stop fingerprints from unlocking the vault
    Disable,
}

#[derive(Clone, Copy, clap::Args)]
#[group(id = "method", multiple = false)]
pub(crate) struct MethodFlags {
    /// A PIN of 4 digits or more, joined with a key in the keyring
    #[arg(long)]
    pin: bool,
    /// A passphrase of 8 characters or more, which needs no keyring
    #[arg(long)]
    passphrase: bool,
    /// No PIN: the keyring is the only guard
    #[arg(long)]
    no_pin: bool,
}

#[derive(Clone, Copy, PartialEq)]
enum Choice {
    Pin,
    Passphrase,
    NoPin,
    /// A PIN, unless what comes on standard input is not digits.
    Either,
}

impl MethodFlags {
    fn choice(self) -> Option<Choice> {
        [
            (self.pin, Choice::Pin),
            (self.passphrase, Choice::Passphrase),
            (self.no_pin, Choice::NoPin),
        ]
        .into_iter()
        .find_map(|(given, choice)| given.then_some(choice))
    }
}

impl Command {
    pub(crate) fn run(self, input: Input) -> Result<(), Failure> {
        let session = &mut Session::open(input)?;
        match self {
            Self::Init { method, json } => init(session, method, json),
            Self::Passwd { method, add_passphrase, remove_passphrase, recovery } => {
                let before = session.status()?.methods;
                // The old secret is checked before the user is asked to think of a new one.
                if recovery {
                    session.unlock_by_recovery_key()?;
                } else {
                    session.prove()?;
                }
                let change = if remove_passphrase {
                    MethodChange::RemovePassphrase
                } else if add_passphrase {
                    MethodChange::AddPassphrase(new_secret(input, Choice::Passphrase)?)
                } else {
                    let choice = match method.choice() {
                        Some(Choice::Passphrase) => Choice::Passphrase,
                        Some(choice) => {
                            session.probe_keyring().map(|()| choice).map_err(Error::from)?
                        }
                        None if before.passphrase && !before.pin => Choice::Passphrase,
                        None => choose_by_keyring(session, (!recovery).then_some(before)),
                    };
                    MethodChange::Set(new_method(input, choice)?)
                };
                change_method(session, &change)?;
                if before.passphrase {
                    backup::remind(
                        session,
                        "still take the old passphrase, and lead to the newer ones. If someone may know it, run `flauthctl rekey`",
                    );
                }
                Ok(())
            }
            Self::Rekey { json } => {
                let had_tpm = has_tpm(session);
                rekey(session, json, Connection::rekey)?;
                tpm::follow_change(session, had_tpm)
            }
            Self::Tpm(command) => command.run(session),
            Self::Fingerprint(Fingerprint::Enable) if !desktop::READS_FINGERPRINTS => {
                Err(Failure::other(
                    "fingerprints work only on Linux, through fprintd. Keep to your PIN or passphrase",
                ))
            }
            Self::Fingerprint(Fingerprint::Enable) => {
                output::say(
                    "A fingerprint unlocks with a key kept in the keyring. Whoever can read your \
                     keyring and the vault file will need neither finger nor PIN.",
                );
                session.probe_keyring().map_err(Error::from)?;
                change_method(session, &MethodChange::EnableFingerprint)
            }
            Self::Fingerprint(Fingerprint::Disable) => {
                change_method(session, &MethodChange::DisableFingerprint)
            }
        }
    }
}

fn init(session: &mut Session, flags: MethodFlags, json: bool) -> Result<(), Failure> {
    if session.status()?.state != State::Uninitialized {
        // The daemon says whether that vault is sound or damaged.
        session.daemon().init(Method::Pin(SecretText::default()))?;
    }
    let without_keyring = |cause: &KeyringError| {
        Failure::other(format!("{cause}. Start or unlock it, or use `flauthctl init --passphrase`"))
    };
    let choice = match flags.choice() {
        Some(Choice::Passphrase) => Choice::Passphrase,
        Some(choice) => {
            session.probe_keyring().map(|()| choice).map_err(|cause| without_keyring(&cause))?
        }
        None => choose_by_keyring(session, None),
    };
    let method = new_method(session.input(), choice)?;
    let keys = session.daemon().init(method).map_err(|error| match error {
        ClientError::Daemon(Error::Keyring(cause)) => without_keyring(&cause),
        other => other.into(),
    })?;
    output::say(format_args!("The vault is created and unlocked. {}", opens_with(keys.methods)));
    show_recovery_key(&keys, json)?;
    output::say("Next: `flauthctl add`, or `flauthctl import FILE`, which also restores a backup.");
    Ok(())
}

/// A PIN is offered only where a keyring can back it. A vault that `has` a PIN keeps to one.
fn choose_by_keyring(session: &mut Session, has: Option<Methods>) -> Choice {
    if has.is_some_and(|methods| methods.pin) {
        return Choice::Pin;
    }
    match session.probe_keyring() {
        Ok(()) => {
            output::say(
                "A keyring answers, so a short PIN will do: it is joined with a key kept there.\n\
                 For a vault that also opens without the keyring, use --passphrase.",
            );
            Choice::Either
        }
        Err(error) => {
            output::say(format_args!(
                "{}\nA short PIN is safe only with a keyring, so the vault gets a passphrase.",
                text::sentence(&error)
            ));
            Choice::Passphrase
        }
    }
}

fn new_method(input: Input, choice: Choice) -> Result<Method, Failure> {
    if choice == Choice::NoPin {
        return Ok(Method::NoPin);
    }
    Ok(method_of(choice, new_secret(input, choice)?))
}

fn method_of(choice: Choice, typed: SecretText) -> Method {
    match choice {
        Choice::Either if typed.is_digits() => Method::Pin(typed),
        Choice::Pin => Method::Pin(typed),
        _ => Method::Passphrase(typed),
    }
}

fn new_secret(input: Input, choice: Choice) -> Result<SecretText, Failure> {
    let secret = read_new_secret(input, choice)?;
    let method = method_of(choice, secret.clone());
    if matches!(method, Method::Passphrase(_))
        && method.check().is_ok()
        && is_weak_password(&secret)
    {
        output::warn(&[
            "that passphrase could be guessed by whoever gets a backup or the vault's file, where no \
             lockout holds. A few unrelated words are safer: `flauthctl passwd` changes it",
        ]);
    }
    Ok(secret)
}

fn read_new_secret(input: Input, choice: Choice) -> Result<SecretText, Failure> {
    let (choice, noun) = match choice {
        Choice::Passphrase => (choice, "passphrase (8 characters or more)"),
        _ => (Choice::Pin, "PIN (4 digits or more)"),
    };
    if input.is_piped() {
        return read_line(&format!("the new {noun}"));
    }
    let prompt = Prompt::open().ok_or_else(|| {
        Failure::usage(format!("there is no terminal to ask on. Pass the new {noun} with --stdin"))
    })?;
    prompt.new_secret(noun, |typed| {
        method_of(choice, typed.clone()).check().map_err(|error: Error| text::sentence(&error))
    })
}

fn change_method(session: &mut Session, change: &MethodChange) -> Result<(), Failure> {
    let request = |daemon: &mut Connection, proof| daemon.change_method(proof, change.clone());
    let had_tpm = has_tpm(session);
    let methods = session.with_proof(request).map_err(|failure| match failure.daemon_error() {
        Some(Error::TpmUnfit(_)) => Failure::other(format!(
            "{failure}. For a PIN without the TPM, run `flauthctl tpm disable --recovery`"
        )),
        _ => failure,
    })?;
    output::say(format_args!("Done. {}", opens_with(methods)));
    tpm::follow_change(session, had_tpm)?;
    session.say_warnings()
}

fn has_tpm(session: &mut Session) -> bool {
    session.run(tasks::tpm::is_on).unwrap_or(false)
}

/// `request` is one that replaces the keys.
fn rekey(
    session: &mut Session,
    json: bool,
    request: fn(&mut Connection, Credential) -> Result<NewKeys, ClientError>,
) -> Result<(), Failure> {
    let before = session.status()?.methods;
    // Apart, so that leaving the question for the PIN sets no reminder.
    session.prove()?;
    let paths = Paths::from_env()?;
    let keys: NewKeys = key_reminder::around(&paths, || session.with_proof(request))?;
    output::say(format_args!(
        "The keys are replaced, and the old recovery key is void. {}",
        opens_with(keys.methods)
    ));
    for (lost, what, command) in [
        (before.pin && !keys.methods.pin, "PIN", "passwd --pin"),
        (before.passphrase && !keys.methods.passphrase, "passphrase", "passwd --add-passphrase"),
        (before.fingerprint, "fingerprint", "fingerprint enable"),
    ] {
        if lost {
            output::say(format_args!(
                "The {what} does not open the new key. Set it again with `flauthctl {command}`."
            ));
        }
    }
    // Nothing may keep the key from being shown, nor its failure this advice.
    let shown = show_recovery_key(&keys, json).inspect(|()| key_reminder::clear(&paths));
    backup::renew_after_rekey(session);
    shown.and(sync::advise_after_rekey(session))
}

fn show_recovery_key(keys: &NewKeys, json: bool) -> Result<(), Failure> {
    let unseen = |failure| {
        Failure::other(format!(
            "{failure}, so the recovery key was not shown. Get another with `flauthctl rekey`"
        ))
    };
    if json {
        return output::print_json(&json!({ "recovery_key": keys.recovery_key })).map_err(unseen);
    }
    output::say("\nYour recovery key, shown only this once:\n");
    output::print(keys.recovery_key.expose()).map_err(unseen)?;
    output::say(
        "\nWrite it down, and keep it away from this computer. It opens the vault if you\n\
         forget your PIN or passphrase, lose the keyring or move to another machine.\n",
    );
    Ok(())
}

fn opens_with(methods: Methods) -> String {
    match methods {
        Methods { no_pin: true, .. } => {
            "It opens on demand: the keyring is its only guard.".to_owned()
        }
        Methods { fingerprint: true, .. } => {
            format!("It opens with your fingerprint or {}.", methods.noun())
        }
        _ => format!("It opens with your {}.", methods.noun()),
    }
}
