/** A profile seen through the key space: a flat map from capability to value. */
import { LRUCache } from 'lru-cache';
import { digest, own } from './canonical.ts';
import { splitKey } from './catalogue.ts';
import { canonicalFeature } from './cpu/names.ts';
import type { Facts, MachineType } from './facts.ts';
import { type Flags, flagEntries, hasFlag, presentFlags } from './flags.ts';
import { highestMode, modeName } from './power/processor.ts';
import { levelName } from './power/spapr.ts';
import type { Profile } from './profile.ts';
import { formatSize } from './size.ts';
import type { Value } from './values.ts';

export type { Value } from './values.ts';

export type Capabilities = Readonly<Record<string, Value>>;

type Entry = [string, Value | undefined];

interface Family {
  /** The members that a host's capability map lists. */
  readonly list: (facts: Facts) => Entry[];
  /** The value of any member, listed or not. */
  readonly value: (profile: Profile, name: string) => Value | undefined;
}

const summaries = new WeakMap<object, string>();

/** Long lists stand as one value, so that a QEMU upgrade is a few events and not a thousand. */
function summary<Whole extends object>(
  whole: Whole | undefined,
  noun: string,
  count: (whole: Whole) => number,
): string | undefined {
  if (!whole) return undefined;
  const known = summaries.get(whole) ?? `${count(whole)} ${noun} (${digest(whole).slice(0, 8)})`;
  summaries.set(whole, known);
  return known;
}

const keyCount = (map: object): number => Object.keys(map).length;

function newestCompat({ arch, cpu }: Facts): string | undefined {
  if (arch !== 'ppc64') return undefined;
  const models = cpu?.model ? [cpu.model] : Object.keys(cpu?.models ?? {});
  const modes = models.flatMap((model) => highestMode(model) ?? []);
  return modes.length > 0 ? modeName(Math.max(...modes)) : undefined;
}

const SINGLES: Readonly<Record<string, (facts: Facts) => Value | undefined>> = {
  arch: (facts) => facts.arch,
  accelerator: (facts) => facts.accelerator,
  'machine.type': ({ qemu }) => qemu?.machines?.find((machine) => machine.default)?.name,
  'spapr.known': ({ spapr }) => spapr?.known?.join(','),
  'cpu.vendor': ({ cpu }) => cpu?.vendor,
  'cpu.model': ({ cpu }) => cpu?.model,
  'cpu.compat': newestCompat,
  'cpu.models': ({ cpu }) => summary(cpu?.models, 'models', keyCount),
  'cpu.phys-bits': ({ cpu }) => cpu?.physBits,
  'cpu.tsc-frequency': ({ cpu }) => cpu?.tsc?.frequencyHz,
  'cpu.tsc-scaling': ({ cpu }) => cpu?.tsc?.scaling,
  'cpu.microcode': ({ cpu }) => cpu?.microcode,
  'kernel.release': ({ kernel }) => kernel?.release,
  'kernel.page-sizes': ({ kernel }) => kernel?.pageSizes?.map(formatSize).join(','),
  'qemu.version': ({ qemu }) => qemu?.version,
  'qemu.package': ({ qemu }) => qemu?.package,
  'qemu.schema': ({ qemu }) => qemu?.schema,
  'qemu.devices': ({ qemu }) => summary(qemu?.devices, 'devices', (devices) => presentFlags(devices).length),
  'qemu.option-parameters': ({ qemu }) => summary(qemu?.optionParameters, 'options', keyCount),
};

function flags(pick: (facts: Facts) => Flags | undefined): Family {
  return {
    list: (facts) => flagEntries(pick(facts)),
    value: ({ facts }, name) => hasFlag(pick(facts), name),
  };
}

function map(pick: (facts: Facts) => Readonly<Record<string, Value>> | undefined): Family {
  return {
    list: (facts) => Object.entries(pick(facts) ?? {}),
    value: ({ facts }, name) => own(pick(facts), name),
  };
}

function listed(list: Family['list'], otherwise?: (facts: Facts, name: string) => Value | undefined): Family {
  const value: Family['value'] = ({ facts }, name) =>
    list(facts).find(([member]) => member === name)?.[1] ?? otherwise?.(facts, name);
  return { list, value };
}

function unlisted(value: Family['value']): Family {
  return { list: () => [], value };
}

function perMachine(entries: (machine: MachineType) => Entry[]): Family['list'] {
  return ({ qemu }) => qemu?.machines?.flatMap(entries) ?? [];
}

function named(levels: Readonly<Record<string, number>> | undefined): [string, string][] {
  return Object.entries(levels ?? {}).map(([name, level]) => [name, levelName(name, level)]);
}

function machineDefaults({ name, defaultCpu, spaprDefaults }: MachineType): Entry[] {
  const levels = named(spaprDefaults).map((pair) => pair.join('='));
  const parts = [...(defaultCpu ? [`cpu=${defaultCpu}`] : []), ...levels.sort()];
  return parts.length > 0 ? [[name, parts.join(',')]] : [];
}

const FAMILIES: Readonly<Record<string, Family>> = {
  'machine.supported.': listed(
    perMachine(({ name }) => [[name, true]]),
    ({ qemu }) => (qemu?.machines && !qemu.machinesPartial ? false : undefined),
  ),
  'machine.alias.': listed(perMachine(({ name, aliases = [] }) => aliases.map((alias) => [alias, name]))),
  'machine.defaults.': listed(perMachine(machineDefaults)),
  'spapr.': listed(({ spapr }) => named({ ...spapr?.supported, ...spapr?.explicit })),
  'spapr.explicit.': listed(
    ({ spapr }) => Object.keys(spapr?.explicit ?? {}).map((name) => [name, true]),
    ({ spapr }, name) => (own(spapr?.supported, name) === undefined ? undefined : false),
  ),
  'spapr.supported.': listed(({ spapr }) =>
    named(spapr?.supported).filter(([name]) => spapr?.explicit?.[name] !== undefined),
  ),
  'cpu.feature.': {
    list: ({ cpu }) => flagEntries(cpu?.features),
    value: ({ facts }, name) => hasFlag(facts.cpu?.features, canonicalFeature(facts.arch, name)),
  },
  'cpu.usable.': unlisted(({ facts }, name) => own(facts.cpu?.models, name)?.usable),
  'kernel.feature.': flags(({ kernel }) => kernel?.features),
  'kernel.parameter.': map(({ kernel }) => kernel?.parameters),
  'kernel.mitigation.': map(({ kernel }) => kernel?.mitigations),
  'qemu.option.': flags(({ qemu }) => qemu?.options),
  'qemu.device.': unlisted(({ facts }, name) => hasFlag(facts.qemu?.devices, name)),
  'qemu.migration.': flags(({ qemu }) => qemu?.migrationCapabilities),
  'qemu.feature.': flags(({ qemu }) => qemu?.features),
  'qemu.qmp.': unlisted(({ schema }, path) => schema?.has(path)),
  'custom.': map(({ custom }) => custom),
};

function flatten(facts: Facts): Capabilities {
  const entries: Entry[] = [
    ...Object.entries(SINGLES).map(([key, read]): Entry => [key, read(facts)]),
    ...Object.entries(FAMILIES).flatMap(([prefix, { list }]) =>
      list(facts).map(([name, value]): Entry => [prefix + name, value]),
    ),
  ];
  const stated = entries.filter((entry): entry is [string, Value] => entry[1] !== undefined);
  return Object.fromEntries(stated.sort(([left], [right]) => (left < right ? -1 : 1)));
}

const flattened = new LRUCache<string, Capabilities>({ max: 512 });

/** Every capability that the profile states, sorted by key. Of a complete list, only what is present. */
export function capabilitiesOf(profile: Profile): Capabilities {
  const capabilities = flattened.get(profile.id) ?? flatten(profile.facts);
  flattened.set(profile.id, capabilities);
  return capabilities;
}

/** One capability's value. Null is "not reported"; a name that a complete list leaves out is false. */
export function capabilityOf(profile: Profile, key: string): Value | null {
  const member = splitKey(key);
  if (!member) return own(SINGLES, key)?.(profile.facts) ?? null;
  return own(FAMILIES, member.prefix)?.value(profile, member.name) ?? null;
}
