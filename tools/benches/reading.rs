//! How the time to read a table grows with its rows, and how quickly one past a limit is refused.

#[path = "memory.rs"]
mod memory;

use std::io::{BufWriter, Write};
use std::path::Path;
use std::process::{Command, Stdio};

type Fallible<T = ()> = Result<T, Box<dyn std::error::Error>>;
/// From the day of the year, the minute of the day and a value.
type Form = fn(i64, i64, f64) -> String;

/// In years of 12 months of 28 days, which leaves gaps.
fn date(day: i64) -> [i64; 3] {
    [1990 + day / 336, 1 + day / 28 % 12, 1 + day % 28]
}

fn iso(day: i64, minute: i64, value: f64) -> String {
    let [year, month, day] = date(day);
    format!("{year}-{month:02}-{day:02} {:02}:{:02},{value}", minute / 60, minute % 60)
}

fn german(day: i64, minute: i64, value: f64) -> String {
    let [year, month, day] = date(day);
    format!("{day:02}.{month:02}.{year};{};{}", minute + 1, value.to_string().replace('.', ","))
}

/// The least of three: seconds, and megabytes.
fn series(path: &Path, is_accepted: bool) -> Fallible<(f64, f64)> {
    let mut best = (f64::INFINITY, f64::NAN);
    for _ in 0..3 {
        let (seconds, memory, output) = memory::watch(
            Command::new(env!("CARGO_BIN_EXE_iesim")).arg("series").arg(path).stderr(Stdio::null()),
        )?;
        if output.status.success() != is_accepted {
            return Err(format!("`iesim series` ended with {}", output.status).into());
        }
        best = (best.0.min(seconds), memory);
    }
    Ok(best)
}

fn main() -> Fallible {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("table.csv");
    for (name, header, form) in
        [("ISO times", "time,x", iso as Form), ("day first, periods, commas", "Datum;Periode;x", german)]
    {
        let [short, long] = [400_000, 4_000_000].map(|rows| {
            let mut file = BufWriter::new(std::fs::File::create(&path)?);
            writeln!(file, "{header}")?;
            (0..rows).try_for_each(|row| {
                writeln!(file, "{}", form(row / 1440, row % 1440, (row % 997) as f64 / 4.0))
            })?;
            file.flush()?;
            series(&path, true)
        });
        let (short, long) = (short?, long?);
        println!(
            "{name}: 400,000 rows take {:.2} s; ten times as many {:.1} times as long, and {:.0} MB",
            short.0,
            long.0 / short.0,
            long.1
        );
    }
    std::fs::File::create(&path)?.set_len(1 << 36)?;
    println!("a file of 64 GB is refused in {:.3} s\n", series(&path, false)?.0);
    Ok(())
}
