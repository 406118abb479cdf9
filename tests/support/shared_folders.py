"""Folders that the workers of a test run share."""

import os

from filelock import FileLock


def common_folder(tmp_path_factory):
    """A folder that all of a run's workers see, so that they build a large home once between them."""
    own = tmp_path_factory.getbasetemp()
    return own.parent if "PYTEST_XDIST_WORKER" in os.environ else own


def made_once(tmp_path_factory, name, make):
    """A folder that one worker makes, and that none touches again while the others read it."""
    folder = common_folder(tmp_path_factory) / name
    with FileLock(folder.with_suffix(".lock")):
        if not folder.with_suffix(".made").exists():
            make(folder)
            folder.with_suffix(".made").touch()
    return folder
