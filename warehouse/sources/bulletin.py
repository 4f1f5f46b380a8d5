"""The newest Quarterly Bulletin: its zips or, failing those, the download facility."""

import datetime as dt
from collections.abc import Iterator

from warehouse.errors import InputError
from warehouse.readers.reading import read_bytes
from warehouse.sources.client import Reply, SourceError, Unreachable
from warehouse.sources.delivery import Context, Delivery, Event, Failure, Fetched, Note, catalogued
from warehouse.sources.facility import fetch_facility
from warehouse.sources.links import Zip, read_page

_PAGES_TO_VISIT = 12


def bulletin(context: Context, hub: str, facility: str) -> Iterator[Event]:
    release = _release_due(context.today)
    try:
        zips = _newest_zips(context, hub)
        release = min(link.release for link in zips)
        for month in sorted({link.release for link in zips}):
            yield from _release(context, month, [link for link in zips if link.release == month])
        return
    except SourceError as error:
        cause = f"the zips failed: {error}".rstrip(".")
    if release and all(context.ledger.holds_chapter(release, chapter) for chapter in _needed_chapters()):
        yield Failure(f"{cause}. The {release} Bulletin is already held.")
        return
    if not facility:
        yield Failure(cause)
        return
    context.progress(f"  {cause}; using the download facility")
    try:
        fetched, notes = fetch_facility(context, facility, release)
    except SourceError as error:
        yield Failure(f"{cause}. The download facility failed too: {error}")
        return
    filed = f"as the {release} Bulletin" if release else "with no release, as its issue cannot be told this month"
    yield Note(f"{cause}. The series that the models use came from the download facility, and are stored {filed}.")
    yield from map(Note, notes)
    yield Delivery((fetched,), release)


def _release_due(today: dt.date) -> str | None:
    """The newest issue, by the calendar. In a month of issue it could be either of two."""
    if today.month % 3 == 0:
        return None
    return f"{today.year}-{today.month // 3 * 3:02d}" if today.month > 3 else f"{today.year - 1}-12"


def _needed_chapters() -> set[str]:
    return {code[3] for code, series in catalogued("bulletin").items() if series.required}


def _newest_zips(context: Context, hub: str) -> list[Zip]:
    """The zips of the newest quarter's issue, and any chapter reissued since."""
    context.progress("  looking for the newest Bulletin")
    first = context.client.get(hub, read_page)
    zips = list(first.zips)
    newest_first = sorted(first.pages, key=lambda url: first.pages[url] or "", reverse=True)
    for url in newest_first[:_PAGES_TO_VISIT]:
        month, issue = first.pages[url], _newest_issue(zips)
        if issue and any(first.pages.values()) and (month or "") < issue:
            break
        try:
            zips += context.client.get(url, read_page).zips
        except SourceError as error:
            if month in first.announced or isinstance(error, Unreachable):
                raise
    if not (issue := _newest_issue(zips)):
        raise SourceError("no link on SARB's page leads to a Bulletin's zips")
    # An older issue must not pass for the newest just because the newest's page is broken.
    if (announced := max(filter(_is_issue, first.announced), default="")) > issue:
        raise SourceError(f"the page of the {announced} Bulletin links to no zips")
    return list(dict.fromkeys(link for link in zips if link.release >= issue))


def _is_issue(month: str | None) -> bool:
    return month is not None and int(month[5:]) % 3 == 0


def _newest_issue(zips: list[Zip]) -> str | None:
    """An issue has several chapters, or comes in a quarter's last month. A chapter reissued later is not one."""
    months = [link.release for link in zips if link.chapter]
    return max((month for month in months if _is_issue(month) or months.count(month) > 3), default=None)


def _release(context: Context, release: str, zips: list[Zip]) -> Iterator[Event]:
    """The chapters that the models need come together or not at all, so no edition mixes two issues."""
    needed, ledger = _needed_chapters(), context.ledger
    offered = {link.chapter for link in zips}
    absent = sorted(chapter for chapter in needed - offered if not ledger.holds_chapter(release, chapter))
    if absent and _is_issue(release):
        raise SourceError(f"the {release} Bulletin's page has no zip for {', '.join(f'Kbp{n}' for n in absent)}")
    superseded = {link.chapter for link in zips if link.is_reissue and link.chapter}
    files = []
    for link in sorted(zips, key=lambda link: link.name):
        if link.chapter in superseded and not link.is_reissue:
            continue
        try:
            if fetched := _fetch_zip(context, link):
                files.append(fetched)
        except SourceError as error:
            if link.chapter in needed:
                raise
            yield Note(f"{link.name}, which no model needs, was left out: {error}")
    yield Delivery(tuple(files), release)


def _fetch_zip(context: Context, link: Zip) -> Fetched | None:
    """None where it is held already. A zip replaced under its old name is found by a conditional request."""
    name, ledger = f"{link.release} {link.name}", context.ledger
    seen = ledger.seen(name)
    if seen and not seen.version:
        return None
    is_held = link.chapter is not None and ledger.holds_chapter(link.release, link.chapter)
    if is_held and not link.is_reissue and not ledger.has_downloaded(link.release):
        return None

    def accept(reply: Reply) -> Fetched | None:
        if reply.is_unchanged:
            return None
        for parsed in read_bytes(link.name, reply.content):
            if (parsed.name_release or link.release) < link.release:
                raise InputError(f"{parsed.name}: this is the {parsed.name_release} Bulletin, not {link.release}")
        return Fetched(name, reply.content, reply.conditions)

    context.progress(f"  {link.name}")
    return context.client.get(link.url, accept, headers=seen.version if seen else None)
