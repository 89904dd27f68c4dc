"""The error of an evaluator whose input is valid, but too hard."""


class OutOfReach(ArithmeticError):
    """A figure cannot be computed to the promised accuracy in bounded time and memory.

    An evaluator raises this rather than return a rough figure. The message says what to change.

    Examples
    --------
    >>> import numpy as np
    >>> from nvpopt.evaluators import OutOfReach, UFunction
    >>> wide = UFunction(np.arange(3000), np.full(3000, 1 / 3000))
    >>> try:
    ...     wide.compose(wide)
    ... except OutOfReach as error:
    ...     print(error)
    the execution-time distribution needs 9,000,000 terms, and the limit is 4,200,000. Round ...
    """
