"""Makes each layer from the one before, reading its offers a span of time at once, in order."""

import math

import numpy as np

from policies.hindsight.budget import Budget
from policies.hindsight.layers import FIELDS, LEAD, RANK, TARGET, TIME, Layer
from policies.hindsight.nearby import Nearby
from policies.hindsight.offers import make_offers
from policies.hindsight.prospects import Prospects
from policies.hindsight.sieve import sift, with_room
from policies.hindsight.targets import Ints, Lengths
from policies.lookahead.legs import Floats


class Grower:
    def __init__(
        self, targets: Floats, lengths: Lengths, budget: Budget, prospects: Prospects
    ) -> None:
        self._targets, self._lengths = targets, lengths
        self._budget, self._prospects = budget, prospects
        self._nearby = Nearby(targets, lengths)
        self._settled = np.full(len(targets), math.inf)
        self._served = np.zeros(len(targets), np.int64)
        self._latest = np.full(len(targets), -1, np.int64)
        self._offers = np.empty((1024, FIELDS))
        self._span = self._least_span = 1e-5 * lengths.crossing

    def next_layer(self, parents: Layer) -> tuple[Layer, int]:
        """The layer with one capture more, which is empty if there is none, and the steps taken.

        A parent that is worse placed than the best counts as that much later.
        """
        labels, budget, crossing = parents.labels, self._budget, self._lengths.crossing
        layer, index = with_room(budget.width, parents, self._latest)
        order = np.lexsort((labels[:, TIME], labels[:, TARGET]))
        lags = labels[:, LEAD].max() - labels[:, LEAD]
        times = labels[:, TIME] + lags
        # A target that is in the region is caught within a crossing, or never.
        now, only_births = max(times.min(), 0.0), times.max() + 1.001 * crossing
        start, end, stride = -math.inf, now + self._span, self._span / 4
        size, steps, closing, touched = 0, 0, math.inf, []
        while end < math.inf:
            touched.append(nearby := self._nearby.by(labels, end))
            offers, offering = self._offer(parents, order, lags, nearby, (start, end))
            size, read, closes, sifting = sift(
                self._targets,
                self._lengths,
                parents,
                offers,
                offers[:, RANK].argsort(kind="stable"),
                budget.most_alike,
                budget.is_exhaustive,
                self._served,
                layer,
                index,
                size,
            )
            steps, closing = steps + offering + sifting, min(closing, closes)
            if size == len(layer.labels) or end >= closing:
                self._adapt_span(min(end, closing) - now, was_ample=2 * read < len(offers))
                break
            start, end, stride = end, end + stride, min(2 * stride, crossing)
            if start > only_births:
                end = max(end, self._nearby.next_birth(start))
            end = min(end, closing)

        for nearby in touched:
            self._settled[nearby], self._latest[nearby] = math.inf, -1
        return Layer(layer.labels[:size], layer.starts[: size + 1], layer.memories), steps

    def _adapt_span(self, needed: float, *, was_ample: bool) -> None:
        """The next layer's first span. It grows gradually, since a lull may end in a crowd."""
        most = min(2 * self._span + 0.01 * self._lengths.crossing, 2 * self._lengths.crossing)
        self._span = min(max(0.9 * needed if was_ample else needed, self._least_span), most)

    def _offer(
        self, parents: Layer, order: Ints, lags: Floats, nearby: Ints, span: tuple[float, float]
    ) -> tuple[Floats, int]:
        settled, shortlist = self._settled[nearby], np.empty(len(nearby), np.int64)
        while True:
            count, steps = make_offers(
                self._targets,
                self._lengths,
                self._prospects,
                parents,
                order,
                lags,
                nearby,
                span,
                self._budget.price,
                self._settled,
                self._served,
                shortlist,
                self._offers,
            )
            if count <= len(self._offers):
                return self._offers[:count], steps
            self._offers, self._settled[nearby] = np.empty((2 * count, FIELDS)), settled
