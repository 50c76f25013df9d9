//! Requests that list, change or export accounts.

use std::{collections::HashSet, slice};

use flauth_common::{AccountId, AccountInfo, Credential, Edit, Error, Target};
use flauth_otp::Account;

use super::Daemon;
use crate::{
    audit::{Happening, Record},
    policy::sites::Site,
    vault::{Contents, Entry, History, Lookup},
};

impl Daemon {
    pub(super) fn list(&self, query: &str) -> Result<Vec<AccountInfo>, Error> {
        Ok(self.state().vault()?.list(query).map(Entry::info).collect())
    }

    /// Makes a change that adds accounts, or with `dry_run` only gives its result.
    pub(super) fn add<T>(
        &self,
        dry_run: bool,
        change: impl FnOnce(&mut Contents) -> Result<T, Error>,
    ) -> Result<T, Error> {
        self.ensure_can_add()?;
        let mut state = self.state();
        match dry_run {
            true => change(&mut state.vault()?.contents().clone()),
            false => state.change(History::Keep, change),
        }
    }

    pub(super) fn ensure_can_add(&self) -> Result<(), Error> {
        let state = self.state();
        // Told that the vault is locked, a client would unlock the other one and add to that.
        if state.was_replaced() { Err(Error::VaultChanged) } else { state.vault().map(drop) }
    }

    pub(super) fn change_one(
        &self,
        target: &Target,
        change: impl FnOnce(&mut Contents, AccountId) -> Result<AccountInfo, Error>,
    ) -> Result<AccountInfo, Error> {
        let mut state = self.state();
        let id = state.vault()?.find(target)?.id;
        state.change(History::Keep, |contents| change(contents, id))
    }

    pub(super) async fn edit(&self, target: &Target, edit: Edit) -> Result<AccountInfo, Error> {
        let _proof = match &edit.params {
            Some(params) => Some(self.prove(params.credential.clone()).await?),
            None => None,
        };
        // An edit is how the owner ends the warning of a clock that was once ahead.
        self.state().store.trusts_clock = true;
        let edited = self.change_one(target, |contents, id| contents.edit(id, edit));
        self.state().store.trusts_clock = false;
        edited
    }

    pub(super) fn link_site(&self, id: AccountId, origin: &str) -> Result<AccountInfo, Error> {
        let edit = Edit { add_sites: vec![Site::origin(origin)?.name()], ..Edit::default() };
        self.change_one(&Target::Id(id), |contents, id| contents.edit(id, edit))
    }

    pub(super) fn unlink_site(&self, id: AccountId, origin: &str) -> Result<AccountInfo, Error> {
        let (target, site) = (Target::Id(id), Site::origin(origin)?);
        let mut remove_sites = self.state().vault()?.find(&target)?.account.details.sites.clone();
        remove_sites.retain(|stored| site.is_among(slice::from_ref(stored)));
        if remove_sites.is_empty() {
            return Err(Error::SiteNotLinked);
        }
        let edit = Edit { remove_sites, ..Edit::default() };
        self.change_one(&target, |contents, id| contents.edit(id, edit))
    }

    pub(super) fn list_trash(&self, query: &str) -> Result<Vec<AccountInfo>, Error> {
        let state = self.state();
        let trash = &state.vault()?.contents().trash;
        Ok(Lookup::new(trash).list(trash, query).map(Entry::info).collect())
    }

    pub(super) fn restore(&self, target: &Target) -> Result<AccountInfo, Error> {
        self.state().change(History::Keep, |contents| {
            let id = Lookup::new(&contents.trash).find(&contents.trash, target)?.id;
            contents.restore(id)
        })
    }

    pub(super) async fn empty_trash(
        &self,
        credential: Credential,
        ids: Vec<AccountId>,
    ) -> Result<Vec<AccountInfo>, Error> {
        let _proof = self.prove(credential).await?;
        self.state().change(History::Purge, |contents| {
            let ids: HashSet<_> = ids.into_iter().collect();
            Ok(contents
                .trash
                .extract_if(.., |entry| ids.contains(&entry.id))
                .map(|entry| entry.info())
                .collect())
        })
    }

    pub(super) async fn export(
        &self,
        credential: Credential,
        target: Option<Target>,
    ) -> Result<Vec<Account>, Error> {
        let _proof = self.prove(credential).await?;
        let mut state = self.state();
        let vault = state.vault()?;
        let entries = match &target {
            Some(target) => slice::from_ref(vault.find(target)?),
            None => &vault.contents().accounts,
        };
        let (ids, accounts): (Vec<_>, _) =
            entries.iter().map(|entry| (entry.id, entry.account.clone())).unzip();
        state.log(&Record::new(Happening::Export).accounts(ids));
        Ok(accounts)
    }
}
