/** The native report as users write it. Every other host format is read into this shape first. */
import { z } from 'zod';
import { strictObject } from './input.ts';

const MAX_NAMES = 10_000;
const MAX_LABELS = 256;

/** Postgres stores neither NUL nor half a surrogate pair, and no real value holds a control character. */
const PRINTABLE = /^[^\p{Cc}\p{Cs}]*$/u;
const printable = (max: number): z.ZodString =>
  z
    .string()
    .max(max)
    .refine((value) => PRINTABLE.test(value), 'must not hold control characters');

export const textSchema = printable(1024);
export const wordSchema = printable(255).trim().min(1);
export const wordsSchema = z.array(wordSchema).max(MAX_NAMES);

/** A map with user-chosen keys. */
export function mapOf<Value extends z.ZodType>(
  value: Value,
  max = MAX_NAMES,
): z.ZodRecord<z.ZodString, Value> {
  return z
    .record(printable(255).min(1), value)
    .refine((map) => Object.keys(map).length <= max, `must have at most ${max} entries`);
}

const flagsSchema = z
  .union([wordsSchema, mapOf(z.boolean())], {
    error: 'expected a list of names, or a map from name to boolean',
  })
  .describe('A list is complete. A map from name to boolean speaks only of what it names.');

const scalarSchema = z.union([textSchema, z.number(), z.boolean()], {
  error: 'expected a string, a number or a boolean',
});

export const levelsSchema = mapOf(scalarSchema, 256).describe(
  'Levels by spapr capability, each as its name, a boolean or a number.',
);
export const labelsSchema = mapOf(textSchema, MAX_LABELS);
export const customSchema = mapOf(scalarSchema, 1024);
export const physBitsSchema = z.int().min(32).max(64);
export const frequencySchema = z.number().min(1e6).max(1e12);

export const spaprSchema = strictObject({
  supported: levelsSchema.optional(),
  explicit: levelsSchema.optional(),
  encoded: z
    .array(z.int().min(0).max(255))
    .max(256)
    .optional()
    .describe('One byte a capability number: the low seven bits are the level, and 0x80 marks it explicit.'),
  known: wordsSchema.optional().describe('Every capability that this QEMU has.'),
});

const machineSchema = strictObject({
  name: wordSchema,
  aliases: wordsSchema.optional(),
  default: z.boolean().optional(),
  defaultCpu: wordSchema.optional(),
  spaprDefaults: levelsSchema.optional(),
});

const parameterSchema = strictObject({
  name: wordSchema,
  type: wordSchema.optional(),
  help: z.string().max(8192).optional(),
});

const qemuSchema = strictObject({
  version: wordSchema.optional(),
  package: textSchema.optional(),
  machines: z.array(machineSchema).max(MAX_NAMES).optional(),
  machinesPartial: z.boolean().optional().describe('True where `machines` names only some.'),
  schema: z.array(z.unknown()).optional().describe('The answer to `query-qmp-schema`.'),
  options: flagsSchema.optional(),
  optionParameters: mapOf(z.array(parameterSchema).max(MAX_NAMES)).optional(),
  devices: flagsSchema.optional(),
  migrationCapabilities: flagsSchema.optional(),
  features: flagsSchema.optional(),
});

const cpuModelSchema = strictObject({
  usable: z.boolean().optional(),
  unavailable: wordsSchema.optional(),
  features: wordsSchema.optional(),
  aliasOf: wordSchema.optional(),
});

export const cpuSchema = strictObject({
  vendor: wordSchema.optional(),
  model: wordSchema.optional(),
  features: flagsSchema.optional(),
  unavailableFeatures: wordsSchema.optional(),
  models: mapOf(cpuModelSchema).optional(),
  physBits: physBitsSchema.optional(),
  tsc: strictObject({ frequencyHz: frequencySchema.optional(), scaling: z.boolean().optional() }).optional(),
  microcode: wordSchema.optional(),
});

export const kernelSchema = strictObject({
  release: wordSchema.optional(),
  features: flagsSchema.optional(),
  parameters: mapOf(textSchema).optional(),
  pageSizes: z.array(z.int().min(1024)).max(64).optional(),
  mitigations: mapOf(textSchema).optional(),
});

export const nativeReportSchema = strictObject({
  arch: wordSchema,
  accelerator: wordSchema.optional(),
  observedAt: z.iso.datetime({ offset: true }).optional(),
  labels: labelsSchema.optional(),
  qemu: qemuSchema.optional(),
  spapr: spaprSchema.optional(),
  cpu: cpuSchema.optional(),
  kernel: kernelSchema.optional(),
  custom: customSchema.optional(),
});

export type NativeReport = z.infer<typeof nativeReportSchema>;
