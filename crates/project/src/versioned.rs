//! Reads objc-arc's own TOML files, each of which states the version of its format.

use serde::Deserialize;
use serde::de::DeserializeOwned;

const VERSION: i64 = 1;

/// Read on its own first, as a later format has keys that this release would call mistakes.
#[derive(Deserialize)]
struct Versioned {
    version: Option<i64>,
}

/// Fails with the reason.
pub(crate) fn parse<T: DeserializeOwned>(text: &str) -> Result<T, String> {
    let describe = |error: toml::de::Error| error.to_string().trim_end().to_owned();
    match toml::from_str::<Versioned>(text).map_err(describe)?.version {
        None | Some(VERSION) => toml::from_str(text).map_err(describe),
        Some(other) => Err(format!("it has version {other}, and this release reads version {VERSION}")),
    }
}
