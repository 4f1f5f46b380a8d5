import os
import subprocess
import sys
import time

import psutil
import pytest

from models.shared.helper_process import HelperFailed, HelperProcess, map_with_helpers
from tests.helpers import ENVIRONMENT, wait_for


class Squares:
    """The caller's own first item lasts until a helper has taken one, so that every test has both at work."""

    def __init__(self, folder, in_helper=None):
        self.caller, self.taken, self.in_helper = os.getpid(), folder / "taken", in_helper

    def __call__(self, number):
        if os.getpid() == self.caller:
            wait_for(self.taken.exists, 60, "a helper")
        else:
            print("noise on standard output")
            self.taken.touch()
            if self.in_helper:
                self.in_helper(1)
        return number**2, os.getpid()


def test_work_is_shared_and_comes_back_in_order(tmp_path):
    squares, workers = zip(*map_with_helpers(Squares(tmp_path), range(50), helpers=2), strict=True)
    assert squares == tuple(number**2 for number in range(50))
    helpers = set(workers) - {os.getpid()}
    assert helpers and not any(map(psutil.pid_exists, helpers))


@pytest.mark.parametrize("mishap", [os._exit, len], ids=["dies", "raises"])
def test_the_caller_does_what_a_helper_could_not(tmp_path, mishap):
    done = list(map_with_helpers(Squares(tmp_path, mishap), range(5), helpers=1))
    assert done == [(number**2, os.getpid()) for number in range(5)]


def test_an_error_in_the_work_or_its_items_reaches_the_caller():
    with pytest.raises(ValueError, match="'x'"):
        list(map_with_helpers(int, ["1", "x"], helpers=1))
    with pytest.raises(ZeroDivisionError):
        list(map_with_helpers(abs, (1 / number for number in (1, 0)), helpers=1))


def test_a_closed_helper_takes_no_call():
    helper = HelperProcess()
    assert helper.call(divmod, 7, 2) == (3, 1)
    helper.close()
    with pytest.raises(HelperFailed):
        helper.call(time.time)


def test_a_busy_helper_ends_when_its_parent_is_killed():
    script = (
        "import os, time; from models.shared.helper_process import HelperProcess; helper = HelperProcess(); "
        "print(helper.call(os.getpid), flush=True); helper.call(time.sleep, 600)"
    )
    with subprocess.Popen([sys.executable, "-c", script], stdout=subprocess.PIPE, env=ENVIRONMENT) as parent:
        helper = psutil.Process(int(parent.stdout.readline()))
        parent.kill()

    def has_ended():
        try:
            return helper.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return True

    wait_for(has_ended, 30, "the helper to end")
