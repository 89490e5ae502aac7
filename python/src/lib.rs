//! The compiled part of the Python package. It passes text and bytes; `python/iesim` makes objects of them.

mod calls;

use calls::Quiet;
use iesim_experiments::{Error, Experiment, Simulation, identity, plugs};
use pyo3::exceptions::{PyException, PyRuntimeError};
use pyo3::prelude::*;
use pyo3::types::{PyByteArray, PyBytes};
use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, PoisonError, mpsc};
use std::time::Duration;

/// How often Ctrl-C is looked for.
const GLANCE: Duration = Duration::from_millis(50);
const INSTANTS_PER_GLANCE: u32 = 1024;
/// A run stops well within this. Training does not stop, and is left to end by itself.
const PATIENCE: Duration = Duration::from_secs(4);
/// As much as a main thread has [bytes].
const STACK: usize = 8 << 20;

pyo3::create_exception!(
    _native,
    Failure,
    PyException,
    "Its arguments: the message, whether the input was bad, and the file that was kept."
);

fn failure(error: Error) -> PyErr {
    Failure::new_err((error.to_string(), error.is_bad_input(), error.kept))
}

/// On another thread, so that this one can give up the GIL and still notice signals.
fn interruptibly<T: Send + 'static>(
    py: Python,
    work: impl FnOnce(Quiet) -> Result<T, Error> + Send + 'static,
) -> PyResult<T> {
    let (interrupt, (sender, receiver)) = (Arc::<AtomicBool>::default(), mpsc::channel());
    let (monitor, receiver) = (Quiet(interrupt.clone()), Mutex::new(receiver));
    std::thread::Builder::new().stack_size(STACK).spawn(move || drop(sender.send(work(monitor))))?;
    let wait =
        |time| py.detach(|| receiver.lock().unwrap_or_else(PoisonError::into_inner).recv_timeout(time));
    loop {
        match wait(GLANCE) {
            Ok(outcome) => return outcome.map_err(failure),
            Err(mpsc::RecvTimeoutError::Disconnected) => {
                return Err(PyRuntimeError::new_err("iesim crashed; report this, with the scenario"));
            }
            Err(mpsc::RecvTimeoutError::Timeout) => py.check_signals().inspect_err(|_| {
                interrupt.store(true, Relaxed);
                drop(wait(PATIENCE));
            })?,
        }
    }
}

/// A checked scenario. It serves one run.
#[pyclass]
struct Loaded {
    experiment: Option<Experiment>,
    #[pyo3(get)]
    warnings: Vec<String>,
}

#[pymethods]
impl Loaded {
    #[new]
    fn new(py: Python, scenario: &str, changes: Vec<String>) -> PyResult<Loaded> {
        let experiment = py.detach(|| Experiment::load(scenario, &changes)).map_err(failure)?;
        Ok(Loaded { warnings: experiment.warnings(), experiment: Some(experiment) })
    }

    fn run(&mut self, py: Python, out: PathBuf) -> PyResult<String> {
        let experiment = self.experiment.take().ok_or_else(spent)?;
        let summary = interruptibly(py, move |monitor| experiment.run_monitored(Some(&out), &monitor))?;
        Ok(calls::summary_text(&summary))
    }

    fn simulate(&mut self, py: Python, out: Option<PathBuf>) -> PyResult<Stepped> {
        let experiment = self.experiment.take().ok_or_else(spent)?;
        // Training the networks that it lacks can take long.
        let experiment = interruptibly(py, |monitor| experiment.with_networks(&monitor))?;
        py.detach(|| experiment.simulate(out.as_deref()).map(|simulation| Stepped(Some(Whole(simulation)))))
            .map_err(failure)
    }
}

fn spent() -> PyErr {
    Failure::new_err(("this run has ended", false, None::<PathBuf>))
}

struct Whole(Simulation);

// SAFETY: every `Rc` in a simulation has all its clones in that simulation, so they move together. It is only ever reached
// through `&mut`, which pyo3 grants to one thread at a time.
unsafe impl Send for Whole {}
unsafe impl Sync for Whole {}

impl Whole {
    fn advance(&mut self) -> PyResult<bool> {
        let (mut instants, mut signal) = (0_u32, Ok(()));
        let is_due = self.0.advance(&mut || {
            instants += 1;
            if instants.is_multiple_of(INSTANTS_PER_GLANCE) {
                signal = Python::attach(|py| py.check_signals());
            }
            signal.is_ok()
        });
        signal.and(is_due.map_err(failure))
    }

    fn ask(&mut self, query: &str) -> String {
        self.0.ask(query.as_bytes())
    }
}

#[pyclass]
struct Stepped(Option<Whole>);

impl Stepped {
    fn whole(&mut self) -> PyResult<&mut Whole> {
        self.0.as_mut().ok_or_else(spent)
    }
}

#[pymethods]
impl Stepped {
    fn describe(&mut self) -> PyResult<String> {
        Ok(self.whole()?.0.describe())
    }

    /// Whether the controller is due, what it is shown, and `E_o` so far.
    fn advance<'py>(
        &mut self,
        py: Python<'py>,
        answer: Option<&[u8]>,
    ) -> PyResult<(bool, Bound<'py, PyBytes>, f64)> {
        let whole = self.whole()?;
        answer.map_or(Ok(()), |answer| whole.0.answer(answer)).map_err(failure)?;
        let is_due = py.detach(|| whole.advance())?;
        Ok((is_due, PyBytes::new(py, &whole.0.sample()), whole.0.objective()))
    }

    fn ask(&mut self, py: Python, query: &str) -> PyResult<String> {
        let whole = self.whole()?;
        Ok(py.detach(|| whole.ask(query)))
    }

    /// `None` for a run without a row.
    fn close(&mut self, reason: &str) -> PyResult<Option<(String, Option<PathBuf>)>> {
        let recorded = self.0.take().ok_or_else(spent)?.0.leave(reason).map_err(failure)?;
        Ok(recorded.map(|(summary, file)| (calls::summary_text(&summary), file)))
    }
}

#[pyfunction]
fn read_result(py: Python<'_>, path: PathBuf) -> PyResult<(String, Bound<'_, PyByteArray>)> {
    let (about, values) = py.detach(|| calls::read_result(&path)).map_err(failure)?;
    let fill = |bytes: &mut [u8]| {
        for (bytes, value) in bytes.as_chunks_mut().0.iter_mut().zip(&values) {
            *bytes = value.to_ne_bytes();
        }
        Ok(())
    };
    Ok((about, PyByteArray::new_with(py, 8 * values.len(), fill)?))
}

#[pyfunction]
fn main(py: Python, arguments: Vec<OsString>) -> u8 {
    py.detach(|| iesim::internal::main(arguments))
}

#[pyfunction]
fn set_library_file(file: PathBuf) {
    identity::set_library_file(file);
}

#[pymodule]
fn _native(module: &Bound<PyModule>) -> PyResult<()> {
    let executable: Option<PathBuf> = module.py().import("sys")?.getattr("executable")?.extract()?;
    executable.into_iter().for_each(plugs::set_interpreter);
    module.add("__version__", env!("CARGO_PKG_VERSION"))?;
    module.add("Failure", module.py().get_type::<Failure>())?;
    module.add_class::<Loaded>()?;
    module.add_class::<Stepped>()?;
    module.add_function(wrap_pyfunction!(read_result, module)?)?;
    module.add_function(wrap_pyfunction!(set_library_file, module)?)?;
    module.add_function(wrap_pyfunction!(main, module)?)
}
