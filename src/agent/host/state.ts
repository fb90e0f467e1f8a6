/** What the host's kernel says of itself and of the processor. It is cheap, and so read anew each time. */
import { unlessEmpty } from '../../capabilities/canonical.ts';
import { canonicalPowerModel, generationOf } from '../../capabilities/power/processor.ts';
import { frequencySchema, type NativeReport, physBitsSchema } from '../../capabilities/report-schema.ts';
import { listFolder, type Roots, readLine, readLines, readText } from './files.ts';

type Cpu = NonNullable<NativeReport['cpu']>;
type Kernel = NonNullable<NativeReport['kernel']>;

export interface HostState {
  readonly kernel?: Kernel;
  /** The real processor, which only guests under KVM see. */
  readonly cpu?: Cpu;
}

export async function readHostState(roots: Roots): Promise<HostState> {
  const kernel = unlessEmpty({
    release: await readLine(roots.proc, 'sys/kernel/osrelease'),
    parameters: await kvmParameters(roots),
    pageSizes: await pageSizes(roots),
    mitigations: await mitigations(roots),
  });
  return { kernel, cpu: await processor(roots, kernel?.parameters ?? {}) };
}

async function kvmParameters({ sys }: Roots): Promise<Kernel['parameters']> {
  const parameters: Record<string, string> = {};
  for (const module of await listFolder(sys, 'module')) {
    if (!/^kvm(_|$)/.test(module)) continue;
    for (const [name, value] of await readLines(sys, 'module', module, 'parameters')) {
      parameters[`${module}.${name}`] = value;
    }
  }
  return unlessEmpty(parameters);
}

/** The first is read as the base page size, so without that there is no list. */
async function pageSizes({ proc, sys }: Roots): Promise<number[] | undefined> {
  const base = /^KernelPageSize: +([1-9]\d*) kB$/m.exec((await readText(proc, 'self/smaps')) ?? '')?.[1];
  if (base === undefined) return undefined;
  const folders = await listFolder(sys, 'kernel/mm/hugepages');
  const huge = folders.flatMap((name) => /^hugepages-(\d+)kB$/.exec(name)?.[1] ?? []);
  return [base, ...huge].map((kibibytes) => Number(kibibytes) * 1024).sort((left, right) => left - right);
}

async function mitigations({ sys }: Roots): Promise<Kernel['mitigations']> {
  const lines = await readLines(sys, 'devices/system/cpu/vulnerabilities');
  // This one reads "VMX disabled" whenever no guest runs. The parameter kvm.nx_huge_pages holds the setting.
  const steady = lines.filter(([name, state]) => !(name === 'itlb_multihit' && state.startsWith('KVM:')));
  return unlessEmpty(Object.fromEntries(steady));
}

async function processor({ proc, sys }: Roots, parameters: Record<string, string>): Promise<Cpu | undefined> {
  const cpuinfo = (await readText(proc, 'cpuinfo')) ?? '';
  const field = (name: string): string | undefined =>
    new RegExp(`^${name}[ \\t]*: (.+)$`, 'm').exec(cpuinfo)?.[1];
  const words = (name: string): string[] | undefined => field(name)?.split(' ');
  const model = field('cpu');
  const flags = words('flags');

  // BogoMIPS is twice the TSC's first estimate, which the kernel refines unless it knows the frequency.
  const stated = await readLine(sys, 'devices/system/cpu/cpu0/tsc_freq_khz');
  const known = flags?.includes('tsc_known_freq') ? Number(field('bogomips')) * 5e5 : undefined;
  const amdScaling = flags?.includes('svm')
    ? flags.includes('tsc_scale') && !/^[0N]$/.test(parameters['kvm_amd.tsc_scaling'] ?? '')
    : undefined;

  return unlessEmpty({
    model: model !== undefined && generationOf(model) !== undefined ? canonicalPowerModel(model) : undefined,
    microcode: (await readLine(sys, 'devices/system/cpu/cpu0/microcode/version')) ?? words('microcode')?.[0],
    physBits: physBitsSchema.safeParse(Number(words('address sizes')?.[0])).data,
    tsc: unlessEmpty({
      frequencyHz: frequencySchema.safeParse(stated ? Number(stated) * 1000 : known && Math.round(known))
        .data,
      scaling: words('vmx flags')?.includes('tsc_scaling') ?? amdScaling,
    }),
  });
}
