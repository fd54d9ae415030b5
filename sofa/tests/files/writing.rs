//! The files that Tragus writes.

use crate::making::*;
use std::collections::BTreeMap;
use tragus_dsp::*;
use tragus_sofa::write::{self, Description};

fn written(set: &[Measurement], attributes: &[(&str, &str)]) -> Vec<u8> {
    let attributes: BTreeMap<String, String> =
        attributes.iter().map(|&(name, value)| (name.into(), value.into())).collect();
    let description = Description { attributes: &attributes, history: "Copied", head_radius: 0.09 };
    let set = HrtfSet::new("", RATE, set.to_vec()).unwrap();
    write::impulse_responses_at(EARS, &set, &description).unwrap()
}

const EARS: Ears<[f64; 3]> = Ears::new([0.002, 0.07, -0.005], [0.003, -0.075, -0.006]);

fn variable(bytes: Vec<u8>, name: &str) -> Vec<f64> {
    hdf5_pure::File::from_bytes(bytes).unwrap().dataset(name).unwrap().read_f64().unwrap()
}

#[test]
fn what_is_written_reads_back_with_its_credit() {
    let mut set = measurements();
    set[3].delays.left = 2.5 / RATE;
    let credit = [("License", "CC BY"), ("Author", "Köln"), ("History", "Measured")];
    let sofa = read(&written(&set, &credit)).unwrap();
    assert_same(&sofa.set, &set, 0.0);
    assert_eq!(
        ["License", "Author", "History"].map(|name| &sofa.attributes[name]),
        ["CC BY", "Köln", "Measured\nCopied"]
    );
}

#[test]
fn terms_of_use_are_written_whole_and_a_long_history_still_ends_in_ours() {
    let [long, longer] = [500, 9000].map(|count| "Keep thïs. ".repeat(count) + "The end.");
    let terms = [("License", &*long), ("Copyright", "© 2020 A. Lab"), ("TermsOfUse", &*longer)];
    let sofa =
        read(&written(&measurements(), &[&terms[..], &[("History", &long)]].concat())).unwrap();
    for (name, text) in terms {
        assert!(sofa.attributes[name] == text, "{name}");
    }
    assert!(sofa.attributes["History"].ends_with("\nCopied"));
}

#[test]
fn no_delay_is_negative_and_the_ears_are_where_they_were() {
    let mut set = measurements();
    set[3].delays = Ears::new(-40.0 / RATE, -38.0 / RATE);
    let bytes = written(&set, &[]);
    assert_same(&read(&bytes).unwrap().set, &set, 0.0);
    assert!(variable(bytes.clone(), "Data.Delay").iter().all(|&delay| delay >= 0.0));
    assert_eq!(variable(bytes, "ReceiverPosition"), [EARS.left, EARS.right].concat());
}
