"""North Sea plaice as FLR ships it, with the working group's own N and F."""

from dataclasses import replace

from inout import AdviceSettings
from inout.advice.history import History
from inout.messages import collect_notes
from inout.single_stock.methods import assess_each


def published_history(stock, **settings):
    """The R references rest on those N and F, and on no assessment of ours."""
    published = stock.of_zone("local")
    with collect_notes():
        ours = assess_each(stock)["local"]
    theirs = replace(ours, n=published.published_n.values, f=published.published_f.values)
    return History(theirs, 2017, (2, 6), AdviceSettings(**settings))
