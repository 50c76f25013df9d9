//! KeePassXC's CSV. Passwords and notes are never read.

use super::keepass_xml;
use crate::{
    Details,
    import::{Body, FileError, Format, Input, fields, table::Table},
};

pub(super) const FORMAT: Format =
    Format { name: "KeePassXC CSV", recognises: |input| table(input).is_some(), read };

fn table<'a>(input: &Input<'a>) -> Option<Table<'a>> {
    Table::find(input.text, &["title", "totp"])
        .or_else(|| Table::find(input.text, &["group", "title", "password"]))
}

fn read(input: &Input) -> Result<Body, FileError> {
    let table = table(input).filter(|table| table.has("totp")).ok_or(FileError::Unsupported(
        "this CSV file has no TOTP column; export it from a newer KeePassXC, or as XML",
    ))?;
    let contents = table.read("totp", 0, |row, contents| {
        // Every path starts with the top group, which says nothing.
        let group = row.get("group").split_once('/').map_or("", |(_, below)| below);
        if group.split('/').next().is_some_and(|top| top.eq_ignore_ascii_case("Recycle Bin")) {
            contents.trashed += 1;
            return Ok(());
        }
        // The URI's own label has fillers where these are empty.
        let details = Details {
            groups: vec![group.to_owned()],
            sites: fields::host(row.get("url")).into_iter().collect(),
            ..Details::named(row.get("title"), row.get("username"))
        };
        contents.add(row.place, details, keepass_xml::otp_attribute(row.get("totp")))
    });
    contents.map(Body::Plain)
}
