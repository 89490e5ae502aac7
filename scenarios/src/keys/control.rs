//! The keys under `control`.

use super::{NETWORK, by_network, series_reference};
use crate::Scheme;
use crate::scheme::{SCHEDULERS, SchedulerModel};
use iesim_config::keys::json::{self, with};
use iesim_config::keys::{BOOLEAN, Key, NAME, PATH, SHARE, SPAN, TEXT};
use iesim_config::yaml::{Node, values};
use iesim_config::{Fault, choice, keys};
use iesim_controllers::custom::{LAYERS, Layer};
use iesim_controllers::kinds::{REALTIME, Realtime};
use iesim_controllers::{
    DispatchSettings, EstimatorSettings, Failures, FastSettings, OutputLimits, RobustSettings, RtoSettings,
    RulesSettings, SchedulerSettings, SensorNoise, SlowSettings, SolveTimes, SolverChoice, States,
    TrackingSettings,
};
use iesim_engine::Time;
use serde_json::json;
use std::path::PathBuf;

const SOLVERS: [(&str, SolverChoice); 2] = [("sqp", SolverChoice::Sqp), ("ipopt", SolverChoice::Ipopt)];

keys! {
    pub static CONTROL: ControlKeys {
        /// `P1`, `P2`, `P3`, `P4`, `rules`, `ideal`, `robust`, `rolling`, `reactive`, `open_loop`, a [dispatch method](islands.md#the-dispatch-schemes)
        /// such as `droop`, or one of `schemes`.
        scheme: String = NAME.default("P1")
            .with_schema(|| with(json::name(), "examples", Scheme::all().map(Scheme::name).collect::<Vec<_>>())),
        /// `nempc`, `empc`, `hierarchy`, `rules` or `direct`, in place of [the scheme's](control.md).
        realtime: Realtime = choice!(REALTIME.map(|realtime| (realtime.name, realtime))),
        /// Whether the controllers are told the true future. By default as the scheme says.
        foresight: bool = BOOLEAN,
        /// What the MPCs on the plant's equations [start from](estimation.md): `estimated` or `exact`. By default `exact`
        /// only for `ideal`, and under any scheme but `robust` where nothing is noisy, late or mismatched.
        states: States = choice!([("estimated", States::Estimated), ("exact", States::Exact)]),
        /// Of the real-time problems: `sqp` or `ipopt`.
        solver: SolverChoice = choice!(SOLVERS).read_by(solver).default("sqp").always_written(),
        /// A folder made by `iesim train --out`. By default the networks are built in, or trained.
        weights: PathBuf = PATH.read_by(weights_folder).example("FOLDER"),
        /// A folder for the problems that a solver fails on; `compare` makes a subfolder for each run.
        save_failed: PathBuf = PATH.read_by(output_folder).example("FOLDER"),
        /// The charge below which the batteries serve only [the import limit and an outage](tariffs.md#the-import-limit). By
        /// default what the import limit needs of them, unless the plans foresee all.
        backup_soc: f64 = SHARE.example("0.3"),
        /// For `open_loop`: a map from `unit.command` or `grid.baseline` to a series. Those left out stay at their
        /// nominal value.
        commands: () = Key::special(|| json::map_of(json!({ "anyOf": [series_reference(), json::map_of(series_reference())] })))
            .example("{grid.baseline: 60}"),
        /// The [day-ahead scheduler](control.md).
        scheduler: SchedulerSettings = Key::settings(&SCHEDULER).always_written(),
        /// The [slow economic MPC](control.md) of P1, P2, `ideal` and `robust`.
        slow: SlowSettings = Key::settings(&()).always_written(),
        /// Their [fast economic MPC](control.md).
        fast: FastSettings = Key::settings(&()).always_written(),
        /// The [steady-state optimiser](baselines.md) of P3 and P4.
        rto: RtoSettings = Key::settings(&()).always_written(),
        /// Their [tracking MPC](baselines.md).
        tracking: TrackingSettings = Key::settings(&()).always_written(),
        /// [Limits on the units' outputs](control.md#output-limits), for those four controllers.
        output_limits: OutputLimits = Key::settings(&()).example("{supply_temperature: [4, 16]}"),
        /// The [rule-based controller](baselines.md).
        rules: RulesSettings = Key::settings(&()).always_written(),
        /// The [dispatch methods](islands.md#the-dispatch-schemes) as controllers.
        dispatch: DispatchSettings = Key::settings(&()).always_written(),
        /// The parts of [the scheme `robust`](robust.md#settings).
        robust: RobustSettings = Key::settings(&()).example("{least_export: 0.9}"),
        /// The [extended Kalman filter](estimation.md) of P3 and P4.
        estimator: EstimatorSettings = Key::settings(&()).example("{drift: 0.001}"),
        /// The [filter](estimation.md) of P1, P2 and `robust`.
        filter: EstimatorSettings = Key::settings(&()).example("{drift: 0.001}"),
        /// How long each controller's [solves take](connections.md#the-time-of-a-solve).
        solve_time: SolveTimes = Key::settings(&()).example("{slow: 5s}"),
        /// By unit, the parameters that the controllers [are told](mismatch.md) in place of the plant's.
        model: () = Key::special(|| json::map_of(json::typed("object"))).example("{chiller: {cop: 4.4}}"),
        /// [Your own networks](own-networks.md), as ONNX files.
        networks: () = Key::special(|| by_network(json::object(&NETWORK, None)))
            .example("{battery: {fast: {file: my.onnx}}}"),
        /// [Errors](mismatch.md) in what the controllers measure.
        sensor_noise: SensorNoise = Key::settings(&()).always_written(),
        /// How often solves and measurements [fail at random](mismatch.md).
        failures: Failures = Key::settings(&()).example("{solves: 0.01}"),
        /// The layer that [the calling program](own-controller.md#in-rust) takes. The Python package sets it itself.
        caller: () = Key::map(&CALLER),
        /// Schemes with [your own controller](own-controller.md), whose code a run executes.
        schemes: () = Key::special(|| json::map_of(json::object(&OWN_SCHEME, None)))
            .example("{PI: {fast: {file: pi.py, class: PI}}}"),
    }
}

keys! {
    pub static SCHEDULER: SchedulerKeys {
        /// What it plans on: `relu` or `linear`; or `none`, as in `reactive`. By default as the scheme says.
        model: SchedulerModel = choice!(SCHEDULERS),
    }
}

keys! {
    pub static CALLER: CallerKeys {
        /// What results call the controller.
        name: String = TEXT.default("custom"),
        /// `scheduler`, `slow`, `fast` or `realtime`.
        replaces: Layer = choice!(LAYERS.map(|layer| (layer.name(), layer))).default("fast"),
        /// By default that of the layer.
        period: Time = SPAN,
    }
}

keys! {
    pub static OWN_SCHEME: OwnSchemeKeys {
        /// The scheme whose layers are replaced.
        base: Scheme = choice!(Scheme::BASES.map(|scheme| (scheme.name(), scheme))).default("P1"),
        /// What takes the scheduler's place.
        scheduler: () = Key::map(&CODE),
        /// What takes the place of the upper real-time controller.
        slow: () = Key::map(&CODE),
        /// What takes the place of the lower one.
        fast: () = Key::map(&CODE),
        /// What takes the place of both.
        realtime: () = Key::map(&CODE),
    }
}

keys! {
    pub static CODE: CodeKeys {
        /// A `.py` file, which can import its neighbours, or [an `.fmu` file](fmi.md).
        file: PathBuf = PATH,
        /// The class in the `.py` file.
        class: String = NAME,
        /// A multiple of `step`, and by default the layer's. Samples fall on multiples of it from midnight, and on the
        /// run's start.
        period: Time = SPAN,
        /// Keyword arguments of the class, or parameters of the FMU. What reads as a number or a truth value is passed
        /// as one.
        parameters: () = Key::special(|| json::typed("object")),
        /// For an FMU: each of its inputs, with the signal that it is given.
        inputs: () = Key::special(|| json::typed("object")),
        /// For an FMU: each command that it gives, with its variable.
        outputs: () = Key::special(|| json::typed("object")),
    }
}

fn solver(node: &Node) -> Result<SolverChoice, Fault> {
    let choice = values::choice(node, &SOLVERS)?;
    choice.load().map_err(|missing| Fault::new(&node.place, missing.to_string(), &missing.cure))?;
    Ok(choice)
}

fn weights_folder(node: &Node) -> Result<PathBuf, Fault> {
    let path = values::path(node)?;
    if !path.is_dir() {
        let cause = format!("there is no folder {}", path.display());
        return Err(Fault::new(&node.place, cause, "name a folder made by `iesim train SCENARIO --out DIR`"));
    }
    Ok(path)
}

fn output_folder(node: &Node) -> Result<PathBuf, Fault> {
    let path = values::path(node)?;
    let existing = path.ancestors().find(|ancestor| ancestor.exists());
    if let Some(file) = existing.filter(|ancestor| !ancestor.is_dir()) {
        return Err(Fault::new(&node.place, format!("{} is a file", file.display()), "name a folder"));
    }
    Ok(path)
}
