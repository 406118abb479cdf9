"""Where a source's files are fetched from, and the names that they are known by."""

from collections.abc import Sequence
from pathlib import PurePosixPath
from urllib.parse import unquote, urlsplit

from tiebout.pipeline.engine.configuration import Configuration
from tiebout.pipeline.engine.source import Download, Source


def downloads_of(source: Source, vintage: int, configuration: Configuration) -> Sequence[Download]:
    """A source's own addresses, or those that the configuration puts in their place."""
    own = source.downloads(vintage)
    if source.name not in configuration.download.sources:
        return own
    urls = [url.replace("{vintage}", str(vintage)) for url in configuration.download.sources[source.name]]
    replaced = own if len(own) == len(urls) else [own[0] if len(own) == 1 else None] * len(urls)
    return [_given(source, url, download) for url, download in zip(urls, replaced, strict=True)]


def file_name(url: str, download: Download) -> str:
    return download.name or PurePosixPath(unquote(urlsplit(url).path)).name


def _given(source: Source, url: str, replaced: Download | None) -> Download:
    """An address that names no file of the source keeps the name of the one that it replaces.

    A name after # in the address comes before both.
    """
    address, _, name = url.partition("#")
    written = file_name(address, Download((address,)))
    if (
        not (name or source.matches(written) or written.lower().endswith(".zip"))
        and replaced
        and replaced.urls
    ):
        name = file_name(replaced.urls[0], replaced)
    return Download((address,), name=unquote(name) or None)
