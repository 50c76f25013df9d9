//! From bytes to text, however an editor or a spreadsheet saved it.

use std::{collections::BTreeSet, str::FromStr};

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{UTF_8, UTF_16BE, UTF_16LE};

use super::Warning;
use crate::SecretText;

/// A code page, by a name such as `windows-1251`, `latin1` or `shift_jis`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Encoding(&'static encoding_rs::Encoding);

impl FromStr for Encoding {
    type Err = &'static str;

    fn from_str(name: &str) -> Result<Self, Self::Err> {
        encoding_rs::Encoding::for_label_no_replacement(name.as_bytes())
            .map(Self)
            .ok_or("unknown code page; try a name such as windows-1252, shift_jis or gbk")
    }
}

pub(crate) struct Decoded {
    /// Without a byte-order mark, and with LF line ends.
    pub(crate) text: SecretText,
    pub(crate) doubt: Option<Warning>,
}

/// `None` if the file is binary.
pub(crate) fn decode(bytes: &[u8], given: Option<Encoding>) -> Option<Decoded> {
    let known = encoding_rs::Encoding::for_bom(bytes)
        .map(|(encoding, _)| encoding)
        .or_else(|| unmarked_utf16(bytes))
        .or_else(|| str::from_utf8(bytes).is_ok().then_some(UTF_8));
    if looks_encrypted(bytes) || known.is_none() && has_many_controls(bytes) {
        return None;
    }
    let known = known
        .or(given.map(|given| given.0))
        .or_else(|| declared_by_xml(bytes))
        .or_else(|| is_mostly_utf8(bytes).then_some(UTF_8));
    let (text, encoding, had_errors) = known.unwrap_or_else(|| guess(bytes)).decode(bytes);
    let doubt = match known {
        None => Some(Warning::GuessedEncoding(encoding.name())),
        Some(_) => had_errors.then_some(Warning::InvalidBytes(encoding.name())),
    };
    let text = text.trim_start_matches('\u{feff}').trim_end_matches(['\0', '\u{1a}']);
    Some(Decoded { text: text.replace("\r\n", "\n").replace('\r', "\n").into(), doubt })
}

fn sample(bytes: &[u8]) -> &[u8] {
    &bytes[..bytes.len().min(256)]
}

/// Ciphertext may begin like a byte-order mark, but has far more byte values than text.
fn looks_encrypted(bytes: &[u8]) -> bool {
    let sample = sample(bytes);
    let zeros = sample.iter().filter(|byte| **byte == 0).count();
    sample.iter().collect::<BTreeSet<_>>().len() > 128 && zeros < 16 && has_many_controls(bytes)
}

/// One in nine random bytes is a control character. Text has next to none.
fn has_many_controls(bytes: &[u8]) -> bool {
    let sample = sample(bytes);
    let is_control = |byte: &&u8| byte.is_ascii_control() && !byte.is_ascii_whitespace();
    sample.iter().filter(is_control).count() > sample.len() / 64
}

/// Every format is mostly ASCII, whose high bytes in UTF-16 are zero.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static encoding_rs::Encoding> {
    let (pairs, _) = sample(bytes).as_chunks::<2>();
    let mostly = |ascii: usize| {
        let is_ascii = |pair: &&[u8; 2]| pair[ascii] != 0 && pair[1 - ascii] == 0;
        pairs.iter().filter(is_ascii).count() > pairs.len() / 2
    };
    mostly(0).then_some(UTF_16LE).or_else(|| mostly(1).then_some(UTF_16BE))
}

fn declared_by_xml(bytes: &[u8]) -> Option<&'static encoding_rs::Encoding> {
    let declaration = sample(bytes).strip_prefix(b"<?xml")?.split(|byte| *byte == b'>').next()?;
    let mut pieces = declaration.split(|byte| matches!(byte, b'"' | b'\''));
    pieces.find(|piece| piece.ends_with(b"encoding="))?;
    // An editor that saves in a code page leaves the declaration saying UTF-8.
    encoding_rs::Encoding::for_label_no_replacement(pieces.next()?)
        .filter(|encoding| encoding.output_encoding() != UTF_8)
}

/// A stray byte in UTF-8 must not turn every other accent into nonsense.
fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let (mut good, mut bad) = (0, 0);
    for chunk in bytes.utf8_chunks() {
        good += chunk.valid().chars().filter(|character| !character.is_ascii()).count();
        bad += chunk.invalid().len();
    }
    good >= bad
}

fn guess(bytes: &[u8]) -> &'static encoding_rs::Encoding {
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    // The detector is slow, and only the lines with other than ASCII tell it anything.
    let telling = bytes.split_inclusive(|byte| *byte == b'\n').filter(|line| !line.is_ascii());
    let telling: Vec<u8> = telling.flatten().copied().take(1 << 20).collect();
    detector.feed(&telling, false);
    detector.guess(None, Utf8Detection::Deny)
}
