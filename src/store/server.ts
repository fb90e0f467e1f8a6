import { runningEmbedded, startEmbedded } from './embedded/server.ts';
import { SetupError } from './errors.ts';
import type { DatabaseLocation, Logger, Server } from './types.ts';

export async function openServer({ url, dataDir }: DatabaseLocation, logger?: Logger): Promise<Server> {
  if (url) return externalServer(url);
  if (!dataDir) throw new SetupError('no-database', 'Set DATABASE_URL or CANMIGRATE_DATA_DIR');
  return startEmbedded(dataDir, { logger });
}

/** As `openServer`, but an embedded server that the service is running is joined, not refused. */
export async function shareServer(location: DatabaseLocation): Promise<Server> {
  try {
    return await openServer(location);
  } catch (error) {
    const inUse = error instanceof SetupError && error.code === 'data-dir-in-use';
    const url = inUse && location.dataDir && (await runningEmbedded(location.dataDir));
    if (!url) throw error;
    return externalServer(url);
  }
}

function externalServer(url: string): Server {
  return { url, close: async (): Promise<void> => undefined };
}
