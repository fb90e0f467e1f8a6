/** The flags that `probe` and `agent` share. */

import { type Command, Option } from 'commander';
import type { Roots } from '../agent/host/files.ts';
import type { ProbeOptions } from '../agent/probe.ts';
import { duration } from './arguments.ts';

export interface ProbeFlags {
  readonly qemu?: string;
  readonly accel: ProbeOptions['accel'];
  readonly timeout: number;
  readonly procRoot: string;
  readonly sysRoot: string;
}

export function withProbeOptions(command: Command): Command {
  return command
    .option('--qemu <binary>', "the emulator (default: the one for this machine's architecture)")
    .addOption(
      new Option('--accel <name>', 'auto is KVM where it works, else TCG')
        .choices(['auto', 'kvm', 'tcg'])
        .default('auto'),
    )
    .addOption(
      new Option('--timeout <time>', "how long to wait for each of QEMU's answers")
        .argParser(duration)
        .default(20_000, '20s'),
    )
    .option('--proc-root <folder>', "where the host's /proc is mounted", '/proc')
    .option('--sys-root <folder>', "where the host's /sys is mounted", '/sys');
}

export function probeOptionsOf(
  flags: ProbeFlags,
): Pick<ProbeOptions, 'qemu' | 'accel' | 'timeoutMs'> & { roots: Roots } {
  const { qemu, accel, timeout, procRoot, sysRoot } = flags;
  return { qemu, accel, timeoutMs: timeout, roots: { proc: procRoot, sys: sysRoot } };
}
