//! The first plans of a thread's latest simulations. A learning agent starts the same day again and again.

use crate::identity::digest;
use iesim_controllers::{Planned, Shelf};
use iesim_plant_models::records::{Plan, Solve};
use std::cell::RefCell;
use std::collections::VecDeque;

/// Enough for the days of a year.
const MOST_PLANS: usize = 400;

thread_local! {
    static PLANS: RefCell<VecDeque<(u128, (Plan, Solve))>> = RefCell::default();
}

pub(crate) struct RecentPlans;

impl Shelf for RecentPlans {
    fn find_or_make(&self, problem: &str, make: &dyn Fn() -> Planned) -> Planned {
        let key = digest([problem]);
        if let Some((_, planned)) =
            PLANS.with_borrow(|plans| plans.iter().find(|(known, _)| *known == key).cloned())
        {
            return Ok(planned);
        }
        let planned = make()?;
        PLANS.with_borrow_mut(|plans| {
            plans.truncate(MOST_PLANS - 1);
            plans.push_front((key, planned.clone()));
        });
        Ok(planned)
    }
}
