"""A Gymnasium environment over the engine: `gymnasium.make("retviz.gym:RadialEscape-v0")`.

`as_policy` turns an agent that was trained there into a policy for every command.
"""

try:
    import gymnasium
except ImportError as error:
    raise ImportError("retviz.gym needs Gymnasium: install retviz with its [gym] extra.") from error

from retviz.gym.environment import RadialEscapeEnv
from retviz.gym.policy import as_policy

__all__ = ["RadialEscapeEnv", "as_policy"]

gymnasium.register("RadialEscape-v0", entry_point="retviz.gym:RadialEscapeEnv")
