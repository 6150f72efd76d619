//! Reading an address that a command or a code has brought.

use std::str::FromStr;

use crate::api::Failure;

pub fn parse_address<T: FromStr<Err = String>>(address: &str) -> Result<T, Failure> {
    address.parse().map_err(|why| {
        // What stands before an @ may be a password.
        let shown = address.rsplit('@').next().unwrap_or_default();
        Failure::invalid(format!("\"{shown}\" is not an address: {why}"))
    })
}
