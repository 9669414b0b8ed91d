"""The user's own design and the uniform ones, beside that which was found: what it saves."""

from decimal import Decimal

from allocator.figures import amount_text, share_text, titled, with_unit
from allocator.results.result import OwnDesign, Result, UniformDesign
from allocator.views.content.blocks import Block, Sentence, TextTable, table
from allocator.views.content.measures import WORDING, brief_cells, in_words

MOST_CHANGES_SHOWN = 40


def baseline_view(result: Result) -> list[Block]:
    if (own := result.own) is None:
        return []
    parts: list[Block] = ["", changes_table(own, result)] if result.acceptable else []
    return [*parts, "", Sentence("Your design ", against_own(own, result))]


def changes_table(own: OwnDesign, result: Result) -> TextTable:
    changes = [
        [new.name, old.build, new.build, _signed(new.units - old.units)]
        for old, new in zip(own.modules, result.modules, strict=True)
        if old.build != new.build
    ]
    if len(changes) > MOST_CHANGES_SHOWN:
        changes[MOST_CHANGES_SHOWN:] = [
            [f"and {len(changes) - MOST_CHANGES_SHOWN:,} more", "", "", ""]
        ]
    figures = [
        [
            titled(name, result.resource_units),
            *map(amount_text, (own.used[name], amount)),
            _signed(_added(own, result, name)),
        ]
        for name, amount in result.used.items()
    ]
    if own.capacity and result.capacity:
        gain = _signed(result.capacity - own.capacity)
        figures.append(["capacity", str(own.capacity), str(result.capacity), gain])
    columns = (brief_cells(each, result.measure) for each in (own, result))
    figures += (
        [*row, ""] for row in zip(WORDING[result.measure].brief_titles, *columns, strict=True)
    )
    return table(["what changes", "yours", result.status, "change"], changes, figures)


def against_own(own: OwnDesign, result: Result) -> str:
    """What follows the words "Your design"."""
    standing = (
        "meets the requirements" if own.acceptable else f"falls short: {'; '.join(own.faults)}"
    )
    if not result.acceptable:
        return f"reaches {in_words(own)}, and {standing}."
    changed = sum(a.build != b.build for a, b in zip(own.modules, result.modules, strict=True))
    if not changed:
        return f"{standing}, and is the one found here: nothing changes."
    modules = f"{changed:,} module{'s' * (changed > 1)}"
    return f"{standing}. Changing {modules} {' and '.join(_effects(own, result))}."


def against_uniform(result: Result) -> list[str]:
    """A sentence for each, such as on full TMR."""
    return [_against_one(each, result) for each in result.uniform]


def _against_one(uniform: UniformDesign, result: Result) -> str:
    is_all = uniform.modules == len(result.modules)
    where = "everywhere" if is_all else f"in all {uniform.modules:,} modules that offer it"
    over = [name.removesuffix(" budget") for name in uniform.broken if name != "target"]
    faults = [f"is over budget in {', '.join(over)}"] * bool(over)
    faults += ["misses the target"] * ("target" in uniform.broken)
    standing = " and ".join(faults) or "meets the requirements"
    if (uniform.used, uniform.down) == (result.used, result.down):
        return f"This has the figures of {uniform.option} {where}."
    effects = " and ".join(_effects(uniform, result))
    return f"Against {uniform.option} {where}, which {standing}, this {effects}."


def _effects(own: OwnDesign | UniformDesign, result: Result) -> list[str]:
    effects = []
    # Where the measure is the objective, a uniform design is told apart by its first resource.
    first = next(iter(result.used), None) if isinstance(own, UniformDesign) else None
    if name := result.minimize or first:
        added, before = _added(own, result, name), own.used[name]
        amount = with_unit(abs(added), result.resource_units.get(name))
        share = f" ({share_text(abs(added) / before)})" if before else ""
        verb = "adds" if added > 0 else "saves"
        effects.append(f"{verb} {name} {amount}{share}" if added else f"uses the same {name}")
    if result.maximize == "capacity":
        effects.append(f"takes the capacity from {own.capacity} to {result.capacity}")
    effects.append(f"takes the {result.measure} from {in_words(own)} to {in_words(result)}")
    if result.maximize == result.measure and own.down and (result.down or 0) < own.down:
        saved = share_text(1 - (result.down or 0) / own.down)
        effects[-1] += f", which is {saved} less un{result.measure}"
    return effects


def _added(own: OwnDesign | UniformDesign, result: Result, resource: str) -> float:
    """In decimals, so that 21.3 − 18.1 is 3.2."""
    return float(Decimal(repr(result.used[resource])) - Decimal(repr(own.used[resource])))


def _signed(change: float) -> str:
    return f"{'+' * (change > 0)}{amount_text(change)}" if change else ""
