//! What a node announces on the local network: a random name, and its key sealed under the
//! network's secret. Only a holder of that secret can tell whose a beacon is, or that two beacons
//! are of one network.

use crate::entry::{AuthorId, Base64, Key, Nonce, Secret, random};
use crate::link::Beacon;

fn key(secret: Secret) -> Key {
    secret.0.derive("lan")
}

pub fn seal(me: AuthorId, secret: Secret) -> Beacon {
    let name = Nonce(random()).to_string();
    let ciphertext = key(secret).seal(&me.0, name.as_bytes());
    let token = Base64(serde_json::json!(ciphertext).to_string().into_bytes());
    Beacon { name, token: token.into() }
}

/// Whose `beacon` is, if it is of the network of `secret`.
pub fn open(beacon: &Beacon, secret: Secret) -> Option<AuthorId> {
    let Base64(json) = Base64::try_from(beacon.token.clone()).ok()?;
    let ciphertext = serde_json::from_slice(&json).ok()?;
    let author = key(secret).open(&ciphertext, beacon.name.as_bytes())?;
    Some(AuthorId(author.try_into().ok()?))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_same_secret_tells_whose_a_beacon_is() {
        let me = AuthorId([7; 32]);
        let secret = Secret(Key::random());
        let beacon = seal(me, secret);
        assert_eq!(open(&beacon, secret), Some(me));
        assert_eq!(open(&beacon, Secret(Key::random())), None);
    }
}
