"""A console with a call screen. Each line of its input begins or ends a call."""

import sys

from PyQt6 import QtCore, QtWidgets

from bci.console.call import CallScreen


def obey():
    if sys.stdin.readline().strip() == "begin":
        call.begin(window, "")
        print("calling", flush=True)
    else:
        call.end()


application = QtWidgets.QApplication([])
window = QtWidgets.QWidget()
window.setWindowTitle("bci console")
window.show()
call = CallScreen(lambda: None)
notifier = QtCore.QSocketNotifier(sys.stdin.fileno(), QtCore.QSocketNotifier.Type.Read)
notifier.activated.connect(obey)
application.exec()
