import json

import pytest


@pytest.fixture
def records(tavc):
    def records(*arguments):
        done = tavc("estimate", *arguments, "--json")
        assert done.status == 0, done.err
        return json.loads(done.out, parse_constant=pytest.fail)

    return records
