use super::laws::{LARGEST, SMALLEST};
use super::prelude::*;
use crate::Quantity::{Curtailment, Outage, Power, WindSpeed};

iesim_engine::parameters! {
    /// The power curve of Eq. 7 of Ge and Khazaei.
    pub struct WindTurbine {
        /// Output from the rated speed on [kW].
        rated_power: f64 = 50.0, SMALLEST => LARGEST;
        /// Wind below which it gives nothing [m/s].
        cut_in_speed: f64 = 3.0, 0.0 => 20.0;
        /// Wind at which it reaches its rated power [m/s].
        rated_speed: f64 = 12.0, 1.0 => 40.0;
        /// Wind above which it stops [m/s].
        cut_out_speed: f64 = 25.0, 1.0 => 100.0;
        /// The largest share of its power that controllers may forgo. If set, it has the command `curtailment`.
        max_curtailment: Option<f64> = None, 0.01 => 1.0;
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

    fn observe<T: Real>(&self, _: &[T], values: &mut Values<T>) {
        let wind = values[WindSpeed];
        let rising = (wind - self.cut_in_speed) / (self.rated_speed - self.cut_in_speed);
        let power = rising.at_least(0.0).at_most(if wind.value() > self.cut_out_speed { 0.0 } else { 1.0 });
        values[Power] = power * values[Outage].complement() * values[Curtailment].complement();
    }

    fn fault(&self) -> Option<Fault> {
        let rise = self.cut_in_speed < self.rated_speed && self.rated_speed <= self.cut_out_speed;
        let cure = "let them rise from `cut_in_speed` over `rated_speed` to `cut_out_speed`";
        (!rise).then(|| Fault::new("its speeds are out of order", cure))
    }
}
