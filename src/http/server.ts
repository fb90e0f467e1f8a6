/** A running service: the store, the application and its listener, started and stopped in order. */
import { X509Certificate } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { type AddressInfo, isIPv6 } from 'node:net';
import { createSecureContext, type TlsOptions } from 'node:tls';
import type { FastifyInstance } from 'fastify';
import type { Settings } from '../settings.ts';
import { SetupError } from '../store/errors.ts';
import { openStore, type Store } from '../store/store.ts';
import type { StoreOptions } from '../store/types.ts';
import { type AppOptions, buildApp } from './app.ts';

const DRAIN_MS = 20_000;
const LOOPBACK: Readonly<Record<string, string>> = { '0.0.0.0': '127.0.0.1', '::': '::1' };

export interface RunningService {
  /** Where a client on this machine reaches it. */
  readonly url: string;
  readonly store: Store;
  readonly app: FastifyInstance;
  /** Finishes the requests under way, then closes the store and its embedded server. */
  stop(): Promise<void>;
}

export type ServerOptions = Omit<AppOptions, 'tls'> & Pick<StoreOptions, 'clock'>;

function checked<Result>(settings: string, read: () => Result): Result {
  try {
    return read();
  } catch (error) {
    throw new SetupError('invalid-tls', `${settings} cannot be used: ${(error as Error).message}`);
  }
}

function readTls({ cert, key, clientCa }: NonNullable<Settings['tls']>): TlsOptions {
  const own = checked('CANMIGRATE_TLS_CERT and CANMIGRATE_TLS_KEY', () => {
    const files = { cert: readFileSync(cert), key: readFileSync(key) };
    createSecureContext(files);
    return files;
  });
  if (!clientCa) return own;
  return checked('CANMIGRATE_TLS_CLIENT_CA', () => {
    const ca = readFileSync(clientCa, 'utf8');
    // TLS would take a file with no certificate in it, and then trust nobody.
    new X509Certificate(ca);
    // A certificate is asked for, not required: only the scheduler's route looks at it.
    return { ...own, ca, requestCert: true, rejectUnauthorized: false };
  });
}

async function listen(app: FastifyInstance, { host, port, tls }: Settings): Promise<string> {
  await app.ready();
  try {
    await app.listen({ host, port, listenTextResolver: (address) => `listening on ${address}` });
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    const reason =
      code === 'EADDRINUSE' ? 'the port is in use; set PORT to another' : `${message}; check HOST and PORT`;
    throw new SetupError('cannot-listen', `cannot listen on ${host} port ${port}: ${reason}`);
  }
  const name = LOOPBACK[host] ?? host;
  const bound = (app.server.address() as AddressInfo).port;
  return `${tls ? 'https' : 'http'}://${isIPv6(name) ? `[${name}]` : name}:${bound}`;
}

async function drain(app: FastifyInstance): Promise<void> {
  // A kept-alive connection that was busy as the drain began would otherwise stay open once it fell idle.
  const sweep = setInterval(() => app.server.closeIdleConnections(), 100);
  const deadline = setTimeout(() => app.server.closeAllConnections(), DRAIN_MS);
  try {
    await app.close();
  } finally {
    clearInterval(sweep);
    clearTimeout(deadline);
  }
}

/** Throws `SetupError`, and then leaves nothing running. */
export async function startServer(
  settings: Settings,
  { clock, ...options }: ServerOptions,
): Promise<RunningService> {
  const tls = settings.tls && readTls(settings.tls);
  const store = await openStore({
    url: settings.databaseUrl,
    listenUrl: settings.databaseListenUrl,
    dataDir: settings.dataDir,
    adminToken: settings.adminToken,
    staleAfterMs: settings.staleAfterMs,
    logger: options.logger,
    clock,
  });
  try {
    const app = await buildApp({ store, settings }, { ...options, tls });
    const url = await listen(app, settings);
    return { url, store, app, stop: () => drain(app).finally(() => store.close()) };
  } catch (error) {
    await store.close();
    throw error;
  }
}
