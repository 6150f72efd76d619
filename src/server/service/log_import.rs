//! Taking signed entries from a file, with all the checks that entries from a link get.

use anyhow::{Result, bail};
use serde_json::Value;

use crate::api::Fate;
use crate::entry::{EntryId, Verified, json};
use crate::parallel;
use crate::room::Admission;
use crate::store::Store;

/// Gives what has become of each of `entries`, in their order.
pub fn import(store: &mut Store, entries: Vec<Value>) -> Result<Vec<Fate>> {
    // By way of text, since only that reader holds numbers to the rules. Each value is dropped
    // before any is parsed again.
    let texts: Vec<Vec<u8>> = entries.into_iter().map(|entry| json::canonical(&entry)).collect();
    let checked = parallel::map(&texts, |text| Verified::parse(text));
    let valid: Vec<&Verified> = checked.iter().flatten().collect();
    let mut admissions = store.import(&valid)?.into_iter();

    let mut fates = Vec::with_capacity(checked.len());
    for entry in &checked {
        fates.push(match entry {
            Ok(entry) => {
                let Some(admission) = admissions.next() else {
                    bail!("the store has not said what became of the entry {}", entry.id());
                };
                fate_of(entry.id(), admission)
            }
            Err(invalid) => Fate::Refused(invalid.to_string()),
        });
    }
    Ok(fates)
}

fn fate_of(id: EntryId, admission: Admission) -> Fate {
    match admission {
        Admission::New(_) => Fate::New(id),
        Admission::Known(_) => Fate::Known(id),
        Admission::Lacks(lacks) => Fate::Waiting { id, lacks },
        Admission::Refused(invalid) => Fate::Refused(invalid.to_string()),
        Admission::Unkept => {
            Fate::Refused("the limit on others' sealed rooms is reached".to_owned())
        }
    }
}
