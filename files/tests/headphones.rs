//! Headphone corrections as people save them.

mod damage;

use tragus_dsp::Ears;
use tragus_files::headphones::{parse, parse_version_1};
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
        &b"# Gr\xfc\xdfe\r\npreamp:-4,5dB\r\n\r\nFILTER: on ls FC 105Hz gain +5,6dB q 0,7 # bass\r\nFilter 9: OFF PK Fc 50 Hz Gain 9 dB Q 1\r\nFilter L2:\tON\tPEQ\tQ 2,69\tGain -3,3 dB\tFc 2,351 kHz"[..],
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
        ("LP1 Fc 100 Hz", 300.0, -10.0),
        ("HP1 Fc 300 Hz", 100.0, -10.0),
        ("LP Q Fc 1000 Hz Q 2", 1000.0, 6.02),
        ("HS Q Fc 2000 Hz Gain -4.00 dB Q 0.700", 2000.0, -2.0),
        ("Modal Fc 25.00 Hz Gain 7.00 dB Q 16.139 T60 target 300 ms", 25.0, 7.0),
        // Half the gain is at the ends of a band that is Fc √2 BW/60 wide: 500 to 1000 Hz.
        ("PA Fc 707.1Hz ( 630 +10 ) Gain-12.0dB BW/60 30.0", 500.0, -6.0),
        // |900 - 2500 + 3000 j| is 3400, and the zeros leave 2500 / 1.2 at their own frequency.
        ("L-T Fc 50.00 Hz Q 1.20 Fp 30 Qp 0.50", 50.0, -4.25),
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
        ("GraphicEQ: 20 -1; 40", "\"40\" is not a frequency and a level"),
        ("Filter: ON IIR Order 2 Coefficients 1 0 0 1 0 0", "one sample rate"),
        ("Filter: ON XY Fc 100 Hz", "XY is not a kind"),
        ("Include: other.txt", "open that file"),
        ("Convolution: room.wav", "another effect"),
        ("Copy: L=L+0.3*R", "from another channel"),
        ("Copy: L=R R=L", "from another channel"),
        ("Copy: R=-1*R", "mute or invert"),
        ("If: sampleRate == 48000", "conditions"),
        ("Channel L", "needs a colon"),
        ("[Frequencies]", "preset of Peace's"),
        ("Filter 3: ON PK Fc 100 Hz Gain 3 dB", "Q is missing"),
        ("Filter 3: ON PK Fc 100 Hz Gain NaN dB Q 1", "\"nan\" is not a number"),
        ("Filter 3: ON PK Fc 100 Hz Gain 3 dB Q 0", "Q must be"),
        ("Filter 3: ON PK Fc 20.000 Hz Gain 3.0 dB Q 1", "hertz or kilohertz"),
        ("Fliter 3: ON PK Fc 100 Hz Gain 3 dB Q 1", "must begin with Filter"),
        ("Channel: left", "L, R or all"),
        ("Preamp: 60 dB", "between -60 and 24"),
    ] {
        let message = format!("{:#}", parse(&format!("{CLEAN}{line}")).unwrap_err());
        assert!(message.starts_with("line 4 (") && message.contains(expected), "{message}");
    }
    assert!(
        parse(&format!("My headphones\n{CLEAN}")).unwrap().warnings[0]
            .contains("line 1 (\"My headphones\")")
    );
    assert_eq!(parse(&format!("Filter set A\nPreamp notes\n{CLEAN}")).unwrap().warnings.len(), 2);
    assert!(parse("Frequency,Level").unwrap_err().to_string().contains("no Preamp, Filter"));
    assert!(
        parse(&"Filter: ON PK Fc 900 Hz Gain 20 dB Q 1\n".repeat(2))
            .unwrap_err()
            .to_string()
            .contains("add up to 40 dB")
    );
}

/// A file as REW 5.31 exports it.
fn rew(notes: &str, name: &str, filter: &str) -> String {
    format!(
        "Filter Settings file\n\nRoom EQ V5.31.3\nDated: 1 Jan 2025 10:00:00\n\nNotes:{notes}\n\nEqualiser: Generic\n{name}\nFilter  1: ON  {filter}\nFilter  2: ON  None   \nFilter  1: OFF None\n"
    )
}

#[track_caller]
fn assert_same(text: &str, plain: &str) {
    assert_eq!(parse(text).unwrap(), parse(plain).unwrap(), "{text}");
}

#[test]
fn rews_names_of_two_words_are_the_filters_that_they_name() {
    for (written, plain) in [
        ("LS Q     Fc   105.0 Hz  Gain   4.00 dB Q  0.707", "LSC Fc 105 Hz Gain 4 dB Q 0.707"),
        ("HP Q     Fc   30.00 Hz  Q  0.700", "HPQ Fc 30 Hz Q 0.7"),
        ("Notch Q  Fc   900.0 Hz  Q  9.000", "NO Fc 900 Hz Q 9"),
        ("All pass  Fc   900.0 Hz  Q  0.707", "AP Fc 900 Hz Q 0.707"),
    ] {
        assert_same(&rew("", "", written), &format!("Filter: ON {plain}"));
    }
    let dcx = rew("", "", "BP Fc 500 Hz Gain -4 dB Q 2").replace("Generic", "DCX2496");
    assert_same(&dcx, "Filter: ON PK Fc 500 Hz Gain -4 dB Q 2");
}

#[test]
fn rews_notes_and_a_measurements_name_are_no_commands() {
    for name in ["Channel 1", "Channel R", "Preamp 2", "Filter test", "L FC 2 Jan", "Mic: UMIK-1"] {
        let text = rew(&format!("first\n{name}"), name, "PK Fc 500.0 Hz Gain -4.00 dB Q 2.000");
        assert_eq!(level(&text, 500.0), Ears::new(-4.0, -4.0), "{name}");
        assert_eq!(parse(&text).unwrap().warnings, [""; 0]);
    }
    let peak = "PK Fc 500 Hz Gain -4 dB Q 2";
    for remark in ["Channel: R", "Channel: 2 only", "Preamp: Focusrite 2i2", "If: in doubt"] {
        for text in [rew(&format!("first\n{remark}"), "", peak), rew("", remark, peak)] {
            assert_eq!(level(&text, 500.0), Ears::new(-4.0, -4.0), "{text}");
            assert!(parse(&text).unwrap().warnings[0].contains(remark), "{text}");
        }
    }
    assert_eq!(level(&rew("", "Preamp: -2 dB", peak), 500.0), Ears::new(-6.0, -6.0));
    for above in [rew("", "", peak), format!("Filter: ON {peak}")] {
        assert_eq!(
            level(&format!("Notes: mine\nChannel: R\n{above}"), 500.0),
            Ears::new(0.0, -4.0)
        );
    }
}

#[test]
fn thousands_are_grouped_in_any_language() {
    for (written, mark, hz) in [
        ("12,000", '.', 12_000.0),
        ("12.000", ',', 12_000.0),
        ("1\u{a0}250", ',', 1250.0),
        ("12\u{202f}500,5", ',', 12_500.5),
        ("1 250", ',', 1250.0),
        ("1'250.5", '.', 1250.5),
        ("1,250.5", '.', 1250.5),
        ("1.250,5", ',', 1250.5),
        ("105.000", '.', 105.0),
        ("1.2e3", '.', 1200.0),
    ] {
        let filter = format!("PK       Fc  {written} Hz  Gain  -4{mark}0 dB  Q  2{mark}00");
        assert_same(&rew("", "", &filter), &format!("Filter: ON PK Fc {hz} Hz Gain -4 dB Q 2"));
    }
}

#[test]
fn rews_table_is_read_too() {
    let table = "Notes:left\nConfigurable_PEQ\nNumber\tEnabled\tControl\tType\tFrequency(Hz)\tGain(dB)\tQ\tBandwidth(Hz)\n1\tTrue\tManual\tLS_Q\t105\t5.6\t0.7\n2\tTrue\tAuto\tPK\t2351\t-3.3\t2.69\t874\n3\tFalse\tAuto\tPK\t50\t9\t1\n4\tTrue\tAuto\tNone\n5\tTrue\tManual\tHP_Q\t20\t\t0.5\nPreamp: -4.5 dB";
    assert_same(table, &format!("{CLEAN}Filter: ON HPQ Fc 20 Hz Q 0.5"));
    assert!(parse(&table.replace("\tQ\t", "\tBW(oct)\t")).is_err());
}

#[test]
fn lines_that_change_nothing_in_two_ears_are_taken_without_a_word() {
    let sliders = "Filter 1: ON PK Fc 100 Hz Gain 0 dB Q 1.41\n".repeat(70);
    for lines in [
        "GraphicEQ: 25 0; 1000 0; 16000 0",
        "Channel: L\nPreamp: 0 dB\nChannel: R\nPreamp: 0 dB\nChannel: C\nPreamp: 0 dB\nChannel: SUB\nPreamp: 0 dB",
        "Channel: LFE 5 RR\nPreamp: 10 dB\nDelay: 4 ms\nFilter: ON LP Fc 80 Hz\nConvolution: sub.wav",
        "Delay: 0 ms\nCopy: L=L R=1.0*R+0*L C=0.5*L+0.5*R\nEval: x=1\nStage: post-mix",
        "Stage: capture\nPreamp: 20 dB\nInclude: microphone.txt",
        "Device: Speakers\nPreamp: 0 dB\nDevice: Microphone",
        &sliders,
    ] {
        assert_same(&format!("Device: all\nChannel: all\n{CLEAN}{lines}"), CLEAN);
    }
    assert_eq!(level("Preamp: 0 dB\nCopy: L=0.5*L R=-3dB*R", 99.0), Ears::new(-6.02, -3.0));
    assert_eq!(level("Channel: 2 C\nPreamp: -3 dB", 99.0), Ears::new(0.0, -3.0));
    assert!(parse("Channel: C\nPreamp: -3 dB").unwrap().warnings[0].contains("no filter is for"));
}

const TWO_DEVICES: &str = "Device: Headphones\nPreamp: -6 dB\nFilter 1: ON PK Fc 3000 Hz Gain 5 dB Q 1\nDevice: Speakers\nPreamp: -3 dB\nFilter 1: ON PK Fc 60 Hz Gain -12 dB Q 2";

#[test]
fn filters_for_two_devices_are_refused_with_both_names() {
    let message = format!("{:#}", parse(TWO_DEVICES).unwrap_err());
    assert!(message.contains("line 1 (\"Device: Headphones\") and line 4 (\"Device: Speakers\")"));
    let one = parse(&TWO_DEVICES.replace("Speakers", " headphones")).unwrap();
    let with_all = parse(&TWO_DEVICES.replace("Speakers", "all")).unwrap();
    assert!(one.headphones == with_all.headphones && one.warnings.is_empty());
    assert!(with_all.warnings[0].contains("line 1"));
}

#[test]
fn a_graphic_curve_is_straight_over_octaves_and_adds_to_the_rest() {
    let text = "Preamp: -1 dB\nGraphicEQ: 100 6; 400 -2.5;\nChannel: R\nGraphicEQ: 800 1,5; 200 0";
    for (hz, left, right) in [(20.0, 5.0, 5.0), (200.0, 0.75, 0.75), (400.0, -3.5, -2.75)] {
        assert_eq!(level(text, hz), Ears::new(left, right));
    }
    assert_eq!(parse(text).unwrap().warnings, [""; 0]);
    let step = parse("GraphicEQ: 1000 0; 1001 -20").unwrap();
    assert!(step.warnings[0].contains("too sharply"));
}

/// The levels are those that the release with state version 1 played.
#[test]
fn a_stored_correction_keeps_its_sound() {
    let peak = "PK Fc 500 Hz Gain -4 dB Q 2";
    for (text, hz, expected) in [
        (TWO_DEVICES.into(), 60.0, [-21.0, -21.0]),
        (rew("", "Channel 1", peak), 500.0, [-4.0, 0.0]),
        (rew("", "Preamp 2", peak), 500.0, [-2.0, -2.0]),
        (format!("Channel R\nFilter: ON {peak}"), 500.0, [0.0, -4.0]),
        ("[General]\nPreAmp=-5\n[Gains]\nGain1=4".into(), 500.0, [-5.0, -5.0]),
    ] {
        let stored = parse_version_1(&text).unwrap();
        let Ears { left, right } = stored.response_db(hz, 48_000.0);
        assert!((left - expected[0]).abs() + (right - expected[1]).abs() < 0.01, "{text}");
        assert!(parse(&text).ok().is_none_or(|now| now.headphones != stored), "{text}");
    }
    assert_eq!(parse_version_1(CLEAN).unwrap(), parse(CLEAN).unwrap().headphones);
}

#[test]
fn stray_lines_get_a_few_warnings_and_a_huge_file_is_refused() {
    let warnings = parse(&(CLEAN.to_owned() + &"stray\n".repeat(1000))).unwrap().warnings;
    assert!(warnings.len() == 6 && warnings[5].starts_with("995 more"));
    let message = parse(&(CLEAN.to_owned() + &"stray\n".repeat(200_000))).unwrap_err();
    assert!(message.to_string().contains("over 1 MB"));
}

#[test]
fn no_damage_gives_a_panic_or_a_level_that_is_not_a_number() {
    let samples = [
        CLEAN.into(),
        rew("", "Channel 1", "L-T Fc 1\u{a0}250 Hz Q 1,20 Fp 900 Qp 0,50"),
        rew("", "", "LS 6dB Fc 12,000 Hz Gain -4.0 dB\nFilter: ON PA Fc 50Hz (50) Gain 1dB BW/60 3"),
        "Number Enabled Control Type Frequency(Hz) Gain(dB) Q\n1 True Auto HP_Q 44.3 0 0.7".into(),
        "Device: A; all\nStage: pre-mix\nChannel: L 2 C\nDelay: 0 ms\nCopy: L=-6dB*L+0.0 C=R\nPreamp: 1 dB\nChannel: C\nGraphicEQ: 20 -1.5; 1e3 0".into(),
    ];
    let mut accepted = 0;
    for bytes in damage::mutations(&samples, 3000) {
        let Ok(text) = decode(&bytes) else { continue };
        let read = [parse(&text).map(|read| read.headphones), parse_version_1(&text)];
        for headphones in read.into_iter().flatten() {
            let mut levels = headphones.response_db(777.7, 44_100.0).into_iter();
            assert!(levels.all(f64::is_finite), "{text}");
            accepted += 1;
        }
    }
    assert!(accepted > 100);
}
