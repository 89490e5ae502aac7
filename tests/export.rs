use crate::support::Desk;

const SAME_BITS: &str = "
import csv
header, *rows = csv.reader(open('run.csv', newline=''))
file = h5py.File('run.h5')
signals = {f'{group}.{name}': data for group, each in file['signals'].items() for name, data in each.items()}
assert header[0] == 'time' and sorted(header[1:]) == sorted(signals)
for name, column in zip(header, zip(*rows, strict=True), strict=True):
    assert np.array([float(cell) for cell in column]).tobytes() == signals.get(name, file['time'])[:].tobytes(), name
print(len(rows), end='')";

#[test]
fn every_signal_comes_back_from_the_table_bit_for_bit() {
    let desk = Desk::new();
    desk.json(
        "run reference --set control.scheme=open_loop --set step=0.1s --set duration=30min --out run.h5",
    );
    let extremes = "[-0.0, 5e-324, 1.7976931348623157e308, 1e-7, 0.1 + 0.2, 1e22]";
    desk.execute(&format!(
        "with h5py.File('run.h5', 'r+') as file: file['signals/pv/power'][:6] = {extremes}"
    ));
    assert_eq!(desk.json("export run.h5 --out run.csv")["rows"], 18_000);
    assert_eq!(desk.execute(SAME_BITS), "18000");
}

#[test]
fn neither_export_nor_report_replaces_a_file_unasked_or_its_own_input() {
    let desk = Desk::new();
    desk.json("run nominal --out run.h5");
    for command in ["export", "report"] {
        desk.write("out", "precious");
        assert!(desk.refusal(&format!("{command} run.h5 --out out")).contains("--force"));
        assert!(desk.refusal(&format!("{command} run.h5 --out ./run.h5 --force")).contains("to be read"));
        assert!(
            desk.refusal(&format!("{command} run.h5 --out absent/out")).contains("folder does not exist")
        );
        assert_eq!(desk.read("out"), "precious");
        desk.json(&format!("{command} run.h5 --out out --force"));
        assert!(desk.read("out").contains("air_temperature"));
    }
    assert_eq!(desk.files(), ["out", "run.h5"]);
}
