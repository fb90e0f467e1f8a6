/**
 * One process to a data folder. Each contender listens on a Unix socket of its own in the folder and then tries the
 * others'. The kernel closes a socket when its process dies, so unlike a pid file this needs no guess about
 * whether the owner lives, even across containers that share the folder.
 */
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { open, readdir, rm, symlink } from 'node:fs/promises';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { SetupError } from '../errors.ts';

const PREFIX = 'lock-';
const ATTEMPTS = 5;

type Release = () => Promise<void>;

export async function lockFolder(folder: string): Promise<Release> {
  const alias = await shortAlias(folder);
  try {
    // Two that start together see each other and both step back, so each tries again after a random pause.
    for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
      const release = await contend(alias.path);
      if (release) return () => release().finally(alias.release);
      await sleep(20 + Math.random() * 150);
    }
    throw new SetupError(
      'data-dir-in-use',
      `Another canmigrate is using ${folder}. Stop it, or set another CANMIGRATE_DATA_DIR; replicas share a DATABASE_URL.`,
    );
  } catch (error) {
    await alias.release();
    throw error;
  }
}

/** A socket's path holds about a hundred bytes, and the folder's may be longer. */
async function shortAlias(folder: string): Promise<{ path: string; release: Release }> {
  if (process.platform === 'linux') {
    const handle = await open(folder, 'r');
    return { path: `/proc/self/fd/${handle.fd}`, release: () => handle.close() };
  }
  const path = `/tmp/canmigrate-${randomBytes(8).toString('hex')}`;
  await symlink(folder, path);
  return { path, release: () => rm(path, { force: true }) };
}

async function contend(folder: string): Promise<Release | undefined> {
  const own = PREFIX + randomBytes(8).toString('hex');
  const server = createServer((socket) => socket.destroy()).unref();
  await once(server.listen(join(folder, own)), 'listening');
  const release = (): Promise<void> => new Promise((resolve) => server.close(() => resolve()));

  const others = (await readdir(folder)).filter((name) => name.startsWith(PREFIX) && name !== own);
  const paths = others.map((name) => join(folder, name));
  if ((await Promise.all(paths.map(isListening))).includes(true)) {
    await release();
    return undefined;
  }
  await Promise.all(paths.map((path) => rm(path, { force: true })));
  return release;
}

function isListening(path: string): Promise<boolean> {
  return new Promise((resolve) => {
    const socket = connect(path, () => {
      socket.destroy();
      resolve(true);
    });
    socket.on('error', ({ code }: NodeJS.ErrnoException) =>
      resolve(code !== 'ECONNREFUSED' && code !== 'ENOENT'),
    );
  });
}
