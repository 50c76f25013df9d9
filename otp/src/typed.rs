//! Secrets as people type and paste them. Any word is base32, so a remark after a secret would
//! join it and give plausible wrong codes.

use crate::{AccountError, Secret};

/// 80 bits, the shortest secret that services issue.
pub(crate) const WHOLE_SECRET_CHARS: usize = 16;
const MAX_GROUP_CHARS: usize = 8;

impl Secret {
    /// Like [`Secret::from_base32`], but with spaces only between even groups.
    #[doc(hidden)]
    pub fn from_typed(text: &str) -> Result<Self, AccountError> {
        if is_one_secret(text) { Self::from_base32(text) } else { Err(AccountError::StrayText) }
    }
}

pub(crate) fn is_one_secret(text: &str) -> bool {
    let text = text.trim_start().trim_end_matches(|end: char| end == '=' || end.is_whitespace());
    let lengths: Vec<usize> = text
        .split(|gap: char| gap == '-' || gap.is_whitespace())
        .map(|group| group.bytes().filter(u8::is_ascii_alphanumeric).count())
        .filter(|length| *length > 0)
        .collect();
    let [first, middle @ .., last] = lengths.as_slice() else { return true };
    let may_end_short = *first <= MAX_GROUP_CHARS || !middle.is_empty();
    let is_even = middle.iter().all(|length| length == first)
        && (last == first || last < first && may_end_short);
    let Some((first_word, _)) = text.split_once(char::is_whitespace) else {
        return is_even || *first < WHOLE_SECRET_CHARS;
    };
    let ends_early =
        text.contains('=') || first_word.contains('-') && first_word.len() >= WHOLE_SECRET_CHARS;
    // A phone's keyboard makes a capital of the first letter.
    is_even && !ends_early && !has_both_cases(text.chars().skip(1))
}

pub(crate) fn has_both_cases(mut text: impl Iterator<Item = char> + Clone) -> bool {
    text.clone().any(char::is_lowercase) && text.any(char::is_uppercase)
}
