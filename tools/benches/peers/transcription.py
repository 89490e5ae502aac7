"""Recorded problems of one structure as one CasADi program, with the numbers that differ as parameters."""

from bisect import bisect_right
from collections.abc import Callable
from dataclasses import dataclass, field
from enum import Enum
from itertools import pairwise
from typing import Any

import casadi as ca
import numpy as np


class Form(Enum):
    ROLLED = "rolled out"
    """Only the commands are variables."""
    LIFTED = "multiple shooting"
    """So is every network's output."""
    STAGED = "stages"
    """So is all that one step hands to the next, in the order that fatrop needs."""


def structure(problem: Any) -> str:
    """What the problems of one program share."""
    graph, limits = problem["graph"], problem["limits"]
    return repr(
        (
            [graph["variables"], graph["operations"], [term["node"] for term in graph["arguments"]]],
            [(cost["of"]["node"], cost["free"][0] == cost["free"][1]) for cost in graph["costs"]],
            [limits["row_ends"], limits["terms"], problem["steps"]],
        )
    )


def numbers(problem: Any) -> list[float]:
    """Two for each argument, then six for each cost."""
    graph = problem["graph"]
    arguments = [[term["scale"], term["offset"]] for term in graph["arguments"]]
    costs = [
        [cost["of"]["scale"], cost["of"]["offset"], cost["linear"], cost["quadratic"], *cost["free"]]
        for cost in graph["costs"]
    ]
    return [number for each in arguments + costs for number in each]


def rows(limits: Any) -> list[list[tuple[int, float]]]:
    return [limits["terms"][start:end] for start, end in pairwise([0, *limits["row_ends"]])]


@dataclass
class Program:
    """Minimise `objective` over `variables` within limits on them and on `constraints`."""

    parameters: Any
    values: list[Any]
    """Of the parameters, for each problem."""
    variables: list[Any] = field(default_factory=list)
    definitions: list[Any] = field(default_factory=list)
    """For each variable: its index in the recorded problem, or the expression that it must equal."""
    constraints: list[Any] = field(default_factory=list)
    row_of: list[int | None] = field(default_factory=list)
    """For each constraint: its row in the recorded problem, unless it defines a variable."""
    stages: list[list[int]] = field(default_factory=list)
    """The number of states, controls and inequalities in each."""
    objective: Any = 0
    squares: list[tuple[Any, Any]] = field(default_factory=list)
    """Each quadratic cost's second derivative, and what it is of."""

    def variable(self, definition: Any) -> Any:
        self.variables.append(ca.SX.sym("w"))
        self.definitions.append(definition)
        if not isinstance(definition, int):
            self.constrain(self.variables[-1] - definition, None)
        return self.variables[-1]

    def constrain(self, expression: Any, row: int | None) -> None:
        self.constraints.append(expression)
        self.row_of.append(row)


ELEMENTARY: dict[str, Callable[[list[Any]], Any]] = {
    "Sum": sum,
    "Product": lambda inputs: inputs[0] * inputs[1],
    "Quotient": lambda inputs: inputs[0] / inputs[1],
}


def transcribe(problems: list[Any], form: Form, call: Callable[[int, Any], Any]) -> Program:
    """`call` gives the outputs of a network, by its index, for a column of inputs."""
    graph, table = problems[0]["graph"], np.array([numbers(problem) for problem in problems])
    varies = np.ptp(table, axis=0) > 0
    parameters = ca.SX.sym("p", int(varies.sum()))
    program, symbols = Program(parameters, list(table[:, varies])), iter(ca.vertsplit(parameters))
    number = [next(symbols) if each else float(first) for each, first in zip(varies, table[0], strict=True)]

    # The variables are not in the order of time, but their nodes are.
    in_time = sorted(zip(graph["variables"], problems[0]["steps"], strict=True))
    cuts = [node for (_, last), (node, step) in pairwise(in_time) if step > last and form == Form.STAGED]

    def stage(node: int) -> int:
        return bisect_right(cuts, node)

    limits = [[(graph["variables"][at], weight) for at, weight in row] for row in rows(problems[0]["limits"])]
    last_use: dict[int, int] = {}
    uses = [
        (term["node"], stage(operation["results"]["start"]))
        for operation in graph["operations"]
        for term in graph["arguments"][operation["arguments"]["start"] : operation["arguments"]["end"]]
    ]
    for node, user in uses + [(node, stage(max(row)[0])) for row in limits for node, _ in row]:
        last_use[node] = max(last_use.get(node, 0), user)

    nodes: dict[int, Any] = {}
    waiting: list[tuple[Any, int]] = []
    for now in range(len(cuts) + 1):
        carried = [node for node in nodes if node != 0 and last_use.get(node, 0) >= now]
        nodes = {0: ca.SX(0)} | {node: program.variable(nodes[node]) for node in carried}
        # fatrop wants a stage's inequalities after the equations that lead to the next one.
        add_rows(program, waiting)
        own = {node: index for index, node in enumerate(graph["variables"]) if stage(node) == now}
        nodes |= {node: program.variable(index) for node, index in own.items()}
        for operation in graph["operations"]:
            kind, first = operation["kind"], operation["results"]["start"]
            if stage(first) != now:
                continue
            inputs = [
                nodes[graph["arguments"][at]["node"]] * number[2 * at] + number[2 * at + 1]
                for at in range(operation["arguments"]["start"], operation["arguments"]["end"])
            ]
            if isinstance(kind, str):
                nodes[first] = ELEMENTARY[kind](inputs)
                continue
            for node, output in enumerate(ca.vertsplit(call(kind["Network"], ca.vertcat(*inputs))), first):
                nodes[node] = program.variable(output) if form == Form.LIFTED else output
        for index, cost in enumerate(graph["costs"]):
            if stage(cost["of"]["node"]) == now:
                at = 2 * len(graph["arguments"]) + 6 * index
                add_cost(program, nodes[cost["of"]["node"]], number[at : at + 6], cost["free"])
        waiting = [
            (sum(nodes[node] * weight for node, weight in row), index)
            for index, row in enumerate(limits)
            if stage(max(row)[0]) == now
        ]
        program.stages.append([len(carried), len(own), len(waiting)])
    add_rows(program, waiting)
    return program


def add_rows(program: Program, waiting: list[tuple[Any, int]]) -> None:
    for expression, row in waiting:
        program.constrain(expression, row)


def add_cost(program: Program, node: Any, number: list[Any], band: list[float]) -> None:
    scale, offset, linear, quadratic, low, high = number
    value, is_square = node * scale + offset, band[0] == band[1]
    excess = value - (low if is_square else ca.fmin(ca.fmax(value, low), high))
    program.objective += linear * value + quadratic * excess**2
    program.squares.append((2 * quadratic * (1 if is_square else excess != 0), value))
