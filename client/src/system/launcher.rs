//! The entry in a Linux desktop's list of applications.

use std::{
    fs, io,
    path::{self, PathBuf},
};

use super::{
    desktop,
    process::sibling,
    service::{
        desktop_quoted,
        unix::{template, text},
        write,
    },
};
use crate::ServiceFiles;

/// Named as in the `.deb`, whose entry it then stands in for.
const ENTRY: &str = "applications/flauth-tray.desktop";
const ICON: &str = "icons/hicolor/scalable/apps/flauth.svg";

/// Gives the files that it wrote.
pub(crate) fn install(
    templates: &ServiceFiles,
    share: Option<PathBuf>,
) -> io::Result<Vec<PathBuf>> {
    let [entry, icon] = places(share)?;
    // By its path, as a desktop does not look for new icons while it runs.
    let (exec, picture) = (exec_line()?, format!("Icon={}", text(&icon)?.replace('\\', r"\\")));
    let lines = template(templates, "flauth-launcher.desktop").lines();
    let lines = lines.map(|line| match line.split_once('=') {
        Some(("Exec", _)) => &exec,
        Some(("Icon", _)) => &picture,
        _ => line,
    });
    write(&icon, template(templates, "flauth.svg"))?;
    write(&entry, &lines.flat_map(|line| [line, "\n"]).collect::<String>())?;
    Ok(vec![entry, icon])
}

/// Gives the files that it removed. The entry of another install stays.
pub(crate) fn uninstall(share: Option<PathBuf>) -> io::Result<Vec<PathBuf>> {
    let (mut files, exec) = (places(share)?.to_vec(), exec_line()?);
    let entry = fs::read_to_string(&files[0]).unwrap_or_default();
    let is_ours = entry.lines().any(|line| line == exec);
    files.retain(|file| is_ours && file.exists());
    files.iter().try_for_each(fs::remove_file)?;
    Ok(files)
}

fn exec_line() -> io::Result<String> {
    Ok(format!("Exec={} --show", desktop_quoted(text(&sibling("flauth-tray")?)?)))
}

fn places(share: Option<PathBuf>) -> io::Result<[PathBuf; 2]> {
    let share = share.or_else(|| desktop::xdg_folder("XDG_DATA_HOME", ".local/share"));
    let share = path::absolute(share.ok_or_else(|| io::Error::other("HOME is not set"))?)?;
    Ok([ENTRY, ICON].map(|file| share.join(file)))
}
