"""Where typed text goes. The names here are what a plug-in of the group `bci.outputs` needs."""

from bci.outputs.queued import ClosableOutput
from bci.spelling.output import Edit, Output

__all__ = ["ClosableOutput", "Edit", "Output"]
