//! Getting the program: building, launching, packaging and installing it.

mod installing;
mod launch_script;
mod packages;
mod screenshot;
