"""The figure of `control`: in how many sets, and of what size, each clamp takes part."""

from __future__ import annotations

from collections import Counter

from matplotlib.axes import Axes

from boolmodels.report.document import Drawing, colour
from boolmodels.report.formatting import counted
from boolmodels.report.provenance import figure_title
from boolmodels.report.render.figure import label_length, legend_in_line, literal, whole_ticks
from boolmodels.report.words import target_words
from boolmodels.studies.control import Control

_ROWS = 30


def clamps_drawing(result: Control) -> Drawing:
    """Clamps that work in small sets lead."""
    sizes = sorted({own.size for own in result.interventions})
    uses = Counter((c, own.size) for own in result.interventions for c in own.fix.items())
    clamps = list(dict.fromkeys(clamp for clamp, _ in uses))
    shown = sorted(clamps, key=lambda clamp: [-uses[clamp, size] for size in sizes])[:_ROWS]
    labels = [literal(f"{node}={level}") for node, level in shown]
    found = "at least " * (not result.complete) + counted(len(result.interventions), "intervention")
    found += f" of up to {counted(result.up_to, 'clamp')}"
    title = (
        f"{literal(figure_title(result.network), 70)}\n"
        f"{found} for {literal(target_words(result.target))}"
    )
    title += f"\nthe first {len(shown)} of their {len(clamps)} clamps" * (len(shown) < len(clamps))

    def draw(axes: Axes) -> None:
        axes.set_title(title, loc="left")
        if not shown:
            words = "no clamp is needed" if sizes else "none was found"
            axes.text(0.5, 0.5, words, ha="center", va="center", transform=axes.transAxes)
            axes.set_axis_off()
            return
        ends, bars = [0] * len(shown), []
        for size in sizes:
            lengths = [uses[clamp, size] for clamp in shown]
            label = "alone" if size == 1 else f"in a set of {size}"
            own = axes.barh(
                range(len(shown)), lengths, left=ends, color=colour(size - 1), label=label
            )
            own[0].set_label(label)
            bars.append(own[0])
            ends = [end + length for end, length in zip(ends, lengths, strict=True)]
        axes.set_yticks(range(len(shown)), labels, fontsize=8)
        axes.set(xlabel="minimal interventions that hold the clamp", ylim=(len(shown) - 0.5, -0.5))
        axes.set_xlim(0, 1.03 * max(ends))
        axes.tick_params(axis="y", length=0)
        whole_ticks(axes.xaxis)
        legend_in_line(axes, bars)

    return Drawing(draw, (label_length(labels) + 5.4, 2 + 0.19 * len(shown)))
