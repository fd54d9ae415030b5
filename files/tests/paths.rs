//! Path files as people save them.

mod damage;

use tragus_dsp::Position;
use tragus_files::path::SourcePath;
use tragus_files::text::decode;

const FIXED: Position = Position::new(5.0, 10.0, 2.0);
const CLEAN: &str = "time,azimuth,elevation,distance\n0,-30,10,1.25\n1.5,45.5,10,0.35\n";

fn parse(text: &str) -> anyhow::Result<SourcePath> {
    SourcePath::parse(&decode(text.as_bytes())?, FIXED)
}

#[test]
fn every_spelling_gives_the_same_path() {
    for text in [
        "\u{feff}TIME,Azimuth,Elevation,Distance\r\n0,-30,10,1.25\r\n1.5,45.5,10,0.35",
        "time\tazimuth\televation\tdistance\n0\t-30\t10\t1,25\n1,5\t45,5\t10\t0,35\n",
        "sep=;\ntime;azimuth;elevation;distance\n0;−30;10;1,250\n1,500;45,500;10;0,350\n",
        "Distance (cm),Time [ms],az_deg\n125,0,-30\n35,1500,45.5\n",
        "Time for \"take 2, azimuth sweep\n\ntime (s), azimuth (°), distance in m\n,,\n0, -30, 1.25\n\n1.5, 45.5, 0.35,,\n",
        "time (ms)  azimuth (deg)  distance [m]\n0  -30  1.25\n1500  45.5  0.35\n",
        "# time azimuth distance\n# start\n0    -30   1.25\n0:01.5  45.5  0.35\n",
        "\"time\",\"azimuth\",\"distance\",\"comment\"\n\"0\",\"-30°\",\"1,25\",\"far, right\"\n\"1,5\",\"45,5\",35 cm,\n",
        "time,Remarks,azimuth,distance\n0,verse 1,-30,1.25\n1.5,2,45.5,0.35\n",
        ",time,azimuth,distance\n0,0,-30,1.250\n1,1.500,45.5,3.5E-01\n",
    ] {
        assert_eq!(parse(text).unwrap(), parse(CLEAN).unwrap(), "{text}");
    }
}

#[test]
fn a_mistake_names_its_line_and_cause() {
    for (text, expected) in [
        ("0,10,0,1\n", "no line names the columns"),
        ("time,azimuth\n", "no positions"),
        ("azimuth,distance\n0,1\n", "line 1: there is no time column"),
        ("Title\ntime,azimut\n0,1\n", "line 2: the column \"azimut\""),
        ("time,azimuth,az\n0,1,1\n", "line 1: there are two azimuth columns"),
        ("time (beats),azimuth\n0,1\n", "line 1: the unit in \"time (beats)\""),
        ("time,azimuth\n0,0\n\n\n1,5,90\n", "line 5: there are 3 values under 2 column names"),
        ("time,azimuth\n0,left\n", "line 2: the azimuth \"left\" is not a number"),
        ("time,azimuth\n#DIV/0!,0\n1,0\n", "line 2: the time \"#DIV/0!\" is not a number"),
        ("time,azimuth\n0,NaN\n", "line 2: the azimuth \"NaN\" is not a number"),
        ("time,azimuth,distance\n0,,1\n", "line 2: the azimuth is missing"),
        ("time,azimuth\n2,0\n1,0\n", "line 3: the time goes back"),
        ("time,distance\n0,0\n", "line 2: the distance 0 m is outside 0.1 to 50 m"),
        (
            "time (ms);azimuth\n0;0,5\n1.500;0\n",
            "line 3: \"1.500\" could be a fraction or thousands",
        ),
        (
            "time (ms),azimuth\n0,0\n\"1,500\",0\n",
            "line 3: \"1,500\" could be a fraction or thousands",
        ),
    ] {
        let message = format!("{:#}", parse(text).unwrap_err());
        assert!(message.contains(expected), "{message}");
    }
}

#[test]
fn a_path_is_linear_and_takes_the_short_way_round() {
    let path = parse("time,azimuth,distance\n1,170,1\n2,-170,3\n2,0,3\n3,180,3\n4,0,3\n").unwrap();
    assert_eq!(path.at(0.0), Position::new(170.0, 10.0, 1.0));
    assert_eq!(path.at(1.25), Position::new(175.0, 10.0, 1.5));
    let azimuths = [2.0, 2.5, 3.5, 9.0].map(|time| path.at(time).azimuth.rem_euclid(360.0));
    assert_eq!(azimuths, [0.0, 90.0, 90.0, 0.0]);
}

#[test]
fn a_whole_turn_in_one_step_gets_a_warning() {
    let warning = |rows: &str| parse(&format!("time,{rows}")).unwrap().warning().map(String::from);
    assert!(warning("az\n0,0\n4,360").unwrap().contains("from 0 s to 4 s"));
    assert!(warning("az\n0,180\n4,-180\n8,540").unwrap().contains("first of 2"));
    assert!(warning("az\n0,0\n4,359").is_some() && warning("az (rad)\n0,0\n4,6.28").is_some());
    // A pause, a circle in steps, a jump back, and a recording that wraps around.
    for rows in ["0,30\n4,30", "0,0\n1,120\n2,240\n3,360\n3,0", "0,359.9\n0.02,0.1"] {
        assert_eq!(warning(&format!("az\n{rows}")), None);
    }
}

#[test]
fn too_many_rows_or_too_long_a_line_are_refused_before_any_row_is_read() {
    let many = "time,azimuth\n".to_owned() + &"?\n".repeat(5_000_001);
    let message = SourcePath::parse(&many, FIXED).unwrap_err().to_string();
    assert!(message.contains("limit of 5000000"), "{message}");
    let long = "time,azimuth\n0,0".to_owned() + &",".repeat(100_000);
    assert!(parse(&long).unwrap_err().to_string().contains("line 2 is longer"));
}

#[test]
fn no_damage_gives_a_panic_or_a_position_that_is_not_finite() {
    let samples = [
        CLEAN.into(),
        "Title\n# time (ms)  az [°]  id\n0  -30  a\n0:01.5  330  b\n".into(),
        "sep=;\r\n\"time\";distance;note\r\n0;1,250;\"a\nb\"\r\n1,5;35 cm;\r\n".into(),
    ];
    let mut accepted = 0;
    for bytes in damage::mutations(&samples, 1500) {
        if let Ok(path) = decode(&bytes).and_then(|text| SourcePath::parse(&text, FIXED)) {
            let Position { azimuth, elevation, distance } = path.at(0.7);
            assert!((azimuth + elevation).is_finite() && (0.099..=50.0).contains(&distance));
            accepted += 1;
        }
    }
    assert!(accepted > 50);
}
