"""What each column of a table of coupon tests means, by its name."""

import re
from typing import NamedTuple

from fepost.errors import InputError, suggest
from fepost.formats.text.headings import split_unit
from fepost.formats.text.table import Table

# Each quantity's other spellings, in lower case and without blanks, punctuation or unit.
_SPELLINGS = {
    "cycles": "n nf nt life cyclestofailure fatiguelife testedcycles testedlife testlife numberofcycles lifecycles",
    "reversals": "2n 2nf reversalstofailure",
    "runout": "runouts censored suspended survived unbroken ro r/o notfailed nofailure didnotfail notbroken nocrack",
    "failed": "failure broken fractured broke cracked ruptured",
    "status": "result outcome",
    "strain_amplitude": "totalstrainamplitude axialstrainamplitude εa εat epsa epsilona ea Δε/2 Δεt/2",
    "strain_range": "totalstrainrange axialstrainrange Δε Δεt",
    "elastic_strain_amplitude": "εae εea Δεe/2",
    "elastic_strain_range": "Δεe",
    "plastic_strain_amplitude": "εap εpa Δεp/2",
    "plastic_strain_range": "Δεp",
    "shear_strain_amplitude": "γa gammaa Δγ/2",
    "shear_strain_range": "Δγ",
    "stress_amplitude": "axialstressamplitude alternatingstress altstress σa sigmaa sa Δσ/2",
    "stress_range": "axialstressrange Δσ",
    "mean_stress": "stressmean σm σmean sigmam sm smean",
    "max_stress": "stressmax peakstress σmax sigmamax smax",
    "min_stress": "stressmin σmin sigmamin smin",
    "shear_stress_amplitude": "τa taua Δτ/2",
    "shear_stress_range": "Δτ",
    "stress_ratio": "loadratio rσ",
    "strain_ratio": "rε",
    "ratio": "r rratio rvalue",
    "tensile_hold": "tensileholdtime tensiledwell tensiledwelltime tensionhold hold holdtime dwell dwelltime",
    "compressive_hold": "compressiveholdtime compressivedwell compressivedwelltime compressionhold",
    "phase": "phaseangle phaseshift φ phi",
    "temperature": "t temp testtemperature",
    "material": "alloy",
    "notch_factor": "kt stressconcentration stressconcentrationfactor",
}
_TRANSLATIONS = {
    "cycles": "循环次数 循环数 循环周次 周次 寿命 疲劳寿命 循环寿命 失效循环数 失效循环次数 断裂循环次数 "
    "失效周次 断裂周次 lastwechsel lastspielzahl schwingspielzahl zyklen",
    "reversals": "反向数 反向次数 失效反向数",
    "runout": "越出 是否越出 未断 未断裂 durchläufer dnf",
    "failed": "是否断裂 是否失效 是否破坏 断裂 bruch",
    "status": "状态 结果 试验结果",
    "strain_amplitude": "应变幅 总应变幅 dehnungsamplitude",
    "strain_range": "应变范围 总应变范围",
    "elastic_strain_amplitude": "弹性应变幅",
    "elastic_strain_range": "弹性应变范围",
    "plastic_strain_amplitude": "塑性应变幅",
    "plastic_strain_range": "塑性应变范围",
    "shear_strain_amplitude": "剪应变幅 切应变幅 剪切应变幅",
    "stress_amplitude": "应力幅 交变应力 spannungsamplitude",
    "stress_range": "应力范围",
    "mean_stress": "平均应力 mittelspannung",
    "max_stress": "最大应力 峰值应力 oberspannung",
    "min_stress": "最小应力 unterspannung",
    "shear_stress_amplitude": "剪应力幅 切应力幅 剪切应力幅",
    "stress_ratio": "应力比 载荷比 spannungsverhältnis",
    "strain_ratio": "应变比",
    "tensile_hold": "保载时间 拉伸保载时间 haltezeit",
    "compressive_hold": "压缩保载时间",
    "phase": "相位 相位差 相位角",
    "temperature": "温度 试验温度 temperatur",
    "material": "材料 牌号 werkstoff",
    "notch_factor": "应力集中系数",
}
_SHORT = {"amp": "amplitude", "ampl": "amplitude", "maximum": "max", "minimum": "min"}
_LOAD_WORDS = re.compile(
    r"stress|strain|mean|ampl|ratio\b|run.?out|censor|temper|cycle|[σετγ]|^r[\W_]|应力|应变|温度|循环|寿命|spannung"
)
_COMMENTARY = re.compile(r"predict|printed|calculated|rate|note|remark|comment|yield|ultimate|poisson|=|预测|速率|屈服")
_WHICH_MEASURE = {
    "stress": "Is it the stress_amplitude, the stress_range or the max_stress?",
    "strain": "Is it the strain_amplitude or the strain_range?",
}
_LIFE = re.compile(
    r"(total)?(no|nr|num(ber)?|#|n)?(of)?(load|stress|fatigue|test(ed)?|failure)?(life(in)?)?"
    r"(cycles?(count)?|life(time)?|endurance|(?P<reversals>reversals))((to|at|until)(failure|fracture|rupture))?(nf?|(?P<twice>2nf?))?"
)
_LABEL = re.compile(
    r"(specimen|sample|test|coupon|probe)?(id|no|nr|number|name|#)?|(试样|试件)?(编号|号)?|序号|column1"
)
_SUFFIXES: tuple[str, ...] = (
    "%",
    "‰",
    "pct",
    "percent",
    "microstrain",
    "με",
    "mm/m",
    "μm/m",
    "um/m",
    "mm/mm",
    "m/m",
    "in/in",
    "rad",
)
_SUFFIXES += ("n/mm2", "n/mm²", "n/mm^2", "c", "k", "f", "deg", "degrees", "cycle", "cycles")
_SUFFIXES += ("s", "sec", "seconds", "min", "minutes", "h", "hours")


class Column(NamedTuple):
    name: str
    """As the file spells it."""
    unit: str


def squeezed(name: str) -> str:
    return "".join(_SHORT.get(word, word) for word in re.split(r"[\s_.,-]+", name.casefold().rstrip("?")))


MEANING = {squeezed(name): key for key, others in _SPELLINGS.items() for name in (key, *others.split())}
MEANING |= {name: key for key, others in _TRANSLATIONS.items() for name in others.split()}


def is_label(name: str) -> bool:
    """Whether a column only tells the specimens apart."""
    return bool(_LABEL.fullmatch(squeezed(name)))


def _meaning(name: str) -> tuple[str | None, str]:
    """The quantity, and a unit that follows it without brackets."""
    name = re.sub(r"(?i)^(applied|nominal)[\s_]+", "", name)
    if squeezed(name) in MEANING:
        return MEANING[squeezed(name)], ""
    if life := _LIFE.fullmatch(squeezed(name)):
        return "reversals" if life["reversals"] or life["twice"] else "cycles", ""
    # A name may be followed by its symbol, as in 应力幅值σa or "Stress ratio R".
    if match := re.fullmatch(r"([\u4e00-\u9fff]+?)值?\s*([^\u4e00-\u9fff]*)|(.+)[\s,]+(\S+)", name):
        word, symbol = (MEANING.get(squeezed(part)) for part in match.groups() if part is not None)
        if word and (match[2] == "" or symbol == word or (symbol == "ratio" and word.endswith("ratio"))):
            return word, ""
        if word and match[2] in ("σ", "S", "ε"):
            return word, ""
    for unit in sorted(_SUFFIXES, key=len, reverse=True):
        if match := re.fullmatch(rf"(.+?)(?:\s+in\s+|[\s_,/]+|(?=%)){re.escape(unit)}", name.casefold()):
            return MEANING.get(squeezed(match[1])), unit
    return None, ""


def other_columns(table: Table, positions: list[int]) -> dict[str, list[str]]:
    rows = [cells for _, cells in table.written(range(len(table))).values()] if positions else []
    others: dict[str, list[str]] = {}
    for at in positions:
        name, texts = table.names[at], ["".join(cells[at : at + 1]) for cells in rows]
        if name or any(texts):
            others[name if name and name not in others else f"{name} column {at + 1}".strip()] = texts
    return others


def find_columns(table: Table) -> tuple[dict[str, Column], dict[str, list[str]]]:
    """The columns by quantity; and by name, the cells of those that mean nothing here."""
    found: dict[str, Column] = {}
    unused = []
    for position, (name, over) in enumerate(zip(table.names, table.over, strict=True)):
        if not name:
            unused.append(position)
            continue
        bare, group = split_unit(name)[0], split_unit(over)[0]
        key, unit = _meaning(bare)
        # Under a heading such as "Stress", a column may be called just "amplitude" or "max".
        key = key or (MEANING.get(squeezed(group) + squeezed(bare)) or MEANING.get(squeezed(bare) + squeezed(group)))
        if key is None:
            if _LOAD_WORDS.search(bare.lower()) and not _COMMENTARY.search(bare.lower()):
                hint = _WHICH_MEASURE.get(squeezed(bare)) or suggest(bare, _SPELLINGS)
                raise InputError(
                    f"{table.path}: the column '{name:.60}' seems to describe the tests, but it is not clear how. "
                    f"Rename or delete it. {hint}"
                )
            unused.append(position)
            continue
        if table.unit(name).strip() not in ("", "-", "–", "/", "1"):
            unit = table.unit(name).casefold().strip()
        if key == "cycles" and MEANING.get(unit) == "reversals":
            key = "reversals"
        if key in found:
            raise InputError(f"{table.path}: '{found[key].name}' and '{name}' both give the {key}. Keep one.")
        found[key] = Column(name, unit)
    return found, other_columns(table, unused)
