from .core.errors import InputError as InputError
from .core.errors import ModelWarning as ModelWarning
from .data.panel import Panel as Panel
