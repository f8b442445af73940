"""Any result as a data frame, and as the output of a notebook's cell."""

from __future__ import annotations

import importlib
import io
import warnings
from fractions import Fraction
from typing import TYPE_CHECKING

from boolmodels.errors import BoolmodelsError
from boolmodels.report.document import Views
from boolmodels.results.display import Result

if TYPE_CHECKING:
    import pandas

_WIDTH = 100
_BLOCK = '<pre style="line-height:1.25;white-space:pre;overflow-x:auto">{code}</pre>'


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
    return pandas.DataFrame(cells, columns=list(table.columns))


def html(result: Result) -> str:
    views = views_of(result)
    if views.html:
        return views.html()
    from rich.console import Console

    console = Console(
        file=io.StringIO(),
        width=_WIDTH,
        record=True,
        force_jupyter=False,
        markup=False,
        emoji=False,
        highlight=False,
    )
    for renderable in views.text(_WIDTH):
        console.print(renderable)
    return console.export_html(inline_styles=True, code_format=_BLOCK)
