//! From a list of units to a plant: sizes that follow from others, the buses that the units name, and their inputs.

use crate::Quantity::{Fuel, Heat};
use crate::member::Feed;
use crate::model::Neighbours;
use crate::signals::Source;
use crate::{
    Balancing, Bus, Carrier, Fault, Input, Joint, Member, Origin, Owner, Plant, PlantFault, Port, Price,
};
use crate::{COOLING, ELECTRICITY, GAS, HEAT, Spec, Unit, Water, WaterLoop, Zone};
use iesim_engine::Name;

/// Whoever reads a result takes a unit's signal of such a name for a flow, a switch or a store.
const RESERVED_SIGNALS: [&str; 9] =
    ["power", "cooling", "on", "available", "soc", "stored", "cost", Zone::BOUNDS[0], Zone::BOUNDS[1]];

/// What a scenario says beside its units.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Site {
    pub carriers: Vec<(Name, Carrier)>,
    /// Beyond [`Input::standard`], or to give one of those its range. A bus has a price if there is an input `BUS.price`, and likewise `BUS.export_price`.
    pub inputs: Vec<Input>,
}

#[derive(Default)]
struct Faults(Vec<PlantFault>);

impl Faults {
    fn of_unit(&mut self, name: &str, fault: Fault) {
        self.0.push(PlantFault { owner: Owner::Unit(name.into()), fault });
    }

    fn of_carrier(&mut self, name: Name, fault: Fault) {
        self.0.push(PlantFault { owner: Owner::Carrier(name.to_string()), fault });
    }

    /// Later checks would only repeat what has been found.
    fn stop_if_any(&mut self) -> Result<(), Vec<PlantFault>> {
        if self.0.is_empty() { Ok(()) } else { Err(std::mem::take(&mut self.0)) }
    }
}

impl Plant {
    /// On a site with only the standard inputs, and no price of a carrier but that of gas.
    pub fn new(units: Vec<(String, Unit)>) -> Result<Plant, Vec<PlantFault>> {
        Plant::on_site(units, &Site::default())
    }

    pub fn on_site(mut units: Vec<(String, Unit)>, site: &Site) -> Result<Plant, Vec<PlantFault>> {
        let mut faults = Faults::default();
        let mut inputs = Input::standard().to_vec();
        for input in &site.inputs {
            match place_of(&inputs, &input.signal) {
                Some(standard) => inputs[standard].range = input.range,
                None => inputs.push(input.clone()),
            }
        }
        for (name, unit) in &mut units {
            if let Err(fault) = unit.fault().map_or_else(|| unit.prepare(&inputs), Err) {
                faults.of_unit(name, fault);
            }
        }
        fill_in_sizes(&mut units);
        let mut members = members_of(units);
        check_units(&members, &mut faults);
        faults.stop_if_any()?;

        inputs.retain(|input| !input.is_optional || members.iter().any(|member| reads(member, input)));
        let loops = water_loops(&members);
        connect_burners(&mut members, &loops, site, &mut faults);
        let buses = buses(&members, &loops, site, &inputs);
        for bus in &buses {
            rate_stores(&bus.joints, bus.carrier.worth.unwrap_or(1.0), &mut members);
            check_bus(bus, &members, site, &mut faults);
        }
        for water in &loops {
            rate_stores(&water.direct, crate::THERMAL_WORTH, &mut members);
        }
        check_carriers(site, &buses, &loops, &mut faults);
        check_heat_ports(&members, &loops, site, &mut faults);
        connect_inputs(&mut members, &inputs, &mut faults);
        for member in &mut members {
            name_signals(member, &buses, &mut faults);
        }
        faults.stop_if_any()?;
        Ok(Plant::of_parts(members, loops, buses, inputs, site.clone()))
    }
}

/// What the units can give to the cooling bus of this name, but for its stores [kW].
fn rated_cooling<'s>(specs: impl Iterator<Item = &'s Spec>, bus: Name) -> f64 {
    let mut total = 0.0;
    for spec in specs.filter(|spec| spec.store.is_none()) {
        if spec.water.is_some_and(|port| port.bus == bus && port.kind == Water::Chills) {
            total += spec.ratings.cooling;
        }
        let direct = spec.other_ports().filter(|port| port.bus == bus && port.can_give);
        total += direct.map(|port| port.rated.abs()).sum::<f64>();
    }
    total
}

fn fill_in_sizes(units: &mut [(String, Unit)]) {
    let specs: Vec<Spec> = units.iter().map(|(_, unit)| unit.spec()).collect();
    for ((_, unit), spec) in units.iter_mut().zip(&specs) {
        let neighbours = spec.water.map(|own| {
            let on_loop = specs.iter().filter_map(|spec| spec.water).filter(|port| port.bus == own.bus);
            let alike = on_loop.clone().filter(|port| port.kind == own.kind).count();
            Neighbours {
                cooling_share: rated_cooling(specs.iter(), own.bus) / alike as f64,
                has_coil: on_loop.clone().any(|port| port.kind == Water::Warms),
            }
        });
        unit.fill_in(neighbours.unwrap_or_default());
    }
}

fn members_of(units: Vec<(String, Unit)>) -> Vec<Member> {
    let (mut members, mut first_state) = (Vec::new(), 0);
    for (name, unit) in units {
        let spec = unit.spec();
        let states = first_state..first_state + spec.initial_state.len();
        first_state = states.end;
        members.push(Member {
            name,
            unit,
            spec,
            states,
            events: Vec::new(),
            feeds: Vec::new(),
            band_inputs: [None; 2],
        });
    }
    members
}

fn check_units(members: &[Member], faults: &mut Faults) {
    for member in members {
        if member.store.is_some() && member.ratings.autonomy < 1.0 {
            let cause = "its capacity lasts less than a second at its rating";
            faults.of_unit(&member.name, Fault::new(cause, "give `capacity` in kWh"));
        }
        if member.ports.iter().any(|port| port.bus == ELECTRICITY && port.quantity != crate::Quantity::Power)
        {
            faults.of_unit(
                &member.name,
                Fault::new("its heat cannot go into `electricity`", "name another bus"),
            );
        }
        let Some(own) = member.water else { continue };
        let has = |kind| {
            members
                .iter()
                .any(|other| other.water.is_some_and(|port| (port.bus, port.kind) == (own.bus, kind)))
        };
        let is_cooled = rated_cooling(members.iter().map(|member| &member.spec), own.bus) > 0.0;
        let (cause, cure) = match own.kind {
            Water::Chills if has(Water::Warms) => continue,
            Water::Chills => ("its chilled water has nowhere to go", "add a building, or remove this unit"),
            _ if has(Water::Chills) || (own.kind == Water::Warms && is_cooled) => continue,
            _ => ("the water loop has no chiller", "add a chiller of either type, or remove this unit"),
        };
        faults.of_unit(&member.name, Fault::new(cause, cure));
    }
}

fn reads(member: &Member, input: &Input) -> bool {
    member.conditions.iter().any(|condition| condition.signal(&member.name).as_ref() == Some(&input.signal))
}

fn joints(members: &[Member], bus: Name) -> Vec<Joint> {
    let of_unit = |(unit, member): (usize, &Member)| {
        member
            .other_ports()
            .filter(|port| port.bus == bus)
            .map(|&port| Joint { unit, port })
            .collect::<Vec<_>>()
    };
    members.iter().enumerate().flat_map(of_unit).collect()
}

/// Each once, in the order of their first mention.
fn distinct(names: impl Iterator<Item = Name>) -> Vec<Name> {
    let mut distinct = Vec::new();
    for name in names {
        if !distinct.contains(&name) {
            distinct.push(name);
        }
    }
    distinct
}

fn water_loops(members: &[Member]) -> Vec<WaterLoop> {
    let names = distinct(members.iter().filter_map(|member| Some(member.water?.bus)));
    names.into_iter().map(|name| WaterLoop::new(name, members, joints(members, name))).collect()
}

fn bus_names(members: &[Member], loops: &[WaterLoop]) -> Vec<Name> {
    let named = members.iter().flat_map(|member| member.other_ports()).map(|port| port.bus);
    distinct(named.filter(|&name| loops.iter().all(|water| water.name != name)))
}

fn carrier(site: &Site, name: Name, carries_heat: bool) -> Carrier {
    let given = site.carriers.iter().find(|(known, _)| *known == name);
    given.map(|(_, carrier)| carrier.clone()).unwrap_or_default().filled_in(name, carries_heat)
}

/// A plant of only electricity and chilled water has no gas bus, so that its signals stay as they were released.
fn connect_burners(members: &mut [Member], loops: &[WaterLoop], site: &Site, faults: &mut Faults) {
    let has_buses = !site.carriers.is_empty()
        || !bus_names(members, loops).is_empty()
        || members.iter().any(|member| member.burner.is_some_and(|burner| burner.bus.is_some()));
    for Member { name, spec, .. } in members.iter_mut().filter(|_| has_buses) {
        let Some(burner) = &mut spec.burner else { continue };
        if burner.has_own_fuel() {
            if burner.bus.is_some() {
                let cause = "its `fuel` comes from a bus, but it also has a price, a heating value or emissions of its own";
                faults.of_unit(name, Fault::new(cause, "give those under `carriers`").at(&["fuel"]));
            }
            continue;
        }
        let bus = *burner.bus.get_or_insert(GAS);
        let Some(heating_value) = carrier(site, bus, false).heating_value.filter(|_| bus != ELECTRICITY)
        else {
            let cause = format!("`{bus}` is no fuel, as it has no heating value");
            let fault = Fault::new(cause, format!("set carriers.{bus}.heating_value, in kJ/kg"));
            faults.of_unit(name, fault.at(&["fuel"]).suggesting(&bus, ["gas", "hydrogen"]));
            continue;
        };
        spec.ratings.fuel *= burner.heating_value / heating_value;
        burner.heating_value = heating_value;
        let port = Port::new(bus, Fuel, -spec.ratings.fuel * heating_value);
        let balancing = if spec.commands_fuel() { Balancing::Starves } else { Balancing::Firm };
        spec.ports.push(Port { balancing, ..port });
    }
}

fn place_of(inputs: &[Input], signal: &str) -> Option<usize> {
    inputs.iter().position(|input| input.signal == signal)
}

fn buses(members: &[Member], loops: &[WaterLoop], site: &Site, inputs: &[Input]) -> Vec<Bus> {
    let bus = |name: Name| {
        let joints = joints(members, name);
        let price = |key: &str| place_of(inputs, &format!("{name}.{key}")).map(Price::Input);
        Bus {
            name,
            carrier: carrier(site, name, joints.iter().any(|joint| joint.port.quantity == Heat)),
            price: price("price").or((name == GAS).then_some(Price::OfGas)),
            export_price: price("export_price"),
            size: joints.iter().map(|joint| joint.port.rated.abs()).fold(0.0, f64::max),
            joints,
        }
    };
    bus_names(members, loops).into_iter().map(bus).collect()
}

fn rate_stores(joints: &[Joint], worth: f64, members: &mut [Member]) {
    for joint in joints {
        let ratings = &mut members[joint.unit].spec.ratings;
        ratings.energy = ratings.stored * worth;
    }
}

fn check_bus(bus: &Bus, members: &[Member], site: &Site, faults: &mut Faults) {
    let name = bus.name;
    if members.iter().any(|member| member.name == *name) || ["inputs", "grid", "island"].contains(&&*name) {
        let cause = format!("its bus `{name}` has the name of a unit or of a group of results");
        return faults.of_unit(&members[bus.joints[0].unit].name, Fault::new(cause, "rename one of the two"));
    }
    for Joint { unit, port } in &bus.joints {
        let others = bus.joints.iter().filter(|other| other.unit != *unit);
        let has_source = bus.price.is_some() || others.clone().any(|other| other.port.can_give);
        let has_sink = bus.export_price.is_some() || others.clone().any(|other| other.port.can_take);
        let (lack, cure) = match (port.can_give, port.can_take) {
            (true, true) if !has_source && !has_sink => {
                ("fills or empties", "a unit that gives or takes it, or set")
            }
            (true, false) if !has_sink => ("takes from", "a load or a store, or set"),
            (false, true) if !has_source => ("feeds", "a unit that gives it, or set"),
            _ => continue,
        };
        let key = if port.can_take { "price" } else { "export_price" };
        let cause = format!("nothing balances its bus `{name}`: no other unit or market {lack} it");
        let declared = site.carriers.iter().map(|(name, _)| *name);
        // Of two spellings, the one that stands first is taken to be meant.
        let in_use = members[..*unit].iter().flat_map(|member| &member.ports).map(|port| port.bus);
        let known = [ELECTRICITY, GAS, COOLING, HEAT].into_iter().chain(declared);
        let mut fault = Fault::new(cause, format!("add {cure} carriers.{name}.{key}"));
        if known.clone().all(|other| other != name) {
            fault = fault.suggesting(&name, known.chain(in_use).filter(|&other| other != name));
        }
        faults.of_unit(&members[*unit].name, fault);
    }
}

/// A built-in unit's heat must not count as cooling or as fuel.
fn check_heat_ports(members: &[Member], loops: &[WaterLoop], site: &Site, faults: &mut Faults) {
    for member in members.iter().filter(|member| !member.is_users) {
        for Port { bus, .. } in member.ports.iter().filter(|port| port.quantity == Heat) {
            let other = match carrier(site, *bus, true).heating_value {
                Some(_) => "a fuel",
                None if *bus == COOLING || loops.iter().any(|water| water.name == *bus) => "cooling",
                None => continue,
            };
            let cause = format!("its heat cannot join `{bus}`, which carries {other}");
            faults.of_unit(&member.name, Fault::new(cause, "name another bus").at(&["heat_bus"]));
        }
    }
}

fn check_carriers(site: &Site, buses: &[Bus], loops: &[WaterLoop], faults: &mut Faults) {
    for &(name, _) in &site.carriers {
        if name == ELECTRICITY {
            faults.of_carrier(
                name,
                Fault::new("electricity is traded with the grid", "set inputs.price and `market`"),
            );
        } else if loops.iter().any(|water| water.name == name) {
            let cause = "it is a water loop, which has no prices or settings";
            faults.of_carrier(name, Fault::new(cause, "remove this entry"));
        } else if buses.iter().all(|bus| bus.name != name) && has_prices(site, name) {
            let fault = Fault::new("it has a price, but no unit is on it", "add one, or remove this entry");
            faults.of_carrier(name, fault.suggesting(&name, buses.iter().map(|bus| bus.name)));
        }
    }
}

fn has_prices(site: &Site, bus: Name) -> bool {
    ["price", "export_price"].iter().any(|key| place_of(&site.inputs, &format!("{bus}.{key}")).is_some())
}

fn connect_inputs(members: &mut [Member], inputs: &[Input], faults: &mut Faults) {
    let shares: Vec<(Origin, f64)> = members
        .iter()
        .flat_map(|member| {
            member.conditions.iter().map(|own| (own.origin, member.ratings.scale(own.quantity)))
        })
        .filter(|(origin, _)| matches!(origin, Origin::SharedInput(_)))
        .collect();
    for member in members {
        for condition in member.spec.surroundings() {
            let signal = condition.signal(&member.name).unwrap_or_default();
            let Some(input) = place_of(inputs, &signal) else {
                faults.of_unit(&member.name, Fault::new(format!("it has no series `{signal}`"), "give one"));
                continue;
            };
            let sharing = shares.iter().filter(|(origin, _)| *origin == condition.origin);
            let scale = sharing.map(|(_, size)| *size).reduce(|sum, size| sum + size).unwrap_or(1.0);
            member.feeds.push(Feed {
                quantity: condition.quantity,
                input,
                scale,
                is_derated: condition.is_derated,
            });
        }
        let Some(zone) = &mut member.spec.zone else { continue };
        for (side, bound) in Zone::BOUNDS.iter().enumerate() {
            member.band_inputs[side] = place_of(inputs, &format!("{}.{bound}", member.name));
            if let Some(input) = member.band_inputs[side] {
                zone.band[side] = inputs[input].range[side];
            }
        }
    }
}

/// A user's state or output gives way to the signals whose names have a fixed meaning.
fn name_signals(member: &mut Member, buses: &[Bus], faults: &mut Faults) {
    let is_reserved =
        |name: Name| RESERVED_SIGNALS.contains(&&*name) || buses.iter().any(|bus| bus.name == name);
    for signal in &mut member.spec.extra_signals {
        if matches!(signal.source, Source::Internal(_)) && is_reserved(signal.name) {
            signal.name = Name::new(&format!("{}_value", signal.name));
        }
    }
    let signals = member.signals();
    let repeated = (0..signals.len())
        .filter(|&index| signals[..index].iter().any(|other| other.name == signals[index].name));
    let commands = member.commands.iter().map(|command| command.name).filter(|&name| is_reserved(name));
    if let Some(name) = commands.chain(repeated.map(|index| signals[index].name)).next() {
        let cause = format!("its signal `{name}` would have two meanings");
        faults.of_unit(&member.name, Fault::new(cause, "rename the command, or name another bus"));
    }
}
