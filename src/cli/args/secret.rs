//! The subcommands of `secret`.

#[derive(Clone, Copy, Debug, clap::Subcommand)]
pub enum SecretSubcommand {
    /// Make a secret and print it
    New {
        /// Do so even though this profile holds others' entries
        #[arg(long)]
        merge: bool,
    },
    /// Print the secret
    Show,
    /// Read a secret from standard input
    Set {
        /// Do so even though this profile holds others' entries
        #[arg(long)]
        merge: bool,
    },
}
