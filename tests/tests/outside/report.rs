//! `tragus report`.

use serde_json::Value;
use tragus_tests::*;

#[test]
fn a_report_is_text_json_or_a_page_and_never_replaces_results() {
    let (folder, table) =
        (Folder::default(), "listener,trial,a,b,x,answer\nP,1,On,Off,a,a\nP,2,On,Off,b,b\n");
    folder.write("r.csv", table);
    assert!(succeeded(folder.tragus("report r.csv --html r.html")).contains("2 of 2"));
    assert!(std::fs::read_to_string(folder.path("r.html")).unwrap().contains("<svg"));
    let json: Value =
        serde_json::from_str(&succeeded(folder.tragus("report r.csv r.csv --json"))).unwrap();
    assert!((json["abx"][0]["p_value"].as_f64().unwrap() - 0.25).abs() < 1e-12);
    folder.refusal("report r.csv --html r.csv");
    assert_eq!(std::fs::read_to_string(folder.path("r.csv")).unwrap(), table);
    folder.write("slip.csv", table.replacen("On", "on.", 1));
    let complaint = String::from_utf8(folder.tragus("report slip.csv").stderr).unwrap();
    assert!(complaint.contains("\"On\" and \"on.\" count as two different names"));
    assert!(folder.refusal("report r.html").contains("r.html"));
}

#[test]
#[ignore = "needs the Python package scipy"]
fn the_statistics_agree_with_scipys() {
    let folder = Folder::default();
    succeeded(
        folder
            .command("python3")
            .arg(kept("hosts/against_scipy.py"))
            .arg(program())
            .output()
            .unwrap(),
    );
}

#[test]
#[ignore = "needs ../shared/cases"]
fn the_keen_listener_among_the_shared_cases_stands_out() {
    let folder = Folder::default();
    folder.fetch("../cases/results/one-keen-listener.csv", "r.csv");
    let text = succeeded(folder.tragus("report r.csv"));
    assert!(text.contains("0.1013"), "{text}");
    assert!(text.lines().any(|line| line.contains("L1") && line.contains("10 of 10")), "{text}");
}
