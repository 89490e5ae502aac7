//! What a network is for: which unit, on which time scale, from which inputs to which outputs.

use crate::{Preset, Recipe, Training};
use iesim_engine::{Time, parameters::Value};
use iesim_files::sha256;
use iesim_plant_models::Quantity::{self, *};
use iesim_plant_models::{Member, Plant, Role, Unit};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Scale {
    /// For the scheduler: ReLU, with the reduced inputs of Table 4 of Wu et al.
    Long,
    Slow,
    Fast,
}

impl Scale {
    pub const ALL: [Scale; 3] = [Scale::Long, Scale::Slow, Scale::Fast];

    pub fn name(self) -> &'static str {
        match self {
            Scale::Long => "long",
            Scale::Slow => "slow",
            Scale::Fast => "fast",
        }
    }
}

/// A network serves only a unit with an equal purpose, so none is ever used for physics that it has not seen.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Purpose {
    pub unit_type: String,
    /// Those that change the per-unit dynamics and are not at their default.
    pub parameters: BTreeMap<String, f64>,
    pub scale: Scale,
    /// [s]
    pub step: f64,
    pub inputs: Vec<Quantity>,
    pub outputs: Vec<Quantity>,
    /// How it is made, unless that is the default way.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub recipe: Option<Recipe>,
}

impl Purpose {
    /// `None` for a unit that stays physics.
    pub fn of(unit: &Unit, scale: Scale, step: Time) -> Option<Purpose> {
        let commands = unit.commands().into_iter().map(|command| command.quantity);
        let conditions = unit.conditions().iter().copied();
        let (inputs, outputs) = match (scale, unit.role()) {
            _ if !unit.has_network() => return None,
            (Scale::Slow | Scale::Fast, _) | (_, Role::Pump) => {
                (commands.chain(conditions).collect(), unit.outputs().to_vec())
            }
            (Scale::Long, Role::Building) => (vec![Cooling, AirTemperature, Load], vec![Room]),
            (Scale::Long, _) => {
                let weather = conditions.filter(|quantity| matches!(quantity, AirTemperature | Irradiance));
                let outputs =
                    unit.outputs().iter().map(|&output| if output == Outlet { Cooling } else { output });
                (commands.take(1).chain(weather).collect(), outputs.collect())
            }
        };
        let (physics, default) = (unit.physics(), Unit::of_type(unit.type_name())?.physics());
        let changed = physics.parameters().table().iter().filter_map(|parameter| {
            let [own, default] = [&physics, &default].map(|unit| unit.parameters().get(parameter.name));
            match own {
                Some(Value::Number(number)) if own != default => Some((parameter.name.to_owned(), number)),
                _ => None,
            }
        });
        let (unit_type, parameters) = (unit.type_name().to_owned(), changed.collect());
        Some(Purpose { unit_type, parameters, scale, step: step.seconds(), inputs, outputs, recipe: None })
    }

    /// Tells purposes apart, and names their files.
    pub fn name(&self) -> String {
        let recipe =
            self.recipe.as_ref().map(|recipe| serde_json::to_vec(recipe).expect("a recipe is plain data"));
        self.physics_name() + &recipe.map_or(String::new(), |recipe| format!(".{}", &sha256(&recipe)[..8]))
    }

    /// The same whatever the recipe, so that recipes are compared on the same random numbers.
    pub(crate) fn physics_name(&self) -> String {
        let name = format!("{}.{}.{}s", self.unit_type, self.scale.name(), self.step);
        if self.parameters.is_empty() {
            return name;
        }
        format!("{name}.{}", &sha256(format!("{:?}", self.parameters).as_bytes())[..12])
    }
}

/// A network to be trained.
#[derive(Clone, Debug)]
pub struct Job {
    pub purpose: Purpose,
    /// The first unit of the plant that needs it.
    pub unit_name: String,
    pub(crate) unit: Unit,
    pub recipe: Recipe,
}

impl Job {
    /// `None` for a unit that stays physics.
    pub fn of(member: &Member, scale: Scale, step: Time, training: &Training) -> Option<Job> {
        let recipe = training.recipe(&member.name, &member.unit, scale);
        let changed =
            Some(recipe.clone()).filter(|own| *own != Recipe::preset(Preset::Default, &member.unit, scale));
        let purpose = Purpose { recipe: changed, ..Purpose::of(&member.unit, scale, step)? };
        Some(Job { purpose, unit_name: member.name.clone(), unit: member.unit.physics(), recipe })
    }

    /// Leaves out each job whose network an earlier one makes.
    pub fn distinct(jobs: impl IntoIterator<Item = Job>) -> Vec<Job> {
        let mut distinct: Vec<Job> = Vec::new();
        for job in jobs {
            if distinct.iter().all(|known| known.purpose != job.purpose) {
                distinct.push(job);
            }
        }
        distinct
    }

    /// Every network that must be trained for `plant` on these scales, each once.
    pub fn all(plant: &Plant, scales: &[(Scale, Time)], training: &Training) -> Vec<Job> {
        let of_scale = |&(scale, step): &(Scale, Time)| {
            let trained =
                plant.members().iter().filter(move |member| training.replacement(member, scale).is_none());
            trained.filter_map(move |member| Job::of(member, scale, step, training))
        };
        Job::distinct(scales.iter().flat_map(of_scale))
    }
}
