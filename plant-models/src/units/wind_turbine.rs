use super::laws::{LARGEST, SMALLEST};
use crate::Quantity::{self, Curtailment, Outage, Power, WindSpeed};
use crate::unit::{Command, Model, Ratings, Role};
use crate::{Real, Values};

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
    const ROLE: Role = Role::Generator;
    const CONDITIONS: &[Quantity] = &[WindSpeed];
    const OUTPUTS: &[Quantity] = &[Power];

    fn ratings(&self, _: f64) -> Ratings {
        Ratings { power: self.rated_power, ..Ratings::default() }
    }

    fn physics(&self) -> Self {
        WindTurbine { rated_power: WindTurbine::default().rated_power, ..self.clone() }
    }

    fn commands(&self) -> Vec<Command> {
        self.max_curtailment.into_iter().map(Command::curtailment).collect()
    }

    fn observe<T: Real>(&self, _: &[T], values: &mut Values<T>) {
        let wind = values[WindSpeed];
        let rising = (wind - self.cut_in_speed) / (self.rated_speed - self.cut_in_speed);
        let power = rising.at_least(0.0).at_most(if wind.value() > self.cut_out_speed { 0.0 } else { 1.0 });
        values[Power] = power * values[Outage].complement() * values[Curtailment].complement();
    }

    /// A network would blur the step at the cut-out speed.
    fn has_network(&self) -> bool {
        false
    }

    fn fault(&self) -> Option<[&'static str; 2]> {
        let rise = self.cut_in_speed < self.rated_speed && self.rated_speed <= self.cut_out_speed;
        (!rise).then_some([
            "its speeds are out of order",
            "let them rise from `cut_in_speed` over `rated_speed` to `cut_out_speed`",
        ])
    }
}
