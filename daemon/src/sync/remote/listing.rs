//! The answer to a PROPFIND.

use percent_encoding::percent_decode;
use quick_xml::{Reader, events::Event};

use super::{Listed, http_date};

/// `None` unless this is a whole listing, which at least names the folder itself. Servers differ
/// in their prefixes and in how they spell a path, so only local names and last segments count.
pub(in crate::sync) fn parse(xml: &[u8]) -> Option<Vec<Listed>> {
    let mut reader = Reader::from_reader(xml);
    let (mut files, mut file, mut text) = (Vec::new(), Listed::default(), Vec::new());
    loop {
        match reader.read_event().ok()? {
            Event::Start(_) => text.clear(),
            Event::Text(part) => text.extend_from_slice(&part),
            Event::CData(part) => text.extend_from_slice(&part),
            Event::End(element) => match element.local_name().as_ref() {
                b"href" if file.name.is_empty() => {
                    let last = text.trim_ascii().rsplit(|byte| *byte == b'/').next()?;
                    file.name = percent_decode(last).decode_utf8_lossy().into_owned();
                }
                b"getlastmodified" => file.modified = http_date(&String::from_utf8_lossy(&text)),
                b"response" => files.push(std::mem::take(&mut file)),
                b"multistatus" => return (!files.is_empty()).then_some(files),
                _ => {}
            },
            Event::Eof => return None,
            _ => {}
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const LISTING: &str = r#"<?xml version="1.0"?><d:multistatus xmlns:d="DAV:">
        <d:response><d:href>/a&amp;b/flauthd/</d:href></d:response>
        <response xmlns="DAV:"><href> https://dav.test/a&amp;b/flauthd/%61b </href><propstat><prop>
        <getlastmodified>Tue, 14 Nov 2023 22:13:20 GMT</getlastmodified></prop></propstat></response>
        </d:multistatus>"#;

    #[test]
    fn any_prefix_and_any_spelling_of_a_path_is_read() {
        let file = Listed { name: "ab".to_owned(), modified: Some(1_700_000_000) };
        assert_eq!(parse(LISTING.as_bytes()), Some(vec![Listed::default(), file]));
    }

    #[test]
    fn a_cut_listing_or_a_web_page_is_not_an_empty_folder() {
        for length in 0..LISTING.len() {
            assert_eq!(parse(&LISTING.as_bytes()[..length]), None);
        }
        assert_eq!(parse(b"<html><body>Sign in</body></html>"), None);
        assert_eq!(parse(b"<multistatus></multistatus>"), None);
    }
}
