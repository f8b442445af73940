"""The names of the formats, and the extensions that choose one for writing."""

READABLE = ("bn", "bnet", "equations", "booleannet", "sbml", "aeon", "ginsim", "cnet")
WRITABLE = ("bn", "bnet", "booleannet", "sbml", "dot")

EXTENSIONS = {
    ".bn": "bn",
    ".bnet": "bnet",
    ".booleannet": "booleannet",
    ".sbml": "sbml",
    ".xml": "sbml",
    ".dot": "dot",
    ".gv": "dot",
}
