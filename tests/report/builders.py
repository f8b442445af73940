"""Results to render: real ones, and ones altered into what only a huge or sampled model gives."""

from dataclasses import replace

import click

import boolmodels
from boolmodels.files import bundled
from boolmodels.report.analysis.sections import sections
from boolmodels.report.render.terminal import terminal_text
from boolmodels.results.analysis import Sampling
from boolmodels.results.curve import Curve
from boolmodels.results.estimate import Estimate

AWKWARD = """\
---
name: "[bold]<script>alert(1)</script> $x^$ \\e[31m"
---
input "=cmd|x"
"[red]a[/red]" = not "細胞" and "=cmd|x"
"細胞" = "[red]a[/red]"
"Cdc2,Cdc13" = "Cdc2,Cdc13" or "_a_very_long_name_of_a_complex_that_goes_on_and_on_and_on"
"_a_very_long_name_of_a_complex_that_goes_on_and_on_and_on" = not "Cdc2,Cdc13" xor "=cmd|x"
"</svg><b>" = "Cdc2,Cdc13"
state "<i>A rather long name of a state" = {"Cdc2,Cdc13", "</svg><b>"}
"""

# Under either scheme: with Stress, Arrest is on and Clock oscillates. Without it Clock is off, and
# Arrest is on for the quarter of all starts that have both A and B. Light reaches no output.
CELL = """\
input Stress
input Light
A = A and B
B = A and B
Arrest = Stress or A
Clock = Stress and not Clock
Eye = Light
output Arrest, Clock
"""

# Out is on in 22 of 64 combinations. Each of x[1..5] decides it in 10 of 32, and Veto as often.
VOTE = """\
input x[i] for i in 1..5
input Veto
Out = x[1] + x[2] + x[3] + x[4] + x[5] - Veto >= 3
"""

# At Dose 2, X ends at level 2. At Dose 1 it swings between 1 and 2, and at Dose 0 it ends at 0.
DOSE = """\
input Dose: 0..2
X: 0..2 = 2 if Dose == 2 or Dose == 1 and X < 2 else 0
High = X == 2
output X
"""


def yeast():
    return boolmodels.load(bundled("models") / "yeast.bn")


def analysed(text, **options):
    return boolmodels.analyze(boolmodels.loads(text), **options)


def as_sampled(analysis, points, **sampling):
    """As if sampled. `points` maps h to (value, half-width)."""
    curve = {h: Estimate(value, value - half, value + half) for h, (value, half) in points.items()}
    facts = {
        "starts": 1000,
        "perturbations": 1000,
        "runs": 12_000,
        "unfinished": 0,
        "max_steps": 500,
        "unseen_weight": Estimate(0.0, 0.0, 0.003),
        "target_precision": 0.02,
        "precision": 0.02,
    }
    return replace(
        analysis,
        method="sampled",
        attractors=[replace(a, basin_size=None, pret=None) for a in analysis.attractors],
        pret=Curve({0: Estimate(1.0, 1.0, 1.0), **curve}),
        sampling=Sampling(**facts | sampling),
    )


def blurred(estimate):
    """With two ends that differ from the value, and from each other's distance to it."""
    value = float(estimate.value)
    return Estimate(value, value * 0.9, value + (1 - value) * 0.05)


def all_blurred(analysis):
    """As if every weight, of attractors, phenotypes and conditions, had been sampled."""
    sampled = as_sampled(analysis, {1: (0.5, 0.02)})
    outcomes = analysis.outcomes
    return replace(
        sampled,
        plateau=blurred(analysis.plateau),
        fragility={node: blurred(point) for node, point in analysis.fragility.items()},
        attractors=[
            replace(a, weight_interval=blurred(Estimate.exactly(a.weight))[1:])
            for a in sampled.attractors
        ],
        outcomes=replace(
            outcomes,
            phenotypes=tuple(replace(p, weight=blurred(p.weight)) for p in outcomes.phenotypes),
            conditions=outcomes.conditions
            and tuple(
                replace(c, weights=tuple(map(blurred, c.weights))) for c in outcomes.conditions
            ),
        ),
    )


def printed(sections, width=80):
    return click.unstyle(terminal_text(sections, width))


def report(analysis, width=80, top=None):
    return printed(sections(analysis, top, width), width)


def words(text):
    """The text with its line breaks and alignment undone."""
    return " ".join(text.split())
