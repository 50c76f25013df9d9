//! Reading the backups that a client has sent, and restoring from one.

use flauth_common::{
    Error,
    backup::{Reading, Restored},
};
use flauth_otp::SecretText;

use super::Daemon;
use crate::{
    system::crypto::off_thread,
    vault::{Inventory, Opener},
};

impl Daemon {
    /// While the vault is locked and no key is given, it reads only their headers.
    pub(super) async fn read_backups(
        &self,
        files: Vec<Vec<u8>>,
        key: Option<SecretText>,
    ) -> Result<Vec<Reading>, Error> {
        let _turn = self.backing_up.opening.lock().await;
        let own = self.state().store.peek_header().map(|header| header.id);
        let (mut opener, inventory) = if key.is_some() || self.state().is_open() {
            (self.opener(key)?, Some(Inventory::of(self.state().vault()?)?))
        } else {
            (Opener::default(), None)
        };
        let read = move |file| opener.read(file, own.as_ref(), inventory.as_ref());
        off_thread(move || files.into_iter().map(read).collect()).await
    }

    pub(super) async fn restore_backup(
        &self,
        file: Vec<u8>,
        key: Option<SecretText>,
        dry_run: bool,
        is_exact: bool,
    ) -> Result<Restored, Error> {
        let _turn = self.backing_up.opening.lock().await;
        self.ensure_can_add()?;
        let mut opener = self.opener(key)?;
        let saved = off_thread(move || opener.open(file)).await?;
        self.add(dry_run, |contents| contents.take_in(saved, is_exact))
    }

    fn opener(&self, key: Option<SecretText>) -> Result<Opener, Error> {
        let state = self.state();
        let own = state.vault()?.key();
        Ok(key.map_or_else(|| Opener::by_vault_key(own), Opener::by_typed))
    }
}
