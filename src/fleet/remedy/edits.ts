/** For each kind of blocker that a VM's own settings can cure, the gentlest edit that does. */
import { own } from '../../capabilities/canonical.ts';
import { splitKey } from '../../capabilities/catalogue.ts';
import type { CpuSettings, Launch } from '../../capabilities/launch.ts';
import type { Needs } from '../../capabilities/needs.ts';
import { modeLevel, modeName, POWER8, POWER9 } from '../../capabilities/power/processor.ts';
import { levelName, parseLevel } from '../../capabilities/power/spapr.ts';
import type { Value } from '../../capabilities/values.ts';
import type { SettledFinding } from '../../rules/rule.ts';
import { commonCpuOf } from '../baseline/cpu.ts';
import { commonMachines, machineFamily } from '../baseline/machines.ts';
import type { Pool } from '../baseline/pool.ts';
import { commonGeneration, powerCpu } from '../baseline/power.ts';
import { launchOf } from '../baseline/settings.ts';
import type { Work } from '../work.ts';

export interface Edit {
  readonly capability: string;
  /** Null where the setting is taken away. */
  readonly to: Value | null;
  readonly instruction: string;
  readonly apply: (launch: Launch) => Launch;
}

/** The blockers on one capability, from every host in the pool. */
export interface Trouble {
  readonly capability: string;
  readonly findings: readonly SettledFinding[];
  readonly needs: Needs;
  readonly pool: Pool;
}

function withCpu(changes: CpuSettings): Edit['apply'] {
  return (launch) => ({ ...launch, cpu: { ...launch.cpu, ...changes } });
}

function omit<Member>(
  record: Readonly<Record<string, Member>> | undefined,
  name: string,
): Record<string, Member> {
  return Object.fromEntries(Object.entries(record ?? {}).filter(([key]) => key !== name));
}

function except(names: readonly string[] | undefined, name: string): string[] | undefined {
  return names?.filter((other) => other !== name);
}

function lowerLevel(name: string, { capability, findings }: Trouble): Edit | undefined {
  const set = (launch: Launch, level: Record<string, number>): Launch => ({
    ...launch,
    spapr: { ...launch.spapr, explicit: { ...omit(launch.spapr?.explicit, name), ...level } },
  });
  if (findings.some(({ code }) => code === 'spapr.capability-missing')) {
    return {
      capability,
      to: null,
      instruction: `Take ${name} off -machine`,
      apply: (launch) => set(launch, {}),
    };
  }
  const offered = findings.flatMap(({ available }) =>
    available === null ? [] : parseLevel(name, available),
  );
  if (offered.length === 0) return undefined;
  const level = offered.reduce((lowest, other) => Math.min(lowest, other));
  const to = levelName(name, level);
  return {
    capability,
    to,
    instruction: `Set -machine ${name}=${to}`,
    apply: (launch) => set(launch, { [name]: level }),
  };
}

function lowerMode({ needs, pool }: Trouble, atMost = Infinity): Edit | undefined {
  const present = needs.power?.maxCompat ? modeLevel(needs.power.maxCompat) : Infinity;
  const generation = Math.min(commonGeneration(pool) ?? Infinity, present, atMost);
  if (generation === Infinity) return undefined;
  const accelerator = needs.accelerator?.name;
  const { cpu, compat } = powerCpu(pool, accelerator, generation);
  const named = cpu?.model === 'host' ? undefined : cpu?.model;
  const changesCpu = named !== undefined || !needs.power?.hostCpu;
  const parts = [compat && `-machine max-cpu-compat=${compat}`, changesCpu && `-cpu ${named ?? 'host'}`];
  return {
    capability: 'cpu.compat',
    to: modeName(generation),
    instruction: `Set ${parts.filter(Boolean).join(' and ')}`,
    apply: (launch) => ({
      ...withCpu({ mode: named ? 'named' : 'host', model: named, compat })(launch),
      running: generation < POWER9 ? undefined : { mmu: launch.running?.mmu },
    }),
  };
}

function* changeModel({ needs, pool }: Trouble): Work<Edit | undefined> {
  const common = yield* commonCpuOf(pool);
  if (common.kind === 'none') return undefined;
  // The guest gains nothing that it did not have: that would only tie it down.
  const added = common.added.filter((name) => needs.cpu?.features?.includes(name));
  const { features } = launchOf({ arch: needs.arch, cpu: { ...common, added } }).cpu ?? {};
  const changes = Object.entries(features ?? {}).map(([name, on]) => `${name}=${on ? 'on' : 'off'}`);
  return {
    capability: 'cpu.model',
    to: common.model,
    instruction: `Set -cpu ${[common.model, ...changes].join(',')}`,
    apply: withCpu({ mode: 'named', model: common.model, vendor: undefined, features }),
  };
}

function* changeMachine({ capability, needs, pool }: Trouble): Work<Edit | undefined> {
  // Another board has other devices, so it would be another VM.
  const [machine] = (yield* commonMachines(pool, needs.machine && machineFamily(needs.machine.name))) ?? [];
  if (machine === undefined) return undefined;
  return {
    capability,
    to: machine,
    instruction: `Set -machine ${machine}`,
    apply: (launch) => ({ ...launch, machine }),
  };
}

function turnOff(name: string): Edit {
  return {
    capability: `cpu.feature.${name}`,
    to: false,
    instruction: `Set ${name}=off on -cpu`,
    apply: (launch) =>
      withCpu({
        features: { ...launch.cpu?.features, [name]: false },
        policies: omit(launch.cpu?.policies, name),
        tscFrequencyHz: name === 'invtsc' ? undefined : launch.cpu?.tscFrequencyHz,
      })(launch),
  };
}

/** Needs that can only be given up, by family: the words for it, and the launch without it. */
const SACRIFICES: Readonly<Record<string, [string, (launch: Launch, name: string) => Partial<Launch>]>> = {
  'host-device.': [
    'Detach the passed-through device',
    ({ hostDevices }, name) => ({ hostDevices: except(hostDevices, name) }),
  ],
  'qemu.device.': [
    'Remove the device',
    ({ qemu }, name) => ({ qemu: { ...qemu, devices: except(qemu?.devices, name) } }),
  ],
  'qemu.option.': [
    'Remove the option',
    ({ qemu }, name) => ({ qemu: { ...qemu, options: except(qemu?.options, name) } }),
  ],
  'qemu.qmp.': [
    'Do without the QMP path',
    ({ qemu }, name) => ({ qemu: { ...qemu, qmp: except(qemu?.qmp, name) } }),
  ],
  'kernel.feature.': [
    'Do without the kernel feature',
    ({ kernel }, name) => ({ kernel: { features: except(kernel?.features, name) } }),
  ],
  'custom.': ['Do without', ({ custom }, name) => ({ custom: omit(custom, name) })],
};

function leastAvailable({ findings }: Trouble): number | undefined {
  const numbers = new Set(
    findings.map(({ available }) => available).filter((value) => typeof value === 'number'),
  );
  return numbers.size > 0 ? Math.min(...numbers) : undefined;
}

export function* editFor(trouble: Trouble): Work<Edit | undefined> {
  const { capability, findings, needs } = trouble;
  const { prefix = '', name = '' } = splitKey(capability) ?? {};
  const has = (code: string): boolean => findings.some((finding) => finding.code === code);
  const least = leastAvailable(trouble);
  if (prefix === 'spapr.') return lowerLevel(name, trouble);
  if (capability === 'machine.type') return yield* changeMachine(trouble);
  if (has('power.mmu-missing')) return name === 'mmu-radix' ? lowerMode(trouble, POWER8) : undefined;
  if (has('power.xive-missing') || (capability === 'spapr.ic-mode' && needs.power?.icMode === 'xive')) {
    const apply: Edit['apply'] = (launch) => ({ ...launch, spapr: { ...launch.spapr, icMode: 'xics' } });
    return { capability: 'spapr.ic-mode', to: 'xics', instruction: 'Set -machine ic-mode=xics', apply };
  }
  if (['cpu.model', 'cpu.vendor', 'cpu.compat', 'spapr.ic-mode'].includes(capability)) {
    return needs.power ? lowerMode(trouble) : yield* changeModel(trouble);
  }
  if (has('cpu.not-a-strict-match')) {
    return {
      capability: 'cpu.match',
      to: 'exact',
      instruction: "Set match='exact' on <cpu>",
      apply: withCpu({ match: 'exact' }),
    };
  }
  if (prefix === 'cpu.feature.') return turnOff(name);
  if (capability === 'cpu.tsc-frequency')
    return { ...turnOff('invtsc'), instruction: 'Set invtsc=off on -cpu, with no tsc-frequency' };
  if (capability === 'cpu.phys-bits' && least !== undefined) {
    return {
      capability,
      to: least,
      instruction: `Set phys-bits=${least} on -cpu, with host-phys-bits=off`,
      apply: withCpu({ physBits: least }),
    };
  }
  if (capability === 'cpu.migratable') {
    return {
      capability,
      to: true,
      instruction: `Take ${needs.cpu?.pinnedBy} off -cpu`,
      apply: withCpu({ migratable: undefined }),
    };
  }
  if (prefix === 'custom.' && least !== undefined) {
    const apply: Edit['apply'] = (launch) => ({ ...launch, custom: { ...launch.custom, [name]: least } });
    return { capability, to: least, instruction: `Need no more than ${name}=${least}`, apply };
  }
  const [words, without] = own(SACRIFICES, prefix) ?? [];
  return (
    without && {
      capability,
      to: null,
      instruction: `${words} ${name}`,
      apply: (launch) => ({ ...launch, ...without(launch, name) }),
    }
  );
}
