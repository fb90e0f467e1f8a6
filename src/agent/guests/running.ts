/** Asks a running guest's QEMU what it really has. Every command only reads. */
import { z } from 'zod';
import { unlessEmpty } from '../../capabilities/canonical.ts';
import { featuresOfExpansion } from '../../capabilities/cpu/names.ts';
import { foldGroups, membersOf } from '../../capabilities/cpu/s390x.ts';
import { presentFlags } from '../../capabilities/flags.ts';
import { physBitsSchema } from '../../capabilities/report-schema.ts';
import type { runningSchema } from '../../capabilities/spec.ts';
import { readLadders, readRungs, writeLevels } from '../power/ladders.ts';
import { kvmSchema, qomGet, query } from '../qemu/answers.ts';
import { isPseries } from '../qemu/introspect.ts';
import type { Monitor } from '../qemu/qmp.ts';

export type RunningReport = z.infer<typeof runningSchema>;

const versionSchema = z.object({ qemu: z.object({ major: z.int(), minor: z.int(), micro: z.int() }) });
const cpusSchema = z.array(z.object({ 'qom-path': z.string() }));
const expansionSchema = z.object({ model: z.object({ props: z.record(z.string(), z.unknown()) }) });

/** The "host radix" bit of the LPCR, which is set when the guest registers a radix process table. */
const LPCR_RADIX = 1n << 20n;

export async function readStatus(monitor: Monitor): Promise<string | undefined> {
  return (await query(monitor, z.object({ status: z.string() }), 'query-status'))?.status;
}

export async function readRunning(monitor: Monitor): Promise<RunningReport | undefined> {
  const [version, kvm, target, machineType, cpus] = await Promise.all([
    query(monitor, versionSchema, 'query-version'),
    query(monitor, kvmSchema, 'query-kvm'),
    query(monitor, z.object({ arch: z.string() }), 'query-target'),
    qomGet(monitor, z.string(), '/machine', 'type'),
    query(monitor, cpusSchema, 'query-cpus-fast'),
  ]);
  const machine = machineType?.replace(/-machine$/, '');
  const cpu = cpus?.[0]?.['qom-path'];
  const cpuType = cpu && (await qomGet(monitor, z.string(), cpu, 'type'));
  const pseries = machine !== undefined && isPseries(machine);
  return unlessEmpty({
    qemuVersion: version && `${version.qemu.major}.${version.qemu.minor}.${version.qemu.micro}`,
    accelerator: kvm && (kvm.enabled ? 'kvm' : 'tcg'),
    machine,
    cpuModel: cpuType?.replace(/-[^-]+-cpu$/, ''),
    ...(pseries && (await readPseries(monitor, machine))),
    cpuFeatures: cpu && target && !pseries ? await readFeatures(monitor, target.arch, cpu) : undefined,
    // An emulator gives any width, so only under KVM is it a need.
    physBits: cpu && kvm?.enabled ? await qomGet(monitor, physBitsSchema, cpu, 'phys-bits') : undefined,
  });
}

/** Every feature that the guest has, or nothing: a list with gaps would pass for a guest that needs less. */
async function readFeatures(monitor: Monitor, arch: string, cpu: string): Promise<string[] | undefined> {
  // An expansion names the features that this QEMU knows, apart from the CPU's other properties.
  const args = { type: 'full', model: { name: 'max' } };
  const props = (await query(monitor, expansionSchema, 'query-cpu-model-expansion', args))?.model.props;
  const listed = await query(monitor, z.array(z.object({ name: z.string() })), 'qom-list', { path: cpu });
  if (!props || !listed) return undefined;
  const switches = Object.keys(props).filter((name) => typeof props[name] === 'boolean');
  // An s390x expansion names a whole group in place of its members, of which the guest may have only some.
  const grouped = arch === 's390x';
  const known = new Set([...switches, ...(grouped ? switches.flatMap(membersOf) : [])]);
  const names = listed.map(({ name }) => name).filter((name) => known.has(name));
  const values = await Promise.all(names.map((name) => qomGet(monitor, z.boolean(), cpu, name)));
  if (names.length === 0 || values.includes(undefined)) return undefined;
  const own = Object.fromEntries(names.map((name, index) => [name, values[index]]));
  const present = presentFlags(featuresOfExpansion(arch, own));
  return grouped ? foldGroups(present) : present.sort();
}

/**
 * Every guest starts out with hash and XICS, and asks for radix and XIVE as it boots. So only the latter two
 * are told: the former may be a guest that has not asked yet. No QMP command shows them, only the human monitor.
 */
async function readPseries(monitor: Monitor, machine: string): Promise<RunningReport> {
  const human = (line: string): Promise<string | undefined> =>
    query(monitor, z.string(), 'human-monitor-command', { 'command-line': line });
  const levels = await readRungs(monitor, await readLadders(monitor, machine));
  const [registers, interrupts] = await Promise.all([human('info registers'), human('info pic')]);
  const lpcr = /\bLPCR ([0-9a-f]{16})/.exec(registers ?? '')?.[1];
  return {
    spapr: unlessEmpty(writeLevels(levels)),
    mmu: lpcr && BigInt(`0x${lpcr}`) & LPCR_RADIX ? 'radix' : undefined,
    interruptController: /\bQW +NSR\b/.test(interrupts ?? '') ? 'xive' : undefined,
  };
}
