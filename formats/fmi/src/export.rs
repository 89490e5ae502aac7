//! Packing a plant as an FMU.

use crate::platform::platforms;
use crate::{Model, Version};
use iesim_engine::Time;
use iesim_files::hex;
use iesim_plant_fmu::{GUID_FILE, PLANT_FILE, SERIES_FILE, Variable};
use sha2::{Digest, Sha256};
use std::env::consts::DLL_EXTENSION;
use std::io::{self, BufWriter, Seek, Write};
use zip::ZipWriter;
use zip::write::SimpleFileOptions;

const LIBRARY: &[u8] = include_bytes!(concat!(env!("OUT_DIR"), "/plant.library"));
const IDENTIFIER: &str = "iesim_plant";
/// In SI, so that a master can convert. Any other unit is left out, as FMI has none for a currency.
const UNITS: [(&str, &str); 10] = [
    ("1", ""),
    ("kW", r#"kg="1" m="2" s="-3" factor="1000""#),
    ("kWh", r#"kg="1" m="2" s="-2" factor="3600000""#),
    ("kg/s", r#"kg="1" s="-1""#),
    ("degC", r#"K="1" offset="273.15""#),
    ("W/m2", r#"kg="1" s="-3""#),
    ("m/s", r#"m="1" s="-1""#),
    ("Hz", r#"s="-1""#),
    ("s", r#"s="1""#),
    ("1/h", r#"s="-1" factor="0.0002777777777777778""#),
];

pub struct Export<'e> {
    pub model: Model,
    pub duration: Time,
    /// The resolved YAML, for people.
    pub scenario: &'e str,
    /// The inputs held in the step that begins at a time.
    pub inputs: &'e dyn Fn(Time) -> Vec<f64>,
}

/// The same scenario and build give the same bytes.
pub fn export(export: &Export, file: impl Write + Seek) -> io::Result<()> {
    let Export { model, duration, scenario, inputs } = export;
    let (mut archive, options) = (ZipWriter::new(file), SimpleFileOptions::default());
    let (plant, mut hasher) = (model.to_text(), Sha256::new());
    if model.rows > 0 {
        let is_large = model.rows as u64 * 8 * model.series() as u64 > u64::from(u32::MAX / 2);
        archive.start_file(format!("resources/{SERIES_FILE}"), options.large_file(is_large))?;
        let mut series = BufWriter::new(&mut archive);
        for bytes in (0..model.rows).flat_map(|row| inputs(model.step * row)).map(f64::to_le_bytes) {
            hasher.update(bytes);
            series.write_all(&bytes)?;
        }
        series.flush()?;
    }
    let guid = hex(&hasher.chain_update(&plant).chain_update(LIBRARY).finalize()[..16]);
    for (name, content) in [
        ("modelDescription.xml".into(), description(model, *duration, &guid).as_bytes()),
        (format!("binaries/{}/{IDENTIFIER}.{DLL_EXTENSION}", platforms(Version::Two)[0]), LIBRARY),
        (format!("resources/{PLANT_FILE}"), plant.as_bytes()),
        (format!("resources/{GUID_FILE}"), guid.as_bytes()),
        ("documentation/scenario.yaml".into(), scenario.as_bytes()),
    ] {
        archive.start_file(name, options.unix_permissions(0o755))?;
        archive.write_all(content)?;
    }
    archive.finish()?.flush()
}

fn description(model: &Model, duration: Time, guid: &str) -> String {
    let (mut variables, mut outputs) = (String::new(), String::new());
    for (index, Variable { name, unit, is_input }) in model.variables().into_iter().enumerate() {
        let name = name.replace('&', "&amp;").replace('<', "&lt;").replace('"', "&quot;");
        let unit = UNITS.iter().find(|(known, _)| *known == unit);
        let unit = unit.map_or(String::new(), |(unit, _)| format!(" unit=\"{unit}\""));
        let start = model.starts.get(index).map_or(String::new(), |start| format!(" start=\"{start}\""));
        let causality = if is_input { "input" } else { "output" };
        variables += &format!(
            "    <ScalarVariable name=\"{name}\" valueReference=\"{index}\" causality=\"{causality}\"><Real{unit}{start}/></ScalarVariable>\n"
        );
        if !is_input {
            outputs += &format!("      <Unknown index=\"{}\" dependencies=\"\"/>\n", index + 1);
        }
    }
    let units =
        UNITS.map(|(name, base)| format!("    <Unit name=\"{name}\"><BaseUnit {base}/></Unit>\n")).concat();
    let (version, stop, step) = (env!("CARGO_PKG_VERSION"), duration.seconds(), model.step.seconds());
    format!(
        r#"<?xml version="1.0" encoding="UTF-8"?>
<fmiModelDescription fmiVersion="2.0" modelName="{IDENTIFIER}" guid="{guid}" generationTool="iesim {version}"
    description="The plant of an iesim scenario" numberOfEventIndicators="0">
  <CoSimulation modelIdentifier="{IDENTIFIER}" canHandleVariableCommunicationStepSize="true"
      canNotUseMemoryManagementFunctions="true" canGetAndSetFMUstate="true" canSerializeFMUstate="true"/>
  <UnitDefinitions>
{units}  </UnitDefinitions>
  <LogCategories><Category name="logStatusError"/></LogCategories>
  <DefaultExperiment startTime="0" stopTime="{stop}" stepSize="{step}"/>
  <ModelVariables>
{variables}  </ModelVariables>
  <ModelStructure>
    <Outputs>
{outputs}    </Outputs>
    <InitialUnknowns>
{outputs}    </InitialUnknowns>
  </ModelStructure>
</fmiModelDescription>
"#
    )
}
