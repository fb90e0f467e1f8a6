import { afterEach, beforeEach, describe, expect, it } from 'vitest';
import { type Audited, DAY, HOUR, iso, ok, powerReport, startAudited, x86Report } from './fleet.ts';

let api: Audited;
beforeEach(async () => {
  api = await startAudited();
});
afterEach(() => api.stop());

const may = (day: number) => iso(Date.UTC(2026, 4, day));
const htm = (level: string, rest = {}) => powerReport({ 'cap-htm': level }, rest);
const codes = ({ findings }: { findings: { code: string }[] }) => findings.map(({ code }) => code);

describe('asOf', () => {
  it('says why a VM was refused then, though the VM, the host and the advisory are gone', async () => {
    await api.report('source', htm('on'));
    await api.report('destination', htm('off'));
    await api.boot('db', 'source', { spapr: { explicit: { 'cap-htm': 'on' } } });
    await ok(api.put('/v1/hosts/destination/labels', { rack: 'r4' }));
    const rule = { source: '', destination: 'rack=r4', severity: 'blocker', reason: 'A bad switch' };
    await ok(api.put('/v1/advisories/r4', rule));
    const tuesday = api.wait(2 * DAY);
    const path = '/v1/vms/db/destinations/destination';
    const refusal = await api.read(path);
    expect(codes(refusal).join()).toMatch(/advisory.*stale/);

    api.wait();
    await api.report('destination', htm('on'));
    await api.report('source', htm('on'));
    await ok(api.put('/v1/hosts/destination/labels', {}));
    expect((await api.read(path)).verdict).toBe('compatible');
    for (const gone of ['advisories/r4', 'vms/db', 'hosts/destination']) await ok(api.delete(`/v1/${gone}`));

    expect(await api.read(`${path}?asOf=${tuesday}`)).toEqual(refusal);
    expect(
      await ok(api.post(`/v1/checks?asOf=${tuesday}`, { vm: 'db', destination: 'destination' })),
    ).toEqual(refusal);
    expect((await api.get(`${path}?asOf=${api.wait()}`)).body).toMatchObject({
      code: 'vm-not-found',
      detail: expect.stringContaining(`as of ${iso(api.now())}`),
    });
    for (const asOf of ['tuesday', '412', 'revision:-1', 'revision:9999'])
      expect((await api.get(`${path}?asOf=${asOf}`)).body.errors).toMatchObject([{ path: 'asOf' }]);
    for (const asOf of ['0000-01-01', 'revision:0'])
      expect((await api.read(`/v1/hosts?asOf=${asOf}`)).items).toEqual([]);
    expect((await api.read('/v1/hosts?asOf=9999-12-31')).items).toMatchObject([{ name: 'source' }]);
  });

  it('dates a report as drift does, by when it was observed', async () => {
    const first = await api.report('h', htm('on', { observedAt: may(1), labels: { pool: 'old' } }));
    await ok(api.put('/v1/hosts/h/labels', { rack: 'r4' }));
    for (const [day, level] of [
      [3, 'on'],
      [10, 'off'],
      [20, 'on'],
    ] as const) {
      api.wait();
      await api.report('h', htm(level, { observedAt: may(day), labels: { pool: day > 3 ? 'new' : 'old' } }));
    }
    await ok(api.delete('/v1/hosts/h'));

    const host = async (asOf: string) => {
      const { body } = await api.get(`/v1/hosts/h?asOf=${asOf}`);
      expect((await api.read(`/v1/hosts?asOf=${asOf}`)).items).toEqual(body.name ? [body] : []);
      return body;
    };
    expect((await host('2026-04-30')).code).toBe('host-not-found');
    expect(await host(may(5))).toMatchObject({ profile: first.profile, lastSeenAt: may(3), stale: true });
    expect((await host(may(5))).labels).toEqual({ pool: 'old' });
    expect(await host(may(10))).toMatchObject({ lastSeenAt: may(10), stale: false });
    expect((await host(iso(api.now() - 1))).labels).toEqual({ pool: 'new', rack: 'r4' });
    expect((await host(iso(api.now()))).code).toBe('host-not-found');

    const { items } = await api.read('/v1/drift?order=oldest');
    expect(items).toMatchObject([{ at: may(10) }, { at: may(20) }]);
    for (const { at, capability, before, after } of items) {
      expect((await host(at)).capabilities[capability]).toBe(after);
      expect((await host(iso(Date.parse(at) - 1))).capabilities[capability]).toBe(before);
    }
    const diff = await api.read(`/v1/diff?from=h&fromAsOf=${may(5)}&toAsOf=${may(15)}`);
    expect(diff.capabilities).toMatchObject([{ capability: 'spapr.cap-htm', before: 'on', after: 'off' }]);
  });

  it('takes in a delayed report, while a revision still gives what was answered', async () => {
    await api.report('source', x86Report(['hle']));
    await api.report('destination', x86Report(['hle']));
    await api.boot('db', 'source', { cpu: { features: ['hle'] } });
    const then = api.wait(2 * HOUR);
    api.wait();
    const path = '/v1/vms/db/destinations';
    const answered = await api.read(`${path}?asOf=${then}`);
    expect(answered.compatible).toEqual(['destination']);

    await api.report('destination', x86Report([], { observedAt: iso(Date.parse(then) - HOUR) }));
    expect((await api.read(`${path}?asOf=${then}`)).compatible).toEqual([]);
    expect(await api.read(`${path}?asOf=revision:${answered.revision}`)).toEqual(answered);
  });

  it("follows drift where a host's clock runs ahead, and is not misled by a label", async () => {
    const labels = { lastSeenAt: '"lastSeenAt":0' };
    await api.report('h', htm('on', { labels }));
    const observedAt = iso(api.now() + 30_000);
    await api.report('h', htm('off', { labels, observedAt }));
    const level = async (asOf: string) =>
      (await api.read(`/v1/hosts?asOf=${asOf}`)).items[0].capabilities['spapr.cap-htm'];
    expect([await level(iso(api.now() + 1)), await level(observedAt)]).toEqual(['on', 'off']);
  });
});
