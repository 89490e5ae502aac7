//! The reference plant on Toronto's typical weather, Ontario's prices and demand of 2021, and a day of PJM's RegD signal.
//! The benchmarks use this too.

use std::path::Path;

pub fn scenario(data: &Path, date: &str) -> String {
    let data = data.display();
    format!(
        "extends: reference
start: {date}T00:00:00-05:00
inputs:
  air_temperature: {{file: '{data}/weather/CAN_ON_Toronto.716240_CWEC.epw', column: air_temperature}}
  irradiance: {{file: '{data}/weather/CAN_ON_Toronto.716240_CWEC.epw', column: ghi, noise: 0.08}}
  demand: {{file: '{data}/load/PUB_Demand_2021.csv', column: Ontario Demand, scale: 0.004}}
  cooling_load: {{steps: [[0s, 45], [8h, 85], [19h, 55]], noise: 0.08}}
  price: {{file: '{data}/prices/CA-ON_electricity_prices_2021.csv', column: Price (CAD/MWh)}}
regulation: {{signal: {{file: '{data}/regulation/pjm_regd_2020-07-22.csv', column: regd}}}}"
    )
}
