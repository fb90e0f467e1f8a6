import { Socket } from 'node:net';
import { PrismaPg } from '@prisma/adapter-pg';
import { type Prisma, PrismaClient } from './generated/client.ts';

export type Database = PrismaClient;

/** The database, or a transaction on it. */
export type Queryable = Prisma.TransactionClient;

export interface PoolLimits {
  readonly connections: number;
  /** How long a connection may stay silent, whether it is connecting or running a query. */
  readonly timeoutMs: number;
}

export function connect(url: string, { connections, timeoutMs }: PoolLimits): Database {
  const adapter = new PrismaPg({
    connectionString: url,
    application_name: 'canmigrate',
    max: connections,
    connectionTimeoutMillis: timeoutMs,
    idleTimeoutMillis: timeoutMs / 2,
    // A silent connection is destroyed. pg's own query time-out would hand it back to the pool, perhaps
    // inside a transaction, where a later write would be acknowledged and never committed.
    stream: (): Socket => {
      const socket = new Socket();
      return socket.setTimeout(timeoutMs, () => socket.destroy());
    },
  });
  return new PrismaClient({ adapter, transactionOptions: { maxWait: timeoutMs, timeout: 10 * timeoutMs } });
}

/** Runs a query whose one row has one column, `json`, of JSON text. One parse is far cheaper than Prisma's rows. */
export async function queryJson<Value>(db: Queryable, query: Prisma.Sql): Promise<Value> {
  const [row] = await db.$queryRaw<{ json: string | null }[]>(query);
  return JSON.parse(row?.json ?? 'null');
}

/** Runs `work` on one view of the database, for as long as it takes. */
export function inSnapshot<Result>(db: Database, work: (tx: Queryable) => Promise<Result>): Promise<Result> {
  return db.$transaction(work, { isolationLevel: 'RepeatableRead', timeout: UNLIMITED_MS });
}

/** The longest delay that a timer takes. */
export const UNLIMITED_MS = 2 ** 31 - 1;
