/** A guest picks the hash or the radix MMU as it boots. Radix came with POWER9; an emulator has both. */
import { hasFlag } from '../../capabilities/flags.ts';
import { generationOf, POWER9 } from '../../capabilities/power/processor.ts';
import { defineRule, reportMore } from '../rule.ts';
import { arrivalOf } from './arrival.ts';

export const mmu = defineRule({
  codes: {
    'power.mmu-missing': {
      meaning:
        "The destination does not offer the VM's MMU. A guest in compat mode power8 or lower uses hash.",
      message: ({ vm, destination, detail }) =>
        `${vm} uses the ${detail} MMU; ${destination} does not offer it`,
      remedy: ({ vm, destination, detail }) =>
        detail === 'hash'
          ? `Boot ${destination} with disable_radix, or restart ${vm} as a POWER9 radix guest`
          : `Boot ${destination} in radix mode, or restart ${vm} with disable_radix on its kernel command line`,
    },
    'power.mmu-not-reported': {
      meaning: "The destination does not say whether it offers the VM's MMU.",
      message: ({ vm, destination, detail }) =>
        `${vm} uses the ${detail} MMU; ${destination} does not report whether it offers that`,
      remedy: reportMore,
    },
    'power.mmu-undetermined': {
      meaning: 'The VM may have chosen radix as it booted, and the destination does not offer radix.',
      message: ({ vm, destination }) =>
        `${vm} may have chosen the radix MMU as it booted; ${destination} does not offer it`,
      remedy: ({ vm }) => `Register ${vm} with running.mmu set to the MMU line of its /proc/cpuinfo`,
    },
  },
  *check(question) {
    const guest = question.needs.power;
    if (!guest?.mmu) return;
    const { cpu, emulated } = arrivalOf(guest, question);
    const detail = guest.mmu === 'hash' ? 'hash' : 'radix';
    if (emulated || question.needs.kernelFeatures?.includes(`mmu-${detail}`)) return;
    const hashOnly = (generationOf(cpu) ?? POWER9) < POWER9;
    const available = hashOnly
      ? detail === 'hash'
      : (hasFlag(question.destination.facts.kernel?.features, `mmu-${detail}`) ?? null);
    const finding = { capability: `kernel.feature.mmu-${detail}`, required: true, available, detail };
    if (guest.mmu === 'maybe-radix') {
      if (available === false && !hashOnly)
        yield { ...finding, severity: 'unknown', code: 'power.mmu-undetermined' };
    } else if (available === false) yield { ...finding, severity: 'blocker', code: 'power.mmu-missing' };
    // Hash only follows from a guest's mode, and a host has it by default; radix was stated.
    else if (available === null)
      yield {
        ...finding,
        severity: detail === 'hash' ? 'assumed' : 'unknown',
        code: 'power.mmu-not-reported',
      };
  },
});
