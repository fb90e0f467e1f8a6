import { expect, it } from 'vitest';
import { ApiError, createClient, unwrap } from '../../src/client/index.ts';
import { ADMIN_TOKEN } from '../support/service.ts';
import { HTM_GUEST, sharedService } from './support.ts';

const api = sharedService();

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
