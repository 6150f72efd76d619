//! Which messages mention a profile.

use serde_json::{Value, json};

use crate::harness::{Profile, Site};

fn unread_mentions(profile: &Profile<'_>) -> Value {
    let output = profile.ok_with_input(&["api"], b"{\"command\":\"unread\"}\n");
    let reply = output.lines().find(|line| line.contains("\"reply\"")).unwrap();
    serde_json::from_str::<Value>(reply).unwrap()["ok"]["unread"][0][1]["mentions"].take()
}

fn texts_that_mention(profile: &Profile<'_>) -> Vec<Value> {
    let mut hits = profile.json(&["search", "from:ana"]);
    hits.retain(|hit| hit["mention"] == true);
    hits.iter().map(|hit| hit["data"]["text"].clone()).collect()
}

#[test]
fn a_name_in_any_script_is_a_mention_and_one_in_a_path_a_url_or_code_is_not() {
    let site = Site::new();
    let ana = site.profile("ana");
    let mentions = [("rob", "@rob请看"), ("田中", "@田中さん"), ("Zoë", "Zoe\u{308}, look")];
    let mut lines = String::new();
    for (name, text) in mentions {
        lines += &format!("{text}\n/home/{name}/x\nhttps://example.org/{name}\n`{name}`\n");
    }
    ana.ok_with_input(&["send", "--lines"], lines.as_bytes());
    for (name, text) in mentions {
        let profile = site.profile(name);
        profile.import_from(&ana);
        assert_eq!(texts_that_mention(&profile), [text]);
        assert_eq!(unread_mentions(&profile), 1, "{name}");
    }
}

#[test]
fn the_count_of_mentions_follows_a_longer_name_as_it_comes_and_goes() {
    let site = Site::new();
    let [rob, ana, bot] = site.profiles(["rob", "ana", "rob-bot"]);
    ana.ok(&["task", "new", "--open", "plan"]);
    ana.ok(&["send", "--room", "plan", "@rob-bot deploy"]);
    rob.import_from(&ana);
    assert_eq!(unread_mentions(&rob), 1);

    rob.import_from(&bot);
    assert_eq!(texts_that_mention(&rob), Vec::<Value>::new());
    assert_eq!(unread_mentions(&rob), 0);

    bot.ok(&["nick", "builder"]);
    rob.import_from(&bot);
    assert_eq!(texts_that_mention(&rob), [json!("@rob-bot deploy")]);
    assert_eq!(unread_mentions(&rob), 1);
}
