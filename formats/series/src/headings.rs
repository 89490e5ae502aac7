//! What the words of a heading mean, and which heading a user's name stands for.

use super::rows::Row;
use super::units::Unit;

#[derive(Clone, Copy, PartialEq)]
pub enum Sense {
    Time,
    Date,
    Year,
    Month,
    Day,
    DayOfYear,
    Hour,
    Minute,
    Second,
    Period,
    Beginning,
    End,
    Publication,
    Local,
    Zone,
    Unit,
    Money,
    /// Energy as likely as power.
    Amount,
    /// Power rather than energy.
    Load,
    /// What may be a meter's count.
    Meter,
    /// A meter's count.
    Counter,
    /// What a row was measured by.
    Source,
}

impl Sense {
    fn words(self) -> &'static str {
        match self {
            Sense::Time => {
                "time times timestamp datetime date epoch unix unixtime posix ts t utc serial stamp hour day hhmm zeit uhrzeit \
                zeitstempel datum fecha hora data ora horodate heure tijd tid yyyymmdd yyyymmddhh yyyymmddhhmm"
            }
            Sense::Date => "date datum fecha dato",
            Sense::Local => "local lokal locale",
            Sense::Zone => "timezone tz utcoffset zeitzone",
            Sense::Unit => {
                "unit units uom unitofmeasure unitofmeasurement eenheid einheit unité unite unidad unità unidade enhet \
                enhed yksikkö jednostka 単位"
            }
            Sense::Money => {
                "cost costs price prices charge charges tariff rate preis kosten prijs prix coût precio coste prezzo pris co"
            }
            Sense::Amount => {
                "energy usage consumption volume verbrauch verbruik energie énergie consommation consumo energia energía \
                förbrukning forbrug forbruk kulutus value values valeur wert waarde valor valore quantity import export \
                delivered received afname injectie bezug einspeisung"
            }
            Sense::Load => "load demand power leistung puissance vermogen potencia potenza",
            Sense::Meter => "meter reading readings register total energy state zähler compteur",
            Sense::Counter => {
                "cumulative cumulated accumulated counter odometer meterstand zählerstand zaehlerstand mätarställning index"
            }
            Sense::Source => "entity sensor tag channel device series variable topic id",
            Sense::Year => "year yr yyyy yy jahr année annee an año ano anno jaar rok år 年",
            Sense::Month => "month mo mon mm mth monat mois mes mês mese maand 月",
            Sense::Day => "day dy dd tag jour día dia giorno dag 日",
            Sense::DayOfYear => "doy dayofyear yday jday",
            Sense::Hour => {
                "hour hours hr hh h he hb hourending hourofday stunde heure hora ora uur godzina godz hodina 時"
            }
            Sense::Minute => "minute minutes min mi mm minuto minuut 分",
            Sense::Second => "second seconds sec ss sekunde seconde 秒",
            Sense::Period => {
                "period periode période periodo período interval intervall settlementperiod sp tp ptu isp block slot \
                quarter qh viertelstunde 時刻コード"
            }
            Sense::Beginning => {
                "start starting starttime intervalstarttime begin beginning hb from von beginn anfang début debut inicio van"
            }
            Sense::End => {
                "end ending ended endtime intervalendtime hourending he to until bis ende fin tot til"
            }
            Sense::Publication => {
                "publish published publication issued issue created creation updated update modified revision \
                registreringstidspunkt"
            }
        }
    }

    fn includes(self, word: &str) -> bool {
        self.words().split(' ').any(|known| known == word)
    }
}

/// In lower case. `HourUTC` is two.
pub fn words(heading: &str) -> Vec<String> {
    let (mut words, mut before) = (Vec::<String>::new(), ' ');
    for letter in heading.chars() {
        if letter.is_alphabetic() {
            if !before.is_alphabetic() || (before.is_lowercase() && letter.is_uppercase()) {
                words.push(String::new());
            }
            words.last_mut().into_iter().for_each(|word| word.extend(letter.to_lowercase()));
        }
        before = letter;
    }
    words
}

pub fn has(heading: &str, sense: Sense) -> bool {
    words(heading).iter().any(|word| sense.includes(word))
}

/// The heading is that word alone, but for remarks in brackets.
pub fn is_just(heading: &str, sense: Sense) -> bool {
    sense.includes(&words(heading.split(['(', '[']).next().unwrap_or(heading)).concat())
}

pub fn loosely(text: &str) -> String {
    text.to_lowercase().split_whitespace().collect::<Vec<_>>().join(" ")
}

/// The headings that are `name`: to the letter; else in any case and spacing; else less their unit and what follows it;
/// else less anything from a bracket on.
pub fn positions<'a>(name: &str, header: &'a Row) -> Vec<usize> {
    let loose = loosely(name);
    if loose.is_empty() {
        return Vec::new();
    }
    let is_cut_at = |heading: &str, bracket: usize| loosely(&heading[..bracket]) == loose;
    let brackets = |heading: &'a str| heading.match_indices(['(', '[']).map(|(bracket, _)| bracket).take(8);
    let tests: [&dyn Fn(&'a str) -> bool; 4] = [
        &|heading| heading == name,
        &|heading| loosely(heading) == loose || loosely(heading.trim_start_matches('#')) == loose,
        &|heading| {
            brackets(heading).any(|bracket| {
                is_cut_at(heading, bracket) && Unit::in_first_bracket(&heading[bracket..]).is_some()
            })
        },
        &|heading| {
            let closed = heading.match_indices([')', ']']).map(|(bracket, _)| bracket + 1).take(8);
            brackets(heading).chain(closed).any(|bracket| is_cut_at(heading, bracket))
        },
    ];
    for test in tests {
        let passes = |&index: &usize| !header.cell(index).is_empty() && test(header.cell(index));
        let found: Vec<usize> = (0..header.width()).filter(passes).collect();
        if !found.is_empty() {
            return found;
        }
    }
    Vec::new()
}

/// The column that `name` counts from 1, unless the header has numbers of its own for names.
pub fn by_number(name: &str, header: &Row) -> Option<usize> {
    let index = name.parse::<usize>().ok()?.checked_sub(1)?;
    (index < header.width() && header.cells().all(|cell| cell.parse::<usize>().is_err())).then_some(index)
}

/// The first of the [`positions`].
pub fn position(name: &str, header: &Row) -> Option<usize> {
    positions(name, header).first().copied()
}
