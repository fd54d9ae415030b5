//! The boost limit on other people's sets.

#[path = "../../../dsp/tests/sound/approach.rs"]
mod approach;

use tragus_dsp::*;
use tragus_tests::*;

#[test]
#[ignore = "needs the shared data"]
fn a_source_that_comes_nearer_never_fades_or_passes_the_limit_with_any_set_and_method() {
    let (every_method, auto) = (NearField::ALL, &[NearField::Auto][..]);
    let mut failures = Vec::new();
    for (name, methods) in [
        ("sofa/cipic_003_delay", every_method),
        ("sofa/hutubs_pp91", every_method),
        ("sofa/ku100_sparse14", every_method),
        ("sofa/listen_1008_96k_delay", every_method),
        ("sofa/sonicom", every_method),
        ("sofa/tuberlin_kemar_3m_horizontal", every_method),
        ("nearfield/HRIR_CIRC360_NF_all", every_method),
        ("nearfield/HRIR_CIRC360_NF025", auto),
        ("nearfield/HRIR_L2702_NF150", auto),
        ("meshes/P067_torso_HRTF", auto),
        ("sofa/ari_nh2_dtf", auto),
    ] {
        let head = tragus_sofa::read(&shared(&format!("{name}.sofa"))).unwrap().set.into();
        for &near_field in methods {
            let mut settings = Settings::default();
            settings.near_field = near_field;
            let found = approach::approach(&head, settings);
            println!("{name}, {near_field:?}: {found:.2?}");
            failures.extend((found.fall > 1.0 || found.excess > 0.0).then_some((name, near_field)));
        }
    }
    assert!(failures.is_empty(), "{failures:?}");
}
