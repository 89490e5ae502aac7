//! Units as headings write them, and their conversion to the scenario's.

use super::currency::of_money;
use super::headings::{Sense, has};
use iesim_engine::Time;

/// Words that multiply the unit after them. `10^3` is `103` among tokens.
const MULTIPLES: &str =
    "milli kilo mega giga thousand thousands million millions tsd mio 000 000s 1000 1000s x1000 103 10³ 1e3";
/// [kW]
const POWERS: [(&str, f64); 12] = [
    ("w", 1e-3),
    ("watt", 1e-3),
    ("watts", 1e-3),
    ("kw", 1.0),
    ("kilowatt", 1.0),
    ("kilowatts", 1.0),
    ("mw", 1e3),
    ("megawatt", 1e3),
    ("megawatts", 1e3),
    ("gw", 1e6),
    ("千kw", 1e3),
    ("万kw", 1e4),
];
/// [kWh]
const ENERGIES: [(&str, f64); 14] = [
    ("wh", 1e-3),
    ("kwh", 1.0),
    ("kwhr", 1.0),
    ("mwh", 1e3),
    ("gwh", 1e6),
    ("千kwh", 1e3),
    ("万kwh", 1e4),
    ("j", 1.0 / 3.6e6),
    ("kj", 1.0 / 3600.0),
    ("mj", 1.0 / 3.6),
    ("gj", 1e3 / 3.6),
    ("btu", BTU),
    ("kbtu", 1e3 * BTU),
    ("mmbtu", 1e6 * BTU),
];
/// The international table's, in kWh.
const BTU: f64 = 1_055.055_852_62 / 3.6e6;

/// What a series measures.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Measure {
    Power,
    Irradiance,
    Temperature,
    Speed,
    Price,
    Share,
}

impl Measure {
    /// The unit that scenarios use.
    pub fn unit(self) -> &'static str {
        match self {
            Measure::Power => "kW",
            Measure::Irradiance => "W/m²",
            Measure::Temperature => "°C",
            Measure::Speed => "m/s",
            Measure::Price => "per MWh",
            Measure::Share => "shares of 1",
        }
    }

    /// Completes "is".
    pub fn phrase(self) -> String {
        format!("{}{}", if self == Measure::Price { "" } else { "in " }, self.unit())
    }

    /// Of a unit that scenarios use.
    pub fn of_unit(unit: &str) -> Option<Measure> {
        Unit::parse(unit)
            .filter(|unit| unit.conversion(Time::HOUR) == [1.0, 0.0] && !unit.is_total)
            .map(|unit| unit.measure)
    }
}

#[derive(Clone, Debug, PartialEq)]
pub struct Unit {
    /// As it was written.
    pub name: String,
    pub measure: Measure,
    /// An amount per row, such as kWh, rather than a rate. `scale` then gives the amount in an hour.
    pub is_total: bool,
    pub currency: Option<String>,
    /// A word of the heading that was not read as part of the unit, but may be: the `k` of `load_k_w`.
    pub(crate) doubtful_word: Option<String>,
    scale: f64,
    offset: f64,
}

impl Unit {
    pub const HELP: &str = "write a unit such as `MW`, `kWh`, `W/m2`, `Wh/m2`, `degF`, `K`, `EUR/MWh` or `ct/kWh`; `scale` converts any other";

    pub fn parse(text: &str) -> Option<Unit> {
        let tokens = closed_up(tokens(text));
        of_tokens(&tokens.iter().map(String::as_str).collect::<Vec<_>>(), text.trim())
    }

    /// Of text that begins with a bracket.
    pub fn in_first_bracket(text: &str) -> Option<Unit> {
        Unit::parse(text.get(1..)?.split([')', ']']).next()?)
    }

    /// In brackets, or else as its last words: `Load [MW]`, `price_eur_per_kwh`.
    pub fn in_heading(heading: &str) -> Option<Unit> {
        let mut brackets = heading.match_indices(['(', '[']).take(8);
        if let Some(unit) = brackets.find_map(|(bracket, _)| Unit::in_first_bracket(&heading[bracket..])) {
            return Some(unit);
        }
        let (tokens, lower) = (tokens(heading), heading.to_lowercase());
        let tokens: Vec<&str> = tokens.iter().map(String::as_str).collect();
        // One letter may as well name a feeder or a building.
        let is_meant = |ending: &&[&str]| match **ending {
            ["c" | "f" | "k"] => lower.contains("temp") || tokens[0] == "t",
            ["w"] => {
                ["load", "power", "demand", "leistung", "last"].iter().any(|word| lower.contains(word))
                    || tokens[0] == "p"
            }
            ["j" | "%" | "tons" | "kn"] | ["c" | "p", "kwh" | "mwh" | "wh"] => false,
            _ => true,
        };
        let endings = (tokens.len().saturating_sub(5)..tokens.len()).map(|first| &tokens[first..]);
        endings.filter(is_meant).find_map(|ending| {
            let unit = of_tokens(ending, ending.join(" ").replace(" / ", "/").trim_start_matches("/ "))?;
            let from_word_before = &tokens[tokens.len().saturating_sub(ending.len() + 1)..];
            let word = doubtful_word(from_word_before, unit.measure, heading.ends_with([')', ']']));
            Some(Unit { doubtful_word: word.map(String::from), ..unit })
        })
    }

    /// A unit of energy or power among other words: `kWh.last`, `import_kwh_total`, `MW_load`.
    pub fn amid_words(heading: &str) -> Option<Unit> {
        let tokens = tokens(heading);
        let tokens: Vec<&str> = tokens.iter().map(String::as_str).collect();
        let is_unit = |&place: &usize| {
            ["wh", "kwh", "mwh", "gwh"].contains(&tokens[place]) || (place == 0 && tokens[0] == "mw")
        };
        let [place] = (0..tokens.len()).filter(is_unit).collect::<Vec<_>>()[..] else { return None };
        let (before, rest) = tokens.split_at(place);
        // It may be a rating, or part of another unit.
        let is_bound = |word: &&str| {
            word.starts_with(|c: char| c.is_ascii_digit()) || word.len() == 1 || is_multiple(word)
        };
        if has(heading, Sense::Money) || before.last().is_some_and(is_bound) {
            return None;
        }
        let length = match rest.get(1) {
            Some(&"/") => 3,
            Some(&("m2" | "sqm" | "cm2")) => 2,
            _ => 1,
        };
        let unit = rest.get(..length)?;
        of_tokens(unit, &unit.join(" ").replace(" / ", "/"))
    }

    /// The factor that brings a value in this unit to the other, if there is one.
    pub fn factor_to(&self, other: &Unit, step: Time) -> Option<f64> {
        let is_alike =
            (self.measure, self.offset, &self.currency) == (other.measure, other.offset, &other.currency);
        is_alike.then(|| self.conversion(step)[0] / other.conversion(step)[0])
    }

    /// Of an amount: the rate at which it grows.
    pub fn per_hour(&self) -> Unit {
        Unit { name: format!("{} per hour", self.name), is_total: false, ..self.clone() }
    }

    /// The scale and the offset that give the scenario's unit, for rows a `step` apart.
    pub fn conversion(&self, step: Time) -> [f64; 2] {
        let rows_per_hour = Time::HOUR.seconds() / step.seconds();
        [if self.is_total { self.scale * rows_per_hour } else { self.scale }, self.offset]
    }
}

/// Words, numbers and signs in lower case; `per` is `/`, and a degree sign `deg`.
fn tokens(text: &str) -> Vec<String> {
    let mut spaced = String::from(" ");
    let ending = text.char_indices().nth_back(79).map_or(text, |(start, _)| &text[start..]);
    for letter in ending.chars().flat_map(char::to_lowercase) {
        match letter {
            '²' => spaced.push('2'),
            '^' | '*' | '⁻' => {}
            '°' | 'º' | '˚' => spaced += " deg ",
            '℃' => spaced += " deg c ",
            '℉' => spaced += " deg f ",
            '/' | '%' | '$' | '€' | '£' | '¥' | '¢' | '円' | '元' | '₹' => {
                spaced.extend([' ', letter, ' '])
            }
            _ => spaced.push(if letter.is_alphanumeric() { letter } else { ' ' }),
        }
    }
    for (name, symbol) in [("kilowatt", "kwh"), ("megawatt", "mwh"), (" watt", " wh")] {
        spaced = spaced.replace(&format!("{name} hours"), symbol);
    }
    let plain = |word: &str| -> Vec<String> {
        let words: &[&str] = match word {
            "per" | "pro" | "par" | "por" | "je" => &["/"],
            "degree" | "degrees" | "grad" => &["deg"],
            "degc" => &["deg", "c"],
            "degf" => &["deg", "f"],
            "wm2" => &["w", "m2"],
            "kwe" | "kwel" | "kwth" | "kwt" => &["kw"],
            "mwe" | "mwel" | "mwth" | "mwt" => &["mw"],
            _ => &[word],
        };
        words.iter().map(|&word| word.into()).collect()
    };
    spaced.split_whitespace().flat_map(plain).collect()
}

/// Whether two words are one unit written apart: `k W`, `kW h`. Not `G W`, since G is the symbol of irradiance.
fn are_one_unit(first: &str, second: &str) -> bool {
    let joined = format!("{first}{second}");
    first != "g" && POWERS.iter().chain(&ENERGIES).any(|(name, _)| *name == joined)
}

/// Joins the units that are written apart.
fn closed_up(tokens: Vec<String>) -> Vec<String> {
    let mut closed = Vec::<String>::new();
    for token in tokens {
        match closed.last_mut() {
            Some(last) if are_one_unit(last, &token) => *last += &token,
            _ => closed.push(token),
        }
    }
    closed
}

fn is_multiple(word: &str) -> bool {
    MULTIPLES.split(' ').any(|multiple| multiple == word)
}

/// The first word that may multiply the next, and may as well name a feeder or give a rating.
fn doubtful_word<'a>(tokens: &[&'a str], measure: Measure, is_in_brackets: bool) -> Option<&'a str> {
    // Before other measures a letter is their symbol, and in `block_k_kw` it is a name.
    if let [prefix @ ("k" | "m" | "g" | "t"), unit, ..] = tokens
        && measure == Measure::Power
        && (is_in_brackets || ["w", "watt", "watts", "wh", "j", "btu"].contains(unit))
    {
        return Some(prefix);
    }
    tokens.windows(2).find(|pair| is_multiple(pair[0]) || are_one_unit(pair[0], pair[1])).map(|pair| pair[0])
}

fn of_tokens(tokens: &[&str], name: &str) -> Option<Unit> {
    let find = |table: &[(&str, f64)], word: &str| {
        table.iter().find(|(name, _)| *name == word).map(|&(_, factor)| factor)
    };
    let unit = |measure, scale, offset| Unit {
        name: name.into(),
        measure,
        is_total: false,
        currency: None,
        doubtful_word: None,
        scale,
        offset,
    };
    let total = |measure, scale| Unit { is_total: true, ..unit(measure, scale, 0.0) };
    let bare: Vec<&str> = tokens.iter().copied().filter(|&token| token != "/").collect();
    if let [money @ .., energy] = &bare[..]
        && let Some(energy) = find(&ENERGIES, energy)
        && (!money.is_empty() || tokens[0] == "/")
    {
        let (currency, share) = of_money(money)?;
        return Some(Unit { currency, ..unit(Measure::Price, share * (1e3 / energy), 0.0) });
    }
    Some(match bare[..] {
        ["deg", "c" | "celsius"] | ["c" | "celsius"] => unit(Measure::Temperature, 1.0, 0.0),
        ["deg", "f" | "fahrenheit"] | ["f" | "fahrenheit"] => {
            unit(Measure::Temperature, 5.0 / 9.0, -160.0 / 9.0)
        }
        ["deg", "k"] | ["k" | "kelvin"] => unit(Measure::Temperature, 1.0, -273.15),
        ["m", "s"] | ["m", "s", "1"] | ["m", "s1"] => unit(Measure::Speed, 1.0, 0.0),
        ["km", "h"] | ["kmh" | "kph"] => unit(Measure::Speed, 1.0 / 3.6, 0.0),
        ["mph"] => unit(Measure::Speed, 0.44704, 0.0),
        ["kn" | "knots"] => unit(Measure::Speed, 1852.0 / 3600.0, 0.0),
        ["%"] => unit(Measure::Share, 0.01, 0.0),
        ["tons" | "tr" | "rt"] if name.len() > 2 => unit(Measure::Power, 12_000.0 * BTU, 0.0),
        [amount, "m2" | "sqm"] | [amount, "m", "2"] => match find(&POWERS, amount) {
            Some(power) => unit(Measure::Irradiance, 1e3 * power, 0.0),
            None => total(Measure::Irradiance, 1e3 * find(&ENERGIES, amount)?),
        },
        [amount, "cm2"] => total(Measure::Irradiance, 1e7 * find(&ENERGIES, amount)?),
        [amount] if let Some(power) = find(&POWERS, amount) => unit(Measure::Power, power, 0.0),
        [amount, "h" | "hr" | "hour"] => unit(Measure::Power, find(&ENERGIES, amount)?, 0.0),
        [amount]
        | [amount, "interval" | "period" | "hh" | "row" | "step" | "5min" | "15min" | "30min"]
        | [amount, _, "min"]
        | [amount, "half", "hour"] => total(Measure::Power, find(&ENERGIES, amount)?),
        _ => return None,
    })
}
