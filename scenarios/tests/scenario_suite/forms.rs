//! One sample, saved in every form: each gives the sample's values at the sample's times.

use crate::support::*;
use iesim_scenarios::Scenario;
use jiff::civil::date;
use jiff::{Span, ZonedDateTime as Zoned};

const HOURS: i64 = 72;

/// Thousands, decimals and negative values.
fn value(hour: i64) -> f64 {
    ((hour * 7919) % 2600 * 4 - 1999) as f64 / 4.0
}

/// Three days from `first` on, by the clocks of Berlin.
struct Sample(Zoned);

impl Sample {
    /// Every day could be a month.
    fn plain() -> Sample {
        Sample::from(2021, 2, 3)
    }

    fn from(year: i16, month: i8, day: i8) -> Sample {
        Sample(date(year, month, day).in_tz("Europe/Berlin").unwrap())
    }

    /// `row` is given the beginning and the end of an hour, and its value.
    fn rows(&self, row: impl Fn(&Zoned, &Zoned, f64) -> String) -> Vec<String> {
        let at = |hour: i64| &self.0 + Span::new().hours(hour);
        (0..HOURS).map(|hour| row(&at(hour), &at(hour + 1), value(hour))).collect()
    }

    fn table(&self, header: &str, row: impl Fn(&Zoned, &Zoned, f64) -> String) -> String {
        format!("{header}\n{}\n", self.rows(row).join("\n"))
    }

    fn stamped(&self, header: &str, format: &str) -> String {
        self.table(&format!("{header};x"), |from, _, value| format!("{};{value}", from.strftime(format)))
    }

    #[track_caller]
    fn read(&self, content: impl AsRef<[u8]>, options: &str) -> Scenario {
        let options = if options.contains("column") && !options.contains("time_column") {
            options.into()
        } else {
            format!("column: x, {options}")
        };
        let sets = [
            format!("start={}", self.0.strftime("%FT%T%:z")),
            format!("duration={HOURS}h"),
            "market.currency=EUR".into(),
        ];
        let (head, folder) = (
            String::from_utf8_lossy(content.as_ref()).chars().take(300).collect::<String>(),
            Folder::new().with("data", content),
        );
        let scenario =
            folder.price(&format!("{{file: data, {options}}}"), &sets.each_ref().map(String::as_str));
        let scenario = scenario.unwrap_or_else(|faults| panic!("{head}\n{faults}"));
        let expected: Vec<f64> = (0..HOURS).map(value).collect();
        assert_eq!(hourly(&scenario.inputs.price, HOURS), expected, "{head}");
        assert_eq!(
            hourly(&folder.load(&scenario.resolved, &[]).unwrap().inputs.price, HOURS),
            expected,
            "{}",
            scenario.resolved
        );
        scenario
    }

    #[track_caller]
    fn expect(&self, content: impl AsRef<[u8]>, options: &str) {
        assert_eq!(
            self.read(&content, options).warnings,
            [],
            "{}",
            String::from_utf8_lossy(content.as_ref())
        );
    }
}

fn iso(time: &Zoned) -> String {
    time.strftime("%F %R").to_string()
}

fn grouped(value: f64, thousands: &str, decimal: &str) -> String {
    let (size, sign) = (value.abs(), if value < 0.0 { "-" } else { "" });
    let whole = if size < 1000.0 {
        format!("{}", size as i64)
    } else {
        format!("{}{thousands}{:03}", size as i64 / 1000, size as i64 % 1000)
    };
    format!("{sign}{whole}{decimal}{:02}", (size.fract() * 100.0) as i64)
}

#[test]
fn times_in_one_cell() {
    for sample in
        [Sample::plain(), Sample::from(2020, 2, 28), Sample::from(2021, 12, 30), Sample::from(2021, 7, 11)]
    {
        for format in [
            "%FT%T",
            "%FT%T%.3f%:z",
            "%F %T %z",
            "%F %R %Z",
            "%F %R UTC%:z",
            "%FT%R%:z[Europe/Berlin]",
            "%Y/%-m/%-d %-H:%M",
            "%d.%m.%Y %R",
            "%-d.%-m.%Y %-H.%M",
            "%d/%m/%Y %T",
            "%m/%d/%Y %R",
            "%-m/%-d/%y %-I:%M %p",
            "%d-%m-%y %R",
            "%y-%m-%d %R",
            "%m/%d/%Y %I:%M:%S %P",
            "%F %-I %p",
            "%d/%m/%Y - %R",
            "%d-%b-%Y %R",
            "%d%b%Y:%T",
            "%B %-d, %Y %-I:%M %p",
            "%a, %d %b %Y %T %z",
            "%d %b %y %R",
            "%Y%m%dT%H%M%S",
            "%Y%m%d:%H%M",
            "%Y%m%d%H",
            "%Y%m%d%H%M",
            "%F %H",
            "%Y年%-m月%-d日 %R",
            "%d/%m/%Y %Hh%M",
            "%s",
            "%s000",
            "%s.0",
            " %m/%d  %T",
            "%d.%m. %R",
            "%b %-d %R",
        ] {
            sample.expect(sample.stamped("Time", format), "");
        }
    }
}

#[test]
fn times_in_several_columns() {
    for sample in [Sample::plain(), Sample::from(2021, 7, 30)] {
        for (header, format) in [
            ("Date;Time", "%d/%m/%Y;%R"),
            ("Time;Date", "%-I:%M %p;%-m/%-d/%Y"),
            ("Date;Hour", "%F 00:00:00;%-H"),
            ("Datum;Stunde", "%d.%m.%Y;%H"),
            ("Date;Time", "%Y%m%d;%H%M"),
            ("Fecha;n", "%d/%m/%Y;%-H"),
            ("Year;Month;Day;Hour", "%Y;%-m;%-d;%-H"),
            ("YEAR;MO;DY;HR", "%Y;%m;%d;%H"),
            ("year;month;day;hour;minute;second", "%Y;%b;%d;%H;%M;%S"),
            ("Jahr;Monat;Tag;Uhrzeit", "%Y;%m;%d;%R"),
            ("Year;DOY;Hour", "%Y;%j;%H"),
            ("Month;Day;Hour", "%m;%d;%H"),
            ("Published;Delivery", "2021-01-01 12:00;%F %R"),
            ("Time;Time Zone", "%m/%d/%Y %T;%Z"),
            ("Date;Hour;min", "%F;%H;1%-I"),
            ("Weekday;Week;Time", "%A;%V;%F %R"),
        ] {
            sample.expect(sample.stamped(header, format), "");
        }
    }
}

#[test]
fn ends_intervals_and_numbered_hours() {
    let sample = Sample::plain();
    let number = |time: &Zoned| time.hour() + 1;
    type Form<'a> = (&'a str, &'a dyn Fn(&Zoned, &Zoned) -> String);
    let forms: [Form; 13] = [
        ("Interval End", &|_, to| iso(to)),
        ("Time", &|from, _| format!("{} {:02}:00", from.date(), number(from))),
        ("Date;Hour", &|from, _| format!("{};{}", from.date(), number(from))),
        ("Date;Period", &|from, _| format!("{};{}", from.strftime("%d/%m/%Y"), number(from))),
        ("Date;HE", &|from, _| {
            format!(
                "{};{}",
                if from.hour() == 0 { from.date().to_string() } else { String::new() },
                number(from)
            )
        }),
        ("MTU", &|from, to| format!("{} - {}", from.strftime("%d.%m.%Y %R"), to.strftime("%d.%m.%Y %R"))),
        ("Time", &|from, to| format!("{}/{}", from.strftime("%FT%R%:z"), to.strftime("%FT%R%:z"))),
        ("Time", &|from, to| format!("{}-{}", iso(from), to.strftime("%R"))),
        (";Hours", &|from, to| {
            format!("{};{:02}\u{A0}-\u{A0}{:02}", from.strftime("%d-%m-%Y"), from.hour(), to.hour())
        }),
        ("Date;Hours", &|from, _| format!("{};{}-{}", from.date(), from.hour(), number(from))),
        ("To;From", &|from, to| format!("{};{}", iso(to), iso(from))),
        ("Date;a;b", &|from, to| format!("{};{};{}", from.date(), from.strftime("%R"), to.strftime("%R"))),
        ("HourDK;HourUTC", &|from, _| format!("{};{}", iso(from), from.timestamp().strftime("%F %R"))),
    ];
    for (header, times) in forms {
        sample.expect(
            sample.table(&format!("{header};x"), |from, to, value| format!("{};{value}", times(from, to))),
            "",
        );
    }
    sample.expect(sample.table("t,x", |_, to, value| format!("{},{value}", iso(to))), "stamps: ending");
}

#[test]
fn periods_of_any_length() {
    let sample = Sample::plain();
    for per_hour in [2, 4, 12] {
        let table = |header: &str, cells: &dyn Fn(i16, i16) -> String| {
            let rows = |from: &Zoned, value: f64| {
                (1..=per_hour)
                    .map(|part| format!("{},{},{value}", from.date(), cells(from.hour().into(), part)))
                    .collect::<Vec<_>>()
            };
            sample.table(header, |from, _, value| rows(from, value).join("\n"))
        };
        sample.expect(
            table("Settlement Date,Settlement Period,x", &|hour, part| (hour * per_hour + part).to_string()),
            "",
        );
        sample.expect(table("Date,Interval,x", &|hour, part| (hour * per_hour + part - 1).to_string()), "");
        sample.expect(table("Date,Hour,Interval,x", &|hour, part| format!("{},{part}", hour + 1)), "");
        sample.expect(
            table("Date,Hour,Period,x", &|hour, part| format!("{hour},{}", hour * per_hour + part)),
            "",
        );
    }
}

#[test]
fn spreadsheet_serials() {
    let sample = Sample::plain();
    // 3 February 2021 is day 44230.
    let serial = |time: &Zoned| f64::from(44_227 + i32::from(time.day())) + f64::from(time.hour()) / 24.0;
    for digits in [4, 6, 11] {
        sample.expect(sample.table("a,x", |from, _, value| format!("{:.digits$},{value}", serial(from))), "");
    }
    sample.expect(
        sample.table("Date;x", |from, _, value| format!("{};{value}", serial(from)).replace('.', ",")),
        "",
    );
    sample.expect(
        sample.table("Date,Time,x", |from, _, value| {
            format!("{},{},{value}", serial(from).trunc(), serial(from).fract())
        }),
        "",
    );
}

#[test]
fn both_clock_changes() {
    const ZONE: &str = "timezone: Europe/Berlin";
    for sample in [Sample::from(2021, 3, 27), Sample::from(2021, 10, 30)] {
        let counted = |time: &Zoned| time.duration_since(&time.start_of_day().unwrap()).as_hours() + 1;
        let local = sample.stamped("Time", "%d.%m.%Y %R");
        let mut lines: Vec<&str> = local.lines().collect();
        lines[1..].reverse();
        for (table, options) in [
            (local.clone(), ZONE),
            (lines.join("\n"), ZONE),
            (sample.stamped("Time (CET/CEST)", "%F %R"), ""),
            (sample.stamped("Time (CET)", "%F %R"), ""),
            (sample.stamped("Time", "%F %R %Z"), ""),
            (sample.stamped("Time;tz", "%F %R;%Z"), ""),
            (sample.stamped("Time", "%FT%R%:z"), ""),
            (sample.stamped("Date;Hour", "%F;%H"), ZONE),
            (
                sample.table("Date,Hour,x", |from, _, value| {
                    format!("{},{},{value}", from.date(), counted(from))
                }),
                ZONE,
            ),
            (
                sample.table("Date,Hour,x", |from, _, value| {
                    format!("{},{},{value}", from.date(), from.hour() + 1)
                }),
                ZONE,
            ),
            (sample.table("End,x", |_, to, value| format!("{},{value}", iso(to))), ZONE),
            (
                sample.table("Date,Time,x", |from, _, value| {
                    format!("{},{}:00,{value}", from.date(), from.hour() + 1)
                }),
                ZONE,
            ),
            (
                sample.table("time_utc,local,x", |from, _, value| {
                    format!("{},{},{value}", from.timestamp().strftime("%F %R"), iso(from))
                }),
                ZONE,
            ),
            (
                sample.table("Date,Period,x", |from, _, value| {
                    [1, 0]
                        .map(|back| format!("{},{},{value}", from.date(), 2 * counted(from) - back))
                        .join("\n")
                }),
                ZONE,
            ),
        ] {
            sample.expect(&table, options);
        }
    }
}

#[test]
fn separators_and_marks() {
    let sample = Sample::plain();
    for (separator, thousands, decimal) in [
        (";", ".", ","),
        (";", "", ","),
        (";", "'", "."),
        ("\t", ",", "."),
        ("\t", "\u{A0}", ","),
        ("|", " ", ","),
        (";", "\u{202F}", ","),
        ("   ", "", "."),
    ] {
        let row = |from: &Zoned, _: &Zoned, value| {
            format!("{}{separator}{}", iso(from), grouped(value, thousands, decimal))
        };
        sample.expect(sample.table(&format!("time{separator}x"), row), "");
    }
    for (thousands, decimal) in [(",", "."), (".", ","), ("", ",")] {
        sample.expect(
            sample.table("time, \"x\"", |from, _, value| {
                format!("{},\"{}\"", iso(from), grouped(value, thousands, decimal))
            }),
            "",
        );
    }
    for negative in ["(#)", "#-", "−#", "-$#", "- # €"] {
        let cell = |value: f64| {
            if value < 0.0 { negative.replace('#', &(-value).to_string()) } else { format!("{value:e}") }
        };
        sample.expect(sample.table("time,x", |from, _, value| format!("{},{}", iso(from), cell(value))), "");
    }
    sample.expect(sample.table("date time x", |from, _, value| format!("{} {value}", iso(from))), "");
}

#[test]
fn titles_footers_and_untidy_rows() {
    let sample = Sample::plain();
    let rows = sample.rows(|from, _, value| format!("{},{value},ok", iso(from)));
    let (body, (early, late)) = (rows.join("\n"), rows.split_at(30));
    let by_days: Vec<String> = rows.chunks(24).rev().map(|day| day.join("\n")).collect();
    for table in [
        format!(
            "Prices of x\nFrom,2021-02-03\nTo,2021-02-05 23:00\n\n\ntime,x,flag\n{body}\n\nTotal,5,\n72 rows\n(c) 2021"
        ),
        format!(
            "sep=,\n TIME\u{A0}, X ,Flag,,,\n,,\n{}",
            body.replace(',', " ,\u{A0}").replace('\n', ",,,\n\n")
        ),
        format!(",Market,\ntime,x,flag\n(local),[EUR/MWh],\n{body}"),
        format!("time,x,flag\n{}\n# restarted\nPage 2\ntime,x,flag\n{}", early.join("\n"), late.join("\n")),
        format!("time,x,flag\n{},checked by phone\n{}", early.join("\n"), late.join("\n")),
        format!("time,x,flag\n{}", body.replacen("ok", "\"seen,\nand passed\"", 1)),
        format!(
            "time,x,flag\n{}",
            (0..72).map(|row| rows[row * 29 % 72].as_str()).collect::<Vec<_>>().join("\n")
        ),
        format!("time,x (EUR/MWh),flag,unused\n{}", by_days.join("\n")),
    ] {
        sample.expect(table, "");
    }
    let ragged =
        sample.read(format!("time,x,flag\n{}\n{}", early.join("\n"), late.join("\n").replace(",ok", "")), "");
    assert_warned(&ragged, &["fewer cells in 42 rows from line 32 on"]);
}

#[test]
fn encodings() {
    let sample = Sample::plain();
    let text = |name: &str| {
        sample
            .table(&format!("t;{name};y"), |from, _, value| format!("{};{value};1", iso(from)))
            .replace('\n', "\r\n")
    };
    for (name, page) in [
        ("Österreich [€/MWh]", encoding_rs::WINDOWS_1252),
        ("Wartość", encoding_rs::WINDOWS_1250),
        ("Цена", encoding_rs::WINDOWS_1251),
        ("Τιμή", encoding_rs::WINDOWS_1253),
        ("Prix à l'unité", encoding_rs::MACINTOSH),
        ("システムプライス", encoding_rs::SHIFT_JIS),
        ("电价", encoding_rs::GBK),
    ] {
        sample.expect(page.encode(&text(name)).0, &format!("column: \"{}\"", name.to_uppercase()));
    }
    for mark in ["", "\u{FEFF}"] {
        let text = format!("{mark}{}", text("x"));
        sample.expect(text.replace('\n', ""), "");
        for bytes in [u16::to_le_bytes, u16::to_be_bytes] {
            sample.expect(text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>(), "");
        }
    }
}

#[test]
fn long_tables() {
    let sample = Sample::plain();
    let row = |from: &Zoned, zone: &str, value: f64| format!("{},{zone},{value}", iso(from));
    let woven = sample.table("time,Zone,x", |from, _, value| {
        [row(from, "North", 1.0), row(from, "South", value)].join("\n")
    });
    let stacked = sample.table("time,Zone,x", |from, _, _| row(from, "North", 1.0))
        + &sample.rows(|from, _, value| row(from, "South", value)).join("\n");
    for table in [woven, stacked] {
        sample.expect(&table, "where: {zone: south}");
        let read = |options: &str| {
            Folder::new().with("data", &table).price(&format!("{{file: data, column: x, {options}}}"), &[])
        };
        assert_refused(read(""), &["is repeated", "`where: {\"Zone\": \"North\"}`"]);
        assert_refused(
            read("where: {Zone: Suoth}"),
            &["no rows whose `Zone` is `Suoth`", "did you mean `South`?"],
        );
        assert_refused(read("where: {Area: South}"), &["`Area`", "`Zone`"]);
    }
}

#[test]
fn options_settle_what_is_ambiguous() {
    let sample = Sample::plain();
    let rivals = sample.table("a,b,x", |from, _, value| {
        format!("{},{},{value}", iso(&(from - Span::new().hours(36))), iso(from))
    });
    assert_refused(
        Folder::new().with("data", &rivals).price("{file: data, column: x}", &[]),
        &["`time_column`", "`a`, `b`"],
    );
    sample.expect(rivals, "time_column: b");
    sample.expect(sample.stamped("n;y;d", "%-H;9;%F"), "time_column: [d, n]");

    let read = |text: &str, options: &str, start: &str| {
        let sets = [&format!("start={start}T00:00Z"), "duration=2h"];
        Folder::new().with("data", text).price(&format!("{{file: data, column: x, {options}}}"), &sets)
    };
    let first = |text, options, start| hourly(&read(text, options, start).unwrap().inputs.price, 1)[0];
    let one_day = "t;x\n03/04/2021 00:00;1.250\n03/04/2021 01:00;998";
    assert_refused(
        read(one_day, "decimal: point", "2021-04-03"),
        &["ambiguous", "set `dates` on inputs.price"],
    );
    assert_refused(
        read(one_day, "dates: day_first", "2021-04-03"),
        &["decimals or thousands", "set `decimal` on inputs.price"],
    );
    assert_eq!(first(one_day, "dates: day_first, decimal: point", "2021-04-03"), 1.25);
    assert_eq!(first(one_day, "dates: month_first, decimal: comma", "2021-03-04"), 1250.0);
    assert_eq!(
        first("Date (MM/DD/YYYY);x;y\n03/04/2021 00:00;1.250;0,5\n03/04/2021 01:00;998;1", "", "2021-03-04"),
        1250.0
    );
    assert_warned(
        &read("t,x\n03.04.2021 00:00,5\n03.04.2021 01:00,5", "", "2021-04-03").unwrap(),
        &["the day is taken to be first"],
    );
    assert_refused(read("t,x\n01/01/2021,1\n01/02/2021,1\n01/03/2021,1", "", "2021-01-01"), &["ambiguous"]);
    assert_refused(
        read("t,x\n13/04/2021,1\n14/04/2021,1\n04/15/2021,1", "", "2021-04-13"),
        &["data:4", "one order"],
    );
}
