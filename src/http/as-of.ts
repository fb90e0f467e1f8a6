import { type PastFleet, pastOf, type Scope } from '../store/audit/past.ts';
import type { Store } from '../store/store.ts';
import { type Freshness, freshness } from './freshness.ts';

/** Answers from the live fleet, at once, or from the part of it in `scope` as it stood at `asOf`. */
export function withFleet<Answer>(
  store: Store,
  asOf: number | undefined,
  scope: Scope | undefined,
  answer: (state: PastFleet, stamp: Freshness) => Answer | Promise<Answer>,
): Answer | Promise<Answer> {
  if (asOf === undefined) return answer({ fleet: store.fleet, now: store.now() }, freshness(store));
  return pastOf(store)
    .fleetAt({ time: asOf }, scope)
    .then((past) => answer(past, { revision: past.fleet.revision }));
}
