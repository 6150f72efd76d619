//! Tasks: their fields, their tree, and files of them.

mod fields;
mod files;
mod tree;
