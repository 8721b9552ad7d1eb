"""The headings of a report from Abaqus/CAE in Chinese, put back into English. Users' own names stay as they are."""

import re

_LABEL = r"\s?(?:编号|标签|标号|Label)"
_LINES = [
    (r"^\s*场(?:变量)?输出(?:报告|报表)(?!.*(?:部件|区域)).*", "Field Output Report"),
    (r"^\s*(?:查询|探针)值?(?:报告|报表).*", "Probe Values Report"),
    (
        r"^\s*(?=.*(?:场(?:变量)?输出|Field Output))[^:：]*(?:部件|区域|part|region)[^:：]*[:：]",
        "Field Output reported at nodes for region:",
    ),
    (r"^\s*来?源\s*(\d+)\s*$", r"Source \1"),
    (r"^\s*ODB\s*：", "ODB:"),
    (r"^\s*(?:分析步|步骤?)\s*[:：]", "Step:"),
    (r"^\s*帧\s*[:：]", "Frame:"),
    (r"^\s*(?:位置|Loc)\s*(\d+)\s*[:：](.*)源\s*(\d+)", r"Loc \1 :\2 from source \3"),
    (r"^\s*位置\s*(\d+)\s*[:：]", r"Loc \1 :"),
    (r"^\s*(?:最小值?|最大值?|总计|合计|总和)(?=\s|$)", "Total"),
    (r"@\s*位置", "@Loc"),
]
_COLUMNS = {
    rf"[结节]点(?:{_LABEL})?": "Node Label",
    rf"单元(?:{_LABEL})?": "Element Label",
    "积分点?": "Int Pt",
    r"ODB\s*名称?": "ODB Name",
    "分析步|步骤?": "Step",
    "帧": "Frame",
    "部件实例(?:名称?)?": "Part Instance Name",
    "截面名称?": "Section Name",
    "材料名称?": "Material Name",
    "截面点": "Section Point",
}
_COLUMN = re.compile(rf'(?<![^\s,;"])(?:{"|".join(f"({name})" for name in _COLUMNS)})(?![^\s,;"])')


def _line(line: str) -> str:
    for pattern, english in _LINES:
        changed = re.sub(pattern, english, line)
        if changed != line:
            return changed
    return _COLUMN.sub(lambda match: list(_COLUMNS.values())[(match.lastindex or 1) - 1], line)


def in_english(text: str) -> str:
    return text if text.isascii() else "\n".join(line if line.isascii() else _line(line) for line in text.split("\n"))
