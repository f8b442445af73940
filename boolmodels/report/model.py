"""A model as a notebook or a page shows it: what it is, its wiring, and its rules."""

from __future__ import annotations

from boolmodels.language.writer import write_bn
from boolmodels.model.model import Model
from boolmodels.model.validation import validate
from boolmodels.report.document import Block, Code, Folded, Section
from boolmodels.report.formatting import WHOLE, counted, listed
from boolmodels.report.graph.wiring import laid_out, wiring
from boolmodels.report.render.html import notebook_html

_MOST_UNFOLDED = 30  # nodes
_MOST_DRAWN = 120
_LONGEST_LISTING = 200_000


def model_html(model: Model) -> str:
    validate(model)
    size = len(model.rules)
    source = model.metadata.get("source")
    blocks: list[Block] = [f"Source: {source}"] if isinstance(source, str) else []
    lists = {
        "Inputs": model.inputs,
        "Outputs": list(model.outputs),
        "Levels": [f"{node} 0..{highest}" for node, highest in model.levels.items()],
        "Named states": list(model.states),
    }
    blocks += (f"{title}: {listed(names, WHOLE)}." for title, names in lists.items() if names)
    if 0 < size <= _MOST_DRAWN:
        diagram = laid_out(wiring(model), model.positions)
        blocks.append(diagram if size <= _MOST_UNFOLDED else Folded("The wiring", [diagram]))
    blocks.append(rules_block(model))
    remark = counted(size, "node") + (f", {model.update} updates" if model.update else "")
    return notebook_html([Section(model.name or "Model", remark, blocks)])


def rules_block(model: Model) -> Block:
    if len(listing := write_bn(model)) > _LONGEST_LISTING:
        return "The rules are too long to show; boolmodels.dumps(model) gives them."
    return Folded("The rules", [Code(listing)])
