#!/usr/bin/python3
"""Prints the polynomial coefficients of engine/pack_math.hpp and engine/special.hpp.

Needs python3-mpmath. Each is a Chebyshev fit, printed lowest order first.
"""
from typing import Any, Callable

import mpmath as mp  # type: ignore

mp.mp.dps = 60


def show(name: str, function: Callable[[Any], Any], span: list[Any], terms: int) -> None:
    coefficients, error = mp.chebyfit(function, span, terms, error=True)
    print(f"{name} (error {mp.nstr(error, 2)}):")
    print(", ".join(repr(float(c)) for c in reversed(coefficients)))


def scaled_mills_ratio(t: Any) -> Any:
    if t == 1:
        return 1 / mp.sqrt(2 * mp.pi)
    x = 5 * (1 + t) / (1 - t)
    return (x + 5) * mp.exp(x * x / 2) * mp.ncdf(-x)


def central_quantile(v: Any) -> Any:
    x = mp.sqrt(-mp.expm1(-v - 3))
    return mp.sqrt(2) * mp.erfinv(x) / x


half = mp.log(2) / 2
show("(exp(r) - 1 - r) / r^2", lambda r: mp.hyp1f1(1, 3, r) / 2, [-half, half], 11)
show("the same, after a table of 16 powers", lambda r: mp.hyp1f1(1, 3, r) / 2, [-half / 16, half / 16], 5)
show("(2 atanh(s) - 2 s) / s^3 in s^2", lambda z: mp.hyp2f1(1, 1.5, 2.5, z) * 2 / 3, [0, 0.0295], 7)
show("sin(x) / x in x^2", lambda z: mp.sinc(mp.sqrt(z)), [0, (mp.pi / 4) ** 2], 7)
show("cos(x) in x^2", lambda z: mp.cos(mp.sqrt(z)), [0, (mp.pi / 4) ** 2], 7)
show("(x + 5) exp(x^2 / 2) Phi(-x) in (x - 5) / (x + 5)", scaled_mills_ratio, [-1, 1], 24)
show("quantile(p) / (2 p - 1) in -log(4 p (1 - p)) - 3", central_quantile, [-3, 3], 22)
