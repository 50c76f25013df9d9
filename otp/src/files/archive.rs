//! ZIP archives, also with ZipCrypto or WinZip's AES. Nothing is unpacked to a disk.

use std::{
    collections::HashMap,
    io::{self, Cursor, Read, Seek, SeekFrom},
};

use memchr::memmem;
use zip::{CompressionMethod, ZipArchive, ZipReadOptions, result::ZipError};

use super::{FileError, Limit, Place, binary, cipher::Plaintext, limits::MAX_MEMBERS};

const DAMAGED: FileError = FileError::Damaged("the archive is broken or cut short");
const OTHER_METHOD: FileError = FileError::Unsupported(
    "the archive is packed by a rare method; unpack it with 7-Zip, and import what it holds",
);
/// What the reader reserves for each file that a ZIP64 directory claims.
const BYTES_PER_CLAIMED_FILE: u64 = 276;
/// A file's record in the directory, without its name and the like.
const RECORD_BYTES: usize = 46;

pub(crate) struct Archive<'a> {
    zip: ZipArchive<Metered<'a>>,
    bytes: &'a [u8],
}

/// A file in an archive.
#[derive(Clone, Default)]
pub(crate) struct Member {
    /// The reader's. It has none for a file whose path a later one has too.
    index: Option<usize>,
    /// In the archive's listing.
    number: usize,
    /// With `/` between folders.
    pub(crate) path: String,
    /// Unpacked, as the archive claims. More is never read.
    pub(crate) size: u64,
    pub(crate) is_encrypted: bool,
    is_supported: bool,
}

impl Member {
    pub(crate) fn name(&self) -> &str {
        self.path.rsplit('/').next().unwrap_or_default()
    }

    pub(crate) fn is_shadowed(&self) -> bool {
        self.index.is_none()
    }

    pub(crate) fn place(&self) -> Place {
        Place { member: Some(self.number), ..Place::default() }
    }

    pub(crate) fn check_method(&self) -> Result<(), FileError> {
        self.is_supported.then_some(()).ok_or(OTHER_METHOD)
    }
}

impl<'a> Archive<'a> {
    pub(crate) fn new(bytes: &'a [u8]) -> Result<Self, FileError> {
        // Counted here, as the reader lists them all before it tells their number.
        if memmem::find_iter(bytes, b"PK\x01\x02").nth(MAX_MEMBERS).is_some() {
            return Err(FileError::Beyond(Limit::Members));
        }
        // An attachment may hold the mark by chance. The reader refuses more files than can fit.
        let claims = memmem::find_iter(bytes, b"PK\x06\x06")
            .filter_map(|at| bytes.get(at + 32..at + 40).map(binary::little_endian))
            .filter(|files| *files <= (bytes.len() / RECORD_BYTES) as u64);
        FileError::unless_room_for(BYTES_PER_CLAIMED_FILE * claims.max().unwrap_or(0))?;
        let allowance = bytes.len().saturating_mul(4).saturating_add(1 << 20);
        let zip = ZipArchive::new(Metered { bytes: Cursor::new(bytes), allowance });
        Ok(Self { zip: zip.map_err(|_| DAMAGED)?, bytes })
    }

    /// Its files, without its folders.
    pub(crate) fn members(&mut self) -> Result<Vec<Member>, FileError> {
        let mut listed = self.listing();
        let mut members = Vec::new();
        for index in 0..self.zip.len() {
            let file = self.zip.by_index_raw(index).map_err(|_| DAMAGED)?;
            let methods = [CompressionMethod::Stored, CompressionMethod::Deflated];
            members.push(Member {
                index: Some(index),
                path: file.name().replace('\\', "/"),
                size: file.size(),
                is_encrypted: file.encrypted(),
                is_supported: methods.contains(&file.compression()),
                ..listed.remove(&file.central_header_start()).ok_or(DAMAGED)?
            });
        }
        members.extend(listed.into_values());
        members.retain(|member| !member.path.ends_with('/'));
        members.sort_by_key(|member| member.number);
        Ok(members)
    }

    /// Every record of the directory by its offset, as the reader keeps only one for each path.
    fn listing(&self) -> HashMap<u64, Member> {
        let mut listed = HashMap::new();
        let mut at = self.zip.central_directory_start() as usize;
        while let Some((record, rest)) =
            self.bytes.get(at..).and_then(|rest| rest.split_at_checked(RECORD_BYTES))
            && record.starts_with(b"PK\x01\x02")
        {
            let [path, extra, comment] =
                [28, 30, 32].map(|at| binary::little_endian(&record[at..at + 2]) as usize);
            let name = String::from_utf8_lossy(rest.get(..path).unwrap_or_default());
            let number = listed.len() + 1;
            let member = Member { number, path: name.replace('\\', "/"), ..Member::default() };
            listed.insert(at as u64, member);
            at += RECORD_BYTES + path + extra + comment;
        }
        listed
    }

    pub(crate) fn unpack(
        &mut self,
        member: &Member,
        password: &str,
    ) -> Result<Plaintext, FileError> {
        let index = member.index.ok_or(DAMAGED)?;
        let aes = self.zip.get_aes_verification_key_and_salt(index).map_err(|_| DAMAGED)?;
        let damage = match aes {
            Some(_) => FileError::ALTERED,
            // ZipCrypto lets one wrong password in 256 through to the data.
            None if member.is_encrypted => FileError::WrongPassword,
            None => DAMAGED,
        };
        let options = ZipReadOptions::new().password(Some(password.as_bytes()));
        let file = self.zip.by_index_with_options(index, options).map_err(|error| match error {
            ZipError::InvalidPassword if member.is_encrypted => FileError::WrongPassword,
            _ => DAMAGED,
        })?;
        let size = member.size.try_into().unwrap_or(usize::MAX);
        match binary::unpack(file, size, damage) {
            Ok(bytes) if bytes.len() == size => Ok(bytes),
            Ok(_) | Err(FileError::Beyond(_)) => Err(damage),
            Err(other) => Err(other),
        }
    }
}

/// Fails once it has been read a few times over, as directories and files may overlap.
struct Metered<'a> {
    bytes: Cursor<&'a [u8]>,
    allowance: usize,
}

impl Read for Metered<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.bytes.read(buffer)?;
        self.allowance = self.allowance.saturating_sub(length);
        if self.allowance == 0 { Err(io::ErrorKind::QuotaExceeded.into()) } else { Ok(length) }
    }
}

impl Seek for Metered<'_> {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        self.bytes.seek(to)
    }
}
