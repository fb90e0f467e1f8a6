import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { type Audited, allPages, iso, ok, powerReport, startAudited, x86Report } from './fleet.ts';

let api: Audited;
beforeAll(async () => {
  api = await startAudited();
});
afterAll(() => api.stop());

const report = (host: string, supported = {}, pool = host.split('-')[0]) =>
  api.report(host, powerReport(supported, { labels: { pool } }));
const pin = (pool: string, settings = {}) =>
  ok(api.put(`/v1/pins/${pool}`, { selector: `pool=${pool}`, ...settings }));
const below = (pool: string) => allPages(api, `/v1/pins/${pool}/below?limit=1`);

describe('a pin', () => {
  it("is the pool's present baseline by default, and setting it again changes nothing", async () => {
    await report('a-1');
    await report('a-2', { 'cap-ibs': 'workaround' });
    const pinnedAt = api.wait();
    const { revision, changed, ...stored } = await pin('a');
    const baseline = await ok(api.post('/v1/baselines', { selector: 'pool=a' }));
    expect(changed).toBe(true);
    expect(stored).toMatchObject({
      pinnedAt,
      qemuArgs: baseline.qemuArgs,
      needs: { 'spapr.cap-htm': 'on', 'spapr.cap-ibs': 'workaround' },
      counts: { hosts: 2, below: 0, unknown: 0 },
    });
    api.wait();
    expect(await pin('a')).toEqual({ ...stored, revision, changed: false });
    expect(await api.read('/v1/pins/a')).toEqual(stored);
    expect((await api.read('/v1/pins')).items).toEqual([stored]);
  });

  it('dates each host from the start of its present spell below', async () => {
    await Promise.all([
      report('b-1'),
      report('b-2'),
      report('b-3'),
      report('b-4', { 'cap-htm': 'off' }, 'x'),
    ]);
    await pin('b');
    api.wait();
    await report('b-1', { 'cap-htm': 'off' });
    await report('b-2', { 'cap-htm': 'off' });
    api.wait();
    await report('b-1');
    const fellAgain = api.wait();
    const fall = await report('b-1', { 'cap-htm': 'off' });
    for (let step = 0; step < 10; step++) {
      api.wait();
      await report('b-1', { 'cap-htm': 'off', 'cap-dfp': step % 2 === 0 });
    }
    await report('b-2');
    const joined = api.wait();
    const labelling = await ok(api.put('/v1/hosts/b-4/labels', { pool: 'b' }));
    expect(await below('b')).toMatchObject([
      { host: 'b-1', verdict: 'incompatible', since: fellAgain, change: fall.revision },
      {
        host: 'b-4',
        since: joined,
        change: labelling.revision,
        findings: expect.arrayContaining([
          expect.objectContaining({ severity: 'blocker', capability: 'spapr.cap-htm', available: 'off' }),
        ]),
      },
    ]);
    expect((await api.read('/v1/pins/b')).counts).toEqual({ hosts: 4, below: 2, unknown: 0 });
  });

  it('counts a host that stops reporting a level as unknown, not as below', async () => {
    await Promise.all([report('c-1'), report('c-2')]);
    await pin('c');
    const since = api.wait();
    await report('c-2', { 'cap-htm': undefined });
    expect(await below('c')).toMatchObject([{ host: 'c-2', verdict: 'unknown', since }]);
    expect((await api.read('/v1/pins/c')).counts).toEqual({ hosts: 2, below: 0, unknown: 1 });
  });

  it.each([
    { commandLine: 'qemu-system-ppc64 -machine pseries,cap-htm=on -object secret,id=s,data=hunter2' },
    { spec: { spapr: { explicit: { 'cap-htm': 'on' } } } },
    {
      domainXml: `<domain type='kvm'><name>d</name><os><type arch='ppc64le' machine='pseries'>hvm</type></os>
        <features><htm state='on'/></features>
        <devices><graphics type='vnc' passwd='hunter2'/></devices></domain>`,
    },
  ])('takes given settings, and keeps only their needs: %#', async (settings) => {
    await Promise.all([report('d-1'), report('d-2', { 'cap-htm': 'off' })]);
    const since = iso(api.now());
    await pin('d', settings);
    expect(await below('d')).toMatchObject([{ host: 'd-2', since, change: null }]);
    expect(JSON.stringify(await api.store.db.$queryRaw`SELECT state FROM changes`)).not.toContain('hunter2');
    await ok(api.delete('/v1/pins/d'));
    expect((await api.get('/v1/pins/d/below')).body.code).toBe('pin-not-found');
  });

  it.each([
    [{ selector: 'pool=none' }, 422, 'no-hosts'],
    [{ selector: 'pool=e' }, 422, 'mixed-architectures'],
    [{ selector: 'pool=none', spec: {} }, 400, 'invalid-field'],
    [{ selector: 'pool=e', spec: {}, host: 'none' }, 404, 'host-not-found'],
    [{ selector: 'pool=e', spec: {}, machine: 'q35' }, 400, 'invalid-field'],
    [{ selector: 'pool=e', host: 'e-1' }, 400, 'invalid-field'],
    [{ selector: 'pool==>' }, 400, 'invalid-selector'],
    [{}, 400, 'invalid-field'],
  ])('is refused, and nothing stored, for %j', async (body, status, code) => {
    await Promise.all([report('e-1'), api.report('e-2', x86Report([], { labels: { pool: 'e' } }))]);
    expect((await api.put('/v1/pins/e', body)).body).toMatchObject({ status, code });
    expect((await api.delete('/v1/pins/e')).body.code).toBe('pin-not-found');
  });
});
