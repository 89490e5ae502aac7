//! `iesim series`, workbooks as other programs write them, and the help for editors and shells.

use crate::support::{Desk, repository, stdout};
use serde_json::json;
use std::process::Command;

#[test]
fn series_and_check_show_what_was_understood() {
    let desk = Desk::new();
    let rows: String = (0..24)
        .filter(|&hour| hour != 5)
        .map(|hour| format!("15/07/2021;{};a;0,0{}\n", hour + 1, 3 + hour % 2))
        .collect();
    desk.write("load.csv", &format!("Meter 7\nDate;Hour;Flag;Load (MW)\n{rows}"));
    let shown = desk.json("series load.csv --column load --timezone -05:00");
    for (key, value) in [
        ("samples", json!(23)),
        ("missing", json!(1)),
        ("step", json!(3600.0)),
        ("start", json!("2021-07-15T00:00:00-05:00")),
        ("end", json!("2021-07-16T00:00:00-05:00")),
        ("min", json!(0.03)),
        ("max", json!(0.04)),
        ("scale", json!(1000.0)),
        ("stamps", json!("ending")),
        ("columns", json!(["Load (MW)"])),
    ] {
        assert_eq!(shown[key], value, "{key}");
    }
    desk.write("day.yaml", "extends: reference\ninputs: {demand: {file: load.csv, column: Load}}");
    for command in ["series load.csv", "check day.yaml"] {
        let text = stdout(&desk.iesim(command));
        let parts = [
            "semicolons",
            "day first",
            "× 1000 (kW)",
            "2021-07-15 05:00 to 2021-07-15 06:00",
            "end of its interval",
            "█",
        ];
        assert!(parts.iter().all(|part| text.contains(part)), "{text}");
    }
    assert_eq!(desk.json("check day.yaml")["series"]["inputs.demand"]["mean"], shown["mean"]);
    desk.write("day.csv", "t,x\n03/04/2021 00:00,1\n03/04/2021 01:00,2");
    assert!(desk.refusal("series day.csv").contains("set `--dates`"));
    assert_eq!(desk.json("series day.csv --dates month_first")["start"], "2021-03-04T00:00:00");
}

#[test]
fn workbooks_of_several_writers_give_their_values() {
    let desk = Desk::new();
    for (name, options) in desk.script("write_workbooks.py", ".") {
        let shown = desk.json(&format!("series {name} --column Preis {}", options.as_str().unwrap()));
        let found =
            ["samples", "step", "start", "mean", "min", "max", "unit", "warnings"].map(|key| &shown[key]);
        assert_eq!(
            json!(found),
            json!([48, 3600.0, "2021-02-03T00:00:00", 1.875, -4.0, 7.75, "€/MWh", []]),
            "{name}"
        );
    }
    assert!(desk.refusal("series twins.xlsx").contains("set `--sheet` to one of `Other`, `Ours`"));
    assert!(desk.refusal("series twins.xlsx --sheet Our").contains("did you mean `Ours`?"));
    assert!(desk.refusal("series bomb.xlsx").contains("unpacks to more than 512 MB"));
    for name in ["cut.xlsx", "flipped.xlsx", "cut.xls"] {
        assert!(desk.refusal(&format!("series {name}")).contains("damaged workbook"), "{name}");
    }
}

#[test]
fn published_schemas_tell_sound_files_from_faulty_ones() {
    let desk = Desk::new();
    for name in iesim_scenarios::BUILT_IN {
        desk.json(&format!("init {name} --from {name}"));
        desk.write(&format!("{name}/resolved.yaml"), &iesim_scenarios::load(name, &[]).unwrap().resolved);
    }
    assert!(
        desk.read("office/scenario.yaml")
            .starts_with("# yaml-language-server: $schema=scenario.schema.json\n")
    );
    let verdicts = desk.script("check_schemas.py", &repository().to_string_lossy());
    assert!(
        verdicts["refused"] == json!([])
            && verdicts["missed"] == json!([])
            && verdicts["sound"].as_u64() > Some(15),
        "{verdicts:#?}"
    );
}

#[test]
fn files_of_windows_editors_mean_the_same() {
    let desk = Desk::new();
    let text = |name: &str| match name {
        "scenario" => "# 25 °C\nextends: nominal\nduration: 1min\nmarket:\n  currency: €\n",
        _ => "# 25 °C\nscenario: scenario.yaml\ngrid:\n  seed: [1, 2]\n",
    };
    let savings: [fn(&str) -> Vec<u8>; 4] = [
        |text| text.into(),
        |text| format!("\u{FEFF}{}", text.replace('\n', "\r\n")).into(),
        |text| {
            format!("\u{FEFF}{}", text.replace('\n', "\r\n"))
                .encode_utf16()
                .flat_map(u16::to_le_bytes)
                .collect()
        },
        |text| text.chars().map(|letter| if letter == '€' { 0x80 } else { letter as u8 }).collect(),
    ];
    let digests = [0, 1, 2, 3].map(|saving| {
        ["scenario", "sweep"].iter().for_each(|name| {
            std::fs::write(desk.path(&format!("{name}.yaml")), savings[saving](text(name))).unwrap()
        });
        desk.json(&format!("sweep sweep.yaml --out {saving}"));
        desk.files_in(&format!("{saving}/runs"))
    });
    assert!(digests[0].len() >= 2 && digests.iter().all(|names| *names == digests[0]), "{digests:?}");
}

#[test]
fn bash_completes_commands_and_flags() {
    let script = stdout(&Desk::new().iesim("completions bash"));
    let complete = |words: &str| {
        let ask = format!(
            "{script}\nCOMP_WORDS=({words}); COMP_CWORD=$((${{#COMP_WORDS[@]}} - 1)); _iesim iesim \"${{COMP_WORDS[-1]}}\" \"${{COMP_WORDS[-2]}}\"; echo ${{COMPREPLY[@]}}"
        );
        stdout(&Command::new("bash").args(["-c", &ask]).output().unwrap())
    };
    assert_eq!(
        ["iesim ser", "iesim series --col", "iesim wor"].map(complete),
        ["series\n", "--column\n", "\n"]
    );
}
