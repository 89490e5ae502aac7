//! `control.schemes` and `control.caller`: which layers the user's controllers replace, and how often they act.

use super::control::Period;
use super::timing::is_whole_hours_of_a_day;
use crate::keys::{CALLER, CODE, CONTROL, OWN_SCHEME};
use crate::{Method, Scheme};
use iesim_config::names::quote;
use iesim_config::yaml::{Entry, Section, values};
use iesim_config::{Fault, Report};
use iesim_controllers::custom::{LAYERS, Layer, covers};
use iesim_engine::Time;

/// A layer that is replaced, before its code is read.
pub struct Seat<'a> {
    pub layer: Layer,
    pub section: Section<'a>,
    /// The controller's name, if it lives in the calling program.
    pub caller: Option<String>,
    /// `None` after a fault, and until [`settle`] has filled in the default.
    pub period: Option<Time>,
}

impl<'a> Seat<'a> {
    pub fn placed_period(&self) -> Period<'a> {
        (self.section.path_of("period"), self.period, Some(self.section.place_of("period")))
    }
}

#[derive(Default)]
pub struct Chosen<'a> {
    /// The built-in scheme that is run, or built on.
    pub base: Option<Scheme>,
    pub own_name: Option<String>,
    pub seats: Vec<Seat<'a>>,
    /// Of all the user's schemes.
    pub own_names: Vec<String>,
}

/// Checks the keys of all the user's schemes, and returns the one that `control.scheme` names.
pub fn choose<'a>(control: &Section<'a>, report: &mut Report) -> Chosen<'a> {
    let section = control.child("schemes", report);
    let built_in = |base| Chosen { base: Some(base), ..Chosen::default() };
    let mut all: Vec<Chosen> = Scheme::RESERVED.map(built_in).into();
    let mut names: Vec<(&str, usize)> = Scheme::RESERVED.map(Scheme::name).into_iter().zip(0..).collect();
    for entry in section.kept() {
        report.note(check_name(entry, &names));
        names.push((&entry.key, all.len()));
        all.push(own_scheme(&section, &entry.key, report));
    }
    let own_names = names[Scheme::RESERVED.len()..].iter().map(|&(name, _)| name.into()).collect();
    // These come last, so that a user's scheme of the same name hides them.
    for scheme in Scheme::all().skip(Scheme::RESERVED.len()) {
        names.push((scheme.name(), all.len()));
        all.push(built_in(scheme));
    }
    let given = control.optional(CONTROL.scheme.name(), report, |node| values::choice(node, &names));
    let default = names.iter().position(|(name, _)| Some(*name) == CONTROL.scheme.about.default);
    let index = given.and_then(|given| given.or(default));
    let mut chosen = Chosen { own_names, ..index.map(|index| all.swap_remove(index)).unwrap_or_default() };
    if let Some(caller) = caller(control, report) {
        chosen.seats.retain(|seat| !covers(caller.layer, seat.layer));
        chosen.seats.push(caller);
    }
    chosen
}

pub const PLAIN_NAME: &str = "a name is made of letters, digits, `_`, `-` and `+`";

pub fn is_plain_name(name: &str) -> bool {
    !name.is_empty() && name.chars().all(|c| c.is_alphanumeric() || "_-+".contains(c))
}

/// A name goes into `--schemes`, `--set` and the names of files.
fn check_name(Entry { key, place, .. }: &Entry, taken: &[(&str, usize)]) -> Result<(), Fault> {
    let why = if taken.iter().any(|(name, _)| name.eq_ignore_ascii_case(key)) {
        "another has that name, in whatever letter case"
    } else if !is_plain_name(key) {
        PLAIN_NAME
    } else {
        return Ok(());
    };
    Err(Fault::new(place, format!("a scheme cannot be named {}: {why}", quote(key)), "rename it"))
}

fn own_scheme<'a>(schemes: &Section<'a>, name: &str, report: &mut Report) -> Chosen<'a> {
    let section = schemes.child(name, report).allow(&OWN_SCHEME, report);
    let base = section.value(&OWN_SCHEME.base, report);
    let seat = |layer: Layer| {
        let section = section.child(layer.name(), report).allow(&CODE, report);
        section.require("file", "name a .py file and its `class`, or an .fmu file", report);
        let period = section.given(&CODE.period, report).flatten();
        Seat { layer, section, caller: None, period }
    };
    let seats = LAYERS.into_iter().filter(|layer| section.get(layer.name()).is_some()).map(seat).collect();
    Chosen { base, own_name: Some(name.into()), seats, own_names: Vec::new() }
}

fn caller<'a>(control: &Section<'a>, report: &mut Report) -> Option<Seat<'a>> {
    control.get("caller")?;
    let section = control.open(&CONTROL.caller, report);
    let layer = section.value(&CALLER.replaces, report);
    let name = section.value(&CALLER.name, report);
    let period = section.given(&CALLER.period, report).flatten();
    Some(Seat { layer: layer?, section, caller: Some(name?), period })
}

/// Checks that the scheme has each layer, and gives it its `usual` period unless it has its own.
pub fn settle(
    chosen: &mut Chosen,
    method: Option<Method>,
    usual: impl Fn(Layer) -> Option<Time>,
    report: &mut Report,
) {
    let is_known = chosen.base.is_some_and(|base| base.method().is_some() == method.is_some());
    let is_dispatch = matches!(chosen.base, Some(Scheme::Dispatch(_)));
    let is_one = chosen.seats.iter().any(|seat| seat.layer == Layer::Realtime);
    for Seat { layer, section, period, .. } in &mut chosen.seats {
        if section.get("period").is_none() {
            *period = usual(*layer);
        }
        let lacking = match (*layer, method.map(|method| method.realtime)) {
            (Layer::Realtime, _) | (Layer::Scheduler, Some(_)) => None,
            (_, None) if is_dispatch => Some("a dispatch method is one controller"),
            (_, None) => Some("the loop is open"),
            (_, Some(realtime)) if realtime.at(*layer).is_none() => {
                Some("the rules are one real-time controller")
            }
            _ => is_one.then_some("`realtime` is replaced as a whole"),
        };
        if let Some(why) = lacking.filter(|_| is_known) {
            let cause = format!("{}: there is no {} layer to replace, as {why}", section.path, layer.name());
            report.error(section.place, cause, "replace `realtime`, or build on a scheme such as P1");
        }
        let fits = |period: Time| match layer {
            Layer::Scheduler => is_whole_hours_of_a_day(period),
            _ => period <= Time::DAY,
        };
        if let Some(misfit) = period.take_if(|period| !fits(*period)) {
            let cause = format!("{} cannot be {misfit}", section.path_of("period"));
            let help = "no period is above a day, and a scheduler's is whole hours that divide one";
            report.error(section.place_of("period"), cause, help);
        }
    }
}
