//! The links that a profile keeps, for each start of its node that names none.
//!
//! They are a file of their own, so that they outlive a store that is thrown away. Its entries then
//! come back over them.

use anyhow::{Result, bail};

use crate::api::{Failure, FailureKind, Link};
use crate::limits;
use crate::reading::{self, SizeLimit};
use crate::store::Profile;

const FILE_NAME: &str = "links.json";
const FORGET_HINT: &str = "mend the file, or remove it";
const LIMIT: SizeLimit =
    SizeLimit { bytes: limits::CONFIG_BYTES, what: "that file", hint: FORGET_HINT };

pub fn read(profile: &Profile) -> Result<Vec<Link>> {
    let path = profile.folder().join(FILE_NAME);
    let links = reading::regular_file(&path, LIMIT)
        .and_then(|bytes| Ok(serde_json::from_str(&reading::plain_text(&bytes)?)?));
    match links {
        Ok(links) => Ok(links),
        Err(error) if reading::is_missing(&error) => Ok(Vec::new()),
        Err(error) => {
            let cause = format!("cannot read the links in {}: {error}", path.display());
            bail!(Failure::new(FailureKind::Damaged, cause).with_hint(FORGET_HINT))
        }
    }
}

pub fn replace(profile: &Profile, links: &[Link]) -> Result<()> {
    let mut absolute = Vec::new();
    for link in links {
        let link = link.clone().with_absolute_paths()?;
        if !absolute.contains(&link) {
            absolute.push(link);
        }
    }
    profile.write_whole(FILE_NAME, &serde_json::to_string(&absolute)?)
}

pub fn add(profile: &Profile, links: &[Link]) -> Result<()> {
    replace(profile, &[&read(profile)?, links].concat())
}

/// Does nothing if `link` is not kept.
pub fn remove(profile: &Profile, link: &Link) -> Result<()> {
    let mut kept = read(profile).unwrap_or_default();
    let count = kept.len();
    kept.retain(|other| !link.is_same_as(other));
    if kept.len() < count { replace(profile, &kept) } else { Ok(()) }
}
