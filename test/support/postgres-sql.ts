import { randomBytes } from 'node:crypto';
import pg from 'pg';

export const TEMPLATE = 'migrated';

/** Runs one statement on a connection of its own, and gives the rows. */
export async function sql(url: string, text: string, values?: unknown[]): Promise<pg.QueryResultRow[]> {
  const client = new pg.Client(url);
  client.on('error', () => undefined);
  await client.connect();
  try {
    return (await client.query(text, values)).rows;
  } finally {
    await client.end();
  }
}

/** Clones a database on the server at `serverUrl`, and gives its URL. */
export async function createDatabase(
  serverUrl: string,
  template: string,
  name = `test_${randomBytes(6).toString('hex')}`,
): Promise<string> {
  await sql(serverUrl, `CREATE DATABASE ${name} TEMPLATE ${template} STRATEGY file_copy`);
  const url = new URL(serverUrl);
  url.pathname = name;
  return url.href;
}
