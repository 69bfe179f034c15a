import numpy as np
from pytest import approx
from scipy.spatial.transform import Rotation

from cfd.exchange.rotation import turned
from cfd.exchange.shared_nodes import _hand_out

ANGLES = np.array([0.3, -2.0])
MATRICES = Rotation.from_rotvec(np.outer(ANGLES, (0, 0, 1))).as_matrix()


def test_a_state_s_velocity_turns_about_the_shaft_and_its_scalars_do_not():
    state = np.random.default_rng(0).random((2, 5))
    found = turned(state, ANGLES)
    assert found[:, :3] == approx(np.einsum("iab,ib->ia", MATRICES, state[:, :3]))
    assert (found[:, 2:] == state[:, 2:]).all()


def test_a_state_s_gradient_turns_as_a_tensor_and_two_vectors():
    gradient = np.random.default_rng(0).random((2, 3, 5))
    expected = MATRICES @ gradient
    expected[..., :3] = expected[..., :3] @ MATRICES.mT
    turning = (np.cos(ANGLES), np.sin(ANGLES), 1, 2)
    _hand_out(2, np.arange(2), *turning, gradient, gradient)
    assert gradient == approx(expected)
