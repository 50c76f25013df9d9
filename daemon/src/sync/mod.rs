//! Sync.

use std::rc::Rc;

use flauth_proto::{
    Error, Paths,
    sync::{SyncReply, SyncRequest},
};
use serde::{Deserialize, Serialize};

use crate::{service::Daemon, vault::Contents};

/// What sync keeps inside the vault.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Stored {}

/// What sync keeps while the daemon runs.
pub(crate) struct Runner {}

impl Runner {
    pub(crate) fn new(_paths: &Paths) -> Self {
        Self {}
    }

    pub(crate) fn warning(&self) -> Option<String> {
        None
    }
}

/// Called with every change made on this machine, before it is saved.
pub(crate) fn record_edits(_old: &Contents, _new: &mut Contents) {}

pub(crate) fn start(_daemon: &Rc<Daemon>) {}

pub(crate) async fn handle(_daemon: &Daemon, request: SyncRequest) -> Result<SyncReply, Error> {
    match request {}
}
