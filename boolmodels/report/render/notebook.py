"""Any result as a data frame, as a figure, and as the output of a notebook's cell."""

from __future__ import annotations

import importlib
import warnings
from fractions import Fraction
from typing import TYPE_CHECKING

from boolmodels.errors import BoolmodelsError
from boolmodels.report.document import Views
from boolmodels.report.formatting import WHOLE
from boolmodels.results.display import Result

if TYPE_CHECKING:
    import os

    import pandas
    from matplotlib.axes import Axes


def views_of(result: Result) -> Views:
    views: Views = importlib.import_module(result._report).views(result)
    return views


def frame(result: Result, rows: str | None) -> pandas.DataFrame:
    try:
        import pandas
    except ImportError:
        raise BoolmodelsError("to_frame needs pandas: pip install pandas") from None
    table = views_of(result).table(rows)
    cells = [[float(c) if isinstance(c, Fraction) else c for c in row] for row in table.rows]
    if table.cut:
        warnings.warn(table.cut, stacklevel=3)
    # pandas 2 tries a float for each integer, and overflows, unless it is told not to.
    data = pandas.DataFrame(cells, columns=list(table.columns), dtype=object)
    for at, title in enumerate(table.columns):
        column = [row[at] for row in cells]
        if column and not any(isinstance(cell, int) and cell >> 64 > 0 for cell in column):
            data[title] = column
    return data


def plot(
    result: Result, path: str | os.PathLike[str] | None, kind: str | None, ax: Axes | None
) -> Axes:
    from boolmodels.report.render.figure import place_drawing

    return place_drawing(views_of(result).drawing(kind), path, ax)


def html(result: Result) -> str:
    from boolmodels.report.render.html import notebook_html

    return notebook_html(views_of(result).sections(WHOLE))
