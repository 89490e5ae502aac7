//! Networks to and from other tools.

use crate::{About, Purpose, Scale, Surrogate};
use iesim_neural::{Activation, Delays, Narx, from_onnx, to_onnx};
use iesim_plant_models::Quantity::Room;
use serde::{Deserialize, Serialize};
use std::path::{Path, PathBuf};

const FORMAT: u32 = 1;

/// What our own ONNX files say about themselves.
#[derive(Serialize, Deserialize)]
struct Metadata {
    format: u32,
    delays: Delays,
    increments: Vec<bool>,
    about: About,
}

/// A user's network for one unit, which takes the place of a trained one.
#[derive(Clone, Debug)]
pub struct Imported {
    pub unit: String,
    pub path: PathBuf,
    pub surrogate: Surrogate,
}

/// What a user says about a file. What is left out comes from a file of ours, or else is the simplest case.
#[derive(Default)]
pub struct Declared {
    /// [s]
    pub step: Option<f64>,
    pub input_delay: Option<usize>,
    pub output_delay: Option<usize>,
    /// One for all outputs, or one for each.
    pub increments: Option<Vec<bool>>,
}

/// Why a file is refused, and the cure.
pub type Refusal = (String, String);

impl Purpose {
    /// What a network with these delays reads, in order.
    pub fn layout(&self, delays: Delays) -> Vec<String> {
        let mut names = Vec::new();
        for (quantities, ages) in [(&self.inputs, 0..delays.inputs), (&self.outputs, 1..delays.outputs + 1)] {
            for age in ages {
                let suffix = if age == 0 { String::new() } else { format!("[-{age}]") };
                names.extend(quantities.iter().map(|&quantity| self.name_of(quantity) + &suffix));
            }
        }
        names
    }

    /// The only delays that the scheduler takes.
    pub(crate) fn hourly_delays(&self) -> Delays {
        Delays { inputs: 1, outputs: usize::from(self.outputs == [Room]) }
    }
}

impl Surrogate {
    pub fn to_onnx(&self) -> Vec<u8> {
        let (Narx { mlp, delays, increments }, about) = (self.narx.clone(), self.about.clone());
        let metadata = serde_json::to_string(&Metadata { format: FORMAT, delays, increments, about });
        to_onnx(&mlp, &metadata.expect("a description is plain data"))
    }

    /// What the network gives, in order.
    pub fn output_names(&self) -> Vec<String> {
        let purpose = &self.about.purpose;
        let outputs = purpose.outputs.iter().zip(&self.narx.increments);
        outputs
            .map(|(&output, &is_change)| purpose.name_of(output) + if is_change { "_change" } else { "" })
            .collect()
    }

    /// A network for `wanted`. Its own purpose keeps the physics that a file of ours was made for.
    pub fn from_onnx(
        bytes: &[u8],
        folder: &Path,
        wanted: &Purpose,
        declared: Declared,
    ) -> Result<Surrogate, Refusal> {
        let (mlp, metadata) = from_onnx(bytes, folder).map_err(|cause| {
            (cause, "export a chain of dense layers with ReLU, or with sigmoid and tanh".into())
        })?;
        let read =
            |text: String| serde_json::from_str(&text).ok().filter(|own: &Metadata| own.format == FORMAT);
        let newer =
            || ("its description is not of this version of iesim".to_owned(), "use a newer iesim".to_owned());
        let own = metadata.map(|text| read(text).ok_or_else(newer)).transpose()?;
        check_purpose(own.as_ref().map(|own| &own.about.purpose), wanted, declared.step)?;

        let is_hourly = wanted.scale == Scale::Long;
        let simplest = if is_hourly { wanted.hourly_delays() } else { Delays { inputs: 1, outputs: 0 } };
        let usual = own.as_ref().map_or(simplest, |own| own.delays);
        let delays = Delays {
            inputs: declared.input_delay.unwrap_or(usual.inputs),
            outputs: declared.output_delay.unwrap_or(usual.outputs),
        };
        if is_hourly && (mlp.activation != Activation::Relu || delays != simplest) {
            let cause =
                "the scheduler takes only ReLU networks, with no delay but a building's one past output";
            let cure = "train it with ReLU in every hidden layer, and leave out the delays";
            return Err((cause.into(), cure.into()));
        }
        let (layout, outputs) = (wanted.layout(delays), wanted.outputs.len());
        if (mlp.inputs(), mlp.outputs()) != (layout.len(), outputs) {
            let gives: Vec<String> = wanted.outputs.iter().map(|&output| wanted.name_of(output)).collect();
            let own = format!("{} numbers to {}", mlp.inputs(), mlp.outputs());
            let cause = format!("it maps {own}, not {} to {outputs}", layout.len());
            let keys = format!("`input_delay: {}` and `output_delay: {}`", delays.inputs, delays.outputs);
            let cure =
                format!("with {keys} it must read {}, and give {}", layout.join(", "), gives.join(", "));
            return Err((cause, cure));
        }
        let stated =
            declared.increments.or(own.as_ref().map(|own| own.increments.clone())).unwrap_or(vec![false]);
        if ![1, outputs].contains(&stated.len()) || (delays.outputs == 0 && stated.contains(&true)) {
            let cure =
                format!("give one value or {outputs}, and `true` only with an `output_delay` of 1 or more");
            return Err(("`increments` does not fit it".into(), cure));
        }
        let narx =
            Narx { mlp: mlp.into(), delays, increments: stated.into_iter().cycle().take(outputs).collect() };
        let unknown = About { purpose: wanted.clone(), ranges: Vec::new(), nrmse: Vec::new() };
        Ok(Surrogate { about: own.map_or(unknown, |own| own.about), narx })
    }
}

fn check_purpose(own: Option<&Purpose>, wanted: &Purpose, step: Option<f64>) -> Result<(), Refusal> {
    let kind = |purpose: &Purpose| format!("a {} on the {} scale", purpose.unit_type, purpose.scale.name());
    if let Some(own) = own
        && (kind(own), &own.inputs, &own.outputs) != (kind(wanted), &wanted.inputs, &wanted.outputs)
    {
        let cause = format!("it was made for {}", kind(own));
        return Err((cause, format!("name a network of {}", kind(wanted))));
    }
    let steps = [own.map(|own| own.step), step];
    if let Some(step) = steps.into_iter().flatten().find(|&step| step != wanted.step) {
        let cause = format!("its step is {step} s, but the controller's is {} s", wanted.step);
        return Err((cause, "train it on the controller's period, or change that period".into()));
    }
    if steps == [None; 2] && wanted.scale != Scale::Long {
        let cure = format!("add `step: {}s` if that is the one", wanted.step);
        return Err(("the file does not say which time step it was trained on".into(), cure));
    }
    Ok(())
}
