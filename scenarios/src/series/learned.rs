//! A forecaster that a scenario names. It is trained when it is first asked, on the hours before the run's start.

use super::mean_by;
use iesim_engine::Time;
use iesim_files::{read_checked, sha256, write_checked};
use iesim_forecasting::{Forecaster, History, Settings};
use iesim_surrogates::Cache;
use std::fs;
use std::sync::{Mutex, OnceLock, PoisonError};

#[derive(Debug)]
pub struct Learned {
    /// Clock hours, to the run's end.
    hours: History,
    /// The run's time at which the first begins.
    begin: Time,
    settings: Settings,
    /// What the series can be.
    range: [f64; 2],
    /// Turns a forecast into the run's unit.
    pub factor: f64,
    /// With `hours`, its gaps held.
    trained: OnceLock<(Forecaster, History)>,
    /// The last origin, and its forecast.
    last: Mutex<(usize, Vec<f64>)>,
}

impl Learned {
    /// The error completes a sentence about the data before the start.
    pub fn new(hours: History, begin: Time, settings: Settings, range: [f64; 2]) -> Result<Learned, String> {
        let learned = Learned {
            hours,
            begin,
            settings,
            range,
            factor: 1.0,
            trained: OnceLock::new(),
            last: Mutex::default(),
        };
        Forecaster::check(&learned.past(), &settings).map(|()| learned)
    }

    fn origin(&self, now: Time) -> usize {
        (((now - self.begin) / Time::HOUR) as usize).min(self.hours.values.len())
    }

    fn past(&self) -> History {
        self.hours.before(self.origin(Time::ZERO))
    }

    /// A cache that cannot be used costs only time.
    fn train(&self) -> Forecaster {
        let past = self.past();
        let train = || Forecaster::train(&past, self.settings).expect("it was checked");
        let Some(cache) = Cache::of_user().filter(|_| self.settings.method.learns()) else { return train() };
        let key = sha256(format!("{} {:?} {past:?}", iesim_forecasting::RECIPE, self.settings));
        let path = cache.folder.join(format!("forecaster.{}.safetensors", &key[..32]));
        let _ = fs::create_dir_all(&cache.folder);
        // Of many runs, one trains and the others wait for it.
        let _turn = fs::File::create(path.with_extension("lock")).inspect(|file| drop(file.lock()));
        read_checked(&path).and_then(|bytes| Forecaster::from_bytes(&bytes).ok()).unwrap_or_else(|| {
            let forecaster = train();
            let _ = write_checked(&path, &forecaster.to_bytes());
            forecaster
        })
    }

    /// The mean over `[from, to)` as expected from the clock hours that have ended by `now`. Beyond a day it repeats.
    pub fn mean(&self, now: Time, from: Time, to: Time) -> f64 {
        let (forecaster, held) = self.trained.get_or_init(|| (self.train(), self.hours.clone().held()));
        let origin = self.origin(now);
        let (last, day) = &mut *self.last.lock().unwrap_or_else(PoisonError::into_inner);
        if *last != origin {
            (*last, *day) =
                (origin, forecaster.predict(held, origin).unwrap_or(vec![held.values[origin - 1]]));
        }
        let of_hour = |hour: i64, _, _| day[(hour - origin as i64).rem_euclid(day.len() as i64) as usize];
        let mean = mean_by(from, to, Time::HOUR, Time::ZERO - self.begin, of_hour);
        self.factor * mean.clamp(self.range[0], self.range[1])
    }
}
