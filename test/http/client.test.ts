import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { promisify } from 'node:util';
import { expect, it } from 'vitest';
import { ApiError, createClient, pagesOf, unwrap } from '../../src/client/index.ts';
import { ADMIN_TOKEN } from '../support/service.ts';
import { HTM_GUEST, sharedService } from './support.ts';

const api = sharedService();

it('runs the examples of docs/client.md, which print what it shows', async () => {
  const page = readFileSync(new URL('../../docs/client.md', import.meta.url), 'utf8');
  const blocks = (language: string) =>
    Array.from(
      page.matchAll(new RegExp(`^\`\`\`${language}\\n([^]*?)^\`\`\`$`, 'gm')),
      ([, text]) => text,
    ).join('');
  const source = JSON.stringify(new URL('../../src/client/index.ts', import.meta.url));
  const program = blocks('js').replaceAll("'canmigrate'", source);
  const { stdout } = await promisify(execFile)(
    process.execPath,
    ['--import', 'tsx', '--input-type=module', '--eval', program],
    { env: { ...process.env, NO_COLOR: '1', CANMIGRATE_URL: api.url, CANMIGRATE_TOKEN: ADMIN_TOKEN } },
  );
  expect(stdout).toContain('incompatible');
  expect(stdout).toBe(blocks('text'));
});

it('follows a list to its last page', async () => {
  const client = createClient({ url: api.url, token: ADMIN_TOKEN });
  const pages = [];
  for await (const { items } of pagesOf((cursor) =>
    client.GET('/v1/hosts', { params: { query: { cursor, limit: 2, selector: 'arch=ppc64' } } }),
  ))
    pages.push(items.map(({ name }) => name));
  expect(pages).toEqual([['p8-01', 'p8-02'], ['p9-07']]);
});

it.each(['', '.', '..'])('refuses the name %j, which would reach another route', async (host) => {
  const client = createClient({ url: api.url, token: ADMIN_TOKEN });
  const call = client.GET('/v1/vms/{vm}/destinations/{host}', { params: { path: { vm: 'db-1', host } } });
  await expect(call).rejects.toThrow('is not a name');
});

it('registers a VM whose name holds a slash, and gets its verdict', async () => {
  const client = createClient({ url: `${api.url}/`, token: ADMIN_TOKEN });
  const path = { vm: 'prod/db.2', host: 'p9-07' };
  const body = { host: 'p8-01', commandLine: HTM_GUEST };
  const { revision } = unwrap(await client.PUT('/v1/vms/{vm}', { params: { path }, body }));
  const query = { revision, migrationCapabilities: ['multifd'] };
  const { findings } = unwrap(
    await client.GET('/v1/vms/{vm}/destinations/{host}', { params: { path, query } }),
  );
  expect(findings.map(({ capability }) => capability)).toEqual(
    expect.arrayContaining(['spapr.cap-htm', 'qemu.migration.multifd']),
  );
});

it("throws a problem's code", async () => {
  const refusal = createClient({ url: api.url }).GET('/v1/hosts').then(unwrap);
  await expect(refusal).rejects.toBeInstanceOf(ApiError);
  await expect(refusal).rejects.toMatchObject({ status: 401, code: 'missing-token' });
});

it("throws for a proxy's error page too", async () => {
  const fetch = async () =>
    new Response('<h1>Bad gateway</h1>', { status: 502, headers: { 'retry-after': '7' } });
  await expect(createClient({ url: api.url, fetch }).GET('/v1/hosts').then(unwrap)).rejects.toMatchObject({
    status: 502,
    code: 'unexpected-response',
    retryAfterSeconds: 7,
  });
});
