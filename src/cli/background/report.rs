//! What a daemon tells the process that has launched it.

use serde::{Deserialize, Serialize};

use crate::api::Failure;

/// It is one line of JSON on the daemon's standard output.
pub type Report = Result<Started, Failure>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Started {
    Anew,
    /// It has taken the place and the links of a node that was part of a screen.
    FromScreen,
    /// A node that lasts was there already. It has been given the links.
    Already,
}
