/** Applies prisma/migrations without Prisma's native engine, and records them as `prisma migrate deploy` would. */
import { createHash, randomUUID } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import pg from 'pg';
import { SetupError } from './errors.ts';

const FOLDER = new URL('../../prisma/migrations/', import.meta.url);
const OLDEST_POSTGRES = 15;
const CONNECT_TIMEOUT_MS = 15_000;

/** Prisma's own lock. It is held by the transaction, not the session, so that it works through a pooler. */
const LOCK = 'SELECT pg_advisory_xact_lock(72707369)';

const CREATE_LEDGER = `CREATE TABLE IF NOT EXISTS _prisma_migrations (
  id VARCHAR(36) PRIMARY KEY,
  checksum VARCHAR(64) NOT NULL,
  finished_at TIMESTAMPTZ,
  migration_name VARCHAR(255) NOT NULL,
  logs TEXT,
  rolled_back_at TIMESTAMPTZ,
  started_at TIMESTAMPTZ NOT NULL DEFAULT now(),
  applied_steps_count INTEGER NOT NULL DEFAULT 0
)`;

export interface Migration {
  readonly name: string;
  readonly sql: string;
}

/** This release's migrations, oldest first. */
export function readMigrations(): Migration[] {
  return readdirSync(FOLDER, { withFileTypes: true })
    .filter((entry) => entry.isDirectory())
    .map(({ name }) => name)
    .sort()
    .map((name) => ({ name, sql: readFileSync(new URL(`${name}/migration.sql`, FOLDER), 'utf8') }));
}

/** Brings the database up to date, or as far as `migrations` go. Any number of processes may call it at once. */
export function migrate(url: string, migrations: readonly Migration[] = readMigrations()): Promise<void> {
  return withClient(url, async (client) => {
    while (await applyNext(client, migrations));
  });
}

/** The migrations that the database has, without changing it. Refuses one that is newer than this release. */
export function appliedMigrations(url: string): Promise<string[]> {
  return withClient(url, (client) => readLedger(client, readMigrations()));
}

async function withClient<Result>(
  url: string,
  work: (client: pg.Client) => Promise<Result>,
): Promise<Result> {
  const client = await open(url);
  try {
    await checkServer(client);
    return await work(client);
  } catch (error) {
    if (error instanceof SetupError) throw error;
    throw new SetupError('migration-failed', `Cannot prepare the database: ${reasonOf(error)}`, error);
  } finally {
    await client.end();
  }
}

async function open(url: string): Promise<pg.Client> {
  let place = 'DATABASE_URL';
  try {
    const client = new pg.Client({ connectionString: url, connectionTimeoutMillis: CONNECT_TIMEOUT_MS });
    // The query under way fails too, and carries the error.
    client.on('error', () => undefined);
    place = `${client.host}:${client.port}`;
    await client.connect();
    return client;
  } catch (error) {
    throw new SetupError(
      'database-unreachable',
      `Cannot connect to Postgres at ${place}: ${reasonOf(error)}`,
    );
  }
}

function reasonOf(error: unknown): string {
  // A name with several addresses fails with one error for each, and no message of its own.
  if (error instanceof AggregateError) return reasonOf(error.errors[0]);
  return error instanceof Error ? error.message : String(error);
}

async function checkServer(client: pg.Client): Promise<void> {
  const { rows } = await client.query<{ major: number; encoding: string }>(
    `SELECT current_setting('server_version_num')::int / 10000 AS major,
            current_setting('server_encoding') AS encoding`,
  );
  for (const { major, encoding } of rows) {
    if (major < OLDEST_POSTGRES) {
      throw new SetupError(
        'postgres-too-old',
        `Postgres ${OLDEST_POSTGRES} or later is needed, not ${major}`,
      );
    }
    // SQL_ASCII stores bytes as they come. Any other encoding would refuse some names.
    if (encoding !== 'UTF8' && encoding !== 'SQL_ASCII') {
      throw new SetupError('wrong-encoding', `The database's encoding is ${encoding}; create it with UTF8`);
    }
  }
}

async function readLedger(client: pg.Client, migrations: readonly Migration[]): Promise<string[]> {
  const ledger = await client.query(`SELECT 1 WHERE to_regclass('_prisma_migrations') IS NOT NULL`);
  if (ledger.rowCount === 0) return [];
  const { rows } = await client.query<{ name: string }>(
    `SELECT migration_name AS name FROM _prisma_migrations
     WHERE finished_at IS NOT NULL AND rolled_back_at IS NULL ORDER BY migration_name`,
  );
  const applied = rows.map(({ name }) => name);
  const unknown = applied.find((name) => !migrations.some((migration) => migration.name === name));
  if (unknown === undefined) return applied;
  throw new SetupError(
    'database-too-new',
    `The database is newer than this program: it has the migration ${unknown}. Upgrade canmigrate.`,
  );
}

/** One transaction, which a failure rolls back when the connection closes. False once nothing is left. */
async function applyNext(client: pg.Client, migrations: readonly Migration[]): Promise<boolean> {
  await client.query('BEGIN ISOLATION LEVEL READ COMMITTED');
  await client.query(LOCK);
  const applied = await readLedger(client, migrations);
  const next = migrations.find(({ name }) => !applied.includes(name));
  if (next) {
    await client.query(CREATE_LEDGER);
    await client.query(next.sql);
    await client.query(
      `INSERT INTO _prisma_migrations (id, checksum, migration_name, finished_at, applied_steps_count)
       VALUES ($1, $2, $3, now(), 1)`,
      [randomUUID(), createHash('sha256').update(next.sql).digest('hex'), next.name],
    );
  }
  await client.query('COMMIT');
  return next !== undefined;
}
