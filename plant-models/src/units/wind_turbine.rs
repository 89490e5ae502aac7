use super::laws::{LARGEST, SMALLEST, lacks};
use super::prelude::*;
use crate::Quantity::{Curtailment, Outage, Power, WindSpeed};
use iesim_engine::parameters::Points;

iesim_engine::parameters! {
    /// A wind turbine with the straight power curve of Eq. 7 of Ge and Khazaei, or with that of its data sheet.
    pub struct WindTurbine {
        /// Output from the rated speed on [kW]. A `power_curve` is scaled to it, and is by default taken as it is.
        rated_power: f64 = 50.0, SMALLEST => LARGEST;
        /// Wind below which it gives nothing [m/s].
        cut_in_speed: f64 = 3.0, 0.0 => 20.0;
        /// Wind at which it reaches its rated power [m/s].
        rated_speed: f64 = 12.0, 1.0 => 40.0;
        /// Wind above which it stops [m/s].
        cut_out_speed: f64 = 25.0, 1.0 => 100.0;
        /// The largest share of its power that controllers may forgo. If set, it has the command `curtailment`.
        max_curtailment: Option<f64> = None, 0.01 => 1.0;
        /// Points of the wind at the hub and the power, in place of the three speeds [m/s and kW]. Outside them it gives
        /// nothing.
        power_curve: Option<Points> = None, 0.0 => LARGEST;
        /// Above the ground [m]. Unset, `inputs.wind_speed` is the wind at the hub.
        hub_height: Option<f64> = None, 5.0 => 300.0;
        /// At which `inputs.wind_speed` holds [m]. By default 10, as in most weather files.
        measured_height: Option<f64> = None, 2.0 => 300.0;
        /// The roughness length of the land around, for the logarithmic wind profile [m]. By default 0.1, for farmland.
        roughness: Option<f64> = None, 0.0001 => 1.5;
    }
}

const MEASURED_HEIGHT: f64 = 10.0;
const ROUGHNESS: f64 = 0.1;

fn highest(curve: &[[f64; 2]]) -> f64 {
    curve.iter().fold(0.0, |highest, [_, power]| power.max(highest))
}

/// Over the curve's highest power.
fn on_curve<T: Real>(curve: &[[f64; 2]], wind: T) -> T {
    let next = curve.partition_point(|[speed, _]| *speed < wind.value()).max(1);
    let [from, before] = curve[next - 1];
    match curve.get(next).filter(|_| wind.value() >= from) {
        Some([to, after]) => ((wind - from) * ((after - before) / (to - from)) + before) / highest(curve),
        None => 0.0.into(),
    }
}

impl WindTurbine {
    fn at_hub<T: Real>(&self, wind: T) -> T {
        let Some(hub) = self.hub_height else { return wind };
        let profile = |height: f64| Real::ln(height / self.roughness.unwrap_or(ROUGHNESS));
        wind * (profile(hub) / profile(self.measured_height.unwrap_or(MEASURED_HEIGHT)))
    }

    fn on_line<T: Real>(&self, wind: T) -> T {
        let rising = (wind - self.cut_in_speed) / (self.rated_speed - self.cut_in_speed);
        rising.at_least(0.0).at_most(if wind.value() > self.cut_out_speed { 0.0 } else { 1.0 })
    }
}

impl Model for WindTurbine {
    fn spec(&self) -> Spec {
        Spec {
            ratings: Ratings { power: self.rated_power, ..Ratings::default() },
            commands: self.max_curtailment.into_iter().map(Command::curtailment).collect(),
            conditions: vec![Condition::wind(self.rated_speed)],
            outputs: vec![Power],
            ports: vec![Port::electric(self.rated_power)],
            droop: Some(Droop::Curtails),
            is_quick: true,
            // A network would blur the step at the cut-out speed.
            learning: None,
            ..Spec::default()
        }
    }

    fn physics(&self) -> Self {
        WindTurbine { rated_power: WindTurbine::default().rated_power, ..self.clone() }
    }

    fn note_keys(&mut self, is_given: &dyn Fn(&str) -> bool) {
        if let Some(curve) = self.power_curve.as_ref().filter(|_| !is_given("rated_power")) {
            self.rated_power = highest(curve).max(SMALLEST);
        }
    }

    fn superseded(&self) -> Option<(&'static str, &'static [&'static str])> {
        self.power_curve
            .as_ref()
            .map(|_| ("power_curve", &["cut_in_speed", "rated_speed", "cut_out_speed"][..]))
    }

    fn fill_in(&mut self, _: Neighbours) {
        if self.hub_height.is_some() {
            self.measured_height.get_or_insert(MEASURED_HEIGHT);
            self.roughness.get_or_insert(ROUGHNESS);
        }
    }

    fn observe<T: Real>(&self, _: &[T], values: &mut Values<T>) {
        let wind = self.at_hub(values[WindSpeed]);
        let power =
            self.power_curve.as_ref().map_or_else(|| self.on_line(wind), |curve| on_curve(curve, wind));
        values[Power] = power * values[Outage].complement() * values[Curtailment].complement();
    }

    fn fault(&self) -> Option<Fault> {
        if let Some(curve) = &self.power_curve
            && (highest(curve) < SMALLEST || curve[curve.len() - 1][0] > 120.0)
        {
            let cause = "it must give some power, at winds of up to 120 m/s";
            return Some(Fault::new(cause, "write each point as [m/s, kW]").at(&["power_curve"]));
        }
        let rise = self.cut_in_speed < self.rated_speed && self.rated_speed <= self.cut_out_speed;
        let cure = "let them rise from `cut_in_speed` over `rated_speed` to `cut_out_speed`";
        (!rise)
            .then(|| Fault::new("its speeds are out of order", cure))
            .or_else(|| lacks(self, "hub_height", &["measured_height", "roughness"]))
    }
}
