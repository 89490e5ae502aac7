//! Help with a name that is not known.

const LONGEST_LIST: usize = 24;
const LONGEST_QUOTE: usize = 60;
const LEAST_SIMILARITY: f64 = 0.8;

/// The known name that `name` is likely a slip for.
pub fn nearest<'a>(name: &str, known: &'a [impl AsRef<str>]) -> Option<&'a str> {
    let folded = |text: &str| text.chars().take(LONGEST_QUOTE).collect::<String>().to_lowercase();
    let name = folded(name);
    let similarity = |candidate: &str| {
        let candidate = folded(candidate);
        let is_one_slip = name.len() > 1 && strsim::osa_distance(&name, &candidate) == 1;
        let is_part = name.len() > 3 && candidate.contains(&name);
        let floor = if is_one_slip || is_part { LEAST_SIMILARITY } else { 0.0 };
        strsim::jaro_winkler(&name, &candidate).max(floor)
    };
    let scored = known.iter().rev().map(|candidate| (similarity(candidate.as_ref()), candidate.as_ref()));
    scored
        .filter(|(score, _)| *score >= LEAST_SIMILARITY)
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .map(|best| best.1)
}

/// Names the nearest choice, or else all of them.
pub fn suggest(name: &str, known: &[impl AsRef<str>]) -> String {
    match nearest(name, known) {
        Some(nearest) => format!("did you mean {}?", quote(nearest)),
        None => format!("choose from {}", list(known)),
    }
}

pub fn list(names: &[impl AsRef<str>]) -> String {
    let shown: Vec<String> = names.iter().take(LONGEST_LIST).map(|name| quote(name.as_ref())).collect();
    shown.join(", ") + if names.len() > LONGEST_LIST { ", ..." } else { "" }
}

/// The user's text, short and on one line.
pub fn quote(text: &str) -> String {
    let shown: String =
        text.chars().take(LONGEST_QUOTE).map(|c| if c.is_control() { ' ' } else { c }).collect();
    format!("`{shown}{}`", if text.chars().nth(LONGEST_QUOTE).is_some() { "..." } else { "" })
}
