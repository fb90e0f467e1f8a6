/** Reads what a QEMU command line says about migration. Nothing else of it is kept: it can hold passwords. */
import { canonicalAccelerator, canonicalArch } from '../../capabilities/arch.ts';
import { sortedSet, unlessEmpty } from '../../capabilities/canonical.ts';
import { InputError, invalidField } from '../../capabilities/input.ts';
import type { CpuSettings, Definition, Launch } from '../../capabilities/launch.ts';
import { parseCompat } from '../../capabilities/power/processor.ts';
import { parseSwitch } from '../../capabilities/power/spapr.ts';
import { parseSize } from '../../capabilities/size.ts';
import { readCpu } from './cpu.ts';
import { readSpapr } from './machine.ts';
import { type Properties, parseProperties, splitList, storedName, wholeNumber } from './properties.ts';
import { baseName, findCommands } from './words.ts';

/** The options that we read, and others whose value may look like an option. */
const TAKES_VALUE: ReadonlySet<string> = new Set(
  'machine accel cpu smp device object sandbox global mem-path name uuid incoming readconfig mon append'.split(
    ' ',
  ),
);
const MAX_THREADS = 1024;
/** The machine property that makes a guest confidential, and its name before QEMU 6.0. */
const CONFIDENTIAL = ['confidential-guest-support', 'memory-encryption'];

/** The values of each option, in order. */
class Options {
  readonly program: string;
  readonly #values = new Map<string, string[]>();

  constructor(words: readonly string[]) {
    this.program = words[0]?.startsWith('-') ? '' : baseName(words[0] ?? '');
    for (let index = 0; index < words.length; index += 1) {
      const written = /^--?(\w[\w-]*)$/.exec(words[index] ?? '')?.[1];
      if (written === undefined) continue;
      const name = written === 'M' ? 'machine' : written;
      const value = TAKES_VALUE.has(name) ? words[++index] : '';
      if (value === undefined) {
        const message = 'its value is missing';
        throw new InputError('truncated', `The command line is cut short after -${written}: ${message}`, [
          { path: `-${written}`, message },
        ]);
      }
      if (this.#values.get(name)?.push(value) === undefined) this.#values.set(name, [value]);
    }
  }

  all(name: string): readonly string[] {
    return this.#values.get(name) ?? [];
  }

  each(name: string, implied: string): Properties[] {
    return this.all(name).map((value) => parseProperties(`-${name}`, value, implied));
  }

  merged(name: string, implied: string): Properties {
    return new Map(this.each(name, implied).flatMap((properties) => [...properties]));
  }
}

/** Where several are listed, QEMU takes the first that works: that is the host's to say. */
function accelerator(options: Options, machine: Properties): string | undefined {
  const names = sortedSet([
    ...options.each('accel', 'accel').flatMap((accel) => accel.get('accel') ?? []),
    ...(machine.get('accel')?.split(':') ?? []),
    ...options.all('enable-kvm').map(() => 'kvm'),
  ]);
  const [only] = names;
  return only !== undefined && names.length === 1
    ? canonicalAccelerator(storedName('-accel', only))
    : undefined;
}

/** `-global x86_64-cpu.avx=off` sets a CPU property too, before `-cpu` does. */
function globalCpuItems(options: Options): string[] {
  return options.all('global').flatMap((value) => {
    const short = /^[^=,]*-cpu\.([^=]+=.*)$/s.exec(value)?.[1];
    const long = parseProperties('-global', value, 'driver');
    if (short) return [short];
    return long.get('driver')?.endsWith('-cpu') ? [`${long.get('property')}=${long.get('value')}`] : [];
  });
}

function cpuSettings(options: Options, machine: Properties): CpuSettings | undefined {
  const written = options.all('cpu').at(-1);
  const [name, ...items] = splitList(written ?? '');
  if (written !== undefined && name === undefined) throw invalidField('-cpu', 'it names no CPU model');
  const cpu = readCpu(name, [...globalCpuItems(options), ...items]);
  const compat = machine.get('max-cpu-compat');
  return compat === undefined ? cpu : { ...cpu, compat: parseCompat(compat, '-machine max-cpu-compat') };
}

/** A hugetlbfs mount often has its page size in its name, as in `/dev/hugepages1G`. */
function hugePages(options: Options): Pick<Launch, 'hugePages' | 'hugePageSize'> {
  const backends = options
    .each('object', 'qom-type')
    .filter((object) => object.get('qom-type')?.startsWith('memory-backend'));
  const paths = [...options.all('mem-path'), ...backends.flatMap((backend) => backend.get('mem-path') ?? [])];
  const written = [
    ...paths.flatMap((path) => /huge[a-z]{0,12}[-_]?(\d+[kmg]?)?/i.exec(path)?.slice(1) ?? []),
    ...backends
      .filter((backend) => parseSwitch(backend.get('hugetlb') ?? ''))
      .map((backend) => backend.get('hugetlbsize')),
  ];
  if (written.length === 0) return {};
  const smallest = Math.min(...written.map((size) => parseSize(size ?? '') ?? 0));
  return Number.isSafeInteger(smallest) && smallest >= 4096
    ? { hugePageSize: smallest }
    : { hugePages: true };
}

function topology(smp: Properties): Pick<Launch, 'threads' | 'singleCore'> {
  const written = smp.get('threads');
  const threads = written === undefined ? undefined : wholeNumber('-smp threads', written, 1, MAX_THREADS);
  const most = (key: string): number => (key.endsWith('cpus') ? (threads ?? 1) : 1);
  const singleCore = [...smp].every(([key, count]) => key === 'threads' || Number(count) <= most(key));
  return { threads, singleCore: singleCore || undefined };
}

function driverOf(device: Properties): string {
  return storedName('-device', device.get('driver') ?? '');
}

function readWords(words: readonly string[]): Definition {
  const options = new Options(words);
  if (options.all('readconfig').length > 0) {
    throw invalidField(
      '-readconfig',
      'its file can change the machine and cannot be seen from here; send a spec',
    );
  }
  const machine = options.merged('machine', 'type');
  const type = machine.get('type');
  const devices = options.each('device', 'driver');
  const passedThrough = devices.filter(
    (device) => /^vfio-/.test(driverOf(device)) && !device.has('failover-pair-id'),
  );
  const sandboxed = parseSwitch(options.merged('sandbox', 'enable').get('enable') ?? '');
  const arch = /^qemu-system-([a-z0-9_]{1,32})/.exec(options.program)?.[1];
  const byLibvirt = options.each('mon', 'chardev').some((mon) => mon.get('chardev') === 'charmonitor');
  const launch: Launch = {
    form: byLibvirt ? 'libvirt' : 'qemu',
    arch: arch && canonicalArch(arch),
    accelerator: accelerator(options, machine),
    machine: type === undefined ? undefined : storedName('-machine', type),
    cpu: cpuSettings(options, machine),
    ...topology(options.merged('smp', 'cpus')),
    ...hugePages(options),
    spapr: readSpapr(machine),
    qemu: unlessEmpty({
      // An empty list keeps the sandbox from being presumed, as it is for a domain's XML.
      options: sandboxed ? ['sandbox'] : byLibvirt ? [] : undefined,
      devices: devices.length > 0 ? sortedSet(devices.map(driverOf)) : undefined,
    }),
    hostDevices: passedThrough.length > 0 ? sortedSet(passedThrough.map(driverOf)) : undefined,
    confidential: CONFIDENTIAL.some((property) => machine.get(property)) || undefined,
  };
  const uuid = options.all('uuid').at(-1);
  return {
    launch,
    name: options.merged('name', 'guest').get('guest'),
    uuid: uuid === undefined ? undefined : storedName('-uuid', uuid).toLowerCase(),
    incoming: options.all('incoming').length > 0 || undefined,
  };
}

/** Takes the words themselves, or any text that holds the command. Throws `InputError`. */
export function readCommandLine(commandLine: string | readonly string[]): Definition {
  const commands =
    typeof commandLine === 'string'
      ? findCommands(commandLine.replace(/^\uFEFF/, '').replace(/\r\n?/g, '\n'))
      : [commandLine];
  // libvirt appends to a domain's log at every start, and the last one is the guest that runs.
  const definitions = commands.filter((words) => words.length > 0).map(readWords);
  const last = definitions.at(-1);
  if (!last) {
    throw new InputError(
      'unrecognised-format',
      'No QEMU command line found: expected a program such as qemu-system-ppc64, or its options',
    );
  }
  if (definitions.some(({ name }) => name !== last.name || (name === undefined && definitions.length > 1))) {
    throw new InputError('several-vms', `The text holds ${definitions.length} QEMU command lines; send one`);
  }
  return last;
}
