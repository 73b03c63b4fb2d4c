"""One selection: which keys flash, what their scores say, and when that is enough."""
