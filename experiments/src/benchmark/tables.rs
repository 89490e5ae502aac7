//! A benchmark's tables, for people.

use super::{Case, OBJECTIVE, Ranking};
use crate::comparison::{FAILED_SOLVES, SOLVE_SECONDS};
use crate::days::Daily;
use crate::days::tables::{KEY, decimals_of, differences, heading, text};
use iesim_report::markup::{Cell, Markup, Table};

/// The figures that are shown, in groups that are narrow enough for a table of differences. The CSV files have all.
const GROUPS: [(&str, &[&str]); 4] = [
    ("outcome", &[OBJECTIVE, "E_e", "E_p", "discomfort", "peak_import"]),
    ("emissions, wear and time", &["co2", "battery_cycles", "starts", "actuator_travel", SOLVE_SECONDS]),
    ("the bill", &["cost_import", "revenue_export", "cost_demand", "limit_excess", "bill"]),
    ("the island", &["fuel", "unserved_energy", "curtailed_energy", "frequency_deviation"]),
];

/// A group is shown if the runs have its last figure. Only tariffs and islands have that of theirs.
fn groups<'d, 'c>(figures: &'d [Daily<'c>]) -> Vec<(&'static str, Vec<&'d Daily<'c>>)> {
    let present = GROUPS.iter().filter(|(_, names)| Daily::find(figures, names[names.len() - 1]).is_some());
    present
        .map(|&(title, names)| (title, names.iter().filter_map(|name| Daily::find(figures, name)).collect()))
        .collect()
}

pub(super) fn shown<'d, 'c>(figures: &'d [Daily<'c>]) -> Vec<&'d Daily<'c>> {
    groups(figures).into_iter().flat_map(|(_, group)| group).collect()
}

pub(super) const LEGEND: &str = "E_e is the profit, E_p the tracking error, and E_o the objective that weighs them with comfort. \
    Lower is better in all but E_e. Solve time is wall-clock time.";

impl Case {
    pub(super) fn means(&self, shown: &[&Daily]) -> Table {
        let Case { name, comparison } = self;
        let days = comparison.days().len();
        let row = |(index, scheme): (usize, &str)| {
            let mean = |daily: &&Daily| match daily.mean(index) {
                Some(estimate) => Cell::Number(estimate.mean, decimals_of(daily.figure)),
                None => text("failed"),
            };
            let finished = || comparison.runs_of(scheme).filter(|entry| entry.figures.is_some());
            let failed_solves = finished().filter_map(|entry| entry.value(FAILED_SOLVES)).sum();
            let counts = [Cell::Number(failed_solves, 0), text(&format!("{} of {days}", finished().count()))];
            [text(scheme)].into_iter().chain(shown.iter().map(mean)).chain(counts).collect()
        };
        let headings = shown.iter().map(|daily| heading(comparison, daily.figure));
        Table {
            caption: format!("Case {name}: means over the days. Failed solves are their total."),
            header: [text("scheme")]
                .into_iter()
                .chain(headings)
                .chain(["failed solves", "days"].map(text))
                .collect(),
            rows: comparison.schemes().into_iter().enumerate().map(row).collect(),
        }
    }

    pub(super) fn differences(&self, figures: &[Daily]) -> Vec<Table> {
        let table = |(title, group): (&str, Vec<&Daily>)| {
            differences(
                format!("Case {}: paired differences in {title}.", self.name),
                &self.comparison,
                &group,
            )
        };
        groups(figures).into_iter().filter_map(table).collect()
    }
}

impl Ranking<'_> {
    /// A row for each case, with its schemes from the best to the worst.
    pub(super) fn overview(&self) -> Table {
        let count = self.cases.first().map_or(0, |case| case.comparison.schemes().len());
        let row = |case: &Case| {
            let cells = match Daily::of(&case.comparison, OBJECTIVE) {
                Some(daily) => places(&daily),
                None => (0..count).map(|_| text("failed")).collect(),
            };
            [text(&case.name)].into_iter().chain(cells).collect()
        };
        Table {
            caption:
                "The ranking by the mean of E_o. Two schemes that share a letter do not differ significantly."
                    .into(),
            header: [text("case")]
                .into_iter()
                .chain((1..=count).map(|place| text(&format!("{place}."))))
                .collect(),
            rows: self.cases.iter().map(row).collect(),
        }
    }

    /// All tables, with what is needed to read them. The ranking comes last, where a terminal leaves it in view.
    pub fn document(&self, markup: Markup) -> String {
        let paragraphs =
            |lines: Vec<String>| lines.iter().map(|line| markup.paragraph(line)).collect::<String>();
        let mut document = paragraphs(vec![LEGEND.into(), KEY.into()]) + "\n";
        for case in &self.cases {
            let figures = Daily::all(&case.comparison);
            // On paper there is no room for all means side by side.
            let mut tables = match markup {
                Markup::Latex => groups(&figures).iter().map(|(_, group)| case.means(group)).collect(),
                _ => vec![case.means(&shown(&figures))],
            };
            tables.extend(case.differences(&figures));
            document += &markup.page_of_tables(&tables);
        }
        document
            + &markup.page_of_tables(&[self.overview()])
            + &paragraphs([self.facts(), self.cautions()].concat())
    }
}

/// Such as `P3 412.5 ab`, from the best to the worst.
fn places(daily: &Daily) -> Vec<Cell> {
    let ranked = daily.ranked();
    let finished: Vec<usize> =
        ranked.iter().copied().filter(|&scheme| daily.mean(scheme).is_some()).collect();
    let groups = alike_groups(&finished, |a, b| daily.beats(a, b) || daily.beats(b, a));
    let cell = |&scheme: &usize| {
        let name = daily.schemes[scheme];
        let Some(estimate) = daily.mean(scheme) else { return text(&format!("{name} failed")) };
        let own = groups.iter().enumerate().filter(|(_, group)| group.contains(&scheme));
        let letters: String = own.map(|(index, _)| letter(index)).collect();
        Cell::Place(name.into(), estimate.mean, letters)
    };
    ranked.iter().map(cell).collect()
}

/// `a` to `z`, then `a1` and so on.
fn letter(index: usize) -> String {
    let letter = char::from(b'a' + (index % 26) as u8);
    if index < 26 { letter.into() } else { format!("{letter}{}", index / 26) }
}

/// Groups such that two schemes share one exactly if they do not `differ`, in the order of their best members. This is
/// the insert-and-absorb method of Piepho (J. Comput. Graph. Statist. 13, 2004).
fn alike_groups(ranked: &[usize], differ: impl Fn(usize, usize) -> bool) -> Vec<Vec<usize>> {
    let mut groups = vec![ranked.to_vec()];
    for (place, &first) in ranked.iter().enumerate() {
        for &second in ranked[place + 1..].iter().filter(|&&second| differ(first, second)) {
            let (split, mut kept): (Vec<Vec<usize>>, Vec<_>) =
                groups.into_iter().partition(|group| group.contains(&first) && group.contains(&second));
            for group in split {
                for left_out in [first, second] {
                    let part: Vec<usize> =
                        group.iter().copied().filter(|&scheme| scheme != left_out).collect();
                    if !kept.iter().any(|other| part.iter().all(|scheme| other.contains(scheme))) {
                        kept.push(part);
                    }
                }
            }
            groups = kept;
        }
    }
    let place = |scheme: &usize| ranked.iter().position(|other| other == scheme);
    groups.sort_by_key(|group| group.iter().map(place).collect::<Vec<_>>());
    groups
}

#[cfg(test)]
mod tests {
    use super::alike_groups;

    #[test]
    fn schemes_share_a_letter_exactly_if_they_do_not_differ_for_every_pattern_among_five() {
        let pairs: Vec<(usize, usize)> = (0..5).flat_map(|a| (a + 1..5).map(move |b| (a, b))).collect();
        for pattern in 0..1_u32 << pairs.len() {
            let differ = |a: usize, b: usize| {
                pairs
                    .iter()
                    .position(|&pair| pair == (a.min(b), a.max(b)))
                    .is_some_and(|bit| pattern >> bit & 1 == 1)
            };
            let groups = alike_groups(&[3, 0, 4, 1, 2], differ);
            assert!(
                groups[0].contains(&3)
                    && (0..5).all(|scheme| groups.iter().any(|group| group.contains(&scheme)))
            );
            for &(a, b) in &pairs {
                let share = groups.iter().any(|group| group.contains(&a) && group.contains(&b));
                assert_ne!(share, differ(a, b), "{pattern:b}: {groups:?}");
            }
        }
    }
}
