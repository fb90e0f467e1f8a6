import { startEmbedded } from './embedded/server.ts';
import { SetupError } from './errors.ts';
import type { DatabaseLocation, Logger, Server } from './types.ts';

export async function openServer({ url, dataDir }: DatabaseLocation, logger?: Logger): Promise<Server> {
  if (url) return externalServer(url);
  if (!dataDir) throw new SetupError('no-database', 'Set DATABASE_URL or CANMIGRATE_DATA_DIR');
  return startEmbedded(dataDir, { logger });
}

export function externalServer(url: string): Server {
  return { url, close: async (): Promise<void> => undefined };
}
