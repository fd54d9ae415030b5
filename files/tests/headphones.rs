//! Headphone corrections as people save them.

use tragus_dsp::Ears;
use tragus_files::headphones::parse;
use tragus_files::text::decode;

const CLEAN: &str = "Preamp: -4.5 dB\nFilter 1: ON LSC Fc 105 Hz Gain 5.6 dB Q 0.70\nFilter 2: ON PK Fc 2351 Hz Gain -3.3 dB Q 2.69\n";

fn level(text: &str, hz: f64) -> Ears<f64> {
    parse(text)
        .unwrap()
        .headphones
        .response_db(hz, 48_000.0)
        .map(|level| (100.0 * level).round() / 100.0)
}

#[test]
fn every_spelling_gives_the_same_filters() {
    for text in [
        &b"# Gr\xfc\xdfe\r\npreamp:-4,5dB\r\n\r\nFILTER: on ls FC 105Hz gain +5,6dB q 0,7 # bass\r\nFilter 9: OFF PK Fc 50 Hz Gain 9 dB Q 1\r\nFilter2:\tON\tPEQ\tQ 2,69\tGain -3,3 dB\tFc 2,351 kHz"[..],
        b"Filter Settings file\nRoom EQ V5.20\nEqualiser: Generic\nPreamp: -4 dB\nPreamp: -0.5 dB\nChannel: L R\nFilter  1: ON  LSQ Fc 105.0 Hz Gain 5.60 dB Q 0.700\nFilter  2: ON  PK Fc 2,351 Hz Gain -3.3 dB Q 2.69\nFilter  3: ON  None",
    ] {
        assert_eq!(parse(&decode(text).unwrap()).unwrap(), parse(CLEAN).unwrap());
    }
}

#[test]
fn each_kind_of_filter_has_its_shape() {
    for (filter, hz, expected) in [
        ("PK Fc 1000 Hz Gain 6 dB BW Oct 1", 707.1, 3.0),
        ("LS Fc 100 Hz Gain 6 dB", 100.0, 3.0),
        ("LS 12dB Fc 100 Hz Gain 8 dB", 125.89, 4.0),
        ("HS 6dB Fc 1000 Hz Gain -8 dB", 630.96, -4.0),
        ("HSC 9 dB Fc 5000 Hz Gain -4 dB", 5000.0, -2.0),
        ("LP Fc 8000 Hz", 8000.0, -3.01),
        ("HPQ Fc 30 Hz Q 0.5", 30.0, -6.02),
        ("BP Fc 500 Hz Q 4", 500.0, 0.0),
        ("AP Fc 500 Hz Q 4", 450.0, 0.0),
    ] {
        assert!(
            (level(&format!("Filter: ON {filter}"), hz).left - expected).abs() < 0.015,
            "{filter}"
        );
    }
    assert!(level("Filter: ON NO Fc 60 Hz", 60.0).left < -60.0);
    assert_eq!(
        level("Channel: R\nPreamp: -2 dB\nChannel: all\nPreamp: -1 dB", 100.0),
        Ears::new(-1.0, -3.0)
    );
}

#[test]
fn a_line_that_cannot_be_honoured_is_named() {
    for (line, expected) in [
        ("GraphicEQ: 20 -1; 40 2", "only Preamp, Filter and Channel"),
        ("Filter: ON IIR Order 2 Coefficients 1 0 0 1 0 0", "IIR is not a kind"),
        ("Filter 3: ON PK Fc 100 Hz Gain 3 dB", "Q is missing"),
        ("Filter 3: ON PK Fc 100 Hz Gain NaN dB Q 1", "\"nan\" is not a number"),
        ("Filter 3: ON PK Fc 100 Hz Gain 3 dB Q 0", "Q must be"),
        ("Filter 3: ON PK Fc 10,000 Hz Gain 3 dB Q 1", "hertz or kilohertz"),
        ("Fliter 3: ON PK Fc 100 Hz Gain 3 dB Q 1", "must begin with Filter"),
        ("Channel: LFE", "L, R or all"),
        ("Preamp: 60 dB", "between -60 and 24"),
    ] {
        let message = format!("{:#}", parse(&format!("{CLEAN}{line}")).unwrap_err());
        assert!(message.starts_with("line 4 (") && message.contains(expected), "{message}");
    }
    assert!(
        parse(&format!("My headphones\n{CLEAN}")).unwrap().warnings[0]
            .contains("line 1 (\"My headphones\")")
    );
    assert!(parse("Frequency,Level").unwrap_err().to_string().contains("no Preamp or Filter"));
    assert!(
        parse(&"Filter: ON PK Fc 900 Hz Gain 20 dB Q 1\n".repeat(2))
            .unwrap_err()
            .to_string()
            .contains("add up to 40 dB")
    );
}

#[test]
fn no_damage_gives_a_panic_or_a_level_that_is_not_a_number() {
    let mut random = fastrand::Rng::with_seed(8);
    let damaged = (0..3000).filter_map(|_| {
        let mut bytes = CLEAN.as_bytes().to_vec();
        for _ in 0..random.usize(1..4) {
            let at = random.usize(..bytes.len());
            bytes[at] = *random.choice(b",:\n e.-09#k\xb0").unwrap();
        }
        parse(&decode(&bytes).ok()?).ok()
    });
    let levels: Vec<f64> =
        damaged.flat_map(|correction| correction.headphones.response_db(777.0, 44_100.0)).collect();
    assert!(levels.len() > 100 && levels.iter().all(|level| level.is_finite()));
}
