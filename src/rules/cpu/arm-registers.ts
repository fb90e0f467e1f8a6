/**
 * An aarch64 guest under KVM carries every system register that its source's kernel exposes, and the
 * destination refuses one that it does not know. No report lists them, so only a like kernel is safe.
 */
import { defineRule } from '../rule.ts';

export const armRegisters = defineRule({
  codes: {
    'cpu.registers-may-differ': {
      meaning: "An aarch64 guest has the host's CPU, and the two kernels differ or are not both reported.",
      message: ({ vm, destination, required, available }) =>
        `${vm} has the CPU registers of ${required === null ? 'an unreported kernel' : `kernel ${required}`}; ` +
        `${destination} ${available === null ? 'does not report its kernel' : `runs ${available}`}, and may have others`,
      remedy: () => 'Pick a host that reports the same kernel, or try it first with a like guest',
    },
  },
  *check({ needs: { cpu }, destination: { facts: host } }) {
    const required = cpu?.kernelRelease;
    const available = host.kernel?.release ?? null;
    if (required === undefined || (required !== null && required === available)) return;
    yield {
      severity: 'unknown',
      code: 'cpu.registers-may-differ',
      capability: 'kernel.release',
      required,
      available,
      origin: 'host',
    };
  },
});
