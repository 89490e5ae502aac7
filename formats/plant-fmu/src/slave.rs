//! One instance of the plant, stepped by a master.

use crate::{GUID_FILE, Model, PLANT_FILE, SERIES_FILE};
use iesim_engine::Time;
use iesim_plant_models::{Disturbances, Running};
use std::fs::{self, File};
use std::io::{Read, Seek, SeekFrom};
use std::path::Path;

/// A master adds up its times in floating point, so one this near to a step of ours means that step.
const SLACK: Time = Time::from_nanos(1000);

pub struct Slave {
    model: Model,
    series: Option<File>,
    commands: usize,
    running: Running,
    time: Time,
    /// Of each variable.
    values: Vec<f64>,
    /// Working memory: a row of the series file, and the disturbances of a step.
    row: Vec<u8>,
    held: Disturbances,
}

impl Slave {
    pub fn open(resources: &Path, guid: &str) -> Result<Slave, String> {
        let unread = |cause| format!("cannot read the resources in {}: {cause}", resources.display());
        let own = fs::read_to_string(resources.join(GUID_FILE)).map_err(unread)?;
        if guid != own {
            return Err(format!("its GUID is {own}, not {guid}; load the description of this export anew"));
        }
        let text = fs::read_to_string(resources.join(PLANT_FILE)).map_err(unread)?;
        let model = Model::from_text(&text).ok_or("its plant.txt is damaged; export the FMU again")?;
        let mut slave = Slave {
            series: (model.rows > 0)
                .then(|| File::open(resources.join(SERIES_FILE)))
                .transpose()
                .map_err(unread)?,
            commands: model.plant.command_signals().len(),
            running: Running::new(&model.plant),
            time: Time::ZERO,
            values: vec![0.0; model.variables().len()],
            row: vec![0; 8 * model.series()],
            held: Disturbances::default(),
            model,
        };
        slave.reset()?;
        Ok(slave)
    }

    pub fn reset(&mut self) -> Result<(), String> {
        self.running = Running::new(&self.model.plant);
        if let Some(point) = &self.model.settled {
            self.running.settle(&self.model.plant, &point.disturbances, |index| point.commands[index])?;
        }
        self.values[..self.model.starts.len()].copy_from_slice(&self.model.starts);
        self.start_at(0.0)
    }

    pub fn start_at(&mut self, seconds: f64) -> Result<(), String> {
        self.time = self.instant(seconds)?;
        self.read_series()?;
        self.publish();
        Ok(())
    }

    pub fn seconds(&self) -> f64 {
        self.time.seconds()
    }

    pub fn get(&self, reference: u32) -> Result<f64, String> {
        let value = self.values.get(reference as usize);
        value.copied().ok_or_else(|| format!("there is no variable {reference}"))
    }

    pub fn set(&mut self, reference: u32, value: f64) -> Result<(), String> {
        let index = reference as usize;
        if index >= self.model.starts.len() {
            return Err(format!("the variable {reference} is no input"));
        }
        if !value.is_finite() {
            return Err(format!("`{}` is {value}, but must be finite", self.model.variables()[index].name));
        }
        self.values[index] = value;
        Ok(())
    }

    /// Takes any length, in pieces that end where the scenario's steps do.
    pub fn step(&mut self, from: f64, length: f64) -> Result<(), String> {
        let (start, end, step) = (self.instant(from)?, self.instant(from + length)?, self.model.step);
        if (start - self.time).max(self.time - start) > SLACK || end < start {
            let now = self.seconds();
            return Err(format!("the plant is at {now} s, and cannot step {length} s from {from} s"));
        }
        while self.time < end {
            let next = end.min(self.time - self.time % step + step);
            self.read_series()?;
            let (plant, values) = (&self.model.plant, &self.values);
            plant.fill_disturbances(
                &mut self.held,
                values[self.commands..][..plant.inputs().len()].iter().copied(),
            );
            self.running.command(plant, self.time, |index| values[index])?;
            self.running.advance(plant, &self.held, next - self.time).map_err(|error| error.to_string())?;
            self.time = next;
            self.publish();
        }
        Ok(())
    }

    fn instant(&self, seconds: f64) -> Result<Time, String> {
        let time = Time::nearest(seconds).ok_or_else(|| format!("{seconds} s is no time of the scenario"))?;
        let below = time + SLACK - (time + SLACK) % self.model.step;
        Ok(if below >= time - SLACK { below } else { time })
    }

    fn read_series(&mut self) -> Result<(), String> {
        let (Some(file), row) = (&mut self.series, self.time / self.model.step) else { return Ok(()) };
        if row >= self.model.rows {
            let end = (self.model.step * self.model.rows).seconds();
            return Err(format!("the scenario ends at {end} s; export it with a longer `duration`"));
        }
        let bytes = &mut self.row[..];
        let read =
            file.seek(SeekFrom::Start(row as u64 * bytes.len() as u64)).and_then(|_| file.read_exact(bytes));
        read.map_err(|cause| format!("cannot read {SERIES_FILE}: {cause}"))?;
        self.values[self.commands..].iter_mut().zip(numbers(bytes)).for_each(|(value, read)| *value = read);
        Ok(())
    }

    fn publish(&mut self) {
        let first =
            if self.series.is_some() { self.commands + self.row.len() / 8 } else { self.model.starts.len() };
        let outputs = self.running.bus(&self.model.plant).chain(self.running.signals(&self.model.plant));
        self.values[first..].iter_mut().zip(outputs).for_each(|(value, output)| *value = output);
    }

    pub fn save(&self) -> Vec<u8> {
        let numbers = self.values.iter().copied().chain(self.running.memory()).flat_map(f64::to_le_bytes);
        self.time.nanos().to_le_bytes().into_iter().chain(numbers).collect()
    }

    pub fn restore(&mut self, saved: &[u8]) -> Result<(), String> {
        let length = 8 * (self.values.len() + self.running.memory().count());
        let parts = saved.split_first_chunk().filter(|(_, rest)| rest.len() == length);
        let (time, rest) = parts.ok_or("this state is of another FMU")?;
        self.time = Time::from_nanos(i64::from_le_bytes(*time));
        self.values.iter_mut().zip(numbers(rest)).for_each(|(value, saved)| *value = saved);
        self.running.recall(numbers(rest).skip(self.values.len()));
        Ok(())
    }
}

fn numbers(bytes: &[u8]) -> impl Iterator<Item = f64> {
    bytes.as_chunks().0.iter().map(|&number| f64::from_le_bytes(number))
}
