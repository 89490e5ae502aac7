//! One write to a result file, and its bytes in a checkpoint.

use crate::forecasts::Forecast;
use iesim_engine::Time;
use iesim_plant_models::records::{Plan, Solve, UnitPlan};
use serde::{Deserialize, Serialize};
use std::borrow::Cow;

/// More than any fields that are added to an entry will take when they are empty [bytes].
const PADDING: usize = 256;

/// Two changes keep the format: a new kind of entry just before `Unknown`, and a new field at an entry's very end,
/// which an older checkpoint reads as zero, empty or `None`. Format 1 has the first four kinds, and allows neither.
#[derive(Serialize, Deserialize)]
pub(crate) enum Entry<'e> {
    /// Every signal before the first step.
    Start(Cow<'e, [f64]>),
    /// The logged signals.
    Row(Time, Cow<'e, [f64]>),
    Solve(usize, Time, Solve),
    /// Only read, and given on as a `Plan`.
    PlanWithoutFlows(PlanWithoutFlows),
    /// The `group.name` and the unit of each value of the `Within` entries that follow.
    WithinNames(Vec<(String, String)>),
    /// What happened within the step of the last row.
    Within(Cow<'e, [f64]>),
    Forecast(Forecast),
    Plan(Cow<'e, Plan>),
    /// Of a later build.
    #[serde(other)]
    Unknown,
}

/// The fields of a [`Plan`] and of its units, as the first builds wrote them.
#[derive(Serialize, Deserialize)]
pub(crate) struct PlanWithoutFlows(Time, Vec<Time>, Vec<f64>, Vec<f64>, Vec<UnitWithoutFlows>);

#[derive(Serialize, Deserialize)]
struct UnitWithoutFlows(Vec<bool>, [Vec<f64>; 4], f64);

impl Entry<'_> {
    /// In the form that this build writes.
    pub(super) fn renewed(self) -> Self {
        let Entry::PlanWithoutFlows(PlanWithoutFlows(made_at, ends, baseline, imbalance, units)) = self
        else {
            return self;
        };
        let unit = |UnitWithoutFlows(on, [command, power, cooling, level], initial_level)| UnitPlan {
            on,
            command,
            power,
            cooling,
            level,
            initial_level,
            flows: Vec::new(),
        };
        Entry::Plan(Cow::Owned(Plan {
            made_at,
            ends,
            baseline,
            imbalance,
            units: units.into_iter().map(unit).collect(),
        }))
    }

    /// Appends its length and then itself.
    pub(super) fn append_to(&self, bytes: &mut Vec<u8>) {
        let start = bytes.len() + size_of::<u32>();
        bytes.resize(start, 0);
        *bytes = postcard::to_extend(self, std::mem::take(bytes)).expect("plain data");
        let length = u32::try_from(bytes.len() - start).expect("an entry is far below 4 GB");
        bytes[start - size_of::<u32>()..start].copy_from_slice(&length.to_le_bytes());
    }

    /// The first entry of `bytes`, and what follows it.
    pub(super) fn take(bytes: &[u8]) -> postcard::Result<(Entry<'static>, &[u8])> {
        let cut_short = postcard::Error::DeserializeUnexpectedEnd;
        let (length, rest) = bytes.split_first_chunk().ok_or(cut_short.clone())?;
        let (own, rest) = rest.split_at_checked(u32::from_le_bytes(*length) as usize).ok_or(cut_short)?;
        Ok((postcard::from_bytes(&[own, &[0; PADDING]].concat())?, rest))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn framed(content: &[u8]) -> Vec<u8> {
        [&(content.len() as u32).to_le_bytes(), content].concat()
    }

    #[test]
    fn entries_of_earlier_and_later_builds_are_read() {
        let mut bytes = framed(&[100, 1, 2, 3]);
        // A row with a field too many, and one that lacks its values.
        let row = Entry::Row(Time::HOUR, vec![1.5].into());
        bytes.extend(framed(&postcard::to_allocvec(&(&row, "later")).unwrap()));
        bytes.extend(framed(&postcard::to_allocvec(&(1_u8, Time::HOUR)).unwrap()));
        row.append_to(&mut bytes);

        let (unknown, mut rest) = Entry::take(&bytes).unwrap();
        assert!(matches!(unknown, Entry::Unknown));
        for expected in [&[1.5][..], &[], &[1.5]] {
            let entry;
            (entry, rest) = Entry::take(rest).unwrap();
            assert!(matches!(entry, Entry::Row(Time::HOUR, values) if *values == *expected));
        }
        assert!(rest.is_empty() && Entry::take(&bytes[..6]).is_err());
    }
}
