"""Questions that take many networks or many analyses to answer."""
