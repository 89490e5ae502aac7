//! Text in the cells of the CSV files that we write.

/// Keeps a spreadsheet from taking `text` for a formula, by an apostrophe in front.
pub fn spreadsheet_text(text: &str) -> String {
    each_cell(text, |cell| format!("{}{cell}", if is_formula(cell) { "'" } else { "" }))
}

/// The text from which [`spreadsheet_text`] made this.
pub fn original_text(written: &str) -> String {
    each_cell(written, |cell| cell.strip_prefix('\'').filter(|rest| is_formula(rest)).unwrap_or(cell).into())
}

/// A text's own apostrophes are skipped, so that it gets one more and can be told from a protected text.
fn is_formula(cell: &str) -> bool {
    cell.trim_start_matches([' ', '"', '\'']).starts_with(['=', '+', '-', '@', '\t', '\r'])
}

/// Where the list separator is a semicolon, a cell also begins after each of those.
fn each_cell(text: &str, change: impl Fn(&str) -> String) -> String {
    text.split(';').map(change).collect::<Vec<_>>().join(";")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_text_of_up_to_five_awkward_characters_comes_back() {
        let mut texts = vec![String::new()];
        for _ in 0..5 {
            let longer =
                |text: &String| ['\'', '"', ' ', ';', '+', '\t', 'a'].map(|next| format!("{text}{next}"));
            texts = texts.iter().flat_map(longer).collect();
            for text in &texts {
                let written = spreadsheet_text(text);
                assert_eq!(original_text(&written), *text);
                assert!(written.split(';').all(|cell| !cell.starts_with(['+', '\t'])), "{written:?}");
            }
        }
    }
}
