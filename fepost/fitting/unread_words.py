"""What is left of a remark once its conditions are taken, judged by whether it could change the fit.

Words that give a column another meaning or scale are refused. Any others that say what a quantity is, or give a
symbol a value, are warned of. Only the rest is merely listed.
"""

import re
from collections.abc import Collection

from fepost.fitting.column_names import MEANING, squeezed
from fepost.fitting.statements import FLAGS

_MEAN_COLUMNS = {"ratio", "stress_ratio", "strain_ratio", "mean_stress", "min_stress"}
_OF_MEAN = re.compile(
    r"ratio\b|应[力变]比|mean stress|平均应力|((?-i:\bR)[σεs]?|(σ|\bS)m(ean)?)\s*[=:]"
    r"|min\S* ?/ ?\S*max|pulsating|zero.to|tension.tension|脉动"
    # In other languages, and as a decimal comma leaves it once it has been taken for a separator.
    r"|verh\S{1,2}ltnis|mittel(spannung|last|dehnung)|schwell(end|b|f|v|l)|応力比|平均応力|асимметри"
    r"|(rapporto?|relaci.n|raz.o) d[ei] (charge|contrainte|car|tens|esfu)|contrainte moy|(?-i:\bR)[σεs]?\s*-?0[ ,]\d",
    FLAGS,
)
_POWER = r"(1[,. ]?000s?|10\^\d|1e\+?0?\d)"
_OF_SCALE = re.compile(
    r"thousands|millions|\b(k|kilo|mega)-?cycles|(?<![\d.] )(?<![\d.])[x×] ?10(00|\^)|[千万]周?次"
    r"|peak.to.peak|double.amplitude"
    r"|(\b(N|Nf|life|lives|cycles|values)\s*((are|is|given)\s+)*(\bin|[/*(\[])"
    rf"|units of|multiplied by|divided by)\s*{_POWER}",
    FLAGS,
)
_SUBJECT = (
    r"(?:\b(?:(?:stress|strain|load)(?:e?s)?(?: (?:amplitude|range)s?)?|amplitudes?|life|lives|cycles|values|units?)"
    r"|(?-i:\b(?:S|Sa|Smax|N|Nf))|[σε](?:a|max)?|应力幅?|应变幅?|寿命|单位)"
)
_FILLER = r"values?|column|here|given|listed|shown|counted|quoted|reported"
_LINK = rf"(?:\s+(?:{_FILLER}))*(?:\s+(?:is|are|in|as|means|denotes)\b|\s*[=:为是])(?:\s+(?:{_FILLER}|in|as)\b)*"
_DEFINITION = re.compile(rf"(?P<subject>{_SUBJECT})(?:{_LINK})\s*(?P<meaning>[^,;。]*)", FLAGS)
_KINDS = {
    "range": r"ranges?\b(?!\s*(of|from)?\s*\d)|范围|Δ",
    "amplitude": r"amplitudes?|half|幅",
    "max": r"max|peak|最大",
    "reversals": r"reversals|\b2N|half.cycles|反向",
    "cycles": r"^(number of )?cycles",
}
_AS_EXPECTED = re.compile(r"\W*$|(mpa|n/mm\^?2|ksi|psi|gpa|kgf?/mm\^?2|%|percent|microstrain|mm\b|(lab )?air\b)", FLAGS)
_OF_SOMETHING_ELSE = re.compile(r"(yield|ultimate|proof|tensile|屈服)\W*$", FLAGS)
# Sizes, speeds and tensile properties are settings too, but none that a fit needs.
_SETTING = re.compile(
    r"(?<![\w/])(?!(?:[fdlntwhbcvkzν]|f[a-z]+|r[2amzp]\w*|uts|t?ys|h[bvr]\w*|no|id|rh|kt|dia|lot|σ[byus]|s[uy])\s*=)"
    r"[a-zα-ωΔ][a-z]{0,3}\s*=\s*[-+.]?\d",
    FLAGS,
)
_MAY_MATTER = re.compile(
    r"notch|\bkt\b|torsion|bending|corro|weld|peen|\bhold|dwell|modulus|invalid|exclu|ignore"
    r"|\bpre-?(load|stress|strain)|superimposed|static (stress|load)|(tension|compression).only|compressi\w+ creep"
    r"|normali[sz]ed (by|to)|multipl|divid|scaled|缺口|扭转|弯曲|保载|模量|无效",
    FLAGS,
)


def _columns_meant(subject: str, columns: Collection[str]) -> list[str]:
    if (key := MEANING.get(squeezed(subject))) in columns:
        return [str(key)]
    if key in ("cycles", "reversals") or subject.lower() == "lives":
        return [key for key in columns if key in ("cycles", "reversals")]
    kinds = ["strain"] if re.match("strain|ε|应变", subject, FLAGS) else ["stress"]
    kinds += ["strain", "cycles", "reversals"] * bool(re.match("value|unit|ampl|单位", subject, FLAGS))
    return [key for key in columns if any(kind in key for kind in kinds) and not key.endswith("ratio")]


def _definitions(text: str, columns: Collection[str]) -> list[bool | None]:
    """Whether each phrase such as 'Sa is a range' agrees with the columns; None where it is not understood."""
    verdicts: list[bool | None] = []
    for match in _DEFINITION.finditer(text):
        meant, meaning = _columns_meant(match["subject"], columns), match["meaning"]
        if not meant or _OF_SOMETHING_ELSE.search(text[: match.start()]):
            continue
        # "Half the range" is an amplitude, and "half cycles" are reversals.
        meaning = re.sub(r"half.cycles", "reversals", meaning, flags=FLAGS)
        meaning = re.sub(r"half\b.*range|Δ./2|.*(max|min).*/ ?2", "amplitude", meaning, flags=FLAGS)
        kind = next((kind for kind, words in _KINDS.items() if re.search(words, meaning, FLAGS)), None)
        if kind:
            verdicts.append(any(kind in key for key in meant))
        else:
            verdicts.append(True if _AS_EXPECTED.match(meaning) else None)
    return verdicts


def kind_of_test(name: str) -> str:
    """The word in a specimen's name that says how it was made or loaded, or ""."""
    match = _OF_MEAN.search(name) or _MAY_MATTER.search(name)
    return match[0].casefold() if match else ""


def contradicts(text: str, columns: Collection[str]) -> bool:
    """Whether these words make the table, as it would be read, wrong."""
    of_mean = _OF_MEAN.search(text) and _MEAN_COLUMNS.isdisjoint(columns)
    return bool(of_mean or _OF_SCALE.search(text) or False in _definitions(text, columns))


def may_matter(text: str, columns: Collection[str]) -> bool:
    return bool(_MAY_MATTER.search(text) or _SETTING.search(text) or None in _definitions(text, columns))
