//! Getting sync's passwords, from the environment or the user.

use std::env;

use flauth_otp::{SecretText, backup};

use crate::cli::{Failure, prompt::Prompt};

pub(super) const WEBDAV_PASSWORD: &str = "FLAUTH_WEBDAV_PASSWORD";

pub(super) fn choose(
    prompt: &Prompt,
    why: &str,
    suggestion: SecretText,
) -> Result<SecretText, Failure> {
    prompt.write(&format!(
        "{why}\nYou will give it to your other machines and the phone. Here is one:\n\n    {}\n\n",
        suggestion.expose()
    ))?;
    if prompt.confirm("Have you written it down, and want to use it?")? {
        return Ok(suggestion);
    }
    prompt.new_secret("sync password", |typed| {
        if backup::is_weak_password(typed) {
            return Err("That is too easy to guess. Use four unrelated words or more.".to_owned());
        }
        Ok(())
    })
}

pub(super) fn ask(prompt: &Prompt, question: &str) -> Result<SecretText, Failure> {
    let typed = prompt.secret(question)?;
    if typed.expose().is_empty() { Err(Failure::cancelled()) } else { Ok(typed) }
}

pub(super) fn from_env(variable: &str) -> Option<SecretText> {
    env::var(variable).ok().filter(|value| !value.is_empty()).map(SecretText::from)
}

pub(super) fn missing(what: &str, variable: &str) -> Failure {
    Failure::usage(format!("give the {what} on a terminal, or in {variable}"))
}
