"""Pictures of results. Each function draws on `ax`, or on a new figure, and returns the Axes."""

try:
    import matplotlib  # noqa: F401
except ImportError as error:
    raise ImportError("plots need the plot extra: pip install matplotlib") from error

from .charts import profile, traces, tradeoff
from .diagram import network

__all__ = ["network", "profile", "traces", "tradeoff"]
