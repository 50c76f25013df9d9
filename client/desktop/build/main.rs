//! Takes the icons from their crates, lists the languages in `lang/`, and compiles `ui/`.

mod brands;
mod icons;

use std::{env, error::Error, fmt::Write, fs, path::PathBuf, time::UNIX_EPOCH};

type Outcome<T> = Result<T, Box<dyn Error>>;

fn main() -> Outcome<()> {
    let out = PathBuf::from(env::var_os("OUT_DIR").ok_or("cargo sets OUT_DIR")?);
    for (name, text) in [
        ("brands.txt", brands::table()?),
        ("icons.rs", icons::for_rust()?),
        ("icons.slint", icons::for_slint()?),
        ("languages.rs", languages()?),
    ] {
        fs::write(out.join(name), text)?;
    }
    // Slint has Cargo watch this file. If it were newer than this run, the next would build again.
    fs::File::options().write(true).open(out.join("icons.slint"))?.set_modified(UNIX_EPOCH)?;
    let configuration = slint_build::CompilerConfiguration::new()
        .with_include_paths(vec![out])
        .with_style("fluent".to_owned());
    Ok(slint_build::compile_with_config("ui/app.slint", configuration)?)
}

/// A Rust array with the tag, the name and the text of each `lang/TAG.po`.
fn languages() -> Outcome<String> {
    println!("cargo::rerun-if-changed=lang");
    let mut files: Vec<_> = fs::read_dir("lang")?.flatten().map(|file| file.path()).collect();
    files.retain(|file| file.extension().is_some_and(|ending| ending == "po"));
    files.sort();
    let mut list = String::new();
    for file in files {
        let (tag, po) = (file.file_stem().unwrap_or_default(), fs::read_to_string(&file)?);
        let name = po.split_once("X-Language-Name: ").and_then(|(_, rest)| rest.split('\\').next());
        let name = name.ok_or(format!("{} lacks the header X-Language-Name", file.display()))?;
        writeln!(list, "({tag:?}, {name:?}, {po:?}),")?;
    }
    Ok(format!("&[{list}]"))
}

/// The outline of an icon that is one path.
fn outline(svg: &str) -> Outcome<&str> {
    let (_, rest) = svg.split_once(" d=\"").ok_or("an icon has no path")?;
    Ok(rest.split('"').next().unwrap_or(rest))
}
