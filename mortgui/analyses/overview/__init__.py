"""What the study found, on one screen. Exported alone it is the short report."""

from dataclasses import dataclass, replace

from mortgui.analyses.age_options import age_option, age_problems, chosen_age
from mortgui.analyses.base import Analysis
from mortgui.analyses.overview import track_record
from mortgui.analyses.overview.outlook import FAN_PATHS, Outlook
from mortgui.analyses.presentation import drawing
from mortgui.analyses.presentation.tabulating import MODEL
from mortgui.analyses.valuation.annuity_terms import at_the_date, described, valuation_date, with_second_life
from mortgui.analyses.valuation.headlines import VALUATION_OPTIONS, annuity_values, scheme_liability
from mortgui.analyses.valuation.on_the_basis import FIXED
from mortgui.errors import InputError
from mortgui.findings import FAILED, IMPLAUSIBLE, Finding, doubts
from mortgui.options import Options
from mortgui.options.dates import in_words
from mortgui.progress import Progress
from mortgui.report import Axis, Chart, Column, Item, KeyFigure, Note, Report, Section, Table
from mortgui.study.catalogue import RECOMMENDED
from mortgui.study.context import Context
from mortgui.study.standing import in_a_sentence
from mortgui.study.study import Study
from mortgui.wording import listed


@dataclass(frozen=True)
class OverviewOptions(Options):
    GROUP = "overview"
    TITLE = "Overview"

    age: int | None = age_option("The age of the life expectancies, at the valuation date.")


def compute(context: Context, options: OverviewOptions) -> Report:
    study, progress = context.study, context.progress
    age = chosen_age(study, options.age)
    model = RECOMMENDED if RECOMMENDED in study.models else context.standing(progress=progress.part(0, 0)).leader
    outlooks = _outlooks(context, model, age, progress.part(0, 0.25))
    summary, subject, figures = _summary(outlooks, model), _subject(study, outlooks), _expectancies(outlooks, model)
    context.show_early(Report(summary, [], subject=subject, figures=tuple(figures)))

    figures += filter(None, (_annuity(each, model, share) for each, share in progress.part(0.25, 0.4).over(outlooks)))
    _gather_notes(context, outlooks)
    outlooks = [
        replace(each, context=replace(each.context, notes=context.notes), said=tuple(each.context.notes))
        for each in outlooks
    ]
    fan = _fan(outlooks, age)
    context.show_early(Report(summary, [Section("", [fan])], subject=subject, figures=figures))
    if liability := _liability(context, outlooks, progress.part(0.4, 0.6)):
        figures = [*figures, liability]
        summary += f" The {liability.label.lower()} is {liability.shown}."
        context.show_early(Report(summary, [Section("", [fan])], subject=subject, figures=figures))

    others = _other_models(outlooks, model, progress.part(0.6, 0.7))
    verdict, record = _track_record(outlooks, model, age, progress.part(0.7, 1))
    decisions = _take_decisions(context.notes)
    sections = [
        Section("", [*decisions, Note(verdict, kind="track record", subject=model), fan]),
        Section("Track record", record),
        Section("Other models", others),
    ]
    return Report(summary, sections, subject=subject, figures=figures)


def _outlooks(context: Context, model: str, age: int, progress: Progress) -> list[Outlook]:
    """Both sexes where the data have them, and otherwise the series that was chosen. Each has its own notes."""
    study = context.study
    both = {"male", "female"} <= set(study.dataset.series_of(study.data.population))
    found: list[Outlook] = []
    for series, share in progress.over(("male", "female") if both else (study.data.series,)):
        own = series == study.data.series
        case = context if own else context.selecting(series=series, ages=study.ages, years=study.years)
        case = replace(case, notes=[])
        case.note(doubts(note for note in case.study.data.notes if note not in study.data.notes))
        try:
            found.append(Outlook.of(case, model, age, share))
        except InputError as error:
            if own or not (found or series == "male"):
                raise
            context.note([Finding(f"{series.title()}s are left out. {error}", FAILED, "error", model)])
    return found


def _take_decisions(notes: list[Note]) -> list[Note]:
    """Removes the warnings that have a remedy, to be shown open. One that the sexes share is one decision."""
    alike: dict[object, list[Note]] = {}
    for note in dict.fromkeys(notes):
        if note.remedy and note.level != "info":
            alike.setdefault((note.kind, note.subject, note.remedy) if note.kind == IMPLAUSIBLE else note, []).append(
                note
            )
    notes[:] = [note for note in notes if not (note.remedy and note.level != "info")]
    return [
        first.reworded(f"{first.text} Likewise for the other sex.") if rest else first
        for first, *rest in alike.values()
    ]


def _gather_notes(context: Context, outlooks: list[Outlook]) -> None:
    """What holds for one sex alone says which."""
    for outlook in outlooks:
        for note in outlook.context.notes:
            shared = all(note in each.context.notes for each in outlooks)
            context.notes.append(note if shared else note.reworded(f"{outlook.whom}: {note.text}"))


def _expectancies(outlooks: list[Outlook], model: str) -> list[KeyFigure]:
    cases = [("Cohort", each, each.cohort) for each in outlooks] + [("Period", each, each.period) for each in outlooks]
    return [
        KeyFigure(
            f"{kind} life expectancy, {each.whom.lower()}", float(median), "0.0", (float(low), float(high)),
            f"Aged {each.age} in {each.year}, {model}",
        )
        for kind, each, (low, median, high) in cases
    ]  # fmt: skip


def _annuity(outlook: Outlook, model: str, progress: Progress) -> KeyFigure | None:
    context = outlook.context
    try:
        annuity, leader = annuity_values(context, outlook.series, progress)
    except InputError as error:
        context.note([Finding(f"The annuity could not be valued. {error}", FAILED, "error", "annuity")])
        return None
    terms = f"{at_the_date(context.study)}: {described(with_second_life(context.study))}"
    if leader != model:
        terms += ", on the valuation basis" if leader == FIXED else f", on {in_a_sentence(leader)}"
    return annuity.figure(f"Annuity, {outlook.whom.lower()}", "0.00", terms)


def _liability(context: Context, outlooks: list[Outlook], progress: Progress) -> KeyFigure | None:
    said = [note for each in outlooks for note in each.said]
    case = replace(context, notes=list(said))
    try:
        return scheme_liability(case, progress)
    except InputError as error:
        context.note([Finding(f"The scheme could not be valued. {error}", FAILED, "error", "portfolio")])
        return None
    finally:
        context.notes += [note for note in case.notes if note not in said]


def _summary(outlooks: list[Outlook], model: str) -> str:
    first, study = outlooks[0], outlooks[0].context.study
    lives = [f"{first.whom.lower()} aged {first.age} in {first.year} can expect {first.cohort[1]:.1f} more years"]
    lives += [f"{each.whom.lower()} {each.cohort[1]:.1f}" for each in outlooks[1:]]
    whose = in_a_sentence(model)
    return (
        f"On {whose}, {listed(lives)}, allowing for future improvements. Values are best estimates at "
        f"{in_words(valuation_date(study))}, of a {described(with_second_life(study))}."
    )


def _subject(study: Study, outlooks: list[Outlook]) -> str:
    return study.subject(study.data.population if len(outlooks) > 1 else outlooks[0].context.study.data.label)


def _fan(outlooks: list[Outlook], age: int) -> Chart:
    layers = [layer for each in outlooks for layer in each.layers]
    axis = Axis(f"Years still to live at {age}", "0")
    return Chart(
        f"Period life expectancy at {age}: 90% of futures lie within the fan", drawing.YEAR, axis, layers, wide=True
    )


def _other_models(outlooks: list[Outlook], leader: str, progress: Progress) -> list[Item]:
    context = outlooks[0].context
    models = [leader, *(model for model in context.study.models if model != leader)]
    if len(models) == 1:
        return []
    apart = [replace(each, context=replace(each.context, notes=[])) for each in outlooks]
    found = [each.on_other_models(models[1:], share) for each, share in progress.over(apart)]
    _gather_notes(context, apart)
    rows = [[leader, *(each.cohort[1] for each in outlooks)]]
    rows += [[model, *(lives.get(model) for lives, _ in found)] for model in models[1:]]
    marked = [(models.index(model), column) for column, (_, flagged) in enumerate(found, 1) for model in flagged]
    caption = "Beside the leading forecast's median, each model's central projection."
    caption += " A marked one is flagged as unreliable." * bool(marked)
    columns = [MODEL, *(Column(each.whom, "0.0") for each in outlooks)]
    return [Table("models", f"Cohort life expectancy at {outlooks[0].age}, by model", columns, rows, caption, marked)]


def _track_record(outlooks: list[Outlook], model: str, age: int, progress: Progress) -> tuple[str, list[Item]]:
    first, top = outlooks[0].context.study.ages
    age = min(age, max(top - 9, first))
    records = {
        each.whom: found
        for each, share in progress.over(outlooks)
        if (found := track_record.past_forecasts(each.context, model, age, share))
    }
    verdict = track_record.verdict([each for own in records.values() for each in own])
    if not records:
        return verdict, []
    measure = f"Period life expectancy from {age} to {top + 1}"
    charts = [track_record.track_chart(model, whom, measure, own) for whom, own in records.items()]
    return f"Track record: {verdict}", [*charts, track_record.track_table(measure, records)]


ANALYSIS = Analysis(
    title=OverviewOptions.TITLE,
    group="Report",
    description="What the study found, for both sexes, and how such forecasts have fared.",
    options=OverviewOptions,
    compute=compute,
    problems=age_problems(OverviewOptions, "age"),
    also_uses=VALUATION_OPTIONS,
    ignores=("projection.horizon", "portfolio.specimen"),
    whole_dataset=True,
    slow=True,
    method=(
        "The leading forecast is the recommended one if it is ticked, and otherwise the first model that is not "
        "flagged. Cohort life expectancy follows a person through the improvements projected for each year of their "
        "life; period life expectancy holds one year's rates fixed. Life expectancies are medians of the simulated "
        "futures, and values are on the valuation basis's central projection. "
        "An interval holds 90% of those futures, and says nothing of the luck of "
        f"any one life. The fan is drawn from up to {FAN_PATHS:,} of them.\n\n"
        "The track record fits the same model to data that end in every fifth past year, and compares its next "
        f"{track_record.HORIZON} years with what happened. Its measure stops at the top fitted age, so that it can be "
        "observed. Excluded years are not scored. The forecasts overlap, so they are few as evidence. The "
        "recommended forecast's constants were tuned on twelve countries' data to 2019, so its record on those "
        "flatters it a little."
    ),
)
