//! Names that look like markup or formulas stay text.

use crate::report::titles;
use crate::support::Desk;
use serde_json::{Map, Value, json};

const UNITS: [&str; 7] = [
    "<!--<script>",
    "<img src=x onerror=console['log'](1)>",
    "=SUM(A1:A9)",
    "@a;-2+3",
    "__proto__",
    "a,\"b\" &amp; 'c'",
    "屋顶 ☀",
];
const CURRENCY: &str = "</script><b>$|*_[x]\\&%#{^~}";

fn compare_with_odd_names() -> Desk {
    let desk = Desk::new();
    let plant: Map<_, _> = UNITS.iter().map(|&name| (name.into(), json!({ "type": "pv" }))).collect();
    let scenario = json!({ "extends": "nominal", "plant": plant, "market": { "currency": CURRENCY } });
    desk.write("odd.yaml", &scenario.to_string());
    desk.json("compare odd.yaml --schemes open_loop --seeds 2 --out study");
    desk
}

#[test]
fn names_stay_text_in_the_report() {
    let page = compare_with_odd_names().browse("study/report.html");
    let shown = titles(&page, "power");
    assert!(UNITS.iter().all(|name| shown.contains(name)), "{shown:?}");
    assert_eq!(page["tables"]["profit"][0][1], format!("revenue_local{CURRENCY}"));
    let tags = page["tags"].as_array().unwrap();
    assert!(page["scripts"] == 2 && !tags.contains(&json!("img")) && !tags.contains(&json!("b")), "{tags:?}");
}

#[test]
fn names_stay_text_in_markdown_and_latex() {
    let desk = compare_with_odd_names();
    let rendered = desk.execute(
        "from markdown_it import MarkdownIt
tokens = MarkdownIt().enable(['table', 'strikethrough']).parse(open('study/table.md').read())
cells = [token.children for token in tokens if token.type == 'inline']
assert all(part.type == 'text' for cell in cells for part in cell)
print(''.join(part.content for part in cells[4]), end='')",
    );
    assert_eq!(rendered, format!("E_e ({CURRENCY})"));
    let escaped = concat!(
        r"\textless{}/script\textgreater{}\textless{}b\textgreater{}\$\textbar{}{*}\_{[}x]",
        r"\textbackslash{}\&\%\#\{\textasciicircum{}\textasciitilde{}\}"
    );
    assert!(desk.read("study/table.tex").contains(&format!("& $E_e$ ({escaped}) &")));
}

#[test]
fn names_are_no_formulas_in_csv() {
    let desk = compare_with_odd_names();
    desk.json("export study/runs/open_loop-seed1.h5 --out run.csv");
    let header = desk
        .execute("import csv, json\nprint(json.dumps(next(csv.reader(open('run.csv', encoding='utf-8')))))");
    let header: Vec<Value> = serde_json::from_str(&header).unwrap();
    for name in [UNITS[0], "'=SUM(A1:A9)", "'@a;'-2+3", UNITS[5], UNITS[6]] {
        assert!(header.contains(&json!(format!("{name}.power"))), "no {name} in {header:?}");
    }
}

#[test]
fn schemes_that_a_csv_protects_come_back_from_it() {
    let (desk, names) = (Desk::new(), ["+mine", "-mine", "-1"]);
    desk.write("own.py", "class Own:\n    def step(self, view):\n        return {}\n");
    let own = json!({ "base": "open_loop", "realtime": { "file": "own.py", "class": "Own" } });
    let schemes: Map<_, _> = names.iter().map(|&name| (name.into(), own.clone())).collect();
    let scenario = json!({ "extends": "nominal", "duration": "1min", "control": { "schemes": schemes } });
    desk.write("odd.yaml", &scenario.to_string());
    desk.json(&format!("compare odd.yaml --schemes {} --out study", names.join(",")));
    let written: Vec<String> = desk.table("study/summary.csv").iter().map(|row| row["run"].clone()).collect();
    assert_eq!(written, ["'+mine-seed1", "'-mine-seed1", "'-1-seed1"]);
    assert_eq!(desk.json("report study --out again.html")["warnings"], json!([]));
    assert!(desk.read("again.html") == desk.read("study/report.html"));

    desk.json("compare odd.yaml --schemes open_loop --out study --force");
    assert_eq!(desk.files_in("study/runs"), ["open_loop-seed1.h5"]);
}

#[test]
fn exported_table_is_a_log_for_a_unit_whose_name_it_protects() {
    let desk = Desk::new();
    desk.write("odd.yaml", "{extends: nominal, duration: 5min, plant: {'+a;=b': {type: fuel_cell}}}");
    desk.json("run odd.yaml --out run.h5");
    desk.json("export run.h5 --out log.csv");
    // The columns are found, and only then is the log too short.
    let message = desk.refusal("train odd.yaml --data log.csv --unit +a;=b");
    assert!(message.contains("this log gives no slow network"), "{message}");
}
