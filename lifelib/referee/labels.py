"""The models that a row's label may stand for: names, and the journals' initials."""

import re
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass

from lifelib.distributions.base import Distribution
from lifelib.distributions.catalogue import compose, model, own_families
from lifelib.distributions.generators import GENERATORS
from lifelib.distributions.names import plain

UNKNOWN = ("?", "unknown")  # under [models], a label that is not to be guessed
_LONGEST_INITIALS = 10
_MOST_GENERATORS = 2  # in one abbreviation
_GLOSS = re.compile(r"(.+?)\s*\(([^()]*)\)")  # as in Exponentiated Weibull (EW)

_CERTAIN = {"w": "weibull", "wei": "weibull", "ln": "lognormal", "logn": "lognormal"}
_CERTAIN |= {"lnorm": "lognormal", "llogis": "loglogistic", "gam": "gamma"}
# Laws whose name means the same in every paper. Any other name is a guess, to be confirmed.
_SETTLED = {
    *("exponential", "weibull", "gamma", "lognormal", "loglogistic", "lindley", "rayleigh"),
    *("lomax", "gompertz", "frechet", "chen", "inverse-gaussian", "birnbaum-saunders"),
    *("power-lindley", "power-muth", "nadarajah-haghighi", "flexible-weibull", "paralogistic"),
    *("generalised-gamma", "generalised-half-normal", "linear-failure-rate", "odd-burr-lindley"),
    *("exponentiated(exponential)", "exponentiated(weibull)", "shifted(weibull)"),
    *("kumaraswamy(weibull)", "beta(weibull)", "beta(exponential)"),
}
_BASELINES = {
    "weibull": "w we wei weibull",
    "exponential": "e ex exp",
    "gamma": "g ga gam gamma",
    "gompertz": "g go gom gz gp",
    "lindley": "l li lin lindley",
    "lomax": "l lo lx lom lomax p pa pareto",
    "pareto": "p pa",
    "loglogistic": "ll llog llo",
    "lognormal": "ln",
    "rayleigh": "r ra ray",
    "frechet": "f fr iw",
    "burr-xii": "b bxii b12 burr burrxii",
    "dagum": "d da biii",
    "chen": "c ch",
    "exponentiated(exponential)": "ge",
    "exponentiated(rayleigh)": "gr bx",
    "generalised-gamma": "gg gga",
    "generalised-half-normal": "ghn",
    "inverse-gaussian": "ig",
    "birnbaum-saunders": "bs",
    "nadarajah-haghighi": "nh",
    "linear-failure-rate": "lfr le",
    "modified-weibull": "mw",
    "flexible-weibull": "fw fwe",
    "gompertz-makeham": "gm",
    "power-lindley": "pl",
    "power(lomax)": "pl plo plx polo",
    "power-muth": "pm",
    "exponential-poisson": "ep",
    "gamma-weibull": "gw",
    "gamma-exponentiated-exponential": "gee",
    "odd-burr-lindley": "obul obl",
    "shifted(weibull)": "w3 3w",
    "series(weibull, weibull)": "aw addw",
}
_GENERATORS = {
    "exponentiated": "e ex exp g",
    "kumaraswamy": "k kw ku kum",
    "beta": "b",
    "marshall-olkin": "mo moe",
    "transmuted": "t",
    "alpha-power": "ap apt",
    "topp-leone": "tl",
    "odd-log-logistic": "oll",
    "mcdonald": "mc",
    "weibull-g": "w",
    "zografos-balakrishnan": "g ga zb",
    "inverse": "i inv",
}


@dataclass(frozen=True)
class Candidate:
    """A model for a label. One that is not ``certain`` is used only if the numbers confirm it."""

    family: type[Distribution]
    certain: bool
    is_spelt_out: bool = False
    is_exact: bool = False  # the user named it in our own words, so no variant is meant
    is_stated: bool = False  # it is the manuscript's own formula, in its own symbols


def candidates(label: str, mapped: Mapping[str, tuple[int, str]]) -> list[Candidate]:
    """The models that a label may mean, the likeliest first. ``mapped`` is the user's list."""
    gloss = _GLOSS.fullmatch(label)
    for text in (label, *(gloss.groups() if gloss else ())):
        if text.casefold() in mapped:
            line, name = mapped[text.casefold()]
            try:
                return (
                    [] if name.lower() in UNKNOWN else [Candidate(model(name), True, is_exact=True)]
                )
            except ValueError as error:
                raise ValueError(f"line {line}: {error}") from None
    found = list(_meanings(label))
    if gloss and not found:  # the bracket may make it another law, as in Weibull (truncated)
        is_initials = bool(re.fullmatch(r"[A-Z][A-Za-z]?[A-Z]*", gloss[2]))
        found = [Candidate(c.family, c.certain and is_initials) for c in _meanings(gloss[1])]
        found += [Candidate(c.family, False) for c in _meanings(gloss[2]) if is_initials]
    first = {candidate.family: candidate for candidate in reversed(found)}
    return [first[family] for family in dict.fromkeys(c.family for c in found)]


def spellings(label: str) -> list[str]:
    """A label, and the name and the initials that it may hold, as ``New Law (NL)`` does."""
    gloss = _GLOSS.fullmatch(label)
    is_glossed = gloss and re.fullmatch(r"[A-Z][\w-]*", gloss[2]) and gloss[1] not in GENERATORS
    texts = [label, *(gloss.groups() if gloss and is_glossed else ())]
    return [*texts, *(re.sub(r"(?i)\s+(distribution|model)$", "", text) for text in texts)]


def _meanings(label: str) -> Iterator[Candidate]:
    text = re.sub(r"(?i)\s+(distribution|dist\.?|model)$|(?<=\w)\.$", "", label)
    text = re.sub(r"^\d+-mle-|\.mle$", "", text)  # as R's fitdistrplus labels a fit
    if counted := re.fullmatch(r"(.+?)[ _-]?\(?([1-4])[Pp]\)?", text):  # as in Weibull_3P
        for base in _meanings(counted[1]):
            extra = int(counted[2]) - len(base.family.parameter_names)
            if extra == 0:
                yield Candidate(base.family, base.certain, is_exact=True)
            elif extra == 1 and "threshold" not in base.family.parameter_names:
                yield Candidate(compose("shifted", base.family), False)
        return
    with suppress(ValueError):
        family = model(text)
        is_exact = "(" in text or text == family.name or family in own_families()
        is_settled = family.name in _SETTLED and len(text) > 2
        yield Candidate(family, is_exact or is_settled, is_spelt_out=True, is_exact=is_exact)
        if is_exact:
            return
    key = plain(text).replace(".", "")
    if key in _CERTAIN:
        yield Candidate(model(_CERTAIN[key]), True)
    if len(key) <= _LONGEST_INITIALS:
        for initials in (key, *([key[:-1]] if text.endswith("D") else [])):  # D for distribution
            for name in _expansions(initials, _MOST_GENERATORS):
                with suppress(ValueError):  # not every generator takes every baseline
                    yield Candidate(model(name), False)


def _expansions(initials: str, depth: int) -> Iterator[str]:
    yield from (name for name, spellings in _BASELINES.items() if initials in spellings.split())
    for generator, spellings in _GENERATORS.items() if depth else ():
        for prefix in filter(initials.startswith, spellings.split()):
            for inner in _expansions(initials.removeprefix(prefix), depth - 1):
                yield f"{generator}({inner})"
