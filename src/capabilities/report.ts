/** Turns a native report into canonical form, so that neither spelling nor order reaches a profile. */
import { canonicalAccelerator, canonicalArch } from './arch.ts';
import { canonicalJson, sortedSet, unlessEmpty } from './canonical.ts';
import { tableModel } from './cpu/models.ts';
import { canonicalFeature, canonicalVendor } from './cpu/names.ts';
import type { CpuFacts, CpuModel, Facts, KernelFacts, MachineType, QemuFacts, SpaprFacts } from './facts.ts';
import { type Flags, isComplete } from './flags.ts';
import { invalidField, parseInput, quote } from './input.ts';
import { canonicalPowerModel } from './power/processor.ts';
import { decodeLevels, type Levels, parseCapabilityName, parseLevels } from './power/spapr.ts';
import { makeProfile, type Profile, roundTscFrequency } from './profile.ts';
import { indexSchema } from './qmp/schema.ts';
import { type NativeReport, nativeReportSchema } from './report-schema.ts';

export type Labels = Readonly<Record<string, string>>;

export interface Report {
  readonly profile: Profile;
  readonly labels: Labels;
  /** Milliseconds since the epoch, where the report is dated. */
  readonly observedAt?: number;
}

type Part<Name extends keyof NativeReport> = NonNullable<NativeReport[Name]>;
type Spelling = (name: string) => string;

/** Validates a native report. Throws `InputError`. */
export function parseReport(input: unknown): Report {
  const native = parseInput(nativeReportSchema, input);
  const arch = canonicalArch(native.arch);
  const schema = native.qemu?.schema && indexSchema(native.qemu.schema);
  const facts: Facts = {
    arch,
    accelerator: native.accelerator && canonicalAccelerator(native.accelerator),
    qemu: native.qemu && qemuFacts(native.qemu, arch, schema?.id),
    spapr: native.spapr && spaprFacts(native.spapr),
    cpu: native.cpu && cpuFacts(native.cpu, arch),
    kernel: native.kernel && kernelFacts(native.kernel),
    custom: native.custom && unlessEmpty(native.custom),
  };
  return {
    profile: makeProfile(facts, schema),
    labels: native.labels ?? {},
    observedAt: native.observedAt === undefined ? undefined : Date.parse(native.observedAt),
  };
}

export function canonicalKernelFeature(name: string): string {
  return name.toLowerCase().replaceAll('_', '-');
}

/** The explicit levels of a `spapr` part, from either of its two forms. */
export function explicitLevels({ explicit, encoded }: Part<'spapr'>, path: string): Levels {
  const named = parseLevels(explicit ?? {}, `${path}.explicit`);
  const decoded = decodeLevels(encoded ?? [], `${path}.encoded`);
  const disputed = Object.keys(decoded).find((name) => (named[name] ?? decoded[name]) !== decoded[name]);
  if (disputed) throw invalidField(`${path}.encoded`, `contradicts ${path}.explicit on ${disputed}`);
  return { ...decoded, ...named };
}

function canonicalFlags(flags: Flags | undefined, path: string, spell: Spelling = String): Flags | undefined {
  if (flags === undefined) return undefined;
  if (isComplete(flags)) return sortedSet(flags.map(spell));
  const stated = new Map<string, boolean>();
  for (const [written, present] of Object.entries(flags)) {
    const name = spell(written);
    if (stated.get(name) === !present)
      throw invalidField(`${path}.${written}`, `${name} is both true and false`);
    stated.set(name, present);
  }
  return unlessEmpty(Object.fromEntries(stated));
}

function mapValues<From, To>(map: Record<string, From>, change: (value: From) => To): Record<string, To> {
  return Object.fromEntries(Object.entries(map).map(([key, value]) => [key, change(value)]));
}

/** Sorts by name, and keeps one of any that are the same. */
function byName<Item extends { readonly name: string }>(items: readonly Item[]): Item[] {
  const distinct = new Map(items.map((item) => [`${item.name}\0${canonicalJson(item)}`, item]));
  return [...distinct].sort(([left], [right]) => (left < right ? -1 : 1)).map(([, item]) => item);
}

function machineTypes(written: NonNullable<Part<'qemu'>['machines']>, arch: string): MachineType[] {
  const machines = byName(
    written.map(
      (machine, index): MachineType => ({
        name: machine.name,
        aliases: machine.aliases?.length ? sortedSet(machine.aliases) : undefined,
        default: machine.default || undefined,
        defaultCpu: machine.defaultCpu && modelName(machine.defaultCpu, arch),
        spaprDefaults: unlessEmpty(
          parseLevels(machine.spaprDefaults ?? {}, `qemu.machines.${index}.spaprDefaults`),
        ),
      }),
    ),
  );
  const repeated = machines.find((machine, index) => machine.name === machines[index - 1]?.name);
  if (repeated)
    throw invalidField('qemu.machines', `${quote(repeated.name)} is described twice, differently`);
  return machines;
}

function modelName(name: string, arch: string): string {
  return arch === 'ppc64' ? canonicalPowerModel(name) : (tableModel(arch, name)?.name ?? name);
}

function qemuFacts(qemu: Part<'qemu'>, arch: string, schema: string | undefined): QemuFacts | undefined {
  return unlessEmpty({
    version: qemu.version,
    package: qemu.package?.trim() || undefined,
    machines: qemu.machines && machineTypes(qemu.machines, arch),
    machinesPartial: (qemu.machines && qemu.machinesPartial) || undefined,
    schema,
    options: canonicalFlags(qemu.options, 'qemu.options'),
    optionParameters: qemu.optionParameters && unlessEmpty(mapValues(qemu.optionParameters, byName)),
    devices: canonicalFlags(qemu.devices, 'qemu.devices'),
    migrationCapabilities: canonicalFlags(qemu.migrationCapabilities, 'qemu.migrationCapabilities'),
    features: canonicalFlags(qemu.features, 'qemu.features'),
  });
}

function spaprFacts(spapr: Part<'spapr'>): SpaprFacts | undefined {
  return unlessEmpty({
    supported: unlessEmpty(parseLevels(spapr.supported ?? {}, 'spapr.supported')),
    explicit: unlessEmpty(explicitLevels(spapr, 'spapr')),
    known: spapr.known && sortedSet(spapr.known.map((name) => parseCapabilityName(name, 'spapr.known'))),
  });
}

function cpuFacts(cpu: Part<'cpu'>, arch: string): CpuFacts | undefined {
  const spell: Spelling = (name) => canonicalFeature(arch, name);
  const spellAll = (names?: readonly string[]): string[] | undefined => names && sortedSet(names.map(spell));
  const describe = (model: CpuModel): CpuModel => ({
    ...model,
    unavailable: spellAll(model.unavailable),
    features: spellAll(model.features),
  });
  return unlessEmpty({
    vendor: cpu.vendor && canonicalVendor(cpu.vendor),
    model: cpu.model && modelName(cpu.model, arch),
    features: canonicalFlags(cpu.features, 'cpu.features', spell),
    unavailableFeatures: spellAll(cpu.unavailableFeatures),
    models: cpu.models && mapValues(cpu.models, describe),
    physBits: cpu.physBits,
    tsc: unlessEmpty({
      frequencyHz: cpu.tsc?.frequencyHz && roundTscFrequency(cpu.tsc.frequencyHz),
      scaling: cpu.tsc?.scaling,
    }),
    microcode: cpu.microcode?.toLowerCase(),
  });
}

function kernelFacts(kernel: Part<'kernel'>): KernelFacts | undefined {
  return unlessEmpty({
    release: kernel.release,
    features: canonicalFlags(kernel.features, 'kernel.features', canonicalKernelFeature),
    parameters: kernel.parameters && unlessEmpty(kernel.parameters),
    pageSizes: kernel.pageSizes && [...new Set(kernel.pageSizes)].sort((left, right) => left - right),
    mitigations: kernel.mitigations && unlessEmpty(kernel.mitigations),
  });
}
