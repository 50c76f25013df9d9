//! KeePassXC's and KeePass's XML.

use roxmltree::{Document, Node, ParsingOptions};

use super::{
    codes,
    entry::{Entry, References, children, text},
};
use crate::{
    Details,
    account::MAX_LABEL_BYTES,
    files::{
        Contents, FileError, Limit, Place, Warning, fields,
        json::BYTES_PER_VALUE,
        limits::{MAX_DEPTH, MAX_VALUES},
    },
    formats::{Body, Format, Input},
};

pub(crate) const FORMAT: Format = Format { name: "KeePassXC XML", recognises, read };

fn recognises(input: &Input) -> bool {
    input.text.trim_start().starts_with('<') && input.text.contains("<KeePassFile")
}

fn read(input: &Input) -> Result<Body, FileError> {
    let tags = input.text.matches('<').count().min(MAX_VALUES);
    FileError::unless_room_for((tags * BYTES_PER_VALUE) as u64)?;
    let options = ParsingOptions { nodes_limit: MAX_VALUES as u32, ..ParsingOptions::default() };
    let document =
        Document::parse_with_options(input.text.trim_start(), options).map_err(|error| {
            match (&error, error.pos()) {
                (roxmltree::Error::NodesLimitReached, _) => FileError::Beyond(Limit::Values),
                (roxmltree::Error::DtdDetected, _) => FileError::Damaged("it has a DTD"),
                (
                    roxmltree::Error::UnclosedRootNode | roxmltree::Error::UnexpectedEndOfStream,
                    _,
                ) => FileError::Damaged("it is cut short"),
                (_, at) => FileError::Syntax {
                    language: "XML",
                    line: at.row as usize,
                    column: at.col as usize,
                },
            }
        })?;
    let file = document.root_element();
    let bin = children(file, "Meta").map(|meta| text(meta, "RecycleBinUUID")).next();
    let root = children(file, "Root").next().ok_or(FileError::BadField("Root"))?;
    let bin = bin.filter(|bin| !bin.is_empty());
    let mut walk = Walk { bin, references: References::to_entries_in(root), ..Walk::default() };
    for top in children(root, "Group") {
        walk.group(top, false)?;
    }
    Ok(Body::Plain(walk.contents))
}

#[derive(Default)]
struct Walk<'a> {
    bin: Option<&'a str>,
    /// The groups below the top one, down to the current one.
    path: Vec<&'a str>,
    references: References<'a>,
    entries_seen: usize,
    contents: Contents,
}

impl<'a> Walk<'a> {
    fn group(&mut self, group: Node<'a, '_>, in_bin: bool) -> Result<(), FileError> {
        if self.path.len() > MAX_DEPTH {
            return Err(FileError::Beyond(Limit::Nesting));
        }
        let in_bin = in_bin || self.bin == Some(text(group, "UUID"));
        // An entry's earlier versions lie inside it, so this never meets them.
        for child in group.children() {
            if child.has_tag_name("Entry") {
                self.entry(child, in_bin)?;
            } else if child.has_tag_name("Group") {
                // Every entry below gets a copy of the path.
                let name = text(child, "Name");
                self.path.push(&name[..name.floor_char_boundary(2 * MAX_LABEL_BYTES)]);
                self.group(child, in_bin)?;
                self.path.pop();
            }
        }
        Ok(())
    }

    fn entry(&mut self, entry: Node<'a, '_>, in_bin: bool) -> Result<(), FileError> {
        self.entries_seen += 1;
        let place = Place::entry(self.entries_seen);
        let (tags, entry) = (text(entry, "Tags"), Entry::new(entry));
        let keys = codes::keys(&entry);
        if in_bin || keys.is_empty() {
            self.contents.trashed += keys.len();
            return Ok(());
        }
        let resolved = |name| self.references.resolve(&entry, entry.get(name));
        let (title, user) = (resolved("Title"), resolved("UserName"));
        let is_unsure = title.is_none() || user.is_none();
        let more_addresses = entry.attributes.iter().filter(|it| it.name.starts_with("KP2A_URL"));
        let address = resolved("URL").unwrap_or_default();
        let addresses = [address.as_str()].into_iter().chain(more_addresses.map(|it| it.value));
        let tags = tags.split([',', ';']).map(str::to_owned);
        let details = Details {
            groups: [self.path.join("/")].into_iter().chain(tags).collect(),
            sites: addresses.filter_map(fields::host).collect(),
            ..codes::names(title.as_deref(), user.as_deref(), entry.get("otp"))
        };
        self.contents.warnings.extend(is_unsure.then_some(Warning::UnsureName(place)));
        keys.into_iter().try_for_each(|key| self.contents.add(place, details.clone(), key))
    }
}
