"""The language server: which request is answered by what."""

from __future__ import annotations

import asyncio
import logging
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from lsprotocol import types as t
from pygls.exceptions import JsonRpcException
from pygls.lsp.server import LanguageServer

from boolmodels.editor import checking, navigation
from boolmodels.editor.buffer import FILE, Buffer
from boolmodels.editor.completion import complete
from boolmodels.editor.hover import hover
from boolmodels.errors import OptionError
from boolmodels.language.layout import format_bn
from boolmodels.language.symbols import Mention, mentions_of
from boolmodels.model.diagnostics import Diagnostic, ModelError
from boolmodels.version import __version__

_PAUSE = 0.005
"""Seconds in which edits that are already on their way overtake the last one."""

_SEVERITIES = {
    "error": t.DiagnosticSeverity.Error,
    "warning": t.DiagnosticSeverity.Warning,
    "note": t.DiagnosticSeverity.Information,
}


class _Refusal(JsonRpcException):
    """An answer for the user, which pygls would also log as a crash."""

    CODE = t.LSPErrorCodes.RequestFailed.value


@dataclass
class _OpenFile:
    buffer: Buffer | None = None
    publishing: asyncio.TimerHandle | None = None
    check: asyncio.Task[None] | None = None
    checked: list[Diagnostic] = field(default_factory=list)
    """What the last save found beyond what typing shows."""


class Server(LanguageServer):
    def __init__(self) -> None:
        # Whole texts: pygls would apply an edit to the wrong line after a form feed or U+2028.
        super().__init__("boolmodels", __version__, t.TextDocumentSyncKind.Full)
        self.files: dict[str, _OpenFile] = {}
        self.is_shut_down = False
        self.exit_code = 0

    def buffer(self, uri: str) -> Buffer:
        file = self.files.get(uri) or _OpenFile()
        text = self.workspace.get_text_document(uri).source if uri in self.files else ""
        if file.buffer is None or file.buffer.text != text:
            earlier, file.buffer = file.buffer, None
            file.buffer = Buffer(text, self.workspace.position_codec, earlier)
        return file.buffer

    def mention(self, uri: str, position: t.Position) -> tuple[Buffer, Mention | None]:
        buffer = self.buffer(uri)
        return buffer, buffer.mention_at(*buffer.cursor(position))

    def problems(self, uri: str) -> list[Diagnostic]:
        buffer = self.buffer(uri)
        checked = self.files[uri].checked if uri in self.files else []
        return list(dict.fromkeys([*buffer.problems, *_still_there(checked, buffer)]))

    def publish(self, uri: str) -> None:
        buffer = self.buffer(uri)
        diagnostics = [_diagnostic(buffer, problem) for problem in self.problems(uri)]
        version = self.workspace.get_text_document(uri).version
        self.text_document_publish_diagnostics(
            t.PublishDiagnosticsParams(uri=uri, diagnostics=diagnostics, version=version)
        )


def serve() -> int:
    """On stdin and stdout, until the editor says `exit` or goes away. Gives the exit code."""
    server = Server()
    features = (
        (t.SHUTDOWN, None, _shutdown),
        (t.EXIT, None, _exit),
        (t.TEXT_DOCUMENT_DID_OPEN, None, _opened),
        (t.TEXT_DOCUMENT_DID_CHANGE, None, _changed),
        (t.TEXT_DOCUMENT_DID_SAVE, None, _saved),
        (t.TEXT_DOCUMENT_DID_CLOSE, None, _closed),
        (t.TEXT_DOCUMENT_COMPLETION, t.CompletionOptions(trigger_characters=['"']), _completion),
        (t.TEXT_DOCUMENT_HOVER, None, _hover),
        (t.TEXT_DOCUMENT_DEFINITION, None, _definition),
        (t.TEXT_DOCUMENT_REFERENCES, None, _references),
        (t.TEXT_DOCUMENT_PREPARE_RENAME, None, _prepare_rename),
        (t.TEXT_DOCUMENT_RENAME, None, _rename),
        (t.TEXT_DOCUMENT_DOCUMENT_SYMBOL, None, _outline),
        (t.TEXT_DOCUMENT_FORMATTING, None, _formatting),
        (t.TEXT_DOCUMENT_CODE_ACTION, t.CodeActionOptions([t.CodeActionKind.QuickFix]), _fixes),
    )
    for method, options, handler in features:
        server.feature(method, options)(handler)
    logging.getLogger("pygls.protocol.json_rpc").addFilter(
        lambda record: not (record.exc_info and record.exc_info[0] is _Refusal)
    )
    server.start_io()
    return server.exit_code


# pygls passes the server to a handler whose first parameter is called `ls`.


def _shutdown(ls: Server, params: None) -> None:
    ls.is_shut_down = True


def _exit(ls: Server, params: None) -> None:
    """The protocol asks for 1 unless `shutdown` came first. pygls swallows its own code."""
    ls.exit_code = int(not ls.is_shut_down)


def _opened(ls: Server, params: t.DidOpenTextDocumentParams) -> None:
    ls.files.setdefault(params.text_document.uri, _OpenFile())
    ls.publish(params.text_document.uri)


def _changed(ls: Server, params: t.DidChangeTextDocumentParams) -> None:
    if file := ls.files.get(uri := params.text_document.uri):
        if file.publishing:
            file.publishing.cancel()
        file.publishing = asyncio.get_running_loop().call_later(_PAUSE, ls.publish, uri)


def _saved(ls: Server, params: t.DidSaveTextDocumentParams) -> None:
    async def check(file: _OpenFile, buffer: Buffer) -> None:
        mistaken = not buffer.is_ours or any(p.severity == "error" for p in buffer.problems)
        found = [] if mistaken else await checking.check(buffer.plain, FILE)
        file.checked = [problem for problem in found if problem not in buffer.problems]
        ls.publish(uri)

    if file := ls.files.get(uri := params.text_document.uri):
        if file.check:
            file.check.cancel()
        file.check = asyncio.create_task(check(file, ls.buffer(uri)))


def _closed(ls: Server, params: t.DidCloseTextDocumentParams) -> None:
    file = ls.files.pop(params.text_document.uri, _OpenFile())
    for pending in (file.publishing, file.check):
        if pending:
            pending.cancel()
    ls.text_document_publish_diagnostics(
        t.PublishDiagnosticsParams(uri=params.text_document.uri, diagnostics=[])
    )


def _completion(ls: Server, params: t.CompletionParams) -> t.CompletionList:
    buffer = ls.buffer(params.text_document.uri)
    items = complete(buffer, *buffer.cursor(params.position))
    return t.CompletionList(is_incomplete=False, items=items)


def _hover(ls: Server, params: t.HoverParams) -> t.Hover | None:
    buffer, mention = ls.mention(params.text_document.uri, params.position)
    if mention and (text := hover(buffer, mention)):
        return t.Hover(t.MarkupContent(t.MarkupKind.Markdown, text), buffer.span(mention.place))
    return None


def _definition(ls: Server, params: t.DefinitionParams) -> t.Location | None:
    buffer, mention = ls.mention(params.text_document.uri, params.position)
    place = navigation.definition(buffer, mention) if mention else None
    return t.Location(params.text_document.uri, buffer.span(place)) if place else None


def _references(ls: Server, params: t.ReferenceParams) -> list[t.Location]:
    buffer, mention = ls.mention(params.text_document.uri, params.position)
    return [
        t.Location(params.text_document.uri, buffer.span(other.place))
        for other in (mentions_of(buffer.document, mention.symbol) if mention else ())
        if params.context.include_declaration or not other.defines
    ]


def _prepare_rename(ls: Server, params: t.PrepareRenameParams) -> t.PrepareRenamePlaceholder | None:
    buffer, mention = ls.mention(params.text_document.uri, params.position)
    if mention is None:
        return None
    return t.PrepareRenamePlaceholder(buffer.span(mention.place), mention.symbol.stem)


def _rename(ls: Server, params: t.RenameParams) -> t.WorkspaceEdit | None:
    buffer, mention = ls.mention(params.text_document.uri, params.position)
    if mention is None:
        return None
    try:
        edits = navigation.rename(buffer, mention, params.new_name)
    except OptionError as error:
        raise _Refusal(str(error)) from None
    return t.WorkspaceEdit(changes={params.text_document.uri: edits})


def _outline(
    ls: Server, params: t.DocumentSymbolParams
) -> list[t.DocumentSymbol] | list[t.SymbolInformation]:
    uri = params.text_document.uri
    entries = navigation.outline(ls.buffer(uri))
    client = ls.client_capabilities.text_document
    if (
        client
        and client.document_symbol
        and client.document_symbol.hierarchical_document_symbol_support
    ):
        return entries
    return [
        t.SymbolInformation(name=e.name, kind=e.kind, location=t.Location(uri, e.selection_range))
        for e in entries
    ]


def _formatting(ls: Server, params: t.DocumentFormattingParams) -> list[t.TextEdit] | None:
    """Line ends stay as they are: they are a setting of the editor."""
    buffer = ls.buffer(params.text_document.uri)
    try:
        tidy = format_bn(buffer.plain) if buffer.is_ours else buffer.plain
    except ModelError:
        return None
    everything = buffer.whole_lines(range(1, len(buffer.lines) + 1))
    return [t.TextEdit(everything, tidy.replace("\n", buffer.newline))] * (tidy != buffer.plain)


def _fixes(ls: Server, params: t.CodeActionParams) -> list[t.CodeAction]:
    uri, lines = params.text_document.uri, range(params.range.start.line, params.range.end.line + 1)
    only = params.context.only
    if only and not {t.CodeActionKind.QuickFix, t.CodeActionKind.Empty}.intersection(only):
        return []
    buffer = ls.buffer(uri)
    return [
        t.CodeAction(
            title=fix.title,
            kind=t.CodeActionKind.QuickFix,
            diagnostics=[_diagnostic(buffer, problem)],
            edit=t.WorkspaceEdit(changes={uri: [buffer.edit(fix.place, fix.text)]}),
        )
        for problem in ls.problems(uri)
        if problem.place.line - 1 in lines
        for fix in buffer.fixes(problem)
    ]


def _diagnostic(buffer: Buffer, problem: Diagnostic) -> t.Diagnostic:
    return t.Diagnostic(
        range=buffer.span(problem.place),
        message=problem.message + (f"\nhelp: {problem.hint}" if problem.hint else ""),
        severity=_SEVERITIES[problem.severity],
        source="boolmodels",
    )


def _still_there(checked: list[Diagnostic], buffer: Buffer) -> Iterator[Diagnostic]:
    """What a save found stays with its line until that line is changed."""
    lines = buffer.document.source.lines
    for problem in checked:
        place = problem.place
        same = [number for number, line in enumerate(lines, 1) if line == place.text]
        if not place.line:
            yield problem
        elif same:
            nearest = min(same, key=lambda number: abs(number - place.line))
            yield replace(problem, place=replace(place, line=nearest))
