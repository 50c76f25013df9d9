//! How sync has been going. It is kept outside the vault, so that trouble shows while that is
//! locked, and so it holds no account and no credential.

use flauth_common::{Error, Warning, Worded, sync::SyncError};
use serde::{Deserialize, Serialize};

use super::phone::Uploads;
use crate::system::notes::NoteFile;

/// One failure is often a network that is not up yet.
const FAILURES_TO_WARN: u32 = 2;
const UNSENT_SECONDS_TO_WARN: u64 = 24 * 3600;

/// Times are Unix seconds.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Notes {
    pub(crate) last_success: Option<u64>,
    /// Release 0.1.0 would drop all the notes if it found a cause under its own name for this.
    #[serde(rename = "failure", alias = "last_error")]
    pub(crate) last_error: Option<(u64, Worded<Error>)>,
    /// In a row.
    pub(crate) failures: u32,
    pub(crate) remote_modified: Option<u64>,
    pub(crate) clock_skew: Option<i64>,
    /// The vault's count of edits when this machine's file was last up to date.
    pub(crate) sent_edits: u64,
    pub(crate) unsent_since: Option<u64>,
    /// The starts of our uploads of the phone's file that may have left a stump, to know it by.
    pub(crate) unfinished_uploads: Vec<String>,
    /// The start of the latest, as a server can cut a file after it has shown it whole.
    pub(crate) last_upload: Option<String>,
    /// Nothing has been uploaded since setup, so the remote may well be empty.
    pub(crate) is_fresh: bool,
    /// The last error will not pass until the user acts.
    pub(crate) needs_user: bool,
    /// How many files in the folder are another program's copies of ours.
    pub(crate) conflict_copies: usize,
}

impl Notes {
    pub(crate) fn warning(&self, now: u64) -> Option<Warning> {
        let waited = self.unsent_since.map_or(0, |since| now.saturating_sub(since));
        Some(match (self.last_error.clone(), self.clock_skew, self.conflict_copies) {
            (Some((_, error)), ..) if self.failures >= FAILURES_TO_WARN => {
                Warning::SyncFailing(error)
            }
            (Some((_, error)), ..) if self.needs_user => Warning::SyncNeedsUser(error),
            _ if waited > UNSENT_SECONDS_TO_WARN => Warning::SyncOverdue,
            (_, Some(seconds), _) => Warning::ClockSkew { seconds },
            (_, _, count @ 1..) => Warning::ConflictCopies { count },
            _ => return None,
        })
    }
}

/// There are notes exactly while sync is set up.
pub(crate) type Journal = NoteFile<Notes>;

impl Journal {
    pub(crate) fn uploads(&self) -> Uploads {
        let uploads = |notes: &Notes| Uploads {
            unfinished: notes.unfinished_uploads.clone(),
            last: notes.last_upload.clone(),
        };
        self.read(uploads).unwrap_or_default()
    }

    pub(crate) fn is_fresh(&self) -> bool {
        self.read(|notes| notes.is_fresh) == Some(true)
    }

    pub(crate) fn note_stop(&self, now: u64) {
        let stop = Worded::from(Error::Sync(SyncError::StoppedByRekey));
        self.update(|notes| {
            if notes.last_error.as_ref().is_none_or(|(_, noted)| *noted != stop) {
                (notes.last_error, notes.failures, notes.needs_user) = (Some((now, stop)), 0, true);
            }
        });
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_change_that_every_lock_keeps_from_going_out_is_warned_of_after_a_day() {
        let notes = Notes { unsent_since: Some(1000), ..Notes::default() };
        assert_eq!(notes.warning(1000 + 23 * 3600), None);
        assert_eq!(notes.warning(1000 + 25 * 3600), Some(Warning::SyncOverdue));
    }

    #[test]
    fn notes_of_the_first_releases_keep_their_error_as_words() {
        let notes: Notes =
            serde_json::from_str(r#"{"last_error":[7,"no room"],"failures":2}"#).unwrap();
        assert_eq!(notes.warning(8).unwrap().to_string(), "sync keeps failing: no room");
    }
}
