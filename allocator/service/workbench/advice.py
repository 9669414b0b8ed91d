"""What to do to get from one design to another, in words."""

from decimal import Decimal

from allocator.figures import downtime_text, with_unit
from allocator.results.result import ModuleResult, Result
from allocator.views.content.measures import up_text


def changes(before: Result, after: Result, is_own: bool) -> list[dict[str, str]]:
    """Where `before` is not the user's own design, its options too are news, after the changes."""
    found, pairs = [], zip(before.modules, after.modules, strict=True)
    for old, new in sorted(pairs, key=lambda pair: pair[0].build == pair[1].build):
        is_news = new.option and new.option == old.option and not is_own
        steps = [f"use {new.option}"] if is_news else []
        steps += [_change(old, new)] if old.build != new.build else []
        found += [{"name": new.name, "change": ", and ".join(steps)}] if steps else []
    return found


def headline(before: Result, after: Result, is_own: bool) -> str:
    """Such as: Add these 4 spares: mass +3.2 kg, reliability 0.91 → 0.995."""
    pairs = zip(before.modules, after.modules, strict=True)
    changed = [(old, new) for old, new in pairs if old.build != new.build]
    if not changed:
        action = "Change nothing" if is_own else "Add no spares"
        return f"{action}: {after.measure} {up_text(after)}"
    steps = [new.units - old.units for old, new in changed]
    only_spares = all(_differ_only_in_spares(old, new) for old, new in changed)
    if only_spares and min(steps) > 0:
        action = f"Add {_these(sum(steps), 'spare')}"
    elif only_spares and max(steps) < 0:
        action = f"Remove {_these(-sum(steps), 'spare')}"
    else:
        action = f"Change {_these(len(changed), 'module')}"
    effects = [*_costs(before, after), f"{after.measure} {up_text(before)} → {up_text(after)}"]
    if after.downtime is not None:
        hours = f"{downtime_text(before.downtime)} → {downtime_text(after.downtime)}"
        effects.append(f"downtime {hours} a year")
    return f"{action}: {', '.join(effects)}"


def _costs(before: Result, after: Result) -> list[str]:
    costs = []
    for name, amount in after.used.items():
        if more := float(Decimal(repr(amount)) - Decimal(repr(before.used[name]))):
            size = with_unit(abs(more), after.resource_units.get(name))
            costs.append(f"{name} {'+' if more > 0 else '−'}{size}")
    return costs


def _change(old: ModuleResult, new: ModuleResult) -> str:
    if not _differ_only_in_spares(old, new):
        return f"{old.build} → {new.build}"
    count = abs(new.units - old.units)
    verb = "add" if new.units > old.units else "remove"
    return f"{verb} {count} {new.scheme} spare{'s' * (count > 1)} ({old.units} → {new.units} units)"


def _differ_only_in_spares(old: ModuleResult, new: ModuleResult) -> bool:
    same_kinds = old.option == new.option and list(old.mix or ()) == list(new.mix or ())
    return same_kinds and old.required == new.required and len(new.mix or ()) <= 1


def _these(count: int, noun: str) -> str:
    return f"this {noun}" if count == 1 else f"these {count:,} {noun}s"
