//! The flag that chooses between output for people and output for programs.

use clap::Args;

#[derive(Clone, Copy, Debug, Default, Args)]
pub struct OutputFormat {
    /// Print one JSON object a line
    #[arg(long)]
    pub json: bool,
}
