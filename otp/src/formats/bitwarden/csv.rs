//! Bitwarden and Bitwarden Authenticator CSV. Passwords, notes and custom fields are never kept.

use crate::{
    Details,
    files::{FileError, Table, fields},
    formats::{Body, Format, Input},
};

pub(crate) const FORMAT: Format =
    Format { name: "Bitwarden CSV", recognises: |input| table(input).is_some(), read };

const TOTP: &str = "logintotp";

fn table<'a>(input: &Input<'a>) -> Option<Table<'a>> {
    Table::find(input.text, &[TOTP])
}

fn read(input: &Input) -> Result<Body, FileError> {
    let table = table(input).ok_or(FileError::UnknownFormat)?;
    // The Authenticator, which has no passwords, writes three fields that its header lacks.
    let surplus = if table.has("loginpassword") { 0 } else { 3 };
    let contents = table.read(TOTP, surplus, |row, contents| {
        let names = Details::named(row.get("name"), row.get("loginusername"));
        for field in row.get("fields").lines() {
            super::note_custom_field(contents, row.place, names.clone(), field, row.get(TOTP))?;
        }
        if row.get(TOTP).is_empty() {
            return Ok(());
        }
        let (mut details, key) =
            super::account(row.get(TOTP), row.get("name"), row.get("loginusername"));
        details.favourite = fields::is_true(row.get("favorite"));
        let groups = [row.get("folder")].into_iter().chain(row.get("collections").split(','));
        details.groups = groups.map(str::to_owned).collect();
        details.sites = sites(row.get("loginuri"));
        contents.add(row.place, details, key)
    });
    contents.map(Body::Plain)
}

/// Addresses are joined by commas. A comma inside one must not make a site of what follows it.
fn sites(cell: &str) -> Vec<String> {
    let mut in_path = false;
    let addresses = cell.split([',', '\n']).filter(|piece| {
        let has_scheme = ["http://", "https://"].iter().any(|s| fields::after(s, piece).is_some());
        let is_address = has_scheme || !in_path;
        if is_address {
            in_path = piece.replacen("://", "", 1).contains(['/', '?', '#']);
        }
        is_address
    });
    addresses.filter_map(fields::host).collect()
}
