//! The keys of networks: those that are trained, and those that the user brings.

use iesim_config::keys::json::{self, Schema};
use iesim_config::keys::{COUNT, DURATION, Key, PATH};
use iesim_config::yaml::{Content, Node, values};
use iesim_config::{Fault, choice, keys};
use iesim_engine::Time;
use iesim_surrogates::{Adjustments, Preset, Scale};
use serde_json::{Map, json};
use std::path::PathBuf;

const PRESETS: [(&str, Preset); 2] = [("default", Preset::Default), ("paper", Preset::Paper)];
const MOST_NEURONS: u64 = 256;
const MOST_LAYERS: usize = 6;
const LONGEST_DELAY: u64 = 30;
const INPUT_DELAY: Key<usize> = COUNT.read_by(|node| delay(node, 1));
const OUTPUT_DELAY: Key<usize> = COUNT.read_by(|node| delay(node, 0));

keys! {
    pub static TRAINING: TrainingKeys {
        /// `default`, or `paper` for the sizes and delays of the paper's Table 5 throughout.
        preset: Preset = choice!(PRESETS).default("default").always_written(),
        /// By unit and then by scale: any of the settings for one network, and its `hidden`, `input_delay` and
        /// `output_delay`. `long` has no delays to set.
        units: () = Key::special(|| by_network(json::object(&SIZES, Some(&Adjustments::default()))))
            .example("{battery: {fast: {hidden: [30, 15]}}}"),
    }
}

keys! {
    /// Of one network that is trained.
    pub static SIZES: SizeKeys {
        /// The neurons in each hidden layer.
        hidden: Vec<usize> = Key::new(layers, |layers| format!("{layers:?}"), || json::list(json::count())),
        /// Samples of the inputs that it reads; 1 is the present alone.
        input_delay: usize = INPUT_DELAY,
        /// Past samples of the outputs that it reads.
        output_delay: usize = OUTPUT_DELAY,
    }
}

keys! {
    /// Of one that the user brings.
    pub static NETWORK: NetworkKeys {
        /// The ONNX model.
        file: PathBuf = PATH,
        /// What it was trained on, which must be the controller's period. Not needed for `long`.
        step: Time = DURATION,
        /// Samples of the inputs that it reads. By default 1, which is the present alone.
        input_delay: usize = INPUT_DELAY,
        /// Past samples of the outputs that it reads. By default 0, but 1 for a building's `long` network.
        output_delay: usize = OUTPUT_DELAY,
        /// Whether it gives each output's change in a step; one value, or a list, and by default `false`. Our files
        /// head such a column `NAME_change`.
        increments: Vec<bool> = Key::new(flags, |flags| format!("{flags:?}"), || json!({})),
    }
}

/// A map by unit, and then by time scale.
pub(super) fn by_network(network: Schema) -> Schema {
    let scales: Map<_, _> = Scale::ALL.iter().map(|scale| (scale.name().into(), network.clone())).collect();
    json::map_of(json::with(json::map_of(false), "properties", scales))
}

fn delay(node: &Node, least: u64) -> Result<usize, Fault> {
    match values::whole_number(node)? {
        samples if (least..=LONGEST_DELAY).contains(&samples) => Ok(samples as usize),
        _ => Err(values::unexpected(
            node,
            &format!("a number of samples from {least} to {LONGEST_DELAY}"),
            "an input delay of 1 is the present input alone, and an output delay of 0 is no feedback",
        )),
    }
}

fn layers(node: &Node) -> Result<Vec<usize>, Fault> {
    let refusal = |node: &Node| {
        let expected = format!("a list of 1 to {MOST_LAYERS} layers of 1 to {MOST_NEURONS} neurons");
        values::unexpected(node, &expected, "write it like [20, 10]")
    };
    let neurons = |layer: &Node| {
        let count = values::whole_number(layer).ok().filter(|count| (1..=MOST_NEURONS).contains(count));
        count.map(|count| count as usize).ok_or_else(|| refusal(layer))
    };
    match &node.content {
        Content::List(layers) if (1..=MOST_LAYERS).contains(&layers.len()) => {
            layers.iter().map(neurons).collect()
        }
        _ => Err(refusal(node)),
    }
}

fn flags(node: &Node) -> Result<Vec<bool>, Fault> {
    match &node.content {
        Content::List(items) => items.iter().map(values::boolean).collect(),
        _ => values::boolean(node).map(|flag| vec![flag]),
    }
}
