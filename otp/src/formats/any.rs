//! Reading a file of any known format. A new format provides a [`Format`] and joins [`ALL`].

use super::*;

/// The first that recognises a file reads it. A note in a CSV or XML file may have a line that
/// starts with `otpauth://`, so lists come late; encrypted andOTP has no mark, and comes last.
const ALL: &[&[Format]] = &[
    &[
        picture::FORMAT,
        archive::FORMAT,
        keepass::kdbx::FORMAT,
        freeotp::backup::FORMAT,
        stratum::FORMAT,
        andotp::PLAIN,
        flauth::FORMAT,
        aegis::FORMAT,
        twofas::FORMAT,
        ente::FORMAT,
        managers::bitwarden::FORMAT,
        freeotp::plus::FORMAT,
        proton::FORMAT,
        managers::onepassword::FORMAT,
        managers::proton_pass::FORMAT,
        managers::enpass::FORMAT,
        managers::keeper::JSON,
        managers::cxf::FORMAT,
        lastpass::FORMAT,
        steam::FORMAT,
        steam::MANIFEST,
        raivo::FORMAT,
        twofauth::FORMAT,
        authy::IOS,
        authy::LIST,
        extension::FORMAT,
        keepass::xml::FORMAT,
        authy::ANDROID,
        html::FORMAT,
        managers::keeper::CSV,
        managers::bitwarden::csv::FORMAT,
    ],
    managers::csv::FORMATS,
    &[
        keepass::csv::FORMAT,
        managers::keeper::MISALIGNED_CSV,
        uri_list::FORMAT,
        foreign::TEXT,
        steam::ENCRYPTED,
        andotp::ENCRYPTED,
    ],
];

pub(crate) fn read(bytes: &[u8], encoding: Option<Encoding>) -> Result<File, FileError> {
    read_with_members(&ALL.concat(), bytes, encoding, read)
}
