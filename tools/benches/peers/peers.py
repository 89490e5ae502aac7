"""Times CasADi on recorded problems, for `tools/benches/solvers.rs`. Usage: peers.py FILE

FILE has a problem on each line. Each solver's set-ups are tried on a sample, and the fastest is built for
all. Then a line of JSON names those, and another answers each index on stdin with their solves of that
problem. Only a solver's call is timed: building, compiling and the starting point are free.
"""

import json
import math
import os
import sys
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cache, partial
from itertools import product
from statistics import mode
from typing import Any

import casadi as ca
import numpy as np
from compiled import compile_functions, network
from oracle import Oracle
from transcription import Form, structure

ROUNDS = 3
SAMPLE = 10


@dataclass(frozen=True)
class SetUp:
    solver: str
    form: Form
    is_exact: bool = True
    compiled: str = "networks"
    """What is machine code: `nothing`, `networks` or `all`."""
    barrier: float = 1e-5

    def __str__(self) -> str:
        hessian = "exact Hessian" if self.is_exact else "Gauss-Newton"
        return f"{self.form.value}, {hessian}, {self.compiled} compiled, barrier {self.barrier:g}"


def options(set_up: SetUp, oracle: Oracle, stopping: Any) -> dict[str, Any]:
    tolerance, program = stopping["tolerance"], oracle.program
    common = {"tol": tolerance, "compl_inf_tol": tolerance, "constr_viol_tol": 1e-6, "print_level": 0}
    common |= {"mu_init": set_up.barrier, "bound_push": set_up.barrier, "bound_frac": set_up.barrier}
    common |= {"max_iter": stopping["max_iterations"]}
    if set_up.solver == "fatrop":
        states, controls, rows = zip(*program.stages, strict=True)
        stages = {
            "structure_detection": "manual",
            "N": len(rows) - 1,
            "nx": states,
            "nu": controls,
            "ng": rows,
        }
        return {
            "fatrop": common | {"linsol_it_ref": False},
            "equality": [row is None for row in program.row_of],
        } | (stages if set_up.form == Form.STAGED else {})
    pushes = ["bound_push", "bound_frac", "slack_bound_push", "slack_bound_frac", "mult_bound_push"]
    return {
        "ipopt": common
        | {f"warm_start_{push}": set_up.barrier for push in pushes}
        | {"warm_start_init_point": "yes", "sb": "yes", "dual_inf_tol": tolerance, "acceptable_iter": 0}
        | {"nlp_scaling_method": "none", "fast_step_computation": "yes", "min_refinement_steps": 0}
        | {"mumps_scaling": 0, "mumps_permuting_scaling": 0, "mumps_pivot_order": 0, "mumps_mem_percent": 100}
        | {"jac_d_constant": "yes", "bound_relax_factor": 0}
    }


def starts(oracle: Oracle, functions: dict[str, Any], problems: list[Any]) -> Iterator[dict[str, Any]]:
    """The solver's arguments: the recorded start rolled out, with the multipliers that fit it best."""
    program = oracle.program
    defined = [at for at, definition in enumerate(program.definitions) if not isinstance(definition, int)]
    equations = [at for at, row in enumerate(program.row_of) if row is None]
    # A definition reads earlier variables alone, so each pass settles at least one more step.
    for problem, p in zip(problems, program.values, strict=True):
        limits = problem["limits"]

        def spread(values: list[float], places: list[Any], otherwise: float) -> Any:
            return np.array([values[at] if isinstance(at, int) else otherwise for at in places], dtype=float)

        low, high = (
            spread(limits[k], program.definitions, v) for k, v in [("lower", -np.inf), ("upper", np.inf)]
        )
        x = spread(problem["start"], program.definitions, 0.0)
        for _ in defined:
            error = np.nan_to_num(functions["nlp_g"](x, p).full().ravel()[equations])
            x[defined] -= error
            if abs(error).max() < 1e-13:
                break
        gradient = functions["nlp_grad_f"].call([x, p])[-1].full().ravel()
        slopes, multipliers = functions["nlp_jac_g"](x, p)[1].full(), np.zeros(len(program.row_of))
        multipliers[equations] = np.linalg.solve(slopes[equations][:, defined].T, -gradient[defined])
        pull = -gradient - slopes.T @ multipliers
        is_held = np.where(pull > 0, high - x, x - low) < 1e-8
        bounds = [spread(limits[key], program.row_of, 0.0) for key in ["row_lower", "row_upper"]]
        names = ["x0", "p", "lbx", "ubx", "lbg", "ubg", "lam_x0", "lam_g0"]
        yield dict(zip(names, [x, p.copy(), low, high, *bounds, pull * is_held, multipliers], strict=True))


def timed(solver: Any, objective: Any, arguments: dict[str, Any]) -> dict[str, Any]:
    """Through buffers, which spare the call Python's conversions."""
    buffer, call = solver.buffer()
    for name, value in arguments.items():
        if value.size > 0:
            buffer.set_arg(solver.index_in(name), value.data)
    answer = np.zeros(arguments["x0"].size)
    buffer.set_res(solver.index_out("x"), answer.data)
    times = []
    for _ in range(ROUNDS):
        clock = time.perf_counter()
        call()
        times.append(time.perf_counter() - clock)
    stats = buffer.stats()
    figures = {
        "seconds": min(times),
        "objective": float(objective(answer, arguments["p"])),
        "iterations": stats["iter_count"],
    }
    return figures | {"solved": stats["success"]}


def compile_faithfully(functions: dict[str, Any], point: dict[str, Any]) -> dict[str, Any]:
    """A function whose machine code gives other values stays as it is."""
    inputs, faithful = [point["x0"], point["p"], 1.0, point["lam_g0"] + 0.1], {}
    for compiled in compile_functions(list(functions.values()), False):
        name, given = compiled.name(), inputs[: compiled.n_in()]
        pairs = zip(compiled.call(given), functions[name].call(given), strict=True)
        agrees = all(np.allclose(ours.full(), theirs.full(), atol=1e-7) for ours, theirs in pairs)
        if not agrees:
            print(f"    {name} gives other values when compiled, and stays as it is", file=sys.stderr)
        faithful[name] = compiled if agrees else functions[name]
    return faithful


def prepare(set_up: SetUp, problems: list[Any]) -> list[Callable[[], dict[str, Any]]]:
    """For each problem, what solves it."""
    groups, solves = defaultdict(list), {}
    for index, problem in enumerate(problems):
        groups[structure(problem)].append(index)
    for indices in groups.values():
        group = [problems[index] for index in indices]
        networks = [
            network(json.dumps(each), set_up.compiled != "nothing") for each in group[0]["graph"]["networks"]
        ]
        oracle = Oracle(group, set_up.form, networks)
        functions = oracle.functions(set_up.is_exact, set_up.solver == "fatrop")
        points = list(starts(oracle, functions, group))
        if set_up.compiled == "all":
            functions = compile_faithfully(functions, points[0])
        x, p = ca.MX.sym("x", oracle.w.numel()), ca.MX.sym("p", oracle.p.numel())
        solver = ca.nlpsol(
            "peer",
            set_up.solver,
            {"x": x, "p": p, "f": functions["nlp_f"](x, p), "g": functions["nlp_g"](x, p)},
            options(set_up, oracle, group[0]["stopping"])
            | {"cache": functions, "print_time": False}
            | {f"calc_{afterwards}": False for afterwards in ("f", "g", "lam_x", "lam_p")},
        )
        for index, arguments in zip(indices, points, strict=True):
            solves[index] = partial(timed, solver, functions["nlp_f"], arguments)
    return [solves[index] for index in range(len(problems))]


def fastest(solver: str, forms: list[Form], sample: list[Any]) -> SetUp:
    """Takes one choice after the other. Its set-ups take turns, to meet the same load on the machine."""
    built = cache(lambda set_up: prepare(set_up, sample))

    def best_of(set_ups: list[SetUp]) -> SetUp:
        seconds = dict.fromkeys(set_ups, 0.0)
        for index, set_up in product(range(len(sample)), set_ups):
            if seconds[set_up] < math.inf:
                solve = built(set_up)[index]()
                seconds[set_up] += solve["seconds"] / len(sample) if solve["solved"] else math.inf
        for set_up, mean in seconds.items():
            print(f"    tried {solver}, {set_up}: {mean * 1e6:.0f} µs", file=sys.stderr)
        return min(set_ups, key=seconds.__getitem__)

    best = best_of([SetUp(solver, form, is_exact) for form in forms for is_exact in (True, False)])
    best = best_of([replace(best, barrier=barrier) for barrier in (1e-3, 1e-4, 1e-5, 1e-6)])
    return best_of([replace(best, compiled=compiled) for compiled in ("nothing", "networks", "all")])


def main(path: str) -> None:
    # The solvers' libraries write to stdout as they please.
    answers = os.fdopen(os.dup(1), "w", buffering=1)
    os.dup2(2, 1)
    with open(path, encoding="utf-8") as lines:
        problems = [json.loads(line) for line in lines]
    structures = [structure(problem) for problem in problems]
    commonest = mode(structures)
    alike = [problem for problem, each in zip(problems, structures, strict=True) if each == commonest]
    sample = alike[:: max(1, len(alike) // SAMPLE)]
    forms = {"ipopt": [Form.LIFTED, Form.ROLLED], "fatrop": [Form.STAGED, Form.ROLLED]}
    set_ups = [fastest(solver, each, sample) for solver, each in forms.items()]
    peers = [prepare(set_up, problems) for set_up in set_ups]
    print(json.dumps([[set_up.solver, str(set_up)] for set_up in set_ups]), file=answers)
    for line in sys.stdin:
        print(json.dumps([solves[int(line)]() for solves in peers]), file=answers)


if __name__ == "__main__":
    main(sys.argv[1])
