//! Crashes, damage, failing disks and input without end.

mod crashes;
mod damaged_files;
mod disk_errors;
mod limits;
mod long_commands;
