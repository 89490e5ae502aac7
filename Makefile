# Each target first installs what it needs and the machine lacks.

export CARGO_TARGET_DIR := $(CURDIR)/target
IESIM := target/release/iesim

.PHONY: demo test bench fuzz weights tune study picture build
# Two installs at once would fight over apt.
.NOTPARALLEL:

demo: build
	mkdir -p target/demo
	$(IESIM) run reference --out target/demo/reference.h5 --force
	$(IESIM) report target/demo/reference.h5 --out target/demo/report.html --force

test:
	scripts/install.sh browser build emulator ipopt lint python slurm
	scripts/python-env.sh target/venv
	cargo fmt --all --check
	cargo clippy --release --locked --workspace --all-targets -- -D warnings
	scripts/check-python.sh target/venv
	IESIM_PYTHON="$(CURDIR)/target/venv/bin/python" cargo test --release --locked --workspace

bench:
	scripts/install.sh build ipopt python
	scripts/python-env.sh target/peers/venv benches/peers/requirements.txt
	IESIM_PYTHON="$(CURDIR)/target/peers/venv/bin/python" cargo bench --locked --workspace --bench '*'

fuzz:
	scripts/install.sh build
	fuzz/run.sh 600

weights: build
	$(IESIM) train reference --out surrogates/weights --force

tune: build
	scripts/install.sh python
	python3 -B studies/tune.py

study: build
	scripts/install.sh python
	python3 -B studies/tables.py

picture: build
	scripts/install.sh browser python
	scripts/python-env.sh target/venv
	$(IESIM) compare reference --out target/picture --force
	target/venv/bin/python scripts/picture.py target/picture/report.html docs/report.png

build:
	scripts/install.sh build
	cargo build --release --locked
