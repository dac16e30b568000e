"""β from both zones' catch at age, and from any effort, surveys and samples, fitted at once."""

from inout.mixing.beta.joint.fit import JointFit, fit_joint
from inout.mixing.beta.joint.rules import obstacles

__all__ = ["JointFit", "fit_joint", "obstacles"]
