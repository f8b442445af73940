"""Writes docs/reference.md from the docstrings of the public API.

python docs/tools/reference.py
"""

import inspect
import re
import textwrap
from pathlib import Path

import boolmodels
from boolmodels.results.display import Result

PAGE = Path(__file__).parents[1] / "reference.md"
HEAD = """\
# API reference

<!-- Written by docs/tools/reference.py from the docstrings. -->
The public API is what this page names. [Python](python.md) shows it at work.
An argument that a function's table leaves out is as for [`analyze`](#analyze). Every function
raises `OptionError` for an argument that it cannot use.

```pycon
>>> import boolmodels
```"""
_SECTION = re.compile(r"^(Args|Attributes|Returns|Raises|Example):\n", re.MULTILINE)
_AS_FOR_ANALYZE = re.compile(
    r"The model\.|(Clamps, as|Where runs begin, as|As) for `analyze`\.|.* now and then .*"
    r"|Cores to use\. It never changes a result\.|When sampling: the step budget of one run\."
    r"|(When sampling: t|T)he same seed gives the same result\."
    r"|What the phenotypes are about\. By default, as declared or guessed\."
    r"|`\"?synchronous\"?` or `\"?asynchronous\"?`\. By default,? the model's own.*"
)
_USUAL_ERROR = re.compile(r"An argument (cannot be used|is out of range|is of the wrong kind)\.")


def sections(thing):
    """The parts of a docstring by their headings. The text before them is under ""."""
    summary, *rest = _SECTION.split(inspect.cleandoc(thing.__doc__ or "") + "\n")
    bodies = (textwrap.dedent(body).strip() for body in rest[1::2])
    return {"": summary.strip(), **dict(zip(rest[::2], bodies, strict=True))}


def entries(body):
    """The `name: meaning` lines of a section."""
    pairs = (entry.split(":", 1) for entry in re.split(r"\n(?=\S)", body) if entry)
    return {name: " ".join(meaning.split()) for name, meaning in pairs}


def functions():
    """By public name."""
    found = {name: getattr(boolmodels, name) for name in boolmodels.__all__}
    own = vars(boolmodels.theory).items()
    found |= {f"theory.{n}": f for n, f in own if inspect.getmodule(f) is boolmodels.theory}
    found["result.to_frame"] = Result.to_frame
    return {name: f for name, f in found.items() if inspect.isfunction(f) and "._" not in name}


def classes():
    """The public ones, and all others that list their attributes in a module of a public name."""
    public = [getattr(boolmodels, name) for name in boolmodels.__all__]
    found = {thing.__name__: thing for thing in public if inspect.isclass(thing)}
    for module in filter(None, map(inspect.getmodule, public)):
        for name, thing in vars(module).items():
            is_ours = inspect.isclass(thing) and thing.__module__.startswith("boolmodels.")
            if is_ours and "Attributes" in sections(thing):
                found.setdefault(name, thing)
    return found


def table(title, rows):
    lines = [f"| `{name}` | {meaning.replace('|', '&#124;')} |" for name, meaning in rows.items()]
    return "\n".join([f"| {title} | meaning |", "|---|---|", *lines])


def call(function):
    words = []
    for parameter in inspect.signature(function).parameters.values():
        if parameter.kind is parameter.KEYWORD_ONLY and "*" not in words:
            words.append("*")
        default = parameter.default
        shown = default.__name__ if inspect.isfunction(default) else repr(default)
        if parameter.name != "self":
            words.append(parameter.name + ("" if default is parameter.empty else f"={shown}"))
    return f"({', '.join(words)})"


def function_entry(name, function):
    parts = sections(function)
    signature = textwrap.fill(name + call(function), 96, subsequent_indent="    ")
    yield from (f"### {name}", f"```text\n{signature}\n```", parts[""])
    own = entries(parts["Args"])
    if name != "analyze":
        own = {key: text for key, text in own.items() if not _AS_FOR_ANALYZE.fullmatch(text)}
    if own:
        yield table("argument", own)
    if parts.get("Returns", "None.") != "None.":
        yield f"**Returns:** {parts['Returns']}"
    errors = entries(parts["Raises"]).items()
    if raised := [
        f"`{error}`: {when}" for error, when in errors if not _USUAL_ERROR.fullmatch(when)
    ]:
        yield "**Raises:** " + " ".join(raised)
    yield f"```pycon\n{parts['Example']}\n```"


def class_entry(name, cls):
    parts = sections(cls)
    members = entries(parts.get("Attributes", ""))
    for key, member in vars(cls).items():
        is_method = inspect.isfunction(member)
        described = (
            is_method or hasattr(member, "fget") or hasattr(member, "func")
        ) and member.__doc__
        if described and not key.startswith("_"):
            members[key + (call(member) if is_method else "")] = " ".join(
                sections(member)[""].split()
            )
    yield from (f"### {name}", parts[""], *([table("attribute", members)] if members else []))


def page():
    blocks = [HEAD, "## Functions"]
    blocks += (block for item in functions().items() for block in function_entry(*item))
    blocks.append("## Results and errors")
    blocks += (block for item in classes().items() for block in class_entry(*item))
    return "\n\n".join(blocks) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
