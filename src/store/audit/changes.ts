/** Reads the change log: who changed what, and from which state to which. */
import { type Entry, type EntryRow, parseEntry } from '../log/change.ts';
import type { Store } from '../store.ts';
import {
  all,
  inBatches,
  join,
  keyset,
  type Order,
  type Period,
  type Sender,
  type Sql,
  sql,
  timestamp,
} from './sql.ts';

export type Entity = Entry['entity'];

type WithPrevious<Each> = Each extends Entry ? Each & { readonly previous: Each['state'] | null } : never;

export type Change = WithPrevious<Entry> & {
  readonly revision: number;
  readonly recordedAt: number;
  readonly token: Sender;
};

export type HostChange = Extract<Change, { entity: 'host' }>;

interface ChangeFilter extends Period {
  readonly entities: readonly Entity[];
  readonly actions?: readonly string[];
  readonly name?: string;
  /** Changes to these hosts, to VMs that came to or left them, and to their agents' tokens. */
  readonly hosts?: readonly string[];
  /** The id of the token that made the change. */
  readonly token?: string;
  readonly order: Order;
}

interface Position {
  readonly revision: number;
}

interface Row extends EntryRow {
  readonly revision: bigint;
  readonly recorded_at: Date;
  readonly token_id: string;
  readonly token_name: string;
  readonly previous: string | null;
}

/** The newest revision committed at or before a time, or 0. */
export async function revisionAt({ db }: Store, time: number): Promise<number> {
  const [row] = await db.$queryRaw<{ revision: bigint }[]>`
    SELECT revision FROM changes WHERE recorded_at <= ${timestamp(time)}
    ORDER BY recorded_at DESC, revision DESC LIMIT 1`;
  return Number(row?.revision ?? 0);
}

async function read({ db }: Store, chosen: Sql, order: Order): Promise<Change[]> {
  const rows = await db.$queryRaw<Row[]>`
    SELECT chosen.*, (
      SELECT state FROM changes
      WHERE entity = chosen.entity AND name = chosen.name AND revision < chosen.revision
      ORDER BY revision DESC LIMIT 1) AS previous
    FROM (${chosen}) chosen ORDER BY revision ${keyset(order).way}`;
  return rows.map(
    (row) =>
      ({
        ...parseEntry(row),
        previous: parseEntry({ ...row, state: row.previous }).state,
        revision: Number(row.revision),
        recordedAt: row.recorded_at.getTime(),
        token: { id: row.token_id, name: row.token_name },
      }) as Change,
  );
}

export async function changeAt(store: Store, revision: number): Promise<Change | undefined> {
  const [change] = await read(store, sql`SELECT * FROM changes WHERE revision = ${revision}`, 'oldest');
  return change;
}

/** Read as text, because Postgres cannot parse JSON that has a NUL anywhere in it. */
function memberIn(member: string, values: readonly string[]): Sql {
  const pattern = String.raw`"${member}":("(?:[^"\\]|\\.)*")`;
  return sql`substring(state FROM ${pattern}::text) = ANY(${values.map((value) => JSON.stringify(value))}::text[])`;
}

function concerning(entity: Entity, hosts: readonly string[]): Sql {
  if (entity === 'host')
    return hosts.length === 1 ? sql`name = ${hosts[0]}` : sql`name = ANY(${hosts}::text[])`;
  if (entity === 'vm') {
    // A deletion has no state, so its host is that of the change before it.
    const deletedThere = sql`action = 'deleted' AND (
      SELECT ${memberIn('host', hosts)} FROM changes earlier
      WHERE entity = 'vm' AND name = changes.name AND revision < changes.revision ORDER BY revision DESC LIMIT 1)`;
    return sql`(${memberIn('host', hosts)} OR ${memberIn('from', hosts)} OR ${deletedThere})`;
  }
  return entity === 'token' ? memberIn('host', hosts) : sql`FALSE`;
}

/** The matching changes after `start`, in batches of `size`. */
export async function* readChanges(
  store: Store,
  { entities, actions, name, hosts, token, since, until, order }: ChangeFilter,
  size: number,
  start?: Position,
): AsyncGenerator<Change[]> {
  const { beyond, way } = keyset(order);
  const shared = all(
    since !== undefined && sql`revision > ${await revisionAt(store, since - 1)}`,
    until !== undefined && sql`revision <= ${await revisionAt(store, until)}`,
    name !== undefined && sql`name = ${name}`,
    token !== undefined && sql`token_id = ${token}`,
  );
  // One scan for each entity and action: each reads an index in order, which a list of values would not.
  const lanes = [...new Set(entities)].flatMap((entity) =>
    [...new Set(actions ?? [undefined])].map((action) =>
      all(
        sql`entity = ${entity}`,
        action !== undefined && sql`action = ${action}`,
        hosts && concerning(entity, hosts),
      ),
    ),
  );
  if (lanes.length === 0) return;
  const first = sql`ORDER BY revision ${way} LIMIT ${size}`;
  yield* inBatches<Change, Position>(start, size, (after) => {
    const onward = after && sql`revision ${beyond} ${after.revision}`;
    const scans = lanes.map(
      (lane) => sql`(SELECT * FROM changes WHERE ${all(lane, shared, onward)} ${first})`,
    );
    return read(store, sql`SELECT * FROM (${join(scans, ' UNION ALL ')}) lanes ${first}`, order);
  });
}

export function readHostChanges(
  store: Store,
  filter: Omit<ChangeFilter, 'entities'>,
  size: number,
  start?: Position,
): AsyncGenerator<HostChange[]> {
  return readChanges(store, { ...filter, entities: ['host'] }, size, start) as AsyncGenerator<HostChange[]>;
}
