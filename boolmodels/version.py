"""The release number, which results carry so that they can be reproduced."""

__version__ = "0.3.0"
