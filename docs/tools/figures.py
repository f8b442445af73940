"""Draws the manual's figures, but for the paper's, with the commands that a user would type.

    python docs/tools/figures.py [GASTRIC]

GASTRIC is the reduced model of Flobak and others (2015), which is not in this repository. Without
it, that figure stays as it is.
"""

import shlex
import subprocess
import sys
from pathlib import Path

from PIL import Image

IMAGES = Path(__file__).parents[1] / "images"
AT_REST = "cell_fate.bn --from Resting,TNF --update async"
COMMANDS = {
    "yeasts.svg": "analyze yeast.bn fission_yeast.bn --plot",
    "flow.png": "graph yeast.bn -o",
    "wiring.png": "graph cell_fate.bn --kind wiring --paint 1 -o",
    "fates.png": f"analyze {AT_REST} --no-pret --figure phenotypes --plot",
    "apoptosis.png": f"screen {AT_REST} --mutants --target Apoptosis=on --plot",
    "timecourse.png": f"timecourse {AT_REST} --until 30 --method sampled"
    " --mutant CASP8=0 --mutant RIP1=0 --mutant NFkB=0 --plot",
}
if sys.argv[1:]:
    COMMANDS["synergies.png"] = (
        f"screen {shlex.quote(sys.argv[1])} --update async --fix GSK3=0,betacatenin=1 --pairs"
        " --score 'Prosurvival - Antisurvival' --nodes MEK=0,TAK1=0,PI3K=0,AKT=0,p38alpha=0 --plot"
    )

for name, command in COMMANDS.items():
    path = IMAGES / name
    words = [sys.executable, "-m", "boolmodels", *shlex.split(command), path]
    subprocess.run(words, stdout=subprocess.DEVNULL, check=True)
    if path.suffix == ".png":  # a screen needs half the dots of print, and few colours
        Image.open(path).convert("RGB").reduce(2).quantize().save(path, optimize=True)
