"""Any result as its command prints it."""

import csv
import io
import json

from boolmodels.report.render.data import to_csv, to_json
from boolmodels.report.render.notebook import views_of
from tests.report.builders import printed


def text_of(result, width=80):
    return printed(views_of(result).sections(width), width)


def json_of(result):
    return json.loads(to_json(views_of(result).data()))


def csv_of(result, rows=None):
    return to_csv(*views_of(result).table(rows)[:2])


def rows_of(result, rows=None):
    return list(csv.DictReader(io.StringIO(csv_of(result, rows))))
