//! Frames commands, repeats those that the chip puts off, and flushes what they loaded.

use std::{path::Path, thread, time::Duration};

use tpm2_protocol::{
    basic::{TpmUint16, TpmUint32},
    data::{TpmCap, TpmCc, TpmRh, TpmSt, TpmaSession, TpmsAuthCommand, TpmsAuthResponse},
};

use super::{
    Result, TpmError, codes, internal,
    link::Link,
    wire::{Bytes, Command, HEADER_BYTES, Reader, encode},
};

const PAUSES_MS: [u64; 6] = [10, 20, 40, 80, 160, 320];
const WRITE_PAUSES_MS: [u64; 6] = [100, 200, 400, 800, 1600, 3200];
const TIME_TO_FLUSH: Duration = Duration::from_secs(2);
const TPM_1_2_RESPONSE: u16 = 0x00C4;
// The first byte of a handle.
const HMAC_SESSION: u8 = 0x02;
const POLICY_SESSION: u8 = 0x03;
const TRANSIENT_OBJECT: u8 = 0x80;

pub(super) struct Connection {
    link: Link,
    loaded: Vec<u32>,
}

pub(super) struct Response {
    /// Of what the command loaded, if it loads anything.
    pub(super) handle: u32,
    pub(super) parameters: Bytes,
    pub(super) auth: TpmsAuthResponse,
}

impl Response {
    pub(super) fn reader(&self) -> Reader<'_> {
        Reader(&self.parameters)
    }
}

impl Connection {
    pub(super) fn open(path: &Path, patience: Duration) -> Result<Self> {
        Ok(Self { link: Link::open(path, patience)?, loaded: Vec::new() })
    }

    /// Whether a command went out and no whole response came back.
    pub(super) fn has_failed(&self) -> bool {
        self.link.has_failed()
    }

    /// With the owner's empty password.
    pub(super) fn send_as_owner(&mut self, command: &Command) -> Result<Response> {
        let password = TpmsAuthCommand {
            session_handle: TpmRh::Pw.value().into(),
            session_attributes: TpmaSession::CONTINUE_SESSION,
            ..Default::default()
        };
        self.send(command, Some(&password))
    }

    pub(super) fn send(
        &mut self,
        command: &Command,
        auth: Option<&TpmsAuthCommand>,
    ) -> Result<Response> {
        let frame = frame(command, auth)?;
        let mut pauses = PAUSES_MS.into_iter().map(Duration::from_millis);
        let mut write_pauses = WRITE_PAUSES_MS.into_iter().map(Duration::from_millis);
        let mut may_evict = self.link.is_socket
            && !matches!(command.code, TpmCc::GetCapability | TpmCc::FlushContext);
        loop {
            let response = self.link.exchange(&frame)?;
            let mut reader = Reader(&response);
            let tag = reader.field::<TpmUint16>()?.value();
            let (_size, code) = (reader.number()?, reader.number()?);
            if tag == TPM_1_2_RESPONSE {
                return Err(TpmError::Unsuitable);
            } else if code == 0 {
                return self.accept(command.code, auth, tag, reader);
            } else if !reader.0.is_empty() {
                return Err(TpmError::BadResponse);
            } else if may_evict && codes::is_out_of_slots(code) {
                may_evict = false;
                self.evict_leftovers()?;
            } else if let Some(pause) =
                codes::asks_to_wait(code).then(|| write_pauses.next()).flatten()
            {
                thread::sleep(pause);
            } else if let Some(pause) = pauses.next().filter(|_| codes::asks_to_repeat(code)) {
                thread::sleep(pause);
            } else {
                return Err(codes::meaning(command.code, code));
            }
        }
    }

    fn accept(
        &mut self,
        code: TpmCc,
        sent: Option<&TpmsAuthCommand>,
        tag: u16,
        mut reader: Reader,
    ) -> Result<Response> {
        // The chip has acted, however malformed the rest is.
        if let Some(sent) = sent
            && !sent.session_attributes.contains(TpmaSession::CONTINUE_SESSION)
        {
            self.loaded.retain(|&handle| handle != sent.session_handle.value());
        }
        let handle = match code {
            TpmCc::CreatePrimary | TpmCc::Load | TpmCc::LoadExternal | TpmCc::StartAuthSession => {
                self.track(reader.number()?)?
            }
            _ => 0,
        };
        let size = if sent.is_some() { reader.number()? as usize } else { reader.0.len() };
        let parameters = reader.bytes(size)?.to_vec().into();
        let auth = if sent.is_some() { reader.field()? } else { TpmsAuthResponse::default() };
        if tag != tag_for(sent).value() || !reader.0.is_empty() {
            return Err(TpmError::BadResponse);
        }
        Ok(Response { handle, parameters, auth })
    }

    fn track(&mut self, handle: u32) -> Result<u32> {
        if !matches!(handle.to_be_bytes()[0], HMAC_SESSION | POLICY_SESSION | TRANSIENT_OBJECT) {
            return Err(TpmError::BadResponse);
        }
        self.loaded.push(handle);
        Ok(handle)
    }

    /// The entries of a capability from `first` on, each as `WIDTH` numbers.
    pub(super) fn capability<const WIDTH: usize>(
        &mut self,
        kind: TpmCap,
        first: u32,
        at_most: u32,
    ) -> Result<Vec<[u32; WIDTH]>> {
        let (first, at_most) = (TpmUint32::new(first), TpmUint32::new(at_most));
        let command = Command::new(TpmCc::GetCapability, &[], &[&kind, &first, &at_most])?;
        let response = self.send(&command, None)?;
        let mut reader = response.reader();
        let (_more, _kind, count) = (reader.bytes(1)?, reader.number()?, reader.number()?);
        let mut entries = vec![[0; WIDTH]; count.min(at_most.value()) as usize];
        for number in entries.as_flattened_mut() {
            *number = reader.number()?;
        }
        Ok(entries)
    }

    /// A socket has no resource manager, so what a killed process loaded stays there. swtpm serves
    /// one connection at a time, so no other command is under way.
    fn evict_leftovers(&mut self) -> Result<()> {
        // Asked for HMAC sessions, the chip lists loaded sessions of both kinds.
        for kind in [TRANSIENT_OBJECT, HMAC_SESSION] {
            for [handle] in self.capability(TpmCap::Handles, u32::from(kind) << 24, 64)? {
                if !self.loaded.contains(&handle) {
                    self.flush(handle)?;
                }
            }
        }
        Ok(())
    }

    pub(super) fn flush(&mut self, handle: u32) -> Result<()> {
        self.loaded.retain(|&loaded| loaded != handle);
        let command = Command::new(TpmCc::FlushContext, &[], &[&TpmUint32::new(handle)])?;
        self.send(&command, None).map(drop)
    }
}

impl Drop for Connection {
    fn drop(&mut self) {
        self.link.allow(TIME_TO_FLUSH);
        while let Some(handle) = self.loaded.pop() {
            let _ = self.flush(handle);
        }
    }
}

fn tag_for(auth: Option<&TpmsAuthCommand>) -> TpmSt {
    if auth.is_some() { TpmSt::Sessions } else { TpmSt::NoSessions }
}

fn frame(command: &Command, auth: Option<&TpmsAuthCommand>) -> Result<Vec<u8>> {
    let size = |bytes: usize| TpmUint32::try_from(bytes).map_err(internal);
    let mut body: Vec<u8> =
        command.entities.iter().flat_map(|entity| entity.handle.to_be_bytes()).collect();
    if let Some(auth) = auth {
        let area = encode(&[auth])?;
        body.extend(size(area.len())?.as_bytes().iter().chain(area.iter()));
    }
    body.extend_from_slice(&command.parameters);
    let header = encode(&[&tag_for(auth), &size(HEADER_BYTES + body.len())?, &command.code])?;
    Ok([&header[..], &body].concat())
}
