/** With the request log off, plain verdicts are answered ahead of Fastify. A replica that logs is the reference. */
import { afterAll, beforeAll, expect, it, vi } from 'vitest';
import { startService } from '../support/service.ts';

const host = (htm) => ({ arch: 'ppc64le', spapr: { supported: { 'cap-htm': htm } } });
const QUIET = { CANMIGRATE_LOG_REQUESTS: 'false' };
const PLAIN = '/v1/vms/db-1/destinations/p9-off';

let routed: Awaited<ReturnType<typeof startService>>;
let quick: typeof routed;

beforeAll(async () => {
  routed = await startService();
  await routed.post('/v1/hosts/p9-on/reports', host('on'));
  await routed.post('/v1/hosts/p9-off/reports', host('off'));
  await routed.post('/v1/hosts/stale/reports', { ...host('on'), observedAt: '2020-01-01T00:00:00Z' });
  for (const name of ['db-1', 'shop/db', 'shop%2Fdb', 'dätä']) {
    const spec = { spapr: { explicit: { 'cap-htm': 'on' } } };
    await routed.put(`/v1/vms/${encodeURIComponent(name)}`, { host: 'p9-on', spec });
  }
  await routed.put('/v1/advisories/slow', {
    source: '',
    destination: 'name=p9-off',
    severity: 'warning',
    reason: 'Träge',
  });
  quick = await startService({ ...QUIET, DATABASE_URL: routed.databaseUrl });
});
afterAll(() => Promise.all([routed.stop(), quick.stop()]));

function comparable({ status, headers, body }) {
  const shown = [...headers].filter(
    ([name]) => name !== 'date' && (status === 200 || name !== 'content-length'),
  );
  return { status, headers: shown, body: { ...body, requestId: undefined } };
}

it.each([
  ['db-1/destinations/p9-off', 200, true],
  ['db-1/destinations/p9-on', 200, true],
  ['db-1/destinations/stale', 200, true],
  ['shop%2Fdb/destinations/p9-off', 200, true],
  ['shop%252Fdb/destinations/p9-off', 200, false],
  ['d%C3%A4t%C3%A4/destinations/p9-off', 200, false],
  ['db-1/destinations/stale?strict=true', 200, false],
  ['db-1/destinations/p9-off?strcit=true', 400, false],
  ['db-1/destinations/nowhere', 404, false],
  ['nothing/destinations/p9-on', 404, false],
])('answers %s as the route does', async (path, status, isShortcut) => {
  using routing = vi.spyOn(quick.app, 'routing');
  const answer = await quick.get(`/v1/vms/${path}`);
  expect([answer.status, routing.mock.calls.length]).toEqual([status, isShortcut ? 0 : 1]);
  expect(comparable(answer)).toEqual(comparable(await routed.get(`/v1/vms/${path}`)));
});

it('refuses a missing, an unknown and a revoked token, and another method', async () => {
  const { id, token } = (await quick.post('/v1/tokens', { role: 'reader' })).body;
  expect((await quick.as(token).get(PLAIN)).status).toBe(200);
  await quick.delete(`/v1/tokens/${id}`);
  for (const secret of [undefined, 'unknown', token])
    expect((await quick.as(secret).get(PLAIN)).status).toBe(401);
  expect((await quick.delete(PLAIN)).status).toBe(405);
});

it('marks a verdict while the database is away', async () => {
  using _away = vi.spyOn(quick.store, 'outOfTouchMs', 'get').mockReturnValue(1);
  expect((await quick.get(PLAIN)).body.possiblyOutOfDate).toBe(true);
});

it('counts its requests and verdicts', async () => {
  const counts = async () => {
    const { body } = await quick.get('/metrics');
    const series = [
      /requests_total.*:host",status="200"} (\d+)/,
      /verdicts_total{result="incompatible"} (\d+)/,
    ];
    return series.map((pattern) => Number(pattern.exec(body)?.[1] ?? 0));
  };
  const before = await counts();
  await quick.get(PLAIN);
  expect(await counts()).toEqual(before.map((count) => count + 1));
});

it('keeps to a limit per token', async () => {
  const limited = await startService({
    ...QUIET,
    DATABASE_URL: routed.databaseUrl,
    CANMIGRATE_TOKEN_RATE_LIMIT: '1',
  });
  const answers = await Promise.all(Array.from({ length: 20 }, () => limited.get(PLAIN))).finally(
    limited.stop,
  );
  expect(answers.map(({ status }) => status)).toContain(429);
});
