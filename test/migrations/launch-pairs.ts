/** Draws pairs of pseries command lines: a source, and a destination that differs from it in a few settings. */
import fc from 'fast-check';

const SWITCH = ['on', 'off', 'true', 'false', 'yes', 'no'];
const MITIGATION = ['broken', 'workaround', 'FIXED'];
const MACHINES = [
  '2.7',
  '2.9',
  '2.11',
  '2.12',
  '2.12-sxxm',
  '3.0',
  '3.1',
  '4.0',
  '4.1',
  '4.2',
  '5.0',
  '6.2',
  '7.2',
];

const SETTINGS = {
  type: ['pseries', ...MACHINES.map((version) => `pseries-${version}`)],
  cpu: [
    '',
    'power7',
    'POWER7+',
    'power8',
    'power8e',
    'power8nvl',
    'power9',
    'POWER9',
    'power9_v1.0',
    'power10',
    'POWER10',
  ],
  'max-cpu-compat': ['power6', 'power7', 'power7+', 'power8', 'power9', 'power10'],
  'ic-mode': ['xics', 'xive', 'dual'],
  vsmt: ['1', '2', '8'],
  'cap-htm': ['off', 'no', 'false', 'on'],
  'cap-vsx': SWITCH,
  'cap-dfp': SWITCH,
  'cap-cfpc': MITIGATION,
  'cap-sbbc': MITIGATION,
  'cap-ibs': ['broken', 'workaround', 'fixed-ibs', 'Fixed-CCD', 'fixed-na'],
  'cap-hpt-max-page-size': ['4k', '64K', '65536', '2M', '16384k', '1G', '16G'],
  cap_nested_hv: SWITCH,
  'cap-large-decr': SWITCH,
  'cap-ccf-assist': SWITCH,
  'cap-fwnmi': SWITCH,
  'cap-rpt-invalidate': ['off', 'no', 'false', 'on'],
};

/** What changes the machine's shape is drawn more often than any one level. */
const KEYS = [...Object.keys(SETTINGS), 'cpu', 'cpu', 'max-cpu-compat', 'max-cpu-compat', 'ic-mode'];

const value = (key) => fc.constantFrom(...SETTINGS[key]);
const setting = fc.constantFrom(...KEYS).chain((key) => value(key).map((drawn) => [key, drawn]));

function commandLine({ type, cpu, cores, ...settings }) {
  const properties = Object.entries(settings).map(([key, drawn]) => `,${key}=${drawn}`);
  return `qemu-system-ppc64 -machine ${type}${properties.join('')} -accel tcg${cpu ? ` -cpu ${cpu}` : ''} -smp ${cores} -m 512`;
}

const pair = fc
  .record({
    base: fc.record({ type: value('type'), cpu: value('cpu'), cores: fc.constantFrom(1, 1, 2) }),
    settings: fc.array(setting, { maxLength: 4 }),
    dropped: fc.nat(8),
    changes: fc.array(setting, { maxLength: 2 }),
  })
  .map(({ base, settings, dropped, changes }) => {
    // TCG refuses the default of these types.
    const start = /^pseries-2\.(7|9|11)$/.test(base.type) ? { ...base, 'cap-htm': 'off' } : base;
    const kept = settings.filter((_, index) => index !== dropped);
    return {
      source: commandLine({ ...start, ...Object.fromEntries(settings) }),
      destination: commandLine({ ...start, ...Object.fromEntries([...kept, ...changes]) }),
    };
  });

export const drawPairs = (seed, numRuns) => fc.sample(pair, { seed, numRuns, unbiased: true });
