//! An account, and the limits on its size.

use serde::{Deserialize, Serialize};

use crate::{AccountError, Params, Secret};

/// The most accounts that a vault holds, or one import brings.
pub const MAX_ACCOUNTS: usize = 50_000;
pub(crate) const MAX_LABEL_BYTES: usize = 1024;
pub(crate) const MAX_NOTE_BYTES: usize = 16 * 1024;
pub(crate) const MAX_TAGS: usize = 64;

/// What the user calls an account and keeps with it. None of it affects the codes.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(default)]
pub struct Details {
    /// The service. May be empty.
    pub issuer: String,
    /// The user's name at the service. May be empty.
    pub name: String,
    /// Folders or tags.
    pub groups: Vec<String>,
    /// Free text.
    pub note: String,
    /// Whether menus list it first.
    pub favourite: bool,
    /// The web sites on which a browser may fill its code.
    pub sites: Vec<String>,
}

impl Details {
    /// Details with just an issuer and a name, both trimmed.
    pub fn named(issuer: &str, name: &str) -> Self {
        Self { issuer: issuer.trim().to_owned(), name: name.trim().to_owned(), ..Self::default() }
    }

    /// `issuer:name`, or whichever of them is not empty. Not escaped for any display.
    pub fn label(&self) -> String {
        match (self.issuer.as_str(), self.name.as_str()) {
            ("", only) | (only, "") => only.to_owned(),
            (issuer, name) => format!("{issuer}:{name}"),
        }
    }

    /// Whether the issuer, or the name where there is no issuer, is Steam.
    #[doc(hidden)]
    pub fn is_named_steam(&self) -> bool {
        let service = if self.issuer.trim().is_empty() { &self.name } else { &self.issuer };
        service.trim().eq_ignore_ascii_case("steam")
    }

    fn validate(&self) -> Result<(), AccountError> {
        let mut labels =
            [&self.issuer, &self.name].into_iter().chain(&self.groups).chain(&self.sites);
        if labels.any(|label| label.len() > MAX_LABEL_BYTES) {
            Err(AccountError::LabelTooLong)
        } else if self.note.len() > MAX_NOTE_BYTES {
            Err(AccountError::NoteTooLong)
        } else if self.groups.len().max(self.sites.len()) > MAX_TAGS {
            Err(AccountError::TooManyTags)
        } else {
            Ok(())
        }
    }
}

/// A two-factor account with its secret.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Account {
    /// Its names and the like.
    pub details: Details,
    /// How its codes are made.
    pub params: Params,
    /// Its key.
    pub secret: Secret,
}

impl Account {
    /// Checks the parameters and the size of every text.
    pub fn validate(&self) -> Result<(), AccountError> {
        self.params.validate()?;
        self.details.validate()
    }
}
