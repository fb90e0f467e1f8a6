/** Changes single capabilities of a profile, for simulations. */
import { canonicalArch } from './arch.ts';
import { own } from './canonical.ts';
import { describeKey, splitKey } from './catalogue.ts';
import { modelFeatures } from './cpu/models.ts';
import { type Flags, flagEntries, isComplete } from './flags.ts';
import { InputError, invalidField, invalidFields } from './input.ts';
import { parseLevel } from './power/spapr.ts';
import { makeProfile, type Profile } from './profile.ts';
import { parseReport } from './report.ts';
import type { NativeReport } from './report-schema.ts';
import { canonicalKey, canonicalValue, type Value } from './values.ts';

type Tree = Record<string, unknown>;

/** Where the native report holds each capability that can be set by itself. */
const FIELDS: Readonly<Record<string, string>> = {
  arch: 'arch',
  accelerator: 'accelerator',
  'cpu.vendor': 'cpu.vendor',
  'cpu.model': 'cpu.model',
  'cpu.phys-bits': 'cpu.physBits',
  'cpu.tsc-frequency': 'cpu.tsc.frequencyHz',
  'cpu.tsc-scaling': 'cpu.tsc.scaling',
  'cpu.microcode': 'cpu.microcode',
  'kernel.release': 'kernel.release',
  'qemu.version': 'qemu.version',
  'qemu.package': 'qemu.package',
};

const MAPS: Readonly<Record<string, string>> = {
  'spapr.supported.': 'spapr.supported',
  'kernel.parameter.': 'kernel.parameters',
  'kernel.mitigation.': 'kernel.mitigations',
  'custom.': 'custom',
};

const FLAGS: Readonly<Record<string, string>> = {
  'cpu.feature.': 'cpu.features',
  'kernel.feature.': 'kernel.features',
  'qemu.option.': 'qemu.options',
  'qemu.device.': 'qemu.devices',
  'qemu.migration.': 'qemu.migrationCapabilities',
  'qemu.feature.': 'qemu.features',
};

function update<Field>(
  report: NativeReport,
  path: string,
  change: (field: Field | undefined) => unknown,
): void {
  const steps = path.split('.');
  const last = steps.pop() ?? '';
  const parent = steps.reduce((tree: Tree, step) => {
    tree[step] ??= {};
    return tree[step] as Tree;
  }, report);
  parent[last] = change(parent[last] as Field | undefined);
}

function withMember<Member>(
  entries: [string, Member][],
  name: string,
  value: Member | null,
): Record<string, Member> {
  const others = entries.filter(([member]) => member !== name);
  return Object.fromEntries(value === null ? others : [...others, [name, value]]);
}

function setMember(report: NativeReport, path: string, name: string, value: Value | null): void {
  update<Record<string, Value>>(report, path, (map) => withMember(Object.entries(map ?? {}), name, value));
}

function withFlag(flags: Flags | undefined, name: string, value: boolean | null, key: string): Flags {
  if (!isComplete(flags)) return withMember(flagEntries(flags), name, value);
  if (value === null) throw invalidField(key, 'the host reports a complete list; set this to true or false');
  return value ? [...flags, name] : flags.filter((flag) => flag !== name);
}

/** `spapr.cap-htm` is the level offered: the explicit one where there is one, else the highest. */
function setOffered(report: NativeReport, name: string, value: Value | null): void {
  const explicit = own(report.spapr?.explicit, name) !== undefined;
  const ceiling = own(report.spapr?.supported, name);
  const raised =
    value !== null && ceiling !== undefined && parseLevel(name, value) > parseLevel(name, ceiling);
  if (explicit) setMember(report, 'spapr.explicit', name, value);
  if (!explicit || raised || value === null) setMember(report, 'spapr.supported', name, value);
  if (value !== null) report.spapr?.known?.push(name);
}

function setMachine(report: NativeReport, name: string, present: Value | null): void {
  if (present === null) throw invalidField(`machine.supported.${name}`, 'set this to true or false');
  const machines = report.qemu?.machines;
  const kept = machines?.filter((machine) => present || machine.name !== name) ?? [];
  if (present && !kept.some((machine) => machine.name === name)) kept.push({ name });
  if (!present && (!machines || report.qemu?.machinesPartial)) {
    throw invalidField(`machine.supported.${name}`, 'the host reports no complete list of machine types');
  }
  report.qemu = {
    ...report.qemu,
    machines: kept,
    machinesPartial: report.qemu?.machinesPartial ?? !machines,
  };
}

/** The host's word on its named models has to follow a change of feature, as QEMU's would. */
function followFeature(report: NativeReport, name: string, present: boolean): void {
  const { cpu } = report;
  if (!cpu) return;
  const others = (names: string[]): string[] => names.filter((feature) => feature !== name);
  if (cpu.unavailableFeatures)
    cpu.unavailableFeatures = [...others(cpu.unavailableFeatures), ...(present ? [] : [name])];
  for (const [model, word] of Object.entries(cpu.models ?? {})) {
    if (word.unavailable === undefined && word.usable !== true) continue;
    const features = word.features ?? modelFeatures(canonicalArch(report.arch), model);
    const lacking = others(word.unavailable ?? []);
    if (!present && features?.includes(name)) lacking.push(name);
    // Where the model's features are not known, neither is whether it still runs.
    const settled = present || features !== undefined;
    if (word.unavailable !== undefined || lacking.length > 0)
      word.unavailable = settled ? lacking : undefined;
    word.usable = settled ? lacking.length === 0 : undefined;
  }
}

function apply(report: NativeReport, key: string, value: Value | null): void {
  const field = own(FIELDS, key);
  const { prefix = '', name = '' } = splitKey(key) ?? {};
  const map = own(MAPS, prefix);
  const flags = own(FLAGS, prefix);
  if (field) update(report, field, () => value ?? undefined);
  else if (map) setMember(report, map, name, value);
  else if (flags) {
    update<Flags>(report, flags, (before) =>
      withFlag(before, name, value === null ? null : value === true, key),
    );
    if (prefix === 'cpu.feature.' && value !== null) followFeature(report, name, value === true);
  } else if (prefix === 'spapr.') setOffered(report, name, value);
  else if (prefix === 'spapr.explicit.') {
    const level = own(report.spapr?.explicit, name) ?? own(report.spapr?.supported, name);
    if (value && level === undefined)
      throw invalidField(key, `the host reports no level of ${name} to make explicit`);
    setMember(report, 'spapr.explicit', name, value ? (level ?? null) : null);
  } else if (prefix === 'machine.supported.') setMachine(report, name, value);
  else {
    const reason = describeKey(key)
      ? 'cannot be changed by itself; give a whole report'
      : 'is not a capability';
    throw invalidField(key, reason);
  }
}

/** A fault is placed by the capability's key, which is what was written, and not by the report's field. */
function profileOf(report: NativeReport): Profile {
  try {
    return parseReport(report).profile;
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const keyOf = (path: string): string => Object.keys(FIELDS).find((key) => FIELDS[key] === path) ?? path;
    throw invalidFields(error.issues.map(({ path, message }) => ({ path: keyOf(path), message })));
  }
}

/** The profile with these capabilities set; null makes one "not reported". Throws `InputError`. */
export function withCapabilities(profile: Profile, changes: Readonly<Record<string, Value | null>>): Profile {
  // Facts are a valid native report, but for the schema, which they hold by id.
  const { schema } = profile;
  const report = JSON.parse(JSON.stringify(profile.facts)) as NativeReport;
  if (report.qemu) report.qemu.schema = undefined;
  // `spapr.explicit.` sorts after `spapr.cap-`, so a level can be set and made explicit in one change.
  for (const written of Object.keys(changes).sort()) {
    const key = canonicalKey(written, profile.facts.arch);
    const value = changes[written] ?? null;
    apply(report, key, value === null ? null : canonicalValue(key, value));
  }
  const { facts } = profileOf(report);
  return makeProfile(schema ? { ...facts, qemu: { ...facts.qemu, schema: schema.id } } : facts, schema);
}
