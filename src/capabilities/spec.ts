/** A VM described directly, and what a running guest says of itself, as they are written in the API. */
import { z } from 'zod';
import { canonicalAccelerator, canonicalArch } from './arch.ts';
import { type Flags, flagEntries, presentFlags } from './flags.ts';
import { strictObject } from './input.ts';
import type { CpuSettings, Launch, Running } from './launch.ts';
import { parseCompat } from './power/processor.ts';
import { parseLevels } from './power/spapr.ts';
import { checkQmpPath } from './qmp/schema.ts';
import { explicitLevels } from './report.ts';
import {
  cpuSchema,
  customSchema,
  frequencySchema,
  kernelSchema,
  levelsSchema,
  physBitsSchema,
  spaprSchema,
  textSchema,
  wordSchema,
  wordsSchema,
} from './report-schema.ts';

const { supported, explicit, encoded } = spaprSchema.shape;
const { vendor, model, features, physBits, tsc } = cpuSchema.shape;
const qmpPaths = z.array(textSchema.min(1)).max(256).optional().describe('Paths into the QMP schema.');

export const specSchema = strictObject({
  arch: wordSchema.optional(),
  accelerator: wordSchema.optional(),
  machine: wordSchema.optional(),
  spapr: strictObject({
    supported,
    explicit,
    encoded,
    icMode: z.enum(['xics', 'xive', 'dual']).optional(),
    vsmt: z.int().min(1).optional(),
  }).optional(),
  cpu: strictObject({
    vendor,
    model: model.describe('A named model, or `host`, `host-model` or `max`.'),
    features: features.describe(
      'A list of needed features, or a map that adds them to the model or removes them.',
    ),
    physBits,
    tsc,
    compat: wordSchema.optional(),
    migratable: z.boolean().optional(),
  }).optional(),
  kernel: strictObject({
    release: kernelSchema.shape.release,
    features: kernelSchema.shape.features,
  }).optional(),
  custom: customSchema.optional(),
  qemu: strictObject({
    options: wordsSchema.optional(),
    devices: wordsSchema.optional(),
    qmp: qmpPaths,
  }).optional(),
  hugePageSize: z.int().min(4096).optional().describe("In bytes: the pages that back the guest's memory."),
  hostDevices: wordsSchema.optional().describe('Passed-through devices that have no failover.'),
});

export const runningSchema = strictObject({
  qemuVersion: wordSchema.optional(),
  accelerator: wordSchema.optional(),
  machine: wordSchema.optional(),
  spapr: levelsSchema.optional(),
  cpuModel: wordSchema.optional(),
  cpuFeatures: wordsSchema.optional(),
  physBits: physBitsSchema.optional(),
  tscFrequencyHz: frequencySchema.optional(),
  compat: wordSchema.optional(),
  mmu: z.enum(['radix', 'hash']).optional(),
  interruptController: z.enum(['xics', 'xive']).optional(),
});

export type Spec = z.infer<typeof specSchema>;

const HOST_DERIVED: ReadonlyMap<string, CpuSettings['mode']> = new Map([
  ['host', 'host'],
  ['host-passthrough', 'host'],
  ['host-model', 'host-model'],
  ['max', 'max'],
  ['maximum', 'max'],
]);

/** The mode and model that a CPU name stands for. */
export function cpuOfName(name: string): Pick<CpuSettings, 'mode' | 'model'> {
  const mode = HOST_DERIVED.get(name.toLowerCase());
  return mode ? { mode } : { mode: 'named', model: name };
}

function featureChanges(written: Flags | undefined): Record<string, boolean> | undefined {
  return written && Object.fromEntries(flagEntries(written));
}

function cpuOfSpec(cpu: NonNullable<Spec['cpu']>): CpuSettings {
  return {
    ...(cpu.model === undefined ? {} : cpuOfName(cpu.model)),
    vendor: cpu.vendor,
    features: featureChanges(cpu.features),
    physBits: cpu.physBits,
    tscFrequencyHz: cpu.tsc?.frequencyHz,
    compat: cpu.compat && parseCompat(cpu.compat, 'spec.cpu.compat'),
    migratable: cpu.migratable,
  };
}

/** Throws `InputError`. */
export function launchOfSpec(spec: Spec): Launch {
  const { spapr, kernel } = spec;
  for (const path of spec.qemu?.qmp ?? []) checkQmpPath(path);
  return {
    form: 'spec',
    arch: spec.arch && canonicalArch(spec.arch),
    accelerator: spec.accelerator && canonicalAccelerator(spec.accelerator),
    machine: spec.machine,
    cpu: spec.cpu && cpuOfSpec(spec.cpu),
    spapr: spapr && {
      explicit: {
        ...parseLevels(spapr.supported ?? {}, 'spec.spapr.supported'),
        ...explicitLevels(spapr, 'spec.spapr'),
      },
      icMode: spapr.icMode,
      vsmt: spapr.vsmt,
    },
    kernel: kernel && { release: kernel.release, features: presentFlags(kernel.features) },
    custom: spec.custom,
    qemu: spec.qemu,
    hugePageSize: spec.hugePageSize,
    hostDevices: spec.hostDevices,
  };
}

/** Throws `InputError`. */
export function parseRunning(running: z.infer<typeof runningSchema>): Running {
  return {
    ...running,
    accelerator: running.accelerator && canonicalAccelerator(running.accelerator),
    spapr: running.spapr && parseLevels(running.spapr, 'running.spapr'),
    compat: running.compat && parseCompat(running.compat, 'running.compat'),
  };
}
