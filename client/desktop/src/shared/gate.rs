//! Unlocking: what to call the field, what to say of a refusal, and the fingerprint reader.

use std::time::Duration;

use flauth_client::{connection::ClientError, tasks::unlock::Finger, text};
use flauth_common::{AfterLastTry, Methods, Status, Unlocked};
use flauth_otp::SecretText;

use super::work::{off_thread, sleep};

const FINGER_INTERVAL: Duration = Duration::from_millis(50);
/// Half a minute. After that the reader is free for others, and nothing wakes the window.
const FINGER_LOOKS: u32 = 600;

pub(crate) fn noun(methods: Methods) -> &'static str {
    match (methods.pin, methods.passphrase) {
        (true, true) => tr!("PIN or passphrase"),
        (false, true) => tr!("Passphrase"),
        (_, false) => tr!("PIN"),
    }
}

/// Why what was typed is not worth a try.
pub(crate) fn slip(methods: Methods, typed: &SecretText) -> Option<&'static str> {
    (!methods.passphrase && !typed.is_digits()).then(|| tr!("A PIN has only digits."))
}

pub(crate) fn refusal(methods: Methods, attempts_left: u32) -> String {
    let wrong = match (methods.pin, methods.passphrase) {
        (true, true) => tr!("Wrong PIN or passphrase."),
        (false, true) => tr!("Wrong passphrase."),
        (_, false) => tr!("Wrong PIN."),
    };
    match attempts_left {
        0 => wrong.to_owned(),
        tries => {
            let left = tr!("{count} try left." | "{count} tries left.", count = tries);
            tr!("{wrong} {left}", wrong = wrong, left = left)
        }
    }
}

/// A refusal with what follows the last try, so that nobody fears a wipe or misses the TPM's limit.
pub(crate) fn with_what_follows(refusal: &str, status: Option<&Status>) -> String {
    let end = match status.filter(|it| it.retry_in.is_none()).and_then(|it| it.after_last_try) {
        Some(AfterLastTry::Wait(wait)) => {
            &tr!("Then you wait {seconds} s.", seconds = text::whole_seconds(wait))
        }
        Some(AfterLastTry::PinEnds) => tr!("Then the TPM refuses the PIN for good."),
        Some(AfterLastTry::PinHasEnded) if status.is_some_and(|it| !it.methods.passphrase) => {
            return tr!("The TPM takes this PIN no more. Use the recovery key.").to_owned();
        }
        Some(AfterLastTry::PinHasEnded) => {
            tr!("The TPM takes this PIN no more. Use the recovery key.")
        }
        Some(AfterLastTry::Unknown) => tr!("The TPM may allow fewer."),
        None => return refusal.to_owned(),
    };
    format!("{refusal} {end}")
}

pub(crate) fn lockout(status: &Status, left: Duration) -> String {
    let seconds = text::whole_seconds(left).max(1);
    let wait = match seconds {
        ..100 => tr!("{seconds} s", seconds = seconds),
        _ => format!("{}:{:02}", seconds / 60, seconds % 60),
    };
    match text::is_locked_out_by_damage(status) {
        true => tr!("The record of wrong tries was damaged. Try again in {wait}.", wait = wait),
        false => tr!("Too many wrong tries. Try again in {wait}.", wait = wait),
    }
}

pub(crate) fn failed_tries(Unlocked { failed_tries }: Unlocked) -> Option<String> {
    (failed_tries > 0)
        .then(|| tr!("Wrong tries since the last unlock: {count}", count = failed_tries))
}

/// The reader's verdict, or `None` if no finger came. Dropping it frees the reader.
pub(crate) async fn await_finger(status: Status) -> Option<Result<Unlocked, ClientError>> {
    let mut finger = off_thread(move || Finger::offer(&status)).await?;
    for _ in 0..FINGER_LOOKS {
        sleep(FINGER_INTERVAL).await;
        if let Some(verdict) = finger.verdict() {
            return Some(verdict);
        }
    }
    None
}
