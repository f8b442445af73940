"""The names of the formats, and the extensions that choose one for writing."""

READABLE = (
    *("bn", "bnet", "equations", "booleannet", "sbml"),
    *("aeon", "ginsim", "cnet", "maboss", "biolqm", "boolsim", "tabularqual"),
)
WRITABLE = ("bn", "bnet", "booleannet", "sbml", "maboss", "dot")

EXTENSIONS = {
    ".bn": "bn",
    ".bnet": "bnet",
    ".booleannet": "booleannet",
    ".sbml": "sbml",
    ".xml": "sbml",
    ".bnd": "maboss",
    ".dot": "dot",
    ".gv": "dot",
}

MODEL_SUFFIXES = (
    *(".bn", ".bnet", ".booleannet", ".sbml", ".aeon"),
    *(".ginml", ".zginml", ".cnet", ".bnd"),
)
"""These hold nothing but models. `.txt`, `.csv`, `.xlsx`, `.xml` and `.zip` hold anything."""

ARCHIVE_MARKS = (b"PK\3\4", b"PK\5\6", b"\x1f\x8b")
"""The first bytes of a zip or gzip file."""

WORKBOOK = "xl/workbook.xml"
"""The part by which a zip is known to be one."""

GINSIM_GRAPHS = ("regulatorygraph.ginml", "ginml")
"""What GINsim calls the graph within its zip, in lower case."""
