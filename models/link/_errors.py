"""The link model's refusal."""


class LinkError(ValueError):
    """A channel or an option that the model cannot use. The message names the cause."""
