//! The chip, through the kernel's device or a swtpm's socket.

mod codes;
mod connection;
mod index;
mod link;
mod primary;
mod sealed;
mod session;
mod signer;
#[cfg(test)]
mod tests;
mod wire;

use std::{env, fs, path::PathBuf, thread, time::Duration};

use self::{connection::Connection, primary::Primary, session::Session, signer::Signer};
use super::{IndexId, Seal, TpmError, Tries};
use crate::system::crypto::{Hex, Key};

type Result<T> = std::result::Result<T, TpmError>;

const DEVICE: &str = "/dev/tpmrm0";
const VERSION_FILE: &str = "/sys/class/tpm/tpm0/tpm_version_major";
/// For all the commands of one connection. A slow chip takes seconds over one key.
const PATIENCE: Duration = Duration::from_secs(30);
const COUNTING_PAUSES: [Duration; 3] =
    [Duration::ZERO, Duration::from_secs(1), Duration::from_secs(3)];

/// Holds nothing open: each call has a connection of its own.
#[derive(Clone, Debug)]
pub(crate) struct Chip {
    path: PathBuf,
    patience: Duration,
}

/// An enrolment that has not changed the chip yet.
pub(crate) struct Plan {
    index: IndexId,
    signer: Signer,
}

impl Plan {
    /// Store this before enrolling, and a crash leaves no index that cannot be found.
    pub(crate) fn index_id(&self) -> &IndexId {
        &self.index
    }
}

impl Chip {
    pub(crate) fn open() -> Result<Self> {
        if let Some(path) = env::var_os("FLAUTH_TPM").filter(|path| !path.is_empty()) {
            return Self::at(path);
        }
        // The kernel gives a TPM 1.2 no such device.
        let is_old = || fs::read_to_string(VERSION_FILE).is_ok_and(|major| major.trim() == "1");
        match Self::at(DEVICE) {
            Err(TpmError::Missing) if is_old() => Err(TpmError::Unsuitable),
            other => other,
        }
    }

    /// Checks that `path` can be opened, and sends no command.
    pub(crate) fn at(path: impl Into<PathBuf>) -> Result<Self> {
        let chip = Self { path: path.into(), patience: PATIENCE };
        chip.connect()?;
        Ok(chip)
    }

    pub(crate) fn plan(&self) -> Result<Plan> {
        let tpm = &mut self.connect()?;
        index::ensure_owner_enabled(tpm)?;
        index::ensure_no_owner_password(tpm)?;
        let signer = Signer::random()?;
        let index = IndexId { handle: index::free_handle(tpm)?, write_policy: signer.policy()? };
        Ok(Plan { index, signer })
    }

    /// Whether the chip could guard a PIN. It stores nothing in the chip.
    pub(crate) fn ensure_fit(&self) -> Result<()> {
        let plan = self.plan()?;
        index::ensure_type_is_known(&mut self.connect()?, &plan.index)
    }

    /// Seals a new secret, and proves that a wrong value is counted and that `auth` unseals it. A
    /// full chip loses indices of `spare`, in their order, until there is room.
    ///
    /// A failure removes the new index, unless the chip refuses that too: keep its [`IndexId`]
    /// until [`Self::remove`] has succeeded.
    pub(crate) fn guard(
        &self,
        plan: Plan,
        auth: &Key,
        limit: u32,
        spare: &[IndexId],
    ) -> Result<(Seal, Key)> {
        let (seal, secret) = self.enrol(plan, auth, limit, spare)?;
        self.prove_counting(&seal, auth).inspect_err(|_| _ = self.remove(&seal.index))?;
        // Without it the PIN still works, until someone sets an owner's password.
        let _ = self.connect().and_then(|mut tpm| Primary::persist(&mut tpm));
        Ok((seal, secret))
    }

    /// A chip that is putting off writes to its memory judges a value and counts nothing.
    fn prove_counting(&self, seal: &Seal, auth: &Key) -> Result<()> {
        for pause in COUNTING_PAUSES {
            thread::sleep(pause);
            let is_refused = self.unseal(seal, &Key::random().map_err(internal)?)?.is_none();
            if is_refused && self.tries(seal)?.used > 0 {
                return self.unseal(seal, auth)?.map(drop).ok_or(TpmError::Unsuitable);
            }
        }
        Err(TpmError::DoesNotCount)
    }

    fn enrol(&self, plan: Plan, auth: &Key, limit: u32, spare: &[IndexId]) -> Result<(Seal, Key)> {
        let index = plan.index.clone();
        let secret = Key::random().map_err(internal)?;
        let proven = self.seal(plan, auth, limit, &secret, spare).and_then(|seal| {
            match self.unseal(&seal, auth)? {
                Some(unsealed) if unsealed.expose() == secret.expose() => Ok((seal, secret)),
                _ => Err(TpmError::Unsuitable),
            }
        });
        if proven.is_err() {
            let _ = self.remove(&index);
        }
        proven
    }

    fn seal(
        &self,
        plan: Plan,
        auth: &Key,
        limit: u32,
        secret: &Key,
        spare: &[IndexId],
    ) -> Result<Seal> {
        let Plan { index, signer } = plan;
        let tpm = &mut self.connect()?;
        let primary = Primary::create(tpm)?;
        let mut session = Session::start(tpm, &primary)?;
        let mut spare = spare.iter().filter(|index| index.is_well_formed());
        while let Err(error) = index::define(tpm, &mut session, &index, auth) {
            let old = (error == TpmError::NoRoom).then(|| spare.next()).flatten();
            index::remove(tpm, old.ok_or(error)?)?;
        }
        let policy = session.start_policy(tpm, &primary)?;
        index::arm(tpm, policy, signer, &index, limit)?;
        let (public, private) = sealed::create(tpm, session, &primary, &index, secret)?;
        Ok(Seal { index, primary_name: Hex(primary.entity.name), public, private })
    }

    /// `None` if `auth` is wrong, which uses a try. The right one gives all tries back.
    pub(crate) fn unseal(&self, seal: &Seal, auth: &Key) -> Result<Option<Key>> {
        let (mut tpm, primary) = self.recognise(seal)?;
        let tpm = &mut tpm;
        let mut session = Session::start(tpm, &primary)?;
        let object = sealed::load(tpm, &mut session, &primary, seal)?;
        let policy = session.start_policy(tpm, &primary)?;
        // Only now is `auth` the one thing left that can be wrong.
        if !index::present(tpm, session, &policy, &seal.index, auth)? {
            return Ok(None);
        }
        sealed::unseal(tpm, policy, &object).map(Some)
    }

    pub(crate) fn tries(&self, seal: &Seal) -> Result<Tries> {
        let (mut tpm, primary) = self.recognise(seal)?;
        if primary.is_persistent() {
            return Err(TpmError::CountHidden);
        }
        let session = Session::start(&mut tpm, &primary)?;
        index::tries(&mut tpm, session, &seal.index)
    }

    /// Succeeds if our index is not on this chip afterwards. Another at its handle stays.
    pub(crate) fn remove(&self, index: &IndexId) -> Result<()> {
        if !index.is_well_formed() {
            return Err(TpmError::Damaged);
        }
        index::remove(&mut self.connect()?, index)
    }

    /// Connects, and checks that the chip and the index are those of `seal`.
    fn recognise(&self, seal: &Seal) -> Result<(Connection, Primary)> {
        if !seal.is_well_formed() {
            return Err(TpmError::Damaged);
        }
        let mut tpm = self.connect()?;
        let primary = match Primary::create(&mut tpm) {
            Err(shut @ TpmError::OwnerPassword) => {
                let kept = Primary::persistent(&mut tpm).ok();
                kept.filter(|kept| kept.entity.name == seal.primary_name.0).ok_or(shut)?
            }
            created => created?,
        };
        if primary.entity.name != seal.primary_name.0 {
            return Err(TpmError::Replaced);
        }
        index::ensure_armed(&mut tpm, &seal.index)?;
        Ok((tpm, primary))
    }

    fn connect(&self) -> Result<Connection> {
        Connection::open(&self.path, self.patience)
    }
}

fn internal<E>(_: E) -> TpmError {
    TpmError::Internal
}
