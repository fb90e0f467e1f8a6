import { pinVerdict, type Shortfall } from '../../fleet/audit/pins.ts';
import { makeHost, type Pin } from '../../fleet/fleet.ts';
import type { Store } from '../store.ts';
import { readHostChanges } from './changes.ts';

export interface Onset {
  readonly time: number;
  /** The change that put the host below the pin; null if it was there already when the pin was set. */
  readonly revision: number | null;
}

const BATCH = 8;

/** When a host's present spell below a pin began. It reads the host's history backwards from `revision`. */
export async function onsetOf(
  store: Store,
  pin: Pin,
  { name, verdict }: Shortfall,
  revision: number,
  strict: boolean,
): Promise<Onset> {
  const atPinning: Onset = { time: pin.pinnedAt, revision: null };
  let onset = atPinning;
  for await (const changes of readHostChanges(store, { name, order: 'newest' }, BATCH, {
    revision: revision + 1,
  })) {
    for (const { state, action, recordedAt, revision: changed } of changes) {
      const host = makeHost({ ...state, name, profile: await store.loadProfile(state.profile) });
      if (state.retired || pinVerdict(pin, host, strict)?.verdict !== verdict.verdict) return onset;
      if (recordedAt < pin.pinnedAt) return atPinning;
      // A report is dated as its drift is, by when it was observed.
      const time = action === 'labelled' ? recordedAt : state.lastSeenAt;
      onset = { time: Math.max(time, pin.pinnedAt), revision: changed };
    }
  }
  return onset;
}
