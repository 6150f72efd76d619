//! The network that a profile is in: its secret, and the addresses that codes have brought.

use anyhow::{Result, bail};

use crate::api::{Failure, Reply};
use crate::entry::{Key, Secret};
use crate::failure::hints;
use crate::server::clock;
use crate::store::{Profile, Store};

/// A profile's secret, kept the same in memory and on the disk.
pub struct NetworkSecret {
    profile: Profile,
    secret: Option<Secret>,
}

impl NetworkSecret {
    pub fn load(profile: &Profile) -> Result<Self> {
        Ok(Self { profile: profile.clone(), secret: profile.secret()? })
    }

    pub fn get(&self) -> Option<Secret> {
        self.secret
    }

    pub fn require(&self) -> Result<Secret, Failure> {
        self.secret.ok_or_else(|| {
            Failure::not_found("this profile has no network secret").with_hint(hints::MAKE_SECRET)
        })
    }

    /// Takes the secret in `text`, or makes a new one.
    pub fn set(&mut self, store: &mut Store, text: Option<&str>, may_merge: bool) -> Result<Reply> {
        let secret = match text {
            Some(text) => text.parse()?,
            None => Secret(Key::random()),
        };
        if !may_merge {
            self.refuse_merge(store, secret)?;
        }
        self.switch_to(store, secret)?;
        Ok(Reply::Code(secret.to_string()))
    }

    /// Fails if a switch to `secret` would carry one network's entries into another.
    pub fn refuse_merge(&self, store: &Store, secret: Secret) -> Result<()> {
        let me = store.identity().author();
        if self.secret != Some(secret) && store.authors()?.iter().any(|author| *author != me) {
            let cause = "this profile holds others' entries, and would carry them into the \
                         network of the new secret";
            bail!(Failure::not_allowed(cause).with_hint(hints::MERGE));
        }
        Ok(())
    }

    /// The addresses of the old network go with its secret.
    pub fn switch_to(&mut self, store: &mut Store, secret: Secret) -> Result<()> {
        if self.secret == Some(secret) {
            return Ok(());
        }
        store.write(clock::date(), |writer| {
            writer.set_addresses(&[])?;
            writer.forget_linked_peers()
        })?;
        self.profile.set_secret(secret)?;
        self.secret = Some(secret);
        Ok(())
    }
}

pub fn add_address(store: &mut Store, address: String) -> Result<()> {
    let mut addresses = store.addresses()?;
    addresses.push(address);
    store.write(clock::date(), |writer| writer.set_addresses(&addresses))
}

/// Lists the addresses, less the one to `forget`.
pub fn addresses(store: &mut Store, forget: Option<&str>) -> Result<Reply> {
    let mut addresses = store.addresses()?;
    if let Some(address) = forget {
        let Some(index) = addresses.iter().position(|known| known == address) else {
            bail!(
                Failure::not_found(format!("there is no address {address}"))
                    .with_hint("`taskchat addresses` lists them")
            );
        };
        addresses.remove(index);
        store.write(clock::date(), |writer| writer.set_addresses(&addresses))?;
    }
    Ok(Reply::Addresses(addresses))
}
