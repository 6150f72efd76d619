//! The errors with which STUN and TURN servers answer, in words for the user.

use turn_client_proto::stun::types::attribute::ErrorCode;
use turn_client_proto::stun::types::message::{Message, MessageClass};

const REASON_CHARS: usize = 80;

pub struct ServerError {
    pub code: u16,
    /// The server's own words.
    reason: String,
}

impl ServerError {
    /// Gives `None` unless `message` is an error.
    pub fn in_message(message: &Message<'_>) -> Option<Self> {
        if !message.has_class(MessageClass::Error) {
            return None;
        }
        let error = message.attribute::<ErrorCode>().ok()?;
        let reason = error.reason().trim_end_matches('\0').chars().take(REASON_CHARS).collect();
        Some(Self { code: error.code(), reason })
    }

    /// The end of a sentence about the server.
    pub fn describe(&self) -> String {
        let Self { code, reason } = self;
        let meaning = match *code {
            ErrorCode::UNAUTHORIZED | ErrorCode::WRONG_CREDENTIALS => {
                "refuses this user or password"
            }
            ErrorCode::TRY_ALTERNATE => "points to another server, which is not tried",
            ErrorCode::FORBIDDEN => "forbids the request",
            ErrorCode::ADDRESS_FAMILY_NOT_SUPPORTED => "does not relay IPv4",
            ErrorCode::UNSUPPORTED_TRANSPORT_PROTOCOL => "does not relay UDP",
            ErrorCode::ALLOCATION_QUOTA_REACHED => "has reached its quota of allocations",
            ErrorCode::INSUFFICIENT_CAPACITY => "has no capacity left",
            _ => "answers with an error",
        };
        format!("{meaning} ({})", format!("{code} {reason}").trim_end())
    }
}
