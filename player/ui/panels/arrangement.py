"""Finds the toolbars and panels around the score."""

from PySide6.QtWidgets import QDockWidget, QMainWindow, QToolBar, QWidget


def bars_and_panels(window: QMainWindow) -> list[QWidget]:
    """Returns the window's own toolbars and panels."""
    parts: list[QWidget] = [*window.findChildren(QToolBar), *window.findChildren(QDockWidget)]
    return [part for part in parts if part.parent() is window]
