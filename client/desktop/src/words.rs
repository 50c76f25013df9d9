//! The window's language. A text is written in English, and each file in `lang/` translates them all.

use std::{
    borrow::Cow,
    sync::{
        OnceLock,
        atomic::{AtomicUsize, Ordering},
    },
};

use flauth_common::settings::Language;
use rspolib::AsBytes;
use tr::{MoTranslator, Translator};

/// The tag, the name and the `.po` file of each language but English.
pub(crate) const LANGUAGES: &[(&str, &str, &str)] =
    include!(concat!(env!("OUT_DIR"), "/languages.rs"));
static CATALOGUES: [OnceLock<Option<MoTranslator>>; LANGUAGES.len()] =
    [const { OnceLock::new() }; _];
/// A place in `LANGUAGES`. English is the one after the last.
static CHOSEN: AtomicUsize = AtomicUsize::new(LANGUAGES.len());

/// A text in the user's language, with each `{name}` filled in. A text that counts gives its
/// singular and its plural, as in `tr!("{count} account" | "{count} accounts", count = 2)`.
macro_rules! tr {
    ($english:literal) => {
        $crate::words::translate($english)
    };
    ($one:literal | $many:literal, count = $count:expr) => {
        $crate::words::counted($one, $many, $count as u64)
    };
    ($english:literal, $($name:ident = $value:expr),+ $(,)?) => {
        $crate::words::fill(
            $crate::words::translate($english),
            &[$((stringify!($name), &$value.to_string())),+],
        )
    };
}

/// Gives a number that is different for each language.
pub(crate) fn choose(Language(tag): &Language) -> usize {
    let wanted = tag.clone().or_else(sys_locale::get_locale).unwrap_or_default();
    let tags: Vec<_> = LANGUAGES.iter().map(|(tag, ..)| *tag).collect();
    let chosen = nearest(&wanted, &tags).unwrap_or(LANGUAGES.len());
    CHOSEN.store(chosen, Ordering::Relaxed);
    chosen
}

/// The same language for another region will do, but not in another script.
fn nearest(locale: &str, tags: &[&str]) -> Option<usize> {
    fn writing(tag: &str) -> (Option<&str>, bool) {
        let has = |wanted: &[&str]| tag.split(['-', '_']).any(|part| wanted.contains(&part));
        let is_traditional = has(&["zh"]) && !has(&["Hans"]) && has(&["Hant", "TW", "HK", "MO"]);
        (tag.split(['-', '_']).next(), is_traditional)
    }
    let exact = tags.iter().position(|tag| *tag == locale.replace('_', "-"));
    exact.or_else(|| tags.iter().position(|tag| writing(tag) == writing(locale)))
}

fn catalogue() -> Option<&'static MoTranslator> {
    let chosen = CHOSEN.load(Ordering::Relaxed);
    CATALOGUES.get(chosen)?.get_or_init(|| read(LANGUAGES[chosen].2)).as_ref()
}

fn read(po: &str) -> Option<MoTranslator> {
    // With the usual space before it, the crate overlooks the rule and uses the English one.
    let file = rspolib::pofile(po.replacen("; plural=", ";plural=", 1).as_str()).ok()?;
    // The crate's reader of `.po` bytes finds no text in them, so they go by way of the `.mo` form.
    MoTranslator::from_vec_u8(file.as_bytes().into_owned()).ok()
}

pub(crate) fn translate(english: &str) -> &str {
    match catalogue().map(|catalogue| catalogue.translate(english, None)) {
        Some(Cow::Borrowed(translated)) => translated,
        _ => english,
    }
}

pub(crate) fn counted(one: &str, many: &str, count: u64) -> String {
    let translated = catalogue().map(|catalogue| catalogue.ntranslate(count, one, many, None));
    let english = if count == 1 { one } else { many };
    fill(translated.as_deref().unwrap_or(english), &[("count", &count.to_string())])
}

/// In one pass, so that braces in a user's text stay text.
pub(crate) fn fill(template: &str, values: &[(&str, &str)]) -> String {
    let mut parts = template.split('{');
    let mut filled = parts.next().unwrap_or_default().to_owned();
    for (name, rest) in parts.filter_map(|part| part.split_once('}')) {
        let value = values.iter().find(|(known, _)| *known == name);
        filled.extend([value.map_or(name, |(_, value)| value), rest]);
    }
    filled
}

pub(crate) fn accounts(count: usize) -> String {
    tr!("{count} account" | "{count} accounts", count = count)
}

/// A Unix second, in the local time zone.
pub(crate) fn moment(unix_seconds: u64) -> String {
    flauth_client::text::local_time(unix_seconds, "%Y-%m-%d %H:%M")
}

#[cfg(test)]
mod tests {
    use std::{collections::BTreeSet, fs, path::Path};

    use super::*;

    /// The first literal of every `tr!(` and `Shell.tr(` below a folder.
    fn texts_in(path: &Path, found: &mut BTreeSet<String>) {
        if let Ok(entries) = fs::read_dir(path) {
            return entries.for_each(|entry| texts_in(&entry.unwrap().path(), found));
        }
        let source = fs::read_to_string(path).unwrap();
        let source =
            source.split("#[cfg(test)]\nmod tests {").next().unwrap().replace("Shell.tr(", " tr!(");
        for (at, opening) in source.match_indices("tr!(") {
            let literal = source[at + opening.len()..].trim_start().strip_prefix('"');
            if let Some(literal) = literal.filter(|_| !source[..at].ends_with('s')) {
                let lines = literal.split('"').next().unwrap().split("\\\n");
                found.insert(lines.map(str::trim_start).collect());
            }
        }
    }

    fn names(text: &str) -> BTreeSet<&str> {
        text.split('{').skip(1).map(|part| part.split('}').next().unwrap()).collect()
    }

    #[test]
    fn every_text_and_no_other_has_a_translation_with_the_same_blanks() {
        let (root, mut texts) = (Path::new(env!("CARGO_MANIFEST_DIR")), BTreeSet::new());
        texts_in(&root.join("src"), &mut texts);
        texts_in(&root.join("ui"), &mut texts);
        assert!(texts.len() > 100 && !LANGUAGES.is_empty());
        for (tag, _, po) in LANGUAGES {
            let (catalogue, file) = (read(po).unwrap(), rspolib::pofile(*po).unwrap());
            let translated: BTreeSet<_> = file.entries.iter().map(|it| it.msgid.clone()).collect();
            let odd: Vec<_> = texts.symmetric_difference(&translated).collect();
            assert!(odd.is_empty(), "{tag}: {odd:#?}");
            for entry in &file.entries {
                let english = &entry.msgid;
                let forms: Vec<_> = match &entry.msgid_plural {
                    None => {
                        let form = catalogue.translate(english, None).into_owned();
                        assert_eq!(Some(&form), entry.msgstr.as_ref(), "{tag}");
                        vec![form]
                    }
                    Some(many) => {
                        let form =
                            |count| catalogue.ntranslate(count, english, many, None).into_owned();
                        let forms: Vec<_> = (0..200).map(form).collect();
                        assert!(
                            forms.iter().all(|it| entry.msgstr_plural.contains(it)),
                            "{tag}: {english}"
                        );
                        forms
                    }
                };
                let is_sound = |form: &String| !form.is_empty() && names(form) == names(english);
                assert!(forms.iter().all(is_sound), "{tag}: {english}");
            }
        }
    }

    #[test]
    fn a_language_has_as_many_plural_forms_as_its_file_says() {
        let po = r#"
msgid ""
msgstr "Plural-Forms: nplurals=3; plural=(n==1 ? 0 : n%10>=2 && n%10<=4 && (n%100<10 || n%100>=20) ? 1 : 2);\n"

msgid "account"
msgid_plural "accounts"
msgstr[0] "konto"
msgstr[1] "konta"
msgstr[2] "kont"
"#;
        let polish = read(po).unwrap();
        let forms =
            [1, 2, 5, 12, 22].map(|count| polish.ntranslate(count, "account", "accounts", None));
        assert_eq!(forms, ["konto", "konta", "kont", "kont", "konta"]);
    }

    #[test]
    fn braces_in_a_value_are_not_filled_in() {
        assert_eq!(fill("{a} and {b}.", &[("a", "{b}"), ("b", "x")]), "{b} and x.");
    }

    #[test]
    fn the_nearest_language_is_in_the_same_script() {
        let tags = ["pt-PT", "pt-BR", "zh-CN"];
        let nearest = |locale| nearest(locale, &tags).map(|at| tags[at]);
        assert_eq!(["zh", "zh_CN", "zh-SG", "zh-Hans-HK"].map(nearest), [Some("zh-CN"); 4]);
        assert_eq!(["zh-TW", "zh-Hant", "zh-HK", "en-US", ""].map(nearest), [None; 5]);
        assert_eq!(["pt-BR", "pt-AO"].map(nearest), [Some("pt-BR"), Some("pt-PT")]);
    }
}
