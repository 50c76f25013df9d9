//! The few WebDAV methods that sync needs. None is conditional, as servers do not honour that.

use flauth_common::{Error, sync::SyncError};
use hyper::header::LAST_MODIFIED;
use url::Url;

use super::{
    File, Listed, MACHINES_FOLDER, bad_setting,
    http::{Client, Response},
    http_date, listing,
};
use crate::system::crypto::off_thread;

const PROPERTIES: &str = r#"<?xml version="1.0" encoding="utf-8"?><propfind xmlns="DAV:"><prop><getlastmodified/></prop></propfind>"#;

pub(crate) struct WebDav {
    pub(super) client: Client,
    /// It ends in a slash.
    pub(super) folder: Url,
}

impl WebDav {
    /// A server creates one level at a time, so this climbs until a folder can be made.
    pub(super) async fn prepare(&self) -> Result<(), Error> {
        let mut missing = Vec::new();
        let mut folder = self.machines_folder();
        loop {
            let response = self.client.send("MKCOL", &folder, Vec::new()).await?;
            match folder.join("..") {
                Ok(parent) if response.is_missing() && parent.path() != "/" => {
                    missing.push(std::mem::replace(&mut folder, parent));
                }
                _ => break created(response)?,
            }
        }
        for folder in missing.iter().rev() {
            created(self.client.send("MKCOL", folder, Vec::new()).await?)?;
        }
        Ok(())
    }

    pub(super) async fn list(&self) -> Result<Option<Vec<Listed>>, Error> {
        let response =
            self.client.send("PROPFIND", &self.machines_folder(), PROPERTIES.into()).await?;
        if response.is_missing() {
            return Ok(None);
        }
        let xml = response.success()?.body;
        off_thread(move || Ok(Some(listing::parse(&xml).ok_or(SyncError::NotWebDav)?))).await
    }

    pub(super) async fn read(&self, file: File<'_>) -> Result<Option<Vec<u8>>, Error> {
        let response = self.client.send("GET", &self.url(file), Vec::new()).await?;
        if response.is_missing() {
            return Ok(None);
        }
        match response.success()? {
            whole if whole.status == 200 => Ok(Some(whole.body)),
            other => Err(other.failure().into()),
        }
    }

    pub(super) async fn write(&self, file: File<'_>, content: Vec<u8>) -> Result<(), Error> {
        let url = self.url(file);
        let response = match file {
            // Whoever is in the way may be the phone, whose upload a second try would overwrite.
            File::Phone => self.client.send_once("PUT", &url, content.into()).await?,
            File::Machine(_) => self.client.send("PUT", &url, content).await?,
        };
        response.success()?;
        Ok(())
    }

    pub(super) async fn modified(&self, file: File<'_>) -> Result<Option<u64>, Error> {
        let response = self.client.send("HEAD", &self.url(file), Vec::new()).await?;
        Ok(response.success().ok().and_then(|found| http_date(found.header(LAST_MODIFIED)?)))
    }

    fn machines_folder(&self) -> Url {
        below(&self.folder, [MACHINES_FOLDER, ""])
    }

    fn url(&self, file: File<'_>) -> Url {
        below(&self.folder, file.segments())
    }
}

/// `path` is plain text, whereas `url` may be percent-encoded already.
pub(super) fn folder_url(url: &str, path: &str) -> Result<Url, SyncError> {
    let url = Url::parse(url).ok().filter(|url| matches!(url.scheme(), "http" | "https"));
    let url = url.ok_or_else(|| {
        bad_setting("that is no WebDAV address. Give one that starts with https://, or a folder")
    })?;
    if !url.username().is_empty() || url.password().is_some() {
        return Err(SyncError::LoginInAddress);
    }
    if url.query().is_some() || url.fragment().is_some() {
        return Err(SyncError::QueryInAddress);
    }
    let segments = path.split('/').filter(|segment| !matches!(*segment, "" | "."));
    if segments.clone().any(|segment| segment == ".." || segment.contains(char::is_control)) {
        return Err(SyncError::BadPath);
    }
    Ok(below(&url, segments.chain([""])))
}

fn below<'a>(folder: &Url, segments: impl IntoIterator<Item = &'a str>) -> Url {
    let mut url = folder.clone();
    if let Ok(mut path) = url.path_segments_mut() {
        path.pop_if_empty().extend(segments);
    }
    url
}

/// 405 says that the folder is there already.
fn created(response: Response) -> Result<(), SyncError> {
    if response.status == 405 { Ok(()) } else { response.success().map(drop) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_path_is_encoded_once_and_stays_below_the_address() {
        let folder = |url, path| folder_url(url, path).map(String::from).ok();
        assert_eq!(folder("https://dav.test", "").unwrap(), "https://dav.test/");
        assert_eq!(
            folder("https://dav.test/a%20b/c d/", "/50% ü?#//x/").unwrap(),
            "https://dav.test/a%20b/c%20d/50%25%20%C3%BC%3F%23/x/"
        );
        for (url, path) in [
            ("https://dav.test/a", "../b"),
            ("https://ana:pw@dav.test", ""),
            ("https://dav.test/?dir=a", ""),
            ("ftp://dav.test", ""),
        ] {
            assert_eq!(folder(url, path), None, "{url} {path}");
        }
    }
}
