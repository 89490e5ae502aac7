"""The functions that a CasADi solver calls, put together from each network's own derivatives.

CasADi differentiates a program in which every network is its tangent at a point that is left open. Filling in
the real point then gives exact first derivatives, and adding the networks' curvature exact second ones. So
each network is compiled once, however long the horizon.
"""

from typing import Any

import casadi as ca
from compiled import Network
from transcription import Form, Program, transcribe


class Oracle:
    def __init__(self, problems: list[Any], form: Form, networks: list[Network]) -> None:
        self.networks = networks
        # For each call of a network: which one, its inputs, and the open point, value and slope.
        self.calls: list[tuple[Network, Any, Any, Any, Any]] = []
        self.program: Program = transcribe(problems, form, self.tangent)
        self.w, self.p = ca.vertcat(*self.program.variables), self.program.parameters
        self.f, self.g = self.program.objective, ca.vertcat(ca.SX(0, 1), *self.program.constraints)

    def tangent(self, index: int, inputs: Any) -> Any:
        network = self.networks[index]
        outputs, width = network.slope.size_out(1)
        point, value, slope = ca.SX.sym("a", width), ca.SX.sym("v", outputs), ca.SX.sym("J", outputs, width)
        self.calls.append((network, inputs, point, value, slope))
        return value + slope @ (inputs - point)

    def real(self, with_slopes: bool) -> tuple[Any, Any]:
        """What was left open, and what it really is. Slopes that are not needed count as zero."""
        symbols, definitions = ca.SX(0, 1), ca.SX(0, 1)
        for network, inputs, point, value, slope in self.calls:
            at = ca.substitute(inputs, symbols, definitions)
            real = network.slope(at) if with_slopes else (network.value(at), ca.SX.zeros(slope.shape))
            symbols = ca.vertcat(symbols, point, value, ca.vec(slope))
            definitions = ca.vertcat(definitions, at, real[0], ca.vec(real[1]))
        return symbols, definitions

    def functions(self, is_exact: bool, for_fatrop: bool) -> dict[str, Any]:
        """Under the names by which the solver looks them up."""
        w, f, g = self.w, self.f, self.g
        weight, multipliers = ca.SX.sym("weight"), ca.SX.sym("multipliers", g.numel())
        lagrangian = weight * f + ca.dot(multipliers, g)
        gradient = ca.gradient(lagrangian, w)
        hessian = self.exact_hessian(lagrangian, gradient) if is_exact else weight * self.gauss_newton()
        hessians = [gradient, hessian] if for_fatrop else [ca.triu(hessian)]
        values, slopes, point = self.real(False), self.real(True), [w, self.p]
        parts = {
            "nlp_f": (point, [f], values),
            "nlp_g": (point, [g], values),
            "nlp_grad_f": (point, [f, ca.gradient(f, w)][for_fatrop:], slopes),
            "nlp_jac_g": (point, [g, ca.jacobian(g, w)], slopes),
            "nlp_grad": ([*point, weight, multipliers], [f, g, gradient, ca.SX(self.p.numel(), 1)], slopes),
            "nlp_hess_l": ([*point, weight, multipliers], hessians, slopes),
        }
        return {
            name: ca.Function(name, inputs, ca.cse(ca.substitute(outputs, [symbols], [definitions])))
            for name, (inputs, outputs, (symbols, definitions)) in parts.items()
        }

    def exact_hessian(self, lagrangian: Any, gradient: Any) -> Any:
        hessian = ca.jacobian(gradient, self.w, {"symmetric": True})
        if not self.calls:
            return hessian
        networks, inputs, points, values, _ = zip(*self.calls, strict=True)
        ends = [0]
        for value in values:
            ends.append(ends[-1] + value.numel())
        seeds = ca.vertsplit(ca.gradient(lagrangian, ca.vertcat(*values)), ends)
        bends = [network.curvature(*at) for network, *at in zip(networks, points, seeds, strict=True)]
        slopes = ca.jacobian(ca.vertcat(*inputs), self.w)
        return hessian + slopes.T @ (ca.diagcat(*bends) @ slopes)

    def gauss_newton(self) -> Any:
        weights, values = (ca.vertcat(*each) for each in zip(*self.program.squares, strict=True))
        slopes = ca.jacobian(values, self.w)
        return slopes.T @ (ca.diag(ca.sparsify(ca.SX(weights))) @ slopes)
