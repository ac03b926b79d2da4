"""Answer checks for the book's exercises."""

from .exercises import ask, check
from .question import Feedback, Question

__all__ = ["Feedback", "Question", "ask", "check"]
