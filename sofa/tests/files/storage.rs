//! The filters that netCDF offers, and numbers that were never written.

use crate::making::*;
use tragus_sofa::Warning;

#[test]
fn every_filter_of_netcdf_is_undone_in_any_order() {
    let set = measurements();
    for filters in [
        &[CHECKSUM, SHUFFLE, ZLIB][..],
        &[SHUFFLE, ZLIB, CHECKSUM],
        &[CHECKSUM],
        &[ZSTD],
        &[CHECKSUM, SHUFFLE, ZSTD],
        &[BZIP2],
    ] {
        assert_same(&read(&Draft::of(&set).filtered(filters)).unwrap().set, &set, 0.0);
    }
}

#[test]
fn a_checksum_that_does_not_match_is_the_cause_of_a_refusal() {
    let mut draft = Draft::of(&measurements());
    // Shuffling leaves a number that is eight equal bytes to be found.
    draft.values("Data.IR")[..16].fill(f64::from_bits(0x3737_3737_3737_3737));
    let mut bytes = draft.filtered(&[CHECKSUM, SHUFFLE]);
    let at = bytes.windows(16).position(|run| run == [0x37; 16]).unwrap();
    bytes[at] ^= 1;
    let message = read(&bytes).unwrap_err().to_string();
    assert!(message.contains("Data.IR") && message.contains("checksum"), "{message}");
}

#[test]
fn a_measurement_that_was_never_written_is_left_out() {
    const FILL_VALUE: f64 = 9.969_209_968_386_869e36;
    let set = measurements();
    let mut draft = Draft::of(&set).with("Data.Delay", &[1, 2], [FILL_VALUE; 2], &[]);
    draft.values("Data.IR")[..2 * LEN].fill(FILL_VALUE);
    draft.values("SourcePosition")[3..6].fill(FILL_VALUE);
    let sofa = draft.read();
    assert_eq!(sofa.warnings, [Warning::Unusable(2)]);
    assert_same(&sofa.set, &set[2..], 0.0);
}
