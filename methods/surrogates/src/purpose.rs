//! What a network is for: which unit, on which time scale, from which inputs to which outputs.

use crate::fingerprint::fingerprint;
use crate::{Recipe, Training};
use iesim_engine::{Time, parameters::Value};
use iesim_files::sha256;
use iesim_plant_models::Quantity::{self, *};
use iesim_plant_models::{Member, Plant, Spec, Unit, Water};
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
    /// Those of the inputs and outputs that are the unit's own, with their names.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub names: Vec<(Quantity, String)>,
    /// A print of the unit's equations, unless they are those of the first release.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub equations: Option<String>,
    /// How it is made, unless that is the default way.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub recipe: Option<Recipe>,
}

impl Purpose {
    /// `None` for a unit that stays physics.
    pub fn of(unit: &Unit, scale: Scale, step: Time) -> Option<Purpose> {
        unit.spec().learning?;
        let (physics, default) = (unit.physics(), Unit::of_type(unit.type_name())?.physics());
        let spec = physics.spec();
        let (inputs, outputs) = variables(&spec, scale);
        let changed = physics.parameters().table().iter().filter_map(|parameter| {
            let [own, default] = [&physics, &default].map(|unit| unit.parameters().get(parameter.name));
            match own {
                Some(Value::Number(number)) if own != default => Some((parameter.name.to_owned(), number)),
                _ => None,
            }
        });
        let (unit_type, parameters) = (unit.type_name().to_owned(), changed.collect());
        let own = inputs.iter().chain(&outputs).filter(|quantity| quantity.name().is_none());
        let names = own.map(|&quantity| (quantity, spec.name_of(quantity))).collect();
        let (step, equations) = (step.seconds(), fingerprint(&physics));
        Some(Purpose { unit_type, parameters, scale, step, inputs, outputs, names, equations, recipe: None })
    }

    /// Of one of its inputs or outputs.
    pub fn name_of(&self, quantity: Quantity) -> String {
        let own = || Some(self.names.iter().find(|(own, _)| *own == quantity)?.1.clone());
        quantity.name().or_else(own).unwrap_or_default()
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
        let equations = self.equations.as_deref().unwrap_or_default();
        if self.parameters.is_empty() && equations.is_empty() {
            return name;
        }
        format!("{name}.{}", &sha256(format!("{:?}{equations}", self.parameters).as_bytes())[..12])
    }
}

/// The inputs and the outputs of a unit's network. The scheduler sets only the main command, and follows no water.
fn variables(spec: &Spec, scale: Scale) -> (Vec<Quantity>, Vec<Quantity>) {
    let commands = spec.commands.iter().map(|command| command.quantity);
    if scale != Scale::Long || spec.is_on_water_as(Water::Pumps) {
        let conditions = spec.conditions.iter().map(|condition| condition.quantity);
        return (commands.chain(conditions).collect(), spec.outputs.clone());
    }
    if spec.zone.is_some() {
        return (vec![Cooling, AirTemperature, Load], vec![Room]);
    }
    let surroundings = spec.surroundings().map(|condition| condition.quantity);
    let outputs = spec.outputs.iter().map(|&output| if output == Outlet { Cooling } else { output });
    (commands.take(1).chain(surroundings).collect(), outputs.collect())
}

/// A network to be trained.
#[derive(Clone, Debug)]
pub struct Job {
    pub purpose: Purpose,
    /// The first unit of the plant that needs it.
    pub unit_name: String,
    /// Its physics, and what that declares.
    pub(crate) unit: Unit,
    pub(crate) spec: Spec,
    pub recipe: Recipe,
}

impl Job {
    /// `None` for a unit that stays physics.
    pub fn of(member: &Member, scale: Scale, step: Time, training: &Training) -> Option<Job> {
        let recipe = training.recipe(member, scale)?;
        let changed = Some(recipe.clone())
            .filter(|own| Some(own) != Training::default().recipe(member, scale).as_ref());
        let purpose = Purpose { recipe: changed, ..Purpose::of(&member.unit, scale, step)? };
        let unit = member.unit.physics();
        Some(Job { purpose, unit_name: member.name.clone(), spec: unit.spec(), unit, recipe })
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
