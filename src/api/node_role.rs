//! What a node is running for.

use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum NodeRole {
    /// It is part of a terminal client, and ends with that.
    Terminal,
    /// `start` or `/detach` has started it.
    Background,
    Headless,
    /// It serves a `--stdio` link, and gives way to any other node that starts.
    Stdio,
    /// It lasts for one `sync`.
    Sync,
}

impl NodeRole {
    /// Completes "the node runs".
    pub fn description(self) -> &'static str {
        match self {
            Self::Terminal => "in a terminal",
            Self::Background => "in the background",
            Self::Headless => "with no screen",
            Self::Stdio => "for a --stdio link",
            Self::Sync => "for a sync",
        }
    }

    /// Whether it is meant to run until someone stops it.
    pub fn is_lasting(self) -> bool {
        match self {
            Self::Background | Self::Headless => true,
            Self::Terminal | Self::Stdio | Self::Sync => false,
        }
    }
}
