"""What the figures rest on, for just the models that a design uses."""

from collections.abc import Iterator, Sequence

from allocator.analyses.review import Review
from allocator.views.report.columns import PrintedColumn
from problems.models.support import RATE_FIELDS
from problems.schema.expansion.variants import USES, Variant

MOST_NAMES = 6

# By the features of a scheme, and by those that `_features` and `_charging` add.
ASSUMPTIONS = {
    "measure: reliability": "Reliability is the chance of never being down during the mission.",
    "measure: availability": "Availability is the long-run share of time up, whatever the start.",
    "independence": "Modules fail independently of each other, and so do the units of a module, "
    "but for what is listed here.",
    "switching": "Failures are found at once, and switching to a spare is instant and perfect.",
    "constant rate": "A powered unit fails at a constant rate: there is no wear-out or burn-in.",
    "reliability": "A unit's reliability is given for the whole mission. Where time matters, as "
    "for standby spares, R(t) and the MTTF, its rate is taken to be constant.",
    "failure_rate_per": "A unit's rate is the sum of its resources, each times its own rate.",
    "rate_factor": "The units' rates are multiplied by the rate factor. Those of voters and "
    "switches are not.",
    "weibull": "Units have a Weibull life, R(t) = exp(−(t / scale)^shape).",
    "weibull and rate": "Random failures come beside the wear-out, and the two hazards add.",
    "erlang": "A unit's life is a number of exponential stages, one after another.",
    "age": "Each unit has already run for its age, and survived.",
    "observed": "The rate is known from field data: gamma, with shape failures + ½. It is drawn "
    "once for the module and shared by its units, and the figure is the mean over it.",
    "error_factor": "The rate is lognormal, with the given rate as its mean. It is drawn once for "
    "the module and shared by its units, and the figure is the mean over it.",
    "availability": "A unit's availability is given, and each is up or down independently.",
    "markov": "Each unit follows the Markov chain that was given, independently of the others.",
    "model": "The module's unreliability is a Python function's, which is taken as it is.",
    "hot": "Hot spares are powered, and fail as working units do.",
    "cold": "Cold spares cannot fail while they wait, and start as new. If they can, this "
    "overstates the figure: use warm spares.",
    "warm": "Warm spares fail while they wait, at the dormant ratio times the powered rate.",
    "warm weibull": "A waiting spare ages at the dormant ratio's pace, and keeps that age.",
    "duty_cycle": "Units are powered for the duty cycle's share of the time, and fail at the "
    "dormant ratio (by default 0) for the rest. Switching on and off does no harm.",
    "no repair": "Nothing is repaired or replaced during the mission.",
    "repair in a mission": "Failed units are repaired at a constant rate, as many at once as "
    "there are crews (by default 1). A module that has been down once has failed.",
    "repair in the long run": "Failed units are repaired at a constant rate, as many at once as "
    "the module has crews of its own (by default 1). Failures and repairs go on while it is down.",
    "test_interval": "Failures are found only by the periodic test, which finds them all, takes "
    "no time, and leaves the module as new.",
    "mean between tests": "The unavailability is the mean over one test interval (PFDavg). Such "
    "means are multiplied, which errs on the safe side in series.",
    "fatal": "A powered unit's failure that is not covered fails the whole module. A waiting "
    "spare's failure is always found.",
    "latent": "A unit whose failure is not covered stays failed, and is never repaired.",
    "switch": "If the switch does not last the mission, the module is as one with no spares.",
    "voter": "The voter is in series with the module's units.",
    "repaired voter": "A failed voter is repaired as quickly as a unit, and waits for no crew.",
    "common_cause": "The common-cause share of the hazard fails all of the module's units at "
    "once (the beta-factor model). It does not reach other modules.",
    "groups": "The units are split evenly into groups, all needed, which share no spares.",
    "tolerate": "So many channels may be lost after the spares run out. A lost one is unpowered.",
    "hot ring": "Each spare can replace only the channels in its reach, and the working spares "
    "are matched anew to the failed channels.",
    "standby ring": "A failed channel takes the free spare with the shortest reach that covers "
    "it, and the spare stays there.",
    "fleet": "Every satellite must keep all its channels. Resources are per satellite.",
    "whole spare": "One spare satellite, off until then, replaces the first to lose a channel.",
    "fleet bound": "One spare satellite takes over single channels. The figure is a lower bound, "
    "which takes its channels to be on from the start.",
    "mixing": "Units of different options share one pool, and any can stand in for another.",
    "demand": "The module is up while its working units' outputs add up to the demand. Sharing "
    "the load does not change their rates.",
    "resources": "Resources add up over all the units that are fitted, spares included.",
    "powered": "But waiting spares are not charged for the resources that only powered units "
    "draw. A mix is charged for the kind that draws most.",
    "counted units": "The count of units is of all that are fitted, spares included.",
    "counted spares": "The count of spares is of the units beyond those required.",
    "further resources": "Amounts per required unit, per spare or per switch point are added.",
    "overhead": "The overhead is added once for the whole module, and adds no failure rate.",
}


def assumption_columns(review: Review) -> list[PrintedColumn]:
    users: dict[str, dict[str, None]] = {feature: {} for feature in ASSUMPTIONS}
    counted, powered = review.problem.expanded.counted, review.problem.powered or ()
    for variant in review.variants_in_use:
        for feature in users.keys() & {*_features(variant), *_charging(variant, counted, powered)}:
            users[feature][variant.module] = None
    used = {feature: list(names) for feature, names in users.items() if names}
    everyone = len(review.problem.modules)
    return [
        PrintedColumn("assumption", [ASSUMPTIONS[feature] for feature in used], "words"),
        PrintedColumn("modules", [_listed(names, everyone) for names in used.values()], "words"),
    ]


def _of_its_life(variant: Variant) -> Iterator[str]:
    fields, life = variant.fields, variant.scheme.life
    has_rate = any(fields[field] is not None for field in RATE_FIELDS)
    yield from (
        field
        for field in ("weibull", "erlang", "age", "observed", "error_factor", "markov", "model")
        if fields[field]
    )
    holds = {
        "constant rate": (has_rate or fields["observed"]) and not life.kind,
        "reliability": fields["reliability"] is not None or fields["unreliability"] is not None,
        "failure_rate_per": fields["failure_rate_per"] is not None,
        "rate_factor": variant.rate_factor != 1,
        "weibull and rate": has_rate and life.kind == "weibull",
    }
    yield from (feature for feature, applies in holds.items() if applies)


def _features(variant: Variant) -> Iterator[str]:
    scheme, life = variant.scheme, variant.scheme.life
    long_run = scheme.measure == "availability"
    is_own = life.kind in ("markov", "model") or variant.fields["availability"] is not None
    yield from (*scheme.features, "independence", *_of_its_life(variant))
    holds = {
        scheme.standby: life.kind != "model",
        "switching": not (scheme.missed or scheme.switch_loss or scheme.interval or life.function),
        "repaired voter": long_run and scheme.repairs and scheme.voter_loss,
        "warm weibull": scheme.standby == "warm" and life.kind == "weibull",
        "no repair": not (scheme.repairs or scheme.interval or is_own),
        "repair in the long run" if long_run else "repair in a mission": scheme.repairs,
        "mean between tests": long_run and scheme.interval,
        "latent" if scheme.latent else "fatal": scheme.missed,
        "hot ring" if scheme.standby == "hot" else "standby ring": scheme.reach,
        "whole spare": scheme.policy == "whole",
        "fleet bound": scheme.only_bounds,
    }
    yield from (feature for feature, applies in holds.items() if applies)


def _charging(variant: Variant, counted: Sequence[str], powered: Sequence[str]) -> Iterator[str]:
    uses, *further = (variant.fields[field] or {} for field in USES)
    holds = {
        "resources": bool(uses),
        "powered": variant.scheme.standby != "hot" and not uses.keys().isdisjoint(powered),
        "further resources": any(further),
        "overhead": bool(variant.fields["overhead"]),
    }
    yield from (feature for feature, applies in holds.items() if applies)
    yield from (f"counted {name}" for name in counted)


def _listed(names: list[str], everyone: int) -> str:
    if len(names) == everyone:
        return "all"
    more = len(names) - MOST_NAMES
    return ", ".join(names[:MOST_NAMES]) + f" and {more:,} more" * (more > 0)
