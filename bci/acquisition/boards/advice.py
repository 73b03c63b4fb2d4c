"""Why a BrainFlow board did not open, and what to do about it."""

import os
import re
import sys
from collections.abc import Sequence

from bci.base.advice import advise
from bci.base.errors import BciError, InputError

_SERIAL = re.compile(
    r"cyton|cyton-daisy|ganglion|.*-bled|freeeeg\d+|ironbci.*|.*-serial.*|.*knight.*"
)
_NETWORK = re.compile(r".*-wifi|galea.*|notion-\d|crown|emotibit|streaming")
_BLUETOOTH = re.compile(
    r"muse.*|ganglion-native|brainbit.*|callibri.*|brainalive|gforce.*|enophone"
)
_GIVE_PORT = advise(
    terminal="with --set connection.serial_port=PORT ('bci list ports' shows the ports).",
    console="under Port.",
)


def explain_failure(board: str, port: str, error: str, log: Sequence[str]) -> BciError:
    """Return the error to raise, given the text of BrainFlow's exception and its log."""
    # The log quotes whatever a device on the wrong port has sent.
    lines = ("".join(filter(str.isprintable, line))[:200].strip(" .") for line in log)
    reason = "; ".join(list(dict.fromkeys(filter(None, lines)))[-3:])
    said = f'"{reason}" ({error.partition(":")[0]})' if reason else f'"{error}"'
    wrong = "INVALID_ARGUMENTS" in error or "UNABLE_TO_OPEN_PORT" in error
    place = f" on {port}" if port else ""
    message = advise(
        f"Can't open the board '{board}'{place}. BrainFlow says {said}.",
        _advice(board, port, f"{error} {reason}".casefold()),
    )
    return InputError(message) if wrong else BciError(message)


def _advice(board: str, port: str, reason: str) -> str:
    if "unable to config board" in reason:
        return "Check the commands in connection.config against the board's manual."
    if board == "unicorn":
        return _for_unicorn(reason)
    if board == "playback-file":
        return "Give a readable connection.file, and the connection.master_board that wrote it."
    if _SERIAL.fullmatch(board):
        return _for_serial(board, port, reason)
    if _NETWORK.fullmatch(board):
        return (
            "Check that it is on and on this computer's network, that no firewall blocks it, "
            "and that connection.ip_address and connection.ip_port are right."
        )
    if _BLUETOOTH.fullmatch(board):
        return _for_bluetooth(reason)
    if port:
        return _for_serial(board, port, reason)
    return (
        "Check that it is on and not in use, and that [connection] has the fields that "
        "BrainFlow's list of supported boards asks for."
    )


def _for_serial(board: str, port: str, reason: str) -> str:
    if not port:
        native = (
            "With no dongle, choose the profile ganglion-native." if board == "ganglion" else ""
        )
        return advise("Plug in its dongle or cable, and give its port", _GIVE_PORT, native)
    if sys.platform != "win32":
        if not os.path.exists(port):  # noqa: PTH110
            return advise(
                f"There is no port {port}. Plug in its dongle, or give another", _GIVE_PORT
            )
        if not os.access(port, os.R_OK | os.W_OK):
            return (
                f"You may not use {port}. Join the group that owns it (on Debian and Ubuntu: "
                "sudo usermod -aG dialout $USER), then log out and in."
            )
    if "unable_to_open_port" in reason:
        return advise(f"Close any other program that uses {port}, or give another port", _GIVE_PORT)
    switches = ""
    if board.startswith("cyton"):
        switches = " Its switch must be at PC, and the dongle's at GPIO_6."
    return advise(
        f"Check that the board is on, charged and near.{switches} "
        f"If {port} is another device's, give the right port",
        _GIVE_PORT,
    )


def _for_bluetooth(reason: str) -> str:
    if "adapter" in reason or "bluetooth is disabled" in reason:
        return "Turn on this computer's Bluetooth, or plug in a Bluetooth Low Energy adapter."
    is_mac = sys.platform == "darwin"
    return advise(
        "Check that the headset is on and near, and that no phone or other program is connected "
        "to it.",
        advise(terminal="Of several, choose one with --set connection.mac_address=ADDRESS."),
        "Allow your terminal to use Bluetooth in System Settings." if is_mac else "",
    )


def _for_unicorn(reason: str) -> str:
    if sys.platform == "darwin":
        return (
            "There is no driver for the Unicorn on macOS. Run Unicorn LSL on a Windows computer "
            "on the same network, and choose the profile unicorn-lsl."
        )
    if "load library" in reason and sys.platform == "linux":
        return "Its driver needs libbluetooth. On Debian and Ubuntu: sudo apt install libbluetooth3"
    return advise(
        "Switch the headset on, pair it in this computer's Bluetooth settings, and close Unicorn "
        "Suite.",
        terminal="Of several, choose one with --set connection.serial_number=UN-…",
    )
