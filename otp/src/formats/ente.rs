//! Ente Auth's encrypted container. Its plain form is a URI list.

use dryoc::{
    classic::crypto_secretstream_xchacha20poly1305 as secretstream,
    constants::CRYPTO_SECRETSTREAM_XCHACHA20POLY1305_ABYTES as OVERHEAD,
};

use super::{Body, Format, Input, uri_list};
use crate::files::{FileError, Kdf, cipher::Plaintext};

pub(super) const FORMAT: Format =
    Format { name: "Ente Auth", recognises: |input| input.json.has("kdfParams"), read };

fn read(input: &Input) -> Result<Body, FileError> {
    let (root, cost) = (input.json, input.json.get("kdfParams"));
    root.require_version_1()?;
    let memory_kib = cost.number("memLimit")? / 1024;
    let kdf = Kdf::argon2id(&cost.base64("salt")?, memory_kib, cost.number("opsLimit")?, 1)?;
    let header = root.base64("encryptionNonce")?;
    let header = header.try_into().map_err(|_| FileError::BadField("encryptionNonce"))?;
    let sealed = root.base64("encryptedData")?;
    let length = sealed.len().checked_sub(OVERHEAD).ok_or(FileError::CUT_SHORT)?;
    Ok(Body::encrypted(move |password| {
        let mut state = secretstream::State::new();
        let key = kdf.derive(password)?;
        secretstream::crypto_secretstream_xchacha20poly1305_init_pull(&mut state, &header, &key);
        let mut plaintext = Plaintext::new(vec![0; length]);
        // The one message may or may not be tagged as final.
        let mut tag = 0;
        secretstream::crypto_secretstream_xchacha20poly1305_pull(
            &mut state,
            &mut plaintext,
            &mut tag,
            &sealed,
            None,
        )
        .map_err(|_| FileError::WrongPassword)?;
        uri_list::contents(&String::from_utf8_lossy(&plaintext))
    }))
}
