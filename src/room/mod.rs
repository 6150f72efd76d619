//! What entries mean together: order, content, names, members and fields. Pure functions, with no IO.

mod compose;
mod content;
mod control;
mod lineage;
mod logs;
mod membership;
mod names;
mod order;
mod task;

pub use compose::Frontier;
pub use content::{Content, Founding, Glossary, Imported, Origin, TARGET};
pub use control::{Control, INVITE, Invite, Join, KEEPS, Keys, Removal};
pub use lineage::{Edge, Lineage, Move, closing_edges};
pub use logs::{Admission, KeyRange, Logs, Seq, Tip, Want};
pub use membership::{Act, Membership, Standing};
pub use names::Names;
pub use order::{OrderKey, Place, Referent, place};
pub use task::{Change, Fields, TaskStatus};
