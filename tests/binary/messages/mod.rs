//! What messages can hold, and what can happen to them.

mod control_characters;
mod edits_and_reactions;
mod forks_and_conflicts;
mod mentions;
mod real_text;
mod unknown_entries;
