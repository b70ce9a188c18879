"""Which Windows code page a few names were saved in.

A general detector needs more text than names give. But a wrong Latin code page seldom spells any one language: it
mixes their letters, or puts a letter where that language never has it, as in Plzeò for Plzeň.
"""

import re
from collections.abc import Sequence

_VOWEL = "[aeiouyáàâãäåæéèêëíìîïóòôõöøúùûüýěůąęıőű]"
_CONSONANT = "[b-df-hj-np-tv-xzčďňřšťžćłńśźżçğş]"

# For each code page, its languages: their letters beyond a to z, and the spellings that they do not have.
_LANGUAGES = {
    "cp1252": {
        "Dutch and German": ("äöüßéëï", rf"^[ßï]|{_CONSONANT}ï"),
        "French": (
            "àâæçéèêëîïôùûüÿœ",
            rf"^[èùû]|[èçæê]$|è{_VOWEL}|[^o]ù|ç[^aouâôû]|{_CONSONANT}ï|{_VOWEL}æ|[èê].*[kw]|[kw].*[èê]|è.*[^esx]$",
        ),
        "Spanish": ("áéíóúñü", rf"ñ$|ñ{_CONSONANT}|[áéíóú].*[áéíóú]"),
        "Catalan": ("àçéèíïòóúü", rf"^è|[àèòéíóú].*[àèòéíóú]|{_VOWEL}[èò]|[èò]{_VOWEL}|.*[kwyz]|{_CONSONANT}ï"),
        "Portuguese": ("áâãàçéêíóôõú", r"ç[^aouãõáóú]|ç$|õ[^e]|ê.*[kw]|[kw].*ê"),
        "Italian": ("àèéìòù", r"[àèéìòù].|[aeou][èìòù]|.*[kw]"),
        "Danish and Norwegian": ("æøåé", r"ø[aiueé]|[aeiou]ø|[aeiou]æ"),
        "Swedish and Finnish": ("åäöé", "$^"),
        "Icelandic": ("áðéíóúýþæö", rf"^ð|.*[cçzw]|{_VOWEL}þ{_CONSONANT}|þ$|ý$"),
    },
    "cp1250": {
        "Czech": ("áčďéěíňóřšťúůýž", rf"^[ěůý]|{_VOWEL}[ěůý]|[^bdfmnptv]ě|řy|ý[^bcčdhjklmnprřsštvzž]|[cčjřšž]ý"),
        "Slovak": ("áäčďéíĺľňóôŕšťúýž", rf"^[ýĺŕ]|{_VOWEL}[ýĺŕ]|[ĺŕ]{_VOWEL}|[ĺŕ]$"),
        "Polish": ("ąćęłńóśźż", rf"^[ąęń]|[ćńśź]{_VOWEL}|.*[qvx]"),
        "Hungarian": ("áéíóöőúüű", "$^"),
        "Croatian and Slovene": ("čćđšž", r".*[qwxy]"),
        "Romanian": ("ăâîşţ", r".*[kqwy]|ăo|ă[e]"),
    },
    "cp1254": {"Turkish": ("çğıöşüâîİ", rf"^ğ|{_CONSONANT}ğ|.*[qwx]|{_VOWEL}ı|ı{_VOWEL}|.*[éá]")},
    "cp1257": {
        "Lithuanian": ("ąčęėįšųūž", r".*[qwx]"),
        "Latvian": ("āčēģīķļņšūž", r".*[qwxy]"),
        "Estonian": ("äöõüšž", r".*[cqwxy]"),
    },
}
_OTHERS = [f"cp{page}" for page in (1251, 1253, 1255, 1256, 1258, 874, 932, 936, 949, 950)]
_SIGNS = "°€£§µ²³ªº´’‘“”„–—…«»×·\u00a0"  # that stand beside words, in any language


def code_pages(words: Sequence[bytes]) -> list[str]:
    """Return the likeliest code pages, the commonest first.

    Western names are not doubted for a rarer page that fits too.
    """
    misfits = {page: _misfits(words, page) for page in _LANGUAGES}
    fewest = min(misfits.values())
    if fewest > len(words) / 2 and (other := _detected(words)):
        return [other]
    best = [page for page, count in misfits.items() if count == fewest]
    icelandic = re.search("[ðýþ]", b" ".join(words).decode("cp1252", "replace").lower())
    if best[0] == "cp1252" and icelandic and not re.search("[áéíóúæ]", b" ".join(words).decode("cp1252", "replace")):
        best.sort(key=lambda page: page != "cp1254")  # those three letters alone are far more often Turkish
    return best if best[0] != "cp1252" or icelandic else best[:1]


def _misfits(words: Sequence[bytes], page: str) -> float:
    """Return how many words fit none of the page's languages. Needing more than one language counts for a half."""
    texts = [word.decode(page, "replace") for word in words]
    fits = [[_spells(text, *language) for text in texts] for language in _LANGUAGES[page].values()]
    fitting = sum(map(any, zip(*fits, strict=True)))
    return len(words) - fitting + 0.5 * (max(map(sum, fits)) < fitting)


def _spells(word: str, letters: str, never: str) -> bool:
    if re.search(r"^[^\x00-\x7f]{4}|[^\x00-\x7f]{5}|[a-zà-þ][À-Þ]|[^\W\d][³£ºª«»×§][^\W\d]|^[³£ºª][a-zà-þ]{2}", word):
        return False
    word = re.sub(f"[{_SIGNS}]", "", word).replace("İ", "i" if "İ" in letters else "?").lower()
    if word.isascii():
        return "?" not in word
    return all(letter.isascii() or letter in letters for letter in word) and not re.search(never, word)


def _detected(words: Sequence[bytes]) -> str | None:
    """Another script than the Latin one shows in runs of letters outside ASCII."""
    from charset_normalizer import from_bytes

    best = from_bytes(b" ".join(words), cp_isolation=[*_OTHERS, *_LANGUAGES]).best()
    return best.encoding if best else None
