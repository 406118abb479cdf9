"""The name that the dagster.yaml of an earlier release gives its event log."""

from dagster._core.storage.event_log import ConsolidatedSqliteEventLogStorage as PooledEventLog

__all__ = ["PooledEventLog"]
