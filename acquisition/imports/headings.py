"""What a column holds, told from its heading in English, German, Spanish or French."""

import re
from collections.abc import Sequence

from acquisition.tables import Column
from acquisition.units import Kind, kind_of

KINDS: dict[str, Kind] = {
    "force": "force",
    "position": "length",
    "strain": "share",
    "time": "time",
}

# For each quantity, the best sign first.
_SIGNS = {
    "force": (r"force|load(?!ing)|kraft|fuerza|carga|charge",),
    "position": (r"position|posici|displ|\bdisp\b|weg\b|desplaz|d[ée]placement|stroke",),
    "strain": (r"strain|dehnung|d[ée]formaci?[oó]n|d[ée]formation",),
    "time": (r"total time|gesamtzeit|running time|laufzeit", r"time|zeit|tiempo|temps|^t$"),
    "cycle": (
        r"total cycles|gesamtzyklen|machine n cycles",
        r"cycle|zykl|ciclo|lastspiel|schwingspiel",
        r"count|segment|zähl|anzahl|contador|^n$",
    ),
    "step": (r"^(step|schritt|paso|étape)$",),
}
_COUNTER_UNIT = re.compile(r"segment|cycle|zykl|ciclo", re.IGNORECASE)
_NOT_MEASURED = re.compile(
    r"command|\bcmd\b|comando|soll|set ?point|demand|target|consign|error|fehler|abweichung"
    r"|amplitud|\bmean\b|mittel|\brange\b|\brate\b|\bratio\b|limit"
    r"|cycle elapsed|cycle time|zykluszeit"
)
_EXTREMES = {
    "max": re.compile(r"\b\w?max(imum|imal\w*|imo)?\b|\bmaximal|\bpeak\b|\bober"),
    "min": re.compile(r"\b\w?min(imum|imal\w*|imo)?\b|\bminimal|\bvalley\b|\btrough\b|\bunter"),
}


def candidates(columns: Sequence[Column], role: str) -> list[Column]:
    """The columns that may hold a role such as "force" or "strain_max", the likeliest first."""
    quantity, _, extreme = role.partition("_")
    ranked = []
    for column in columns:
        words = _words(column.name)
        extremes = [name for name, sign in _EXTREMES.items() if sign.search(words)]
        if not column.numeric or _NOT_MEASURED.search(words) or "".join(extremes) != extreme:
            continue
        kind = kind_of(column.unit) if column.unit else None
        if kind not in (None, KINDS.get(quantity)):
            continue
        signs = [bool(re.search(sign, words)) for sign in _SIGNS[quantity]]
        if quantity == "cycle":
            timed = re.search(_SIGNS["time"][-1], words)
            signs = [] if timed else [*signs, bool(_COUNTER_UNIT.match(column.unit or ""))]
        elif quantity in ("force", "time"):  # a length or a share could be of anything
            signs.append(kind is not None)
        if any(signs):
            ranked.append((kind is None, signs.index(True), column.number, column))
    return [column for *_, column in sorted(ranked)]


def _words(name: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)
    return " ".join(re.findall(r"[^\W\d_]+", spaced)).lower()
