//! What the client needs of whoever has opened it.

use anyhow::Result;

use crate::api::{NodePlace, Request};

/// The way to the profile's node, wherever that runs. Replies and updates come by the queue.
pub trait NodeHandle {
    /// Where the node was when the client was opened.
    fn first_place(&self) -> NodePlace;

    fn request(&self, request: Request);

    /// Returns once a node runs that will outlast the screen, with the links that there have been.
    fn start_in_background(&self) -> Result<()>;

    /// Returns once no node runs.
    fn stop(&self) -> Result<()>;
}
