//! What energy, regulation and fuel are worth (Eq. 26c of Wu et al.). Controllers and metrics share it.

use crate::{Bus, Carrier, Disturbances, GAS, GAS_HEAT, Member, Plant, Price};
use iesim_engine::{Name, Time};

iesim_engine::parameters! {
    pub struct Market {
        /// `baseline`, the default, sells a profile that was announced. `tariff` [buys and sells at the meter](tariffs.md).
        contract: Option<Name> = None, 0.0 => 0.0;
        /// What local customers pay [per MWh].
        local_price: f64 = 80.0, 0.0 => 1e9;
        /// Natural gas [per kg].
        fuel_price: f64 = 0.2, 0.0 => 1e6;
        /// Regulation earns this times the wholesale price.
        subsidy_factor: f64 = 1.5, 0.0 => 100.0;
        /// The squared tracking error, over `penalty_scale`, costs this times the wholesale price.
        penalty_factor: f64 = 1.5, 0.0 => 100.0;
        /// The power by which the squared tracking error is divided. Unset, it is 1 [kW].
        penalty_scale: Option<f64> = None, 1e-3 => 1e7;
        /// Lowest baseline that may be scheduled; below zero allows planned import [kW].
        min_baseline: f64 = 0.0, -1e7 => 1e7;
        /// Emitted in burning a kg of gas [kg].
        fuel_co2: f64 = 2.64, 0.0 => 10.0;
        /// How long an announced baseline binds, in periods from midnight; whole hours that divide a day. Unset, any
        /// new plan may move it.
        commitment: Option<Time> = None, 3600.0 => 86_400.0;
        /// On a tariff, for each calendar month's highest import over a clock quarter-hour. Part of a month pays its
        /// share [per kW].
        demand_charge: Option<f64> = None, 0.0 => 1e9;
        /// On a tariff, the most that the site may take from the grid [kW].
        import_limit: Option<f64> = None, 0.0 => 1e9;
        /// On a tariff, the most that it may give [kW].
        export_limit: Option<f64> = None, 0.0 => 1e9;
        /// What energy beyond those limits takes from `E_e`. It is no part of the bill. By default 10000 [per MWh].
        excess_price: Option<f64> = None, 0.0 => 1e12;
        /// On all that the metric `co2` counts, from fuels and from the grid [per tonne].
        co2_price: Option<f64> = None, 0.0 => 1e9;
    }
}

/// The choices of `contract`.
pub const CONTRACTS: [&str; 2] = ["baseline", "tariff"];

/// The rates of one moment under a baseline, per kWh.
#[derive(Clone, Copy, Debug)]
pub struct Rates {
    pub local: f64,
    pub grid: f64,
    /// For |ξ| times the baseline, where that is an export.
    pub regulation: f64,
    /// For the squared tracking error, and so per kW² h.
    pub penalty: f64,
}

/// What a bus pays for a shortage, if it can buy, and what it gets for a surplus [per kWh].
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Prices {
    pub buying: Option<f64>,
    pub selling: f64,
}

/// What a kWh costs at the meter, with the price of its CO₂, and what one earns there.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct GridPrices {
    pub import: f64,
    pub export: f64,
}

impl Market {
    pub fn is_tariff(&self) -> bool {
        self.contract.is_some_and(|contract| &*contract == CONTRACTS[1])
    }

    /// The least and the most export [kW].
    pub fn limits(&self) -> [f64; 2] {
        [-self.import_limit.unwrap_or(f64::INFINITY), self.export_limit.unwrap_or(f64::INFINITY)]
    }

    /// [per kWh]
    pub fn cost_of_excess(&self) -> f64 {
        self.excess_price.unwrap_or(10_000.0) / 1000.0
    }

    /// [per kg]
    pub fn cost_of_co2(&self) -> f64 {
        self.co2_price.unwrap_or(0.0) / 1000.0
    }

    /// At a `price` per MWh. Under a baseline, an export earns that price too.
    pub fn grid_prices(&self, plant: &Plant, price: f64, disturbances: &Disturbances) -> GridPrices {
        let [export, co2] = [plant.grid_inputs.export_price, plant.grid_inputs.co2]
            .map(|input| input.filter(|_| self.is_tariff()).map(|input| disturbances.values[input]));
        GridPrices {
            import: price / 1000.0 + self.cost_of_co2() * co2.unwrap_or(0.0),
            export: export.unwrap_or(price) / 1000.0,
        }
    }

    /// What `fuel_price` makes a kWh of gas cost, at the heating value of its carrier.
    pub fn gas_price(&self, gas: &Carrier) -> f64 {
        self.fuel_price * 3600.0 / gas.heating_value.unwrap_or(GAS_HEAT)
    }

    /// Of one of a bus's prices, where `input` gives the value of an input [per kWh].
    pub fn value_of(&self, price: Price, bus: &Bus, input: impl Fn(usize) -> f64) -> f64 {
        match price {
            Price::Input(place) => input(place) / 1000.0,
            Price::OfGas => self.gas_price(&bus.carrier),
        }
    }

    /// As controllers take them, with the price of CO₂. They count on no more for a sale than a purchase costs, which a forecast may promise.
    pub fn prices(&self, bus: &Bus, disturbances: &Disturbances) -> Prices {
        let value = |price| self.value_of(price, bus, |input| disturbances.values[input]);
        let buying = bus.price.map(|price| value(price) + self.cost_of_co2() * self.co2_of(bus));
        Prices { buying, selling: bus.export_price.map_or(0.0, value).min(buying.unwrap_or(f64::INFINITY)) }
    }

    /// Emitted for each kWh that is bought on a bus [kg].
    pub fn co2_of(&self, bus: &Bus) -> f64 {
        let of_gas = self.fuel_co2 * 3600.0 / bus.carrier.heating_value.unwrap_or(GAS_HEAT);
        bus.carrier.co2.unwrap_or(if bus.name == GAS { of_gas } else { 0.0 })
    }

    /// At a wholesale `price` per MWh. A negative one must not turn the penalty into a reward.
    pub fn rates(&self, price: f64) -> Rates {
        let grid = price / 1000.0;
        Rates {
            local: self.local_price / 1000.0,
            grid,
            regulation: self.subsidy_factor * grid.max(0.0),
            penalty: self.penalty_factor * grid.max(0.0) / self.penalty_scale.unwrap_or(1.0),
        }
    }

    /// What a kg of this unit's fuel costs, if it buys its own.
    pub fn fuel_price_of(&self, member: &Member) -> f64 {
        member.burner.and_then(|burner| burner.price).unwrap_or(self.fuel_price)
    }

    /// Emitted in burning a kg of it [kg].
    pub fn fuel_co2_of(&self, member: &Member) -> f64 {
        member.burner.and_then(|burner| burner.co2).unwrap_or(self.fuel_co2)
    }

    /// What a kg of the plant's dearest fuel costs.
    pub fn dearest_fuel(&self, plant: &Plant) -> f64 {
        let burners = plant.members().iter().filter(|member| member.ratings.fuel > 0.0);
        burners.map(|member| self.fuel_price_of(member)).reduce(f64::max).unwrap_or(self.fuel_price)
    }

    /// How many times the default prices these are, as in another currency.
    pub fn price_level(&self, plant: &Plant) -> f64 {
        let default = Market::default();
        let level =
            (self.dearest_fuel(plant) / default.fuel_price).max(self.local_price / default.local_price);
        if level > 0.0 { level } else { 1.0 }
    }

    /// What an hour at full fuel costs a unit that buys its own, with its CO₂. One on a bus pays there.
    pub fn hourly_fuel_cost(&self, member: &Member) -> f64 {
        let buys_own = member.burner.is_some_and(|burner| burner.bus.is_none());
        let price = self.fuel_price_of(member) + self.cost_of_co2() * self.fuel_co2_of(member);
        if buys_own { price * member.ratings.fuel * 3600.0 } else { 0.0 }
    }

    /// The same wherever its fuel is bought. What the site makes itself counts as costing as much as gas.
    pub fn hourly_fuel_worth(&self, plant: &Plant, member: &Member, disturbances: &Disturbances) -> f64 {
        let Some(bus) =
            plant.buses().iter().find(|bus| member.burner.is_some_and(|own| own.bus == Some(bus.name)))
        else {
            return self.hourly_fuel_cost(member);
        };
        let price = self.prices(bus, disturbances).buying.unwrap_or(self.gas_price(&Carrier::default()));
        price * member.ratings.fuel * bus.carrier.heating_value.unwrap_or(GAS_HEAT)
    }
}
