//! The bincode messages of the two releases that call themselves 0.1.0. This file is frozen.
//!
//! Messages are converted by the names of their variants and fields, so whatever is added later is
//! left out or defaulted with no code here. `tests/edge.rs` pins the bytes.

use flauth_otp::SecretText;
use flauth_proto::{self as first, TpmError};
use serde::{Deserialize, Serialize, de::DeserializeOwned};

use super::{Answer, named};
use crate::{
    AccountId, AddOutcome, Credential, Error, Reply, Request, Warning, Worded,
    backup::BackupRequest,
    frame::{self, FrameError},
    sync::{Change, SyncError, SyncReply, SyncStatus},
    token::TokenError,
    tpm::TpmRequest,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Release {
    First,
    Second,
}

/// The second release sends its own requests as this variant of the first one's.
const LATER_REQUEST: u8 = 128;
/// Its own replies follow this many of the first one's.
const FIRST_REPLIES: u8 = 18;

#[derive(Serialize, Deserialize)]
enum LaterRequest {
    FindDeviceKey { may_ask: bool },
    ProbeKeyring { may_ask: bool },
    ChangeSync { credential: Credential, change: Change },
    UnlinkSite { id: AccountId, origin: String },
    Backup(BackupRequest),
    RestoreBackup { file: serde_bytes::ByteBuf, key: SecretText, dry_run: bool },
    Tpm(TpmRequest),
    Ping,
}

#[derive(Serialize, Deserialize)]
enum LaterReply {
    Backup(Option<BackupStatus>),
    Restored { saved_at: u64, accounts: Vec<(first::AccountInfo, AddOutcome)>, trashed: u32 },
    Tpm { is_on: bool, tries: Option<(u32, u32)>, trouble: Option<TpmError>, strays: u32 },
}

#[derive(Serialize, Deserialize)]
struct BackupStatus {
    folder: String,
    shares_disk: bool,
    last: Option<(u64, String)>,
    is_behind: bool,
    last_error: Option<String>,
}

pub(super) fn read_request(body: &[u8]) -> Result<(Request, Release), FrameError> {
    Ok(match body {
        [LATER_REQUEST, rest @ ..] => (read_as::<LaterRequest, _>(rest)?, Release::Second),
        _ => (read_as::<first::Request, _>(body)?, Release::First),
    })
}

pub(super) fn write_request(request: &Request, frames: &mut Vec<u8>) -> Result<(), FrameError> {
    match without_loss::<first::Request>(request) {
        Ok(first) => frame::encode(&first, frames),
        Err(_) => frame::encode(&(LATER_REQUEST, without_loss::<LaterRequest>(request)?), frames),
    }
}

pub(super) fn read_answer(body: &[u8]) -> Result<Answer, FrameError> {
    let mut answer: Answer = match body {
        [0, variant @ FIRST_REPLIES..=u8::MAX, rest @ ..] => {
            Ok(read_as::<LaterReply, _>(&[&[variant - FIRST_REPLIES], rest].concat())?)
        }
        _ => read_as::<Result<first::Reply, Error>, _>(body)?,
    };
    // Clients act on these causes, which those daemons give only as words.
    match &mut answer {
        Ok(Reply::Status(status)) => status.warnings.iter_mut().for_each(recover_cause),
        Ok(Reply::Sync(SyncReply::Status(Some(SyncStatus {
            last_error: Some((_, error)),
            ..
        }))))
            if error.to_string().starts_with("`rekey` stopped sync") =>
        {
            *error = Error::Sync(SyncError::StoppedByRekey).into();
        }
        _ => {}
    }
    Ok(answer)
}

fn recover_cause(warning: &mut Worded<Warning>) {
    let words = warning.to_string();
    let between = |start, end| Some(words.strip_prefix(start)?.split_once(end)?.0);
    let left = between("the TPM has counted many wrong PINs. Tries left: ", ".");
    if let Some(left) = left.and_then(|left| left.parse().ok()) {
        *warning = Warning::FewTpmTries { left }.into();
    } else if let Some(path) = between("the record of failed unlocks in ", " was damaged") {
        *warning = Warning::LockoutAfterDamage { path: path.to_owned() }.into();
    }
}

pub(super) fn write_answer(
    answer: Answer,
    release: Release,
    frames: &mut Vec<u8>,
) -> Result<(), FrameError> {
    let reply = match answer.and_then(|reply| release.reply(reply)) {
        Ok(reply) => reply,
        Err(error) => return frame::encode(&Err::<(), _>(release.error(error)), frames),
    };
    if let Ok(first) = by_name::<first::Reply>(&reply) {
        return frame::encode(&Ok::<_, ()>(first), frames);
    }
    let variant_at = frames.len() + 5;
    frame::encode(&Ok::<_, ()>(by_name::<LaterReply>(&reply)?), frames)?;
    frames[variant_at] += FIRST_REPLIES;
    Ok(())
}

impl Release {
    /// The reply with its causes as words, or else the error in it that the release cannot decode.
    fn reply(self, mut reply: Reply) -> Answer {
        match &mut reply {
            Reply::Status(status) => status.warnings.iter_mut().for_each(keep_only_words),
            Reply::Backup(Some(status)) => status.last_error.iter_mut().for_each(keep_only_words),
            Reply::Sync(SyncReply::Status(Some(status))) => {
                status.last_error.iter_mut().for_each(|(_, error)| keep_only_words(error));
            }
            Reply::Sync(SyncReply::Report(report)) => {
                let unknown = |problem: &&mut SyncError| !self.knows(&(**problem).clone().into());
                report.problems.iter_mut().filter(unknown).for_each(|it| *it = in_words(it));
            }
            _ => {}
        }
        reply.errors().into_iter().find(|error| !self.knows(error)).map_or(Ok(reply), Err)
    }

    fn error(self, error: Error) -> Error {
        match error {
            Error::Method(error) => Error::MethodNotApplicable { reason: error.to_string() },
            known if self.knows(&known) => known,
            unknown => in_words(&unknown).into(),
        }
    }

    /// The numbers are how many variants each of the two releases has.
    fn knows(self, error: &Error) -> bool {
        self.has(error, [30, 33])
            && match error {
                Error::Account(error) => self.has(error, [13, 13]),
                Error::Backup(error) => self.has(error, [0, 8]),
                Error::Keyring(error) => self.has(error, [4, 4]),
                Error::Sync(error) => self.has(error, [28, 35]),
                Error::Token(TokenError::Refused { problem, .. }) => self.has(problem, [9, 9]),
                Error::Token(error) => self.has(error, [7, 7]),
                Error::Tpm(error) | Error::TpmUnfit(error) => self.has(error, [0, 16]),
                _ => true,
            }
    }

    fn has(self, variant: &impl Serialize, counts: [u8; 2]) -> bool {
        let mut frame = Vec::new();
        frame::encode(variant, &mut frame).is_ok() && frame[4] < counts[self as usize]
    }
}

/// This is the one error of the first release that adds no words of its own.
fn in_words(error: &impl ToString) -> SyncError {
    SyncError::BadSetting { reason: error.to_string() }
}

fn keep_only_words<T>(worded: &mut Worded<T>) {
    *worded = Worded::Plain(worded.to_string());
}

fn read_as<Old: Serialize + DeserializeOwned, New: DeserializeOwned>(
    body: &[u8],
) -> Result<New, FrameError> {
    by_name(&frame::decode::<Old>(body)?)
}

fn without_loss<Old: Serialize + DeserializeOwned>(request: &Request) -> Result<Old, FrameError> {
    let old = by_name(request)?;
    if by_name::<Request>(&old)? == *request { Ok(old) } else { Err(FrameError::Malformed) }
}

fn by_name<T: DeserializeOwned>(message: &impl Serialize) -> Result<T, FrameError> {
    named::read(&named::body(message)?)
}
