/** Resolves a launch against the host that it boots on. The result stays fixed for the life of that boot. */
import { runsArch } from './arch.ts';
import { digest, sortedSet, unlessEmpty } from './canonical.ts';
import { type CpuNeeds, resolveCpu } from './cpu/needs.ts';
import type { Custom, Facts } from './facts.ts';
import { hasFlag, presentFlags } from './flags.ts';
import type { Launch } from './launch.ts';
import { type MachineNeed, resolveMachine } from './machine.ts';
import { type PowerNeeds, resolvePower } from './power/needs.ts';
import { canonicalKernelFeature } from './report.ts';

/** Where a need came from: the VM's own setting, its host's, or a default. */
export type Origin = 'explicit' | 'host' | 'default';

/** What a VM requires. It is stored in this shape, so members are only ever added. */
export interface Needs {
  /** The hash of the other members: like VMs share one. */
  readonly id: string;
  readonly arch: string;
  readonly accelerator?: { readonly name: string; readonly origin: Origin };
  readonly machine?: MachineNeed;
  readonly power?: PowerNeeds;
  readonly cpu?: CpuNeeds;
  readonly kernelFeatures?: readonly string[];
  readonly custom?: Custom;
  readonly qemu?: QemuNeeds;
  readonly hostDevices?: readonly string[];
}

interface QemuNeeds {
  readonly options?: readonly string[];
  readonly devices?: readonly string[];
  readonly qmp?: readonly string[];
  /** libvirt chose the options and devices, on a host that reports neither. */
  readonly chosenByLibvirt?: boolean;
}

function identifyNeeds(members: Omit<Needs, 'id'>): Needs {
  const stated = { ...members, id: undefined };
  return { ...stated, id: digest(stated) };
}

export function resolveNeeds(launch: Launch, host: Facts): Needs {
  const arch = launch.arch ?? host.arch;
  // A report describes one emulator, and so says nothing of a guest that runs in another.
  const facts: Facts = runsArch(host.arch, arch) ? host : { arch };
  const machine = resolveMachine(launch, facts);
  const stated = launch.running?.accelerator ?? launch.accelerator;
  const inherited = facts.accelerator;
  return identifyNeeds({
    arch,
    accelerator: stated
      ? { name: stated, origin: 'explicit' }
      : inherited
        ? { name: inherited, origin: 'host' }
        : undefined,
    machine,
    power: arch === 'ppc64' ? resolvePower(launch, facts, machine) : undefined,
    cpu: resolveCpu({ ...launch, arch }, facts, machine),
    kernelFeatures: listed(launch.kernel?.features?.map(canonicalKernelFeature)),
    custom: launch.custom && unlessEmpty(launch.custom),
    qemu: qemuNeeds(launch, facts),
    hostDevices: listed(launch.hostDevices),
  });
}

/** The needs of a guest started on this host today, with everything that the host offers to guests. */
export function needsOfHost(host: Facts): Needs {
  const { model, features, vendor, physBits } = host.cpu ?? {};
  const describesCpu = [model, features, vendor, physBits].some((fact) => fact !== undefined);
  return resolveNeeds(
    {
      form: 'spec',
      accelerator: host.accelerator,
      machine: host.qemu?.machines?.find((machine) => machine.default)?.name,
      cpu: describesCpu ? { mode: 'host', physBits } : undefined,
      kernel: { features: presentFlags(host.kernel?.features) },
      custom: host.custom,
      ofHost: true,
    },
    host,
  );
}

function listed(names: readonly string[] | undefined): string[] | undefined {
  return names?.length ? sortedSet(names) : undefined;
}

function qemuNeeds({ form, qemu }: Launch, host: Facts): QemuNeeds | undefined {
  const byLibvirt = form === 'libvirt';
  // A domain's XML never mentions the sandbox: libvirt turns it on wherever the build has it.
  // A host known only through virsh does not show its build, and is taken to have it, as its devices are.
  const hasSandbox = hasFlag(host.qemu?.options, 'sandbox') ?? !host.qemu?.devices;
  const needs = unlessEmpty({
    options: listed(qemu?.options ?? (byLibvirt && hasSandbox ? ['sandbox'] : [])),
    devices: listed(qemu?.devices),
    qmp: listed(qemu?.qmp),
  });
  return needs && { ...needs, chosenByLibvirt: (byLibvirt && !host.qemu?.devices) || undefined };
}
