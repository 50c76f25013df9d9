//! ZIP archives: 1Password's, Proton Pass's, Dashlane's, Raivo's, WinAuth's, and any of exports.

use zeroize::Zeroizing;

use super::{Body, Format, Input, foreign, format::Reader};
use crate::files::{
    Contents, FileError, Limit, Warning,
    archive::{Archive, Member},
    limits::{MAX_FILE_BYTES, MAX_TRIED_MEMBERS},
    qr::picture,
    signature::is_archive,
    text::Encoding,
    unsupported::PROTON_PGP,
};

pub(super) const FORMAT: Format =
    Format { name: "ZIP archive", recognises: |input| is_archive(input.bytes), read };

/// What apps call their export. Where there is one, no other file is unpacked.
const EXPORTS: [&str; 4] = ["export.data", "data.json", "credentials.csv", "raivo-otp-export.json"];
/// What they put beside it: no keys, or the same ones again.
const COMPANIONS: [&str; 7] = [
    "export.attributes",
    "ids.csv",
    "payments.csv",
    "personalInfo.csv",
    "securenotes.csv",
    "wifi.csv",
    "raivo-otp-export.html",
];
/// Where they keep attachments, which may have any name.
const ATTACHMENTS: [&str; 2] = ["files", "attachments"];

const NO_EXPORT: FileError = FileError::Unsupported(
    "the archive holds no known export, or one with a password of its own; unpack it (with 7-Zip \
     if it has a password), and import what it holds",
);

fn read(input: &Input) -> Result<Body, FileError> {
    let (members, passed_over) = choose(Archive::new(input.bytes)?.members()?)?;
    check_limits(&members)?;
    let (reader, encoding) = (input.read_member, input.encoding);
    let body = if members.iter().any(|member| member.is_encrypted) {
        FileError::unless_room_for(input.bytes.len() as u64)?;
        let bytes = Zeroizing::new(input.bytes.to_vec());
        Body::encrypted(move |password| contents(&bytes, &members, password, reader, encoding))
    } else {
        Body::Plain(contents(input.bytes, &members, "", reader, encoding)?)
    };
    Ok(body.map(move |mut contents| {
        contents.warnings.extend(passed_over.iter().map(|it| Warning::UnreadMember(it.place())));
        contents
    }))
}

/// The files to read, and the others that may hold accounts.
fn choose(mut members: Vec<Member>) -> Result<(Vec<Member>, Vec<Member>), FileError> {
    let is_added_by_a_mac = |member: &Member| {
        member.name().starts_with("._")
            || member.path.split('/').any(|it| [".DS_Store", "__MACOSX"].contains(&it))
    };
    members.retain(|member| !is_added_by_a_mac(member));
    let is_attached = |member: &Member| member.path.split('/').any(|it| ATTACHMENTS.contains(&it));
    let has =
        |names: &[&str]| members.iter().any(|it| names.contains(&it.name()) && !is_attached(it));
    if has(&["[Content_Types].xml", "mimetype", "workbook.xml"]) {
        return Err(FileError::Unsupported(foreign::OFFICE));
    } else if has(&["data.pgp"]) {
        return Err(FileError::Unsupported(PROTON_PGP));
    } else if !has(&EXPORTS) {
        return Ok(members.into_iter().partition(|member| !member.is_shadowed()));
    }
    members.retain(|member| !is_attached(member) && !COMPANIONS.contains(&member.name()));
    Ok(members.into_iter().partition(|it| EXPORTS.contains(&it.name()) && !it.is_shadowed()))
}

fn check_limits(members: &[Member]) -> Result<(), FileError> {
    let size = members.iter().fold(0, |sum: u64, member| sum.saturating_add(member.size));
    if members.len() > MAX_TRIED_MEMBERS {
        return Err(FileError::Beyond(Limit::Members));
    } else if size > MAX_FILE_BYTES as u64 {
        return Err(FileError::Beyond(Limit::UnpackedSize));
    }
    members.iter().try_for_each(Member::check_method)
}

fn contents(
    bytes: &[u8],
    members: &[Member],
    password: &str,
    read: Reader,
    encoding: Option<Encoding>,
) -> Result<Contents, FileError> {
    let mut archive = Archive::new(bytes)?;
    let files = members.iter().map(|member| archive.unpack(member, password));
    let files = files.collect::<Result<Vec<_>, _>>()?;
    if files.iter().any(|file| is_archive(file)) {
        return Err(FileError::Beyond(Limit::NestedArchive));
    }
    picture::check_together(files.iter().map(|file| file.as_slice()))?;
    let read = |file: &[u8]| match read(file, encoding)?.body {
        Body::Plain(contents) => Ok(contents),
        Body::Encrypted(_) => Err(NO_EXPORT),
    };
    if let [only] = files.as_slice() {
        return read(only).map_err(|error| match error {
            FileError::UnknownFormat | FileError::NeedsSteamManifest => NO_EXPORT,
            other => other,
        });
    }
    let (mut all, mut any_is_read) = (Contents::default(), false);
    for (member, file) in members.iter().zip(&files) {
        match read(file) {
            Ok(contents) => {
                any_is_read = true;
                all.append(member.place(), contents)?;
            }
            Err(error @ (FileError::Beyond(_) | FileError::OutOfMemory { .. })) => {
                return Err(error);
            }
            Err(FileError::Empty | FileError::SteamManifest) => {}
            Err(_) => all.warnings.push(Warning::UnreadMember(member.place())),
        }
    }
    any_is_read.then_some(all).ok_or(NO_EXPORT)
}
