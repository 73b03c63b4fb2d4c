"""Making a Cyton's Daisy agree with the profile.

A fitted Daisy attaches at each reset, and its packets then alternate with the board's.
BrainFlow asks nothing, and would read two electrodes as one, or one as two.
"""

from collections.abc import Callable

from bci.base.errors import BciError, InputError


def match(board: str, port: str, command: Callable[[str], str]) -> str | None:
    """Attach or detach the Daisy as `board` needs it, and return what the user should know."""
    if board == "cyton" and "daisy removed" in command("c"):
        return (
            f"The Cyton on {port} has a Daisy fitted, which is switched off for this run. "
            "To use all 16 channels, choose the profile cyton-daisy."
        )
    if board == "cyton-daisy" and "16$$$" not in (answer := command("C")):
        if "8$$$" in answer:
            raise InputError(
                f"The Cyton on {port} has no Daisy, and the profile needs one. Switch the board "
                "off and press the Daisy onto it, or choose the profile cyton."
            )
        raise BciError(
            f"The Cyton on {port} did not say whether it has a Daisy. Switch it off and on."
        )
    return None
