import signal

import pytest

from netrel._budget import ctrl_c_deferred


def test_a_deferred_ctrl_c_comes_when_the_block_ends():
    before, steps = signal.signal(signal.SIGINT, signal.default_int_handler), []
    with pytest.raises(KeyboardInterrupt), ctrl_c_deferred():
        signal.raise_signal(signal.SIGINT)
        steps.append("went on")
    assert steps == ["went on"]
    assert signal.signal(signal.SIGINT, before) is signal.default_int_handler
