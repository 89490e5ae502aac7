//! One random load, written in every layout, gives the same energy in every hour.

use crate::support::*;
use flate2::{Compression, write::GzEncoder};
use jiff::civil::date;
use jiff::{SignedDuration, ZonedDateTime as Zoned};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use std::io::{Cursor, Write};
use zip::write::{SimpleFileOptions, ZipWriter};

const ZONE: &str = "timezone: Europe/Berlin";

/// One quarter of an hour.
struct Quarter {
    from: Zoned,
    to: Zoned,
    /// [Wh]
    energy: u32,
}

impl Quarter {
    fn kwh(&self) -> f64 {
        f64::from(self.energy) / 1e3
    }

    fn watts(&self) -> u32 {
        4 * self.energy
    }
}

/// Three days on the clocks of Berlin.
struct Load {
    quarters: Vec<Quarter>,
    /// Numbers for each layout's own choices.
    draws: Vec<u32>,
}

fn local(time: &Zoned) -> String {
    time.strftime("%F %R").to_string()
}

fn utc(time: &Zoned, seconds: i64) -> String {
    (time.timestamp() + SignedDuration::from_secs(seconds)).to_string()
}

fn table(header: &str, rows: impl IntoIterator<Item = String>) -> String {
    rows.into_iter().fold(format!("{header}\n"), |text, row| text + &row + "\n")
}

impl Load {
    /// Nothing is used in the last two hours of each day.
    fn new((month, day): (i8, i8), draws: Vec<u32>) -> Load {
        let start = date(2021, month, day).in_tz("Europe/Berlin").unwrap();
        let at = |quarter: usize| &start + SignedDuration::from_mins(15 * quarter as i64);
        let quarter = |(index, &energy): (usize, &u32)| {
            let (from, to) = (at(index), at(index + 1));
            Quarter { energy: if from.hour() < 22 { energy } else { 0 }, from, to }
        };
        let within =
            |quarter: &Quarter| quarter.from.date() < date(2021, month, day) + jiff::Span::new().days(3);
        Load { quarters: draws.iter().enumerate().map(quarter).take_while(within).collect(), draws }
    }

    fn rows(&self, header: &str, row: impl Fn(usize, &Quarter) -> String) -> String {
        table(header, self.quarters.iter().enumerate().map(|(index, quarter)| row(index, quarter)))
    }

    fn plain(&self) -> String {
        self.rows("time,x (kWh)", |_, quarter| format!("{},{}", local(&quarter.from), quarter.kwh()))
    }

    fn days(&self) -> impl Iterator<Item = &[Quarter]> {
        self.quarters.chunk_by(|a, b| a.from.date() == b.from.date())
    }

    /// The times of a meter's readings, with what it has counted by then [Wh].
    fn readings(&self) -> Vec<(&Zoned, u32)> {
        let mut readings = vec![(&self.quarters[0].from, 0)];
        for quarter in &self.quarters {
            readings.push((&quarter.to, readings[readings.len() - 1].1 + quarter.energy));
        }
        readings
    }

    #[track_caller]
    fn expect(&self, layout: &str, content: impl AsRef<[u8]>, options: &str) {
        let count = self.quarters.len() as i64 / 4;
        let sets =
            [format!("start={}", self.quarters[0].from.strftime("%FT%T%:z")), format!("duration={count}h")];
        let folder = Folder::new().with("data", content);
        let scenario = folder.demand(options, &sets.each_ref().map(String::as_str));
        let scenario = scenario.unwrap_or_else(|faults| panic!("{layout}: {faults}"));
        let again =
            folder.load(&scenario.resolved, &[]).unwrap_or_else(|faults| panic!("{layout}: {faults}"));
        assert_eq!(again.resolved, scenario.resolved, "{layout}");
        for demand in [&scenario.inputs.demand, &again.inputs.demand] {
            for (hour, (read, quarters)) in
                hourly(demand, count).iter().zip(self.quarters.chunks(4)).enumerate()
            {
                let written: f64 = quarters.iter().map(Quarter::kwh).sum();
                assert!((read - written).abs() < 1e-6, "{layout}: {read} kWh in hour {hour}, not {written}");
            }
        }
    }

    fn units_in_a_column(&self) {
        let text = self.rows("DATE,START TIME,END TIME,USAGE,UNITS,COST", |index, quarter| {
            let last_minute = (&quarter.to - SignedDuration::from_mins(1)).strftime("%R").to_string();
            let amount = match self.draws[index] % 2 {
                0 => format!("{},kWh", quarter.kwh()),
                _ => format!("{},Wh", quarter.energy),
            };
            format!("{},{last_minute},{amount},$0.10", quarter.from.strftime("%F,%R"))
        });
        self.expect("a unit in a column", text, &format!("column: USAGE, {ZONE}"));
    }

    fn meters(&self) {
        let (readings, options) = (self.readings(), format!("column: x, cumulative: true, {ZONE}"));
        let write = |shown: &dyn Fn(usize, u32) -> u32| {
            let row = |(index, &(time, count)): (usize, &(&Zoned, u32))| {
                format!("{},{}", local(time), shown(index, count))
            };
            table("time,x (Wh)", readings.iter().enumerate().map(row))
        };
        self.expect("readings", write(&|_, count| 7_200_000 + count), &options);
        self.expect("a roll-over", write(&|_, count| (9_900_000 + count) % 10_000_000), &options);
        let reset = 30 + self.draws[0] as usize % 200;
        let with_reset =
            write(&|index, count| if index > reset { count - readings[reset].1 } else { 500_000 + count });
        self.expect("a reset", with_reset, &options);
        let dropout = write(&|index, count| if index == 41 { 0 } else { 7_200_000 + count });
        self.expect("a reading of 0", dropout, &options);

        let is_read = |&(index, _): &(usize, _)| index % 4 == 0 || self.draws[index].is_multiple_of(3);
        let sparse = readings.iter().enumerate().filter(is_read);
        let rows = sparse.map(|(_, (time, count))| format!("{},{}", utc(time, 0), 5000 + count));
        self.expect(
            "readings at uneven times",
            table("time,x", rows),
            "column: x, cumulative: true, unit: Wh",
        );
        let rows = readings
            .iter()
            .zip(0..)
            .map(|((time, count), index)| format!("{},{},{}", local(time), count + 9 * index, 9 * index));
        self.expect("two meters", table("time,x (Wh),out (Wh)", rows), &format!("{options}, minus: out"));
    }

    fn changing_steps(&self) {
        let (early, late) = self.quarters.split_at(4 * (6 + self.draws[1] as usize % 60));
        let spans = || early.chunks(4).chain(late.chunks(1));
        let sum = |span: &[Quarter]| span.iter().map(|quarter| quarter.energy).sum::<u32>();
        let stated = spans().map(|span| {
            format!("{} - {},{}", local(&span[0].from), local(&span[span.len() - 1].to), sum(span))
        });
        self.expect("stated lengths", table("MTU (CET/CEST),x", stated), "column: x, unit: Wh");
        let power =
            spans().map(|span| format!("{},{}", utc(&span[0].from, 0), 4 * sum(span) / span.len() as u32));
        self.expect("a step that changes", table("time,x (W)", power), "column: x");
        let ends = spans().map(|span| format!("{},{}", utc(&span[span.len() - 1].to, 0), sum(span)));
        self.expect("ends whose step changes", table("End,x (Wh)", ends), "column: x");

        let periods = self.days().zip([4, 4, 1]).flat_map(|(day, length)| {
            (1..)
                .zip(day.chunks(length))
                .map(move |(number, span)| format!("{};{number};{}", day[0].from.date(), sum(span)))
        });
        self.expect(
            "periods that change",
            table("Fecha;Periodo;x (Wh)", periods),
            &format!("column: x, {ZONE}"),
        );
    }

    fn irregular_times(&self) {
        // Within each quarter, the power is first twice its mean, then its mean, and as long again nothing.
        let changes = self.rows("time,x (W)", |index, quarter| {
            let (burst, watts) = (1 + i64::from(self.draws[index] % 440), quarter.watts());
            let rows = [(0, 2 * watts), (burst, watts), (900 - burst, 0)];
            rows.map(|(seconds, watts)| format!("{},{watts}", utc(&quarter.from, seconds))).join("\n")
        });
        let end = utc(&self.quarters[self.quarters.len() - 1].to, 0);
        self.expect("a row at each change", format!("{changes}{end},0\n"), "column: x, step: 5min");
        let jitter = self.rows("time,x (kWh)", |index, quarter| {
            format!("{},{}", utc(&quarter.from, i64::from(self.draws[index] % 81) - 40), quarter.kwh())
        });
        self.expect("jitter", jitter, "column: x");
    }

    fn orders_of_rows(&self) {
        let (plain, options) = (self.plain(), format!("column: x, {ZONE}"));
        self.expect("in the order of time", &plain, &options);
        let mut rows: Vec<String> = plain.lines().skip(1).map(String::from).collect();
        self.expect("an overlap", table("time,x (kWh)", [&rows[..230], &rows[200..]].concat()), &options);
        rows.sort_by(|a, b| a[..16].cmp(&b[..16]));
        self.expect("in the order of the clock", table("time,x (kWh)", rows.clone()), &options);
        self.expect("newest first", table("time,x (kWh)", rows.into_iter().rev()), &options);
        let old_clock = self.rows("DATE,START_TIME,END_TIME,x_KWH", |index, quarter| {
            let before = self.quarters[index.saturating_sub(1)].from.offset();
            let begin = before.to_datetime(quarter.from.timestamp()).strftime("%F,%R");
            format!("{begin},{},{}", quarter.to.strftime("%R"), quarter.kwh())
        });
        self.expect("an interval across the change", old_clock, &format!("column: x_KWH, {ZONE}"));
    }

    fn a_day_in_each_row(&self) {
        let options = format!("column: value, unit: Wh, {ZONE}");
        let write = |headings: Vec<String>, length: usize| {
            let row = |day: &[Quarter]| {
                let sums =
                    day.chunks(length).map(|span| span.iter().map(|quarter| quarter.energy).sum::<u32>());
                sums.fold(day[0].from.date().to_string(), |row, sum| format!("{row};{sum}"))
            };
            table(&format!("Date;{}", headings.join(";")), self.days().map(row))
        };
        self.expect("hours across", write((1..=25).map(|hour| format!("H{hour}")).collect(), 4), &options);
        self.expect("numbers across", write((1..=24).map(|hour| hour.to_string()).collect(), 4), &options);
        let clock = |quarter: i32| format!("{:02}:{:02}", quarter / 4 % 24, quarter % 4 * 15);
        self.expect("ends across", write((1..=96).map(clock).collect(), 1), &options);
        self.expect("beginnings across", write((0..96).map(clock).collect(), 1), &options);
        let intervals = (0..96).map(|quarter| format!("{}-{}", clock(quarter), clock(quarter + 1)));
        self.expect("intervals across", write(intervals.collect(), 1), &options);
    }

    fn times_across(&self) {
        let row = |labels: &str, cell: &dyn Fn(&Quarter) -> String| {
            self.quarters.iter().fold(labels.to_owned(), |row, quarter| row + "," + &cell(quarter))
        };
        let series = [row("sun,W", &|_| "7".into()), row("grid,Wh", &|quarter| quarter.energy.to_string())];
        self.expect(
            "times across",
            table(&row("entity,unit", &|quarter| utc(&quarter.from, 0)), series),
            "column: grid",
        );
    }

    fn no_header_or_no_dates(&self) {
        let plain = self.plain();
        self.expect("no header", plain.split_once('\n').unwrap().1, &format!("column: 2, unit: kWh, {ZONE}"));
        let values = self.rows("", |_, quarter| quarter.kwh().to_string());
        self.expect("values alone", values, "column: 1, unit: kWh, step: 15min");
        let seconds = |index: usize, quarter: &Quarter| format!("{},{}", 900 * index, quarter.watts());
        self.expect("seconds", self.rows("time,x", seconds), "column: x, unit: W");
        self.expect("Modelica", self.rows("#1\ndouble load(288,2)", seconds), "column: 2, unit: W");
        let hours = self
            .rows("Time (h),x (W)", |index, quarter| format!("{},{}", index as f64 / 4.0, quarter.watts()));
        self.expect("hours from zero", hours, "column: x");
    }

    fn sums(&self) {
        let columns = self.rows("time,a (Wh),b (kWh),c (W)", |index, quarter| {
            let (part, more) = (quarter.energy / 3, self.draws[index] % 50);
            format!(
                "{},{},{},{}",
                local(&quarter.from),
                part + more,
                f64::from(quarter.energy - part) / 1e3,
                4 * more
            )
        });
        self.expect("columns", columns, &format!("column: [a, b], minus: c, {ZONE}"));
        let registers =
            self.rows("From date;From time;To date;To time;Register;Volume;Unit", |index, quarter| {
                let times = format!("{};{}", quarter.from.strftime("%F;%T"), quarter.to.strftime("%F;%T"));
                let tariff = if (7..22).contains(&quarter.from.hour()) { "Day" } else { "Night" };
                let out = self.draws[index] % 3;
                let blank_if_none = if out == 0 { String::new() } else { out.to_string() };
                format!(
                    "{times};In {tariff};{};Wh\n{times};Out {tariff};{blank_if_none};Wh",
                    quarter.energy + out
                )
            });
        let rows = "where: {Register: [In Day, In Night]}, minus_where: {Register: [Out Day, Out Night]}";
        self.expect("registers", registers, &format!("column: Volume, {rows}, fill: 0, {ZONE}"));
    }

    fn gaps(&self) {
        let blank = self.plain().replace(",0\n", ",\n");
        self.expect("blank cells", &blank, &format!("column: x, fill: 0, {ZONE}"));
        let rows = blank.lines().skip(1).filter(|row| !row.ends_with(',') || row.contains("23:45"));
        self.expect(
            "absent rows",
            table("time,x (kWh)", rows.map(String::from)),
            &format!("column: x, fill: 0, {ZONE}"),
        );
    }

    fn archives(&self) {
        let mut gzip = GzEncoder::new(Vec::new(), Compression::fast());
        gzip.write_all(self.plain().as_bytes()).unwrap();
        self.expect("gzip", gzip.finish().unwrap(), &format!("column: x, {ZONE}"));
        let mut zip = ZipWriter::new(Cursor::new(Vec::new()));
        zip.start_file("load.csv", SimpleFileOptions::default()).unwrap();
        zip.write_all(self.plain().as_bytes()).unwrap();
        self.expect("zip", zip.finish().unwrap().into_inner(), &format!("column: x, {ZONE}"));
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 3,
        max_shrink_iters: 0,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    /// The days include those of 23 and of 25 hours.
    #[test]
    fn every_layout_gives_the_same_energy(draws in prop::collection::vec(1..3000_u32, 300)) {
        for first in [(3, 27), (7, 14), (10, 30)] {
            let load = Load::new(first, draws.clone());
            load.units_in_a_column();
            load.meters();
            load.changing_steps();
            load.irregular_times();
            load.orders_of_rows();
            load.a_day_in_each_row();
            load.no_header_or_no_dates();
            load.times_across();load.sums();
            load.gaps();
            load.archives();
        }
    }
}
