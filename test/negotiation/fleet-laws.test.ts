/** Fleet-wide answers are worked out by group. Each is held to the same question asked one pair at a time. */
import fc from 'fast-check';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { succeeded } from '../http/support.ts';
import { startService, type TestService } from '../support/service.ts';
import { commandLine, drawHosts, powerGuest, powerHost, runs, SEED, x86Guest, x86Host } from './fleets.ts';
import { addHosts, allPages, query } from './support.ts';

const DRAWN = { ...drawHosts('power', powerHost, 6), ...drawHosts('x86', x86Host, 3) };
const STALE = { observedAt: '2020-01-01T00:00:00Z' };
/** Twins share a profile, and some differ from their sibling in age or in the advisories that select them. */
const REPORTS = {
  ...DRAWN,
  'twin-0': DRAWN['power-0'],
  'twin-1': { ...DRAWN['power-0'], labels: { pool: 'c' } },
  'twin-2': { ...DRAWN['power-1'], ...STALE },
  'twin-3': DRAWN['x86-0'],
};
const HOSTS = Object.keys(REPORTS).sort();
const VMS = HOSTS.flatMap((host) => ['a', 'b'].map((suffix) => ({ name: `${host}.${suffix}`, host })));

let api: TestService;
const get = async (path, fields = {}) => succeeded(await api.get(`${path}?${query(fields)}`));

beforeAll(async () => {
  api = await startService();
  await addHosts(api, REPORTS);
  for (const [index, { name, host }] of VMS.entries()) {
    const guests = REPORTS[host].arch === 'x86_64' ? x86Guest : powerGuest;
    const [guest] = fc.sample(guests, { seed: SEED + index, numRuns: 1, unbiased: true });
    // Few drawn guests can go anywhere, so each host also has one at the baseline that it shares with another.
    const { qemuArgs } = (await api.post('/v1/baselines', { hosts: [host, HOSTS[index % 6]] })).body;
    const modest = name.endsWith('b') && qemuArgs && ['qemu-system-ppc64', ...qemuArgs];
    succeeded(await api.put(`/v1/vms/${name}`, { host, commandLine: modest || commandLine(guest) }));
  }
  const advisory = { severity: 'blocker', reason: 'hangs' };
  succeeded(await api.put('/v1/advisories/c', { ...advisory, source: 'pool=c', destination: 'pool=a' }));
  succeeded(
    await api.put('/v1/advisories/v', { ...advisory, source: 'pool=b', destination: 'qemu.version>=8' }),
  );
});
afterAll(() => api?.stop());

function reachOf({ compatible, unknown }) {
  if (compatible.length > 0) return compatible.length > 1 ? 'many' : 'one';
  return unknown.length > 0 ? 'unknown' : 'none';
}

async function outlookOf(vm, fields) {
  const { compatible, rejected } = await get(`/v1/vms/${vm}/destinations`, fields);
  const having = (verdict) => rejected.flatMap((group) => (group.verdict === verdict ? group.hosts : []));
  const hosts = {
    compatible: compatible.sort(),
    unknown: having('unknown'),
    incompatible: having('incompatible'),
  };
  return { ...hosts, reach: reachOf(hosts) };
}

const outlooks = async (fields = {}) =>
  Object.fromEntries(await Promise.all(VMS.map(async ({ name }) => [name, await outlookOf(name, fields)])));

describe.each([false, true])('with strict=%s', (strict) => {
  it('the matrix equals pair-by-pair checks, and VMs move freely within a zone', async () => {
    const { groups, zones } = await get('/v1/matrix', { strict });
    const pairs = await allPages((cursor) => get('/v1/matrix', { strict, limit: 37, ...cursor }), 'pairs');
    expect(groups.flatMap(({ hosts }) => hosts).sort()).toEqual(HOSTS);
    expect(groups.length).toBeLessThan(HOSTS.length);
    expect(new Set(groups.map(({ name }) => name)).size).toBe(groups.length);
    expect(pairs).toHaveLength(groups.length ** 2);
    const hostsOf = (id) => groups.find((group) => group.id === id).hosts;
    const facts = ({ verdict, findings }) => [verdict, findings.map(({ message, remedy, ...rest }) => rest)];
    for (const pair of pairs) {
      for (const source of hostsOf(pair.source)) {
        for (const destination of hostsOf(pair.destination).filter((host) => host !== source)) {
          const single = await get(`/v1/hosts/${source}/destinations/${destination}`, { strict });
          expect(facts(pair), `${source} to ${destination}`).toEqual(facts(single));
          if (zones.some(({ hosts }) => hosts.includes(source) && hosts.includes(destination)))
            expect(single.verdict).toBe('compatible');
        }
      }
    }
  });

  it.each([{}, { selector: 'pool=a' }])(
    'drain and stranded equal each VM’s destinations in %o',
    async (among) => {
      const expected = await outlooks({ strict, ...among });
      const item = ({ name, host }) => {
        const { compatible, unknown, incompatible, reach } = expected[name];
        const counts = {
          compatible: compatible.length,
          unknown: unknown.length,
          incompatible: incompatible.length,
        };
        return { name, host, reach, compatible, counts };
      };
      const having = (items, reach) => items.filter((vm) => vm.reach === reach).map(({ name }) => name);
      for (const host of HOSTS) {
        const items = VMS.filter((vm) => vm.host === host).map(item);
        expect(await get(`/v1/hosts/${host}/drain`, { strict, ...among })).toMatchObject({
          items,
          stranded: having(items, 'none'),
          undecided: having(items, 'unknown'),
        });
      }
      const fields = { strict, ...(among.selector && { within: among.selector }) };
      const few = VMS.map(item).filter(({ reach }) => reach !== 'many');
      expect(
        await allPages((cursor) => get('/v1/stranded', { ...fields, limit: 5, ...cursor })),
      ).toMatchObject(few);
      const [none, unknown, one] = ['none', 'unknown', 'one'].map((reach) => having(few, reach).length);
      expect((await get('/v1/stranded', fields)).counts).toEqual({ vms: VMS.length, none, unknown, one });
    },
  );
});

describe('a simulation', () => {
  const host = fc.constantFrom(...HOSTS.filter((name) => name !== 'twin-2'));
  const ofArch = (arch) => host.filter((name) => REPORTS[name].arch === arch);
  const unlabelled = (report, name) => ({ ...report, observedAt: undefined, labels: REPORTS[name].labels });
  /** A change as it is planned, and the report that really makes it. No report retires the host. */
  const change = fc.oneof(
    host.map((name) => [{ action: 'remove', host: name }]),
    fc.tuple(host, host).map(([name, like]) => [{ host: name, like }, unlabelled(REPORTS[like], name)]),
    fc.tuple(host, fc.oneof(powerHost, x86Host)).map(([name, report]) => [{ host: name, report }, report]),
    host.map((like) => [{ action: 'add', host: 'new', like }, REPORTS[like]]),
    fc.tuple(ofArch('x86_64'), fc.constantFrom('aes', 'hle', 'avx')).map(([name, feature]) => {
      const report = structuredClone(REPORTS[name]);
      report.cpu.features = report.cpu.features.filter((other) => other !== feature);
      return [{ host: name, capabilities: { [`cpu.feature.${feature}`]: false } }, report];
    }),
    fc.tuple(ofArch('ppc64le'), fc.constantFrom('broken', 'fixed', null)).map(([name, level]) => {
      const report = structuredClone(REPORTS[name]);
      report.spapr.supported['cap-sbbc'] = level ?? undefined;
      return [{ host: name, capabilities: { 'spapr.cap-sbbc': level } }, report];
    }),
  );
  const plans = fc
    .uniqueArray(change, { minLength: 1, maxLength: 3, selector: ([planned]) => planned.host })
    // A later change sees the earlier ones, and the reports above do not.
    .filter((plan) => plan.every(([{ like }]) => !plan.some(([planned]) => planned.host === like)));

  it('equals really making the change, and stores nothing', async () => {
    const before = await outlooks();
    const seen = new Set();
    const law = async (plan) => {
      const changes = plan.map(([planned]) => planned);
      const stored = await get('/v1/hosts');
      const simulate = async (page) => succeeded(await api.post('/v1/simulations', { changes, ...page }));
      const items = await allPages((cursor) => simulate({ limit: 7, ...cursor }));
      const { counts } = await simulate({});
      expect(await get('/v1/hosts')).toEqual(stored);

      for (const [{ host }, report] of plan)
        succeeded(
          await (report ? api.post(`/v1/hosts/${host}/reports`, report) : api.delete(`/v1/hosts/${host}`)),
        );
      const after = await outlooks();
      await api.delete('/v1/hosts/new');
      await addHosts(
        api,
        Object.fromEntries(changes.flatMap(({ host }) => (REPORTS[host] ? [[host, REPORTS[host]]] : []))),
      );

      const only = (these, those) => these.compatible.filter((name) => !those.compatible.includes(name));
      for (const { name } of VMS) {
        const [was, is] = [before[name], after[name]];
        const real = { before: was.reach, after: is.reach, lost: only(was, is), gained: only(is, was) };
        const untouched = { before: was.reach, after: was.reach, lost: [], gained: [] };
        expect(items.find((item) => item.name === name) ?? untouched, name).toMatchObject(real);
      }
      const effects = items.flatMap((item) => item.effects);
      for (const effect of ['losing', 'gaining', 'stranded', 'undecided', 'unstartable', 'displaced'])
        expect(counts[effect]).toBe(effects.filter((other) => other === effect).length);
      for (const effect of effects) seen.add(effect);
    };
    await fc.assert(fc.asyncProperty(plans, law), runs(15));
    expect([...seen]).toEqual(expect.arrayContaining(['losing', 'gaining']));
  });
});
