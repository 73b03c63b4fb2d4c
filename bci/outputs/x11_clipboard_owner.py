"""A program that offers its standard input as the X11 clipboard until something else is copied.

X11 stores no clipboard: each paste asks the program that copied. So that the text outlasts the
run, this one goes on in the background once it has the clipboard.
"""

import os
import sys
from typing import Any

from Xlib import X, Xatom
from Xlib.display import Display
from Xlib.protocol.event import SelectionNotify

_ATOM_BITS = 32
_TEXT_BITS = 8


def main() -> None:
    content = sys.stdin.buffer.read()
    display = Display()
    # A program that asks for the text may be gone before the answer.
    display.set_error_handler(lambda *error: None)
    atom = display.get_atom
    window = display.screen().root.create_window(0, 0, 1, 1, 0, X.CopyFromParent)
    window.set_selection_owner(atom("CLIPBOARD"), X.CurrentTime)
    if display.get_selection_owner(atom("CLIPBOARD")) != window:
        sys.exit(1)
    if sys.platform != "win32":
        if os.fork():
            os._exit(0)
        os.setsid()
        os.chdir("/")
    forms = {atom(name): content for name in ("UTF8_STRING", "text/plain;charset=utf-8")}
    forms[Xatom.STRING] = content.decode().encode("latin-1", "replace")
    while (event := display.next_event()).type != X.SelectionClear:
        if event.type == X.SelectionRequest:
            _answer(event, forms, atom("TARGETS"))
            display.flush()


def _answer(request: Any, forms: dict[int, bytes], targets: int) -> None:
    asker = request.requestor
    place = request.property or request.target
    if request.target == targets:
        asker.change_property(place, Xatom.ATOM, _ATOM_BITS, [targets, *forms])
    elif request.target in forms:
        asker.change_property(place, request.target, _TEXT_BITS, forms[request.target])
    else:
        place = X.NONE
    same = {name: getattr(request, name) for name in ("time", "requestor", "selection", "target")}
    asker.send_event(SelectionNotify(property=place, **same))


if __name__ == "__main__":
    main()
