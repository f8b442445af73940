import itertools
import json
import os
import re
import subprocess
from html import unescape
from html.parser import HTMLParser

import boolmodels
from boolmodels.report.analysis.sections import page_sections
from boolmodels.report.model import model_html
from boolmodels.report.render.html import article, page
from tests.report.builders import AWKWARD, CELL, DOSE, VOTE, analysed, yeast


def page_of(model):
    sections = page_sections(boolmodels.analyze(model), model, "boolmodels analyze m.bn")
    return page(model.name, [article(sections)])


def elements(markup):
    found = []
    parser = HTMLParser()
    parser.handle_starttag = lambda tag, attributes: found.append((tag, dict(attributes)))
    parser.feed(markup)
    return found


def test_the_page_refers_to_nothing_outside_and_keeps_names_as_text():
    model = boolmodels.loads(AWKWARD)
    markup = page_of(model)
    found = elements(markup)
    links = [a[key] for _, a in found for key in ("src", "href") if key in a]
    assert [link[:11] for link in links] == ["data:image/"]
    tags = [tag for tag, _ in found]
    assert (tags.count("script"), tags.count("i"), tags.count("svg")) == (1, 0, 1)
    assert "&lt;/svg&gt;&lt;b&gt;" in markup
    assert "\x1b" not in markup
    assert markup == page_of(model)


def text_of(markup):
    body = re.sub(r"<(style|script)>.*?</\1>|</?tspan[^>]*>", "", markup, flags=re.S)
    return " ".join(unescape(re.sub("<[^>]+>", " ", body)).split())


def test_the_page_leads_with_the_answer():
    markup = page_of(boolmodels.loads(CELL))
    assert re.findall("<h2>(.*?) <small>", markup)[:3] == [
        "3 phenotypes",
        "2 conditions",
        "8 attractors",
    ]
    assert "P1 50.0% Arrest on; Clock oscillating P2 37.5% all off" in text_of(markup)
    assert re.search(r'width:75.0%;background:#D55E00"></div><div style="width:25.0%', markup)


def test_the_page_gives_what_every_input_does_to_every_output():
    text = text_of(page_of(boolmodels.loads(VOTE)))
    assert "input Out x[1] +31 x[2] +31 x[3] +31 x[4] +31 x[5] +31 Veto -31" in text


def test_the_page_cuts_no_name_and_no_list():
    names = [f"protein_{i}_{'phosphorylated_' * 5}{i}" for i in range(12)]
    rules = [f"input {names[0]}", *(f"{b} = {a}" for a, b in itertools.pairwise(names))]
    markup = page_of(boolmodels.loads("\n".join(rules))).replace("<wbr>", "")
    results, wiring = markup.split("<h2>To reproduce")[0].split("<h2>Wiring")
    labels = text_of("".join(re.findall("<text>.*?</text>", wiring))).split()
    assert labels == names
    assert all(name in results for name in names)
    assert not re.search(r"…|and \d+ more", text_of(results))


def test_the_diagram_shows_levels_as_one_node():
    markup = page_of(boolmodels.loads(DOSE))
    assert re.findall(r'class="link .*?<title>(.*?)<', markup) == [
        "Dose activates X",
        "X inhibits X",
        "X activates High",
    ]
    assert "_b1" not in markup


def test_a_model_shows_itself_in_a_notebook():
    text = text_of(model_html(boolmodels.loads(DOSE)))
    assert "3 nodes Inputs: Dose. Outputs: X. Levels: Dose 0..2, X 0..2." in text
    assert "High = X" in text
    assert "<script" not in model_html(boolmodels.loads(AWKWARD))


def test_a_result_shows_itself_in_a_notebook_without_styling_the_notebook():
    markup = analysed("A = B\nB = A")._repr_html_()
    assert "3 attractors" in markup
    assert "<script" not in markup
    style = re.sub(r"/\*.*?\*/|@media print \{", "", markup.split("</style>")[0][7:])
    for selectors in re.findall(r"([^{}]+)\{", style):
        assert all(one.strip().startswith(".boolmodels") for one in selectors.split(","))


# The page runs in a frame under its own security policy, and this looks at it from outside.
INSPECTOR = """<!doctype html><meta charset="utf-8"><pre id="seen"></pre>
<iframe width="1000" height="800" src="report.html" onload="
  const page = this.contentDocument, all = (query) => [...page.querySelectorAll(query)];
  const cln3 = all('.node').find((node) => node.querySelector('text').textContent == 'Cln3');
  cln3.dispatchEvent(new Event('pointerenter'));
  seen.textContent = JSON.stringify({
    headings: all('h2').map((heading) => heading.firstChild.textContent.trim()),
    plotted: page.querySelector('img').naturalWidth > 0,
    overflows: page.documentElement.scrollWidth > 1000,
    inhibitions: all('.link.inhibits').map((link) => link.textContent),
    near: all('.node.near text').map((label) => label.textContent),
    labelsFit: all('.node').every((node) =>
      node.querySelector('text').getBBox().width < node.querySelector('rect').getBBox().width),
  })"></iframe>"""


def test_the_page_works_in_chromium(tool, tmp_path):
    (tmp_path / "report.html").write_text(page_of(yeast()), encoding="utf-8")
    (tmp_path / "inspector.html").write_text(INSPECTOR, encoding="utf-8")
    quiet = ["gpu", "quic", "background-networking", "component-update", "sync"]
    done = subprocess.run(
        [
            tool("chromium"),
            *("--headless", "--no-first-run", "--allow-file-access-from-files", "--dump-dom"),
            *(f"--disable-{feature}" for feature in quiet),
            *(["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []),
            f"--user-data-dir={tmp_path / 'profile'}",
            (tmp_path / "inspector.html").as_uri(),
        ],
        capture_output=True,
        encoding="utf-8",
        timeout=120,
    )
    seen = json.loads(unescape(re.search(r'<pre id="seen">(.*?)</pre>', done.stdout)[1]))
    sections = ["7 attractors", "Probability of return", "Fragile nodes", "Wiring", "To reproduce"]
    assert seen["headings"] == sections
    assert (seen["plotted"], seen["labelsFit"], seen["overflows"]) == (True, True, False)
    assert len(seen["inhibitions"]) == 14  # the inhibitors in the table of Li et al.
    assert "Cdc20 inhibits Clb56" in seen["inhibitions"]
    assert seen["near"] == ["Cln3", "MBF", "SBF"]
