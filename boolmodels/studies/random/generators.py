"""The paper's kinds of network: independent nodes, loops and random Boolean networks."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from numbers import Real

from boolmodels.arguments import require_whole, switch
from boolmodels.compiler.network import Network, Table
from boolmodels.compiler.tables import readable_rule, simplified
from boolmodels.errors import OptionError, TooLargeError
from boolmodels.model.expressions import Var
from boolmodels.model.model import Model
from boolmodels.model.truth_tables import all_rows, column
from boolmodels.studies.random.draws import Draws

MAX_NODES = 10**7
MAX_ROWS = 10**8
"""Of all truth tables of one network together. A file with many more could not be read back."""

_MOST_FORMULAS = 100_000
"""Nobody reads a larger model, and plain tables are built and compiled in half the time."""

_COPY, _INVERT = 0b10, 0b01


def independent_nodes(n: int) -> Model:
    """Nodes that read only themselves. They take the rules 0, 1, copy and invert in turn.

    Args:
        n: The number of nodes.

    Returns:
        The model, with the nodes `x0`, `x1` and so on.

    Raises:
        OptionError: `n` is not a whole number from 1 to 10,000,000.

    Example:
        >>> boolmodels.analyze(boolmodels.independent_nodes(8)).pret[1]
        Fraction(1, 2)
    """
    require_whole("n", n, 1, MAX_NODES)
    tables = [simplified((node,), (0b00, 0b11, _COPY, _INVERT)[node % 4]) for node in range(n)]
    return _model(f"Independent nodes, N = {n}", f"independent -n {n}", tables)


def loop(n: int, odd: bool = False) -> Model:
    """A ring in which each node copies the one before.

    Args:
        n: The number of nodes.
        odd: Whether one node inverts instead.

    Returns:
        The model, with the nodes `x0`, `x1` and so on.

    Raises:
        OptionError: `n` is not a whole number from 1 to 10,000,000, or `odd` is not a truth value.

    Example:
        >>> boolmodels.analyze(boolmodels.loop(7, odd=True)).attractor_count
        10
    """
    require_whole("n", n, 1, MAX_NODES)
    odd = switch("odd", odd)
    name = f"{'Odd' if odd else 'Even'} loop, N = {n}"
    return _model(name, f"loop -n {n}" + " --odd" * odd, _ring(0, n, odd))


def loops(even: Sequence[int] = (), odd: Sequence[int] = ()) -> Model:
    """Several separate loops.

    Args:
        even: The lengths of the loops that only copy.
        odd: The lengths of the loops with one inversion.

    Returns:
        The model, with the nodes `x0`, `x1` and so on.

    Raises:
        OptionError: There is no loop, or a length is not a positive whole number.

    Example:
        >>> boolmodels.analyze(boolmodels.loops(even=[3], odd=[2])).pret[1]
        Fraction(2, 5)
    """
    even, odd = _lengths("even", even), _lengths("odd", odd)
    if not (*even, *odd):
        raise OptionError("give the length of at least one even or odd loop")
    require_whole("the total length", sum(even) + sum(odd), 1, MAX_NODES)
    tables: list[Table] = []
    comments, names, command = {}, [], "loops"
    for kind, lengths in (("even", even), ("odd", odd)):
        for length in lengths:
            comments[f"x{len(tables)}"] = f"{kind} loop of {length}"
            names.append(f"{kind} {length}")
            command += f" --{kind} {length}"
            tables += _ring(len(tables), length, kind == "odd")
    return _model("Loops, " + ", ".join(names), command, tables, comments)


def _lengths(name: str, given: Iterable[int]) -> list[int]:
    if not isinstance(given, Iterable) or not getattr(given, "ndim", 1):
        raise OptionError(f"{name} must list the lengths of loops, as in [3, 5], not {given!r}")
    lengths = list(given)
    for length in lengths:
        require_whole("the length of a loop", length, 1)
    return list(map(int, lengths))


def _ring(first: int, length: int, odd: bool) -> list[Table]:
    closing = Table((first + length - 1,), _INVERT if odd else _COPY)
    return [closing, *(Table((node,), _COPY) for node in range(first, first + length - 1))]


def random_model(
    n: int, k: float, *, seed: int = 0, bias: float = 0.5, canalizing: bool = False
) -> Model:
    """A random Boolean network: each node reads `k` distinct nodes through a random truth table.

    Args:
        n: The number of nodes.
        k: The inputs of each node, itself perhaps among them. 1.5 gives half of them 1, and half 2.
        seed: A seed gives the same network on every machine.
        bias: The probability of a 1 in a truth table.
        canalizing: Whether one value of one input decides each rule.

    Returns:
        The model, with the nodes `x0`, `x1` and so on.

    Raises:
        OptionError: An argument is outside its range.
        TooLargeError: The truth tables would have more than 100,000,000 rows.

    Example:
        >>> boolmodels.random_model(20, 3, seed=1)
        <Model 'Random network, N = 20, k = 3, seed 1': 20 nodes>
    """
    return RandomNetworks(n, k, bias, canalizing).model(seed)


@dataclass(frozen=True)
class RandomNetworks:
    """A family of random Boolean networks, with one member for each seed.

    Each node reads `k` distinct nodes, perhaps itself, through a random truth table.
    """

    n: int
    k: float
    """A fraction mixes the two nearest numbers: 1.5 gives half the nodes 1 input, and half 2."""
    bias: float = 0.5
    """The probability of a 1 in a truth table."""
    canalizing: bool = False
    """Whether one value of one input of each node decides its result."""

    def __post_init__(self) -> None:
        require_whole("n", self.n, 1, MAX_NODES)
        if not (isinstance(self.k, Real) and 0 <= self.k <= self.n):
            raise OptionError(f"k must lie between 0 and n = {self.n}, not {self.k!r}")
        if not (isinstance(self.bias, Real) and 0 <= self.bias <= 1):
            raise OptionError(f"bias must lie between 0 and 1, not {self.bias!r}")
        if int(self.n) << math.ceil(self.k) > MAX_ROWS:
            raise TooLargeError(
                f"n = {self.n:,} and k = {self.k:g} need too many rows of truth tables: "
                f"n * 2^k can be at most {MAX_ROWS:,}"
            )
        # Equal families must print, and so be stored, alike.
        object.__setattr__(self, "n", int(self.n))
        object.__setattr__(self, "k", int(self.k) if self.k % 1 == 0 else float(self.k))
        object.__setattr__(self, "bias", float(self.bias))
        object.__setattr__(self, "canalizing", switch("canalizing", self.canalizing))

    def __str__(self) -> str:
        bias = f", bias {self.bias}" if self.bias != 0.5 else ""
        return f"N = {self.n}, k = {self.k}{bias}" + ", canalizing" * self.canalizing

    @property
    def flags(self) -> str:
        """This family as options of `generate random` and `ensemble`."""
        bias = f" --bias {self.bias}" if self.bias != 0.5 else ""
        return f"-n {self.n} -k {self.k}{bias}" + " --canalizing" * self.canalizing

    def model(self, seed: int) -> Model:
        """The member with this seed. A comment names the drawn inputs that a rule ignores."""
        tables, comments = [], {}
        for node, (inputs, bits) in enumerate(self._draw(seed)):
            tables.append(table := simplified(inputs, bits))
            if len(table.inputs) < len(inputs):
                ignored = (f"x{signal}" for signal in inputs if signal not in table.inputs)
                comments[f"x{node}"] = "ignores " + ", ".join(ignored)
        return _model(self._name(seed), f"random {self.flags} --seed {seed}", tables, comments)

    def network(self, seed: int) -> Network:
        """What `compile_model(self.model(seed))` gives, without the detour through rules."""
        tables = tuple(simplified(inputs, bits) for inputs, bits in self._draw(seed))
        return Network(
            nodes=tuple(f"x{node}" for node in range(self.n)),
            rules=tables,
            name=self._name(seed),
            inputs=tuple(f"x{i}" for i, table in enumerate(tables) if table == ((i,), _COPY)),
        )

    def _name(self, seed: int) -> str:
        return f"Random network, {self}, seed {seed}"

    def _draw(self, seed: int) -> Iterator[tuple[list[int], int]]:
        draws = Draws(seed)
        fewer = math.floor(self.k)
        wider = round((self.k - fewer) * self.n)
        for width, count in ((fewer, self.n - wider), (fewer + 1, wider)):
            if count:
                inputs = draws.subsets(self.n, width, count).tolist()
                tables = draws.tables(width, self.bias, count)
                if self.canalizing and width:
                    tables = canalized(tables, width, self.bias, draws)
                yield from zip(inputs, tables, strict=True)


def canalized(tables: Sequence[int], width: int, bias: float, draws: Draws) -> list[int]:
    """Overwrite half of each table, so that one value of one input decides the result."""
    ones = all_rows(width)
    halves = [column(position, width) ^ flip for position in range(width) for flip in (0, ones)]
    chosen = draws.below(len(halves), len(tables)).tolist()
    results = (draws.uniform(len(tables)) < bias).tolist()
    return [
        bits | halves[half] if on else bits & ~halves[half]
        for bits, half, on in zip(tables, chosen, results, strict=True)
    ]


def _model(
    name: str, arguments: str, tables: Sequence[Table], comments: Mapping[str, str] | None = None
) -> Model:
    nodes = [Var(f"x{node}") for node in range(len(tables))]
    formulas = len(tables) <= _MOST_FORMULAS
    return Model(
        name,
        {
            node.name: readable_rule(table, nodes, formulas)
            for node, table in zip(nodes, tables, strict=True)
        },
        metadata={"name": name, "made_by": f"boolmodels generate {arguments}"},
        comments=comments or {},
    )
