"""A network's structure as a short summary, a full report, JSON and CSV."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from typing import Any

from boolmodels.report.document import Block, Rows, Section, Sheet, Views, styled
from boolmodels.report.formatting import assignments, count, counted, interval, listed
from boolmodels.report.provenance import preamble, setting_lines
from boolmodels.studies.structure.relevance import Partition
from boolmodels.studies.structure.sensitivity import CRITICAL_BAND, Sensitivity
from boolmodels.studies.structure.summary import Observation, Structure

_LISTED_COMPONENTS = 12


def views(structure: Structure) -> Views:
    return Views(
        sections=lambda width: _sections(structure),
        data=lambda: _data(structure),
        tables={"node": lambda: _rows(structure)},
    )


def summary_section(structure: Structure) -> Section:
    """What ends the report of `analyze`."""
    proved = structure.proved
    kinds = Counter(component.kind for component in proved.components)
    parts = [counted(n, kind + " component" * (kind == "complex")) for kind, n in kinds.items()]
    within = f" in {', '.join(parts)}" if parts else ""
    sentence = (
        f"Proved from the rules: {count(len(proved.frozen))} frozen and "
        f"{counted(len(proved.relevant), 'relevant node')}{within}."
    )
    sensitivity = f"Average sensitivity {_sensitivity(structure.sensitivity)}"
    return Section("Structure", sensitivity, [sentence])


def _data(structure: Structure) -> dict[str, Any]:
    """The top level is what is proved. `observed` has the same keys, or is null."""
    observed = structure.observed
    return {
        **preamble(structure.network),
        **_partition_data(structure.proved),
        "sensitivity": structure.sensitivity.value,
        "sensitivity_exact": structure.sensitivity.exact,
        "phase": structure.sensitivity.phase,
        "sensitivity_interval": [structure.sensitivity.low, structure.sensitivity.high],
        "observed": observed
        and {
            "attractors": observed.attractors,
            "starts": observed.starts,
            "complete": observed.complete,
            **_partition_data(observed.partition),
        },
        "not_observed": structure.not_observed or None,
        "seed": structure.seed,
    }


def _rows(structure: Structure) -> Rows:
    columns = ["role", "value", "component", "kind"]
    proved = _roles(structure.proved)
    observed = _roles(structure.observed.partition) if structure.observed else {}
    return Rows(
        ["node", *columns, *(f"observed_{column}" for column in columns)],
        (
            [node, *proved[node], *observed.get(node, [None] * 4)]
            for node in structure.network.space.nodes
        ),
    )


def _sections(structure: Structure) -> Iterator[Section]:
    network, observed, sensitivity = structure.network, structure.observed, structure.sensitivity
    yield Section(
        network.name or "Model",
        counted(len(network.space), "node"),
        setting_lines(network, start=False),
    )
    proof = "by following constants through them"
    yield Section("Proved from the rules", proof, [_partition_sheet(structure.proved)])
    if not observed:
        yield Section("Not observed", structure.not_observed, [])
    elif len(observed.partition.frozen) == len(structure.frozen):
        same = styled("No further node is frozen.", indent=2)
        yield Section("Observed", _evidence(observed), [same])
    else:
        blocks: list[Block] = [_partition_sheet(observed.partition)]
        if not observed.complete:
            doubt = "A node that is frozen here may change where no run went."
            blocks.append(styled((doubt, "quiet"), indent=2))
        yield Section("Observed", _evidence(observed), blocks)
    basis = f"{counted(sensitivity.estimated_rules, 'wide rule')} sampled"
    meaning = (
        "The nodes changed by one flip in one step, over all states. Large random networks are "
        f"frozen below 1 and chaotic above; within {CRITICAL_BAND} of 1 is called critical."
    )
    yield Section(
        "Average sensitivity",
        "exact, from the rules" if sensitivity.exact else basis,
        [styled(_sensitivity(sensitivity), indent=2), styled((meaning, "quiet"), indent=2)],
    )


def _partition_sheet(partition: Partition) -> Sheet:
    frozen, components = assignments(partition.frozen), partition.components
    within = f"in {counted(len(components), 'component')}" if components else ""
    rows = [
        ["frozen", count(len(frozen)), listed(frozen)],
        ["relevant", count(len(partition.relevant)), within],
    ]
    for component in components[:_LISTED_COMPONENTS]:
        rows.append([f"  {component.kind}", count(len(component.nodes)), listed(component.nodes)])
    if rest := components[_LISTED_COMPONENTS:]:
        size = sum(len(component.nodes) for component in rest)
        rows.append(["  others", count(size), f"in {count(len(rest))} more; see --format json"])
    rows.append(["following", count(len(partition.followers)), listed(partition.followers)])
    return Sheet(["", ">", ""], rows)


def _evidence(observed: Observation) -> str:
    attractors = counted(observed.attractors, "attractor")
    if observed.complete:
        return f"on every state of all attractors ({count(observed.attractors)})"
    if observed.starts is None:
        return f"on some states of the heaviest {attractors}"
    return f"on {attractors} reached from {count(observed.starts)} random starts"


def _sensitivity(sensitivity: Sensitivity) -> str:
    bounds = interval(sensitivity.low, sensitivity.high)
    estimated = "" if sensitivity.exact else f" (estimated, {bounds})"
    return f"{sensitivity.value:.3f}{estimated}: {sensitivity.phase}"


def _partition_data(partition: Partition) -> dict[str, Any]:
    return {
        "frozen": {node: int(value) for node, value in partition.frozen.items()},
        "relevant": partition.relevant,
        "components": [component.nodes for component in partition.components],
        "component_kinds": [component.kind for component in partition.components],
    }


def _roles(partition: Partition) -> dict[str, list[object]]:
    roles: dict[str, list[object]] = {
        node: ["frozen", int(value), None, None] for node, value in partition.frozen.items()
    }
    roles.update((node, ["following", None, None, None]) for node in partition.followers)
    for number, component in enumerate(partition.components, 1):
        roles.update((node, ["relevant", None, number, component.kind]) for node in component.nodes)
    return roles
