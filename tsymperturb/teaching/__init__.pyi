from .diagrams import diagram as diagram
from .exercises import ask as ask
from .exercises import check as check
from .question import Feedback as Feedback
from .question import Question as Question
