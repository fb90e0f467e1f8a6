import { beforeAll, describe, expect, it } from 'vitest';
import { expectProblem, namesOf, PLAIN_GUEST, succeeded } from '../http/support.ts';
import { query, serviceWith } from './support.ts';

const power = (model, version, spapr, labels, rest = {}) => ({
  arch: 'ppc64le',
  labels,
  cpu: { model },
  qemu: { version },
  spapr,
  ...rest,
});

const api = serviceWith({
  'p8-01': power(
    'POWER8',
    '6.2.0',
    { supported: { htm: 'on', ibs: 'workaround', 'hpt-max-page-size': '64K' } },
    { pool: 'p8', rack: '9' },
  ),
  'p9-01': power(
    'POWER9',
    '7.2.22',
    { supported: { htm: 'off', ibs: 'fixed-ccd', 'hpt-max-page-size': '16M', 'cap-new': 3 } },
    { pool: 'p9', rack: '10' },
    { custom: { firmware: 3, fips: true } },
  ),
  'p9-02': power(
    'POWER9',
    '10.0.0',
    { supported: { htm: 'on' }, explicit: { htm: 'off' } },
    { pool: 'p9', note: 'a, (b) *', arch: 'mine' },
  ),
  'x-01': {
    arch: 'x86_64',
    labels: { 'topology.kubernetes.io/zone': 'east' },
    cpu: { vendor: 'GenuineIntel', features: ['hle', 'sse4_1'], physBits: 46 },
  },
  'x-02': { arch: 'x86_64', cpu: { vendor: 'AuthenticAMD', features: ['sse4.1'], physBits: 48 } },
  'x-03': { arch: 'x86_64' },
});
beforeAll(async () => {
  for (const host of ['p8-01', 'p9-01'])
    succeeded(await api.put(`/v1/vms/on-${host}`, { host, commandLine: PLAIN_GUEST }));
});

const hosts = (selector: string) => api.get(`/v1/hosts?${query({ selector })}`);

it.each([
  ['', 'p8-01 p9-01 p9-02 x-01 x-02 x-03'],
  ['name=p9-01', 'p9-01'],
  ['p9-*', 'p9-01 p9-02'],
  ['!p?-01, name!=x-*', 'p9-02'],
  ['name in (x-01, p8-*)', 'p8-01 x-01'],
  ['pool=p9', 'p9-01 p9-02'],
  [' pool == p8 ', 'p8-01'],
  ['pool!=p9', 'p8-01 x-01 x-02 x-03'],
  ['pool', 'p8-01 p9-01 p9-02'],
  ['!pool', 'x-01 x-02 x-03'],
  ['pool notin (p8,p9),cpu.vendor', 'x-01 x-02'],
  ['rack>9', 'p9-01'],
  ['note="a, (b) *"', 'p9-02'],
  ["note='a*'", ''],
  ['label.arch=mine', 'p9-02'],
  ['topology.kubernetes.io/zone=east', 'x-01'],
  ['constructor', ''],
  ['arch=ppc64le', 'p8-01 p9-01 p9-02'],
  ['spapr.cap-htm', 'p8-01'],
  ['spapr.cap-htm=true', 'p8-01'],
  ['!spapr.cap-htm', 'p9-01 p9-02'],
  ['spapr.explicit.cap-htm,spapr.supported.cap-htm=on', 'p9-02'],
  ['spapr.cap-ibs>=fixed-ibs', 'p9-01'],
  ['spapr.cap-ibs>fixed-ccd', ''],
  ['spapr.cap-ibs<=FIXED-CCD', 'p8-01 p9-01'],
  ['spapr.cap-ibs<3', 'p8-01'],
  ['spapr.cap-ibs!=workaround', 'p9-01'],
  ['spapr.cap-ibs=null,pool', 'p9-02'],
  ['spapr.cap-hpt-max-page-size>128k', 'p9-01'],
  ['spapr.cap-new>=2', 'p9-01'],
  ['cpu.feature.hle', 'x-01'],
  ['!cpu.feature.hle', 'x-02'],
  ['cpu.feature.hle in (false,null),arch=x86_64', 'x-02 x-03'],
  ['cpu.feature.sse4-1', 'x-01 x-02'],
  ['cpu.vendor=GenuineIntel', 'x-01'],
  ['cpu.phys-bits>46', 'x-02'],
  ['cpu.model=power9', 'p9-01 p9-02'],
  ['cpu.compat<power9', 'p8-01'],
  ['qemu.version>=7.2', 'p9-01 p9-02'],
  ['qemu.version=7.2.*', 'p9-01'],
  ['custom.firmware>=3,custom.fips=yes', 'p9-01'],
])('%j selects %j', async (selector, expected) => {
  const answer = await hosts(selector);
  succeeded(answer);
  expect(namesOf(answer).join(' ')).toBe(expected);
});

it.each([
  ['pool=', 6, 'a value'],
  ['pool=p9,', 9, 'a label'],
  ['pool=p9 rack=1', 9, '","'],
  ['!pool=p9', 6, '","'],
  ['pool in p9', 9, '"("'],
  ['pool in (p8,p9', 15, '")"'],
  ['pool="p9', 6, 'never closed'],
  ['pool=\u0000', 6, 'control'],
  ['pool=p9,spapr.cap-ibs>=fixed', 24, 'fixed-'],
  ['spapr.cap-hmt', 1, '"spapr.cap-htm"'],
  ['cap-htm=on', 1, '"spapr.cap-htm"'],
  ['cpu.features.hle', 1, '"cpu.feature.hle"'],
  ['qemu.verison>7', 1, '"qemu.version"'],
  ['cpu.phys-bits>wide', 15, 'a number'],
  ['cpu.feature.hle=maybe', 17, 'true or false'],
  ['arch>ppc64', 6, 'no order'],
  [Array(65).fill('a').join(), 129, '64 terms'],
])('%j is refused at character %i', async (selector, place, hint) => {
  const answer = await hosts(selector);
  expectProblem(answer, 400, 'invalid-selector', 'selector');
  expect(answer.body.detail).toContain(`at character ${place}:`);
  expect(answer.body.detail).toContain(hint);
});

describe('every route that takes a selector', () => {
  const names = ({ items }) => items.map(({ name }) => name);
  const judged = ({ compatible, rejected }) =>
    [...compatible, ...rejected.flatMap(({ hosts }) => hosts)].sort();
  const get = (path) => (selector) => api.get(`${path}?${query({ selector })}`);
  const post =
    (path, body = {}) =>
    (selector) =>
      api.post(path, { ...body, selector });
  const P9 = ['p9-01', 'p9-02'];

  it.each([
    ['vms', get('/v1/vms'), names, ['on-p9-01']],
    ['destinations', get('/v1/vms/on-p8-01/destinations'), judged, P9],
    [
      'candidates',
      post('/v1/vms/on-p8-01/destinations', { candidates: ['p9-02', 'x-01'] }),
      judged,
      ['p9-02'],
    ],
    ['checks', post('/v1/checks/destinations', { vm: 'on-p8-01' }), judged, P9],
    ['matrix', get('/v1/matrix'), ({ groups }) => groups.flatMap(({ hosts }) => hosts), P9],
    ['baselines', post('/v1/baselines'), ({ hostCount }) => hostCount, 2],
    ['remedy', post('/v1/vms/on-p8-01/remedy'), judged, P9],
    ['drain', get('/v1/hosts/p8-01/drain'), ({ items }) => judged(items[0]), P9],
    ['stranded', get('/v1/stranded'), ({ counts }) => counts.vms, 1],
    [
      'simulations',
      post('/v1/simulations', { changes: [{ action: 'remove', selector: 'pool' }] }),
      names,
      ['on-p9-01'],
    ],
  ])('%s narrows by it, and refuses a bad one', async (_, ask, read, expected) => {
    expect(read(succeeded(await ask('pool=p9')))).toEqual(expected);
    expectProblem(await ask('pool in ('), 400, 'invalid-selector', 'selector');
  });
});
