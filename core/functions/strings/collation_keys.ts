/**
 * `fn:collation-key`: bytes that compare as their strings do.
 *
 * Intl and a caller's own collation can compare, but give no keys. Keys need only agree within one evaluation, so for
 * those each new string gets a key between the keys of its neighbours among the strings seen so far.
 * @module
 */
import { partitionPoint } from "../../base/binary_search.ts";
import type { DynamicContext } from "../../expr/dynamic_context.ts";
import { checkItems, spend } from "../../base/budget.ts";
import type { Collation } from "../../values/compare/collation.ts";

/** A fraction, as its digits in base {@link BASE}. The last digit is never 0, so there is always room below it. */
type Rank = readonly number[];

const BASE = 2 ** 32;

interface Ranked {
  readonly text: string;
  readonly rank: Rank;
}

function createRankings(): Map<string, Ranked[]> {
  return new Map();
}

export function collationKey(text: string, collation: Collation, context: DynamicContext): Uint8Array {
  spend(text.length >> 4);
  // UTF-8 keeps the order of code points.
  if (collation.key !== undefined) return new TextEncoder().encode(collation.key(text));
  const rankings = context.state(createRankings);
  if (!rankings.has(collation.uri)) rankings.set(collation.uri, []);
  const rank = rankOf(text, collation, rankings.get(collation.uri)!);
  spend(rank.length);
  return new Uint8Array(4 * rank.length).map((_, index) => rank[index >> 2] >>> (24 - 8 * (index & 3)));
}

function rankOf(text: string, collation: Collation, seen: Ranked[]): Rank {
  const low = partitionPoint(seen.length, (i) => collation.compare(text, seen[i].text) > 0);
  if (low < seen.length && collation.compare(text, seen[low].text) === 0) return seen[low].rank;
  checkItems(seen.length + 1);
  spend((seen.length - low) >> 8);
  const rank = rankBetween(seen[low - 1]?.rank ?? [], seen[low]?.rank ?? []);
  seen.splice(low, 0, { text, rank });
  return rank;
}

/** An empty rank stands for no bound. */
function rankBetween(below: Rank, above: Rank): Rank {
  // Strings often arrive in order. Halving the free room for each would soon use it up.
  const STRIDE = 2 ** 12;
  const rank: number[] = [];
  for (let place = 0;; place++) {
    const low = below[place] ?? 0;
    const high = above[place] ?? BASE;
    const half = Math.floor((high - low) / 2);
    if (half > 0) {
      const hasBelow = place < below.length;
      const step = hasBelow === place < above.length ? half : Math.min(half, STRIDE);
      return [...rank, hasBelow ? low + step : high - step];
    }
    rank.push(low);
    if (low < high) above = [];
  }
}
