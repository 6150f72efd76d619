//! Telling the user of the tasks that they were put out of, or have written in to no avail.

use std::collections::HashMap;

use anyhow::Result;

use super::{print, requests};
use crate::api::{Command, RoomId, Standing, Task};
use crate::server::Client;

/// Runs `work`, which takes in others' entries, and notes the setbacks that those have brought.
/// Even work that fails may have taken some in.
pub fn note_new_after(client: &Client, work: impl FnOnce() -> Result<()>) -> Result<()> {
    // If the profile cannot be read, the work says why. An older node has no setbacks to tell.
    let Ok(before) = requests::tasks(client, Command::Setbacks) else { return work() };
    let before: HashMap<RoomId, Task> = before.into_iter().map(|task| (task.id, task)).collect();
    let outcome = work();
    let mut tasks = match requests::tasks(client, Command::Setbacks) {
        Ok(tasks) => tasks,
        Err(error) => return outcome.and(Err(error)),
    };
    tasks.retain(|task| before.get(&task.id).is_none_or(|old| is_worse(task, old)));
    note(&tasks);
    outcome
}

fn is_worse(task: &Task, before: &Task) -> bool {
    let is_out = matches!(task.standing, Standing::Removed | Standing::Void);
    (is_out && task.standing != before.standing)
        || task.undelivered > before.undelivered
        || task.undelivered_changes > before.undelivered_changes
}

/// Prints a note for each of `tasks` that has a setback, with what to do about it.
pub fn note(tasks: &[Task]) {
    for task in Task::with_setbacks(tasks) {
        let mut parts = Vec::from_iter(task.titled_setback());
        if task.has_undelivered() {
            parts.push(format!("{} prints what you wrote", task.undelivered_command()));
        }
        if task.standing == Standing::Void {
            parts.push("ask for a new invitation".to_owned());
        } else if task.standing == Standing::Removed {
            parts.push(format!("`leave {:.8}` takes it off the list", task.id));
        }
        print::note(&parts.join("; "));
    }
}
