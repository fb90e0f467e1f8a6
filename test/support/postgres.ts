import { inject } from 'vitest';
import { createDatabase, TEMPLATE } from './postgres-sql.ts';

export { sql } from './postgres-sql.ts';

/** The URL of a new, migrated database on the run's Postgres. It goes when the run ends. */
export function freshDatabase(): Promise<string> {
  return createDatabase(inject('postgresUrl'), TEMPLATE);
}

/** The same, with no tables at all. */
export function blankDatabase(): Promise<string> {
  return createDatabase(inject('postgresUrl'), 'template0');
}
