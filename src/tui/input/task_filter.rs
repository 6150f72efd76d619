//! The query by which the explorer lists only some tasks.

use serde::{Deserialize, Serialize};

use crate::api::{SavedView, TaskFilter, terms};

/// The default lists all tasks. The terminal client stores its filter, so the names of the fields
/// must stay.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct ExplorerFilter {
    /// What the explorer calls it.
    pub name: String,
    pub query: String,
}

impl ExplorerFilter {
    pub fn is_empty(&self) -> bool {
        self.query.is_empty()
    }

    pub fn of_view(view: &SavedView) -> Self {
        Self { name: view.name.clone(), query: format!("view:{}", terms::quoted(&view.name)) }
    }

    /// `text` is a query, or has only the words `mine`, `not-done`, `unread` and `all`.
    pub fn parse(text: &str) -> Self {
        let mut simple = TaskFilter::default();
        for word in text.replace("not done", "not-done").split_whitespace() {
            match word {
                "mine" => simple.mine = true,
                "not-done" => simple.not_done = true,
                "unread" => simple.unread = true,
                "all" => {}
                _ => return Self { name: text.to_owned(), query: text.to_owned() },
            }
        }
        simple.into()
    }

    /// The filter after this one, in a cycle of the simple ones, the saved `views`, and then none.
    pub fn next(&self, views: &[SavedView]) -> Self {
        let simple = ["", "mine", "not done", "unread"].map(Self::parse);
        let mut cycle = simple.into_iter().chain(views.iter().map(Self::of_view));
        cycle.find(|filter| filter == self).and(cycle.next()).unwrap_or_default()
    }

    /// Whether reading a message can change which tasks match.
    pub fn may_depend_on_unread(&self) -> bool {
        terms::may_depend_on_unread(&self.query)
    }
}

impl From<TaskFilter> for ExplorerFilter {
    fn from(filter: TaskFilter) -> Self {
        let names =
            [(filter.mine, "mine"), (filter.not_done, "not done"), (filter.unread, "unread")];
        let set: Vec<&str> =
            names.into_iter().filter(|(is_set, _)| *is_set).map(|(_, name)| name).collect();
        Self { name: set.join(", "), query: filter.to_query() }
    }
}
