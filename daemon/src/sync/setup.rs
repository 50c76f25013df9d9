//! Checking new settings against the remote. Nothing is stored or uploaded here.

use data_encoding::BASE32_NOPAD;
use flauth_common::{
    Error,
    sync::{Change, Phone, Proxies, Remote as Settings, SyncError},
};
use flauth_otp::{SecretText, backup};

use super::{
    machine_file::Flaw,
    machines::Survey,
    phone::{self, Uploads},
    remote::{self, Listed, Remote, bad_setting},
};
use crate::{
    system::crypto::{self, Kdf, off_thread},
    vault::sync_data::{Handover, Keys, Link, Salts, retired::Retired},
};

/// What this machine brings to a change of its settings.
pub(crate) struct Setup {
    pub(crate) own_name: String,
    /// The settings so far, even if a rekey has stopped them.
    pub(crate) before: Option<Link>,
    pub(crate) salts: Salts,
    /// Whether nothing has been uploaded under those settings.
    pub(crate) is_fresh: bool,
}

pub(crate) enum Checked {
    PasswordNeeded { suggestion: Option<SecretText> },
    Ready { link: Box<Link>, salts: Salts },
}

impl Setup {
    pub(crate) async fn check(mut self, change: Change) -> Result<Checked, Error> {
        if let Some(link) = &self.before {
            self.salts.leave(&link.keys)?;
        }
        match change {
            Change::Connect { remote, password, phone, proxies } => {
                self.connect(*remote, password, phone, proxies).await
            }
            Change::Password { password, webdav_password } => {
                self.change_password(password, webdav_password).await
            }
        }
    }

    async fn connect(
        mut self,
        settings: Settings,
        password: Option<SecretText>,
        phone: Option<Phone>,
        proxies: Option<Proxies>,
    ) -> Result<Checked, Error> {
        let remote = Remote::new(&settings, proxies.as_ref()).await?;
        let listed = match remote.machines().await {
            Ok(Some(listed)) => listed,
            Ok(None)
            | Err(Error::Storage { .. } | Error::Sync(SyncError::FolderMissing { .. })) => {
                remote.prepare().await?;
                remote.machines().await?.ok_or(SyncError::NotWebDav)?
            }
            Err(error) => return Err(error),
        };
        let Some(password) = password else {
            // Whoever fills an emptied remote again has a password that other machines know.
            let is_same_place = self.before.as_ref().is_some_and(|link| link.remote == settings);
            let is_new = listed.is_empty() && (!is_same_place || self.is_fresh);
            return Ok(Checked::PasswordNeeded {
                suggestion: is_new.then(suggestion).transpose()?,
            });
        };
        let (keys, handover) = self.join(&remote, &listed, password).await?;
        let mut former_phone_passwords = Vec::new();
        if let Some(phone) = &phone {
            if let Some(before) = &self.before {
                former_phone_passwords.clone_from(&before.former_phone_passwords);
                let replaced = Some(&before.keys.password).filter(|old| **old != keys.password);
                former_phone_passwords.extend(replaced.cloned());
            }
            let passwords = phone::Passwords::new(phone, &keys, &former_phone_passwords);
            // Any other trouble with the phone's file is for the first sync to report.
            if let Err(wrong @ SyncError::WrongPhonePassword) =
                phone::fetch(&remote, passwords, Uploads::default()).await?
            {
                return Err(wrong.into());
            }
        }
        let link = Link {
            remote: settings,
            keys,
            phone,
            edits: 1,
            proxies,
            handover,
            former_phone_passwords,
        };
        off_thread(move || self.finish(link, None)).await
    }

    async fn change_password(
        mut self,
        password: Option<SecretText>,
        webdav_password: Option<SecretText>,
    ) -> Result<Checked, Error> {
        let mut link = self.before.clone().ok_or(SyncError::NotSetUp)?;
        if let (Settings::WebDav { password, .. }, Some(new)) = (&mut link.remote, webdav_password)
        {
            *password = new;
        }
        let remote = Remote::new(&link.remote, link.proxies.as_ref()).await?;
        let listed = remote.machines().await?.ok_or(SyncError::RemoteUnknown)?;
        let (keys, handover) = (link.keys.clone(), link.handover.clone());
        let survey = Survey::take(&remote, &listed, &self.own_name, keys, handover).await?;
        let is_behind = survey.newer_file(&self.salts).is_some();
        if !is_behind && !survey.is_familiar && !self.is_fresh {
            return Err(SyncError::RemoteUnknown.into());
        }
        let Some(password) = password else {
            let suggestion = (!is_behind).then(suggestion).transpose()?;
            return Ok(Checked::PasswordNeeded { suggestion });
        };

        // Whoever has the old sync password from a vault has the phone's too.
        let of_phone = link.phone.as_mut().and_then(|phone| std::mem::take(phone).password);
        if link.phone.is_some() {
            link.former_phone_passwords.extend(of_phone.clone());
            link.former_phone_passwords.push(link.keys.password.clone());
        }
        (link.keys, link.handover) = if is_behind {
            let (keys, handover) = self.join(&remote, &listed, password).await?;
            // While our own file opens, the other one may as well be a stale one that came back.
            if survey.own.is_some() && !survey.keys.salts().any(|salt| keys.retired.knows(salt)) {
                return Err(SyncError::PasswordNotNewer.into());
            }
            (keys, handover)
        } else {
            self.lead(survey, password).await?
        };
        link.edits = 1;
        off_thread(move || self.finish(link, of_phone)).await
    }

    /// Retires the passwords so far, with the phone's if that was `dropped`, and sees to it that
    /// nothing is written under a retired one. Slow.
    fn finish(mut self, mut link: Link, dropped: Option<SecretText>) -> Result<Checked, Error> {
        let held = &mut self.salts.held;
        if let Some(password) = dropped {
            let salt = Kdf::fresh()?;
            held.add(&salt, &salt.stretch(&password)?);
        }
        let is_change = self.before.is_some_and(|before| {
            remote::address(&before.remote) == remote::address(&link.remote)
                && !before.keys.are_of(&link.keys.password)
        });
        if is_change && held.holds(&link.keys.password)? {
            return Err(bad_setting(
                "that password was in use before, and old copies of a vault hold it. Choose \
                 another. If a file under it has come back, move that off the remote",
            )
            .into());
        }
        let carried = std::mem::take(&mut link.keys.retired);
        let mut retired = Retired::default();
        for known in [&*held, &carried] {
            retired.learn(known, |salt| !link.keys.knows(salt));
        }
        if let Some(phone) = &mut link.phone
            && phone.password.as_ref().map_or(Ok(false), |password| retired.holds(password))?
        {
            link.former_phone_passwords.extend(phone.password.take());
        }
        link.keys.retired = retired;
        Ok(Checked::Ready { link: link.into(), salts: self.salts })
    }

    /// The password must be the newest of those on the remote, or strong enough to start with.
    async fn join(
        &mut self,
        remote: &Remote,
        listed: &[Listed],
        password: SecretText,
    ) -> Result<(Keys, Option<Handover>), Error> {
        let unchanged = self.before.as_ref().filter(|link| link.keys.are_of(&password));
        // A change that was cut short goes on.
        let pending = unchanged.and_then(|link| link.handover.clone());
        let keys = match unchanged {
            // Under the same salt, the other machines know a remote that was filled again.
            Some(link) if pending.is_some() || listed.is_empty() => link.keys.clone(),
            _ => Keys::new(password),
        };
        let mut survey =
            Survey::take(remote, listed, &self.own_name, keys, pending.clone()).await?;
        if !survey.keys.can_seal() {
            survey.keys = match survey.flawed.iter().find(|(_, flaw)| *flaw != Flaw::Damaged) {
                Some((_, Flaw::Foreign)) => return Err(SyncError::WrongPassword.into()),
                Some((name, flaw)) => return Err(flaw.of_file(name).into()),
                None => fresh_keys(survey.keys.password.clone()).await?,
            };
        }
        // To give the password that we had before says nothing against one that has come since.
        if unchanged.is_none() {
            let others = survey.foreign.iter().map(|(_, salt)| salt);
            self.salts.meet(others.filter(|salt| !survey.keys.knows(salt)));
        }
        self.salts.meet(survey.keys.salts());
        if let Some(name) = survey.newer_file(&self.salts) {
            return Err(SyncError::PasswordChanged { name: name.to_owned() }.into());
        }
        let former = self.before.as_ref().map(|link| link.keys.clone());
        let left_behind = survey.foreign_own.is_some().then_some(Handover::OwnFile { former });
        Ok((survey.keys, pending.or(left_behind)))
    }

    /// `survey` was taken with the password so far, which is the newest.
    async fn lead(
        &mut self,
        survey: Survey,
        password: SecretText,
    ) -> Result<(Keys, Option<Handover>), Error> {
        if survey.keys.are_of(&password) {
            return Err(SyncError::SamePassword.into());
        }
        // Such a file would stay open to the old password, and its machine would not stop.
        let mut flawed = survey.flawed.iter();
        if let Some((name, flaw)) =
            flawed.find(|(_, flaw)| matches!(flaw, Flaw::TooNew | Flaw::Withheld))
        {
            return Err(flaw.of_file(name).into());
        }
        let keys = fresh_keys(password).await?;
        self.salts.meet(survey.keys.salts().chain(keys.salts()));
        survey.keys.retire_into(&mut self.salts.held)?;
        Ok((keys, Some(Handover::every_file(survey.keys, survey.handover))))
    }
}

async fn fresh_keys(password: SecretText) -> Result<Keys, Error> {
    if backup::is_weak_password(&password) {
        return Err(SyncError::WeakPassword.into());
    }
    let mut keys = Keys::new(password);
    off_thread(move || keys.derive_fresh().map(|()| keys)).await
}

/// 120 bits, in groups that can be typed on a phone.
fn suggestion() -> Result<SecretText, Error> {
    let symbols = BASE32_NOPAD.encode(&crypto::random::<15>()?).to_ascii_lowercase();
    let groups: Vec<_> = symbols.as_bytes().chunks(4).map(String::from_utf8_lossy).collect();
    Ok(groups.join("-").into())
}
