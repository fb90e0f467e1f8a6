import { readFileSync, rmSync } from 'node:fs';
import { afterAll, describe, expect, it } from 'vitest';
import { findConnection } from '../../src/cli/connection.ts';
import { writeLocal } from '../../src/cli/local-service.ts';
import { readSettings, SETTING_NAMES } from '../../src/settings.ts';
import { temporaryFolder } from '../support/service.ts';

describe('settings', () => {
  it('default to loopback and the embedded server, and take an empty variable as unset', () => {
    expect(readSettings({ HOME: '/home/op', PORT: '', DATABASE_URL: '' })).toMatchObject({
      host: '127.0.0.1',
      port: 8470,
      databaseUrl: undefined,
      dataDir: '/home/op/.local/share/canmigrate',
      staleAfterMs: 86_400_000,
      tokenRateLimit: undefined,
    });
  });

  it.each([
    ['90', 90_000],
    ['250ms', 250],
    ['1.5h', 5_400_000],
    ['7d', 604_800_000],
  ])('read the duration %s', (written, milliseconds) => {
    expect(readSettings({ CANMIGRATE_STALE_AFTER: written }).staleAfterMs).toBe(milliseconds);
  });

  it.each([
    ['PORT', '65536'],
    ['PORT', '80.5'],
    ['LOG_LEVEL', 'loud'],
    ['CANMIGRATE_ADMIN_TOKEN', 'short'],
    ['CANMIGRATE_STALE_AFTER', '0'],
    ['CANMIGRATE_REQUEST_TIMEOUT', '30d'],
    ['CANMIGRATE_LOG_REQUESTS', 'maybe'],
    ['CANMIGRATE_TLS_CERT', 'without-a-key.pem'],
  ])('refuse %s=%s', (name, value) => {
    expect(() => readSettings({ [name]: value })).toThrow(name);
  });

  it('are each in the manual', () => {
    const manual = readFileSync('docs/settings.md', 'utf8');
    expect(SETTING_NAMES.filter((name) => !manual.includes(`| \`${name}\``))).toEqual([]);
  });
});

describe('a command finds the service', () => {
  const local = { CANMIGRATE_DATA_DIR: temporaryFolder() };
  writeLocal(local.CANMIGRATE_DATA_DIR, 'url', 'http://127.0.0.1:9000');
  writeLocal(local.CANMIGRATE_DATA_DIR, 'admin-token', 'saved');
  afterAll(() => rmSync(local.CANMIGRATE_DATA_DIR, { recursive: true }));

  it('by flags, then the environment, then the data folder', () => {
    const env = { ...local, CANMIGRATE_URL: 'https://env.test/', CANMIGRATE_TOKEN: 'env' };
    const flags = { url: 'https://flag.test/prefix', token: 'flag' };
    expect(findConnection(flags, env)).toEqual(flags);
    expect(findConnection({}, env)).toEqual({ url: 'https://env.test', token: 'env' });
    expect(findConnection({}, local)).toEqual({ url: 'http://127.0.0.1:9000', token: 'saved' });
    expect(findConnection({ url: 'http://localhost:9000/' }, local).token).toBe('saved');
  });

  it.each(['http://127.0.0.1:9001', 'http://elsewhere.test:9000', 'http://127.0.0.1:9000@elsewhere.test'])(
    'and keeps the saved token from %s',
    (url) => expect(() => findConnection({ url }, local)).toThrow('CANMIGRATE_TOKEN'),
  );
});
