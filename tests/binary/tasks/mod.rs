//! Tasks: their fields, their tree, and files of them.

mod deep_list;
mod fields;
mod files;
mod import_notes;
mod tree;
