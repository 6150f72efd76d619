//! Which spellings are the same reaction.
//!
//! On the wire each spelling is a reaction of its own, which is given and taken back by itself, and
//! a level-1 node shows it so. The store keeps them apart too, so that all nodes agree on what has
//! been taken back. Spellings are merged only where they are shown.

use crate::normalize::compose;

/// The spelling in which a reaction is given and shown. A shortcode such as `:+1:` becomes its
/// emoji, and an emoji gets just the variation selectors that Unicode recommends. A word stays.
pub fn canonical_reaction(reaction: &str) -> String {
    let bare = reaction.trim().replace(['\u{fe0e}', '\u{fe0f}'], "");
    let emoji = match bare.strip_prefix(':').and_then(|rest| rest.strip_suffix(':')) {
        Some(shortcode) => emojis::get_by_shortcode(&shortcode.to_ascii_lowercase()),
        None => emojis::get(&bare),
    };
    match emoji {
        Some(emoji) => emoji.as_str().to_owned(),
        None => compose(reaction).into_owned(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_emoji_is_the_same_by_its_shortcodes_and_with_any_variation_selectors() {
        for emoji in emojis::iter() {
            let bare = emoji.as_str().replace('\u{fe0f}', "");
            let mut spellings = vec![emoji.to_string(), format!("{bare}\u{fe0f}"), bare];
            spellings.extend(emoji.shortcodes().map(|name| format!(":{name}:")));
            for spelling in spellings {
                assert_eq!(canonical_reaction(&spelling), emoji.as_str(), "{spelling}");
            }
        }
    }

    #[test]
    fn words_and_skin_tones_stay_as_they_are() {
        for reaction in ["+1", "ok", "OK", ":no_such_code:", ":", "::", ":)", "1", "👍🏽", "👍👍"]
        {
            assert_eq!(canonical_reaction(reaction), reaction);
        }
    }
}
