//! What a service manager is to run.

pub struct Service {
    /// It has only characters that need no escaping, in a file's name or in its text.
    pub name: String,
    /// The program and its arguments.
    pub command: Vec<String>,
    pub environment: Vec<(&'static str, String)>,
    /// The file for the node's diagnostics, where the manager has no journal.
    pub log: String,
}

#[cfg(test)]
impl Service {
    pub fn with_awkward_words() -> Self {
        let command = ["/opt/my tools/taskchat", "--name=a\"b\\c %h $HOME <&>\n", "start"];
        Self {
            name: "taskchat-bob".to_owned(),
            command: command.map(str::to_owned).to_vec(),
            environment: vec![("PATH", "/a b:/$c%d".to_owned())],
            log: "/home/a&b/node.log".to_owned(),
        }
    }
}
