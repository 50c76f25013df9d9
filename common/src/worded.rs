//! An error or a warning that is stored, or sent inside a reply.

use std::fmt::{self, Display};

use serde::{Deserialize, Serialize};

/// A cause with its words for a terminal. A release that does not know the cause shows the words.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Worded<T> {
    Known {
        cause: T,
        words: String,
    },
    /// The cause is from a newer release.
    Newer {
        words: String,
    },
    /// Release 0.1.0 had only the words.
    Plain(String),
}

impl<T> Worded<T> {
    pub fn cause(&self) -> Option<&T> {
        if let Self::Known { cause, .. } = self { Some(cause) } else { None }
    }
}

impl<T: Display> From<T> for Worded<T> {
    fn from(cause: T) -> Self {
        Self::Known { words: cause.to_string(), cause }
    }
}

impl<T> Display for Worded<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (Self::Known { words, .. } | Self::Newer { words } | Self::Plain(words)) = self;
        f.write_str(words)
    }
}
