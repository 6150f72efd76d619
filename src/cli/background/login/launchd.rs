//! A launchd agent, for macOS.

use super::service::Service;

pub fn property_list(service: &Service) -> String {
    let label = string(&service.name);
    let log = string(&service.log);
    let arguments: String = service.command.iter().map(|word| string(word)).collect();
    let mut environment = String::new();
    for (name, value) in &service.environment {
        environment += &format!("<key>{name}</key>{}", string(value));
    }
    format!(
        r#"<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE plist PUBLIC "-//Apple//DTD PLIST 1.0//EN" "http://www.apple.com/DTDs/PropertyList-1.0.dtd">
<plist version="1.0">
<dict>
  <key>Label</key>{label}
  <key>ProgramArguments</key><array>{arguments}</array>
  <key>EnvironmentVariables</key><dict>{environment}</dict>
  <key>StandardErrorPath</key>{log}
  <key>RunAtLoad</key><true/>
  <key>KeepAlive</key><dict><key>SuccessfulExit</key><false/></dict>
</dict>
</plist>
"#
    )
}

fn string(text: &str) -> String {
    let escaped = text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
    format!("<string>{escaped}</string>")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_word_becomes_markup() {
        let list = property_list(&Service::with_awkward_words());
        let argument =
            "<string>--name=a\"b\\c %h $HOME &lt;&amp;&gt;\n</string><string>start</string>";
        assert!(list.contains(argument), "{list}");
        assert!(list.contains("<string>/home/a&amp;b/node.log</string>"), "{list}");
    }
}
