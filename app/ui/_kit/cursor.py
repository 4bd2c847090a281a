"""Where the operator's next key will go."""

from PySide6.QtWidgets import QWidget


def has_cursor(widget: QWidget) -> bool:
    """Unlike `hasFocus`, also while a file dialog, a menu or another program is in front.

    An answer from another thread can arrive at such a time, and must still move the cursor.
    """
    while proxy := widget.focusProxy():
        widget = proxy
    return widget.window().focusWidget() is widget
