/** The flags that `probe` and `agent` share. */
import { type Command, InvalidArgumentError, Option } from 'commander';
import type { Roots } from '../agent/host/files.ts';
import type { ProbeOptions } from '../agent/probe.ts';

const UNIT_MS: Readonly<Record<string, number>> = { ms: 1, s: 1000, m: 60_000, h: 3_600_000 };
const MAX_DURATION_MS = 24 * 3_600_000;

export interface ProbeFlags {
  readonly qemu?: string;
  readonly accel: ProbeOptions['accel'];
  readonly timeout: number;
  readonly procRoot: string;
  readonly sysRoot: string;
}

/** Milliseconds in `90`, `90s`, `5m` and the like. */
export function parseDuration(text: string): number {
  const [, amount, unit = 's'] = /^(\d+(?:\.\d+)?)(ms|s|m|h)?$/.exec(text) ?? [];
  const duration = Number(amount) * (UNIT_MS[unit] ?? 0);
  if (duration >= 1 && duration <= MAX_DURATION_MS) return duration;
  throw new InvalidArgumentError('Write it like 30, 30s or 5m, up to 24h.');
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
        .argParser(parseDuration)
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
