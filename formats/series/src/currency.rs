//! Money as headings write it.

const CURRENCIES: &str =
    "aud bgn brl cad chf cny czk dkk eur gbp huf inr jpy krw mxn nok nzd pln ron rub sek sgd try usd zar";
const CURRENCY_SIGNS: [(&str, &str); 7] = [
    ("€ euro euros", "EUR"),
    ("£ p pence", "GBP"),
    ("zł", "PLN"),
    ("円 yen", "JPY"),
    ("元 yuan", "CNY"),
    ("₹", "INR"),
    ("rp", "CHF"),
];
/// Signs that several currencies share, and their codes.
const SHARED_SIGNS: [(&str, &str); 4] = [
    ("$ dollar dollars", "AUD BRL CAD CLP COP HKD MXN NZD SGD TWD USD"),
    ("¥", "CNY JPY"),
    ("kr öre øre", "DKK ISK NOK SEK"),
    ("rs", "INR LKR NPR PKR"),
];
const HUNDREDTHS: [&str; 11] = ["c", "ct", "cts", "cent", "cents", "¢", "p", "pence", "öre", "øre", "rp"];

/// Whether two codes or signs may stand for one currency.
pub fn may_be_same(first: &str, second: &str) -> bool {
    let codes = |text: &str| {
        let word = text.to_lowercase();
        let known = listed(&CURRENCY_SIGNS, &word).or_else(|| listed(&SHARED_SIGNS, &word));
        known.map_or_else(|| text.to_uppercase(), String::from)
    };
    codes(first).split(' ').any(|code| codes(second).split(' ').any(|other| other == code))
}

fn listed(signs: &[(&str, &'static str)], word: &str) -> Option<&'static str> {
    signs.iter().find(|(words, _)| words.split(' ').any(|sign| sign == word)).map(|&(_, codes)| codes)
}

/// The currency's code if the words tell it, else its sign if they have one, and the share of its main unit.
pub fn of_money(words: &[&str]) -> Option<(Option<String>, f64)> {
    let (mut code, mut sign, mut share) = (None, None, 1.0);
    for &word in words {
        let is_hundredth = HUNDREDTHS.contains(&word) && !(word == "c" && words.contains(&"$"));
        if is_hundredth {
            share = 0.01;
        }
        if CURRENCIES.split(' ').any(|code| code == word) {
            code = Some(word.to_uppercase());
        } else if let Some(own) = listed(&CURRENCY_SIGNS, word) {
            code = Some(own.into());
        } else if listed(&SHARED_SIGNS, word).is_some() {
            sign = Some(word.into());
        } else if !(is_hundredth || (words.contains(&"$") && word.len() <= 2)) {
            return None;
        }
    }
    Some((code.or(sign), share))
}
