//! How much a task matters beside the others.

use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::failure::Failure;

/// How much a task matters. A higher priority sorts first.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Priority {
    /// It comes before all else.
    Urgent,
    /// It matters more than most.
    High,
    /// That of a task which has not been given any.
    #[default]
    Normal,
    /// It can wait.
    Low,
}

impl Priority {
    pub(crate) const ALL: [Self; 4] = [Self::Urgent, Self::High, Self::Normal, Self::Low];

    pub(crate) fn word(self) -> &'static str {
        match self {
            Self::Urgent => "urgent",
            Self::High => "high",
            Self::Normal => "normal",
            Self::Low => "low",
        }
    }

    /// As in `!high`. The normal priority goes without saying.
    pub(crate) fn tag(self) -> Option<String> {
        if self == Self::Normal { None } else { Some(format!("!{}", self.word())) }
    }
}

impl FromStr for Priority {
    type Err = Failure;

    fn from_str(text: &str) -> Result<Self, Failure> {
        let found = Self::ALL.into_iter().find(|each| each.word().eq_ignore_ascii_case(text));
        found.ok_or_else(|| {
            Failure::invalid(format!("there is no priority \"{text}\""))
                .with_hint("choose urgent, high, normal or low")
        })
    }
}
