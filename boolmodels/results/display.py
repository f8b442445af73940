"""What every result can do in Python: become a data frame or a figure, and show itself."""

from __future__ import annotations

from typing import TYPE_CHECKING, ClassVar

if TYPE_CHECKING:
    import os

    import pandas
    from matplotlib.axes import Axes


class Result:
    _report: ClassVar[str]
    """The module whose `views(result)` renders it."""

    def to_frame(self, rows: str | None = None) -> pandas.DataFrame:
        """The table that `--format csv` prints, with plain numbers.

        Args:
            rows: What one row stands for, as with `--rows`. By default, as in the command.

        Returns:
            A pandas data frame. If it is only the head of a longer list, a warning says so.

        Raises:
            OptionError: This result has no such table.
            BoolmodelsError: pandas is not installed.

        Example:
            >>> result = boolmodels.analyze(boolmodels.load("yeast.bn"))
            >>> result.to_frame("attractor")["basin_size"].tolist()
            [1764, 151, 109, 9, 7, 7, 1]
        """
        from boolmodels.report.render.notebook import frame

        return frame(self, rows)

    def plot(
        self,
        path: str | os.PathLike[str] | None = None,
        kind: str | None = None,
        ax: Axes | None = None,
    ) -> Axes:
        """The same as `boolmodels.plot(result, path, kind, ax)`."""
        from boolmodels.report.render.notebook import plot

        return plot(self, path, kind, ax)

    def _repr_html_(self) -> str:
        from boolmodels.report.render.notebook import html

        return html(self)
