"""The sections of a page, and the charts in them."""

from dataclasses import dataclass

from demodb.jobs.quality.wording import Severity
from demodb.model.periods import Period
from demodb.report import choosing, credits
from demodb.report.charts.pyramid import STABLE
from demodb.report.charts.trends import POPULATION
from demodb.report.language import Language
from demodb.report.page import appendix, figures
from demodb.report.page.parts import Section
from demodb.report.page.subject import Subject
from demodb.report.provenance import Provenance
from demodb.report.reader import Filters, Reader, without

_OUTLINE_YEARS = 25
"""A pyramid's outline is the count nearest to so many years before it."""
_MOST_SCENARIOS = 12
_MOST_COMPARISONS = 2


@dataclass
class Page:
    name: str
    within: list[str]
    dataset: str
    moment: str
    provenance: Provenance
    sections: list[Section]


def _population(s: Subject) -> Section:
    t = s.t
    section = Section("population", t("Population"))
    no_ages = t("The pyramid: no population by age is loaded.")
    by_age = s.reader.distinct("population", s.place, "date", "age_end")
    days = sorted(
        {row.period for row in by_age if row.age_end} & set(s.past("population", s.place))
    )
    if days:
        *earlier, day = days
        now = s.place | {"date": [day.start]}
        wanted = day.start.year - _OUTLINE_YEARS
        then = min(earlier, key=lambda other: abs(other.start.year - wanted), default=None)
        if not (then and s.draw(section, "pyramid", now, outline=str(then.start))):
            s.draw(section, "pyramid", now, no_ages)
    else:
        section.lacking.append(no_ages)
    trend = s.over_time("population", s.place)
    lack = t("The population over time: it needs two counts or more.")
    s.draw(section, "indicator", trend and {**trend, "indicator": [POPULATION]}, lack)
    if days and s.variants("stable"):
        stable = now | s.results_of("stable")
        s.draw(section, "pyramid", stable, outline=STABLE, percent=True)
    _trend(s, section, "rates", "median_age")
    section.tables += figures.regions(s)
    return section


def _trend(s: Subject, section: Section, job: str, indicator: str, lack: str = "") -> None:
    filters = s.results_of(job) | {"indicator": [indicator]}
    s.draw(section, "indicator", s.over_time("indicators", filters), lack)


def _mortality(s: Subject) -> Section:
    t = s.t
    section = Section("mortality", t("Mortality"))
    tables, rates = s.results_of("life-table"), s.results_of("rates")
    lack = t("Death rates: they need deaths and population by age, or loaded rates.")
    rates["measure"] = ["mortality"]
    view, filters = ("rates", rates) if s.past("rates", rates) else ("life_tables", tables)
    latest = s.in_period(view, filters)
    if s.draw(section, "mortality", latest and without(latest, "measure"), lack):
        lack = t("Life expectancy over time: it needs life tables of two periods or more.")
        s.draw(section, "survival", s.in_period("life_tables", tables))
        _trend(s, section, "life-table", "e0", lack)
        _trend(s, section, "rates", "infant_mortality")
        s.draw(section, "surface", s.over_time(view, filters))
    for variant in s.variants("decompose")[:_MOST_COMPARISONS]:
        filters = s.place | {"variant": [variant], "indicator": ["e0"]}
        s.draw(section, "decomposition", s.in_period("decompositions", filters))
    return section


def _fertility(s: Subject) -> Section:
    t = s.t
    section = Section("fertility", t("Fertility"))
    lack = t("Fertility: it needs births by age of mother and women by age, or loaded rates.")
    latest = s.in_period("rates", s.results_of("rates") | {"measure": ["fertility"]})
    if s.draw(section, "fertility", latest and without(latest, "measure"), lack):
        lack = t("Fertility over time: it needs two periods or more.")
        _trend(s, section, "rates", "tfr", lack)
    return section


def _projection(s: Subject) -> Section:
    t = s.t
    section = Section("projection", t("Projection"))
    variants = s.variants("projection")
    scenarios = s.place | {"variant": variants[:_MOST_SCENARIOS]}
    sized = s.reader.values("projections", scenarios, "variant") if variants else []
    lack = t("The projection: it needs a population by age and sex, mortality and fertility.")
    if not s.draw(section, "projection", s.place | {"variant": sized} if sized else None, lack):
        return section
    section.introduction = t(
        "A projection says what follows from its assumptions, which are listed below."
    )
    if rest := variants[_MOST_SCENARIOS:]:
        section.lacking.append(t("Further scenarios: {names}.", names=", ".join(rest)))
    first = s.place | {"variant": [next(name for name in variants if name in sized)]}
    days: list[Period] = choosing.periods_in(s.reader, "projections", first)
    s.draw(section, "pyramid", first | {"date": [days[-1].start]}, outline=str(days[0].start))
    section.tables.append(figures.projected(s, [name for name in variants if name in sized]))
    return section


def gather(reader: Reader, t: Language, filters: Filters) -> Page:
    s = Subject(reader, t, filters)
    sections = [
        figures.headlines(s),
        _population(s),
        _mortality(s),
        figures.life_tables(s),
        _fertility(s),
        _projection(s),
    ]
    shown = s.origins.trace(reader)
    quality = appendix.quality(s)
    if any(found.severity == Severity.SERIOUS for found in quality.remarks.get("", ())):
        serious = t("The data have serious faults: see the quality of the data.")
        sections[0].caution = f"{serious} {sections[0].caution}".strip()
    sections += [quality, appendix.assumptions(s, shown)]
    provenance = s.origins.trace(reader)
    sections.append(appendix.sources(s, provenance))
    within = [t.area(reader.area(code)) for code in reader.tree.ancestors(s.area)]
    name = t.area(reader.area(s.area))
    return Page(name, within, s.dataset, credits.moment(reader, t), provenance, sections)
