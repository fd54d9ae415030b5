//! A report as one web page.

use super::section::Section;
use tragus_plot::{escape, svg};

const START: &str = r#"<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>Listening test results</title>
<style>
body { font: 15px/1.5 system-ui, sans-serif; color: #1c2830; background: #fff; max-width: 980px; margin: 2.5em auto; padding: 0 1em; }
h1 { font-weight: 600; } h2 { margin-top: 2em; border-bottom: 2px solid #0072b2; }
table { border-collapse: collapse; font-variant-numeric: tabular-nums; }
th, td { padding: .35em 1.4em .35em 0; text-align: left; border-bottom: 1px solid #dde3e7; }
td { max-width: 20em; overflow-wrap: break-word; }
p { color: #55656f; } svg { max-width: 100%; height: auto; }
</style>
<h1>Listening test results</h1>
"#;

pub fn page(sections: &[Section]) -> String {
    let mut page = String::from(START);
    for Section { title, rows, notes, charts } in sections {
        page += &format!("<h2>{title}</h2>\n<table>\n");
        for (index, row) in rows.iter().enumerate() {
            let tag = if index == 0 { "th" } else { "td" };
            page += &format!(
                "<tr>{}</tr>\n",
                row.iter()
                    .map(|cell| format!("<{tag}>{}</{tag}>", escape(cell)))
                    .collect::<String>()
            );
        }
        page += "</table>\n";
        page.extend(notes.iter().map(|note| format!("<p>{}</p>\n", escape(note))));
        page.extend((!charts.is_empty()).then(|| svg(charts)));
    }
    page + &format!("<p>Made by Tragus {}.</p>\n</html>\n", env!("CARGO_PKG_VERSION"))
}
