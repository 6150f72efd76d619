//! A systemd user unit.

use super::service::Service;

pub fn unit(service: &Service) -> String {
    // In a command's arguments, though not in its program, `$` begins a variable.
    let mut words = Vec::new();
    for word in &service.command {
        words.push(if words.is_empty() { quote(word) } else { quote(word).replace('$', "$$") });
    }
    let command = words.join(" ");
    let mut environment = String::new();
    for (name, value) in &service.environment {
        environment += &format!("Environment={}\n", quote(&format!("{name}={value}")));
    }
    format!(
        "# Written by `taskchat start --at-login`, and removed by `taskchat stop --at-login`.

[Unit]
Description=taskchat node
Documentation=man:taskchat(1)

[Service]
ExecStart={command}
{environment}Restart=on-failure
RestartSec=5

[Install]
WantedBy=default.target
"
    )
}

fn quote(word: &str) -> String {
    let mut quoted = String::from('"');
    for character in word.chars() {
        match character {
            '"' | '\\' => quoted.extend(['\\', character]),
            '%' => quoted += "%%",
            _ if character.is_ascii_control() => quoted += &format!("\\x{:02x}", character as u8),
            _ => quoted.push(character),
        }
    }
    quoted + "\""
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_word_is_split_or_expanded() {
        let unit = unit(&Service::with_awkward_words());
        let command =
            r#"ExecStart="/opt/my tools/taskchat" "--name=a\"b\\c %%h $$HOME <&>\x0a" "start""#;
        assert!(unit.lines().any(|line| line == command), "{unit}");
        assert!(unit.lines().any(|line| line == r#"Environment="PATH=/a b:/$c%%d""#), "{unit}");
    }
}
