"""Plots of whole performances: tempo against year, and the similarity matrix with its dendrogram."""

import math

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen

from player.base.wording import count_with_noun
from player.compare.comparison import Branch, Curve, dendrogram
from player.ui.compare.canvas import CENTRED, LEFT, Canvas, Finder, Spot, number_text, ticks
from player.ui.compare.row_plots import paint_names

_LEAST_FOR_A_TREND = 5
_DOT_PX = 3.2
_REACH_PX = 12


def _explain(canvas: Canvas, area: QRectF, text: str) -> Finder:
    """Paints a message instead of a plot, and returns a finder that finds nothing."""
    canvas.painter.setPen(QColor(canvas.look.muted))
    canvas.painter.drawText(area, CENTRED | Qt.TextFlag.TextWordWrap, text)
    return lambda _: None


def paint_years(canvas: Canvas, area: QRectF) -> Finder:
    """Paints each recording's mean tempo against its year, and returns what finds the dot at the pointer."""
    comparison = canvas.comparison
    painter = canvas.painter
    line_px = canvas.line_px
    means = (
        (curve, curve.timeline.credits.year, comparison.mean_tempo(curve, canvas.axis_range))
        for curve in comparison.curves
    )
    dated = [(curve, year, tempo * canvas.per_quarter) for curve, year, tempo in means if year and tempo]
    if not dated:
        return _explain(
            canvas, area, "No recording has a year yet. Double-click in the Year column of the list of recordings."
        )
    years, tempi = (np.array([one[part] for one in dated], dtype=float) for part in (1, 2))
    plot = area.adjusted(canvas.width_of("−000") + 8 + 2 * line_px, 1.4 * line_px, -line_px, -2 * line_px - 6)
    y = canvas.value_axis(plot, tempi.min(), tempi.max(), ("Mean tempo", f"({canvas.tempo_unit})"))
    first, last = years.min() - 2 - 0.05 * np.ptp(years), years.max() + 2 + 0.08 * np.ptp(years)

    def x(year: float) -> float:
        return float(plot.left() + plot.width() * (year - first) / (last - first))

    for year in ticks(first, last, max(2, min(int(last - first), int(plot.width() / canvas.width_of("0000000"))))):
        canvas.rule(x(year), plot.bottom(), x(year), plot.bottom() + 3)
        canvas.text(QRectF(x(year) - 40, plot.bottom() + 4, 80, line_px), CENTRED, f"{year:g}", canvas.look.muted)
    canvas.text(QRectF(plot.left(), plot.bottom() + 4 + line_px, plot.width(), line_px), CENTRED, "Year")
    notes = []
    if left_out := len(comparison.curves) - len(dated):
        notes.append(f"{count_with_noun(left_out, 'recording')} not shown: no year, or these bars are not played")
    if len(dated) >= _LEAST_FOR_A_TREND and np.ptp(years) and np.ptp(tempi):
        trend = np.polynomial.Polynomial.fit(years, tempi, 1)
        r = np.corrcoef(years, tempi)[0, 1]
        canvas.rule(x(years.min()), y(trend(years.min())), x(years.max()), y(trend(years.max())), canvas.look.muted)
        notes.insert(0, f"Least-squares line: r = {number_text(r)}, n = {len(dated)}")
    canvas.text(QRectF(plot.left(), area.top(), plot.width(), line_px), LEFT, "; ".join(notes), canvas.look.muted)
    dots = [(curve, QPointF(x(year), y(tempo))) for curve, year, tempo in dated]
    painter.setPen(QPen(QColor(canvas.look.paper), 0.8))
    for curve, at in dots:
        painter.setBrush(QColor(canvas.look.cursor if curve is canvas.heard else canvas.look.accent))
        painter.drawEllipse(at, _DOT_PX, _DOT_PX)
    _name_dots(canvas, plot, dots)
    unit = canvas.tempo_unit

    def find(point: QPointF) -> Spot | None:
        distances = [math.dist((at.x(), at.y()), (point.x(), point.y())) for _, at in dots]
        curve, year, tempo = dated[int(np.argmin(distances))]
        return (
            Spot([comparison.name_of(curve), f"{year}: {tempo:.1f} {unit}"], curve)
            if min(distances) < _REACH_PX
            else None
        )

    return find


def _name_dots(canvas: Canvas, plot: QRectF, dots: list[tuple[Curve, QPointF]]) -> None:
    """Names each dot on a side where the name covers nothing, the picked ones first. Those with no room go without."""
    picked = [canvas.comparison.curves[number] for number in canvas.figure.picked]
    taken = [QRectF(at.x() - _DOT_PX, at.y() - _DOT_PX, 2 * _DOT_PX, 2 * _DOT_PX) for _, at in dots]
    for curve, at in sorted(dots, key=lambda dot: not any(dot[0] is one for one in picked)):
        name = canvas.comparison.name_of(curve)
        width = min(canvas.width_of(name) + 2, plot.width() / 3)
        height = 0.85 * canvas.line_px
        gap = _DOT_PX + 2
        offsets = (gap, -height / 2), (-gap - width, -height / 2), (-width / 2, -gap - height), (-width / 2, gap)
        for rect in (QRectF(at.x() + dx, at.y() + dy, width, height) for dx, dy in offsets):
            if plot.contains(rect) and not any(map(rect.intersects, taken)):
                canvas.text(rect.adjusted(0, -4, 0, 4), CENTRED, name)
                taken.append(rect)
                break


def paint_likeness(canvas: Canvas, area: QRectF, names_px: float) -> Finder:
    """Paints the matrix of correlations in the order of the dendrogram beside it, and returns what finds its values."""
    comparison = canvas.comparison
    painter = canvas.painter
    line_px = canvas.line_px
    correlations = comparison.correlations(canvas.axis_range)
    np.fill_diagonal(correlations, np.nan)
    if np.isnan(correlations).all():
        return _explain(canvas, area, "This needs at least two aligned recordings with some bars in common.")
    tree = dendrogram(correlations)
    curves = [comparison.curves[comparison.alike[member]] for member in tree.members]
    count = len(tree.members)
    correlations = correlations[np.ix_(tree.members, tree.members)]
    room = area.adjusted(names_px, 0, -canvas.scale_width_px, -2 * line_px - 6)
    tree_px = min(0.3 * room.width(), 14 * line_px)
    plot = QRectF(room.left(), room.top(), min(room.width() - tree_px, 1.6 * room.height()), room.height())
    low, high = np.nanmin(correlations) - 0.01, np.nanmax(correlations) + 0.01
    width, height = plot.width() / count, plot.height() / count
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
    for row, own in enumerate(correlations):
        for column, tint in enumerate(canvas.ramp(np.nan_to_num((own - low) / (high - low)))):
            rect = QRectF(plot.left() + column * width, plot.top() + row * height, width + 0.5, height + 0.5)
            painter.fillRect(rect.intersected(plot), QColor(canvas.look.paper) if math.isnan(own[column]) else tint)
    painter.restore()
    canvas.rule(plot.left(), plot.top(), plot.right(), plot.bottom())
    painter.setBrush(Qt.BrushStyle.NoBrush)
    painter.drawRect(plot)
    paint_names(canvas, plot, names_px, curves)
    _paint_branch(canvas, tree, QRectF(plot.right() + 3, plot.top(), (tree_px - 6) / max(tree.distance, 1e-3), height))
    canvas.colour_scale(
        plot.adjusted(0, 0, tree_px, 0), [((r - low) / (high - low), r) for r in ticks(low, high, 8)], ["Correlation"]
    )
    what = "departures from the mean tempo curve" if comparison.has_a_norm else "tempo curves"
    lines = f"Correlation of the {what}.", "The columns are in the order of the rows."
    for number, line in enumerate(lines):
        rect = QRectF(plot.left(), plot.bottom() + 4 + number * line_px, area.right() - plot.left(), line_px)
        canvas.text(rect, LEFT, line, canvas.look.muted)

    def find(point: QPointF) -> Spot | None:
        row, column = int((point.y() - plot.top()) // height), int((point.x() - plot.left()) // width)
        if not (0 <= row < count and 0 <= column < count) or math.isnan(r := correlations[row, column]):
            return None
        one, other = (comparison.name_of(curves[number]) for number in (row, column))
        return Spot([one, f"and {other}: r = {number_text(r)}"], curves[row])

    return find


def _paint_branch(canvas: Canvas, branch: Branch, first_row: QRectF) -> QPointF:
    """Paints a branch of the dendrogram, and returns where it joins the rest.

    `first_row` is the row of its first member, and is as wide as a distance of 1.
    """
    x = first_row.left() + branch.distance * first_row.width()
    if not branch.parts:
        return QPointF(x, first_row.center().y())
    upper = _paint_branch(canvas, branch.parts[0], first_row)
    lower = _paint_branch(
        canvas, branch.parts[1], first_row.translated(0, len(branch.parts[0].members) * first_row.height())
    )
    for end in (upper, lower):
        canvas.rule(end.x(), end.y(), x, end.y(), canvas.look.text)
    canvas.rule(x, upper.y(), x, lower.y(), canvas.look.text)
    return QPointF(x, (upper.y() + lower.y()) / 2)
