"""Figures 1 to 4: independent nodes and loops. All of it is exact."""

from __future__ import annotations

from collections.abc import Iterable
from fractions import Fraction

from boolmodels.compiler.compile import compile_model
from boolmodels.paper import theory
from boolmodels.paper.experiments.settings import Settings, curve_of, exactly
from boolmodels.paper.findings import Claim, Evidence, Panel, Plate, PlotLine, holds
from boolmodels.results.estimate import Probability
from boolmodels.studies.random.generators import independent_nodes, loop

_PRIMES = (2, 3, 5, 7, 11, 13)


def independent(settings: Settings) -> Evidence:
    n, large = 20, 100
    model = independent_nodes(n)
    curve, sizes = curve_of(exactly(model)), range(n + 1)
    possible = [h for h in sizes if curve[h]]
    half = sizes[: n // 2 + 1]
    series = [
        PlotLine("exact", possible, [curve[h] for h in possible]),
        PlotLine(
            "C(N/2, h) / C(N, h)",
            half,
            [theory.independent_binomial(n, h) for h in half],
            style="theory",
        ),
        PlotLine(
            "1 / 2^h", possible, [*map(theory.independent_exponential, possible)], style="theory"
        ),
    ]
    panels = [Panel([PlotLine.of("exact", curve), *series[1:]]), Panel(series, logarithmic="y")]

    def neglected(nodes: int) -> float:
        exact, binomial = theory.independent_exact, theory.independent_binomial
        return float(max(exact(nodes, h) - binomial(nodes, h) for h in range(nodes + 1)))

    ratios = [
        theory.independent_exact(large, h) / theory.independent_exponential(h) for h in (2, 3)
    ]
    claims = [
        Claim(
            "P_ret(h) = C(N/2, h) / C(N, h) for large N",
            f"too low by up to {neglected(8):.2g} at N = 8, {neglected(n):.2g} at N = {n} and "
            f"{neglected(large):.1g} at N = {large}",
            f"off by less than 0.001 at N = {large}",
            holds(neglected(large) < 0.001),
        ),
        Claim(
            "P_ret(h) = 0 for h > N/2 (the paper knowingly neglects flips of all inverters)",
            f"at N = {n} it is {float(curve[n // 2 + 1]):.2g} for h = {n // 2 + 1}, and above 0 up "
            f"to h = {possible[-1]}",
            "exactly 0",
            holds(possible[-1] <= n // 2),
        ),
        Claim(
            "P_ret(h) ≈ 1 / 2^h for h much smaller than N",
            f"at N = {large}, {float(ratios[0]):.3f} and {float(ratios[1]):.3f} times that for "
            "h = 2 and 3",
            "within 5%",
            holds(all(abs(ratio - 1) <= 0.05 for ratio in ratios)),
        ),
    ]
    figure = Plate("01-independent", f"Independent nodes, N = {n}", panels)
    return Evidence("Independent nodes", [figure], claims, {"independent": model})


def loops(settings: Settings) -> Evidence:
    n = 7
    models = {"even-loop": loop(n), "odd-loop": loop(n, odd=True)}
    even, odd = map(exactly, models.values())
    ring = compile_model(models["even-loop"])
    links = [
        (ring.nodes[rule.inputs[0]], to) for to, rule in zip(ring.nodes, ring.rules, strict=True)
    ]
    figures = [Plate("02-loop", f"A loop of {n} nodes", links=links)]
    for name, kind, analysis in (("03-even-loop", "Even", even), ("04-odd-loop", "Odd", odd)):
        formula = PlotLine("the paper", range(n + 1), _as_printed(n, kind == "Odd"), style="theory")
        panel = Panel([PlotLine.of("exact", curve_of(analysis)), formula])
        figures.append(Plate(name, f"{kind} loop, N = {n}", [panel]))

    periods = [sorted({cycle.length or 0 for cycle in found.attractors}) for found in (even, odd)]
    exceptions = [
        f"the {'odd' if is_odd else 'even'} loop of {prime}, with {_spelled(measured)}"
        for prime in _PRIMES
        for is_odd in (False, True)
        if (measured := list(curve_of(exactly(loop(prime, is_odd))))) != _as_printed(prime, is_odd)
    ]
    claims = [
        Claim(
            "An even prime loop has periods 1 and N, and an odd one 2 and 2N",
            f"at N = {n}: {periods[0]} and {periods[1]}",
            "equal",
            holds(periods == [[1, n], [2, 2 * n]]),
        ),
        Claim(
            "Even loop of 7: P_ret is 0 for odd h, and 2(N-1) / 2^N = 3/32 for even h",
            _spelled(curve_of(even)),
            "equal",
            holds(list(curve_of(even)) == _as_printed(n, False)),
        ),
        Claim(
            "Odd loop of 7: P_ret is 3/32, but 1 for h = 0 and N",
            _spelled(curve_of(odd)),
            "equal",
            holds(list(curve_of(odd)) == _as_printed(n, True)),
        ),
        Claim(
            "Both formulas hold for every prime N",
            f"for all primes up to {_PRIMES[-1]}" + "".join(f", except {e}" for e in exceptions),
            "no exception",
            holds(not exceptions),
        ),
    ]
    return Evidence("Loops", figures, claims, models)


def _as_printed(n: int, odd: bool) -> list[Fraction]:
    """The paper's formula to the letter, which `theory.prime_loop` corrects for N = 2."""
    level = Fraction(2 * (n - 1), 2**n)
    if odd:
        return [Fraction(1), *[level] * (n - 1), Fraction(1)]
    return [Fraction(1), *(level * (h % 2 == 0) for h in range(1, n + 1))]


def _spelled(values: Iterable[Probability]) -> str:
    return "P_ret = " + ", ".join(map(str, values))
