//! What is past a stated limit is refused by that limit's name.

use crate::support::*;

#[test]
fn data_past_a_limit_is_refused() {
    let read = |folder: Folder| folder.price("{file: data, column: x}", &[]);
    assert_refused(read(Folder::new().with("data", "\n".repeat(20_000_001))), &["more than 20000000 rows"]);
    assert_refused(read(Folder::new().with("data", ",".repeat(1 << 21))), &["a row of more than"]);
    let sparse = Folder::new().with("data", "");
    std::fs::File::options().write(true).open(sparse.path("data")).unwrap().set_len(1 << 36).unwrap();
    assert_refused(read(sparse), &["larger than 256 MB"]);
}

#[test]
fn runs_past_a_limit_are_refused() {
    assert_refused(load_with("nominal", &["step=0.00001s", "duration=24h"]), &["8640000000 steps", "limit"]);
    assert_refused(load_with("nominal", &["duration=40000d"]), &["40000d"]);
    assert_refused(load_with("reference", &["control.scheduler.horizon=100000"]), &["`horizon` is 100000"]);
    let units: String = (0..1999).map(|unit| format!("  b{unit}: {{type: battery}}\n")).collect();
    assert_refused(
        Folder::new().load(format!("extends: nominal\nplant:\n{units}"), &[]),
        &["more than 2000 units"],
    );
}

#[test]
fn an_archive_is_limited_by_what_it_unpacks_to() {
    let mut megabyte = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::fast());
    std::io::Write::write_all(&mut megabyte, &vec![b'0'; 1 << 20]).unwrap();
    let folder = Folder::new().with("data", megabyte.finish().unwrap().repeat(257));
    assert_refused(folder.price("{file: data, column: x}", &[]), &["unpacks to more than 256 MB"]);
}
