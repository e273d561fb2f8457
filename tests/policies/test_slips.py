"""An error inside a user's own policy says where it happened, and how to mend it."""

import pytest

import chainsim
from chainsim import Order


def run(rule, **traits):
    policy = type("Mine", (), {"start": lambda self, task: rule, **traits})()
    shop = {"demand": {"kind": "normal", "mean": 100, "sigma": 10}, "forecaster": "ses"}
    chainsim.run(chainsim.Scenario(nodes={"shop": shop | {"policy": policy}}), workers=1)


@pytest.mark.parametrize(
    ("rule", "error", "mend"),
    [
        (lambda now: Order(max(100 - now.position, 0)), ValueError, "np.maximum"),
        (lambda now: Order(now.position.__iadd__(1)), ValueError, "work on a copy"),
        (lambda now: Order(now.on_hand), AttributeError, "position, on_order"),
        (lambda now: Order(now.due[:, 0]), TypeError, "unless the policy asks"),
        (lambda now: 1 / 0, ZeroDivisionError, ""),
    ],
)
def test_the_error_is_kept_and_gains_a_note(rule, error, mend):
    with pytest.raises(error) as raised:
        run(rule)
    (note,) = raised.value.__notes__
    assert note.startswith("In nodes.shop.policy, period ")
    assert mend in note


def test_recent_periods_must_be_a_count():
    with pytest.raises(chainsim.InputError, match=r"policy\.recent_periods is -1"):
        run(lambda now: Order(0 * now.position), recent_periods=-1)
