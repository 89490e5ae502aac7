//! Units in headings, and values that are possible but suspect.

use crate::support::*;
use iesim_config::Faults;
use iesim_engine::Time;
use iesim_scenarios::Scenario;

/// One day by quarters of an hour.
fn read(input: &str, heading: &str, options: &str, value: impl Fn(i64) -> f64) -> Result<Scenario, Faults> {
    let rows: String =
        (0..96).map(|row| format!("{:02}:{:02};{:.4}\n", row / 4, row % 4 * 15, value(row))).collect();
    let series = format!("{{file: data, column: '{heading}', {options}}}");
    Folder::new()
        .with("data", format!("time;{heading}\n{rows}"))
        .load(format!("extends: nominal\nduration: 24h\ninputs: {{{input}: {series}}}"), &[])
}

fn by_day(value: f64) -> impl Fn(i64) -> f64 {
    move |row| if (24..72).contains(&row) { value } else { value / 100.0 }
}

fn at_noon(scenario: &Scenario, input: &str) -> f64 {
    let inputs = &scenario.inputs;
    let all = [
        ("air_temperature", &inputs.air_temperature),
        ("irradiance", &inputs.irradiance),
        ("price", &inputs.price),
        ("cooling_load", &inputs.cooling_load),
    ];
    around(
        all.iter().find(|(name, _)| *name == input).map_or(&inputs.demand, |(_, series)| series),
        Time::HOUR * 12,
    )
}

#[test]
fn units_are_converted_unless_the_scenario_scales() {
    for (input, heading, options, written, meant) in [
        ("demand", "Load [MW]", "", 0.06, 60.0),
        ("demand", "load_w", "", 60_000.0, 60.0),
        ("demand", "Energy (kWh)", "", 15.0, 60.0),
        ("demand", "Verbrauch in Wh", "", 15_000.0, 60.0),
        ("demand", "Load (MWh/h)", "", 0.06, 60.0),
        ("demand", "Load (K W)", "", 60.0, 60.0),
        ("demand", "Load [M-W]", "", 0.06, 60.0),
        ("demand", "Load (mega watt)", "", 0.06, 60.0),
        ("demand", "Energy (k Wh)", "", 15.0, 60.0),
        ("demand", "Energy (kW·h)", "", 15.0, 60.0),
        ("demand", "load_k_w", "unit: kW", 60.0, 60.0),
        ("demand", "block_k_kw", "", 60.0, 60.0),
        ("demand", "import_kwh_total", "", 15.0, 60.0),
        ("demand", "KWH/hh (per half hour)", "", 15.0, 60.0),
        ("demand", "feeder_w", "", 60.0, 60.0),
        ("demand", "Ontario (MW)", "scale: 0.004", 15_000.0, 60.0),
        ("demand", "Load (MW)", "unit: kW", 60.0, 60.0),
        ("demand", "Load", "unit: MW, scale: 2, offset: 1", 0.03, 61.0),
        ("cooling_load", "Cooling (tons)", "", 10.0, 35.168_528_4),
        ("air_temperature", "Temp (°F)", "", 86.0, 30.0),
        ("air_temperature", "temp_f", "offset: 2", 86.0, 32.0),
        ("irradiance", "GHI (kW/m²)", "", 0.8, 800.0),
        ("irradiance", "GHI [Wh/m^2]", "", 200.0, 800.0),
        ("irradiance", "G_W_m2", "", 800.0, 800.0),
        ("irradiance", "Sun (G W/m2)", "", 800.0, 800.0),
        ("irradiance", "Q (J/cm2)", "", 72.0, 800.0),
        ("price", "Price ($/kWh)", "", 0.08, 80.0),
        ("price", "Price ($/k Wh)", "", 0.08, 80.0),
        ("price", "price_cad_per_kwh", "", 0.08, 80.0),
        ("price", "Preis [ct/kWh]", "", 8.0, 80.0),
        ("price", "price_mwh", "", 80.0, 80.0),
        ("price", "Price", "unit: per kWh", 0.08, 80.0),
        ("price", "Price (EUR/kWh)", "unit: EUR/kWh, scale: 1.5", 0.08, 120.0),
    ] {
        let scenario =
            read(
                input,
                heading,
                options,
                |row| if input == "irradiance" { by_day(written)(row) } else { written },
            )
            .unwrap_or_else(|faults| panic!("{heading}: {faults}"));
        assert_near(at_noon(&scenario, input), meant, 1e-6);
        assert_eq!(scenario.warnings, [], "{heading}");
    }
    for options in ["", "offset: -273.15"] {
        assert_near(
            at_noon(&read("air_temperature", "T [K]", options, |_| 303.15).unwrap(), "air_temperature"),
            30.0,
            1e-9,
        );
    }
}

#[test]
fn units_that_conflict_are_queried() {
    let warned = |input, heading, parts: &[&str]| {
        assert_warned(&read(input, heading, "", by_day(50.0)).unwrap(), parts)
    };
    warned("price", "Price [EUR/MWh]", &["in EUR", "market.currency is CAD"]);
    warned("demand", "T (°C)", &["`°C`", "inputs.demand is in kW", "`scale`"]);
    assert_refused(read("price", "price_kwh", "", |_| 8.0), &["set `unit` on inputs.price", "ct/kWh"]);
    assert_refused(read("demand", "x", "unit: degF", |_| 8.0), &["converts to kW"]);
    assert_refused(read("demand", "x", "unit: horses", |_| 8.0), &["`horses`", "`MW`"]);
    assert_refused(
        read("demand", "Meter (kWh)", "", |row| row as f64),
        &["hardly ever fall", "`cumulative`"],
    );
    for money in ["円", "¥", "kr", "p", "øre"] {
        let scenario = read("price", &format!("Price ({money}/kWh)"), "", by_day(50.0)).unwrap();
        assert_warned(&scenario, &["market.currency is CAD"]);
    }
    warned("demand", "Usage", &["no known unit", "energy of each row", "set `unit`"]);
    warned("demand", "kWh per day", &["no known unit", "`kWh per day` may give one"]);
}

#[test]
fn a_word_that_may_multiply_the_unit_is_queried() {
    for (heading, word) in [
        ("load_k_w", "`k`"),
        ("energy_m_wh", "`m`"),
        ("Load (G W)", "`g`"),
        ("Load (M Btu/h)", "`m`"),
        ("Energy (M kWh)", "`m`"),
        ("heat_m_btu", "`m`"),
        ("Load in kilo watts", "`kilo`"),
        ("Load (1,000 kW)", "`000`"),
        ("Energy (10^3 kWh)", "`103`"),
        ("Energy, thousand kWh", "`thousand`"),
    ] {
        let scenario = read("demand", heading, "", |_| 60.0).unwrap();
        assert_warned(&scenario, &[word, "may multiply", "set `unit` on inputs.demand"]);
    }
}

#[test]
fn the_implausible_is_warned_of() {
    let warned = |input, options, value, words| {
        assert_warned(&read(input, "x", options, by_day(value)).unwrap(), &[words])
    };
    warned("irradiance", "timezone: '+05:00'", 600.0, "sunshine at midnight");
    warned("irradiance", "", 0.6, "kW/m²");
    warned("price", "", 0.08, "per kWh");
    warned("demand", "", 0.06, "reaches only");
    warned("demand", "", 60_000.0, "for a plant of");
    assert_warned(&read("air_temperature", "x", "", |_| 55.0).unwrap(), &["°F"]);
}
