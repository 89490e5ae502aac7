//! The `training` section.

use super::plant::Units;
use crate::keys::{ROOT, SIZES, TRAINING};
use iesim_config::Report;
use iesim_config::keys::Keys;
use iesim_config::yaml::Section;
use iesim_engine::parameters::Parameters;
use iesim_surrogates::{Adjustments, NetworkSettings, Scale, Training};

pub fn read(root: &Section, units: &Units, report: &mut Report) -> Training {
    let (adjustments, section) = root.settings(&ROOT.training, report);
    let preset = section.value(&TRAINING.preset, report).unwrap_or_default();
    let mut training = Training { adjustments, preset, ..Training::default() };
    for (unit, scale, section) in units.networks(&section.child(TRAINING.units.name(), report), report) {
        let mut adjustments = Adjustments::default();
        // The scheduler's networks have no delays to choose.
        let mut keys = if scale == Scale::Long { vec![SIZES.hidden.name()] } else { SIZES.names() };
        keys.extend(adjustments.table().iter().map(|parameter| parameter.name));
        let section = section.allow_names(&keys, report);
        section.read_table(&mut adjustments, report);
        let input_delay = section.given(&SIZES.input_delay, report).flatten();
        let output_delay = section.given(&SIZES.output_delay, report).flatten();
        let hidden = section.given(&SIZES.hidden, report).flatten();
        let network = NetworkSettings { unit, scale, hidden, input_delay, output_delay, adjustments };
        training.networks.push(network);
    }
    training
}
