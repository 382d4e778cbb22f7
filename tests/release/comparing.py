"""What a release had that is gone today. Each function gives a line for each loss, and allows additions."""


def lost_rows(before, after):
    """Both are rows by table."""
    for table, rows in before.items():
        if table not in after:
            yield f"{table} is gone"
            continue
        today = {row.get("id"): row for row in after[table]}
        for row in rows:
            if row["id"] in today:
                yield from _lost_values(row, today[row["id"]], f"{table} {row['id']}")
            else:
                yield f"{table} {row['id']} is gone"


def _lost_values(before, after, place):
    for column, value in before.items():
        if column not in after:
            yield f"{place}: {column} is gone"
        elif after[column] != value:
            yield f"{place}: {column} was {value!r}, and is {after[column]!r}"


def lost_facts(before, after, place=""):
    """Both are JSON. An object may gain fields, and a list may gain items anywhere."""
    if isinstance(before, dict) and isinstance(after, dict):
        for name, value in before.items():
            if name in after:
                yield from lost_facts(value, after[name], f"{place}.{name}")
            else:
                yield f"{place}.{name} is gone"
    elif isinstance(before, list) and isinstance(after, list):
        start = 0
        for number, item in enumerate(before):
            # Where no item matches, the nearest one shows best what has changed.
            losses = [list(lost_facts(item, each, f"{place}[{number}]")) for each in after[start:]]
            if [] in losses:
                start += losses.index([]) + 1
            else:
                yield from min(losses, key=len, default=[f"{place}[{number}] is gone"])
    elif after != before:
        yield f"{place} was {before!r}, and is {after!r}"


def lost_surface(before, after):
    """Both describe commands, operations or library names, each with its ``inputs`` and ``outputs``."""
    for name, released in before.items():
        if name not in after:
            yield f"{name} is gone"
            continue
        today = after[name]
        losses = [
            *_lost_inputs(released.get("inputs", {}), today.get("inputs", {})),
            *_lost_outputs(released.get("outputs", {}), today.get("outputs", {})),
            *(
                f"it is no longer a {kind}"
                for kind in released.get("is", [])
                if kind not in today.get("is", [])
            ),
        ]
        yield from (f"{name}: {loss}" for loss in losses)


def _lost_inputs(before, after):
    """Whatever a caller could give, or leave out, they still can."""
    for name, released in before.items():
        if name not in after:
            yield f"{name} is gone"
            continue
        today = after[name]
        if today.get("required") and not released.get("required"):
            yield f"{name} is now required"
        for limit in ("choices", "types", "takes", "given by"):
            # A limit that is not stated lets everything through.
            if limit in today and (limit not in released or not _within(released[limit], today[limit])):
                yield f"{name} had the {limit} {released.get(limit, 'of any kind')}, and has {today[limit]}"
        for fixed in ("default", "position"):
            if fixed in released and today.get(fixed, ...) != released[fixed]:
                yield f"{name} had the {fixed} {released[fixed]!r}, and has {today.get(fixed)!r}"
    for name, today in after.items():
        # A new, optional object may have required fields of its own.
        parent = name.rpartition(".")[0]
        if name not in before and today.get("required") and (not parent or parent in before):
            yield f"{name} is new, and required"


def _lost_outputs(before, after):
    """Whatever a caller could read, they still can, and it has no type that they have not seen."""
    for name, released in before.items():
        if name not in after:
            yield f"{name} is gone"
            continue
        today = after[name]
        if released.get("required") and not today.get("required"):
            yield f"{name} may now be absent"
        if "types" in released and not _within(today.get("types", ["any"]), released["types"]):
            yield f"{name} had the types {released['types']}, and has {today.get('types', 'any')}"
        if "choices" in today and not _within(released.get("choices", []), today["choices"]):
            yield f"{name} had the choices {released['choices']}, and has {today['choices']}"
        if "format" in released and today.get("format") != released["format"]:
            yield f"{name} had the format {released['format']}, and has {today.get('format')}"


def _within(some, others):
    return all(each in others for each in some)
