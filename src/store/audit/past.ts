/**
 * The fleet as it stood. It starts from the live fleet and puts back each entity that has changed since,
 * so the cost follows what has changed and not the length of history, and unchanged VMs are shared.
 */
import { setImmediate as nextTurn } from 'node:timers/promises';
import { LRUCache } from 'lru-cache';
import { obtain } from '../../fleet/collections.ts';
import { Fleet } from '../../fleet/fleet.ts';
import { type EntryRow, parseEntry } from '../log/change.ts';
import type { Store } from '../store.ts';
import { changeAt, type Entity, revisionAt } from './changes.ts';
import { timestamp } from './sql.ts';

/** By time, it is what the service had been told by then, whatever dates the reports bore. */
export type AsOf = { readonly time: number } | { readonly revision: number };

/** Part of a fleet. Advisories and pins are always there, and a VM brings its host. */
export interface Scope {
  /** Every host, if absent. */
  readonly hosts?: readonly string[];
  /** No VM, if absent. */
  readonly vms?: readonly string[];
}

export interface PastFleet {
  /** It may be shared with other requests: only read it. */
  readonly fleet: Fleet;
  /** The time to judge staleness against. */
  readonly now: number;
}

interface Moment {
  readonly revision: number;
  readonly now: number;
}

const BATCH = 1000;
const COPIES_A_TURN = 4000;

async function resolve(store: Store, asOf: AsOf): Promise<Moment> {
  // Rolling back needs a live fleet that is at least as new as the past one.
  await store.refresh();
  if ('time' in asOf) {
    const revision = Math.min(await revisionAt(store, asOf.time), store.fleet.revision);
    return { revision, now: Math.min(asOf.time, store.now()) };
  }
  const revision = Math.min(asOf.revision, store.fleet.revision);
  return { revision, now: (await changeAt(store, revision))?.recordedAt ?? 0 };
}

function remove(fleet: Fleet, entity: Entity, name: string): void {
  if (entity === 'host') fleet.removeHost(name);
  else if (entity === 'vm') fleet.removeVm(name);
  else if (entity === 'advisory') fleet.removeAdvisory(name);
  else fleet.removePin(name);
}

/** Gives the named entities the state that they had at `revision`. */
async function restore(
  store: Store,
  fleet: Fleet,
  revision: number,
  entity: Entity,
  names: readonly string[],
): Promise<void> {
  for (let start = 0; start < names.length; start += BATCH) {
    const some = names.slice(start, start + BATCH);
    const rows = await store.db.$queryRaw<EntryRow[]>`
      SELECT newest.* FROM unnest(${some}::text[]) wanted, LATERAL (
        SELECT entity, name, action, state FROM changes
        WHERE entity = ${entity} AND name = wanted AND revision <= ${revision}
        ORDER BY revision DESC LIMIT 1) newest`;
    for (const name of some) remove(fleet, entity, name);
    await store.replay(fleet, rows.map(parseEntry));
  }
}

/** The names that have a change in the revisions after `from`, up to `to`, each once. */
async function* changedNames(
  { db }: Store,
  entity: Entity,
  from: number,
  to: number,
): AsyncGenerator<string[]> {
  for (let after = from; after < to; ) {
    const rows = await db.$queryRaw<{ name: string; revision: bigint; repeated: boolean }[]>`
      SELECT name, revision, EXISTS (
        SELECT FROM changes WHERE entity = ${entity} AND name = batch.name
          AND revision > ${from} AND revision < batch.revision) AS repeated
      FROM (SELECT name, revision FROM changes WHERE entity = ${entity} AND revision > ${after} AND revision <= ${to}
            ORDER BY revision LIMIT ${BATCH}) batch
      ORDER BY revision`;
    yield rows.flatMap(({ name, repeated }) => (repeated ? [] : [name]));
    after = rows.length < BATCH ? to : Number(rows.at(-1)?.revision);
  }
}

async function restoreAll<Item>(
  store: Store,
  fleet: Fleet,
  revision: number,
  entity: Entity,
  live: ReadonlyMap<string, Item>,
  put: (item: Item) => void,
): Promise<void> {
  let copied = 0;
  for (const item of live.values()) {
    put(item);
    if (++copied % COPIES_A_TURN === 0) await nextTurn();
  }
  // The revision is read after the copy, so whatever changed during it is put back too.
  for await (const names of changedNames(store, entity, revision, store.fleet.revision)) {
    await restore(store, fleet, revision, entity, names);
  }
}

/**
 * Unchanged reports leave no history, but every silence that made a host stale does. Where the host was
 * fresh and the time of its last report is gone, this gives the earliest that it can have been.
 */
async function restoreLastSeen(store: Store, fleet: Fleet, now: number): Promise<void> {
  const hosts = [...fleet.hosts.values()];
  for (let start = 0; start < hosts.length; start += BATCH) {
    const some = hosts.slice(start, start + BATCH);
    // Read before the silences: a report that arrives in between is then seen in one or the other.
    const newest = some.map(({ name }) => store.fleet.hosts.get(name)?.lastSeenAt);
    const rows = await store.db.$queryRaw<{ host: string; last_seen_at: Date }[]>`
      SELECT next.* FROM unnest(${some.map(({ name }) => name)}::text[]) wanted, LATERAL (
        SELECT host, last_seen_at FROM silences WHERE host = wanted AND ended_at > ${timestamp(now)}
        ORDER BY ended_at LIMIT 1) next`;
    const silences = new Map(rows.map((row) => [row.host, row.last_seen_at.getTime()]));
    some.forEach((host, index) => {
      const known = silences.get(host.name) ?? newest[index] ?? Infinity;
      fleet.putHost({
        ...host,
        lastSeenAt: known <= now ? known : Math.max(host.lastSeenAt, now - store.staleAfterMs),
      });
    });
  }
}

async function load(store: Store, { revision, now }: Moment, scope: Scope | undefined): Promise<PastFleet> {
  const live = store.fleet;
  const fleet = new Fleet();
  await restoreAll(store, fleet, revision, 'advisory', live.advisories, (advisory) =>
    fleet.putAdvisory(advisory),
  );
  await restoreAll(store, fleet, revision, 'pin', live.pins, (pin) => fleet.putPin(pin));
  if (scope) await restore(store, fleet, revision, 'vm', scope.vms ?? []);
  else await restoreAll(store, fleet, revision, 'vm', live.vms, (vm) => fleet.putVm(vm));
  if (scope?.hosts) {
    const homes = Array.from(fleet.vms.values(), ({ host }) => host);
    await restore(store, fleet, revision, 'host', [...new Set([...scope.hosts, ...homes])]);
  } else {
    await restoreAll(store, fleet, revision, 'host', live.hosts, (host) => fleet.putHost(host));
    const seenSince = [...fleet.hosts.values()].filter(({ lastSeenAt }) => lastSeenAt > now);
    await restore(
      store,
      fleet,
      revision,
      'host',
      seenSince.map(({ name }) => name),
    );
  }
  await restoreLastSeen(store, fleet, now);
  fleet.revision = revision;
  return { fleet, now };
}

/** Long enough to page through a list. */
const KEPT_MS = 30_000;

/** Large loads go one at a time, and only the last is kept, which bounds their memory. */
class Past {
  readonly #store: Store;
  readonly #kept = new LRUCache<string, PastFleet>({ max: 1, ttl: KEPT_MS, ttlAutopurge: true });
  #lastInLine: Promise<unknown> = Promise.resolve();

  constructor(store: Store) {
    this.#store = store;
  }

  /** With no scope, the whole fleet. */
  fleetAt(asOf: AsOf, scope?: Scope): Promise<PastFleet> {
    return this.withFleetAt(asOf, scope, async (past) => past);
  }

  /** For long work on a large fleet: the next load waits until `use` is done. */
  async withFleetAt<Result>(
    asOf: AsOf,
    scope: Scope | undefined,
    use: (past: PastFleet) => Promise<Result>,
  ): Promise<Result> {
    const moment = await resolve(this.#store, asOf);
    if (scope?.hosts) return use(await load(this.#store, moment, scope));
    const turn = this.#lastInLine.then(async () => use(await this.#loadLarge(moment, scope)));
    // The line must hold neither a failure nor a result.
    this.#lastInLine = Promise.allSettled([turn]).then(() => undefined);
    return turn;
  }

  async #loadLarge(moment: Moment, scope: Scope | undefined): Promise<PastFleet> {
    const key = JSON.stringify([moment, scope]);
    const kept = this.#kept.get(key);
    if (kept) return kept;
    this.#kept.clear();
    const past = await load(this.#store, moment, scope);
    this.#kept.set(key, past);
    return past;
  }
}

const pasts = new WeakMap<Store, Past>();

export function pastOf(store: Store): Past {
  return obtain(pasts, store, () => new Past(store));
}
