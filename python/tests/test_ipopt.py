"""Where IPOPT is looked for. The libraries here stand in for it: they load, and solve nothing."""

import subprocess
import sys
from pathlib import Path

import pytest
from support import BRIEF, compile_library, finish, refusal, start

STAND_IN = """
#include <stdio.h>
void greet(void);
__attribute__((constructor)) static void start(void) { greet(); }

static int threads = 8;
int omp_get_max_threads(void) { return threads; }
void omp_set_num_threads(int count) { threads = count; }

void *CreateIpoptProblem(void) { fprintf(stderr, "[on %d]", threads); return NULL; }
void FreeIpoptProblem(void) {}
void IpoptSolve(void) {}
void SetIntermediateCallback(void) {}
void AddIpoptStrOption(void) {}
void AddIpoptNumOption(void) {}
void AddIpoptIntOption(void) {}
"""
IPOPT = {"control.solver": "ipopt"}


def environment(needed):
    """As conda lays it out. Its IPOPT needs a version of the library `needed` that no system has."""
    folder = Path("conda/lib").absolute()
    folder.mkdir(parents=True)
    Path("versions").write_text("VERY_NEW { global: greet; };")
    greet = '#include <stdio.h>\nvoid greet(void) { fputs("the stand-in is loaded", stderr); }'
    compile_library(folder / needed, greet, f"-Wl,-soname,{needed},--version-script=versions")
    compile_library(folder / "libipopt.so.3", STAND_IN, folder / needed, "-Wl,-rpath,$ORIGIN")
    return folder


@pytest.fixture(autouse=True)
def active_environment(monkeypatch):
    monkeypatch.delenv("IESIM_IPOPT", raising=False)
    monkeypatch.setenv("CONDA_PREFIX", str(Path("conda").absolute()))


def test_active_conda_environment_comes_first_with_its_own_cpp_library():
    archive = subprocess.check_output(["c++", "-print-file-name=libstdc++.a"], text=True)
    if not Path(archive.strip()).is_absolute():
        pytest.skip("the compiler has no C++ library to link in")
    environment("libstdc++.so.6")
    assert finish(start("check", "reference", changes=IPOPT))[1] == "the stand-in is loaded"


def test_build_with_open_mp_solves_on_one_thread():
    environment("libmumps-of-conda.so")
    told = start("run", "reference", changes=BRIEF | IPOPT | {"duration": "1min"}).communicate()[1]
    assert "[on 1]" in told and "[on 8]" not in told


def test_loader_says_why_a_library_does_not_load(monkeypatch):
    folder = environment("libmumps-of-conda.so")
    (folder / "libmumps-of-conda.so").unlink()
    # The system's IPOPT is then used.
    told = finish(start("check", "reference", changes=IPOPT))[1]
    assert told.startswith("warning: ") and "libmumps-of-conda.so: cannot open shared object" in told
    monkeypatch.setenv("IESIM_IPOPT", str(folder / "libipopt.so.3"))
    assert "libmumps-of-conda.so: cannot open shared object" in refusal("check", "reference", changes=IPOPT)


def test_python_that_holds_an_older_cpp_library_is_told_what_to_preload(monkeypatch):
    folder = environment("libstdc++.so.6")
    monkeypatch.setenv("IESIM_IPOPT", str(folder / "libipopt.so.3"))
    code = "import ctypes; ctypes.CDLL('libstdc++.so.6'); from iesim.__main__ import main; main()"
    told = finish(start("check", "reference", changes=IPOPT, program=(sys.executable, "-c", code)), 2)[1]
    assert "`VERY_NEW' not found" in told and f"LD_PRELOAD={folder}/libstdc++.so.6" in told
