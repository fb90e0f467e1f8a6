/**
 * The key space: every capability, declared once. Findings, drift, selectors and the dashboard all use
 * these keys. A key that ends in `NAME` stands for a family, such as `cpu.feature.avx2`.
 */
import { levelName, namedLevels, SPAPR_CAPABILITIES } from './power/spapr.ts';

type CapabilityType = 'boolean' | 'level' | 'number' | 'version' | 'string' | 'any';
type Cause = 'build' | 'configuration' | 'host-state';

export interface CatalogueEntry {
  readonly key: string;
  readonly type: CapabilityType;
  /** Lowest first. */
  readonly levels?: readonly string[];
  readonly description: string;
  /** Whether a difference in it can refuse a migration. */
  readonly blocks: boolean;
  readonly changedBy: readonly Cause[];
}

const BUILD: Cause[] = ['build'];
const CONFIGURATION: Cause[] = ['configuration'];
const HOST: Cause[] = ['host-state'];
const BUILD_OR_HOST: Cause[] = ['build', 'host-state'];
const ANYTHING: Cause[] = ['build', 'configuration', 'host-state'];

type Row = [key: string, type: CapabilityType, changedBy: Cause[], description: string];

const BLOCKING: Row[] = [
  ['arch', 'string', BUILD, 'The architecture that the emulator runs'],
  ['accelerator', 'string', ['configuration', 'host-state'], 'kvm or tcg'],
  ['machine.type', 'string', BUILD, "A guest's machine type; on a host, the default one"],
  ['machine.supported.NAME', 'boolean', BUILD, 'The build has this machine type'],
  ['machine.defaults.NAME', 'string', BUILD_OR_HOST, 'The default CPU and spapr levels of this machine type'],
  [
    'spapr.NAME',
    'level',
    ANYTHING,
    'The level offered of a spapr capability that this release does not know',
  ],
  ['spapr.explicit.NAME', 'boolean', CONFIGURATION, 'The host starts every guest at the offered level'],
  ['spapr.supported.NAME', 'level', BUILD_OR_HOST, 'The highest level, where the offered one is explicit'],
  ['spapr.known', 'string', BUILD, 'The spapr capabilities that the build has'],
  ['spapr.ic-mode', 'string', CONFIGURATION, "A guest's interrupt controllers"],
  ['spapr.vsmt', 'number', CONFIGURATION, "The spacing of a guest's virtual CPU ids"],
  ['cpu.vendor', 'string', HOST, 'The maker of the CPU'],
  ['cpu.model', 'string', HOST, 'The CPU model'],
  ['cpu.compat', 'version', HOST, "A guest's POWER compat mode; on a host, the newest that it has"],
  ['cpu.feature.NAME', 'boolean', BUILD_OR_HOST, 'The hypervisor offers this CPU feature to guests'],
  ['cpu.models', 'string', BUILD_OR_HOST, 'A summary of the named CPU models'],
  ['cpu.usable.NAME', 'boolean', BUILD_OR_HOST, 'This named CPU model runs here'],
  ['cpu.phys-bits', 'number', HOST, 'Physical address bits'],
  [
    'cpu.tsc-frequency',
    'number',
    HOST,
    'The frequency of the time stamp counter in Hz, to the nearest 100 kHz',
  ],
  ['cpu.tsc-scaling', 'boolean', HOST, "The CPU can run a guest's time stamp counter at another frequency"],
  ['cpu.migratable', 'boolean', CONFIGURATION, "A guest's CPU has only features that can migrate"],
  ['kernel.feature.NAME', 'boolean', HOST, 'The kernel offers this to guests, such as mmu-radix'],
  ['kernel.page-sizes', 'string', HOST, 'The base and huge page sizes'],
  ['qemu.option.NAME', 'boolean', BUILD, 'The build takes this command-line option, such as sandbox'],
  ['qemu.devices', 'string', BUILD, 'A summary of the device models'],
  ['qemu.device.NAME', 'boolean', BUILD, 'The build has this device model'],
  ['qemu.migration.NAME', 'boolean', BUILD, 'The build has this migration capability, such as multifd'],
  ['qemu.schema', 'string', BUILD, 'The id of the QMP schema'],
  ['qemu.qmp.NAME', 'boolean', BUILD, 'The QMP schema has this path'],
  ['host-device.NAME', 'boolean', CONFIGURATION, 'A guest holds a passed-through device of this kind'],
  ['custom.NAME', 'any', CONFIGURATION, "An operator's own boolean, level or text"],
];

const INFORMATIVE: Row[] = [
  ['machine.alias.NAME', 'string', BUILD, 'The machine type that this alias stands for'],
  ['cpu.microcode', 'version', HOST, 'The microcode revision'],
  ['kernel.release', 'version', HOST, 'The kernel release'],
  ['kernel.parameter.NAME', 'string', HOST, 'A KVM module parameter'],
  ['kernel.mitigation.NAME', 'string', HOST, "The kernel's word on a CPU vulnerability"],
  ['qemu.version', 'version', BUILD, 'The version of QEMU'],
  ['qemu.package', 'string', BUILD, "The distribution's name for the build"],
  ['qemu.option-parameters', 'string', BUILD, 'A summary of the parameters of command-line options'],
  ['qemu.feature.NAME', 'boolean', BUILD, 'The build lists this in query-qemu-capabilities'],
];

function entries(rows: readonly Row[], blocks: boolean): CatalogueEntry[] {
  return rows.map(([key, type, changedBy, description]) => ({ key, type, description, blocks, changedBy }));
}

export const CATALOGUE: readonly CatalogueEntry[] = [
  ...SPAPR_CAPABILITIES.map(
    ({ name, description }): CatalogueEntry => ({
      key: `spapr.${name}`,
      type: 'level',
      levels: namedLevels(name).map((level) => levelName(name, level)),
      description,
      blocks: true,
      changedBy: ANYTHING,
    }),
  ),
  ...entries(BLOCKING, true),
  ...entries(INFORMATIVE, false),
];

const PLACEHOLDER = 'NAME';
const SINGLES = new Map(
  CATALOGUE.filter(({ key }) => !key.endsWith(PLACEHOLDER)).map((entry) => [entry.key, entry]),
);
const FAMILIES = CATALOGUE.filter(({ key }) => key.endsWith(PLACEHOLDER))
  .map((entry) => ({ entry, prefix: entry.key.slice(0, -PLACEHOLDER.length) }))
  .sort((left, right) => right.prefix.length - left.prefix.length);

/** The family that a key belongs to, by its prefix (`cpu.feature.`), and its name within it. */
export function splitKey(key: string): { readonly prefix: string; readonly name: string } | undefined {
  if (SINGLES.has(key) && !key.startsWith('spapr.cap-')) return undefined;
  const family = FAMILIES.find(({ prefix }) => key.length > prefix.length && key.startsWith(prefix));
  return family && { prefix: family.prefix, name: key.slice(family.prefix.length) };
}

/** The entry for a key or for its family; undefined for a key outside the key space. */
export function describeKey(key: string): CatalogueEntry | undefined {
  const prefix = splitKey(key)?.prefix;
  return SINGLES.get(key) ?? FAMILIES.find((family) => family.prefix === prefix)?.entry;
}
