//! What the methods achieved, as tables and as JSON.

use super::runs::{Run, Runs, Study};
use crate::cli::table::{captioned, fixed};
use iesim_config::Fault;
use iesim_controllers::Dispatcher;
use iesim_dispatch::Sharing;
use iesim_dispatch::exact::{TOLERATED_GAP, gap};
use iesim_dispatch::learned::{Scores, UnitScores, first_unseen};
use iesim_experiments::statistics::Estimate;
use iesim_report::Table;
use serde_json::{Map, Value, json};

fn mean(values: impl Iterator<Item = f64>) -> Option<f64> {
    Estimate::of(&values.collect::<Vec<_>>()).map(|estimate| estimate.mean)
}

fn shown(value: Option<f64>, decimals: usize) -> String {
    value.map_or("-".into(), |value| fixed(value, decimals))
}

impl Runs {
    pub fn best(&self) -> &Run {
        self.all
            .iter()
            .min_by(|a, b| a.dispatch.cost().total_cmp(&b.dispatch.cost()))
            .expect("there is a run")
    }

    pub fn costs(&self) -> impl Iterator<Item = f64> + Clone {
        self.all.iter().map(|run| run.dispatch.cost())
    }

    fn mean(&self) -> f64 {
        mean(self.costs()).expect("there is a run")
    }

    fn deviation(&self) -> Option<f64> {
        let (mean, freedom) = (self.mean(), self.all.len() as f64 - 1.0);
        (freedom > 0.0)
            .then(|| (self.costs().map(|cost| (cost - mean).powi(2)).sum::<f64>() / freedom).sqrt())
    }

    fn scores(&self) -> impl Iterator<Item = &Scores> {
        self.all.iter().filter_map(|run| run.scores.as_ref())
    }
}

impl Study<'_> {
    pub fn gap(&self, cost: f64) -> Option<f64> {
        self.lower_bound.map(|bound| gap(cost, bound))
    }

    /// One for each method whose search reached its limit of effort while its gap was still large.
    pub fn warnings(&self) -> Vec<Fault> {
        let warning = |runs: &Runs| {
            let (gap, what) = match (self.case.sharing, runs.method) {
                (Sharing::Droop, _) => (runs.best().set_gap?, "the best set of generators in a period"),
                (Sharing::Free, Dispatcher::Exact) => (self.gap(runs.mean())?, "the best dispatch"),
                (Sharing::Free, _) => return None,
            };
            let (method, percent) = (runs.method, 100.0 * gap);
            let cause =
                format!("{method} reached its limit of effort; {what} may cost up to {percent:.2} % less");
            let help =
                "the dispatch is feasible, but do not call it optimal; a smaller case is searched further";
            (gap > TOLERATED_GAP).then(|| Fault::warning("", cause, help))
        };
        self.methods.iter().filter_map(warning).collect()
    }

    /// Each unit's power, and then the losses and the state of charge where the case has them.
    pub fn columns(&self, run: &Run) -> Vec<(&str, Vec<f64>)> {
        let (case, rows) = (self.case, run.dispatch.power().chunks(self.case.width()));
        let column = |(index, name)| (name, rows.clone().map(|row| row[index]).collect());
        let mut columns: Vec<(&str, Vec<f64>)> = case.names().into_iter().enumerate().map(column).collect();
        columns.extend(case.losses.as_ref().map(|_| ("loss", rows.map(|row| case.loss(row)).collect())));
        columns.extend(case.storage.as_ref().map(|_| ("soc", case.soc(run.dispatch.power()))));
        columns
    }

    /// The generators' powers in each period.
    pub fn power<'r>(&self, run: &'r Run) -> Vec<&'r [f64]> {
        run.dispatch.power().chunks(self.case.width()).map(|row| &row[..self.case.generators.len()]).collect()
    }

    /// The first method's cheapest run in full, and every run in brief.
    pub fn json(&self) -> Value {
        let (first, count) = (&self.methods[0], self.case.generators.len());
        let brief = |run: &Run| {
            let (cost, training) = (run.dispatch.cost(), run.trained.as_ref().map(|(_, seconds)| seconds));
            json!({
                "seed": run.seed, "cost": cost, "gap": self.gap(cost), "seconds": run.seconds,
                "training_seconds": training, "scores": run.scores,
            })
        };
        let method = |runs: &Runs| {
            let all: Vec<Value> = runs.all.iter().map(brief).collect();
            let (mean, deviation) = (runs.mean(), runs.deviation());
            let json = json!({ "mean": mean, "deviation": deviation, "gap": self.gap(mean), "runs": all });
            (runs.method.to_string(), json)
        };
        let mut json = brief(first.best());
        json["method"] = first.method.to_string().into();
        json["lower_bound"] = self.lower_bound.into();
        json["generators"] = self.case.names()[..count].into();
        json["power"] = self.power(first.best()).into();
        json["load"] = self.case.load.clone().into();
        for (name, values) in self.columns(first.best()).into_iter().skip(count) {
            json[name] = values.into();
        }
        json["methods"] = self.methods.iter().map(method).collect::<Map<_, _>>().into();
        json
    }

    pub fn text(&self) -> String {
        self.tables().iter().map(captioned).collect::<Vec<_>>().join("\n")
    }

    pub fn tables(&self) -> Vec<Table> {
        let mut tables = vec![self.costs(), self.errors(), self.violations()];
        tables.extend((self.case.periods() == 1).then(|| self.powers()));
        tables.retain(|table| !table.rows.is_empty());
        tables
    }

    fn costs(&self) -> Table {
        let row = |runs: &Runs| {
            vec![
                runs.method.to_string(),
                runs.all.len().to_string(),
                fixed(runs.mean(), 2),
                shown(runs.deviation(), 2),
                fixed(runs.best().dispatch.cost(), 2),
                shown(self.gap(runs.mean()).map(|gap| 100.0 * gap), 4),
                shown(mean(runs.all.iter().map(|run| run.seconds)), 3),
            ]
        };
        let caption = match self.lower_bound {
            Some(bound) => {
                format!("No dispatch costs less than {}", fixed((100.0 * bound).floor() / 100.0, 2))
            }
            None => "Add `exact` to --method for a lower bound".into(),
        };
        let header = ["method", "runs", "mean cost", "deviation", "least cost", "gap (%)", "seconds"];
        Table::new(caption, &header, self.methods.iter().map(row))
    }

    fn powers(&self) -> Table {
        let first = &self.methods[0];
        let row = |(name, values): (&str, Vec<f64>)| vec![name.into(), fixed(values[0], 4)];
        let rows = self.columns(first.best()).into_iter().map(row);
        Table::new(format!("The dispatch by {}", first.method), &["unit", "power"], rows)
    }

    fn scored(&self) -> impl Iterator<Item = &Runs> {
        self.methods.iter().filter(|runs| runs.scores().next().is_some())
    }

    fn errors(&self) -> Table {
        let row = |runs: &Runs, unit: usize, name: &str| {
            let of = |score: fn(&UnitScores) -> Option<f64>| {
                mean(runs.scores().filter_map(|own| score(&own.units[unit])))
            };
            let scores =
                [of(|own| own.r2), of(|own| Some(own.mse)), of(|own| Some(own.mae)), of(|own| own.mape)];
            [format!("{} {name}", runs.method)]
                .into_iter()
                .chain(scores.map(|score| shown(score, 5)))
                .collect()
        };
        let names = self.case.names();
        let rows = self
            .scored()
            .flat_map(|runs| names.iter().enumerate().map(move |(unit, name)| row(runs, unit, name)));
        let caption = format!("Errors before projection, from period {} on", first_unseen(self.case) + 1);
        Table::new(caption, &["method and unit", "R²", "MSE", "MAE", "MAPE (%)"], rows)
    }

    fn violations(&self) -> Table {
        let row = |runs: &Runs| {
            let of = |score: fn(&Scores) -> f64| shown(mean(runs.scores().map(score)), 4);
            vec![
                runs.method.to_string(),
                of(|own| own.imbalance),
                of(|own| own.overstep),
                of(|own| 100.0 * own.extra_cost),
            ]
        };
        let caption =
            "In those periods: mean violations before projection, and the cost above exact after it";
        let header = ["method", "imbalance", "beyond limits", "extra cost (%)"];
        Table::new(caption, &header, self.scored().map(row))
    }
}
