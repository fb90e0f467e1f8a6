/** Gives entities in a fleet the state that they had at a past moment. */
import type { Fleet } from '../../fleet/fleet.ts';
import { type Entry, type EntryRow, parseEntry } from '../log/change.ts';
import type { Store } from '../store.ts';
import type { Entity } from './changes.ts';
import { type Sql, sql, timestamp } from './sql.ts';

export interface Moment {
  /** The newest change that had been committed. */
  readonly revision: number;
  /** The time to judge staleness against. */
  readonly now: number;
  /** If set, reports count from when they were observed, as drift dates them, and not by `revision`. */
  readonly observedBy?: number;
}

export const BATCH = 1000;

/** The state is read as text, because Postgres cannot parse JSON that has a NUL anywhere in it. */
export function isReportObservedBy(time: number): Sql {
  return sql`(action IN ('added', 'reported', 'revived')
    AND substring(state FROM '"lastSeenAt":([0-9]+)')::bigint <= ${time})`;
}

async function newest({ db }: Store, entity: Entity, names: readonly string[], among: Sql): Promise<Entry[]> {
  const rows = await db.$queryRaw<EntryRow[]>`
    SELECT newest.* FROM unnest(${names}::text[]) wanted, LATERAL (
      SELECT entity, name, action, state FROM changes WHERE entity = ${entity} AND name = wanted AND ${among}
      ORDER BY revision DESC LIMIT 1) newest`;
  return rows.map(parseEntry);
}

/** A late report is never stored, so a host's reports are in the same order by revision and by observation. */
async function entriesAt(
  store: Store,
  { revision, observedBy }: Moment,
  entity: Entity,
  names: readonly string[],
): Promise<Entry[]> {
  const committed = await newest(store, entity, names, sql`revision <= ${revision}`);
  if (entity !== 'host' || observedBy === undefined) return committed;
  const adminLabels = new Map(
    committed.map((entry) => [
      entry.name,
      entry.entity === 'host' && !entry.state.retired ? entry.state.adminLabels : {},
    ]),
  );
  const inEffect = sql`(${isReportObservedBy(observedBy)} OR action = 'retired' AND revision <= ${revision})`;
  return (await newest(store, entity, names, inEffect)).map((entry) =>
    entry.entity === 'host'
      ? { ...entry, state: { ...entry.state, adminLabels: adminLabels.get(entry.name) ?? {} } }
      : entry,
  );
}

function remove(fleet: Fleet, entity: Entity, name: string): void {
  if (entity === 'host') fleet.removeHost(name);
  else if (entity === 'vm') fleet.removeVm(name);
  else if (entity === 'advisory') fleet.removeAdvisory(name);
  else fleet.removePin(name);
}

export async function restore(
  store: Store,
  fleet: Fleet,
  moment: Moment,
  entity: Entity,
  names: readonly string[],
): Promise<void> {
  for (let start = 0; start < names.length; start += BATCH) {
    const some = names.slice(start, start + BATCH);
    const entries = await entriesAt(store, moment, entity, some);
    for (const name of some) remove(fleet, entity, name);
    await store.replay(fleet, entries);
  }
}

/**
 * Unchanged reports leave no history, but every silence that made a host stale does. Where the host was
 * fresh and the time of its last report is gone, this gives the earliest that it can have been.
 */
export async function restoreLastSeen(
  store: Store,
  fleet: Fleet,
  { now, observedBy }: Moment,
): Promise<void> {
  const hosts = [...fleet.hosts.values()];
  // Several silences that ended later can have begun by now only where reports were sent after the fact.
  const began = observedBy === undefined ? sql`min(last_seen_at)` : sql`max(last_seen_at)`;
  for (let start = 0; start < hosts.length; start += BATCH) {
    const some = hosts.slice(start, start + BATCH);
    // Read before the silences: a report that arrives in between is then seen in one or the other.
    const live = some.map(({ name }) => store.fleet.hosts.get(name)?.lastSeenAt ?? Infinity);
    const rows = await store.db.$queryRaw<{ host: string; began: Date }[]>`
      SELECT host, ${began} AS began FROM silences
      WHERE host = ANY(${some.map(({ name }) => name)}::text[])
        AND ended_at > ${timestamp(now)} AND last_seen_at <= ${timestamp(now)}
      GROUP BY host`;
    const silences = new Map(rows.map((row) => [row.host, row.began.getTime()]));
    some.forEach((host, index) => {
      const sightings = [silences.get(host.name), live[index]].filter(
        (time): time is number => time !== undefined && time <= now,
      );
      const known = observedBy === undefined ? sightings[0] : sightings.at(-1);
      fleet.putHost({ ...host, lastSeenAt: Math.max(host.lastSeenAt, known ?? now - store.staleAfterMs) });
    });
  }
}
