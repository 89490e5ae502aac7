use crate::report::titles;
use crate::support::Desk;

/// Makes `count` runs from `run.h5` whose signals are noise, which no two share, with a spike and a dip of
/// one row each.
fn multiply(desk: &Desk, count: usize, rows: usize) {
    desk.execute(&format!(
        "
import os
os.mkdir('runs')
source, random = h5py.File('run.h5'), np.random.default_rng(1)
for run in range({count}):
    with h5py.File(f'runs/{{run:03}}.h5', 'w') as file:
        file.attrs.update({{**source.attrs, 'seed': run // 12, 'scheme': f'scheme {{run % 12}}'}})
        for group in ('metrics', 'schedule', 'solves'): source.copy(group, file)
        file['time'] = 5.0 * np.arange(1, {rows} + 1)
        for group, signals in source['signals'].items():
            for name, signal in signals.items():
                is_input, path = group == 'inputs', f'signals/{{group}}/{{name}}'
                values = (np.random.default_rng(run // 12) if is_input else random).random({rows}, np.float32)
                values[[1234, {rows} - 77]] = 9, -9
                file[path] = values
                file[path].attrs['unit'] = signal.attrs['unit']"
    ));
}

/// Prints how many runs are plotted, after checking that each line of a signal has its spike and dip in place.
fn check_peaks(desk: &Desk, rows: usize) -> String {
    desk.execute(&format!(
        "
import base64, json
data = json.loads(open('report.html').read().split('application/json\">')[1].split('</script>')[0])
for run in data['runs']:
    for line in (line for line in run['lines'] if line['section'] != 'error'):
        values = np.frombuffer(base64.b64decode(data['lists'][line['values']]), '<f4')
        gaps, shift = [0], 0
        for byte in base64.b64decode(data['lists'][line['times']]):
            gaps[-1] += (byte & 127) << shift
            shift = shift + 7 if byte > 127 else 0
            gaps += [0] * (shift == 0)
        times = np.cumsum(gaps) * line['tick']
        found = values.max(), times[values.argmax()], values.min(), times[values.argmin()]
        assert line['thinned'] and found == (9, 5 * 1235, -9, 5 * ({rows} - 76)), (line, found)
print(sum(len(run['lines']) > 20 for run in data['runs']), end='')"
    ))
}

#[test]
#[ignore = "long; `make test-long` runs it"]
fn long_and_many_runs_stay_under_15_mb_and_keep_their_peaks() {
    for (count, rows) in [(4, 200_000), (120, 4000)] {
        let desk = Desk::new();
        desk.json("run nominal --out run.h5");
        multiply(&desk, count, rows);
        desk.json("report runs --out report.html");
        let size = desk.path("report.html").metadata().unwrap().len();
        assert!((8_000_000..15_000_000).contains(&size), "{size}");
        assert_eq!(check_peaks(&desk, rows), count.to_string());
        if count == 120 {
            let page = desk.browse("report.html");
            assert!(page["facts"].as_str().unwrap().contains("thinned"));
            assert_eq!(
                (titles(&page, "grid").len(), page["all"]["runs"].as_array().unwrap().len()),
                (12, 120)
            );
        }
    }
}

#[test]
fn runs_that_find_no_room_are_left_out_with_a_warning() {
    let desk = Desk::new();
    let units: String =
        (0..300).map(|unit| format!("  {unit}{}: {{type: pv}}\n", "x".repeat(1000))).collect();
    desk.write("wide.yaml", &format!("extends: nominal\nduration: 10s\nplant:\n{units}"));
    desk.json("run wide.yaml --out 0.h5");
    for run in 1..60 {
        std::fs::copy(desk.path("0.h5"), desk.path(&format!("{run}.h5"))).unwrap();
    }
    let warning = desk.json("report . --out report.html")["warnings"][0]["cause"].to_string();
    assert!(warning.contains("plots the first") && warning.contains("60 of 60 runs"), "{warning}");
    assert!(desk.path("report.html").metadata().unwrap().len() < 15_000_000);
    assert!(desk.read("report.html").contains(&warning));
}
