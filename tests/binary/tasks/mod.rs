//! Tasks: their fields, their tree, and files of them.

mod fields;
mod files;
mod import_notes;
mod tree;
