/** Random lives of a small fleet. Each run has hosts and VMs of its own, in one service. */
import fc from 'fast-check';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { type Audited, allPages, DAY, HOUR, iso, startAudited } from './fleet.ts';

const SEED = 20_261_221;
let api: Audited;
let runs = 0;
beforeAll(async () => {
  api = await startAudited();
});
afterAll(() => api.stop());

const maybe = <Value>(value: fc.Arbitrary<Value>) => fc.option(value, { nil: undefined, freq: 4 });
const reports = fc.record({
  arch: fc.constant('ppc64le'),
  labels: maybe(fc.record({ rack: fc.constantFrom('r1', 'r2') })),
  spapr: fc.record({
    supported: fc.record({
      'cap-htm': maybe(fc.boolean()),
      'cap-ibs': maybe(fc.constantFrom('workaround', 'fixed-ibs', 'fixed-ccd')),
    }),
    explicit: fc.constantFrom(undefined, { 'cap-ibs': 'broken' }),
  }),
  kernel: fc.record({
    release: maybe(fc.constantFrom('6.1.0-9', '6.1.0-28')),
    features: maybe(fc.subarray(['mmu-radix', 'mmu-hash', 'xive'])),
  }),
  custom: maybe(fc.record({ firmware: fc.constantFrom(1, 2, 'beta', true) })),
});
const which = fc.constantFrom(0, 1);

/** A host's map leaves out what a complete list lacks, where drift says false. */
const present = (capabilities: object) =>
  Object.fromEntries(Object.entries(capabilities).filter(([, value]) => value !== false && value !== null));

describe('history', () => {
  it('replays from drift to every past state, however late the reports were sent', async () => {
    const steps = fc.record({ report: reports, retire: fc.boolean(), delay: fc.nat(3 * DAY) });
    const property = fc.asyncProperty(fc.array(steps, { minLength: 3, maxLength: 7 }), async (life) => {
      const host = `replayed-${runs++}`;
      const states = new Map<string, object>();
      let observed = api.now();
      for (const { report, retire, delay } of life) {
        api.wait(DAY);
        observed = Math.max(observed + 1, api.now() - delay);
        await api.report(host, { ...report, observedAt: iso(observed) });
        states.set(iso(observed), present((await api.read(`/v1/hosts/${host}`)).capabilities));
        if (!retire) continue;
        observed = Date.parse(api.wait());
        await api.delete(`/v1/hosts/${host}`);
      }
      const events = await allPages(api, `/v1/drift?host=${host}&enrolment&order=oldest&limit=11`);
      for (const [time, state] of states) {
        const replayed: Record<string, unknown> = {};
        for (const { capability, before, after } of events.filter(({ at }) => at <= time)) {
          expect(before || null).toBe(replayed[capability] || null);
          replayed[capability] = after;
        }
        expect(present(replayed)).toEqual(state);
        expect(present((await api.read(`/v1/hosts/${host}?asOf=${time}`)).capabilities)).toEqual(state);
      }
    });
    await fc.assert(property, { seed: SEED, numRuns: 15 });
  });

  it('answers asOf as it answered at the time', async () => {
    const steps = fc.record({
      action: fc.constantFrom(
        ...(['report', 'report', 'repeat', 'repeat', 'label', 'retire'] as const),
        ...(['boot', 'move', 'delete', 'advise', 'withdraw', 'idle'] as const),
      ),
      host: which,
      report: reports,
      pause: fc.constantFrom(1, HOUR, DAY / 2, DAY, 2 * DAY),
    });
    const codes = new Set<string>();
    // Of the reports that change nothing, history keeps only whether they kept a host fresh.
    const ask = async (path: string) => {
      const { status, body } = await api.get(path);
      const kept = (key: string, value: unknown) => (key === 'lastSeenAt' ? undefined : value);
      expect([200, 404]).toContain(status);
      for (const { code } of body.findings ?? []) codes.add(code);
      return status === 200 ? JSON.parse(JSON.stringify(body, kept)) : body.code;
    };
    const lives = fc.array(steps, { minLength: 10, maxLength: 10 });
    const property = fc.asyncProperty(reports, lives, async (first, life) => {
      const vm = `run${runs++}`;
      const hosts = [`${vm}-0`, `${vm}-1`];
      const sent = [first, first];
      const spec = { spapr: { explicit: { 'cap-htm': 'on' } }, kernel: { features: ['xive'] } };
      const rule = { source: '', destination: 'rack=r1', severity: 'blocker', reason: 'A bad switch' };
      const questions = [
        `/v1/hosts?selector=name=${vm}-*`,
        `/v1/vms?selector=name=${vm}-*`,
        `/v1/vms/${vm}/destinations?selector=name=${vm}-*`,
        `/v1/vms/${vm}/destinations/${hosts[1]}?strict=true`,
        `/v1/hosts/${hosts[1]}/destinations/${hosts[0]}?strict=false`,
      ];
      for (const host of hosts) await api.report(host, first);
      await api.boot(vm, `${vm}-0`, spec);
      const answered = new Map<string, unknown[]>();
      for (const { action, host: index, report, pause } of life) {
        const host = `${vm}-${index}`;
        api.wait(1);
        if (action === 'report') sent[index] = report;
        const { status } = await {
          report: () => api.post(`/v1/hosts/${host}/reports`, sent[index]),
          repeat: () => api.post(`/v1/hosts/${host}/reports`, sent[index]),
          label: () => api.put(`/v1/hosts/${host}/labels`, report.labels ?? {}),
          retire: () => api.delete(`/v1/hosts/${host}`),
          boot: () => api.put(`/v1/vms/${vm}`, { host, spec }),
          move: () => api.put(`/v1/vms/${vm}`, { host, spec, migrated: true }),
          delete: () => api.delete(`/v1/vms/${vm}`),
          advise: () => api.put('/v1/advisories/r1', rule),
          withdraw: () => api.delete('/v1/advisories/r1'),
          idle: () => api.get('/healthz'),
        }[action]();
        expect([200, 404]).toContain(status);
        answered.set(api.wait(pause), await Promise.all(questions.map(ask)));
      }
      for (const [time, answers] of answered)
        expect(await Promise.all(questions.map((path) => ask(`${path}&asOf=${time}`)))).toEqual(answers);
    });
    await fc.assert(property, { seed: SEED, numRuns: 8 });
    expect([...codes].sort().join()).toMatch(/advisory.*stale/);
  });
});
