//! Opening and closing a long message, or a run of bookkeeping.

use super::ChatPane;
use crate::api::EntryId;
use crate::tui::chat::items::ItemKind;

impl ChatPane {
    /// Shows all of the selected item.
    pub fn unfold(&mut self) {
        let Some(item) = self.view().selected_item() else { return };
        let id = self.page.shown(item).message.id;
        if self.page.items[item].kind == ItemKind::FoldedRun {
            self.presentation.open_runs.insert(id);
        } else {
            self.presentation.expanded.insert(id);
        }
        self.show_again(id);
    }

    /// Folds the selected message, or else the run that it is in.
    pub fn fold(&mut self) {
        let Some(item) = self.view().selected_item() else { return };
        let id = self.page.shown(item).message.id;
        let was_expanded = self.presentation.expanded.remove(&id);
        if !was_expanded && let ItemKind::InOpenRun(run) = &self.page.items[item].kind {
            for row in &self.page.rows[run.clone()] {
                self.presentation.open_runs.remove(&row.message.id);
            }
        }
        self.show_again(id);
    }

    /// Keeps the entry `id` selected and in view, after its item has changed its height.
    fn show_again(&mut self, id: EntryId) {
        self.group_rows();
        if let Some(item) = self.page.item_of(id) {
            self.select(item);
        }
    }
}
