//! A rough judgement of a backup's password.
//!
//! It has no dictionary to speak of: it catches short, repetitive and stock passwords, but not a
//! famous quotation.

use crate::SecretText;

/// A graphics card tries about a million passwords a second against 10,000 rounds of PBKDF2, so
/// this many bits last some months against one.
const ENOUGH_BITS: usize = 44;
/// Beyond this, more characters change nothing but the time taken.
const MAX_CHARS: usize = 256;

const STOCK_WORDS: &str = "authenticator passphrase password passwort iloveyou sunshine princess \
    football baseball superman changeme trustno letmein welcome monkey dragon master shadow secret \
    flauth backup summer winter spring autumn admin login hello aegis test love pass";
const RUNS: [&str; 7] = [
    "abcdefghijklmnopqrstuvwxyz",
    "01234567890",
    "qwertyuiop",
    "asdfghjkl",
    "zxcvbnm",
    "1qaz2wsx3edc4rfv",
    "1q2w3e4r5t6y",
];

/// Whether someone who gets a `.flauth` file could hope to guess its password.
pub fn is_weak_password(password: &SecretText) -> bool {
    let typed: Vec<char> = password.expose().chars().take(MAX_CHARS).collect();
    let lower: Vec<char> = typed.iter().map(char::to_ascii_lowercase).collect();
    let (mut at, mut bits) = (0, 0);
    while at < typed.len() {
        let (length, cost) = stock_word(&lower[at..])
            .or_else(|| repetition(&lower, at))
            .or_else(|| run(&lower[at..]))
            .or_else(|| year(&lower[at..]))
            .unwrap_or((1, character_bits(typed[at], at)));
        at += length;
        bits += cost;
    }
    bits < ENOUGH_BITS
}

/// How many characters a pattern covers, and the bits that it is worth.
type Match = Option<(usize, usize)>;

fn stock_word(rest: &[char]) -> Match {
    let unmask = |character: &char| match character {
        '@' | '4' => 'a',
        '3' => 'e',
        '1' | '!' => 'i',
        '0' => 'o',
        '$' | '5' => 's',
        other => *other,
    };
    let plain: String = rest.iter().map(unmask).collect();
    STOCK_WORDS.split(' ').find(|word| plain.starts_with(word)).map(|word| (word.len(), 7))
}

fn repetition(text: &[char], at: usize) -> Match {
    let common = |from: usize| text[from..].iter().zip(&text[at..]).take_while(|(a, b)| a == b);
    let longest = (0..at).map(|from| common(from).count()).max()?;
    (longest >= 3).then_some((longest, 3))
}

fn run(rest: &[char]) -> Match {
    let follows = |row: &str| {
        let is_step = |pair: &&[char]| row.contains(&pair.iter().collect::<String>());
        rest.windows(2).take_while(is_step).count() + 1
    };
    let either_way = |row: &&str| follows(row).max(follows(&row.chars().rev().collect::<String>()));
    RUNS.iter().map(either_way).max().filter(|length| *length >= 3).map(|length| (length, 6))
}

fn year(rest: &[char]) -> Match {
    matches!(rest, ['1', '9', '0'..='9', '0'..='9', ..] | ['2', '0', '0'..='9', '0'..='9', ..])
        .then_some((4, 6))
}

/// Lower-case letters count for little, as they mostly spell words.
fn character_bits(character: char, position: usize) -> usize {
    match character {
        ' ' | '-' | '_' | '.' => 2,
        'A'..='Z' if position > 0 => 5,
        'a'..='z' | 'A'..='Z' | '0'..='9' => 3,
        '\0'..='\u{2e7f}' => 4,
        _ => 8,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn short_repetitive_and_stock_passwords_are_weak() {
        for password in [
            "",
            "493817",
            "hunter22",
            "P@ssw0rd2024!",
            "MyFlauthBackup2025",
            "aaaaaaaaaaaaaaaaaaaaaaaaaaaaaa",
            "finchfinchfinchfinchfinch",
            "12345678901234567890",
            "qwertyuiopasdfghjkl",
        ] {
            assert!(is_weak_password(&password.into()), "{password}");
        }
    }

    #[test]
    fn several_words_or_random_characters_are_not() {
        for password in ["gravel otter plum violin", "kT9#vQ2m!xZ7", "雨傘猫電車紫山"] {
            assert!(!is_weak_password(&password.into()), "{password}");
        }
    }
}
