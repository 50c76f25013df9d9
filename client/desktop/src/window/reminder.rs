//! Whether the list reminds of backups, which the user can decline.

use std::{fs, path::PathBuf};

use flauth_client::system::files;
use flauth_common::Paths;

pub(crate) fn is_wanted_of_backups(paths: &Paths) -> bool {
    !declined(paths).exists()
}

pub(crate) fn want_of_backups(paths: &Paths, is_wanted: bool) {
    let _ = match is_wanted {
        true => fs::remove_file(declined(paths)).ok(),
        false => files::replace(&declined(paths), "").ok(),
    };
}

fn declined(paths: &Paths) -> PathBuf {
    paths.data.join("backups-declined")
}
