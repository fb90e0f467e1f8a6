import pg from 'pg';
import { CHANNEL } from './append.ts';

const RECONNECT_MS = 1000;
const CONNECT_TIMEOUT_MS = 10_000;

/**
 * Calls `onCommit` with the count of each commit that Postgres announces, and returns a function that stops.
 * It only makes following prompt: polling finds whatever it misses, so its errors need no more than a retry.
 */
export function listen(url: string, onCommit: (commits: number) => void): () => void {
  let client: pg.Client;
  let retry: NodeJS.Timeout | undefined;
  let stopped = false;

  const drop = (dropped: pg.Client): void => {
    dropped.connection.stream.destroy();
  };
  const open = (): void => {
    const opened = new pg.Client({
      connectionString: url,
      application_name: 'canmigrate',
      connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
      keepAlive: true,
      keepAliveInitialDelayMillis: 30_000,
    });
    client = opened;
    opened.on('notification', ({ payload }) => onCommit(Number(payload)));
    opened.on('error', () => drop(opened));
    opened.once('end', () => {
      if (!stopped) retry = setTimeout(open, RECONNECT_MS);
    });
    opened
      .connect()
      .then(() => opened.query(`LISTEN ${CHANNEL}`))
      .catch(() => drop(opened));
  };

  open();
  return (): void => {
    stopped = true;
    clearTimeout(retry);
    // It says goodbye, but does not wait on a server that may never answer.
    void client.end();
    drop(client);
  };
}
