"""How dates, sheets and emergencies are named on screen."""

from datetime import date

from PySide6.QtCore import QDate, QLocale

from app.domain import times
from app.domain.emergencies import ALERT_NAMES, LEVEL_NAMES, Alert, Emergency
from app.domain.language import _
from app.domain.sheets import Ending, Sheet


def long_day(day: date) -> str:
    text = QLocale().toString(QDate(day.year, day.month, day.day), "dddd d MMMM yyyy")
    return text[:1].upper() + text[1:]


def short_day(day: date) -> str:
    return QLocale().toString(QDate(day.year, day.month, day.day), "ddd d MMMM")


def sheet_name(sheet: Sheet) -> str:
    name = _("Supplemento {sheet}") if sheet.supplement else _("Foglio {sheet}")
    return name.format(sheet=sheet.label)


def sheet_span(sheet: Sheet) -> str:
    day, start = times.day_label(sheet.day), times.clock_label(sheet.started)
    if sheet.ended is None:
        return _("{day} dalle {start}").format(day=day, start=start)
    end = "24:00" if sheet.ending is Ending.MIDNIGHT else times.clock_label(sheet.ended)
    return f"{day} {start}–{end}"


def alert_name(emergency: Emergency) -> str:
    name = _(ALERT_NAMES[emergency.alert])
    if emergency.alert is Alert.S2 and emergency.level:
        return f"{name} · {_(LEVEL_NAMES[emergency.level])}"
    return name


def file_size(size: int) -> str:
    return QLocale().formattedDataSize(size, 1, QLocale.DataSizeFormat.DataSizeSIFormat)
