"""The weighing of the mechanisms as a table, as findings and as caveats."""

from collections.abc import Iterable, Iterator

from meinhardt_gui.charts import Entry, Table
from meinhardt_gui.estimation.groups.evidence import CLEARLY_BETTER, Outcome, Support, Weighing
from meinhardt_gui.estimation.groups.measure import GroupSummary, Measure
from meinhardt_gui.estimation.groups.tables import quoted
from meinhardt_gui.formatting import counted, number, percent, span

MOST_GROUP_COLUMNS = 5
NOTABLE_FACTOR = 1.25
"""Between two mechanisms' D. A smaller one is within the interval of most groups."""


def mechanism_table(measure: Measure, weighing: Weighing) -> Table:
    leading = weighing.outcomes[weighing.leading.key]
    groups = leading.summaries if len(leading.summaries) <= MOST_GROUP_COLUMNS else ()
    single = len(leading.comparisons) == 1

    def figures(outcome: Outcome) -> Iterator[Entry]:
        yield from (_mean(summary) for summary in outcome.summaries if groups)
        if single:
            test = outcome.comparisons[0].test
            yield outcome.comparisons[0].effect
            yield from (span(test.interval), outcome.comparisons[0].adjusted_p_value) if test else (None, None)
        elif leading.comparisons:
            yield _changes(measure, weighing, outcome)

    rows: list[tuple[Entry, ...]] = [
        (each.name, round(each.log_evidence, 1) + 0.0, _standing(weighing, each), *figures(weighing.outcomes[each.key]))
        for each in weighing.supports
    ]
    if weighing.separately:
        rows.append(("Each group's own", None, None, *figures(weighing.separately)))
    compared = ("Ratio", f"{percent(measure.level)} interval", "p") if single else ("Conclusions changed",)
    columns = "Mechanism", "Log evidence", "Standing", *(f"D, {each.label}" for each in groups)
    return Table(
        "Groups under each mechanism" + _where(measure, weighing),
        (*columns, *(compared if leading.comparisons else ())),
        tuple(rows),
        f"D is in {weighing.scale.unit}. The log evidence is summed over {counted(weighing.count, 'cell')}. A "
        f"mechanism is ruled out if it is {CLEARLY_BETTER:.0f} behind the best even without the cell most against it.",
    )


def mechanism_sentences(measure: Measure, weighing: Weighing) -> Iterator[str]:
    """Which mechanism the figures are under, and that the conclusions hold under the others, if they do."""
    subject = f"The figures{_where(measure, weighing)} are under the mechanism {quoted(weighing.leading.name)}"
    if weighing.rivals:
        yield f"{subject}. The cells do not rule out {_listed(weighing.rivals, 'or')}, so each group's interval " + (
            "spans these too." if len(weighing.rivals) > 1 else "spans that too."
        )
    else:
        yield f"{subject}, the only one of the {len(weighing.supports)} fitted that the cells do not rule out."
    tests = sum(each.test is not None for each in weighing.outcomes[weighing.leading.key].comparisons)
    changing = _changing(measure, weighing)
    if not tests or not all(each.ruled_out for each in changing):
        return
    subject = "The conclusion is the same" if tests == 1 else "The conclusions are the same"
    if changing:
        yield f"{subject} under every other mechanism except {_listed(changing, 'and')}, which the cells rule out."
    else:
        yield f"{subject} under all {len(weighing.supports)} mechanisms{_ratios(weighing.outcomes.values())}."


def mechanism_caveats(measure: Measure, weighing: Weighing) -> Iterator[str]:
    where = _where(measure, weighing)
    if changing := [each for each in _changing(measure, weighing) if not each.ruled_out]:
        yield (
            f"Whether the groups differ{where} depends on the mechanism: a conclusion changes under "
            f"{_listed(changing, 'and')}, which the cells do not rule out."
        )
    if own := weighing.separately:
        favoured = "; ".join(
            f"{each.label} favours {quoted(each.mechanism)}"
            for each in own.summaries
            if each.mechanism != weighing.leading.name
        )
        effect = "a conclusion changes" if _changes(measure, weighing, own) else "no conclusion changes"
        yield (
            f"The groups{where} do not seem to share a mechanism: {favoured}. A treatment that changes the mechanism "
            "can change the apparent D alone."
            + f" With each group under its own, {effect}{_ratios([own])}."
            * bool(own.comparisons)
        )
    if factors := _factors(weighing, weighing.rivals):
        yield f"The size of D{where} depends on the mechanism: those that are not ruled out give {factors}."
    if weighing.leading.free_drives > weighing.count / 2:
        # No mechanism is then the whole truth, and one that is ruled out may be no further from it.
        factors = _factors(weighing, weighing.supports)
        yield (
            f"In {weighing.leading.free_drives} of {counted(weighing.count, 'cell')}{where} a white drive does not "
            "fit, so D rests on the assumption that large patches outlast small ones because they spread. The "
            "intervals do not allow for that, and more cells do not test it."
            + f" The other mechanisms give {factors}." * bool(factors)
            + " Confirm D with a bleach."
        )


def _factors(weighing: Weighing, others: Iterable[Support]) -> str:
    """How the groups' means under these compare with those shown, or nothing if they hardly differ."""
    shown = weighing.outcomes[weighing.leading.key].summaries
    pairs = (pair for each in others for pair in zip(shown, weighing.outcomes[each.key].summaries, strict=True))
    factors = [
        1.0,
        *(other.pooled.mean / own.pooled.mean for own, other in pairs if not (own.bounded or other.bounded)),
    ]
    if max(*factors, 1 / min(factors)) <= NOTABLE_FACTOR:
        return ""
    return f"{span((min(factors), max(factors)), digits=2)} times the means shown"


def _changes(measure: Measure, weighing: Weighing, outcome: Outcome) -> int:
    """How many comparisons gain or lose their significance, or turn round."""
    pairs = zip(weighing.outcomes[weighing.leading.key].comparisons, outcome.comparisons, strict=True)
    return sum(one.direction(measure.level) != other.direction(measure.level) for one, other in pairs)


def _changing(measure: Measure, weighing: Weighing) -> list[Support]:
    return [each for each in weighing.supports if _changes(measure, weighing, weighing.outcomes[each.key])]


def _ratios(outcomes: Iterable[Outcome]) -> str:
    """Their range, where there is one comparison and it always has a ratio."""
    effects = [each.comparisons[0].effect if len(each.comparisons) == 1 else None for each in outcomes]
    known = [effect for effect in effects if effect is not None]
    if len(known) < len(effects):
        return ""
    return f" (ratio {span((min(known), max(known))) if len(known) > 1 else number(known[0])})"


def _mean(summary: GroupSummary) -> Entry:
    return f"at most {number(summary.upper_bound, digits=2)}" if summary.bounded else summary.pooled.mean


def _standing(weighing: Weighing, support: Support) -> str:
    return "used" if support is weighing.leading else "ruled out" if support.ruled_out else "possible"


def _listed(mechanisms: Iterable[Support], conjunction: str) -> str:
    *others, last = (quoted(each.name) for each in mechanisms)
    return f"{', '.join(others)} {conjunction} {last}" if others else last


def _where(measure: Measure, weighing: Weighing) -> str:
    return "" if weighing.scale == measure.scales[0] else f" (in {measure.label(weighing.scale)})"
