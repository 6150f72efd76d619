//! What the Rust API of level 1 does when it is called, and the JSON that its commands become.

use serde_json::{Value, json};
use taskchat::Client;
use taskchat::api::{
    AuthorId, Command, Cursor, Edit, EntryId, Event, Link, LinkState, Mark, NamedRef, PageQuery,
    Place, Reply, RoomId, Standing, TaskFile, TaskStatus, Unread,
};

use super::pattern::Bindings;

const ID: &str = "0123456789abcdef0123456789abcdef0123456789abcdef0123456789abcdef";

/// Checks that `value` is read from `json`, and is written with at least the fields of `json`.
#[track_caller]
fn assert_json<T>(value: T, json: Value)
where
    T: serde::Serialize + serde::de::DeserializeOwned + PartialEq + std::fmt::Debug,
{
    assert_eq!(serde_json::from_value::<T>(json.clone()).unwrap(), value);
    let written = serde_json::to_value(&value).unwrap();
    assert_eq!(Bindings::default().match_json(&json, &written), Ok(()));
}

#[test]
fn commands_about_messages_keep_their_json() {
    let room = || Place::Room("plan".into());
    let cause = NamedRef { name: "cause".into(), target: "bob#1".into() };
    assert_json(
        Command::Post { place: room(), texts: vec!["hi".into()], refs: vec![cause] },
        json!({"command": "post", "room": "plan", "texts": ["hi"],
               "refs": [{"name": "cause", "target": "bob#1"}]}),
    );
    assert_json(
        Command::post(RoomId::Lobby, "hi"),
        json!({"command": "post", "room": "lobby", "texts": ["hi"], "refs": []}),
    );
    assert_json(
        Command::React { place: room(), message: "bob#1".into(), emoji: "ok".into() },
        json!({"command": "react", "room": "plan", "message": "bob#1", "emoji": "ok"}),
    );
    assert_json(
        Command::EditMessage { place: room(), message: "bob#1".into(), text: "hi".into() },
        json!({"command": "edit_message", "room": "plan", "message": "bob#1", "text": "hi"}),
    );
    assert_json(
        Command::DeleteMessage { place: room(), message: "bob#1".into() },
        json!({"command": "delete_message", "room": "plan", "message": "bob#1"}),
    );
    assert_json(
        Command::Page(PageQuery::of(room())),
        json!({"command": "page", "room": "plan", "cursor": "end", "before": 0, "after": 0,
               "author": null, "chain": null, "highlight": null, "read_up_to": null,
               "wants_logs": false}),
    );
    assert_json(Command::Feed { after: Some(7) }, json!({"command": "feed", "after": 7}));
    assert_json(
        Command::Inspect { place: room(), message: "bob#1".into() },
        json!({"command": "inspect", "room": "plan", "message": "bob#1"}),
    );
    assert_json(
        Command::Search { query: "hi".into(), limit: Some(7) },
        json!({"command": "search", "query": "hi", "limit": 7}),
    );
    assert_json(Command::Unread, json!({"command": "unread"}));
    assert_json(
        Command::MarkRead { place: Place::Peer("ana".into()) },
        json!({"command": "mark_read", "peer": "ana"}),
    );
}

#[test]
fn commands_about_tasks_keep_their_json() {
    assert_json(
        Command::Tasks { only: Some(vec![ID.parse().unwrap()]), oldest: Some(7) },
        json!({"command": "tasks", "only": [ID], "oldest": 7}),
    );
    assert_json(Command::Task { room: "plan".into() }, json!({"command": "task", "room": "plan"}));
    assert_json(
        Command::NewTask {
            title: "step".into(),
            parent: Some("plan".into()),
            open: Some(true),
            from: Some("bob#1".into()),
        },
        json!({"command": "new_task", "title": "step", "parent": "plan", "open": true,
               "from": "bob#1"}),
    );
    let edits = vec![
        Edit::Title("a".into()),
        Edit::Description("b".into()),
        Edit::Status(TaskStatus::Done),
        Edit::Due("c".into()),
        Edit::Assign("d".into()),
        Edit::Unassign("e".into()),
        Edit::Label("f".into()),
        Edit::Unlabel("g".into()),
        Edit::Output("h".into()),
        Edit::DropOutput("i".into()),
        Edit::Input { input: "j".into(), from: Some("k".into()) },
        Edit::DropInput("l".into()),
    ];
    assert_json(
        Command::EditTask { room: "plan".into(), edits },
        json!({"command": "edit_task", "room": "plan", "edits": [
            {"title": "a"}, {"description": "b"}, {"status": "done"}, {"due": "c"}, {"assign": "d"},
            {"unassign": "e"}, {"label": "f"}, {"unlabel": "g"}, {"output": "h"},
            {"drop_output": "i"}, {"input": {"input": "j", "from": "k"}}, {"drop_input": "l"},
        ]}),
    );
    assert_json(
        Command::MoveTask { room: "a".into(), parents: vec!["b".into()], add: true, confirm: true },
        json!({"command": "move_task", "room": "a", "parents": ["b"], "add": true,
               "confirm": true}),
    );
    assert_json(
        Command::ImportTasks {
            file: TaskFile::Path("plan.md".into()),
            parent: Some("plan".into()),
            open: Some(false),
        },
        json!({"command": "import_tasks", "file": {"path": "plan.md"}, "parent": "plan",
               "open": false}),
    );
    assert_json(TaskFile::detect("- step".into()), json!({"markdown": "- step"}));
    assert_json(TaskFile::detect("[{}]".into()), json!({"task_messenger": "[{}]"}));
    assert_json(
        Command::ExportTasks { room: "plan".into(), discussion: true, file: Some("a.md".into()) },
        json!({"command": "export_tasks", "room": "plan", "discussion": true, "file": "a.md"}),
    );
}

#[test]
fn commands_about_people_keep_their_json() {
    assert_json(Command::Members { room: "a".into() }, json!({"command": "members", "room": "a"}));
    assert_json(
        Command::Invite { room: "plan".into(), peer: "ana".into() },
        json!({"command": "invite", "room": "plan", "peer": "ana"}),
    );
    assert_json(
        Command::InviteByCode { room: "a".into(), with_secret: true, address: Some("b:1".into()) },
        json!({"command": "invite_by_code", "room": "a", "with_secret": true, "address": "b:1"}),
    );
    assert_json(
        Command::Join { target: "plan".into(), merge: true },
        json!({"command": "join", "target": "plan", "merge": true}),
    );
    assert_json(Command::Decline { room: "a".into() }, json!({"command": "decline", "room": "a"}));
    assert_json(Command::Leave { room: "a".into() }, json!({"command": "leave", "room": "a"}));
    assert_json(
        Command::Remove { room: "plan".into(), peer: "ana".into() },
        json!({"command": "remove", "room": "plan", "peer": "ana"}),
    );
    assert_json(
        Command::Whois { peer: Some("ana".into()) },
        json!({"command": "whois", "peer": "ana"}),
    );
    assert_json(Command::Peers, json!({"command": "peers"}));
    assert_json(Command::Conversations, json!({"command": "conversations"}));
    assert_json(Command::Nick { name: "bob".into() }, json!({"command": "nick", "name": "bob"}));
    assert_json(
        Command::Mark { peer: "ana".into(), mark: Mark::Blocked, seconds: Some(7) },
        json!({"command": "mark", "peer": "ana", "mark": "blocked", "seconds": 7}),
    );
    assert_json(
        Command::Unmark { peer: "ana".into(), mark: Mark::Banned },
        json!({"command": "unmark", "peer": "ana", "mark": "banned"}),
    );
}

#[test]
fn commands_about_links_and_the_store_keep_their_json() {
    assert_json(Command::Status, json!({"command": "status"}));
    assert_json(
        Command::Connect { link: Link::Lan {} },
        json!({"command": "connect", "link": {"lan": {}}}),
    );
    assert_json(
        Link::Pipes { input: "in".into(), output: "out".into() },
        json!({"pipes": {"input": "in", "output": "out"}}),
    );
    assert_json(
        Link::Listen { address: "7777".into(), allow_anyone: true },
        json!({"listen": {"address": "7777", "allow_anyone": true}}),
    );
    assert_json(Link::Connect { address: "a:1".into() }, json!({"connect": {"address": "a:1"}}));
    assert_json(Link::Exec { command: "cat".into() }, json!({"exec": {"command": "cat"}}));
    assert_json(Link::Nats { url: "nats://a".into() }, json!({"nats": {"url": "nats://a"}}));
    assert_json(
        Command::Disconnect { link: 7, avoid: true },
        json!({"command": "disconnect", "link": 7, "avoid": true}),
    );
    assert_json(
        Command::LeaveRelay { confirm: true },
        json!({"command": "leave_relay", "confirm": true}),
    );
    assert_json(Command::Pair { code: Some("a".into()) }, json!({"command": "pair", "code": "a"}));
    assert_json(Command::Secret, json!({"command": "secret"}));
    assert_json(
        Command::SetSecret { secret: Some("a".into()), merge: true },
        json!({"command": "set_secret", "secret": "a", "merge": true}),
    );
    assert_json(
        Command::Addresses { forget: Some("a:1".into()) },
        json!({"command": "addresses", "forget": "a:1"}),
    );
    assert_json(
        Command::Snapshot { folder: "backup".into() },
        json!({"command": "snapshot", "folder": "backup"}),
    );
    assert_json(
        Command::Import { entries: vec![json!({"type": "text"})] },
        json!({"command": "import", "entries": [{"type": "text"}]}),
    );
    assert_json(Command::Rebuild, json!({"command": "rebuild"}));
}

#[test]
fn states_keep_their_words() {
    use LinkState::{
        CatchingUp, Connected, Connecting, Listening, Looped, NoReader, OneWay, Waiting,
    };
    use Standing::{Invited, Joining, Left, Member, Open, Removed, Void};
    use TaskStatus::{Blocked, Doing, Done, Dropped, Todo};

    assert_json(
        [Listening, Connecting, Waiting, Looped],
        json!(["listening", "connecting", "waiting", "looped"]),
    );
    assert_json(
        [NoReader, OneWay, Connected, CatchingUp],
        json!(["no_reader", "one_way", "connected", "catching_up"]),
    );
    assert_json(
        [Open, Member, Invited, Joining, Void, Removed, Left],
        json!(["open", "member", "invited", "joining", "void", "removed", "left"]),
    );
    assert_json(
        [Todo, Doing, Blocked, Done, Dropped],
        json!(["todo", "doing", "blocked", "done", "dropped"]),
    );
    assert_eq!("Doing".parse(), Ok(Doing));
}

#[test]
fn ids_are_lower_case_hex_and_defaults_and_orders_stay() {
    let id: EntryId = ID.parse().unwrap();
    assert_eq!(id.to_string(), ID);
    assert_eq!(format!("{id:.8}"), "01234567");
    assert_eq!(String::from(ID.parse::<AuthorId>().unwrap()), ID);
    assert!(ID.to_uppercase().parse::<EntryId>().is_err());
    assert_json([RoomId::Lobby, RoomId::Hash(id)], json!(["lobby", ID]));
    assert_json([Cursor::Start, Cursor::After(id)], json!(["start", {"after": ID}]));
    assert_eq!(Place::from(RoomId::Lobby), Place::Room("lobby".into()));

    assert_eq!(Cursor::default(), Cursor::End);
    assert_eq!(TaskStatus::default(), TaskStatus::Todo);
    assert_json(Unread::default(), json!({"count": 0, "mentions": 0}));
    assert!([Mark::Verified, Mark::Blocked, Mark::Banned].is_sorted());
    assert!(RoomId::Lobby < RoomId::Hash(id));
}

#[track_caller]
fn write_one(client: &Client, command: Command) -> EntryId {
    match client.execute(command) {
        Ok(Reply::Written(ids)) if ids.len() == 1 => ids[0],
        outcome => panic!("expected one id, and got {outcome:?}"),
    }
}

#[test]
fn a_bot_posts_and_follows_its_messages() {
    let folder = tempfile::tempdir().unwrap();
    let client = Client::open_at("bot", folder.path()).unwrap();
    let question = write_one(&client, Command::post("lobby", "ready?"));
    let mut events = client.subscribe(None).unwrap();
    let cause = NamedRef { name: "cause".into(), target: question.to_string() };
    let answer = write_one(
        &client,
        Command::Post { place: RoomId::Lobby.into(), texts: vec!["yes".into()], refs: vec![cause] },
    );

    let row = events.find_map(|event| match event.unwrap() {
        Event::Message(row) => Some(row),
        _ => None,
    });
    let row = row.unwrap();
    assert_eq!(row.message.id, answer);
    assert_eq!(events.position(), row.position);
    assert_eq!(row.words(), "yes");
    assert_eq!(row.head(), "bot#2");
    assert_eq!(row.message.kind(), "text");
    assert_eq!(row.message.text(), Some("yes"));
    assert_eq!(row.message.data()["text"], "yes");
    assert_eq!(row.message.refs("cause"), [question]);
    assert_eq!(json!(row.message.date()), json!(row)["meta"]["date"]);
    assert_eq!(json!(row.message.author()), json!(row)["head"][0]);
}

#[test]
fn a_bot_runs_a_task_and_is_told_why_a_command_fails() {
    let folder = tempfile::tempdir().unwrap();
    let client = Client::open_at("bot", folder.path()).unwrap();
    let new_task = Command::NewTask { title: "plan".into(), parent: None, open: None, from: None };
    let id = write_one(&client, new_task);
    let edits = vec![Edit::Due("2031-03-04".into())];
    write_one(&client, Command::EditTask { room: "plan".into(), edits });

    let Ok(Reply::Tasks(tasks)) = client.execute(Command::Task { room: "plan".into() }) else {
        panic!("expected the task");
    };
    assert_eq!(tasks[0].id, RoomId::Hash(id));
    assert_eq!(tasks[0].due().as_deref(), Some("2031-03-04"));
    assert!(tasks[0].is_joined());

    let failure = client.execute(Command::post("nowhere", "hi")).unwrap_err();
    assert_eq!(failure.cause, "there is no room \"nowhere\"");
    assert_eq!(failure.to_string(), failure.cause);
    assert!(failure.hint.is_some());
}
