//! An account's icon: its brand's, or a letter on a colour.

use std::{collections::HashMap, sync::LazyLock};

use flauth_otp::Details;
use slint::Color;

use crate::ui::Badge;

/// A line for each brand: its names, its colour and its outline, with tabs between.
const BRANDS: &str = include_str!(concat!(env!("OUT_DIR"), "/brands.txt"));
static BY_NAME: LazyLock<HashMap<&str, &str>> = LazyLock::new(|| {
    let lines = BRANDS.lines().filter_map(|line| line.split_once('\t'));
    lines.flat_map(|(names, rest)| names.split(',').map(move |name| (name, rest))).collect()
});
/// White is legible on each.
const COLOURS: [u32; 10] = [
    0x3949ab, 0x00796b, 0xc2185b, 0x6a4fc4, 0xbf5000, 0x2e7d32, 0x0277bd, 0x8e24aa, 0x546e7a,
    0xc62828,
];

/// `chosen` is the brand that the user has chosen. One that is not known counts as none.
pub(crate) fn of(details: &Details, chosen: Option<&str>) -> Badge {
    let title = if details.issuer.is_empty() { &details.name } else { &details.issuer };
    let title = title.to_lowercase();
    let letter = title.chars().find(|letter| letter.is_alphanumeric()).unwrap_or('#');
    let chosen = chosen.and_then(|chosen| brand(&chosen.to_lowercase()));
    let (colour, outline) = chosen.or_else(|| brand(&title)).unwrap_or_else(|| {
        let sum = title.bytes().fold(0, |sum: usize, byte| (sum * 31 + usize::from(byte)) % 1009);
        (COLOURS[sum % COLOURS.len()], "")
    });
    let colour = Color::from_argb_encoded(0xff00_0000 | colour);
    let [red, green, blue] = [colour.red(), colour.green(), colour.blue()].map(u32::from);
    let is_light = 299 * red + 587 * green + 114 * blue > 180_000;
    Badge {
        outline: outline.into(),
        letter: letter.to_uppercase().collect::<String>().into(),
        colour,
        ink: Color::from_argb_encoded(if is_light { 0xff19_1b26 } else { 0xffff_ffff }),
    }
}

/// By the whole title, or by what comes before a space or a `.com`: "GitHub Work" is GitHub's, and
/// "github.evil.test" is not.
fn brand(title: &str) -> Option<(u32, &'static str)> {
    let site = title.trim_start_matches("www.");
    let domain = site.split_once('.').filter(|(_, ending)| !ending.contains('.'));
    let first_word = title.split(' ').next().filter(|word| word.len() > 3);
    [Some(title), domain.map(|(name, _)| name), first_word].into_iter().flatten().find_map(|name| {
        let name: String = name.chars().filter(|letter| letter.is_alphanumeric()).collect();
        let (colour, outline) = BY_NAME.get(name.as_str())?.split_once('\t')?;
        Some((u32::from_str_radix(colour, 16).ok()?, outline))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn outline(issuer: &str) -> String {
        of(&Details::named(issuer, "ana"), None).outline.into()
    }

    #[test]
    fn a_chosen_brand_goes_before_the_issuer_unless_it_is_not_known() {
        let chosen = |brand| of(&Details::named("GitLab", "ana"), Some(brand)).outline;
        assert_eq!(chosen("GitHub"), outline("GitHub"));
        assert_eq!(chosen("finch"), outline("GitLab"));
    }

    #[test]
    fn a_brand_is_known_by_its_usual_spellings_and_a_lookalike_is_not() {
        assert!(BRANDS.lines().count() > 300);
        assert!(!outline("GitHub").is_empty());
        for issuer in ["github", "GitHub.com", "www.github.com", "GitHub Work", "Git Hub"] {
            assert_eq!(outline(issuer), outline("GitHub"), "{issuer}");
        }
        assert_eq!(outline("Twitter"), outline("X"));
        for issuer in ["github.evil.test", "github-login.test", "X Bank", "Finch", "—"] {
            assert_eq!(outline(issuer), "", "{issuer}");
        }
    }
}
