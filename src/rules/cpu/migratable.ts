/** What is wrong with a guest's CPU whatever the destination. */
import { hasFlag } from '../../capabilities/flags.ts';
import { defineVmRule } from '../rule.ts';

export const migratableCpu = defineVmRule({
  codes: {
    'cpu.not-migratable': {
      meaning: "The guest's CPU was set up to include state that cannot be migrated.",
      message: ({ vm, detail }) => `${vm} cannot migrate to any host: it was started with ${detail}`,
      remedy: ({ vm, detail }) => `Restart ${vm} without ${detail}`,
    },
    'cpu.tsc-not-fixed': {
      meaning: 'The guest has `invtsc` and no fixed TSC frequency, so QEMU refuses to migrate it.',
      message: ({ vm }) => `${vm} cannot migrate to any host: it has invtsc and no fixed TSC frequency`,
      remedy: ({ vm }) => `Restart ${vm} with tsc-frequency set, or without invtsc`,
    },
    'cpu.source-not-reported': {
      meaning:
        "The guest's CPU is taken from its host, which had not reported enough when the VM was registered.",
      message: ({ vm, detail }) => `${vm} takes its CPU from its host, which had not reported its ${detail}`,
      remedy: ({ vm }) =>
        `Run canmigrate agent on the host of ${vm}, or add that to the host's report and register the VM again`,
    },
  },
  *check({ cpu }) {
    if (!cpu) return;
    if (cpu.pinnedBy !== undefined) {
      const finding = {
        capability: 'cpu.migratable',
        required: true,
        available: false,
        origin: 'explicit',
      } as const;
      yield {
        ...finding,
        severity: 'blocker',
        code: 'cpu.not-migratable',
        detail: cpu.pinnedBy.join(' and '),
      };
    } else if (hasFlag(cpu.features, 'invtsc') && cpu.tscFrequencyHz === undefined) {
      const finding = {
        capability: 'cpu.tsc-frequency',
        required: true,
        available: false,
        origin: 'explicit',
      } as const;
      yield { ...finding, severity: 'blocker', code: 'cpu.tsc-not-fixed' };
    }
    for (const fact of cpu.unresolved ?? []) {
      const [capability, detail] =
        fact === 'features' ? ['cpu.model', 'CPU features'] : ['cpu.phys-bits', 'address bits'];
      yield {
        severity: 'unknown',
        code: 'cpu.source-not-reported',
        capability,
        required: 'host',
        available: null,
        origin: 'host',
        detail,
      };
    }
  },
});
