"""The operator's window: Qt and pyqtgraph, in a process of its own."""
