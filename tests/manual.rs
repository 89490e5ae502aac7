//! The manual's commands work, and its links lead somewhere.

use crate::support::{Desk, beside_repository, repository, stderr};
use std::fs;
use std::path::PathBuf;

const TAKE_A_SCENARIO: [&str; 6] = ["run", "compare", "benchmark", "sweep", "fmu", "check"];
/// Lines that would take minutes, or need a cluster, a log or new code. Only their syntax is checked here.
const ONLY_PARSED: [&str; 8] =
    ["reformer_time", "validate ", "--data", "--samples", "--slurm", "--status", "--shard", "gas_engine"];

pub fn pages() -> Vec<(PathBuf, String)> {
    let docs = fs::read_dir(repository().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let paths =
        docs.filter(|path| path.extension() == Some("md".as_ref())).chain([repository().join("README.md")]);
    paths.map(|path| (path.clone(), fs::read_to_string(path).unwrap())).collect()
}

fn blocks<'p>(page: &'p str, language: &'p str) -> impl Iterator<Item = &'p str> {
    page.split("```")
        .skip(1)
        .step_by(2)
        .filter_map(move |block| block.strip_prefix(language)?.strip_prefix('\n'))
}

#[test]
fn commands_run_as_written_but_for_their_length() {
    let Some(data) = beside_repository("data") else { return };
    let prices = "prices/Gro_handelspreise_202401010000_202501010000_Stunde.csv";
    let meter = "load/RefBldgMediumOfficeNew2004_v1.3_7.1_4A_USA_MD_BALTIMORE.csv";
    let weather = fs::read(data.join("weather/CAN_ON_Toronto.716240_CWEC.epw")).unwrap();
    let hour = |hour: u32| {
        format!("2021-01-{:02} {:02}:00,{}\n", 1 + hour / 24, hour % 24, 50 + hour % 24 + hour % 7)
    };
    let (load, mut count) = ((0..31 * 24).map(hour).collect::<String>(), 0);
    for (path, page) in pages() {
        let desk = Desk::new();
        fs::write(desk.path("toronto.epw"), &weather).unwrap();
        fs::copy(data.join(prices), desk.path("prices.csv")).unwrap();
        std::os::unix::fs::symlink(repository().join("examples"), desk.path("examples")).unwrap();
        desk.write("load.csv", &format!("time,load\n{load}"));
        fs::copy(data.join(meter), desk.path("meter.csv")).unwrap();
        desk.json("run nominal --set duration=10min --out mine.h5");
        for name in ["case.yaml", "mismatch.yaml", "noisy.yaml", "suite.yaml", "sweep.yaml"] {
            let named = blocks(&page, "yaml").find(|block| block.starts_with(&format!("# {name}\n")));
            desk.write(name, named.or(blocks(&page, "yaml").next()).unwrap_or_default());
        }
        for line in blocks(&page, "sh").flat_map(str::lines).filter_map(|line| line.strip_prefix("iesim ")) {
            let line = line.split(" #").next().unwrap().replace("\"$PBS_ARRAY_INDEX/50\"", "1/50");
            let more = match line.split(' ').next().unwrap() {
                _ if ONLY_PARSED.iter().any(|word| line.contains(word)) => "--help",
                command if TAKE_A_SCENARIO.contains(&command) && page.contains("\nstep: 1h\n") => {
                    "--set duration=1d"
                }
                command if TAKE_A_SCENARIO.contains(&command) => {
                    "--set duration=1min --set control.scheduler.gap=1"
                }
                "forecast" if !line.contains("--method") => "--preset paper",
                _ => "",
            };
            let output = desk.iesim(&format!("{line} {more}"));
            assert!(output.status.success(), "{}: {line}\n{}", path.display(), stderr(&output));
            count += 1;
        }
    }
    assert!(count > 30);
}

#[test]
fn links_lead_to_a_page_and_a_heading() {
    let anchor = |heading: &str| -> String {
        let kept = heading
            .trim_start_matches('#')
            .trim()
            .chars()
            .filter(|c| c.is_alphanumeric() || " -_".contains(*c));
        kept.collect::<String>().to_lowercase().replace(' ', "-")
    };
    for (path, page) in pages() {
        for link in page.split("](").skip(1).filter_map(|rest| Some(rest.split_once(')')?.0)) {
            let (file, heading) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { path.clone() } else { path.with_file_name(file) };
            let has_heading = || {
                fs::read_to_string(&target)
                    .unwrap()
                    .lines()
                    .any(|line| line.starts_with('#') && anchor(line) == heading)
            };
            assert!(
                link.contains("://") || (target.exists() && (heading.is_empty() || has_heading())),
                "{}: {link}",
                path.display()
            );
        }
    }
}

#[test]
fn each_crate_uses_only_those_above_it_on_the_architecture_page() {
    let read = |path: &str| fs::read_to_string(repository().join(path)).unwrap();
    let page = read("docs/architecture.md");
    let table = page.split("\n## ").find(|section| section.starts_with("Crates")).unwrap();
    let mut above: Vec<String> = Vec::new();
    for row in table.lines().filter(|line| line.starts_with("| `")) {
        let folder = row.split('`').nth(1).unwrap();
        let manifest = read(&format!("{folder}/Cargo.toml"));
        for line in manifest.lines().filter(|line| line.starts_with("iesim")) {
            let used = line.split(['.', ' ']).next().unwrap();
            assert!(above.iter().any(|name| name == used), "{folder} uses {used}");
        }
        let name = manifest.lines().find_map(|line| line.strip_prefix("name = ")).unwrap();
        above.push(name.trim_matches('"').into());
    }
    assert_eq!(
        above.len(),
        read("Cargo.lock").matches("name = \"iesim").count(),
        "a crate is not on the page"
    );
}
