import { Command } from 'commander';
import { type ProbeFlags, probeOptionsOf, withProbeOptions } from '../probe-options.ts';

const HELP = `
It needs no service, and caches nothing. Examples:
  canmigrate probe > host.json
  canmigrate probe --qemu qemu-system-ppc64 --accel tcg | canmigrate report lab-1 -`;

async function printReport(flags: ProbeFlags): Promise<void> {
  const [{ probe }, { STDERR_LOG }] = await Promise.all([
    import('../../agent/probe.ts'),
    import('../../agent/log.ts'),
  ]);
  const report = await probe({ ...probeOptionsOf(flags), warn: STDERR_LOG.warn });
  process.stdout.write(`${JSON.stringify(report, null, process.stdout.isTTY ? 2 : undefined)}\n`);
}

export function probeCommand(): Command {
  return withProbeOptions(new Command('probe'))
    .description("ask this host's QEMU what it can do, and print a report as JSON")
    .addHelpText('after', HELP)
    .action(printReport);
}
