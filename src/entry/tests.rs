use serde_json::json;
use sha2::{Digest, Sha256};

use super::*;

fn bob() -> Identity {
    Identity::from_seed([1; 32])
}

fn unsigned() -> Value {
    json!({
        "head": [bob().author(), "lobby", 0], "refs": {}, "type": "text",
        "data": {"text": "hi"}, "meta": {"v": 1, "date": 5},
    })
}

/// Signs by the letter of the protocol, with none of the checks of `Verified::sign`.
fn signed(mut value: Value) -> Value {
    let hash = |value: &Value| hex::encode(Sha256::digest(json::canonical(value)));
    let mut hashed = value.clone();
    hashed["data"] = hash(&value["data"]).into();
    value["sig"] = json!(bob().sign(format!("taskchat/1:{}", hash(&hashed)).as_bytes()));
    value
}

fn check_with(change: impl FnOnce(&mut Value)) -> Result<Verified, Invalid> {
    let mut value = unsigned();
    change(&mut value);
    Verified::parse(signed(value).to_string().as_bytes())
}

#[test]
fn what_is_signed_here_is_what_the_protocol_describes() {
    let entry = Verified::sign(Entry::deserialize(unsigned()).unwrap(), &bob()).unwrap();
    assert_eq!(entry.json(), signed(unsigned()).to_string());
    assert_eq!(Verified::parse(entry.json().as_bytes()).unwrap().id(), entry.id());
}

#[test]
fn the_id_survives_other_spacing_escapes_and_number_spellings() {
    let value = signed(unsigned());
    let respelled = format!("{value:#}").replace("hi", "\\u0068i").replace(": 5", ": 0.5e1");
    let id = Verified::check(value).unwrap().id();
    assert_eq!(Verified::parse(respelled.as_bytes()).unwrap().id(), id);
}

#[test]
fn keys_are_sorted_by_utf16_units() {
    let canonical = json::canonical(&json!({"\u{fb33}": 1, "😀": 2}));
    assert_eq!(String::from_utf8(canonical).unwrap(), "{\"😀\":2,\"\u{fb33}\":1}");
}

#[test]
fn any_change_breaks_the_signature() {
    let changes = [
        ("/data/text", json!("ho")),
        ("/type", json!("task")),
        ("/meta/date", json!(6)),
        ("/head/0", json!(Identity::from_seed([2; 32]).author())),
        ("/head/1", json!(EntryId([3; 32]))),
    ];
    for (field, other) in changes {
        let mut value = signed(unsigned());
        *value.pointer_mut(field).unwrap() = other;
        assert_eq!(Verified::check(value).unwrap_err(), Invalid::Signature, "{field}");
    }
}

#[test]
fn unknown_types_and_fields_are_kept_whole() {
    let entry = check_with(|value| {
        value["type"] = json!("poll");
        value["later"] = json!([1, {"x": null}]);
    });
    assert!(entry.unwrap().json().contains(r#""later":[1,{"x":null}]"#));
}

#[test]
fn json_that_readers_could_disagree_on_is_refused() {
    for text in [r#"{"a":1,"a":1}"#, "1.5", "9007199254740992", "-9007199254740992", "1e300"] {
        assert!(json::parse(text.as_bytes(), 4).is_err(), "{text}");
    }
    assert_eq!(json::parse(b"-9007199254740991", 4).unwrap(), json!(-9_007_199_254_740_991_i64));
}

#[test]
fn prev_is_absent_exactly_at_position_zero() {
    let id = EntryId([9; 32]);
    let with = |position: u64, refs: Value| {
        check_with(|value| (value["head"][2], value["refs"]) = (position.into(), refs)).err()
    };
    assert_eq!(with(1, json!({"prev": id})), None);
    assert_eq!(with(0, json!({"prev": id})), Some(Invalid::Prev));
    assert_eq!(with(1, json!({})), Some(Invalid::Prev));
    assert_eq!(with(1, json!({"prev": [id]})), Some(Invalid::Prev));
}

#[test]
fn an_m0_needs_its_nonce_and_names_its_own_room() {
    assert!(check_with(|value| value["head"][1] = json!("")).is_err());
    let m0 = check_with(|value| {
        (value["head"][1], value["meta"]["nonce"]) = (json!(""), json!(Nonce([7; 16])));
    });
    let m0 = m0.unwrap();
    assert_eq!(m0.room(), RoomId::Hash(m0.id()));
}

#[test]
fn each_limit_admits_its_bound_and_refuses_one_more() {
    let with_refs = |count: usize| {
        check_with(|value| value["refs"]["seen"] = json!(vec![EntryId([9; 32]); count])).err()
    };
    assert_eq!((with_refs(64), with_refs(65)), (None, Some(Invalid::TooManyRefs)));

    let with_depth = |depth: usize| {
        check_with(|value| value["data"] = (1..depth).fold(json!(0), |inner, _| json!([inner])))
            .err()
    };
    assert_eq!((with_depth(24), with_depth(25)), (None, Some(Invalid::TooDeep)));

    let overhead = signed(unsigned()).to_string().len() - "hi".len();
    let with_size = |size: usize| {
        check_with(|value| value["data"]["text"] = "x".repeat(size - overhead).into()).err()
    };
    assert_eq!((with_size(655_360), with_size(655_361)), (None, Some(Invalid::TooLarge)));
}

#[test]
fn shapes_that_are_no_entry_are_refused() {
    let fields = ["head", "type", "data", "meta"];
    for field in fields {
        let mut value = signed(unsigned());
        value.as_object_mut().unwrap().remove(field);
        assert!(matches!(Verified::check(value), Err(Invalid::Malformed(_))), "{field}");
    }
    let upper = bob().author().to_string().to_uppercase();
    assert!(check_with(|value| value["head"][0] = upper.into()).is_err());
    assert!(check_with(|value| value["meta"] = json!([1, 5])).is_err());
    assert!(Verified::parse(b"[]").is_err());
}

#[test]
fn the_test_vectors_in_the_docs_hold() {
    let table = include_str!("../../docs/sealing.md").split("## Test vectors").nth(1).unwrap();
    let vectors =
        Vec::from_iter(table.lines().filter_map(|row| row.strip_suffix("` |")?.rsplit('`').next()));
    let [box_a, box_b, room, key, sealed, first, boxed, code, secret, line] = vectors[..] else {
        panic!()
    };
    let (a, b) = (bob(), Identity::from_seed([2; 32]));
    assert_eq!([a.box_key().to_string(), b.box_key().to_string()], [box_a, box_b]);

    let direct = (room.parse().unwrap(), Key(parse_hex(key).unwrap()));
    assert_eq!(
        [a.direct_room(b.author(), b.box_key()), b.direct_room(a.author(), a.box_key())],
        [Some(direct); 2]
    );
    let mut entry = Entry::deserialize(unsigned()).unwrap();
    (entry.head.room, entry.kind, entry.data) =
        (Some(direct.0), "sealed".into(), sealed.parse().unwrap());
    assert_eq!(entry.kid(), Some(direct.1.kid()));
    assert_eq!(entry.open(&direct.1).unwrap().data, json!({"text": "hi"}));

    let room = RoomId::Hash(EntryId([5; 32]));
    assert_eq!(hex::encode(a.first_key(Nonce([4; 16])).0), first);
    assert_eq!(b.unbox_keys(room, &boxed.to_owned().try_into().unwrap()), [Key([6; 32])]);
    assert_eq!(
        Code { room, seed: Some(Seed([8; 32])), secret: None, address: None }.to_string(),
        code
    );
    let opened = secret
        .parse::<Secret>()
        .unwrap()
        .0
        .derive("line")
        .open(&serde_json::from_str(line).unwrap(), &[]);
    assert_eq!(
        (Secret(Key([9; 32])).to_string().as_str(), opened.unwrap()),
        (secret, br#"{"kind":"later"}"#.to_vec())
    );
}
