import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { type Audited, allPages, DAY, ok, startAudited, x86Report } from './fleet.ts';

const TSX = ['sse2', 'hle', 'rtm'];
let api: Audited;
const impact = (revision: number, query = '') => api.read(`/v1/changes/${revision}/impact${query}`);

beforeAll(async () => {
  api = await startAudited();
  for (const host of ['x1', 'x2']) await api.report(host, x86Report(TSX));
  await api.boot('tsx-on-x1', 'x1', { cpu: { features: TSX } });
  await api.boot('tsx-on-x2', 'x2', { cpu: { features: TSX } });
  await api.boot('plain', 'x1', { cpu: { features: ['sse2'] } });
});
afterAll(() => api.stop());

describe("a change's impact", () => {
  it('names the VMs that lost destinations and those that could not restart, as a simulation did', async () => {
    const report = x86Report(['sse2']);
    const planned = await ok(api.post('/v1/simulations', { changes: [{ host: 'x2', report }] }));
    const { revision } = await api.report('x2', report);
    const found = await impact(revision);
    expect(found.change).toMatchObject({ revision, entity: 'host', name: 'x2' });
    expect(found.items).toMatchObject([
      { name: 'tsx-on-x1', effects: ['losing', 'stranded'], lost: ['x2'], unstartable: [] },
      {
        name: 'tsx-on-x2',
        effects: ['unstartable'],
        unstartable: [{ capability: 'cpu.feature.hle' }, { capability: 'cpu.feature.rtm' }],
      },
    ]);
    expect([found.counts, found.items]).toEqual([planned.counts, planned.items]);
    expect(await allPages(api, `/v1/changes/${revision}/impact?limit=1`)).toEqual(found.items);
    expect((await impact(revision, '?only=unstartable')).items).toEqual([found.items[1]]);
    expect((await impact(revision, '?selector=name=x1')).items).toEqual([found.items[0]]);

    api.wait();
    const mended = await api.report('x2', x86Report(TSX));
    await ok(api.delete('/v1/vms/tsx-on-x2'));
    expect(await impact(revision)).toEqual(found);
    expect((await impact(mended.revision)).items).toMatchObject([{ name: 'tsx-on-x1', gained: ['x2'] }]);
  });

  it('covers advisories, and hosts that come and go', async () => {
    const rule = { source: '', destination: 'name=x2', severity: 'blocker', reason: 'It hangs' };
    const advised = await ok(api.put('/v1/advisories/hang', rule));
    await ok(api.delete('/v1/advisories/hang'));
    const added = await api.report('x3', x86Report(['sse2']));
    const retired = await ok(api.delete('/v1/hosts/x3'));
    expect((await impact(advised.revision)).counts).toMatchObject({ vms: 2, losing: 2, stranded: 2 });
    expect((await impact(added.revision)).items).toMatchObject([{ name: 'plain', gained: ['x3'] }]);
    expect((await impact(retired.revision)).items).toMatchObject([{ name: 'plain', lost: ['x3'] }]);
    expect((await impact(1)).counts).toMatchObject({ vms: 0, affected: 0 });
  });

  it('leaves out the end of a silence, and is a 404 where there is no such change', async () => {
    api.wait(3 * DAY);
    await api.report('x1', x86Report(TSX));
    const { revision } = await api.report('x2', x86Report(TSX, { kernel: { release: '6.1' } }));
    expect((await impact(revision, '?strict=true')).items).toEqual([]);
    expect((await api.get(`/v1/changes/${revision + 1}/impact`)).body.code).toBe('change-not-found');
  });
});
