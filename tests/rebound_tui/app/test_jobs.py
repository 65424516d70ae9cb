import asyncio

import pytest
from textual.app import App

from rebound_tui.app.jobs import Job
from simulation.support.runtime_warnings import warn_at_runtime


def was_cancelled(*steps):
    """What each delivered piece of work saw, after steps taken with no pause between them."""
    seen = []

    async def visit():
        app = App()
        async with app.run_test():
            job = Job(app.screen, "job", pytest.fail)
            for step in steps:
                if step == "request":
                    job.request(lambda cancel: cancel.is_set(), seen.append)
                else:
                    job.cancel()
            await app.workers.wait_for_complete()

    asyncio.run(visit())
    return seen


def test_a_cancel_reaches_work_that_has_not_begun():
    assert was_cancelled("request", "cancel") == [True]


def test_a_cancel_does_not_reach_a_later_request():
    assert was_cancelled("request", "cancel", "request") == [False]


def test_a_note_from_the_work_is_shown_after_its_answer():
    shown = []

    async def visit():
        app = App()
        app.notify = lambda text, **_: shown.append(text)
        async with app.run_test() as pilot:
            job = Job(app.screen, "job", pytest.fail)
            job.request(lambda _: warn_at_runtime("note"), lambda _: shown.append("answer"))
            await app.workers.wait_for_complete()
            await pilot.pause()

    asyncio.run(visit())
    assert shown == ["answer", "note"]
