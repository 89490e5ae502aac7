use crate::support::{BRIEF, Desk, number, stderr};
use serde_json::{Value, json};

const BLUE_OF_P1: &str = "0072b2";
const BROWN_OF_OPEN_LOOP: &str = "8c6a4a";
const GREEN_OF_THE_BAND: &str = "e3f1e6";
const BLACK_OF_FAILURE: &str = "1d2733";

pub fn charts<'p>(page: &'p Value, section: &'p str) -> impl Iterator<Item = &'p Value> {
    page["charts"]
        .as_array()
        .unwrap()
        .iter()
        .filter(move |chart| section.is_empty() || chart["section"] == section)
}

pub fn titles<'p>(page: &'p Value, section: &'p str) -> Vec<&'p str> {
    charts(page, section).map(|chart| chart["title"].as_str().unwrap()).collect()
}

fn shows(chart: &Value, colour: &str) -> bool {
    chart["colours"][colour].is_number()
}

/// The value after `name` among the texts beside the pointer is `expected`, to the five digits shown.
fn assert_reads(readout: &Value, name: &str, expected: f64) {
    let after = readout.as_array().unwrap().iter().skip_while(|text| *text != name).nth(1);
    let shown: f64 = after
        .unwrap_or_else(|| panic!("no {name} in {readout}"))
        .as_str()
        .unwrap()
        .split(' ')
        .next()
        .unwrap()
        .parse()
        .unwrap();
    assert!((shown - expected).abs() <= 1e-4 * expected.abs(), "{name} is not {expected} in {readout}");
}

#[test]
fn report_draws_every_plot_offline_and_one_zoom_moves_them_all() {
    let desk = Desk::new();
    let answer = desk.json(&format!("compare {BRIEF} --schemes open_loop,P1 --seeds 2 --out study"));
    let page = desk.browse("study/report.html");
    assert_eq!((&page["warnings"], &page["overflows"]), (&json!([]), &json!(false)));
    assert_eq!(page["choices"], json!(["Seed 1", "Seed 2", "All 4 runs"]));
    for (section, expected) in [
        ("grid", "open_loop P1"),
        ("rooms", "building"),
        ("power", "battery chiller fuel_cell pump pv turbine"),
        ("cooling", "building chiller tank turbine"),
        ("stores", "battery tank"),
        ("inputs", "air_temperature cooling_load demand irradiance price regulation"),
        ("solves", "scheduler slow fast"),
    ] {
        assert_eq!(titles(&page, section).join(" "), expected);
    }
    for ((before, zoomed), reset) in
        charts(&page, "").zip(charts(&page["zoomed"], "")).zip(charts(&page["reset"], ""))
    {
        assert_eq!(before["span"], "15 Jul 00:00:00 to 15 Jul 00:10:00");
        assert_eq!(zoomed["span"], "15 Jul 00:02:30 to 15 Jul 00:05:00");
        assert!(before["picture"] != zoomed["picture"] && before["picture"] == reset["picture"], "{before}");
    }
    // A level line between two rows of pixels has no opaque pixel, so this looks at lines that move.
    for section in ["error", "rooms"] {
        assert!(
            charts(&page, section).all(|chart| shows(chart, BLUE_OF_P1) && shows(chart, BROWN_OF_OPEN_LOOP))
        );
        assert!(charts(&page["without_first"], section).all(|chart| shows(chart, BLUE_OF_P1)));
    }
    assert!(
        charts(&page, "solves").all(|chart| shows(chart, BLUE_OF_P1) && !shows(chart, BROWN_OF_OPEN_LOOP))
    );
    assert!(charts(&page, "rooms").all(|chart| shows(chart, GREEN_OF_THE_BAND)));
    assert_eq!((titles(&page["all"], "grid").len(), titles(&page["without_first"], "grid").len()), (4, 3));

    let metrics = &answer["runs"][1]["metrics"];
    let cell = |name: &str, sign: f64| format!("{:.2}", sign * number(&metrics[name]));
    let (own, profit) = (&page["tables"]["metrics"][2], &page["tables"]["profit"][2]);
    assert_eq!([&own[0], &own[1], &own[4]], ["P1", &cell("E_p", 1.0), &cell("E_o", 1.0)]);
    assert_eq!(
        [&profit[1], &profit[4], &profit[7]],
        [&cell("revenue_local", 1.0), &cell("cost_fuel", -1.0), &cell("E_e", 1.0)]
    );
    assert_eq!(page["tables"]["fast"][1].as_array().unwrap()[..3], ["P1", "120", "0"]);
}

#[test]
fn other_carriers_and_equations_are_plotted_and_the_profit_adds_up() {
    let desk = Desk::new();
    let noon = "--set start=2021-07-15T11:00:00-05:00 --set duration=1h";
    let run = desk.run(&format!("hydrogen {noon} --set carriers.hydrogen.export_price=300"));
    desk.json("report run.h5 --out report.html");
    let page = desk.browse("report.html");
    assert!(titles(&page, "carriers").len() >= 3 && titles(&page, "equations").len() == 1);
    assert!(charts(&page, "equations").all(|chart| shows(chart, BLUE_OF_P1)));
    let cells = page["tables"]["profit"][1].as_array().unwrap();
    let amounts: Vec<f64> = cells[1..].iter().map(|cell| cell.as_str().unwrap().parse().unwrap()).collect();
    let (profit, parts) = amounts.split_last().unwrap();
    assert!(run.metric("revenue_carriers") > 1.0 && run.metric("cost_operation") > 0.1);
    assert!((parts.iter().sum::<f64>() - profit).abs() < 0.05, "{cells:?}");
}

#[test]
fn plots_show_the_values_of_the_file_and_the_plan_in_force() {
    let desk = Desk::new();
    let over_midnight = "--set start=2021-07-15T23:50:00-05:00 --set duration=16min";
    let run = desk.run(&format!("{BRIEF} {over_midnight} --set market.min_baseline=5"));
    desk.execute("with h5py.File('run.h5', 'r+') as file: file['solves/slow/status'][[5, 6]] = 4");
    desk.json("report run.h5 --out report.html");
    let page = desk.browse("report.html");
    let (readouts, row) = (&page["at_three_quarters"], 143);
    assert_eq!((run.dataset("time")[row], &readouts["grid"][0]), (720.0, &json!("16 Jul 00:02:00")));
    assert_reads(&readouts["grid"], "P1", run.signal("grid.power")[row]);
    assert_reads(&readouts["grid"], "P1 target", run.signal("grid.target")[row]);
    assert_reads(&readouts["inputs"], "air_temperature", run.signal("inputs.air_temperature")[row]);
    assert_reads(&readouts["stores"], "P1", run.signal("battery.soc")[row]);
    // Two minutes into the first hour of the second plan.
    let (from, to) = (
        number(&run.file["schedule/1/units/battery/soc@initial"]),
        run.dataset("schedule/1/units/battery/soc")[0],
    );
    assert_reads(&readouts["stores"], "P1 plan", from + (to - from) / 30.0);

    assert!(page["warnings"][0].as_str().unwrap().contains("solves failed in run"));
    assert_eq!(page["tables"]["slow"][1].as_array().unwrap()[..3], ["P1", "16", "2"]);
    let has_cross: Vec<bool> = charts(&page, "solves").map(|chart| shows(chart, BLACK_OF_FAILURE)).collect();
    assert_eq!(has_cross, [false, true, false]);
}

#[test]
fn runs_of_different_plants_share_a_report() {
    let desk = Desk::new();
    let removed = ["fuel_cell", "turbine", "chiller", "battery", "tank", "pump", "building"];
    let bare: String = removed.map(|unit| format!(" --set plant.{unit}=null")).concat();
    desk.json(&format!("run nominal {bare} --set inputs.cooling_load=0 --out bare.h5"));
    desk.json("run nominal --set plant.annex.type=building --set plant.annex.comfort=[18,20] --out annex.h5");
    desk.json("report bare.h5 --out bare.html");
    let page = desk.browse("bare.html");
    assert_eq!(
        ["power", "rooms", "cooling", "stores", "solves"].map(|section| titles(&page, section).len()),
        [1, 0, 0, 0, 0]
    );
    desk.json("report bare.h5 annex.h5 --out both.html");
    let page = desk.browse("both.html");
    assert_eq!(page["runs"], json!(["bare (open_loop)", "annex (open_loop)"]));
    assert_eq!(titles(&page, "rooms"), ["annex", "building"]);
}

#[test]
fn runs_that_are_not_comparable_get_a_warning_that_says_why() {
    let desk = Desk::new();
    let run = |name: &str, changes: &str| {
        desk.json(&format!("run {BRIEF} --set control.scheme=open_loop {changes} --out {name}.h5"))
    };
    run("base", "");
    for (name, changes, expected) in [
        ("plant", "--set plant.battery.capacity=80", &[][..]),
        ("longer", "--set duration=20min", &["lengths differ: base has 600 s, but longer has 1200 s"]),
        ("dearer", "--set inputs.price=99", &["disturbances differ: base and dearer differ in price\n"]),
        ("finer", "--set step=1s", &["steps differ"]),
        ("euro", "--set market.currency=EUR", &["currencies differ"]),
        ("both", "--set seed=2 --set duration=5min", &["lengths differ", "disturbances differ"]),
    ] {
        run(name, changes);
        let output = desk.iesim(&format!("report base.h5 {name}.h5 --out report.html --force"));
        let message = stderr(&output);
        assert!(output.status.success() && expected.iter().all(|words| message.contains(words)), "{message}");
        assert_eq!(message.matches("warning: ").count(), expected.len(), "{message}");
    }
    let warnings = desk.browse("report.html")["warnings"].to_string();
    assert!(warnings.contains("lengths differ") && warnings.contains("disturbances differ"));

    // A study's seeds are meant to differ, but not its runs on one seed.
    desk.json(&format!("compare {BRIEF} --schemes P1,open_loop --seeds 2 --out study"));
    assert_eq!(desk.json("report study --out report.html --force")["warnings"], json!([]));
    std::fs::copy(desk.path("dearer.h5"), desk.path("study/runs/open_loop-seed1.h5")).unwrap();
    assert!(
        desk.json("report study --out report.html --force")["warnings"]
            .to_string()
            .contains("differ in price")
    );
}
