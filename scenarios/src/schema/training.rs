//! The `training` section.

use super::plant::Units;
use iesim_config::yaml::{Content, Node, Section, values};
use iesim_config::{Fault, Report};
use iesim_surrogates::{Adjustments, NetworkSettings, Preset, Scale, Training};

pub const PRESETS: [(&str, Preset); 2] = [("default", Preset::Default), ("paper", Preset::Paper)];
pub const NETWORK_KEYS: [&str; 3] = ["hidden", "input_delay", "output_delay"];
const MOST_NEURONS: u64 = 256;
const MOST_LAYERS: usize = 6;
const LONGEST_DELAY: u64 = 30;

pub fn read(root: &Section, units: &Units, report: &mut Report) -> Training {
    let mut training = Training::default();
    let section =
        root.child("training", report).allow_table(&training.adjustments, &["preset", "units"], report);
    section.read_table(&mut training.adjustments, report);
    let preset = section.optional("preset", report, |node| values::choice(node, &PRESETS));
    training.preset = preset.flatten().unwrap_or_default();
    for (unit, scale, section) in units.networks(&section.child("units", report), report) {
        let mut adjustments = Adjustments::default();
        // The scheduler's networks have no delays to choose.
        let keys = &NETWORK_KEYS[..if scale == Scale::Long { 1 } else { 3 }];
        let section = section.allow_table(&adjustments, keys, report);
        section.read_table(&mut adjustments, report);
        let [input_delay, output_delay] = read_delays(&section, report);
        let hidden = section.optional("hidden", report, layers).flatten();
        training.networks.push(NetworkSettings {
            unit,
            scale,
            hidden,
            input_delay,
            output_delay,
            adjustments,
        });
    }
    training
}

/// Of the inputs and of the outputs, where given.
pub fn read_delays(section: &Section, report: &mut Report) -> [Option<usize>; 2] {
    [("input_delay", 1), ("output_delay", 0)].map(|(key, least)| {
        let delay = |node: &Node| match values::whole_number(node)? {
            samples if (least..=LONGEST_DELAY).contains(&samples) => Ok(samples as usize),
            _ => Err(values::unexpected(
                node,
                &format!("a number of samples from {least} to {LONGEST_DELAY}"),
                "an input delay of 1 is the present input alone, and an output delay of 0 is no feedback",
            )),
        };
        section.optional(key, report, delay).flatten()
    })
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
