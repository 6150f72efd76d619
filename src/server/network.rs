//! Commands about the network that a profile is in: its secret, and the addresses that codes bring.

use anyhow::{Result, bail};

use super::now;
use super::service::Service;
use crate::api::Reply;
use crate::entry::{Key, Secret};
use crate::failure::Failure;

impl Service {
    pub(super) fn secret(&self) -> Result<Secret, Failure> {
        self.secret.ok_or_else(|| {
            Failure::new("this profile has no network secret", "`taskchat secret new` makes one")
        })
    }

    pub(super) fn set_secret(&mut self, secret: Option<&str>, may_merge: bool) -> Result<Reply> {
        let secret = secret.map_or_else(|| Ok(Secret(Key::random())), str::parse)?;
        self.check_move(secret, may_merge)?;
        self.move_to(secret)?;
        Ok(Reply::Code(secret.to_string()))
    }

    pub(super) fn check_move(&self, secret: Secret, may_merge: bool) -> Result<()> {
        let me = self.store.identity().author();
        if self.secret != Some(secret)
            && !may_merge
            && self.store.authors()?.iter().any(|author| *author != me)
        {
            bail!(Failure::new(
                "this profile holds others' entries, and would carry them into the network of the \
                 new secret",
                "add --merge if you mean that, or use a new profile with another -n",
            ));
        }
        Ok(())
    }

    /// The addresses of the old network go with its secret.
    pub(super) fn move_to(&mut self, secret: Secret) -> Result<()> {
        if self.secret != Some(secret) {
            self.store.write(now().date, |writer| {
                writer.set_addresses(&[]).and_then(|()| writer.forget_linked_peers())
            })?;
            self.profile.set_secret(secret)?;
            self.secret = Some(secret);
        }
        Ok(())
    }

    pub(super) fn add_address(&mut self, address: String) -> Result<()> {
        let addresses = [self.store.addresses()?, vec![address]].concat();
        self.store.write(now().date, |writer| writer.set_addresses(&addresses))
    }

    pub(super) fn addresses(&mut self, forget: Option<&str>) -> Result<Reply> {
        let mut addresses = self.store.addresses()?;
        if let Some(address) = forget {
            if addresses.extract_if(.., |known| known == address).count() == 0 {
                bail!(Failure::new(
                    format!("there is no address {address}"),
                    "`taskchat addresses` lists them"
                ));
            }
            self.store.write(now().date, |writer| writer.set_addresses(&addresses))?;
        }
        Ok(Reply::Addresses(addresses))
    }
}
